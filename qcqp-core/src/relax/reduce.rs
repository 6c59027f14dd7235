//! The change of variables that makes a lift sparse.
//!
//! Let the cuts' normals span `k` dimensions. On the complement, the objective and the one quadric
//! are diagonalised together. The lift then needs `n − k` blocks of side `k + 2` in place of one of
//! side `n + 1`, which takes a step from n⁶ to linear time.

use faer::Mat;

use crate::form::{Change, Standard};
use crate::linalg::{
    self, Cholesky, Eigen, add_product, add_scaled, congruence, dot, norm, product, times,
};
use crate::tolerance;

/// Which entries of the moment matrix a lift uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    Full,
    /// The rows of the constant and of the first `core` variables, and the diagonal.
    Arrow {
        core: usize,
    },
}

fn reflect(vector: &mut [f64], mirror: &[f64]) {
    let along = dot(mirror, vector);
    add_scaled(vector, -2.0 * along, mirror);
}

/// Householder reflections, the `k`-th of which acts on coordinates `k` and later.
struct Reflections(Vec<Vec<f64>>);

impl Reflections {
    /// Reflections that turn the vectors into the span of the first few axes.
    fn of(mut vectors: Vec<Vec<f64>>) -> Self {
        let mut mirrors: Vec<Vec<f64>> = Vec::new();
        for k in 0..vectors.len() {
            let left = |vector: &Vec<f64>| norm(vector.get(k..).unwrap_or_default());
            let longest =
                vectors.iter().rev().max_by(|a, b| left(a).total_cmp(&(left(b) + tolerance::RANK)));
            let Some(mut mirror) = longest.filter(|vector| left(vector) > tolerance::SAME).cloned()
            else {
                break;
            };
            mirror[..k].fill(0.0);
            mirror[k] += norm(&mirror).copysign(mirror[k]);
            let mirror = linalg::scaled(norm(&mirror).recip(), &mirror);
            vectors.iter_mut().for_each(|vector| reflect(vector, &mirror));
            mirrors.push(mirror);
        }
        Self(mirrors)
    }

    /// Expresses a symmetric matrix in the reflected axes.
    fn turn_form(&self, form: &mut Mat<f64>) {
        for mirror in &self.0 {
            let image = times(form.as_ref(), mirror);
            let partner = linalg::moved(&image, -dot(&image, mirror), mirror);
            let (left, right) = ([mirror, &partner], [&partner, mirror]);
            let (left, right) = (
                linalg::from_columns(mirror.len(), &left),
                linalg::from_columns(mirror.len(), &right),
            );
            add_product(form.as_mut(), -2.0, left.as_ref(), right.transpose());
        }
    }

    /// Takes columns from the reflected axes back to the original ones.
    fn turn_back(&self, columns: &mut Mat<f64>) {
        for mirror in self.0.iter().rev() {
            for j in 0..columns.ncols() {
                reflect(columns.col_as_slice_mut(j), mirror);
            }
        }
    }
}

/// Makes each column's largest entry positive, so that the emitted program does not depend on the
/// eigensolver's choice of signs.
fn fix_signs(basis: &mut Mat<f64>) {
    for j in 0..basis.ncols() {
        let column = basis.col_as_slice_mut(j);
        let top = linalg::largest(&*column) * (1.0 - tolerance::GEOMETRY);
        if column.iter().find(|entry| entry.abs() >= top).is_some_and(|&entry| entry < 0.0) {
            column.iter_mut().for_each(|entry| *entry = -*entry);
        }
    }
}

/// Rotates a normalised domain into arrow form, where that makes the lift cheaper.
///
/// Its quadrics have to be multiples of the identity across the normals of its cuts and heights.
pub fn reduce(standard: &mut Standard) -> Pattern {
    let dimension = standard.dimension;
    let heights =
        standard.quadrics.iter().filter_map(|quadric| quadric.cone()).map(|cone| &cone.height);
    let functions =
        standard.cuts.iter().map(|cut| &cut.function).chain(heights).filter(|f| !f.is_constant());
    let reflections = Reflections::of(
        functions.map(|f| f.scaled(f.gradient_norm().recip()).gradient(dimension)).collect(),
    );
    let core = reflections.0.len();
    let work = |side: usize| (side as f64 * (side as f64 + 1.0)).powi(3);
    if core > 0 && (dimension - core) as f64 * work(core + 2) >= work(dimension + 1)
        || core == dimension
    {
        return Pattern::Full;
    }

    let mut form = standard.objective.form(dimension);
    reflections.turn_form(&mut form);
    let tail = dimension - core;
    let Some(eigen) = Eigen::new(form.submatrix(core, core, tail, tail)) else {
        return Pattern::Full;
    };
    form.fill(0.0);
    (0..core).for_each(|k| form[(k, k)] = 1.0);
    form.submatrix_mut(core, core, tail, tail).copy_from(eigen.vectors);
    let mut basis = form;
    reflections.turn_back(&mut basis);
    fix_signs(&mut basis);
    standard.substitute_arrow(Change::orthonormal(vec![0.0; dimension], basis), core);
    Pattern::Arrow { core }
}

