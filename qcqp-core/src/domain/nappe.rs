//! A cone written as a quadratic plus a sign.
//!
//! `‖u‖² ≤ t²` has two nappes. It is a cone once a cut, or the sum of two, rules one of them out, as
//! `t ≥ 0` does here, and `y ≥ 0` with `z ≥ 0` for `x² ≤ yz`.

use faer::Mat;

use crate::form::{Cone, ConeKind, NappeSign, Relation, Scope, Source, Standard};
use crate::linalg::{
    self, Cholesky, Eigen, Span, as_column, congruence, dot, norm, product, times,
};
use crate::problem::{Affine, Quadratic};
use crate::tolerance;

/// Each try is a dense factorisation, so their number is limited, and more so in high dimension.
const MOST_TRIES: usize = 64;
const MOST_WORK: usize = 10_000_000_000;

/// A form as `height² − ‖rows‖² − waist²`, where the height is constant on a cut's parallels.
pub struct Sections {
    height: Affine,
    pub rows: Vec<Affine>,
    pub waist: f64,
    /// The height on the cut's own plane, and how far rounding could move that.
    pub level: f64,
    pub blur: f64,
    /// The direction through the centres of the cross-sections, with the height growing.
    pub axis: Vec<f64>,
    apex: Vec<f64>,
}

/// Independent columns whose squares add up to a semidefinite matrix, and their dual basis.
fn factor(matrix: &Mat<f64>, size: f64) -> Option<(Mat<f64>, Mat<f64>)> {
    let sizeable = (0..matrix.nrows()).all(|i| matrix[(i, i)] > tolerance::RANK * size);
    if let Some(factor) = Cholesky::decisive(matrix, tolerance::RANK.sqrt()).filter(|_| sizeable) {
        return Some((factor.lower().to_owned(), factor.whitening()));
    }
    let eigen =
        Eigen::new(matrix.as_ref()).filter(|eigen| eigen.values[0] >= -tolerance::NOISE * size)?;
    let mut columns = eigen.factor(0.0);
    columns.retain(|column| dot(column, column) > tolerance::NOISE * size);
    let duals: Vec<_> =
        columns.iter().map(|column| linalg::scaled(dot(column, column).recip(), column)).collect();
    Some((
        linalg::from_columns(matrix.nrows(), &columns),
        linalg::from_columns(matrix.nrows(), &duals),
    ))
}

impl Sections {
    /// `None` unless the form has two nappes whose cross-sections along `cut` are convex.
    pub fn new(scope: &Scope<'_>, standard: &Standard, index: usize, cut: &Affine) -> Option<Self> {
        // The dense algebra is done on the variables that occur, which may be few of many.
        let (quadric, mut occurs) = (&standard.quadrics[index], vec![false; standard.dimension]);
        quadric.form().for_each_monomial(|i, j, _| (occurs[i], occurs[j]) = (true, true));
        quadric
            .form()
            .affine()
            .terms()
            .iter()
            .chain(cut.terms())
            .for_each(|term| occurs[term.0] = true);
        let variables: Vec<_> = (0..occurs.len()).filter(|&variable| occurs[variable]).collect();
        let place = |variable: usize| variables.partition_point(|&other| other < variable);
        let widened = |point: &[f64]| {
            Affine::new(variables.iter().copied().zip(point.iter().copied()), 0.0)
                .gradient(standard.dimension)
        };
        let noise = |apex: &[f64]| standard.noise(scope, quadric.source, &widened(apex));
        if variables.len() == standard.dimension {
            return Self::of(quadric.form(), cut, variables.len(), noise);
        }
        let found = Self::of(
            &quadric.form().renumbered(place),
            &cut.renumbered(place),
            variables.len(),
            noise,
        )?;
        let restored = |function: &Affine| function.renumbered(|at| variables[at]);
        Some(Self {
            height: restored(&found.height),
            rows: found.rows.iter().map(restored).collect(),
            axis: widened(&found.axis),
            apex: widened(&found.apex),
            ..found
        })
    }

