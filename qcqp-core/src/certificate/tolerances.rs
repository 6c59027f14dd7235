//! The tolerances that a certificate states, and those of the checks that are not rigorous.

use serde::{Deserialize, Serialize};

use super::{Edition, Rejection};

/// The tolerances that a claim is made under. The enclosure depends on none of them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tolerances {
    /// A point is optimal if `|value − bound| ≤ max(gap·|value|, absolute_gap)`.
    pub gap: f64,
    #[serde(default, skip_serializing_if = "super::is_zero")]
    pub absolute_gap: f64,
    /// How far the point may violate a constraint beyond rounding, as a share of its terms.
    pub feasibility: f64,
    /// What version 2 had in place of an absolute gap: the least that `gap` is relative to.
    #[serde(default, skip_serializing_if = "super::is_zero")]
    pub floor: f64,
}

impl Tolerances {
    pub fn is_valid_share(tolerance: f64) -> bool {
        tolerance > 0.0 && tolerance < 1.0
    }

    pub fn is_valid_distance(tolerance: f64) -> bool {
        (0.0..f64::INFINITY).contains(&tolerance)
    }

    pub(super) fn validate(self, edition: Edition) -> Result<(), Rejection> {
        let Self { gap, absolute_gap, feasibility, floor } = self;
        let is_current = edition == Edition::Third;
        let require = |name, value, holds: bool| match holds {
            true => Ok(()),
            false => Err(Rejection::OutOfRange { name, value }),
        };
        let is_usable =
            |value: f64, exists: bool| value == 0.0 || exists && Self::is_valid_distance(value);
        require("floor for the gap", floor, is_usable(floor, !is_current))?;
        require("absolute gap", absolute_gap, is_usable(absolute_gap, is_current))?;
        require("gap tolerance", gap, Self::is_valid_share(gap))?;
        let is_valid = Self::is_valid_share(feasibility) || is_current && feasibility == 0.0;
        require("feasibility tolerance", feasibility, is_valid)
    }
}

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
