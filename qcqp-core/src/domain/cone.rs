//! A second-order cone, alone or with a floor, a ceiling or both on its height.
//!
//! Exact by Jin's Theorems 64, 67 and 69 and Corollary 70. Any direction whose cross-sections are
//! ellipsoids can serve as the height, since the cone can be written about it.

use super::nappe::{Sections, choose_nappe};
use super::normalise::{reach, rescale, round_cone};
use super::{Domain, Obstacle, ObstacleKind, sources};
use crate::form::{Cone, Scope, Standard, opposite_pairs};
use crate::linalg::norm;
use crate::problem::Affine;
use crate::tolerance;

/// What a cut does to the cone.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Floor,
    Ceiling,
    /// The cone lies inside it.
    Idle,
    Oblique,
}

fn role(scope: &Scope<'_>, standard: &Standard, cone: &Cone, cut: &Affine) -> Role {
    let length = cone.height.gradient_norm();
    let with_sign = |sign: f64| Affine::combination([(1.0, &cone.height), (-sign * length, cut)]);
    let parallel = [1.0, -1.0]
        .into_iter()
        .find(|&sign| length > 0.0 && with_sign(sign).gradient_norm() <= tolerance::SAME * length);
    let (rises, level, least) = match parallel {
        Some(sign) => {
            let waist = norm(
                cone.rows
                    .iter()
                    .filter(|row| row.is_constant())
                    .map(Affine::constant)
                    .collect::<Vec<_>>()
                    .iter(),
            );
            (
                sign > 0.0,
                with_sign(sign).constant(),
                waist + tolerance::GEOMETRY * cone.height.constant().abs(),
            )
        }
        None => match Sections::new(scope, standard, 0, cut)
            .filter(|found| found.rows.len() + 1 == standard.dimension)
        {
            Some(sections) => (
                cone.height.slope(&sections.axis) > 0.0,
                sections.level,
                sections.waist + sections.blur,
            ),
            None => return Role::Oblique,
        },
    };
    match (rises, level > least) {
        (false, _) => Role::Ceiling,
        (true, true) => Role::Floor,
        (true, false) => Role::Idle,
    }
}

pub fn recognise(scope: &Scope<'_>, standard: &mut Standard) -> Result<Domain, Obstacle> {
    choose_nappe(scope, standard, 0);
    let Some(cone) = standard.quadrics[0].cone() else {
        return Err(Obstacle::new(ObstacleKind::NonconvexWithCuts, scope, sources(standard)));
    };
    let mut roles: Vec<_> =
        standard.cuts.iter().map(|cut| role(scope, standard, cone, &cut.function)).collect();
    let mut each = roles.iter();
    standard.cuts.retain(|_| each.next() != Some(&Role::Idle));
    roles.retain(|&role| role != Role::Idle);
    round_cone(standard);

    let domain = match roles[..] {
        [] => Domain::Cone,
        [Role::Floor] => Domain::ConeWithFloor,
        [Role::Ceiling] => Domain::ConeWithCeiling,
        [Role::Floor, Role::Ceiling] | [Role::Ceiling, Role::Floor]
            if opposite_pairs(standard).len() == 1 =>
        {
            Domain::ConeWithSlab
        }
        _ => {
            return Err(Obstacle::new(
                ObstacleKind::ObliqueCut,
                scope,
                standard.cuts.iter().map(|cut| cut.source),
            ));
        }
    };
    let waist = standard.quadrics[0]
        .cone()
        .map_or(0.0, |cone| norm(&cone.row_values(&vec![0.0; standard.dimension])));
    let extent =
        standard.cuts.iter().map(|cut| cut.function.constant().abs()).fold(waist, f64::max);
    let bounded = roles.contains(&Role::Ceiling);
    rescale(standard, if bounded { extent } else { extent.max(reach(&standard.objective)) });
    Ok(domain)
}
