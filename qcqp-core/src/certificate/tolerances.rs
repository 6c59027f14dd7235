//! Every tolerance that the checker grants.

use serde::{Deserialize, Serialize};

/// The tolerances that a claim of optimality is made under. A certificate states its own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tolerances {
    pub gap: f64,
    pub feasibility: f64,
    /// The gap is relative to at least this. An optimum of zero that is not attained needs it, since
    /// the objective varies ever less on the way there.
    #[serde(default, skip_serializing_if = "super::is_zero")]
    pub floor: f64,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self { gap: 1e-6, feasibility: 1e-8, floor: 0.0 }
    }
}

impl Tolerances {
    pub fn is_valid(tolerance: f64) -> bool {
        tolerance > 0.0 && tolerance < 1.0
    }
}

/// Rounding is taken to move each entry of a point by this many times `f64::EPSILON` of itself.
pub const POINT_ULPS: f64 = 4.0;

/// A constraint with less room than this many times its rounding has none.
pub const ACTIVE_ROUNDINGS: f64 = 16.0;

/// The objective's variation is at most this many times the least that one variable gives it. For
/// that, a length counts as at least the next share of its variable's greatest, and a variation
/// below the last share of the typical one is taken for noise in the coefficients.
pub const MOST_ABOVE_LEAST: f64 = 1024.0;
pub const INDISTINCT_LENGTH: f64 = 1e-6;
pub const INDISTINCT_VARIATION: f64 = 1e-15;

/// Near a value of zero, the gap is relative to this share of the objective's variation near the point.
pub const GAP_FLOOR: f64 = 1.0 / 32.0;

/// No gap has to be less than this many times what rounding the point does to the objective.
pub const GAP_ROUNDINGS: f64 = 4.0;

/// Where the constraints give no variable a length, this share of its size stands in.
pub const SHAPELESS_LENGTH: f64 = 1.0 / 65536.0;

/// A variable whose greatest length is below the first of these shares of its size is taken to have
/// the second where a constraint curves. That covers the last digits of the constraint's terms.
pub const POINTLIKE: (f64, f64) = (1e-11, 1.0 / 1024.0);

/// A miss of this share of a constraint's range is in the last digits of its data, and buys nothing.
pub const UNCHARGED_MISS: f64 = 1e-14;

/// In a check to a tolerance, each coefficient may be off by this share of its own terms.
pub const COEFFICIENT_SLACK: f64 = 1e-12;

/// That allowance has to leave some term of the goal certain to this share.
pub const MOST_DOUBT_IN_GOAL: f64 = 1e-4;

/// A coefficient along a curve is zero to a tolerance within this share of its terms.
pub const CURVE_FLAT: f64 = 1e-13;

/// An objective falls along an inexact curve only if it does so by this share of its terms. It is
/// well above the square root of [`CURVE_FLAT`], which is how far such a curve can stray.
pub const CURVE_DESCENT: f64 = 1e-5;

/// A bound is rounded past a value only if it excludes that value by this share of the way to the next.
/// Otherwise rounding could magnify the error of a step that holds to a tolerance.
pub const ROUNDING_CLEARANCE: f64 = 1.0 / 1024.0;
