//! A search from the problem as it was given, where everything else has ended short of any limit.

use super::{Case, Move, Role, Strategy};
use crate::findings::{Context, Findings};
use crate::form::Scope;
use crate::plan::Route;
use crate::presolve::dense_memory;
use crate::run::Reason;
use crate::search::branch_and_bound;

/// Past this size the search's first lift costs more than it is likely to gain.
const LARGEST: usize = 300;

/// With a matrix constraint that lift has a variable for each of its entries, so it has to be far smaller.
const LARGEST_WITH_MATRICES: usize = 20;

/// The relaxation was exact, so more nodes than this would only meet the same rounding again.
const NODES: u64 = 200;

pub const STRATEGY: Strategy = Strategy {
    name: "second search",
    method: "branch and bound, without what presolve had proved",
    applies: |case| {
        let dimension = case.context.problem.dimension();
        case.role == Role::Whole
            && !matches!(case.route, Route::Ellipsoid(_) | Route::Refused(_))
            && dimension
                <= if case.context.problem.has_matrices() { LARGEST_WITH_MATRICES } else { LARGEST }
            && case.context.budget.fits(dense_memory(dimension)).is_ok()
    },
    // The same search again would end the same way, unless a false point had cut it short.
    is_needed: |case, known| {
        !known.is_settled()
            && !known.is_down_to_rounding()
            && !known.reason.as_ref().is_some_and(Reason::is_limit)
            && (known.has_lost_point || !matches!(case.route, Route::General))
    },
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let Context { problem, budget, .. } = case.context;
    let limited = &if known.has_lost_point { budget.clone() } else { budget.nested(NODES) };
    let (context, scope) =
        (Context { budget: limited, ..case.context }, Scope::new(problem, budget));
    Some(Move::FoundAfresh(branch_and_bound(context, &scope, known.best.as_ref())))
}
