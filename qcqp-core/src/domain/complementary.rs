//! An ellipsoid and two half-spaces `a ≥ 0` and `b ≥ 0`, with `a · b = 0` or `a · b ≤ 0`.
//!
//! Exact by Jin's Theorem 71, which is due to Ye and Zhang. The planes may meet anywhere.

use super::Domain;
use super::normalise::to_unit_ball;
use crate::presolve::{Relation, Standard, proportion};
use crate::problem::Quadratic;
use crate::tolerance;

pub fn recognise(standard: &mut Standard) -> Option<Domain> {
    let [first, second] = &standard.cuts[..] else { return None };
    let product = Quadratic::product(&first.function, &second.function);
    let is_product = |index: &usize| {
        let quadric = &standard.quadrics[*index];
        proportion(&product, quadric.form()).is_some_and(|factor| {
            let (found, wanted) =
                (quadric.form().affine().constant(), factor * product.affine().constant());
            (found - wanted).abs() <= tolerance::SAME * found.abs().max(1.0)
                && (factor < 0.0 || quadric.relation == Relation::Zero)
        })
    };
    let ball = 1 - (0..2).find(is_product)?;
    standard.quadrics[ball].is_concave().then_some(())?;
    standard.quadrics[1 - ball].set_cone(None);
    to_unit_ball(standard, ball, 1.0).map(|()| Domain::ComplementaryCuts)
}
