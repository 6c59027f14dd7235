//! Keeping a proof away from the apex of a cone that is written as a quadratic.
//!
//! Rounding blurs such an apex by the square root of the data's error, and every half-space of the cone
//! pays for that. Beyond a plane between the apex and the best point, none does. On the near side the
//! bound usually has room to spare.

use super::{Case, Move, Part, Role, Strategy};
use crate::findings::Findings;
use crate::form::{Cone, ConeKind, NappeSign, Quadric, Standard};
use crate::plan::{Convexity, Route};
use crate::problem::Affine;
use crate::tolerance;

/// The plane stands at this share of the best point's height.
const HEIGHT: f64 = 0.2;

/// A convex problem is kept from its cones' apexes until it has this many facts beyond its constraints.
const MOST_PLANES: usize = 3;

pub const STRATEGY: Strategy = Strategy {
    name: "apex plane",
    method: "each side of a plane between a cone's apex and the best point",
    applies: |case| form(case).is_some_and(|(standard, _)| nappes(standard).next().is_some()),
    is_needed: |case, known| !known.is_settled() && plane(case, known).is_some(),
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let (plane, convexity) = (plane(case, known)?, form(case)?.1);
    let side = |sign| Part {
        scope: case.scope.assuming(sign, plane.clone()),
        convexity,
        role: Role::BesideApex,
    };
    let sides = Box::new([1.0, -1.0].map(side));
    Some(Move::Split(plane, sides))
}

/// The form, if it may have another plane, and how the sides are to be planned.
fn form<'a>(case: &Case<'a, '_>) -> Option<(&'a Standard, Convexity)> {
    let has_room = case.scope.fact_count() < case.context.problem.constraints().len() + MOST_PLANES;
    match case.route {
        Route::Convex(standard) if has_room => Some((standard, Convexity::Exploited)),
        // An exact domain has one cone at most.
        Route::Exact(exact) if case.role != Role::BesideApex => {
            Some((&exact.standard, Convexity::Ignored))
        }
        _ => None,
    }
}

fn nappes(standard: &Standard) -> impl Iterator<Item = (&Cone, &NappeSign)> {
    standard.quadrics.iter().filter_map(Quadric::cone).filter_map(|cone| match &cone.kind {
        ConeKind::Nappe(sign) => Some((cone, sign)),
        _ => None,
    })
}

/// Such a plane, in the user's variables, for the tightest cone that has none yet.
fn plane(case: &Case<'_, '_>, known: &Findings) -> Option<Affine> {
    let (standard, _) = form(case)?;
    let point = standard.frame.own_point(&known.best.as_ref()?.point);
    let exposed = nappes(standard).filter_map(|(cone, sign)| {
        let height = cone.height.value(&point);
        (height > tolerance::TIGHT && sign.surplus < 0.5 * HEIGHT * height)
            .then_some((cone, height))
    });
    let (cone, height) = exposed.min_by(|a, b| a.0.slack(&point).total_cmp(&b.0.slack(&point)))?;
    let plane = cone.height.with_constant(cone.height.constant() - HEIGHT * height);
    Some(standard.frame.user_affine(&plane))
}
