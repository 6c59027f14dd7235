//! Certificates and their checker.
//!
//! The checker reads a problem and a certificate, and nothing else: it imports `problem` and
//! `linalg` only. `docs/certificates.md` specifies the format and gives the soundness argument.

mod check;
mod curve;
mod fact;
mod nonnegative;
mod point;
mod proof;
mod rejection;
mod remainder;
mod slack;
mod tolerances;

use serde::{Deserialize, Serialize};

pub use check::Verified;
pub(crate) use check::{Goal, MAX_DEPTH, Rigour, check, check_identity};
pub use curve::Curve;
pub(crate) use fact::Fact;
pub(crate) use point::{Residual, worst_violation};
pub(crate) use proof::{Identity, Step, Term};
pub use rejection::Rejection;
pub(crate) use remainder::{MAX_COEFFICIENTS, Remainder};
pub(crate) use slack::{Slack, Weights};
pub(crate) use tolerances::Tolerances;

use crate::problem::Problem;

/// A claim about one problem, with its proof.
///
/// Check it with `verify`, keep it with [`to_json`](Self::to_json), and read it with
/// [`display`](Self::display).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// The [fingerprint](Problem::fingerprint) of the problem.
    pub(crate) problem: String,
    pub(crate) tolerances: Tolerances,
    pub(crate) claim: Claim,
}

/// What a certificate states. Bounds are in the problem's own sense.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Claim {
    /// No feasible point beats `bound`, and `point` is feasible and within the gap of it.
    Optimal { point: Vec<f64>, bound: f64, proof: Vec<Step> },
    /// No feasible point beats `bound`, and `point` is feasible.
    Bound { point: Option<Vec<f64>>, bound: f64, proof: Vec<Step> },
    /// There is no feasible point.
    Infeasible { proof: Vec<Step> },
    /// The objective improves without limit along a feasible curve.
    Unbounded { curve: Curve },
}

impl Certificate {
    pub(crate) fn new(problem: &Problem, tolerances: Tolerances, claim: Claim) -> Self {
        Self { problem: problem.fingerprint(), tolerances, claim }
    }

    /// The bound that it claims on the objective, if it claims one.
    pub fn bound(&self) -> Option<f64> {
        match self.claim {
            Claim::Optimal { bound, .. } | Claim::Bound { bound, .. } => Some(bound),
            Claim::Infeasible { .. } | Claim::Unbounded { .. } => None,
        }
    }

    /// The point that it claims is feasible, with the variables in order and matrices by columns.
    pub fn point(&self) -> Option<&[f64]> {
        match &self.claim {
            Claim::Optimal { point, .. } => Some(point),
            Claim::Bound { point, .. } => point.as_deref(),
            Claim::Infeasible { .. } | Claim::Unbounded { .. } => None,
        }
    }

    /// The curve along which it claims that the problem is unbounded.
    pub fn curve(&self) -> Option<&Curve> {
        match &self.claim {
            Claim::Unbounded { curve } => Some(curve),
            _ => None,
        }
    }
}
