//! Branch and bound, for a problem in no exact domain.

use super::{Case, Move, Role, Strategy};
use crate::findings::{Context, Findings};
use crate::plan::Route;
use crate::search::branch_and_bound;

pub const STRATEGY: Strategy = Strategy {
    name: "search",
    method: "branch and bound",
    applies: |case| matches!(case.route, Route::General),
    is_needed: super::is_unsettled,
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let budget = &match case.role {
        Role::Whole | Role::Half => case.context.budget.clone(),
        // These are after a better proof, which the root gives if any node does.
        Role::BesideApex | Role::SecondTry => case.context.budget.nested(1),
    };
    let context = Context { budget, ..case.context };
    Some(Move::Found(branch_and_bound(context, case.scope, known.best.as_ref())))
}
