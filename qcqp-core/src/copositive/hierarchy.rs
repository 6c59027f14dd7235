//! The outer cones of Lasserre, "New approximations for the cone of copositive matrices and its
//! dual", Theorem 2.1.

use faer::Mat;
use nalgebra::DMatrix;

use super::Measure;
use super::measure::{exponents, localised};
use crate::error::{Error, HierarchyError, ModelError};
use crate::linalg::{Cholesky, ROUNDOFF, congruence, eigenvalues, upper_triangle};
use crate::model::Expr;
use crate::run::Reason;

/// The most polynomials in a basis, and the most numbers in all of a hierarchy's matrices (1 GiB).
const MOST_ENTRIES: f64 = (1u64 << 27) as f64;

/// One level of Lasserre's hierarchies: an outer cone `C_d` that contains the copositive matrices,
/// and its dual, an inner cone of completely positive ones. Both converge as the degree grows.
///
/// `A` is in `C_d` if `∫ xᵀAx · p(x)² >= 0` for every polynomial `p` of degree `d`. The inner cone
/// holds the matrices `∫ xxᵀ · σ(x)`, where `σ` is a sum of such squares. Results are computed in
/// floating point, and carry no certificate.
///
/// ```
/// # use qcqp_core as qcqp;
/// use qcqp::copositive::{Hierarchy, Measure};
/// use qcqp::nalgebra::dmatrix;
///
/// let matrix = dmatrix![1.0, -1.5; -1.5, 1.0];
/// assert!(Hierarchy::new(Measure::exponential(2), 1)?.outer_contains(&matrix)?);
/// assert!(!Hierarchy::new(Measure::exponential(2), 2)?.outer_contains(&matrix)?);
/// # Ok::<(), qcqp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Hierarchy {
    measure: Measure,
    pub(super) degree: u32,
    /// One for each pair of the measure's variables, by columns.
    products: Vec<Mat<f64>>,
}

/// The error for a solve or a factorisation that broke down.
pub(super) fn stalled() -> Error {
    Error::Unfinished { reason: Reason::SolverStalled, objective: None, bound: None }
}

fn to_faer(matrix: &DMatrix<f64>) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
}

pub(super) fn from_faer(matrix: &Mat<f64>) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
}

impl Hierarchy {
    /// The level of the given degree. One that is too large is refused, with its size.
    pub fn new(measure: Measure, degree: u32) -> Result<Self, Error> {
        if measure.variables == 0 || measure.dimension() == 0 {
            return Err(HierarchyError::Empty.into());
        }
        measure.generators.iter().try_for_each(|rays| Expr::param("generators", rays).map(drop))?;
        let count = measure.variables as f64;
        let (few, many) = (count.min(degree.into()), count.max(degree.into()));
        // More factors than these would only take the size further past what is reported.
        let factors = (1..=few.min(64.0) as u32).map(|k| 1.0 + many / f64::from(k));
        let (side, matrices) = (factors.product::<f64>().round(), 0.5 * count * (count + 1.0));
        // A small matrix takes about as much as 64 numbers.
        if side > HierarchyError::MOST_POLYNOMIALS
            || matrices * (side * side).max(64.0) > MOST_ENTRIES
        {
            let (side, matrices) = (side as u64, matrices as u64);
            return Err(HierarchyError::TooLarge { degree, side, matrices }.into());
        }
        Ok(Self { products: measure.products(degree)?, measure, degree })
    }

    /// The number of polynomials in its basis, which is the side of its eigenvalue problems.
    pub fn side(&self) -> usize {
        self.products[0].nrows()
    }

    /// The localizing matrix `M_d(f_A y)` as the paper writes it, over `1, x₁, x₂, x₁², x₁x₂, …`.
    ///
    /// It is badly conditioned. The tests use an orthonormal basis in its place.
    pub fn localizing_matrix(&self, matrix: &DMatrix<f64>) -> Result<DMatrix<f64>, Error> {
        let basis = exponents(self.measure.variables, self.degree);
        let product =
            |(i, j)| localised(&basis, &[i, j], |exponents| self.measure.moment(exponents));
        let sum = self
            .combine(&self.checked(matrix)?, upper_triangle(self.measure.variables).map(product));
        let is_finite = sum.is_all_finite().then(|| from_faer(&sum));
        Ok(is_finite.ok_or(HierarchyError::NotFinite { degree: self.degree })?)
    }

