//! The constraints of a problem.

use serde::{Deserialize, Serialize};

use super::{Affine, Quadratic, QuadraticMatrix};

/// One condition on the variables.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Constraint {
    /// `function(x) <= 0`.
    AtMostZero(Quadratic),
    /// `function(x) >= 0`.
    AtLeastZero(Quadratic),
    /// `function(x) == 0`.
    Zero(Quadratic),
    /// The second-order cone `‖rows(x)‖ <= height(x)`.
    Cone {
        /// The entries of the vector under the norm.
        rows: Vec<Affine>,
        /// The bound on its Euclidean norm.
        height: Affine,
    },
    /// `matrix(x)` is positive semidefinite.
    Semidefinite(QuadraticMatrix),
}

/// A constraint with the name that messages call it by.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Named {
    pub name: String,
    pub condition: Constraint,
}
