//! Keeping a proof away from the apex of a cone that is written as a quadratic.
//!
//! Rounding blurs such an apex by the square root of the data's error, and every half-space of the cone
//! pays for that. Beyond a plane between the apex and the best point, none does. On the near side the
//! bound usually has room to spare.

use super::Context;
use super::findings::Findings;
use crate::presolve::{ConeKind, Standard};
use crate::problem::Affine;
use crate::prover::Scope;
use crate::tolerance;

/// The plane stands at this share of the best point's height.
const HEIGHT: f64 = 0.2;

/// Improves on findings that fall short by solving each side of such a plane, if there is one.
pub fn avoid<'p>(
    context: Context<'_>,
    scope: &Scope<'p>,
    standard: &Standard,
    whole: Findings,
    solve: impl Fn(Scope<'p>) -> Findings,
) -> Findings {
    let is_open = !whole.is_settled() && !context.budget.is_spent();
    let Some(plane) = is_open.then(|| plane(standard, &whole)).flatten() else { return whole };
    let [above, below] = [1.0, -1.0].map(|sign| solve(scope.assuming(sign, plane.clone())));
    whole.or_better(Findings::of_split(plane, above, below))
}

/// Such a plane, in the user's variables, for the tightest cone that has none yet.
fn plane(standard: &Standard, findings: &Findings) -> Option<Affine> {
    let point = standard.frame.own_point(&findings.best.as_ref()?.point);
    let exposed = standard.quadrics.iter().filter_map(|quadric| {
        let cone = quadric.cone()?;
        let ConeKind::Nappe(sign) = &cone.kind else { return None };
        let height = cone.height.value(&point);
        (height > tolerance::TIGHT && sign.surplus < 0.5 * HEIGHT * height)
            .then_some((cone, height))
    });
    let (cone, height) = exposed.min_by(|a, b| a.0.slack(&point).total_cmp(&b.0.slack(&point)))?;
    let plane = cone.height.with_constant(cone.height.constant() - HEIGHT * height);
    Some(standard.frame.user_affine(&plane))
}
