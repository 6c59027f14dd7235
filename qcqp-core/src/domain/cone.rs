//! A second-order cone, alone or with a floor, a ceiling or both on its height.
//!
//! Exact by Jin's Theorems 64, 67 and 69 and Corollary 70. Any direction whose cross-sections are
//! ellipsoids can serve as the height, since the cone can be written about it. A quadratic with two
//! nappes is a cone once a cut, or the sum of two, rules one of them out.

use faer::Mat;

use super::normalise::{reach, rescale, round_cone};
use super::{Domain, Obstacle, ObstacleKind, sources};
use crate::linalg::{self, Cholesky, Span, as_column, congruence, dot, norm, product, times};
use crate::presolve::{Cone, ConeKind, NappeSign, Relation, Source, Standard, opposite_pairs};
use crate::problem::Affine;
use crate::prover::Scope;
use crate::tolerance;

/// Pairs are tried as the sign among at most this many cuts.
const MOST_SIGN_CUTS: usize = 8;

/// A form as `height² − ‖rows‖² − waist²`, where the height is constant on a cut's parallels.
struct Sections {
    height: Affine,
    rows: Vec<Affine>,
    waist: f64,
    /// The height on the cut's own plane, and how far rounding could move that.
    level: f64,
    blur: f64,
    /// The direction through the centres of the cross-sections, with the height growing.
    axis: Vec<f64>,
}

impl Sections {
    /// `None` unless the form has two nappes whose cross-sections along `cut` are ellipsoids.
    fn new(scope: &Scope<'_>, standard: &Standard, cut: &Affine) -> Option<Self> {
        let (quadric, dimension) = (&standard.quadrics[0], standard.dimension);
        let cut = cut.scaled(cut.gradient_norm().recip());
        let normal = cut.gradient(dimension);
        let span = Span::new(as_column(&normal), tolerance::RANK);
        let (across, form) = (span.complement(), quadric.form().form(dimension));
        let factor = Cholesky::decisive(&-congruence(form.as_ref(), across), tolerance::RANK)
            .filter(|_| span.rank == 1)?;

        // The centre of the cross-section on the plane, and how it moves with the plane.
        let centred = |start: &[f64], half_slope: &[f64]| {
            linalg::moved(
                start,
                1.0,
                &times(across, &factor.solve(&times(across.transpose(), half_slope))),
            )
        };
        let on_plane = linalg::scaled(-cut.constant(), &normal);
        let centre =
            centred(&on_plane, &quadric.form().tangent(&on_plane).scaled(0.5).gradient(dimension));
        let axis = centred(&normal, &times(form.as_ref(), &normal));
        let spread = dot(&axis, &times(form.as_ref(), &axis));
        if spread <= tolerance::RANK * dot(&axis, &axis) {
            return None;
        }
        let to_apex = -0.5 * quadric.form().tangent(&centre).slope(&axis) / spread;
        let apex = linalg::moved(&centre, to_apex, &axis);
        let (waist_squared, noise) =
            (-quadric.form().value(&apex), standard.noise(scope, quadric.source, &apex));
        if waist_squared < -noise {
            return None;
        }

        let flatten =
            Mat::from_fn(dimension, dimension, |i, j| f64::from(i == j) - normal[i] * axis[j]);
        let gradients = product(flatten.as_ref(), product(across, factor.lower()).as_ref());
        let through_apex = |gradient: &[f64]| Affine::from_dense(gradient, -dot(gradient, &apex));
        Some(Self {
            height: through_apex(&linalg::scaled(spread.sqrt(), &normal)),
            rows: (0..dimension - 1).map(|k| through_apex(gradients.col_as_slice(k))).collect(),
            waist: if waist_squared > noise { waist_squared.sqrt() } else { 0.0 },
            level: -to_apex * spread.sqrt(),
            blur: noise.sqrt(),
            axis,
        })
    }
}

/// The cone that the given cuts choose from the form's two nappes, if they do.
fn nappe(scope: &Scope<'_>, standard: &Standard, cuts: &[usize]) -> Option<Cone> {
    let sum = Affine::combination(cuts.iter().map(|&k| (1.0, &standard.cuts[k].function)));
    let Sections { height, mut rows, waist, level, blur, .. } =
        Sections::new(scope, standard, &sum)?;
    if level <= if waist > 0.0 { blur - waist } else { -blur - f64::MIN_POSITIVE } {
        return None;
    }
    let factor = height.gradient_norm() / sum.gradient_norm();
    let scaled = |&k: &usize| Source {
        scale: factor * standard.cuts[k].source.scale,
        ..standard.cuts[k].source
    };
    let tilt = if waist > 0.0 { (level / waist).min(1.0) } else { 0.0 };
    let sign = NappeSign {
        cuts: cuts.iter().map(scaled).collect(),
        surplus: (level - tilt * waist).max(0.0),
        tilt,
    };
    rows.push(waist.into());
    Some(Cone::new(height, rows, ConeKind::Nappe(sign)))
}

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
        None => match Sections::new(scope, standard, cut) {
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
    if standard.quadrics[0].cone().is_none()
        && standard.quadrics[0].relation == Relation::NonNegative
    {
        let count = standard.cuts.len().min(MOST_SIGN_CUTS);
        let singles = (0..count).map(|k| vec![k]);
        let pairs = (0..count).flat_map(|b| (0..b).map(move |a| vec![a, b]));
        let found = singles.chain(pairs).find_map(|cuts| nappe(scope, standard, &cuts));
        standard.quadrics[0].set_cone(found);
    }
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
