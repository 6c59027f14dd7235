//! Changes of variables, and the chain of them that leads back to the user's.

use std::sync::Arc;

use faer::{Mat, MatRef};

use crate::linalg::{self, add_scaled, congruence, dot, moved, product, times};
use crate::problem::{Affine, Quadratic};
use crate::tolerance;

/// Rows are changed entry by entry if there are this many, and under one entry in this many is there.
/// Otherwise one dense product is quicker. A form is symmetric, so it stores half as many.
const MANY_ROWS: usize = 16;
const DENSE_SHARE: usize = 16;

/// The substitution `old = origin + basis · new`.
pub struct Change {
    origin: Vec<f64>,
    basis: Basis,
}

enum Basis {
    /// A diagonal matrix.
    Units(Vec<f64>),
    /// Orthonormal columns, so that rounding is relative to a function's whole size.
    Orthonormal(Mat<f64>),
    /// Any independent columns, with a left inverse.
    General { basis: Mat<f64>, inverse: Mat<f64> },
}

impl Change {
    pub fn units(origin: Vec<f64>, units: Vec<f64>) -> Self {
        Self { origin, basis: Basis::Units(units) }
    }

    pub fn uniform(origin: Vec<f64>, unit: f64) -> Self {
        let units = vec![unit; origin.len()];
        Self::units(origin, units)
    }

    pub fn orthonormal(origin: Vec<f64>, basis: Mat<f64>) -> Self {
        Self { origin, basis: Basis::Orthonormal(basis) }
    }

    pub fn general(origin: Vec<f64>, basis: Mat<f64>, inverse: Mat<f64>) -> Self {
        Self { origin, basis: Basis::General { basis, inverse } }
    }

    /// The change after which `(old − origin)ᵀ metric (old − origin)` is `‖new‖²`.
    pub fn whitening(origin: Vec<f64>, metric: &Mat<f64>) -> Option<Self> {
        let side = metric.nrows();
        if (0..side).all(|j| metric.col_as_slice(j)[..j].iter().all(|&entry| entry == 0.0)) {
            let units: Vec<_> = (0..side).map(|i| metric[(i, i)].sqrt().recip()).collect();
            return linalg::all_finite(&units).then(|| Self::units(origin, units));
        }
        let factor = linalg::Cholesky::decisive(metric, f64::EPSILON)?;
        Some(Self::general(origin, factor.whitening(), factor.lower().transpose().to_owned()))
    }

    /// How far the origin moves.
    pub(super) fn shift(&self) -> f64 {
        linalg::largest(&self.origin)
    }

    pub fn new_dimension(&self) -> usize {
        self.dense().map_or(self.origin.len(), |basis| basis.ncols())
    }

