//! An ellipsoid and two half-spaces `a ≥ 0` and `b ≥ 0`, with `a · b = 0` or `a · b ≤ 0`.
//!
//! Exact by Jin's Theorem 71, which is due to Ye and Zhang. The planes may meet anywhere.

use super::Domain;
use super::normalise::to_unit_ball;
use crate::form::{Relation, Row, Standard, proportion};
use crate::problem::Quadratic;
use crate::tolerance;

/// The quadric that holds the product of two cuts at zero, if there is one.
pub fn product_of(standard: &Standard, first: &Row, second: &Row) -> Option<usize> {
    let product = Quadratic::product(&first.function, &second.function);
    standard.quadrics.iter().position(|quadric| {
        proportion(&product, quadric.form()).is_some_and(|factor| {
            let (found, wanted) =
                (quadric.form().affine().constant(), factor * product.affine().constant());
            (found - wanted).abs() <= tolerance::GEOMETRY * found.abs().max(1.0)
                && (factor < 0.0 || quadric.relation == Relation::Zero)
        })
    })
}

pub fn recognise(standard: &mut Standard) -> Option<Domain> {
    let [first, second] = &standard.cuts[..] else { return None };
    let ball = 1 - product_of(standard, first, second)?;
    standard.quadrics[ball].is_concave().then_some(())?;
    standard.quadrics[1 - ball].set_cone(None);
    to_unit_ball(standard, ball, 1.0).map(|()| Domain::ComplementaryCuts)
}
