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

impl Constraint {
    /// Its function, unless it is a cone or a matrix.
    pub(crate) fn function(&self) -> Option<&Quadratic> {
        match self {
            Self::AtMostZero(f) | Self::AtLeastZero(f) | Self::Zero(f) => Some(f),
            Self::Cone { .. } | Self::Semidefinite(_) => None,
        }
    }

    /// About how much memory its coefficients take, with blocks written out.
    pub(crate) fn bytes(&self) -> usize {
        match self {
            Self::AtMostZero(f) | Self::AtLeastZero(f) | Self::Zero(f) => f.bytes(),
            Self::Cone { rows, height } => {
                rows.iter().chain([height]).map(|row| size_of_val(row.terms())).sum()
            }
            Self::Semidefinite(matrix) => matrix.functions().map(Quadratic::bytes).sum(),
        }
    }

    /// The variable and the interval, if it is an affine constraint on one variable.
    pub(crate) fn as_bound(&self) -> Option<(usize, [f64; 2])> {
        let function = self.function().filter(|function| function.is_affine())?.affine();
        let &[(variable, slope)] = function.terms() else { return None };
        // Adding zero turns −0 into 0.
        let limit = -function.constant() / slope + 0.0;
        let interval = match (self, slope > 0.0) {
            (Self::Zero(_), _) => [limit, limit],
            (Self::AtLeastZero(_), true) | (Self::AtMostZero(_), false) => [limit, f64::INFINITY],
            _ => [f64::NEG_INFINITY, limit],
        };
        Some((variable, interval))
    }
}

/// A constraint with the name that messages call it by.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Named {
    pub name: String,
    pub condition: Constraint,
}
