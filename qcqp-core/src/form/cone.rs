//! Second-order cones, which also stand for convex quadratics.

use std::sync::Arc;

use faer::Mat;

use super::{Change, Source, gradients};
use crate::linalg::{self, Eigen, add_product, largest, norm, product, symmetric_product, times};
use crate::problem::{Affine, Quadratic};
use crate::tolerance;

/// A form is summed term by term if that takes this many products, or one for this many of its entries.
const FEW_PRODUCTS: usize = 64;
const DENSE_SHARE: usize = 4;

/// The set `‖rows‖ ≤ height`.
#[derive(Clone)]
pub struct Cone {
    pub height: Affine,
    pub rows: Vec<Affine>,
    pub kind: ConeKind,
    /// Columns that express these rows in the rows that the cone began with.
    rotation: Option<Arc<Mat<f64>>>,
}

/// Why the cone's half-spaces hold, which decides how each is proved.
#[derive(Clone, Debug)]
pub enum ConeKind {
    /// The user wrote the cone.
    Given,
    /// A concave form with a maximum, so the height is constant.
    Ellipsoid,
    /// A concave form with no maximum. The height less the last row is constant.
    Paraboloid,
    /// One nappe of the form, which cuts choose.
    Nappe(NappeSign),
}

/// Cuts whose sum, plus `surplus ≥ 0`, is `height − tilt · last row`, with `|tilt| ≤ 1`.
#[derive(Clone, Debug)]
pub struct NappeSign {
    pub cuts: Vec<Source>,
    pub surplus: f64,
    pub tilt: f64,
    /// In the user's variables.
    pub apex: Vec<f64>,
}

impl Cone {
    pub fn new(height: Affine, rows: Vec<Affine>, kind: ConeKind) -> Self {
        Self { height, rows, kind, rotation: None }
    }

    /// The cone of `‖rows‖² ≤ rest`, for an affine `rest` that is not constant.
    ///
    /// It is best conditioned where `rest` is about `balance²`.
    pub fn paraboloid(mut rows: Vec<Affine>, rest: &Affine, balance: f64) -> Self {
        let with = |sign: f64| {
            Affine::combination([(0.5 / balance, rest), (sign, &(0.5 * balance).into())])
        };
        rows.push(with(-1.0));
        Self::new(with(1.0), rows, ConeKind::Paraboloid)
    }

    /// The same paraboloid, best conditioned where its rows have the length `balance`.
    pub fn rebalanced(mut self, balance: f64) -> Self {
        let Some(last) = self.rows.pop_if(|_| matches!(self.kind, ConeKind::Paraboloid)) else {
            return self;
        };
        let unit = self.height.constant() - last.constant();
        let rest = Affine::combination([(unit, &self.height), (unit, &last)]);
        Self::paraboloid(self.rows, &rest, balance)
    }

    pub fn functions(&self) -> Vec<&Affine> {
        self.rows.iter().chain([&self.height]).collect()
    }

    pub fn height_first(&self) -> Vec<&Affine> {
        [&self.height].into_iter().chain(&self.rows).collect()
    }

    pub(super) fn largest_slope(&self) -> f64 {
        largest(self.functions().into_iter().flat_map(|row| row.terms().iter().map(|term| &term.1)))
    }

    pub(super) fn scaled(mut self, factor: f64) -> Self {
        if factor != 1.0 {
            self.rows
                .iter_mut()
                .chain([&mut self.height])
                .for_each(|row| *row = row.scaled(factor));
            if let ConeKind::Nappe(sign) = &mut self.kind {
                sign.cuts.iter_mut().for_each(|source| source.scale *= factor);
                sign.surplus *= factor;
            }
        }
        self
    }

    pub(super) fn substituted(self, change: &Change) -> Self {
        let mut rows = change.new_affines(&self.functions());
        let height = rows.pop().unwrap_or_default();
        Self { height, rows, ..self }
    }

    pub fn row_values(&self, point: &[f64]) -> Vec<f64> {
        self.rows.iter().map(|row| row.value(point)).collect()
    }

    pub fn slack(&self, point: &[f64]) -> f64 {
        self.height.value(point) - norm(&self.row_values(point))
    }

    /// The half-space `height − directionᵀ rows`.
    pub fn support(&self, direction: &[f64]) -> Affine {
        Affine::combination(
            direction.iter().map(|d| -d).zip(&self.rows).chain([(1.0, &self.height)]),
        )
    }

    pub(super) fn forget_rotation(&mut self) {
        self.rotation = None;
    }

    /// A direction over these rows, over the rows that the cone began with.
    pub fn original_direction(&self, direction: &[f64]) -> Vec<f64> {
        match &self.rotation {
            Some(rotation) if !direction.is_empty() => times((**rotation).as_ref(), direction),
            _ => direction.to_vec(),
        }
    }

    /// A weight `w` for which `support(direction) · unit − w · form` is a sum of squares, where
    /// `unit` is the constant 1, or for a nappe the function that chooses it.
    ///
    /// For `λ` and `κ` in the cone, `λκᵀ + κλᵀ − (λᵀJκ)·J` is positive semidefinite.
    pub fn form_weight(&self, direction: &[f64]) -> f64 {
        let last = direction.last().copied().unwrap_or(0.0);
        match (&self.kind, self.rows.last()) {
            (ConeKind::Nappe(sign), _) => 0.5 * (1.0 - sign.tilt * last),
            (ConeKind::Paraboloid, Some(row)) => {
                0.5 * (1.0 - last) / (self.height.constant() - row.constant())
            }
            _ => 0.5 / self.height.constant(),
        }
    }

