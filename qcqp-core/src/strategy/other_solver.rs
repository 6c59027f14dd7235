//! A convex problem by the conic solver that was not preferred.
//!
//! The two regularise differently. Clarabel's fixed shifts bear dependent equalities well, and the
//! interior-point method's relative ones bear ill-conditioned inequalities.

use super::{Case, Move, Strategy, convex};
use crate::conic::Preference;
use crate::findings::Findings;
use crate::plan::Route;

pub const STRATEGY: Strategy = Strategy {
    name: "other solver",
    method: "the conic solve again, by the other of the two solvers",
    applies: |case| matches!(case.route, Route::Convex(it) if it.dimension > 0 && it.matrices.is_empty()),
    is_needed: super::is_unsettled,
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let Route::Convex(standard) = case.route else { return None };
    Some(Move::Found(convex::solve(case, standard, Preference::Second, known)))
}
