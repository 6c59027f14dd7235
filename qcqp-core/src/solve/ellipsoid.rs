//! The short way for one ellipsoid: a Krylov solve, a proof of one term, and one check.

use super::Context;
use crate::certificate::{Certificate, Claim, Identity, Point, Step, Term, check};
use crate::domain::Ellipsoid;
use crate::krylov::{Minimiser, Pencil};
use crate::linalg::ROUNDOFF;
use crate::presolve::{Relation, is_convex};
use crate::problem::Constraint;
use crate::recover::DualValues;
use crate::{Backend, Domain, Solution, tolerance};

/// The share of the allowed gap that the bound gives up in any case.
const DROP: f64 = 1e-3;

/// A value below this share of the objective's change over the ellipsoid is near zero.
const NEAR_ZERO: f64 = 1.0 / 32.0;

/// The least and the most of it that a margin takes, where one is needed.
const MARGIN: (f64, f64) = (0.01, 0.4);

/// `None` unless the checker rigorously accepts what is found. The general route then takes over.
pub fn solve(context: Context<'_>) -> Option<Solution> {
    let (problem, budget) = (context.problem, context.budget);
    (budget.backend() == Backend::Automatic && !budget.is_spent()).then_some(())?;
    let (ellipsoid, objective) = (&Ellipsoid::of(problem)?, problem.objective());
    let pencil = Pencil { sign: problem.sense().sign(), objective, ellipsoid };
    budget.reserve(pencil.memory()).ok()?;
    let found = pencil.minimise(budget)?;

    let point = Point::new(problem, &found.point);
    let claim = claim(context, &pencil, &found, &point);
    let certificate = Certificate::new(problem, context.options.tolerances, claim);
    let verified = check(problem, &certificate).ok().filter(|verified| verified.is_rigorous())?;
    // A cone's dual is for its norm, where the multiplier is for the square of that.
    let weight = match &problem.named()[0].condition {
        Constraint::Cone { height, .. } => 2.0 * height.constant() * found.multiplier,
        _ => ellipsoid.orientation * found.multiplier,
    };
    let duals = DualValues::of_scalars(vec![weight]).into_rates(problem);
    let active = context.active_constraints(&found.point);
    Solution::new(
        problem,
        (certificate, verified),
        domain(&pencil, &found),
        (Some(duals), active),
        false,
    )
}

fn claim(
    context: Context<'_>,
    pencil: &Pencil<'_>,
    found: &Minimiser,
    judged: &Point<'_>,
) -> Claim {
    let Minimiser { ref point, multiplier, least_curvature, largest_curvature } = *found;
    let value = judged.value().mid;
    let depth = pencil.ellipsoid.radius.powi(2);
    // The floor takes several passes over the objective, and only a value near zero needs it.
    let is_near_zero = value.abs() < NEAR_ZERO * (largest_curvature + multiplier.abs()) * depth;
    let floor = if is_near_zero { judged.gap_floor(context.options.tolerances.gap) } else { 0.0 };
    let room = context.gap_above_floor(value, floor);
    // Near the hard case the remainder is singular. A little more of the constraint lifts it clear of
    // the checker's allowance for rounding, and costs the bound at most that little times the depth.
    let allowance = 16.0 * (point.len() as f64 + 8.0).powi(2) * ROUNDOFF;
    let needed = (allowance * (largest_curvature + multiplier.abs())).max(MARGIN.0 * room / depth);
    let wanting = (needed - 0.5 * (multiplier + least_curvature)).max(0.0);
    let margin = wanting.min(MARGIN.1 * room / depth);
    let weight = pencil.ellipsoid.orientation * (multiplier + margin);
    let terms = vec![Term::Fact { fact: 0, weight }];
    let identity = Identity { origin: point.clone(), terms, ..Identity::default() };
    Claim::Optimal {
        point: point.clone(),
        bound: value - pencil.sign * (DROP * room + 2.0 * margin * depth),
        proof: vec![Step::Identity(identity)],
    }
}

/// The name that recognition would give.
fn domain(pencil: &Pencil<'_>, found: &Minimiser) -> Domain {
    let may_be_convex = found.least_curvature >= -tolerance::GEOMETRY * found.largest_curvature;
    match pencil.ellipsoid.relation {
        Relation::Zero => Domain::OneEquality,
        _ if may_be_convex && is_convex(&pencil.objective.scaled(pencil.sign)) => Domain::Convex,
        Relation::NonNegative => Domain::OneInequality,
    }
}
