//! Bounds on the variables, derived where the user gave none. Each is a lemma.
//!
//! Bounds make the lift's products possible, give every proof its margin, and give the search
//! something to split. The cheap ways come first: a quadratic in one variable, intervals through one
//! constraint, and then a conic solve for each bound that is still missing.

use tracing::info;

use super::intervals::Intervals;
use super::lift_node::FEW_ROWS_UNBOUNDED;
use super::prepare;
use super::propagate::propagate;
use super::roots::add_root_bounds;
use crate::findings::Context;
use crate::form::{Scope, Standard, is_convex};
use crate::linalg::{largest, norm};
use crate::presolve::Effort;
use crate::problem::{Affine, Quadratic};
use crate::prover::Enclosure;
use crate::relax::{Lift, Relaxed, enclose, solve_convex};
use crate::run::Voice;

/// Bounds are taken from the lift up to this dimension, and from convex solves up to the next.
const LIFTED_DIMENSION: usize = 24;
const CONVEX_DIMENSION: usize = 400;

/// A bound farther out than this, in normalised coordinates, is a ray that the solver has not seen.
const FARTHEST: f64 = 1e9;

/// A domain that reaches this far, in normalised coordinates, is much larger than its details.
const VAST: f64 = 256.0;

/// A bound from one way can open another to the next, so the conic solves are tried this often.
const PASSES: usize = 2;

/// Margins for a bound from a conic solve, as shares of the point's size, tried in turn.
const MARGINS: [f64; 4] = [1e-9, 1e-7, 1e-5, 1e-3];

/// Adds what bounds it can, and says whether the domain is then known to be bounded.
pub fn derive(context: Context<'_>, scope: &mut Scope<'_>) -> bool {
    let lacking = |scope: &Scope<'_>| Intervals::of(scope).missing().count();
    let before = lacking(scope);
    let is_bounded =
        context.budget.record().timed("deriving bounds", || add_bounds(context, scope));
    if before > 0 && context.budget.voice() < Voice::Silent {
        let (found, kind) =
            (before - lacking(scope).min(before), if is_bounded { "" } else { "not " });
        info!(
            "  derived {found} of {before} missing bounds; the domain is {kind}known to be bounded"
        );
    }
    is_bounded
}

fn add_bounds(context: Context<'_>, scope: &mut Scope<'_>) -> bool {
    add_root_bounds(scope);
    // A lift multiplies a split by an ellipsoid, but has only the bounds to multiply it by on a sphere.
    let has_curved_equality =
        scope.facts_in_use().any(|(_, fact)| fact.is_equality() && !fact.is_affine());
    let has_enough = |scope: &Scope<'_>| match has_curved_equality {
        true => Intervals::of(scope).are_complete(),
        false => is_enclosed(scope),
    };
    for pass in 0..=PASSES {
        if has_enough(scope) {
            return true;
        }
        let before = scope.fact_count();
        let intervals = propagate(scope, context.budget);
        if has_enough(scope) {
            return true;
        }
        if pass < PASSES {
            by_solving(context, scope, &intervals);
        }
        if scope.fact_count() == before {
            break;
        }
    }
    has_curved_equality && is_enclosed(scope)
}

fn is_enclosed(scope: &Scope<'_>) -> bool {
    Intervals::of(scope).are_complete()
        || prepare(&mut scope.fork(), Effort::Light)
            .map_or(true, |standard| Enclosure::evident(&standard).is_complete)
}

fn by_solving(context: Context<'_>, scope: &mut Scope<'_>, intervals: &Intervals) -> Option<()> {
    let standard = prepare(scope, Effort::Thorough)
        .ok()
        .filter(|standard| standard.dimension <= CONVEX_DIMENSION)?;
    let mut lift = Lift::shor(&standard);
    let liftable = standard.dimension <= LIFTED_DIMENSION
        && lift.add_all_if_few(&standard, &[], FEW_ROWS_UNBOUNDED);
    let lifted = |scope: &Scope<'_>, objective: &Quadratic| {
        lift.solve(scope, &standard, objective, context.budget)
    };

    // A linear lemma has no margin of its own. The lift's bound on the norm lends it one.
    let origin = standard.frame.user_point(&vec![0.0; standard.dimension]);
    let enclosure = if liftable {
        enclose(&standard, &|objective| lifted(scope, objective))
    } else {
        Enclosure::evident(&standard)
    };
    scope.lemma_margin = scope.terms(&standard, &enclosure.times(1.0), &origin);
    let is_nonconvex = standard.quadrics.iter().any(|quadric| quadric.cone().is_none())
        || standard.matrices.iter().any(|given| !given.matrix.is_affine());
    for (variable, sign) in intervals.missing().take_while(|_| !context.budget.is_spent()) {
        let own = standard.frame.own_affine(&Affine::new([(variable, sign)], 0.0));
        let length = own.gradient_norm();
        if length > 0.0 {
            let objective = Quadratic::from(own.scaled(length.recip()));
            let found = |relaxed: &Relaxed| {
                relaxed.status.has_point() && norm(&relaxed.mean(standard.dimension)) < FARTHEST
            };
            let add = |scope: &mut Scope<'_>, relaxed: Relaxed| {
                add_bound(
                    scope,
                    &standard,
                    &Affine::new([(variable, sign / length)], 0.0),
                    &relaxed,
                )
            };
            let convex =
                solve_convex(scope, &standard, &objective, context.budget).ok().filter(found);
            if convex.and_then(|relaxed| add(scope, relaxed)).is_none() && liftable && is_nonconvex
            {
                lifted(scope, &objective)
                    .ok()
                    .filter(found)
                    .and_then(|relaxed| add(scope, relaxed));
            }
        }
    }
    scope.lemma_margin.clear();
    Some(())
}

/// Adds `function ≥ value`, a little short of the value that the relaxation found.
fn add_bound(
    scope: &mut Scope<'_>,
    standard: &Standard,
    function: &Affine,
    relaxed: &Relaxed,
) -> Option<usize> {
    let at = relaxed.mean(standard.dimension);
    let (origin, size) = (standard.frame.user_point(&at), largest(&at).max(1.0));
    let terms = scope.terms(standard, &relaxed.multipliers, &origin);
    scope.add_consequence_within(
        &function.with_constant(-relaxed.value),
        &terms,
        &origin,
        &MARGINS.map(|share| share * size),
    )
}

/// Whether the domain is vast in normalised coordinates, and the objective a bowl that would confine
/// it far better.
pub fn are_loose(scope: &Scope<'_>) -> bool {
    let (problem, dimension) = (scope.problem(), scope.problem().dimension());
    let objective = problem.objective();
    !objective.is_affine()
        && dimension <= CONVEX_DIMENSION
        && is_convex(&objective.scaled(problem.sense().sign()))
        && prepare(&mut scope.fork(), Effort::Light).is_ok_and(|standard| {
            largest(&standard.frame.user_direction(&vec![1.0; standard.dimension])) > VAST
        })
}
