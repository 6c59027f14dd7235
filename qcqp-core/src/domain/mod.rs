//! Recognising a domain from a problem's numbers.
//!
//! A domain is not a solver of its own. It is a test, and coordinates in which the one lift is well
//! conditioned. Each file opens with its set, its theorem and that theorem's conditions.

mod caps;
mod complementary;
mod complex;
mod cone;
mod ellipsoid;
mod kind;
mod matrix;
mod nappe;
mod normalise;
mod obstacle;
mod polygon;
mod polyhedron;
mod quadric;
mod similar;

pub(crate) use complementary::product_of;
pub(crate) use complex::{ComplexProgram, Turn, recognise as recognise_complex};
pub(crate) use ellipsoid::Ellipsoid;
pub use kind::Domain;
pub(crate) use matrix::{MatrixProgram, recognise as recognise_matrix};
pub(crate) use nappe::choose_nappe;
pub(crate) use normalise::{centre_pencil, zoom};
pub use obstacle::{Obstacle, ObstacleKind};
pub(crate) use polygon::add_conic;
pub(crate) use polyhedron::polygon_corners;
pub(crate) use similar::Halves;

use crate::form::{Scope, Source, Standard};
use crate::presolve::{Effort, Halt, presolve};

/// How an exact domain's lift can be made sparse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reduction {
    /// It is small as it is.
    None,
    /// Its quadrics are round across its cuts, so a rotation will do.
    Rotation,
    /// The objective and the quadric have to be diagonalised together.
    Pencil,
}

pub(crate) enum Recognised {
    Lift(Domain, Reduction),
    Halves(Halves),
}

/// Names the domain of a presolved form with no free variables, and normalises its coordinates.
///
/// On a miss the form still describes the same set.
pub(crate) fn recognise(
    scope: &mut Scope<'_>,
    standard: &mut Standard,
) -> Result<Recognised, Obstacle> {
    let found = match (&standard.quadrics[..], standard.cuts.len()) {
        ([], _) => {
            return polyhedron::recognise(scope, standard)
                .map(|domain| Recognised::Lift(domain, Reduction::None));
        }
        ([only], 1..) if only.is_concave() => Some(caps::recognise(scope, standard)?),
        ([only], cuts) if only.needs_its_cone() || cuts > 0 => {
            Some(cone::recognise(scope, standard)?)
        }
        ([_] | [_, _], 0) => {
            return match quadric::recognise(standard) {
                Some(found) => Ok(found),
                None => similar::recognise(scope, standard).map(Recognised::Halves),
            };
        }
        ([_, _], _) => complementary::recognise(standard),
        _ => None,
    };
    let several = || Obstacle::new(ObstacleKind::SeveralQuadratics, scope, sources(standard));
    found.map(|domain| Recognised::Lift(domain, Reduction::Rotation)).ok_or_else(several)
}

/// The presolved form of a general domain, in coordinates that make its enclosure round.
pub(crate) fn normalised(scope: &mut Scope<'_>, effort: Effort) -> Result<Standard, Halt> {
    let mut standard = presolve(scope, effort)?;
    normalise::round_enclosure(&mut standard);
    Ok(standard)
}

/// Gives a cone to each quadric that is one. True if the constraints are then all convex.
pub(crate) fn find_cones(scope: &Scope<'_>, standard: &mut Standard) -> bool {
    let count = standard.quadrics.len();
    let cones = (0..count).filter(|&index| choose_nappe(scope, standard, index)).count();
    cones == count && standard.matrices.iter().all(|given| given.matrix.is_affine())
}

/// Where each of the form's constraints comes from.
pub(crate) fn sources(standard: &Standard) -> impl Iterator<Item = Source> {
    let rows = standard.cuts.iter().chain(&standard.planes).map(|row| row.source);
    rows.chain(standard.quadrics.iter().map(|quadric| quadric.source))
}
