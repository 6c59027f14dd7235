//! An ellipsoid with many caps, which join the lift one at a time as they are violated.
//!
//! Any few of the caps make an exact domain too. The ball's minimiser violates at most one, and the
//! lift's cost grows with the sixth power of their number.

use super::lift::Lifted;
use super::{Case, Move, Strategy, compressed};
use crate::findings::Findings;
use crate::plan::{Reduced, Route};
use crate::recover::candidates;
use crate::relax::Relaxed;
use crate::tolerance;

/// With no more caps than this, or twice as many variables, the whole lift is as cheap.
const FEW_CAPS: usize = 3;

pub const STRATEGY: Strategy = Strategy {
    name: "cap by cap",
    method: "the lift with only the caps that its solutions violate",
    applies: |case| {
        matches!(case.route, Route::Exact(exact) if exact.has_caps
            && exact.standard.cuts.len() > FEW_CAPS
            && exact.standard.dimension > 2 * FEW_CAPS)
    },
    is_needed: super::is_unsettled,
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let Route::Exact(exact) = case.route else { return None };
    let mut findings = Findings::starting_from(known.best.as_ref());
    let mut part = exact.standard.clone();
    let mut waiting = std::mem::take(&mut part.cuts);
    while !waiting.is_empty() {
        let lifted = Lifted { case, exact, reduced: &Reduced::new(part.clone(), exact.reduction) };
        let Some(reached) = solve_part(&lifted, &mut findings) else { break };
        let slacks = waiting.iter().map(|cap| cap.function.value(&reached)).enumerate();
        match slacks.min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((worst, slack)) if slack < 0.0 => part.cuts.push(waiting.remove(worst)),
            _ => break,
        }
    }
    Some(Move::Found(findings))
}

/// Where the part's lift points, in the whole domain's coordinates, unless that settles the findings.
fn solve_part(lifted: &Lifted<'_, '_>, findings: &mut Findings) -> Option<Vec<f64>> {
    let (whole, part) = (&lifted.exact.standard, &lifted.reduced.standard);
    let target = |relaxed: &Relaxed| {
        let first = candidates(part, relaxed).into_iter().next()?;
        Some(whole.frame.own_point(&part.frame.user_point(&first)))
    };
    let is_cut_off = |point: &Vec<f64>| whole.violation(point) > tolerance::TIGHT;

    if let Some(relaxed) = compressed::solve(lifted) {
        if let Some(outside) = target(&relaxed).filter(is_cut_off) {
            return Some(outside);
        }
        compressed::gather(lifted, &relaxed, findings);
        (!findings.is_settled()).then_some(())?;
    }
    let relaxed = lifted.solve(&part.objective).map_err(|reason| findings.stop(reason)).ok()?;
    let reached = target(&relaxed);
    if !reached.as_ref().is_some_and(is_cut_off) {
        lifted.harvest(|harvest| lifted.gather(harvest, &relaxed, findings));
    }
    reached.filter(|_| !findings.is_settled())
}
