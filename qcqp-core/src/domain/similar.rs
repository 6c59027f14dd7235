//! Two convex quadratics with proportional Hessians, such as two balls.
//!
//! Their difference is affine. On each side of its plane one of them implies the other, which
//! leaves a convex quadratic and a half-space (Sturm and Zhang, §6; Jin, Lemma 54).

use super::{Obstacle, ObstacleKind, sources};
use crate::form::{Quadric, Scope, Standard, proportion};
use crate::problem::Affine;

pub struct Halves {
    /// In the user's variables.
    pub plane: Affine,
    /// The one fact that matters where the plane's function is nonnegative, and where it is not.
    pub above: usize,
    pub below: usize,
}

impl Halves {
    /// `None` unless both quadrics are concave, and of the same shape.
    pub fn of(standard: &Standard, first: &Quadric, second: &Quadric) -> Option<Self> {
        (first.is_concave() && second.is_concave()).then_some(())?;
        let [a, b] =
            [first, second].map(|quadric| quadric.form().clone().with_affine(Affine::default()));
        let difference = Affine::combination([
            (1.0, second.form().affine()),
            (-proportion(&a, &b)?, first.form().affine()),
        ]);
        Some(Self {
            plane: standard.frame.user_affine(&difference),
            above: first.source.fact,
            below: second.source.fact,
        })
    }
}

pub fn recognise(scope: &Scope<'_>, standard: &Standard) -> Result<Halves, Obstacle> {
    let miss = |kind| Obstacle::new(kind, scope, sources(standard));
    match &standard.quadrics[..] {
        [first, second] if first.is_concave() && second.is_concave() => {
            Halves::of(standard, first, second).ok_or_else(|| miss(ObstacleKind::DifferentShapes))
        }
        _ => Err(miss(ObstacleKind::SeveralQuadratics)),
    }
}
