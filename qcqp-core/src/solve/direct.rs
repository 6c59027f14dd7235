//! The routes that take one conic solve as it comes: a convex problem, and a matrix program.

use super::Context;
use super::findings::{Findings, Verdict};
use super::harvest::{Harvest, Leniency};
use crate::conic::Status;
use crate::presolve::Standard;
use crate::problem::{Constraint, Quadratic};
use crate::prover::{Atom, Enclosure, Factor, Prover, Scope};
use crate::relax::{self, MatrixLift, Relaxed};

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
    if !findings.is_settled(context)
        && relaxed.status != Status::Unbounded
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
    match lift.solve(scope, standard, context.budget) {
        Ok(relaxed) => harvest_once(context, scope, standard, &relaxed, Leniency::IfUnbounded),
        Err(reason) => Verdict::Open(None, reason).into(),
    }
}

pub fn solve_convex(context: Context<'_>, scope: &Scope<'_>, standard: &Standard) -> Findings {
    let solve =
        |objective: &Quadratic| relax::solve_convex(scope, standard, objective, context.budget);
    let relaxed = match solve(&standard.objective) {
        Ok(relaxed) => relaxed,
        Err(reason) => return Verdict::Open(None, reason).into(),
    };
    let mut findings = harvest_once(context, scope, standard, &relaxed, Leniency::Always);
    if relaxed.status == Status::Unbounded && !findings.is_settled(context) {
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
    let untouched = scope.fact_count() == context.problem.constraints().len()
        && standard.dimension == context.problem.dimension();
    findings.weights = (untouched && relaxed.status == Status::Solved)
        .then(|| user_weights(context, standard, &relaxed));
    findings
}

/// The weight that a convex solve puts on each constraint's slack, a cone's being measured by norm.
fn user_weights(context: Context<'_>, standard: &Standard, relaxed: &Relaxed) -> Vec<f64> {
    let mut weights = vec![0.0; context.problem.constraints().len()];
    let point = standard.frame.user_point(&relaxed.mean(standard.dimension));
    for (atom, weight) in &relaxed.multipliers {
        let Some(source) = atom.source(standard) else { continue };
        let scale = match (atom, &context.problem.named()[source.fact].condition) {
            (Atom::Linear(Factor::Support { .. }), _) => source.scale.sqrt(),
            (_, Constraint::Cone { height, .. }) => 2.0 * source.scale * height.value(&point),
            _ => source.scale,
        };
        weights[source.fact] += weight * scale * standard.unit;
    }
    weights
}