    /// The least value of `∫ xᵀAx · p²` with `∫ p² = 1`. If it is negative, `A` is not copositive.
    pub fn least_eigenvalue(&self, matrix: &DMatrix<f64>) -> Result<f64, Error> {
        least(&self.localize(&self.checked(matrix)?))
    }

    /// Whether the matrix is in the outer cone, with rounding counted in its favour.
    pub fn outer_contains(&self, matrix: &DMatrix<f64>) -> Result<bool, Error> {
        let localized = self.localize(&self.checked(matrix)?);
        Ok(least(&localized)? >= -8.0 * self.side() as f64 * ROUNDOFF * localized.norm_l2())
    }

    /// An upper bound on the least value of `xᵀAx` over the unit simplex, or for another cone over
    /// its points with `(Σ xᵢ)² = 1`. It falls to that value as the degree grows.
    ///
    /// This is [`minimize_over_inner`](Self::minimize_over_inner) with entries that add up to one,
    /// which needs only an eigenvalue.
    pub fn simplex_bound(&self, matrix: &DMatrix<f64>) -> Result<f64, Error> {
        let (matrix, side) = (self.checked(matrix)?, self.dimension());
        let total = Cholesky::new(self.localize(&Mat::from_fn(side, side, |_, _| 1.0)));
        let basis = total.ok_or_else(stalled)?.whitening();
        least(&congruence(self.localize(&matrix).as_ref(), basis.as_ref()))
    }

    pub(super) fn dimension(&self) -> usize {
        self.measure.dimension()
    }

    pub(super) fn checked(&self, matrix: &DMatrix<f64>) -> Result<Mat<f64>, ModelError> {
        let _ = Expr::symmetric_param("matrix", matrix)?;
        if matrix.nrows() != self.dimension() {
            let requirement = "the matrix needs one row for each of the measure's dimensions";
            return Err(ModelError::WrongShape { requirement, found: matrix.shape() });
        }
        Ok(to_faer(matrix))
    }

    fn combine(
        &self,
        matrix: &Mat<f64>,
        products: impl Iterator<Item = impl std::borrow::Borrow<Mat<f64>>>,
    ) -> Mat<f64> {
        let on_weights = match &self.measure.generators {
            Some(rays) => &congruence(matrix.as_ref(), to_faer(rays).as_ref()),
            None => matrix,
        };
        let mut sum = Mat::zeros(self.side(), self.side());
        for ((i, j), product) in upper_triangle(self.measure.variables).zip(products) {
            let weight = on_weights[(i, j)] + if i == j { 0.0 } else { on_weights[(j, i)] };
            if weight != 0.0 {
                sum += product.borrow() * faer::Scale(weight);
            }
        }
        sum
    }

    /// The localizing matrix in the orthonormal basis.
    pub(super) fn localize(&self, matrix: &Mat<f64>) -> Mat<f64> {
        self.combine(matrix, self.products.iter())
    }

    /// `∫ xxᵀ · Σ p²`, over polynomials given by their coefficients in the orthonormal basis.
    pub(super) fn second_moments(&self, polynomials: &Mat<f64>) -> Mat<f64> {
        let mut moments = Mat::zeros(self.measure.variables, self.measure.variables);
        for ((i, j), product) in upper_triangle(self.measure.variables).zip(&self.products) {
            let form = congruence(product.as_ref(), polynomials.as_ref());
            moments[(i, j)] = (0..form.nrows()).map(|k| form[(k, k)]).sum();
            moments[(j, i)] = moments[(i, j)];
        }
        match &self.measure.generators {
            Some(rays) => congruence(moments.as_ref(), to_faer(rays).transpose()),
            None => moments,
        }
    }
}

fn least(symmetric: &Mat<f64>) -> Result<f64, Error> {
    eigenvalues(symmetric.as_ref()).and_then(|values| values.first().copied()).ok_or_else(stalled)
}
