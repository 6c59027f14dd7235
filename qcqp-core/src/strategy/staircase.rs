//! Shor's bound by points of low rank, for many small blocks of equalities.

use super::{Case, Move, Strategy};
use crate::certify::Certifier;
use crate::findings::Findings;
use crate::problem::{Constraint, Problem};

/// Up to this size the lift itself is as quick, and has the redundant equalities too.
const SMALL: usize = 100;

pub const STRATEGY: Strategy = Strategy {
    name: "staircase",
    method: "points of growing rank, up to Shor's bound, and their roundings",
    applies: |case| {
        let problem = case.context.problem;
        super::is_sparse_case(case) && problem.dimension() > SMALL && has_only_equalities(problem)
    },
    is_needed: |case, known| !known.is_settled() && !case.context.budget.is_spent(),
    run,
};

/// A binary's own bounds apart.
pub(super) fn has_only_equalities(problem: &Problem) -> bool {
    let is_implied =
        |it: &Constraint| it.as_bound().is_some_and(|(index, _)| problem.binary(index).is_some());
    problem.constraints().all(|(_, it)| matches!(it, Constraint::Zero(_)) || is_implied(it))
}

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let mut certifier = Certifier::new(case.context, case.scope, known.best.as_ref()).ok()?;
    certifier.climb().then(|| Move::Found(certifier.finish()))
}
