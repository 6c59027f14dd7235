//! The routes that take one conic solve as it comes: a convex problem, and a matrix program.

use super::Context;
use super::findings::{Findings, Verdict};
use super::harvest::{Harvest, Leniency};
use crate::certificate::Rigour;
use crate::conic::Status;
use crate::presolve::{Change, Standard};
use crate::problem::Quadratic;
use crate::prover::{Enclosure, Prover, Scope};
use crate::recover::user_weights;
use crate::relax::{self, MatrixLift, Relaxed};

/// The unit of length of a second solve, beside that of the first. It gains as many digits.
const MAGNIFIED: f64 = 1.0 / 1024.0;

fn harvest_once(
    context: Context<'_>,
    scope: &Scope<'_>,
    standard: &Standard,
    relaxed: &Relaxed,
    leniency: Leniency,
) -> Findings {
    let (mut findings, enclosure) = (Findings::default(), || Enclosure::evident(standard));
    let harvest = Harvest {
        context,
        standard,
        prover: &Prover::new(scope, standard, &enclosure),
        leniency,
        outer: None,
    };
    harvest.gather(relaxed, &mut findings);
    if !findings.is_settled()
        && !matches!(relaxed.status, Status::Unbounded | Status::Solved)
        && !harvest.prover.enclosure().is_complete
    {
        harvest.escape(relaxed, &mut findings);
    }
    findings
}

pub fn solve_matrix(
    context: Context<'_>,
    scope: &Scope<'_>,
    standard: &Standard,
    lift: &MatrixLift,
) -> Findings {
    let harvest = |relaxed| harvest_once(context, scope, standard, &relaxed, Leniency::IfUnbounded);
    let quick = lift.solve_on_subspace(standard, context.budget).map(harvest).unwrap_or_default();
    if quick.is_settled() {
        return quick;
    }
    let whole = lift.solve(scope, standard, context.budget);
    whole.map_or_else(|reason| Verdict::Open(None, reason).into(), harvest).or_better(quick)
}

/// Solves a convex problem, and if the solver's accuracy falls short, again about the point found.
pub fn solve_convex(context: Context<'_>, scope: &Scope<'_>, standard: &Standard) -> Findings {
    let first = solve_convex_once(context, scope, standard);
    let is_short = !first.is_settled() && !context.budget.is_spent() && standard.dimension > 0;
    let Some(best) = first.best.as_ref().filter(|best| is_short && !best.is_distant()) else {
        return first;
    };
    let mut near = standard.clone();
    near.substitute(Change::uniform(standard.frame.own_point(&best.point), MAGNIFIED));
    solve_convex_once(context, scope, &near).or_better(first)
}

fn solve_convex_once(context: Context<'_>, scope: &Scope<'_>, standard: &Standard) -> Findings {
    let solve =
        |objective: &Quadratic| relax::solve_convex(scope, standard, objective, context.budget);
    let relaxed = match solve(&standard.objective) {
        Ok(relaxed) => relaxed,
        Err(reason) => return Verdict::Open(None, reason).into(),
    };
    let mut findings = harvest_once(context, scope, standard, &relaxed, Leniency::Always);
    if relaxed.status == Status::Unbounded && !findings.is_settled() {
        // The ray needs a feasible point to start from, and there may be none.
        let Ok(feasible) = solve(&Quadratic::default()) else { return findings };
        let enclosure = Enclosure::default;
        let harvest = Harvest {
            context,
            standard,
            prover: &Prover::new(scope, standard, &enclosure),
            leniency: Leniency::Always,
            outer: None,
        };
        if feasible.status == Status::Infeasible {
            harvest.gather(&feasible, &mut findings);
        } else if findings
            .offer_point(context, standard.frame.user_point(&feasible.mean(standard.dimension)))
        {
            harvest.escape(&relaxed, &mut findings);
        }
    }
    findings.settle_unconstrained(scope, Rigour::ToTolerance);
    let untouched = scope.fact_count() == context.problem.constraints().len()
        && standard.dimension == context.problem.dimension();
    findings.weights = (untouched && (relaxed.status == Status::Solved || findings.is_settled()))
        .then(|| {
            let point = standard.frame.user_point(&relaxed.mean(standard.dimension));
            user_weights(context.problem, standard, &relaxed.multipliers, &point)
        });
    findings
}
