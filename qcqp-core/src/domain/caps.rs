//! A convex quadratic, cut by half-spaces.
//!
//! With one half-space it is exact whatever the quadratic's rank (Sturm and Zhang, Theorem 3). With
//! more, the quadratic has to be an ellipsoid, and no two of the planes may meet inside it (Burer,
//! Theorem 5; Jin, Theorem 68 for a slab).

use super::normalise::{reach, rescale_paraboloid, round_cone, to_unit_ball};
use super::{Domain, Obstacle, ObstacleKind};
use crate::presolve::{ConeKind, Row, Standard};
use crate::prover::Scope;
use crate::tolerance;

pub fn recognise(scope: &Scope<'_>, standard: &mut Standard) -> Result<Domain, Obstacle> {
    if to_unit_ball(standard, 0, 1.0).is_none() {
        if standard.cuts.len() > 1 {
            return Err(Obstacle::new(
                ObstacleKind::SeveralCuts,
                scope,
                standard.cuts.iter().map(|cut| cut.source),
            ));
        }
        normalise_singular(standard);
        return Ok(Domain::ParaboloidWithCut);
    }
    standard.cuts.retain(|cut| cut.function.constant() < 1.0 - tolerance::NOISE);
    for (index, second) in standard.cuts.iter().enumerate() {
        let normal = second.function.gradient(standard.dimension);
        if let Some(first) =
            standard.cuts[..index].iter().find(|first| meet_in_ball(first, second, &normal))
        {
            return Err(Obstacle::new(
                ObstacleKind::CapsIntersect,
                scope,
                [first.source, second.source],
            ));
        }
    }
    Ok(match standard.cuts.len() {
        0 => Domain::OneInequality,
        caps => Domain::EllipsoidWithCaps { caps },
    })
}

/// Whether the two planes' common point nearest the origin is inside the unit ball.
fn meet_in_ball(first: &Row, second: &Row, second_normal: &[f64]) -> bool {
    let (a, b, cosine) = (
        first.function.constant(),
        second.function.constant(),
        first.function.slope(second_normal),
    );
    let sine_squared = (1.0 - cosine) * (1.0 + cosine);
    a * a + b * b - 2.0 * a * b * cosine
        < sine_squared * (1.0 - tolerance::GEOMETRY) - tolerance::NOISE
}

/// A cylinder is scaled by its radius, and a paraboloid by where the cut crosses it.
fn normalise_singular(standard: &mut Standard) {
    round_cone(standard);
    let Some(cone) = standard.quadrics[0].cone() else { return };
    let (ConeKind::Paraboloid, Some(last)) = (&cone.kind, cone.rows.last()) else {
        return super::normalise::rescale(standard, cone.height.constant());
    };
    // The cut is `constant + across · rows + along · rest`, on a surface where `rest = ‖rows‖²`.
    let (cut, unit) = (&standard.cuts[0].function, cone.height.constant() - last.constant());
    let axis = last.gradient(standard.dimension);
    let on_axis = cut.slope(&axis) / last.gradient_norm();
    let along = (on_axis / (2.0 * unit * last.gradient_norm())).abs();
    let across = (1.0 - on_axis * on_axis).max(0.0).sqrt();
    let size = match on_axis < -tolerance::GEOMETRY {
        true => (across / along).max((cut.constant().abs() / along).sqrt()),
        false => (cut.constant().abs() / (across + (along * cut.constant().abs()).sqrt()))
            .max(reach(&standard.objective).min(unit)),
    };
    rescale_paraboloid(standard, size);
}
