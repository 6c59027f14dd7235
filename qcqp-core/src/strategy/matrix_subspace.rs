//! A tall matrix program on a subspace that grows until it holds the solution.

use super::{Case, Move, Strategy, matrix};
use crate::findings::Findings;
use crate::plan::Route;
use crate::run::Backend;

pub const STRATEGY: Strategy = Strategy {
    name: "matrix subspace",
    method: "the matrix lift on a growing subspace",
    applies: |case| {
        matches!(case.route, Route::Matrix(_, lift) if lift.is_tall())
            && case.context.budget.backend() == Backend::Automatic
    },
    is_needed: super::is_unsettled,
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let Route::Matrix(standard, lift) = case.route else { return None };
    let relaxed = lift.solve_on_subspace(standard, case.context.budget)?;
    Some(Move::Found(matrix::harvest(case, standard, &relaxed, known)))
}
