//! A convex problem again about its best point, where the first solve's accuracy fell short.

use super::{Case, Move, Strategy, convex};
use crate::conic::Preference;
use crate::findings::Findings;
use crate::form::Change;
use crate::plan::Route;

/// The unit of length, beside that of the first solve. It gains as many digits.
const UNIT: f64 = 1.0 / 1024.0;

pub const STRATEGY: Strategy = Strategy {
    name: "magnified",
    method: "the conic solve again, in smaller units about the best point",
    applies: |case| matches!(case.route, Route::Convex(standard) if standard.dimension > 0),
    is_needed: |_, known| {
        !known.is_settled() && known.best.as_ref().is_some_and(|best| !best.is_distant())
    },
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let Route::Convex(standard) = case.route else { return None };
    let mut near = standard.clone();
    near.substitute(Change::uniform(standard.frame.own_point(&known.best.as_ref()?.point), UNIT));
    Some(Move::Found(convex::solve(case, &near, Preference::First, known)))
}
