//! Every tolerance that the checker grants.

use serde::{Deserialize, Serialize};

use crate::problem::Quadratic;

/// The tolerances that a claim of optimality is made under. A certificate states its own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tolerances {
    pub gap: f64,
    pub feasibility: f64,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self { gap: 1e-6, feasibility: 1e-8 }
    }
}

impl Tolerances {
    pub fn is_valid(tolerance: f64) -> bool {
        tolerance > 0.0 && tolerance < 1.0
    }

    /// What a gap is relative to: the objective's value, or near zero its coefficients, up to one.
    pub fn gap_scale(objective: &Quadratic, value: f64) -> f64 {
        // The first case saves a pass over the coefficients.
        match value.abs() {
            size if size >= 1.0 => size,
            size => size.max(objective.largest_coefficient().min(1.0)),
        }
    }

    pub fn allowed_gap(self, objective: &Quadratic, value: f64) -> f64 {
        self.gap * Self::gap_scale(objective, value)
    }
}

/// A point may also miss a constraint by this share of the constraint's terms, because the nearest
/// floating-point vector can do no better where the gradient vanishes.
pub const POINT_ROUNDING: f64 = 1e-14;

/// An identity with no margin is granted this share of each of its remainder's squares, within the
/// limits below.
pub const OWN_CURVATURE: f64 = 1e-13;

/// The least and the most curvature that it is granted, as shares of its goal's coefficients.
pub const CURVATURE_SLACK: (f64, f64) = (1e-10, 1e-7);

/// The share granted to the constant of a proof that functions vanish, which never has a margin.
pub const CONSTANT_SLACK: f64 = 1e-12;

/// The least and the most curvature granted to a contradiction. The least leaves no feasible
/// point within 10¹⁰ of the origin, and more is granted only beside squares that are far larger.
pub const CONTRADICTION_SLACK: (f64, f64) = (1e-20, 1e-6);

/// A coefficient along a curve is zero to a tolerance within this share of its terms.
pub const CURVE_FLAT: f64 = 1e-13;

/// An objective falls along an inexact curve only if it does so by this share of its terms. It is
/// well above the square root of [`CURVE_FLAT`], which is how far such a curve can stray.
pub const CURVE_DESCENT: f64 = 1e-5;