    fn dense(&self) -> Option<MatRef<'_, f64>> {
        match &self.basis {
            Basis::Units(_) => None,
            Basis::Orthonormal(basis) | Basis::General { basis, .. } => Some(basis.as_ref()),
        }
    }

    fn old_direction(&self, new: &[f64]) -> Vec<f64> {
        match &self.basis {
            Basis::Units(units) => units.iter().zip(new).map(|(unit, z)| unit * z).collect(),
            Basis::Orthonormal(basis) | Basis::General { basis, .. } => times(basis.as_ref(), new),
        }
    }

    fn new_direction(&self, old: &[f64]) -> Vec<f64> {
        match &self.basis {
            Basis::Units(units) => units.iter().zip(old).map(|(unit, x)| x / unit).collect(),
            Basis::Orthonormal(basis) => times(basis.transpose(), old),
            Basis::General { inverse, .. } => times(inverse.as_ref(), old),
        }
    }

    /// A function of the old variables that agrees with `new` on the range of the change.
    fn old_affine(&self, new: &Affine) -> Affine {
        let gradient = new.gradient(self.new_dimension());
        let mut gradient = match &self.basis {
            Basis::Units(_) => self.new_direction(&gradient),
            Basis::Orthonormal(basis) => times(basis.as_ref(), &gradient),
            Basis::General { inverse, .. } => times(inverse.transpose(), &gradient),
        };
        // A slope that is only rounding has no other term to cancel against in a proof.
        let size = linalg::norm(&gradient);
        self.clean(&mut gradient, 0.1 * size, size);
        Affine::from_dense(&gradient, new.constant() - dot(&gradient, &self.origin))
    }

    /// Zeroes what rounding alone left of coefficients that had the given size before the change.
    fn clean(&self, coefficients: &mut [f64], size: f64, left: f64) {
        if matches!(self.basis, Basis::Orthonormal(_)) {
            let gone = left <= tolerance::SAME * size;
            let noise = |value: &f64| gone || value.abs() <= tolerance::NOISE * size;
            coefficients.iter_mut().filter(|value| noise(value)).for_each(|value| *value = 0.0);
        }
    }

    /// The given gradients in the new variables, one to a column.
    fn new_gradients(&self, basis: MatRef<'_, f64>, rows: &[&Affine]) -> Mat<f64> {
        let entries: usize = rows.iter().map(|row| row.terms().len()).sum();
        if rows.len() < MANY_ROWS || entries > rows.len() * basis.nrows() / DENSE_SHARE {
            return product(basis.transpose(), gradients(rows, basis.nrows()).as_ref());
        }
        let (by_rows, mut result) =
            (basis.transpose().to_owned(), Mat::zeros(basis.ncols(), rows.len()));
        for (k, row) in rows.iter().enumerate() {
            for &(i, slope) in row.terms() {
                add_scaled(result.col_as_slice_mut(k), slope, by_rows.col_as_slice(i));
            }
        }
        result
    }

    pub fn new_affines(&self, rows: &[&Affine]) -> Vec<Affine> {
        let basis = match &self.basis {
            Basis::Orthonormal(basis) | Basis::General { basis, .. } => basis.as_ref(),
            Basis::Units(units) => {
                let rescaled = |row: &&Affine| {
                    let terms = row.terms().iter().map(|&(i, slope)| (i, slope * units[i]));
                    Affine::new(terms, row.value(&self.origin))
                };
                return rows.iter().map(rescaled).collect();
            }
        };
        let mut gradients = self.new_gradients(basis, rows);
        let changed = |(k, row): (usize, &&Affine)| {
            let gradient = gradients.col_as_slice_mut(k);
            self.clean(gradient, row.gradient_norm(), linalg::norm(&*gradient));
            Affine::from_dense(gradient, row.value(&self.origin))
        };
        rows.iter().enumerate().map(changed).collect()
    }

    fn new_affine_part(&self, function: &Quadratic) -> Affine {
        if self.origin.iter().all(|&entry| entry == 0.0) {
            return self.new_affines(&[function.affine()]).remove(0);
        }
        let tangent = function.tangent(&self.origin);
        let changed = self.new_affines(&[&tangent]).remove(0);
        let cancelled = changed.gradient_norm() <= tolerance::NOISE * function.largest_slope();
        match cancelled && matches!(self.basis, Basis::Orthonormal(_)) {
            true => Affine::from(tangent.constant()),
            false => changed.with_constant(tangent.constant()),
        }
    }

    /// The old variables in a function's quadratic terms, and the new ones that those depend on.
    pub(super) fn reach(&self, function: &Quadratic) -> (Vec<usize>, Vec<usize>) {
        let mut is_used = vec![false; self.origin.len()];
        function.for_each_monomial(|i, j, _| (is_used[i], is_used[j]) = (true, true));
        let used: Vec<_> = (0..is_used.len()).filter(|&i| is_used[i]).collect();
        let Some(basis) = self.dense() else { return (used.clone(), used) };
        let reached =
            (0..basis.ncols()).filter(|&j| used.iter().any(|&i| basis[(i, j)] != 0.0)).collect();
        (used, reached)
    }

    fn new_form(&self, function: &Quadratic, basis: MatRef<'_, f64>) -> Mat<f64> {
        let old = function.form(basis.nrows());
        let mut form = congruence(old.as_ref(), basis);
        let (size, left) = (old.norm_l2(), form.norm_l2());
        (0..form.ncols()).for_each(|j| self.clean(form.col_as_slice_mut(j), size, left));
        form
    }

    pub fn new_quadratic(&self, function: &Quadratic) -> Quadratic {
        let affine = self.new_affine_part(function);
        match &self.basis {
            _ if function.is_affine() => affine.into(),
            Basis::Units(units) => function.form_in_units(units).with_affine(affine),
            Basis::Orthonormal(basis) | Basis::General { basis, .. } => {
                let (used, reached) = self.reach(function);
                if used.len() == basis.nrows() {
                    return Quadratic::from_form(
                        self.new_form(function, basis.as_ref()).as_ref(),
                        affine,
                    );
                }
                // A sparse form needs only its own rows of the basis, and the columns that those reach.
                let part =
                    Mat::from_fn(used.len(), reached.len(), |i, j| basis[(used[i], reached[j])]);
                let form = function.clone().with_affine(Affine::default());
                let form = self.new_form(
                    &form.renumbered(|i| used.partition_point(|&k| k < i)),
                    part.as_ref(),
                );
                if 2 * reached.len() <= basis.ncols() {
                    let compact = Quadratic::from_form(form.as_ref(), Affine::default());
                    return compact.renumbered(|at| reached[at]).with_affine(affine);
                }
                let mut whole = Mat::zeros(basis.ncols(), basis.ncols());
                for (b, &j) in reached.iter().enumerate() {
                    reached.iter().enumerate().for_each(|(a, &i)| whole[(i, j)] = form[(a, b)]);
                }
                Quadratic::from_form(whole.as_ref(), affine)
            }
        }
    }

    /// Like [`Self::new_quadratic`], for a function that the change is known to make diagonal
    /// outside its first `core` rows and columns.
    pub fn new_arrow(&self, function: &Quadratic, core: usize) -> Quadratic {
        let Some(basis) = self.dense() else { return self.new_quadratic(function) };
        let side = basis.nrows();
        let applied = match function.monomial_count() > side * side / (2 * DENSE_SHARE) {
            true => product(function.form(side).as_ref(), basis),
            false => {
                let column =
                    |j| function.form_times(&basis.col(j).iter().copied().collect::<Vec<_>>());
                linalg::from_columns(side, &(0..basis.ncols()).map(column).collect::<Vec<_>>())
            }
        };
        let pairs =
            (0..basis.ncols()).flat_map(|j| (0..core.min(j)).chain([j]).map(move |i| (i, j)));
        let (pairs, mut values): (Vec<_>, Vec<_>) = pairs
            .map(|(i, j)| {
                let entry: f64 = basis.col(i).transpose() * applied.col(j);
                ((i, j), if i == j { entry } else { 2.0 * entry })
            })
            .unzip();
        let size = linalg::largest(&values);
        self.clean(&mut values, size, size);
        Quadratic::new(pairs.into_iter().zip(values), Vec::new(), self.new_affine_part(function))
    }
}

