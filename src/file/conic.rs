//! What the conic formats share.

use super::{Error, Result};
use crate::ConicProgram;

/// Neither format has a quadratic objective.
pub fn with_affine_objective(program: &ConicProgram) -> Result<ConicProgram> {
    program.with_affine_objective().ok_or_else(|| {
        Error::unwritable("the objective is too large to factor into a cone; write LP instead")
    })
}

/// The places `(i, j)`, with `i <= j`, of a semidefinite block's rows.
pub fn upper_triangle(side: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..side).flat_map(|j| (0..=j).map(move |i| (i, j)))
}

pub fn unknown_cone(label: &str) -> Error {
    Error::unwritable(format!("the format has no cone like that of `{label}`"))
}
