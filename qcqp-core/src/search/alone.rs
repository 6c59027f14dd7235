//! One relaxation by itself, at a chosen strength and with no branching.

use super::branching::Pseudocosts;
use super::frontier::Visit;
use super::heuristics::Heuristics;
use super::lift_node::FEW_ROWS;
use super::rounds::{Purpose, Rounds, Solved};
use super::{Strength, prepare, roots, sections};
use crate::conic::Status;
use crate::findings::{Context, Findings, Harvest};
use crate::form::{Scope, Standard};
use crate::presolve::Effort;
use crate::prover::Prover;
use crate::relax::{Lift, LiftRow, enclose};
use crate::run::Reason;

/// The lift of an unbounded domain has no solution to separate until it has the right products, so it
/// starts with all of them up to this many rows.
const MOST_ROWS_UNBOUNDED: usize = 2000;

/// What the relaxation shows, and how many of its rows are cuts beyond the products.
pub fn relax_alone(
    context: Context<'_>,
    scope: &mut Scope<'_>,
    strength: Strength,
) -> (Findings, usize) {
    if strength > Strength::Shor {
        sections::add_sections(scope);
    }
    if strength == Strength::Cuts {
        roots::add_root_bounds(scope);
    }
    let standard = match prepare(scope, Effort::Light) {
        Ok(standard) => standard,
        Err(halt) => return (halt.into(), 0),
    };
    let (given, heuristics) = (standard.quadrics.len(), &Heuristics::of(context.problem));
    let visit =
        Visit { context, heuristics, best: None, pseudocosts: &Pseudocosts::default(), place: 0 };
    let mut rounds = Rounds::new(visit, Purpose::Alone(strength), scope, standard);

    let Rounds { standard, slabs, enclosure, .. } = &rounds;
    let mut lift = Lift::shor(standard);
    if strength > Strength::Shor {
        lift = Lift::base(standard, slabs);
        let few = if enclosure.is_complete { FEW_ROWS } else { MOST_ROWS_UNBOUNDED };
        lift.add_all_if_few(standard, slabs, few);
    }
    let (fixed, mut findings) = (lift.rows.len(), Findings::default());
    let solved = match rounds.tighten(lift, fixed, &mut findings) {
        Ok(solved) => solved,
        Err(reason) => return (reason.into(), 0),
    };
    let triangles = solved.lift.rows.iter().filter(|row| matches!(row, LiftRow::Triangle(_)));
    let cuts = triangles.count() + rounds.standard.quadrics.len() - given;
    (prove(context, rounds.scope, &rounds.standard, &solved, findings), cuts)
}

/// The relaxation's own bound, or optimality if the best point meets it.
pub fn prove(
    context: Context<'_>,
    scope: &Scope<'_>,
    standard: &Standard,
    Solved { lift, relaxed }: &Solved,
    mut findings: Findings,
) -> Findings {
    let enclosure =
        || enclose(standard, &|objective| lift.solve(scope, standard, objective, context.budget));
    let prover = &Prover::new(scope, standard, &enclosure);
    let harvest = Harvest::new(context, prover);
    if relaxed.status != Status::Unbounded {
        harvest.gather(relaxed, &mut findings);
        harvest.prove_value(relaxed, &mut findings);
    }
    findings.stop(match findings.bound() {
        Some(_) => Reason::RelaxationGap,
        None => harvest.shortfall(relaxed, &findings),
    });
    findings
}
