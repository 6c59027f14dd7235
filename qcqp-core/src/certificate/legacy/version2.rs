//! The tolerances that version 2 of the format stated its claims under.
//!
//! Its gap was relative to a floor that followed how much the objective varies near the point. A
//! penalty or a large weight makes that floor larger than the objective, so no new claim has it.

use crate::certificate::point::{ACTIVE_ROUNDINGS, Grain, POINT_ULPS, depth};
use crate::certificate::{Point, Rejection};
use crate::linalg::{largest, norm};
use crate::problem::{Affine, Constraint, Quadratic};

/// The floor is this share of the objective's variation near the point.
const GAP_FLOOR: f64 = 1.0 / 32.0;

/// No gap had to be less than this many times what rounding the point does to the objective.
const GAP_ROUNDINGS: f64 = 4.0;

/// The variation is at most this many times the least that one variable gives it.
const MOST_ABOVE_LEAST: f64 = 1024.0;

/// For that least, a length counts as at least this share of its variable's greatest.
const INDISTINCT_LENGTH: f64 = 1e-6;

/// A variation below this share of the typical one is taken for noise in the coefficients.
const INDISTINCT_VARIATION: f64 = 1e-15;

/// Where the constraints give no variable a length, this share of its size stands in.
const SHAPELESS_LENGTH: f64 = 1.0 / 65536.0;

/// A point that is feasible to this tolerance was not charged for its violations.
pub(super) const UNCHARGED_VIOLATION: f64 = 1e-14;

/// Today's rule, except that a cone was granted the rounding of each of its functions by itself.
pub(super) fn check_feasible(point: &Point<'_>, tolerance: f64) -> Result<(), Rejection> {
    let x = point.coordinates();
    let grain = Grain::new(point.problem(), x);
    point.check_feasible_with(tolerance, |constraint| {
        let Constraint::Cone { rows, height } = constraint else { return 0.0 };
        let values: Vec<_> = rows.iter().map(|row| row.value(x)).collect();
        let of_rows: Vec<_> = rows.iter().map(|row| grain.of_affine(row)).collect();
        let of_norm = (POINT_ULPS + (rows.len() as f64).sqrt()) * f64::EPSILON * norm(&values);
        norm(&of_rows) + grain.of_affine(height) + of_norm
    })
}

/// The least that a gap of this tolerance was relative to, however near zero the value.
pub(super) fn floor(point: &Point<'_>, tolerance: f64) -> f64 {
    let rounding = Grain::new(point.problem(), point.coordinates()).of_slopes(point.objective());
    (GAP_FLOOR * variation(point)).max(GAP_ROUNDINGS * rounding / tolerance)
}

/// How much the objective varies near the point.
fn variation(point: &Point<'_>) -> f64 {
    let (function, x) = (point.problem().objective(), point.coordinates());
    // With no length, the domain is a cone about the point, and looks the same at every scale.
    let over_sizes = || {
        let sizes: Vec<_> = x.iter().map(|x| SHAPELESS_LENGTH * x.abs()).collect();
        crate::linalg::lower_quartile(changes(point, &sizes))
    };
    let typical = variation_over_near_lengths(point).or_else(over_sizes);
    // Along variables that no active constraint has, the objective shows its own scale.
    let own = depth(function, &unconstrained_slopes(point));
    let rounding = Grain::new(point.problem(), x).of_quadratic(function, point.objective());
    let own = (own > 0.0 && own > ACTIVE_ROUNDINGS * rounding).then_some(MOST_ABOVE_LEAST * own);
    let least = typical.into_iter().chain(own).reduce(f64::min);
    least.unwrap_or_else(|| function.largest_coefficient())
}

/// The change over a typical variable's least length, but not far more than over any other's.
fn variation_over_near_lengths(point: &Point<'_>) -> Option<f64> {
    let lengths = point.lengths();
    let typical = crate::linalg::lower_quartile(changes(point, &lengths.near))?;
    let both = lengths.near.iter().zip(&lengths.wide);
    let distinct: Vec<_> = both.map(|(near, wide)| near.max(INDISTINCT_LENGTH * wide)).collect();
    let each = changes(point, &distinct).into_iter();
    let significant = each.filter(|&change| change > INDISTINCT_VARIATION * typical);
    Some(significant.fold(typical, |most, change| most.min(MOST_ABOVE_LEAST * change)))
}

/// The most that the objective varies as one variable crosses the domain. That is infinite for a
/// polyhedron with no variable in a range, which may be a cone.
pub(super) fn wide_variation(point: &Point<'_>) -> f64 {
    let problem = point.problem();
    let is_affine = |(_, c): (_, &Constraint)| c.function().is_some_and(Quadratic::is_affine);
    let has_range = problem.bounds().iter().any(|[low, high]| (high - low).is_finite());
    let has_size = has_range || !problem.constraints().all(is_affine);
    let most = largest(&changes(point, &point.lengths().wide));
    if has_size && most > 0.0 { most } else { f64::INFINITY }
}

/// The objective's slopes along the variables that no active constraint has.
fn unconstrained_slopes(point: &Point<'_>) -> Affine {
    let mut is_held = vec![false; point.coordinates().len()];
    for residual in point.residuals().iter().filter(|residual| !residual.has_room()) {
        residual.tangent.terms().iter().for_each(|term| is_held[term.0] = true);
    }
    let slopes = point.objective().midpoints();
    Affine::new(slopes.terms().iter().copied().filter(|term| !is_held[term.0]), 0.0)
}

/// For each variable, how much the objective changes over its length, with its share of the products.
fn changes(point: &Point<'_>, lengths: &[f64]) -> Vec<f64> {
    let mut changes = vec![0.0; lengths.len()];
    for &(i, slope) in &point.objective().slopes {
        changes[i] = slope.mid.abs() * lengths[i];
    }
    point.problem().objective().for_each_monomial(|i, j, value| {
        let half = 0.5 * value.abs() * lengths[i] * lengths[j];
        changes[i] += half;
        changes[j] += half;
    });
    changes
}
