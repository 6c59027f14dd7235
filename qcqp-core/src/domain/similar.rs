//! Two convex quadratics with proportional Hessians, such as two balls.
//!
//! Their difference is affine. On each side of its plane one of them implies the other, which
//! leaves a convex quadratic and a half-space (Sturm and Zhang, §6; Jin, Lemma 54).

use super::{Obstacle, ObstacleKind, sources};
use crate::presolve::{Standard, proportion};
use crate::problem::Affine;
use crate::prover::Scope;

pub struct Halves {
    /// In the user's variables.
    pub plane: Affine,
    /// The one fact that matters where the plane's function is nonnegative, and where it is not.
    pub above: usize,
    pub below: usize,
}

pub fn recognise(scope: &Scope<'_>, standard: &Standard) -> Result<Halves, Obstacle> {
    let miss = |kind| Obstacle::new(kind, scope, sources(standard));
    let [first, second] = &standard.quadrics[..] else {
        return Err(miss(ObstacleKind::SeveralQuadratics));
    };
    if !(first.is_concave() && second.is_concave()) {
        return Err(miss(ObstacleKind::SeveralQuadratics));
    }
    let [a, b] =
        [first, second].map(|quadric| quadric.form().clone().with_affine(Affine::default()));
    let factor = proportion(&a, &b).ok_or_else(|| miss(ObstacleKind::DifferentShapes))?;
    let difference =
        Affine::combination([(1.0, second.form().affine()), (-factor, first.form().affine())]);
    Ok(Halves {
        plane: standard.frame.user_affine(&difference),
        above: first.source.fact,
        below: second.source.fact,
    })
}
