//! One quadratic `q` of any inertia: `q ≥ 0`, `q = 0`, or `low ≤ q ≤ high`.
//!
//! Exact by Sturm and Zhang's Theorems 1 and 2 and Jin's Theorem 62, with no further condition. For
//! two bounds, Corollary 4 splits `Y` into points that all have the same value of `q`.

use super::normalise::to_unit_ball;
use super::{Domain, Recognised, Reduction};
use crate::form::{Relation, Standard, proportion};

pub fn recognise(standard: &mut Standard) -> Option<Recognised> {
    let domain = match &standard.quadrics[..] {
        [only] if only.relation == Relation::Zero => Domain::OneEquality,
        [_] => Domain::OneInequality,
        [low, high] if !low.needs_its_cone() && !high.needs_its_cone() => {
            proportion(low.form(), high.form()).map(|_| Domain::TwoSided)?
        }
        _ => return None,
    };
    // Half-spaces add nothing to these lifts, and without them an ellipsoid's is an SOCP.
    standard.quadrics.iter_mut().for_each(|quadric| quadric.set_cone(None));
    let sides = [1.0, -1.0].into_iter().flat_map(|sign| (0..2).map(move |index| (index, sign)));
    let count = standard.quadrics.len();
    let round = sides
        .filter(|side| side.0 < count)
        .any(|(index, sign)| to_unit_ball(standard, index, sign).is_some());
    Some(Recognised::Lift(domain, if round { Reduction::Rotation } else { Reduction::Pencil }))
}
