//! A large rotated lift, on a subspace that nearly holds its solution.

use super::lift::Lifted;
use super::{Case, Move, Strategy};
use crate::domain::Reduction;
use crate::findings::Findings;
use crate::plan::{Reduced, Route};
use crate::relax::{LEAST_COMPRESSED, Relaxed};

pub const STRATEGY: Strategy = Strategy {
    name: "compressed lift",
    method: "the lift on a small subspace, and Newton's method on the whole",
    applies: |case| {
        matches!(case.route, Route::Exact(exact)
            if exact.reduction == Reduction::Rotation && exact.standard.dimension > LEAST_COMPRESSED)
    },
    is_needed: super::is_unsettled,
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let Route::Exact(exact) = case.route else { return None };
    let lifted = Lifted { case, exact, reduced: exact.reduced() };
    let mut findings = Findings::starting_from(known.best.as_ref());
    gather(&lifted, &solve(&lifted)?, &mut findings);
    Some(Move::Found(findings))
}

/// `None` if the subspace would not be much smaller than the whole.
pub(super) fn solve(lifted: &Lifted<'_, '_>) -> Option<Relaxed> {
    let Reduced { standard, lift } = lifted.reduced;
    lift.solve_compressed(lifted.case.scope, standard, lifted.case.context.budget)
}

/// A subspace's value is no lower bound, so only a rigorous proof may rest on it.
pub(super) fn gather(lifted: &Lifted<'_, '_>, relaxed: &Relaxed, findings: &mut Findings) {
    lifted.harvest(|harvest| {
        let polished = harvest.points(relaxed, findings);
        harvest.prove_sharpened(relaxed, polished.as_ref(), findings);
    });
}
