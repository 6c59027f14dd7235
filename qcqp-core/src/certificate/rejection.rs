//! Why the checker refuses a certificate.

use crate::problem::ProblemError;

/// Why a certificate does not prove its claim. Steps are counted from zero.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Rejection {
    /// The problem's numbers are not those that the certificate was made for.
    #[error(
        "it was made for another problem: its fingerprint is {found}, this problem's is {expected}"
    )]
    OtherProblem { found: String, expected: String },
    /// A function or point in the certificate does not fit the problem.
    #[error(transparent)]
    Malformed(#[from] ProblemError),
    /// A bound is not finite, or a tolerance is not between zero and one.
    #[error("its {name} is {value}, which is out of range")]
    OutOfRange { name: &'static str, value: f64 },
    /// A step cites a fact that does not hold where it stands.
    #[error("step {step} cites fact {fact}, but only {known} facts hold there")]
    UnknownFact { step: usize, fact: usize, known: usize },
    /// A step cites a fact of the wrong kind.
    #[error("step {step} needs fact {fact} to be {needed}")]
    WrongKind { step: usize, fact: usize, needed: &'static str },
    /// An inequality has a negative multiplier, or a multiplier is not finite.
    #[error("step {step} gives fact {fact} the multiplier {weight}, which is not allowed")]
    BadMultiplier { step: usize, fact: usize, weight: f64 },
    /// A half-space does not contain its cone.
    #[error(
        "step {step} needs a direction with one entry for each row of the cone, and length at most 1"
    )]
    BadDirection { step: usize },
    /// A vector does not fit the matrix constraint that it is applied to.
    #[error("step {step} needs vectors with one finite entry for each row of the matrix")]
    BadVector { step: usize },
    /// The problem is stricter than the model that it was built from.
    #[error("the problem holds a restriction of `{constraint}`, so its bounds are not the model's")]
    Restricted { constraint: String },
    /// A step's equalities do not describe a square orthogonal matrix.
    #[error("step {step} does not cite the equalities of a square orthogonal matrix")]
    NotOrthogonal { step: usize },
    /// A step sets aside points at which its goal may not hold.
    #[error("step {step} needs a cutoff that is no better than the bound to be proved")]
    BadCutoff { step: usize },
    /// A step rounds a bound past a value that is not excluded, or on something that is not discrete.
    #[error("step {step} rounds a bound past values that it has not excluded")]
    BadRounding { step: usize },
    /// An identity does not hold.
    #[error(
        "the remainder of step {step} is not positive semidefinite, so its identity proves nothing"
    )]
    NotSemidefinite { step: usize },
    /// A lemma or a branch has no proof.
    #[error("the proof ends after {steps} steps with a lemma or a branch still open")]
    Incomplete { steps: usize },
    /// Steps follow the end of the proof.
    #[error("the proof is complete before step {step}, but more steps follow")]
    LeftOver { step: usize },
    /// Lemmas and splits nest more than 256 deep.
    #[error("step {step} nests lemmas and splits more than {} deep", super::MAX_DEPTH)]
    TooDeep { step: usize },
    /// A step has more coefficients than the checker stores.
    #[error("step {step} needs more than the 2 GiB that the checker allows for its coefficients")]
    TooLarge { step: usize },
    /// A discrete variable does not have one of its values exactly.
    #[error("its point gives the discrete variable `{variable}` the value {value:?}")]
    NotDiscrete { variable: String, value: f64 },
    /// The point is not feasible.
    #[error("its point misses `{constraint}` by {violation:e}, where {allowed:e} is allowed")]
    PointInfeasible { constraint: String, violation: f64, allowed: f64 },
    /// The point is better than the bound, or too far from it to be optimal.
    #[error("its point has the value {objective}, which does not go with the bound {bound}")]
    Gap { objective: f64, bound: f64 },
    /// The curve is not shown to be feasible.
    #[error("its curve leaves `{constraint}`")]
    CurveInfeasible { constraint: String },
    /// The objective is not shown to be unbounded along the curve.
    #[error("the objective does not improve without limit along its curve")]
    CurveBounded,
}
