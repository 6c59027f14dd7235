//! The steps of a proof.
//!
//! A proof is a flat list, read from the front, so that no file can nest deeply enough to overflow
//! a stack. Facts are numbered: the constraints first, then what each step adds. A proof's facts
//! are forgotten when it ends.

use serde::{Deserialize, Serialize};

use crate::problem::{Affine, Quadratic};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Step {
    /// A proof that the function is nonnegative follows. Adds that fact.
    Lemma(Quadratic),
    /// A proof that minus the sum of the functions' squares is nonnegative follows. Adds, for each
    /// of them, the fact that it is zero.
    Vanishing(Vec<Affine>),
    /// Adds that the objective, or the function of the lemma being proved, is no worse than this.
    /// The goal holds anyway where it is.
    Cutoff(f64),
    /// Adds `height − directionᵀ rows ≥ 0` for a cone. The direction is no longer than one, and may
    /// be empty for zero.
    Support { cone: usize, direction: Vec<f64> },
    /// The cited equalities say that the square matrix with these columns of variables has
    /// orthonormal columns. Adds the equalities that say the same of its rows.
    Orthogonal { columns: Vec<Vec<usize>>, facts: Vec<usize> },
    /// The cited fact is a bound on a discrete variable. Adds a tighter one, `bound ≥ 0`, that keeps all
    /// the same values.
    Round { fact: usize, bound: Affine },
    /// The rest of the proof shows only this bound on the objective, which takes no value from there up to
    /// the bound to be proved.
    Suffices(f64),
    /// Two proofs of the goal follow: one given `function ≥ 0`, one given `function ≤ 0`. Ends the
    /// proof.
    Split(Quadratic),
    /// The goal less the terms is nonnegative everywhere. Ends the proof.
    Identity(Identity),
    /// `−1` less the terms is nonnegative everywhere, so the facts have no solution. Ends the proof.
    Contradiction(Identity),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Identity {
    /// The point, from the centre, about which the checker expands; empty for zero. It affects only
    /// rounding, and what a check to a tolerance is local to.
    pub origin: Vec<f64>,
    pub terms: Vec<Term>,
    /// Variables that the remainder does not depend on, once the weights are changed a little.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub flat: Vec<usize>,
    /// Whole numbers in decimal, for the goal and each term, that make the identity hold exactly.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub factors: Vec<String>,
}

/// A function that the facts make nonnegative.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Term {
    /// A multiple of a fact, nonnegative unless the fact is an equality. A cone stands for
    /// `height² − ‖rows‖²`.
    Fact { fact: usize, weight: f64 },
    /// A nonnegative multiple of the product of two affine facts.
    Product { left: usize, right: usize, weight: f64 },
    /// An affine equality times any affine function.
    Multiple { fact: usize, by: Affine },
    /// A nonnegative multiple of `Σ vᵀGv` over the vectors, for a matrix constraint `G ⪰ 0`.
    Section { fact: usize, vectors: Vec<Vec<f64>>, weight: f64 },
}

impl Term {
    /// The number that it is multiplied by, which for a multiple is part of its affine factor.
    pub fn weight(&self) -> f64 {
        match *self {
            Self::Fact { weight, .. }
            | Self::Product { weight, .. }
            | Self::Section { weight, .. } => weight,
            Self::Multiple { .. } => 1.0,
        }
    }
}
