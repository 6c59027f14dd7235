//! Two ellipsoids of the same shape: on each side of the plane where they are equal, one of them
//! holds the other's part (Sturm and Zhang, §6).

use super::{Case, Move, Part, Role, Strategy};
use crate::findings::Findings;
use crate::plan::{Convexity, Route, half};

pub const STRATEGY: Strategy = Strategy {
    name: "halves",
    method: "each side of the plane between the ellipsoids is an ellipsoid with a cap",
    applies: |case| matches!(case.route, Route::Halves(_)),
    is_needed: super::is_unsettled,
    run,
};

fn run<'p>(case: &Case<'_, 'p>, _: &Findings) -> Option<Move<'p>> {
    let Route::Halves(halves) = case.route else { return None };
    let side = |sign| {
        let scope = half(case.scope, halves, sign);
        Part { scope, convexity: Convexity::Exploited, role: Role::Half }
    };
    Some(Move::Split(halves.plane.clone(), Box::new([1.0, -1.0].map(side))))
}
