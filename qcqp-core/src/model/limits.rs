//! Sizes that are refused before they exhaust memory.

use super::{Checked, Shape};
use crate::error::at_most;

/// The most entries in an expression with variables, and the most constraints in a model.
pub const MAX_ENTRIES: usize = crate::problem::MAX_VARIABLES;

/// The most coefficients that one operation may write out.
pub const MAX_COEFFICIENTS: usize = 100_000_000;

/// A whole model may hold several expressions of the largest size.
pub(super) const MAX_MODEL_COEFFICIENTS: usize = 4 * MAX_COEFFICIENTS;

pub(super) fn coefficients(needed: usize) -> Checked<()> {
    at_most(MAX_COEFFICIENTS, "coefficients", needed)
}

/// Also bounds each side, since the product says nothing about a matrix with no rows.
pub(super) fn dense((rows, cols): Shape) -> Checked<()> {
    coefficients(rows.saturating_mul(cols).max(rows).max(cols))
}

pub(super) fn entries((rows, cols): Shape) -> Checked<()> {
    at_most(MAX_ENTRIES, "entries", rows.saturating_mul(cols).max(rows).max(cols))
}
