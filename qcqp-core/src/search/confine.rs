//! The search of a domain that is unbounded, or vast.
//!
//! Only points that beat the best one matter, and those may be bounded where the domain is not. So
//! the search starts again, more tightly confined, each time that it finds a better one.

use super::explore::Search;
use super::{bounds, prepare};
use crate::certificate::Rigour;
use crate::findings::{Context, Findings, Incumbent, Verdict};
use crate::form::Scope;
use crate::linalg::largest;
use crate::presolve::Effort;
use crate::recover::find_curve;

/// A confined lift needs this share of the best value as room.
const INTERIOR: f64 = 1e-3;

/// Near a value of zero, that room is a share of this share of the objective's largest coefficient.
const LEAST_SIZE: f64 = 1.0 / 32.0;

/// How often the search may begin.
const MAX_CONFINEMENTS: usize = 5;

/// A local minimiser this far out is only where the descent was stopped.
const RUNAWAY: f64 = 1e9;

/// Adds that the objective is at most the best point's, and a share `room` of it more.
pub fn confine(scope: &mut Scope<'_>, best: &Incumbent, room: f64) -> usize {
    // A later point may count as better for being more nearly feasible, with a value up to a gap worse.
    let size = best.value.abs().max(LEAST_SIZE * scope.problem().objective().largest_coefficient());
    scope.confine_objective(best.value + (room * size).max(2.0 * best.gap.width()))
}

/// `scope` follows `given`, and so do the findings.
pub fn search_confined(
    mut search: Search<'_>,
    given: &Scope<'_>,
    scope: &Scope<'_>,
    is_enclosed: bool,
) -> Findings {
    let (context, mut findings) = (search.context, std::mem::take(&mut search.findings));
    search.heuristics.before_any_relaxation(context, scope, &mut findings);
    // To a tolerance this would shut out a rigorous proof, which a bounded domain is sure to have.
    let least = if is_enclosed { Rigour::Rigorous } else { Rigour::ToTolerance };
    for round in 1..=MAX_CONFINEMENTS {
        findings.settle_unconstrained(given, least);
        if !findings.is_settled() {
            follow_runaway(context, scope, &mut findings);
        }
        if findings.is_settled() {
            break;
        }
        let (mut confined, best) = (scope.fork(), findings.best.as_ref());
        let is_bounded = best.is_some_and(|best| {
            confine(&mut confined, best, INTERIOR);
            bounds::derive(context, &mut confined) && !bounds::are_loose(&confined)
        });
        let worth_confining = best.map_or(f64::INFINITY, |best| {
            best.value - (INTERIOR * best.value.abs()).max(best.gap.width())
        });
        search = Search::new(context, search.heuristics, Findings::starting_from(best));
        search.restart_below = (!is_bounded && round < MAX_CONFINEMENTS).then_some(worth_confining);
        search.explore(&confined);

        let found = std::mem::take(&mut search.findings).preceded_by(&confined).preceded_by(scope);
        findings = Findings { reason: None, ..findings }.or_better(found);
        let has_improved = findings.best.as_ref().is_some_and(|best| best.value < worth_confining);
        if is_bounded || !has_improved || context.budget.is_spent() {
            break;
        }
    }
    findings
}

/// Looks for a curve to infinity if the best point is far out, in that point's direction. A point
/// that is only where a descent was stopped is given up.
fn follow_runaway(context: Context<'_>, scope: &Scope<'_>, findings: &mut Findings) {
    let Some(best) = findings.best.as_ref().filter(|best| best.is_distant()) else { return };
    let Ok(standard) = prepare(&mut scope.fork(), Effort::Light) else { return };
    let (far, origin) = (standard.frame.own_point(&best.point), vec![0.0; standard.dimension]);
    match find_curve(context.problem, &standard, &origin, &[far], context.budget) {
        Some(curve) => *findings = Verdict::Unbounded(curve).into(),
        None if largest(&best.point) > RUNAWAY => findings.best = None,
        None => {}
    }
}
