//! One linear program, with its dives, for a large problem that local solves have left with no point.

use super::{Case, Move, Strategy};
use crate::findings::Findings;
use crate::search::{scout, suits_programs};

pub const STRATEGY: Strategy = Strategy {
    name: "first program",
    method: "one linear relaxation, for a first bound and starts near the feasible set",
    applies: |case| {
        let problem = case.context.problem;
        super::is_sparse_case(case) && problem.is_continuous() && suits_programs(problem)
    },
    is_needed: |case, known| {
        known.best.is_none() && !known.is_settled() && !case.context.budget.is_spent()
    },
    run,
};

fn run<'p>(case: &Case<'_, 'p>, _: &Findings) -> Option<Move<'p>> {
    scout(case.context, case.scope).map(Move::Found)
}
