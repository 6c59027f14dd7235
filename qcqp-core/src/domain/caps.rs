//! A convex quadratic, cut by half-spaces.
//!
//! With one half-space it is exact whatever the quadratic's rank (Sturm and Zhang, Theorem 3). With
//! more, the quadratic has to be an ellipsoid, and no two of the planes may meet inside it (Burer,
//! Theorem 5; Jin, Theorem 68 for a slab).

use super::normalise::{reach, rescale_paraboloid, round_cone, to_unit_ball};
use super::{Domain, Obstacle, ObstacleKind};
use crate::certificate::{Fact, Goal, Term};
use crate::form::{ConeKind, Row, Scope, Squares, Standard};
use crate::problem::Quadratic;
use crate::prover::Leeway;
use crate::tolerance;

/// Weights of a product that is added to a quadric to make it an ellipsoid, tried in turn.
const PRODUCT_WEIGHTS: [f64; 4] = [1.0, 0.1, 1e-2, 1e-4];

pub fn recognise(scope: &mut Scope<'_>, standard: &mut Standard) -> Result<Domain, Obstacle> {
    if to_unit_ball(standard, 0, 1.0).is_none() {
        if standard.cuts.len() > 1 {
            return Err(Obstacle::new(
                ObstacleKind::SeveralCuts,
                scope,
                standard.cuts.iter().map(|cut| cut.source),
            ));
        }
        normalise_singular(standard);
        supply_margin(scope, standard);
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

/// A paraboloid's tangents are proved with a remainder that is flat along its axis. Where the cut
/// closes it off, the cut times a function that grows along the axis bends that remainder.
///
/// A cone has its height for that. A quadratic has its own linear part, which is nonnegative if the
/// quadratic part is semidefinite exactly, as the checker can tell for a small one.
fn supply_margin(scope: &mut Scope<'_>, standard: &Standard) -> Option<()> {
    let (quadric, cut) = (&standard.quadrics[0], &standard.cuts[0]);
    let fact = quadric.source.fact;
    let rising = match scope.fact(fact) {
        Fact::Signed { sign, function } => function.affine().scaled(*sign),
        Fact::Cone { height, .. } => (*height).clone(),
        _ => return None,
    };
    let own = standard.frame.own_affine(&rising);
    let product = Quadratic::product(&own, &cut.function);
    let (weight, peak) = PRODUCT_WEIGHTS.into_iter().find_map(|share| {
        let weight = share / own.gradient_norm();
        let squares = Squares::new(
            &Quadratic::combination([(1.0, quadric.form()), (weight, &product)]),
            1.0,
        )?;
        Some((
            weight,
            squares
                .peak()
                .filter(|&peak| peak > 0.0 && squares.rows.len() == standard.dimension)?,
        ))
    })?;
    let left = scope.add_support(fact, &[]).or_else(|| {
        let (lemma, zero) = (Quadratic::from(rising), vec![0.0; scope.problem().dimension()]);
        let proof = scope.identity(
            Goal::Lemma(&lemma),
            vec![Term::Fact { fact, weight: 1.0 }],
            &zero,
            Leeway::None,
        )?;
        Some(scope.add_lemma(lemma, proof))
    })?;
    scope.lemma_margin = vec![
        Term::Fact { fact, weight: quadric.source.scale / peak },
        Term::Product { left, right: cut.source.fact, weight: weight * cut.source.scale / peak },
    ];
    Some(())
}
