//! A convex problem goes to the conic solver as it stands.

use super::{Case, Move, Strategy};
use crate::certificate::Rigour;
use crate::conic::{Preference, Status};
use crate::findings::{Findings, Harvest, Leniency};
use crate::form::Standard;
use crate::plan::Route;
use crate::problem::Quadratic;
use crate::prover::{Enclosure, Prover};
use crate::recover::{Weights, user_weights};
use crate::relax::{Relaxed, solve_convex, solve_convex_by};

pub const STRATEGY: Strategy = Strategy {
    name: "convex",
    method: "one conic solve, with no lift",
    applies: |case| matches!(case.route, Route::Convex(_)),
    is_needed: super::is_unsettled,
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let Route::Convex(standard) = case.route else { return None };
    Some(Move::Found(solve(case, standard, Preference::First, known)))
}

/// Solves a form of the case's convex problem.
pub(super) fn solve(
    case: &Case<'_, '_>,
    standard: &Standard,
    preference: Preference,
    known: &Findings,
) -> Findings {
    let Case { context, scope, .. } = *case;
    let relaxed =
        match solve_convex_by(preference, scope, standard, &standard.objective, context.budget) {
            Ok(relaxed) => relaxed,
            Err(reason) => return reason.into(),
        };
    let mut findings = Findings::starting_from(known.best.as_ref());
    let enclosure = || Enclosure::evident(standard);
    let prover = &Prover::new(scope, standard, &enclosure);
    let harvest = Harvest { leniency: Leniency::Always, ..Harvest::new(context, prover) };
    harvest.gather_or_seek_curve(&relaxed, &mut findings);
    if relaxed.status == Status::Unbounded && !findings.is_settled() {
        follow_ray(case, &harvest, &relaxed, &mut findings);
    }
    // In a long flat valley the solver may have stopped far short, and another solve can tell.
    if let Some(best) = &mut findings.best {
        best.gap.defer_rounding(best.value);
    }
    findings.settle_unconstrained(scope, Rigour::ToTolerance);

    let is_untouched = scope.is_as_given() && standard.dimension == context.problem.dimension();
    if is_untouched && (relaxed.status == Status::Solved || findings.is_settled()) {
        let point = standard.frame.user_point(&relaxed.mean(standard.dimension));
        let weights = user_weights(context.problem, standard, &relaxed.multipliers, &point);
        findings.weights = Some(Weights::Rough(weights));
    }
    findings
}

/// The ray needs a feasible point to start from, and there may be none.
fn follow_ray(
    case: &Case<'_, '_>,
    harvest: &Harvest<'_, '_>,
    ray: &Relaxed,
    findings: &mut Findings,
) {
    let (standard, budget) = (harvest.standard, case.context.budget);
    let Ok(feasible) = solve_convex(case.scope, standard, &Quadratic::default(), budget) else {
        return;
    };
    let start = standard.frame.user_point(&feasible.mean(standard.dimension));
    if feasible.status == Status::Infeasible {
        harvest.gather(&feasible, findings);
    } else if findings.offer_point(case.context, start) {
        harvest.seek_curve(ray, findings);
    }
}
