//! Polyhedra with at most four faces: interval, triangle, quadrilateral, tetrahedron, and wedges.
//!
//! The products of the cuts form a doubly nonnegative matrix, and up to order four that is
//! completely positive (Burer, Lemma 2 and Theorems 1 and 2). The constant 1 counts as a face unless
//! the cuts imply it.

use faer::Mat;

use super::normalise::{reach, rescale, round_cuts};
use super::{Domain, Obstacle, ObstacleKind, polygon, sources};
use crate::form::{Change, Row, Scope, Standard, gradients};
use crate::linalg::{self, Sign, signed_least_squares, symmetric_product};
use crate::presolve::drop_implied_cuts;
use crate::tolerance;

/// Implied cuts are looked for among at most this many.
const MOST_CUTS: usize = 200;

pub fn recognise(scope: &mut Scope<'_>, standard: &mut Standard) -> Result<Domain, Obstacle> {
    if standard.cuts.is_empty() {
        return Ok(Domain::Unconstrained);
    }
    if standard.dimension > 3 || standard.cuts.len() > MOST_CUTS {
        return Err(Obstacle::new(ObstacleKind::ManyFaces, scope, sources(standard)));
    }
    round_cuts(standard);
    drop_implied_cuts(standard);
    let (dimension, faces) = (standard.dimension, standard.cuts.len());
    let opposed: Vec<_> = (0..faces).map(|k| is_opposed(standard, k)).collect();
    let bounded = opposed.iter().all(|&opposed| opposed);
    let domain = match (dimension, faces) {
        (1, 2) if bounded => Domain::Interval,
        (2, 3) if bounded => Domain::Triangle,
        (2, 4) if bounded => Domain::Quadrilateral,
        (3, 4) if bounded => Domain::Tetrahedron,
        (2, sides) if bounded => Domain::InscribedPolygon { sides },
        (_, ..=3) => Domain::Wedge,
        (_, 4) if opposed.contains(&true) => Domain::Wedge,
        _ => return Err(Obstacle::new(ObstacleKind::ManyFaces, scope, sources(standard))),
    };
    if !bounded {
        round_cuts(standard);
        let extent = standard
            .cuts
            .iter()
            .map(|cut| cut.function.constant().abs())
            .fold(reach(&standard.objective), f64::max);
        rescale(standard, extent);
        return Ok(domain);
    }
    let corners = round_corners(standard);
    match domain {
        Domain::InscribedPolygon { .. }
            if polygon::add_ellipse(scope, standard, &corners).is_none() =>
        {
            Err(Obstacle::new(ObstacleKind::NotInscribed, scope, sources(standard)))
        }
        domain => Ok(domain),
    }
}

/// The corners of a polygon, after normalising it and putting its sides in order. Corner `k` ends
/// side `k` and begins side `k + 1`.
pub fn polygon_corners(standard: &mut Standard) -> Option<Vec<Vec<f64>>> {
    (standard.dimension == 2
        && standard.quadrics.is_empty()
        && (3..=MOST_CUTS).contains(&standard.cuts.len()))
    .then_some(())?;
    round_cuts(standard);
    drop_implied_cuts(standard);
    (0..standard.cuts.len()).all(|k| is_opposed(standard, k)).then(|| round_corners(standard))
}

/// Whether the other normals can cancel this one, so that its cut is bounded above too.
fn is_opposed(standard: &Standard, cut: usize) -> bool {
    let functions: Vec<_> = standard.cuts.iter().map(|cut| &cut.function).collect();
    let target = functions[cut].scaled(-1.0).gradient(standard.dimension);
    let signs = vec![Sign::NonNegative; functions.len()];
    signed_least_squares(
        gradients(&functions, standard.dimension).as_ref(),
        &target,
        &signs,
        |_| !standard.is_overdue(),
    )
    .1 <= tolerance::GEOMETRY
}

/// The point where the given cuts are all zero.
fn corner(standard: &Standard, cuts: &[usize]) -> Vec<f64> {
    let functions: Vec<_> = cuts.iter().map(|&k| &standard.cuts[k].function).collect();
    let constants: Vec<_> = functions.iter().map(|function| -function.constant()).collect();
    linalg::least_squares(gradients(&functions, standard.dimension).transpose(), &constants)
}

/// Centres a polygon or a simplex on its corners, and gives those unit spread in every direction.
fn round_corners(standard: &mut Standard) -> Vec<Vec<f64>> {
    let (dimension, faces) = (standard.dimension, standard.cuts.len());
    if dimension == 2 {
        let angle =
            |cut: &Row| cut.function.slope(&[0.0, 1.0]).atan2(cut.function.slope(&[1.0, 0.0]));
        standard.cuts.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
    }
    let around = |first: usize| (0..dimension).map(|k| (first + k) % faces).collect::<Vec<_>>();
    let corners = linalg::from_columns(
        dimension,
        &(0..faces).map(|first| corner(standard, &around(first))).collect::<Vec<_>>(),
    );
    let mean = linalg::times(corners.as_ref(), &vec![1.0 / faces as f64; faces]);
    let offsets =
        Mat::from_fn(dimension, faces, |i, k| (corners[(i, k)] - mean[i]) / (faces as f64).sqrt());
    if let Some(factor) =
        linalg::Cholesky::new(symmetric_product(offsets.as_ref(), offsets.transpose()))
    {
        standard.substitute(Change::general(
            mean,
            factor.lower().to_owned(),
            factor.whitening().transpose().to_owned(),
        ));
    }
    (0..faces).map(|first| corner(standard, &around(first))).collect()
}
