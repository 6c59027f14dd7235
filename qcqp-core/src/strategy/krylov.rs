//! One ellipsoid by a Krylov solve and a proof of one term, which only the checker tries.

use super::{Case, Move, Strategy};
use crate::certificate::{Identity, Point, Rigour, Step, Term};
use crate::domain::Ellipsoid;
use crate::findings::{Context, Findings, Gap, Incumbent};
use crate::form::Proof;
use crate::krylov::{Minimiser, Pencil};
use crate::linalg::ROUNDOFF;
use crate::plan::Route;
use crate::problem::Constraint;
use crate::prover::Bound;
use crate::recover::{DualValues, Weights};
use crate::tolerance;

/// The share of the allowed gap that the bound gives up in any case.
const DROP: f64 = 1e-3;

/// A value below this share of the objective's change over the ellipsoid is near zero.
const NEAR_ZERO: f64 = 1.0 / 32.0;

/// The least and the most of the gap that a margin takes, where one is needed.
const LEAST_MARGIN: f64 = 0.01;
const MOST_MARGIN: f64 = 0.4;

pub const STRATEGY: Strategy = Strategy {
    name: "Krylov",
    method: "a subspace method for one ellipsoid, with no conic program",
    applies: |case| matches!(case.route, Route::Ellipsoid(_)),
    is_needed: super::is_unsettled,
    run,
};

fn run<'p>(case: &Case<'_, 'p>, _: &Findings) -> Option<Move<'p>> {
    let Route::Ellipsoid(direct) = case.route else { return None };
    let (Context { problem, budget, .. }, ellipsoid) = (case.context, &direct.ellipsoid);
    let pencil = Pencil { sign: problem.sense().sign(), objective: problem.objective(), ellipsoid };
    if let Err(reason) = budget.reserve(pencil.memory()) {
        return Some(Move::Found(reason.into()));
    }
    let found = pencil.minimise(budget)?;
    direct
        .is_seen_nonconvex
        .set(found.least_curvature < -tolerance::GEOMETRY * found.largest_curvature);

    let mut best = incumbent(case.context, &pencil, &found);
    // A cone's dual is for its norm, where the multiplier is for the square of that.
    let weight = match &problem.named()[0].condition {
        Constraint::Cone { height, .. } => 2.0 * height.constant() * found.multiplier,
        _ => ellipsoid.orientation * found.multiplier,
    };
    Some(Move::FoundAfresh(Findings {
        verdict: bound(ellipsoid, found, &mut best).into(),
        best: Some(best),
        weights: Some(Weights::Exact(DualValues::of_scalars(vec![weight]))),
        ..Findings::default()
    }))
}

fn incumbent(context: Context<'_>, pencil: &Pencil<'_>, found: &Minimiser) -> Incumbent {
    let value = pencil.sign * pencil.objective.wide_value(&found.point).ball().mid;
    let change =
        (found.largest_curvature + found.multiplier.abs()) * pencil.ellipsoid.radius.powi(2);
    // An allowance takes several passes over the objective, and only a value near zero needs one.
    let gap = match value.abs() < NEAR_ZERO * change {
        true => Gap::over_domain(context, &Point::new(context.problem, &found.point), change),
        false => Gap::plain(context, value),
    };
    Incumbent::unjudged(found.point.clone(), value, gap)
}

/// Near the hard case the remainder is singular. A little more of the constraint lifts it clear of the
/// checker's allowance for rounding, and costs the bound at most that little times the depth.
fn bound(ellipsoid: &Ellipsoid, found: Minimiser, best: &mut Incumbent) -> Bound {
    let Minimiser { point, multiplier, least_curvature, largest_curvature } = found;
    let depth = ellipsoid.radius.powi(2);
    let charge = 16.0
        * (point.len() as f64 + 8.0).powi(2)
        * ROUNDOFF
        * (largest_curvature + multiplier.abs());
    let wanting = |needed: f64| (needed - 0.5 * (multiplier + least_curvature)).max(0.0);
    let cost = wanting(charge) * depth / MOST_MARGIN;
    if cost > best.gap.width() {
        best.gap.allow_rounding(cost);
    }
    let room = best.gap.width();
    let margin = wanting(charge.max(LEAST_MARGIN * room / depth)).min(MOST_MARGIN * room / depth);
    let terms = vec![Term::Fact { fact: 0, weight: ellipsoid.orientation * (multiplier + margin) }];
    let steps = vec![Step::Identity(Identity { origin: point, terms, ..Identity::default() })];
    Bound {
        value: best.value - (DROP * room + 2.0 * margin * depth),
        proof: Proof { steps, rigour: Rigour::Rigorous, cutoff: f64::INFINITY },
    }
}
