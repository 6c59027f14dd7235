//! A look for any point at all, before a contradiction that holds only to a tolerance is believed.

use super::{Case, Move, Role, Strategy};
use crate::findings::{Findings, Verdict, projected};
use crate::plan::Route;

pub const STRATEGY: Strategy = Strategy {
    name: "projection",
    method: "Newton's method on the constraints, for any feasible point",
    applies: |case| {
        case.role == Role::Whole && !matches!(case.route, Route::Ellipsoid(_) | Route::Refused(_))
    },
    is_needed: |_, known| known.best.is_none() && !matches!(known.verdict, Verdict::Unbounded(_)),
    run,
};

fn run<'p>(case: &Case<'_, 'p>, _: &Findings) -> Option<Move<'p>> {
    Some(Move::Found(Findings { best: projected(case.context), ..Findings::default() }))
}
