//! Coordinates in which a domain is about as large as the unit ball.
//!
//! They are built from the domain itself, so the user's choice of coordinates has no effect on the
//! conic program beyond rounding and a rotation.

use faer::Mat;

use crate::form::{Change, Cone, ConeKind, Quadric, Source, Squares, Standard, gradients};
use crate::linalg::{self, Cholesky, largest, norm, symmetric_product, times};
use crate::problem::{Affine, Quadratic};
use crate::prover::{Enclosure, minimum, sum_over_y};
use crate::tolerance;

/// Whitening twice removes the first pass's rounding. It is worth its cost up to this dimension.
const WHITEN_TWICE: usize = 200;

/// A point at such a distance gains nothing from a zoom.
const ABOUT_ONE: std::ops::Range<f64> = 0.25..4.0;

/// One zoom shrinks the unit to no less than this, since the point itself is no more accurate.
const CLOSEST_ZOOM: f64 = 1e-3;

/// The share of its diagonal that makes the sum of enclosures definite where they leave a direction open.
const STIFFENING: f64 = 1e-2;

/// Makes `sign · form ≥ 0` the unit ball, if it is an ellipsoid.
pub fn to_unit_ball(standard: &mut Standard, index: usize, sign: f64) -> Option<()> {
    let dimension = standard.dimension;
    let form = standard.quadrics[index].form();
    let squares = Squares::new(form, sign).filter(|squares| squares.rows.len() == dimension)?;
    let (peak, centre) = (squares.peak().filter(|&peak| peak > 0.0)?, squares.centre(dimension));
    let change = match squares.rows.iter().all(|row| row.terms().len() == 1) {
        true => Change::units(
            centre,
            squares.rows.iter().map(|row| peak.sqrt() / row.gradient_norm()).collect(),
        ),
        false => Change::whitening(centre, &(form.form(dimension) * faer::Scale(-sign / peak)))?,
    };
    let old = standard.quadrics.remove(index);
    standard.substitute(change);

    let source = Source { scale: old.source.scale / peak, ..old.source };
    let ball = Quadratic::new((0..dimension).map(|i| ((i, i), -sign)), Vec::new(), sign.into());
    let mut quadric = Quadric::from_form(ball, old.relation, source);
    let axes = (0..dimension).map(|i| Affine::new([(i, 1.0)], 0.0)).collect();
    quadric.set_cone(old.is_concave().then(|| Cone::new(1.0.into(), axes, ConeKind::Ellipsoid)));
    standard.quadrics.insert(index, quadric);
    Some(())
}

/// Makes the functions' gradients orthonormal as a frame, about their least-squares zero.
fn whiten(standard: &mut Standard, functions: impl Fn(&Standard) -> Vec<Vec<Affine>>) {
    for _ in 0..if standard.dimension <= WHITEN_TWICE { 2 } else { 1 } {
        let spanning = functions(standard).into_iter().find_map(|functions| {
            let columns = gradients(&functions.iter().collect::<Vec<_>>(), standard.dimension);
            let gram = symmetric_product(columns.as_ref(), columns.transpose());
            let constants: Vec<_> = functions.iter().map(|function| -function.constant()).collect();
            let origin = Cholesky::decisive(&gram, tolerance::RANK)?
                .solve(&times(columns.as_ref(), &constants));
            Change::whitening(origin, &gram)
        });
        spanning.into_iter().for_each(|change| standard.substitute(change));
    }
}

/// Puts the first quadric's apex or vertex at the origin, and makes its cone round.
pub fn round_cone(standard: &mut Standard) {
    whiten(standard, |standard| {
        let own: Vec<_> = standard.quadrics[0]
            .cone()
            .map(|cone| cone.functions().into_iter().cloned().collect())
            .unwrap_or_default();
        let size = own.iter().map(Affine::gradient_norm).fold(0.0, f64::max);
        let cuts = standard.cuts.iter().map(|cut| cut.function.scaled(size));
        vec![own.clone(), own.into_iter().chain(cuts).collect()]
    });
}

/// Puts the origin where the cuts come closest to meeting, with their normals well spread.
pub fn round_cuts(standard: &mut Standard) {
    whiten(standard, |standard| {
        vec![standard.cuts.iter().map(|cut| cut.function.clone()).collect()]
    });
}

/// The distance at which a function's quadratic terms catch up with its others.
pub fn reach(function: &Quadratic) -> f64 {
    let curvature = function.largest_curvature();
    let reach = (0.5 * function.affine().gradient_norm() / curvature)
        .max((function.affine().constant().abs() / curvature).sqrt());
    if curvature > tolerance::GEOMETRY * function.largest_slope() { reach } else { 0.0 }
}

