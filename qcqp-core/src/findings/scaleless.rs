//! Points whose surroundings give the gap nothing to be relative to.
//!
//! Their gap is relative to the solver's own units, which the certificate then states. The checker
//! cannot tell these cases by itself, since each is one only beside those units.

use super::Context;
use crate::certificate::Point;
use crate::problem::{Constraint, Problem, Quadratic};
use crate::tolerance;

/// A variable is on its way to infinity only if it can move by this share of its size.
const ROOM_TO_ESCAPE: f64 = 0.05;

/// A value below this share of its function's change over a unit length is a conic solver's zero.
const COLLAPSED: f64 = 1e-6;

/// One below this share is the square of a polished point's error.
const NOISE: f64 = 1e-20;

/// Whether the objective flattens out on the way to infinity, or noise is all that keeps the point off
/// a constraint, or a matrix's row off zero. `own` is the scale that the point has by itself.
pub fn lacks_scale(context: Context<'_>, judged: &Point<'_>, point: &[f64], own: f64) -> bool {
    let is_below = |share: f64| own < share * context.unit_floor();
    is_below(NOISE)
        || is_below(COLLAPSED) && has_vanishing_row(context.problem, point)
        || is_escaping(context, judged, point)
}

/// Whether some variable is far out, with nothing near it that would hold it there.
fn is_escaping(context: Context<'_>, judged: &Point<'_>, point: &[f64]) -> bool {
    let is_free_there = |i: usize| {
        judged
            .near_length(i)
            .is_none_or(|length| length > ROOM_TO_ESCAPE * point[i].abs() * context.posed.unit(i))
    };
    let has_no_bound =
        |i: usize| context.posed.bounds[i][usize::from(point[i] > 0.0)].is_infinite();
    (0..point.len())
        .any(|i| point[i].abs() > tolerance::DISTANT && has_no_bound(i) && is_free_there(i))
}

/// Whether an entry on the diagonal of a matrix constraint is about zero, and so its whole row.
fn has_vanishing_row(problem: &Problem, point: &[f64]) -> bool {
    let vanishes = |((i, j), entry): &((usize, usize), Quadratic)| {
        i == j && entry.value(point).abs() < COLLAPSED * entry.largest_coefficient()
    };
    problem.constraints().any(|(_, constraint)| {
        matches!(constraint, Constraint::Semidefinite(matrix) if matrix.entries().iter().any(vanishes))
    })
}
