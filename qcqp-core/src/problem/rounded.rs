//! How far the data may be from the numbers that the user meant.
//!
//! `0.1` is not a floating-point number, so `0.1·k ≤ 0.7` excludes `k = 7` in exact arithmetic. No user
//! means that. Whole numbers, and short fractions such as `0.375`, are meant as they are.

use super::{Affine, Constraint, Problem, Quadratic};
use crate::linalg::norm;

/// A number whose significand ends in this many zero bits was not rounded, but for one case in 256.
const SPARE_BITS: u32 = 8;

/// The relative error of a rounded number, which may have come through a few operations.
const DATA_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Whether it has so few digits that it was not rounded.
pub(crate) fn is_short(datum: f64) -> bool {
    datum.to_bits().trailing_zeros() >= SPARE_BITS
}

pub(crate) fn rounding_of(datum: f64) -> f64 {
    let is_exact = datum.fract() == 0.0 || is_short(datum);
    if is_exact { 0.0 } else { DATA_ROUNDING * datum.abs() }
}

impl Affine {
    /// How much of the value at `x` the rounding of the coefficients explains.
    pub(crate) fn data_rounding(&self, x: &[f64]) -> f64 {
        let terms = self.terms().iter().map(|&(i, slope)| rounding_of(slope) * x[i].abs());
        rounding_of(self.constant()) + terms.sum::<f64>()
    }
}

impl Quadratic {
    /// How much of the value at `x` the rounding of the coefficients explains.
    pub(crate) fn data_rounding(&self, x: &[f64]) -> f64 {
        let mut sum = self.affine().data_rounding(x);
        self.for_each_monomial(|i, j, value| sum += rounding_of(value) * (x[i] * x[j]).abs());
        sum
    }
}

impl Constraint {
    /// How much of a violation at `x` the rounding of the coefficients explains.
    pub(crate) fn data_rounding(&self, x: &[f64]) -> f64 {
        match self {
            Self::AtMostZero(f) | Self::AtLeastZero(f) | Self::Zero(f) => f.data_rounding(x),
            Self::Cone { rows, height } => cone_rounding(rows, height, x),
            // No eigenvalue moves by more than the Frobenius norm, and an entry may stand twice.
            Self::Semidefinite(matrix) => {
                let entries: Vec<_> = matrix.functions().map(|it| it.data_rounding(x)).collect();
                std::f64::consts::SQRT_2 * norm(&entries)
            }
        }
    }
}

/// The same for `‖rows‖ ≤ height`.
pub(crate) fn cone_rounding(rows: &[Affine], height: &Affine, x: &[f64]) -> f64 {
    let of_rows: Vec<_> = rows.iter().map(|row| row.data_rounding(x)).collect();
    norm(&of_rows) + height.data_rounding(x)
}

impl Problem {
    /// Notes that this is `given` with its origin moved to `centre`. The move cancels most of each
    /// constant, but not the rounding of the data that it was summed from.
    pub(crate) fn inherit_rounding(&mut self, given: &Self, centre: &[f64]) {
        let rounding = given.constraints().map(|(_, constraint)| constraint.data_rounding(centre));
        self.inherited_rounding = rounding.collect();
    }

    /// The rounding in a constraint that its own coefficients do not show.
    pub(crate) fn inherited_rounding(&self, constraint: usize) -> f64 {
        self.inherited_rounding.get(constraint).copied().unwrap_or(0.0)
    }
}
