//! What the bounds on a discrete variable prove about its value.

use super::intervals::{Intervals, Limit};
use crate::certificate::{Goal, Term};
use crate::form::Scope;
use crate::problem::{Affine, Binary, Quadratic};
use crate::prover::Leeway;

/// The coefficient of the square in a binary's equation.
pub fn square_of(scope: &Scope<'_>, binary: Binary) -> Option<f64> {
    Some(scope.problem().named()[binary.equation].condition.function()?.univariate()?.1[0])
}

/// Adds the lemma `slope · (variable − value) ≥ 0`. The slope is chosen so that the terms' weights need
/// no division, and simple data then leave the identity exact.
fn add_bound(
    scope: &mut Scope<'_>,
    (variable, value): (usize, f64),
    slope: f64,
    terms: Vec<Term>,
) -> Option<usize> {
    let lemma = Quadratic::from(Affine::new([(variable, slope)], -slope * value));
    let mut about = vec![0.0; scope.problem().dimension()];
    about[variable] = value;
    let proof = scope.plain_identity(Goal::Lemma(&lemma), terms, &about, Leeway::Tolerance)?;
    Some(scope.add_lemma(lemma, proof))
}

/// Gives each binary its two values for bounds, where it has none as tight.
pub fn add_bounds(scope: &mut Scope<'_>) {
    let intervals = Intervals::of(scope);
    for (variable, binary) in scope.problem().binaries() {
        let [low, high] = binary.values;
        let Some(square) = square_of(scope, binary) else { continue };
        for ((side, value), known) in
            [(1.0, low), (-1.0, high)].into_iter().zip(intervals.limits()[variable])
        {
            if known.is_none_or(|known| side * known.limit < side * value) {
                // At the distance `d` from this value, the equation is `square · d · (d − width)`.
                let terms = vec![Term::Fact { fact: binary.equation, weight: -square.signum() }];
                add_bound(scope, (variable, value), side * square.abs() * (high - low), terms);
            }
        }
    }
}

/// Closes the range of each binary that has one of its values for a bound, and excludes the other.
///
/// With `d` the distance from that value, `w` that of the other and `c` that of the far bound, the
/// equation is `d·(w − d) = 0`. The bounds' product `d·(c − d)` less that is `−(w − c)·d`.
pub fn close_ranges(scope: &mut Scope<'_>) {
    let intervals = Intervals::of(scope);
    for (variable, binary) in scope.problem().binaries() {
        let ([Some(lower), Some(upper)], [low, high]) =
            (intervals.limits()[variable], binary.values)
        else {
            continue;
        };
        let mut close = |near: Limit, far: Limit, other: f64| {
            let (square, slopes) = (square_of(scope, binary)?, (near.slope * far.slope).abs());
            let terms = vec![
                Term::Product { left: near.fact, right: far.fact, weight: square.abs() },
                Term::Fact { fact: binary.equation, weight: slopes * square.signum() },
            ];
            add_bound(
                scope,
                (variable, near.limit),
                (far.limit - other) * slopes * square.abs(),
                terms,
            )?;
            scope.retire(far.fact);
            Some(())
        };
        let is_between = |end: Limit| low < end.limit && end.limit < high;
        if lower.limit == low && is_between(upper) {
            close(lower, upper, high);
        } else if upper.limit == high && is_between(lower) {
            close(upper, lower, low);
        }
    }
}