    /// `height² − ‖rows‖²`, without what cancellation leaves of a square.
    pub fn form(&self) -> Quadratic {
        let functions = self.functions();
        let sign = |k: usize| if k == self.rows.len() { 1.0 } else { -1.0 };
        let doubled = functions.iter().enumerate().map(|(k, f)| (2.0 * sign(k) * f.constant(), *f));
        let constant =
            functions.iter().enumerate().map(|(k, f)| sign(k) * f.constant().powi(2)).sum();
        let affine = Affine::combination(doubled).with_constant(constant);

        let side =
            functions.iter().filter_map(|f| f.terms().last()).map(|t| t.0 + 1).max().unwrap_or(0);
        let mut lengths = vec![0.0f64; side];
        functions
            .iter()
            .flat_map(|f| f.terms())
            .for_each(|&(i, slope)| lengths[i] += slope * slope);
        let matters = |i: usize, j: usize, value: f64| {
            value.abs() > tolerance::NOISE * (lengths[i] * lengths[j]).sqrt()
        };
        if functions.iter().map(|f| f.terms().len().pow(2)).sum::<usize>()
            <= FEW_PRODUCTS.max(side * side / DENSE_SHARE)
        {
            let mut monomials = Vec::new();
            for (k, terms) in functions.iter().map(|f| f.terms()).enumerate() {
                for &(i, a) in terms {
                    monomials.extend(
                        terms.iter().map(|&(j, b)| ((i.min(j), i.max(j)), sign(k) * a * b)),
                    );
                }
            }
            crate::problem::merge(&mut monomials);
            monomials.retain(|&((i, j), value)| matters(i, j, value));
            return Quadratic::new(monomials, Vec::new(), affine);
        }
        let columns = gradients(&functions, side);
        let signed = Mat::from_fn(side, functions.len(), |i, k| sign(k) * columns[(i, k)]);
        let form = symmetric_product(columns.as_ref(), signed.transpose());
        let cleaned =
            Mat::from_fn(
                side,
                side,
                |i, j| if matters(i, j, form[(i, j)]) { form[(i, j)] } else { 0.0 },
            );
        Quadratic::from_form(cleaned.as_ref(), affine)
    }

    /// Rotates the rows so that each has at most one variable past the first `core`.
    ///
    /// The columns of those variables have to be orthogonal. Each becomes the axis of one row, and
    /// what is left of the other columns makes at most `core + 1` more.
    pub(super) fn into_arrow(mut self, core: usize, dimension: usize) -> Self {
        let keeps_last = matches!(self.kind, ConeKind::Paraboloid | ConeKind::Nappe(_));
        let last = self.rows.pop_if(|_| keeps_last);
        let mut matrix = Mat::zeros(self.rows.len(), dimension + 1);
        for (k, row) in std::mem::take(&mut self.rows).iter().enumerate() {
            row.homogeneous().for_each(|(j, value)| matrix[(k, j)] = value);
        }
        let lengths: Vec<_> = (0..=dimension).map(|j| norm(matrix.col_as_slice(j))).collect();
        let floor = tolerance::GEOMETRY * largest(&lengths[1..]);
        let tail: Vec<_> = (core + 1..=dimension).filter(|&j| lengths[j] > floor).collect();
        let axes = Mat::from_fn(matrix.nrows(), tail.len(), |k, at| {
            matrix[(k, tail[at])] / lengths[tail[at]]
        });

        let mut rest = matrix.subcols(0, core + 1).to_owned();
        let along = product(axes.transpose(), rest.as_ref());
        add_product(rest.as_mut(), -1.0, axes.as_ref(), along.as_ref());
        let over_core = |values: &[f64]| Affine::from_dense(&values[1..], values[0]);
        for (at, &j) in tail.iter().enumerate() {
            let shared = over_core(&along.row(at).iter().copied().collect::<Vec<_>>());
            let own = Affine::new([(j - 1, lengths[j])], 0.0);
            self.rows.push(Affine::combination([(1.0, &shared), (1.0, &own)]));
        }
        let gram = symmetric_product(rest.transpose(), rest.as_ref());
        let mut extra =
            Eigen::new(gram.as_ref()).map(|eigen| eigen.factor(f64::EPSILON)).unwrap_or_default();
        extra.retain(|row| norm(row) > floor);
        self.rows.extend(extra.iter().map(|row| over_core(row)));
        let axis = |row: &Vec<f64>| {
            linalg::scaled(linalg::dot(row, row).recip(), &times(rest.as_ref(), row))
        };
        let extra: Vec<_> = extra.iter().map(axis).collect();
        let mut rotation = Mat::zeros(
            axes.nrows() + usize::from(last.is_some()),
            self.rows.len() + usize::from(last.is_some()),
        );
        rotation.submatrix_mut(0, 0, axes.nrows(), tail.len()).copy_from(&axes);
        rotation
            .submatrix_mut(0, tail.len(), axes.nrows(), extra.len())
            .copy_from(linalg::from_columns(axes.nrows(), &extra));
        if let Some(last) = last {
            rotation[(axes.nrows(), self.rows.len())] = 1.0;
            self.rows.push(last);
        }
        self.rotation = Some(Arc::new(match &self.rotation {
            Some(earlier) => product((**earlier).as_ref(), rotation.as_ref()),
            None => rotation,
        }));
        self
    }
}