/// The functions' gradients, one to a column.
pub fn gradients(functions: &[&Affine], dimension: usize) -> Mat<f64> {
    let mut matrix = Mat::zeros(dimension, functions.len());
    for (k, function) in functions.iter().enumerate() {
        function.add_gradient(1.0, matrix.col_as_slice_mut(k));
    }
    matrix
}

/// The changes that led from the user's variables to the current ones, earliest first.
#[derive(Clone, Default)]
pub struct Frame(Vec<Arc<Change>>);

impl Frame {
    pub(super) fn push(&mut self, change: Change) {
        self.0.push(Arc::new(change));
    }

    pub fn user_point(&self, point: &[f64]) -> Vec<f64> {
        let back = |z: Vec<f64>, c: &Arc<Change>| moved(&c.origin, 1.0, &c.old_direction(&z));
        self.0.iter().rev().fold(point.to_vec(), back)
    }

    pub fn user_direction(&self, direction: &[f64]) -> Vec<f64> {
        self.0.iter().rev().fold(direction.to_vec(), |d, change| change.old_direction(&d))
    }

    pub fn user_affine(&self, function: &Affine) -> Affine {
        self.0.iter().rev().fold(function.clone(), |f, change| change.old_affine(&f))
    }

    /// For a function of a few variables only.
    pub fn user_quadratic(&self, function: &Quadratic, dimension: usize) -> Quadratic {
        let axes: Vec<_> =
            (0..dimension).map(|i| self.user_affine(&Affine::new([(i, 1.0)], 0.0))).collect();
        let mut parts = vec![(1.0, self.user_affine(function.affine()).into())];
        function.for_each_monomial(|i, j, value| {
            parts.push((value, Quadratic::product(&axes[i], &axes[j])))
        });
        Quadratic::combination(parts.iter().map(|(weight, part)| (*weight, part)))
    }

    pub fn own_affine(&self, user: &Affine) -> Affine {
        self.0
            .iter()
            .fold(user.clone(), |function, change| change.new_affines(&[&function]).remove(0))
    }

    pub fn own_quadratic(&self, user: &Quadratic) -> Quadratic {
        self.0.iter().fold(user.clone(), |function, change| change.new_quadratic(&function))
    }

    pub fn own_point(&self, user: &[f64]) -> Vec<f64> {
        self.0.iter().fold(user.to_vec(), |x, c| c.new_direction(&moved(&x, -1.0, &c.origin)))
    }

    pub fn own_direction(&self, user: &[f64]) -> Vec<f64> {
        self.0.iter().fold(user.to_vec(), |d, change| change.new_direction(&d))
    }
}