/// Makes `size` the unit of length, unless it is only what rounding left of the origin's move.
pub fn rescale(standard: &mut Standard, size: f64) {
    let user_origin = vec![0.0; standard.frame.user_point(&vec![0.0; standard.dimension]).len()];
    let moved = largest(&standard.frame.own_point(&user_origin));
    let size = if size > tolerance::TIGHT * moved { size } else { size.max(moved) };
    standard.substitute(Change::uniform(
        vec![0.0; standard.dimension],
        linalg::power_of_two_near(size),
    ));
}

/// Scales a paraboloid so that rows of the length `size`, and the height that goes with them, are one.
pub fn rescale_paraboloid(standard: &mut Standard, size: f64) {
    let rebalanced = standard.quadrics[0]
        .cone()
        .cloned()
        .filter(|_| size.is_normal())
        .map(|cone| cone.rebalanced(size));
    if rebalanced.is_some() {
        standard.quadrics[0].set_cone(rebalanced);
        round_cone(standard);
        let unit = standard.quadrics[0]
            .cone()
            .map(|cone| cone.height.constant() - cone.rows[cone.rows.len() - 1].constant());
        standard.substitute(Change::uniform(vec![0.0; standard.dimension], unit.unwrap_or(1.0)));
    }
}

/// Centres and scales a form with one quadric, or two that differ by a constant.
pub fn centre_pencil(standard: &mut Standard, is_diagonal: bool) {
    let dimension = standard.dimension;
    let functions = [&standard.objective, standard.quadrics[0].form()];
    let functions = functions.map(|function| {
        function.scaled(linalg::power_of_two_near(function.largest_curvature()).recip())
    });
    let slopes =
        functions.each_ref().map(|function| function.affine().scaled(-0.5).gradient(dimension));
    let origin = if is_diagonal {
        let [a, b] =
            functions.each_ref().map(|function| function.form_times(&vec![1.0; dimension]));
        (0..dimension)
            .map(|i| (a[i] * slopes[0][i] + b[i] * slopes[1][i]) / (a[i] * a[i] + b[i] * b[i]))
            .collect()
    } else {
        let forms = functions.each_ref().map(|function| function.form(dimension));
        let stacked =
            Mat::from_fn(2 * dimension, dimension, |i, j| forms[i / dimension][(i % dimension, j)]);
        linalg::least_squares(stacked.as_ref(), &slopes.concat())
    };
    if linalg::all_finite(&origin) {
        standard.substitute(Change::uniform(origin, 1.0));
    }
    let forms = standard.quadrics.iter().map(Quadric::form).chain([&standard.objective]);
    rescale(standard, forms.map(reach).fold(0.0, f64::max));
}

/// Rescales so that `point` is at about unit distance. False if it is there already.
pub fn zoom(standard: &mut Standard, point: &[f64]) -> bool {
    let size = norm(point);
    if ABOUT_ONE.contains(&size) || !size.is_finite() {
        return false;
    }
    match standard.quadrics.first().and_then(Quadric::cone) {
        Some(cone @ Cone { kind: ConeKind::Paraboloid, .. }) => {
            let (height, last) =
                (cone.height.value(point), cone.rows[cone.rows.len() - 1].value(point));
            rescale_paraboloid(
                standard,
                ((height + last) * (height - last)).sqrt().max(CLOSEST_ZOOM * (height - last)),
            );
        }
        _ => standard.substitute(Change::uniform(
            vec![0.0; point.len()],
            linalg::power_of_two_near(size.max(CLOSEST_ZOOM)),
        )),
    }
    true
}

/// Makes the sum of the evident ellipsoids and slabs round, so that a box becomes `[−1, 1]ⁿ`.
///
/// Directions that none of them bounds keep their units.
pub fn round_enclosure(standard: &mut Standard) {
    let enclosure = Enclosure::evident(standard);
    let side = standard.dimension;
    let mut bowl = sum_over_y(standard, &enclosure.times(-(enclosure.len() as f64)));
    for i in (1..=side).filter(|_| !enclosure.is_complete) {
        let is_alone = (1..=side).all(|j| i == j || bowl[(i, j)] == 0.0);
        bowl[(i, i)] += if bowl[(i, i)] == 0.0 {
            1.0
        } else if is_alone {
            0.0
        } else {
            bowl[(i, i)].min(1.0) * STIFFENING
        };
    }
    let change = minimum(&bowl).and_then(|(_, centre)| {
        Change::whitening(centre, &bowl.submatrix(1, 1, side, side).to_owned())
    });
    change.into_iter().for_each(|change| standard.substitute(change));
}