/// The arc of angles is at least halved each time, so this resolves it to rounding.
const MAX_HALVINGS: usize = 48;

/// An angle at which `cos · a + sin · b` is positive definite, with that matrix's factor.
///
/// Each vector of negative curvature rules out half of the circle.
fn definite_combination(a: &Mat<f64>, b: &Mat<f64>) -> Option<(f64, Cholesky)> {
    use std::f64::consts::{FRAC_PI_2, PI, TAU};
    let at = |angle: f64| a * faer::Scale(angle.cos()) + b * faer::Scale(angle.sin());
    let usable = |angle: f64| {
        let mut lowered = at(angle);
        let margin = tolerance::GEOMETRY * lowered.norm_max().max(tolerance::TIGHT);
        (0..a.nrows()).for_each(|i| lowered[(i, i)] -= margin);
        Cholesky::new(lowered).and_then(|_| Cholesky::new(at(angle))).map(|factor| (angle, factor))
    };
    if let Some(found) = [FRAC_PI_2, -FRAC_PI_2, 0.0].into_iter().find_map(usable) {
        return Some(found);
    }
    let (mut middle, mut half_width) = (0.0, PI);
    for _ in 0..MAX_HALVINGS {
        let eigen = Eigen::new(at(middle).as_ref())?;
        let along = |form: &Mat<f64>| dot(eigen.vector(0), &times(form.as_ref(), eigen.vector(0)));
        let best = (along(b).atan2(along(a)) - middle + PI).rem_euclid(TAU) - PI;
        let (low, high) = match half_width < PI {
            true => ((best - FRAC_PI_2).max(-half_width), (best + FRAC_PI_2).min(half_width)),
            false => (best - FRAC_PI_2, best + FRAC_PI_2),
        };
        if high - low <= tolerance::GEOMETRY || high - low > 1.5 * half_width {
            return None;
        }
        (middle, half_width) = (middle + 0.5 * (low + high), 0.5 * (high - low));
        if let Some(found) = usable(middle) {
            return Some(found);
        }
    }
    None
}

/// Diagonalises the objective and the first quadric together, if a combination of them is definite.
pub fn diagonalise_pencil(standard: &mut Standard) -> Option<Pattern> {
    let dimension = standard.dimension;
    let unit =
        |form: Mat<f64>| &form * faer::Scale(linalg::power_of_two_near(form.norm_max()).recip());
    let (a, b) = (
        unit(standard.objective.form(dimension)),
        unit(standard.quadrics.first()?.form().form(dimension)),
    );
    let (angle, factor) = definite_combination(&a, &b)?;
    let whitening = factor.whitening();
    let across = &a * faer::Scale(-angle.sin()) + &b * faer::Scale(angle.cos());
    let eigen = Eigen::new(congruence(across.as_ref(), whitening.as_ref()).as_ref())?;

    // Each variable's two curvatures are (1, value) in turned axes. Give that pair unit length.
    let mut basis = product(whitening.as_ref(), eigen.vectors.as_ref());
    let lengths: Vec<_> = eigen.values.iter().map(|value| value.hypot(1.0)).collect();
    (0..dimension).for_each(|j| {
        basis.col_as_slice_mut(j).iter_mut().for_each(|entry| *entry /= lengths[j].sqrt())
    });
    fix_signs(&mut basis);
    let mut inverse =
        product(product(basis.transpose(), factor.lower()).as_ref(), factor.lower().transpose());
    (0..dimension)
        .for_each(|i| inverse.row_mut(i).iter_mut().for_each(|entry| *entry *= lengths[i]));
    standard.substitute_arrow(Change::general(vec![0.0; dimension], basis, inverse), 0);
    Some(Pattern::Arrow { core: 0 })
}