    /// `noise` is how much of the function's value at a point the data's rounding could explain.
    fn of(
        function: &Quadratic,
        cut: &Affine,
        dimension: usize,
        noise: impl Fn(&[f64]) -> f64,
    ) -> Option<Self> {
        let cut = cut.scaled(cut.gradient_norm().recip());
        let normal = cut.gradient(dimension);
        let span =
            Some(Span::new(as_column(&normal), tolerance::RANK)).filter(|span| span.rank == 1)?;
        let (across, form) = (span.complement(), function.form(dimension));
        let (columns, duals) = factor(&-congruence(form.as_ref(), across), form.norm_l2())?;
        let (columns, duals) = (product(across, columns.as_ref()), product(across, duals.as_ref()));

        // The centre of the cross-section on the plane, and how it moves with the plane.
        let centred = |start: &[f64], half_slope: &[f64]| {
            linalg::moved(start, 1.0, &times(duals.as_ref(), &times(duals.transpose(), half_slope)))
        };
        let on_plane = linalg::scaled(-cut.constant(), &normal);
        let centre =
            centred(&on_plane, &function.tangent(&on_plane).scaled(0.5).gradient(dimension));
        let axis = centred(&normal, &times(form.as_ref(), &normal));
        let image = times(form.as_ref(), &axis);
        let spread = dot(&axis, &image);
        let to_apex = -0.5 * function.tangent(&centre).slope(&axis) / spread;
        let apex = linalg::moved(&centre, to_apex, &axis);
        let at_apex = function.tangent(&apex);
        // The apex is itself computed, which matters where the data there have no size.
        let noise = noise(&apex) + (tolerance::RANK * norm(&centre)).powi(2);
        let is_cone = spread > tolerance::RANK * dot(&axis, &axis)
            && norm(&linalg::moved(&image, -spread, &normal)) <= tolerance::GEOMETRY * norm(&axis)
            && at_apex.gradient_norm()
                <= tolerance::GEOMETRY * (norm(&apex) + norm(&centre) + function.largest_slope())
            && at_apex.constant() <= noise;
        is_cone.then_some(())?;

        let through_apex = |gradient: &[f64]| Affine::from_dense(gradient, -dot(gradient, &apex));
        let row =
            |column: Vec<f64>| through_apex(&linalg::moved(&column, -dot(&column, &axis), &normal));
        Some(Self {
            height: through_apex(&linalg::scaled(spread.sqrt(), &normal)),
            rows: linalg::columns_of(&columns).into_iter().map(row).collect(),
            waist: if at_apex.constant() < -noise { (-at_apex.constant()).sqrt() } else { 0.0 },
            level: -to_apex * spread.sqrt(),
            blur: noise.sqrt(),
            axis,
            apex,
        })
    }
}

/// The cone that the given cuts choose from the form's two nappes, if they do.
fn nappe(scope: &Scope<'_>, standard: &Standard, index: usize, cuts: &[usize]) -> Option<Cone> {
    let sum = Affine::combination(cuts.iter().map(|&k| (1.0, &standard.cuts[k].function)));
    let Sections { height, mut rows, waist, level, blur, apex, .. } =
        Sections::new(scope, standard, index, &sum)?;
    if level <= if waist > 0.0 { blur - waist } else { -blur - f64::MIN_POSITIVE } {
        return None;
    }
    let factor = height.gradient_norm() / sum.gradient_norm();
    let scaled = |&k: &usize| Source {
        scale: factor * standard.cuts[k].source.scale,
        ..standard.cuts[k].source
    };
    let tilt = if waist > 0.0 { (level / waist).min(1.0) } else { 0.0 };
    let (cuts, apex) = (cuts.iter().map(scaled).collect(), standard.frame.user_point(&apex));
    rows.push(waist.into());
    Some(Cone::new(
        height,
        rows,
        ConeKind::Nappe(NappeSign { cuts, surplus: (level - tilt * waist).max(0.0), tilt, apex }),
    ))
}

/// Gives the quadric a cone if it can, and says whether it has one.
pub fn choose_nappe(scope: &Scope<'_>, standard: &mut Standard, index: usize) -> bool {
    let quadric = &standard.quadrics[index];
    if quadric.cone().is_none() && quadric.relation == Relation::NonNegative {
        // A sign can involve only the form's own variables.
        let mut involved = vec![false; standard.dimension];
        quadric.form().for_each_monomial(|i, j, _| (involved[i], involved[j]) = (true, true));
        let fits =
            |&k: &usize| standard.cuts[k].function.terms().iter().all(|term| involved[term.0]);
        let cuts: &Vec<_> = &(0..standard.cuts.len()).filter(fits).collect();
        let pairs = (0..cuts.len()).flat_map(|b| (0..b).map(move |a| vec![cuts[a], cuts[b]]));
        let side = involved.iter().filter(|&&involved| involved).count();
        let tries = (MOST_WORK / side.max(1).saturating_pow(3)).clamp(3, MOST_TRIES);
        let signs = cuts.iter().map(|&k| vec![k]).chain(pairs).take(tries);
        let mut in_time = signs.take_while(|_| !standard.is_overdue());
        let found = in_time.find_map(|cuts| nappe(scope, standard, index, &cuts));
        standard.quadrics[index].set_cone(found);
    }
    standard.quadrics[index].cone().is_some()
}
