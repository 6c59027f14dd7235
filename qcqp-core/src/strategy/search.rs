//! Branch and bound, for a problem in no exact domain.

use super::sparse_search::{has_small_gap, is_network};
use super::{Case, Move, Role, Strategy};
use crate::findings::{Context, Findings};
use crate::plan::Route;
use crate::problem::Problem;
use crate::run::Reason;
use crate::search::branch_and_bound;

/// From this size on, one node of dense lifts takes minutes.
const LARGE: usize = 200;

pub const STRATEGY: Strategy = Strategy {
    name: "search",
    method: "branch and bound",
    applies: |case| matches!(case.route, Route::General),
    is_needed: |case, known| !known.is_settled() && !is_out_of_reach(case.context.problem, known),
    run,
};

/// Whether a solved relaxation is the most that can be had: its gap would take splits of too many variables
/// that have no range, or dense lifts of a network that sparse ones have given up on.
fn is_out_of_reach(problem: &Problem, known: &Findings) -> bool {
    let unbounded = || {
        let mut is_curved = vec![false; problem.dimension()];
        let functions = problem.constraints().filter_map(|(_, constraint)| constraint.function());
        for function in functions.chain([problem.objective()]) {
            function.for_each_monomial(|i, j, _| (is_curved[i], is_curved[j]) = (true, true));
        }
        let ranges = problem.bounds().into_iter().zip(is_curved);
        ranges
            .filter(|(ends, is_curved)| *is_curved && ends.iter().all(|end| end.is_infinite()))
            .count()
    };
    known.reason == Some(Reason::RelaxationGap)
        && problem.dimension() >= LARGE
        && (unbounded() >= LARGE || is_network(problem) && has_small_gap(known))
}

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let budget = &match case.role {
        Role::Whole | Role::Half => case.context.budget.clone(),
        // These are after a better proof, which the root gives if any node does.
        Role::BesideApex | Role::SecondTry => case.context.budget.nested(1),
    };
    let context = Context { budget, grid: case.context.objective_grid(), ..case.context };
    Some(Move::Found(branch_and_bound(context, case.scope, known.best.as_ref())))
}
