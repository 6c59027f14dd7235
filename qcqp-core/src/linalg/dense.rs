//! Dense products and factorisations.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{
    LltParams, cholesky_in_place, cholesky_in_place_scratch,
};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Accum, ColMut, Mat, MatMut, MatRef, Spec};

use super::threads::threads;

/// faer's Cholesky factorisation is a sixth quicker at sides near 100 if it recurses down to this one.
const UNBLOCKED_SIDE: usize = 32;

pub fn as_column(values: &[f64]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, values.len(), 1)
}

pub fn from_columns(rows: usize, columns: &[impl AsRef<[f64]>]) -> Mat<f64> {
    Mat::from_fn(rows, columns.len(), |i, j| columns[j].as_ref()[i])
}

pub fn columns_of(matrix: &Mat<f64>) -> Vec<Vec<f64>> {
    (0..matrix.ncols()).map(|j| matrix.col_as_slice(j).to_vec()).collect()
}

pub fn select_columns(matrix: MatRef<'_, f64>, columns: &[usize]) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), columns.len(), |i, j| matrix[(i, columns[j])])
}

pub fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut result = Mat::zeros(a.nrows(), b.ncols());
    add_product(result.as_mut(), 1.0, a, b);
    result
}

/// `target += factor · a · b`.
pub fn add_product(target: MatMut<'_, f64>, factor: f64, a: MatRef<'_, f64>, b: MatRef<'_, f64>) {
    matmul(target, Accum::Add, a, b, factor, threads(a.nrows(), a.ncols(), b.ncols()));
}

/// A product that is known to be symmetric, at half the cost.
pub fn symmetric_product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let (side, full) = (a.nrows(), BlockStructure::Rectangular);
    let mut result = Mat::zeros(side, side);
    let (half, par) = (BlockStructure::TriangularLower, threads(side, a.ncols(), side));
    triangular::matmul(result.as_mut(), half, Accum::Replace, a, full, b, full, 1.0, par);
    mirrored(result)
}

/// The symmetric matrix with this lower triangle.
fn mirrored(mut lower: Mat<f64>) -> Mat<f64> {
    for j in 0..lower.ncols() {
        for i in 0..j {
            lower[(i, j)] = lower[(j, i)];
        }
    }
    lower
}

pub fn inner_product(a: &Mat<f64>, b: &Mat<f64>) -> f64 {
    super::vectorised(
        #[inline(always)]
        || (0..a.ncols()).map(|j| super::dot(a.col_as_slice(j), b.col_as_slice(j))).sum(),
    )
}

/// `target += factor · source`.
pub fn add_matrix(target: &mut Mat<f64>, factor: f64, source: &Mat<f64>) {
    for j in 0..target.ncols() {
        super::add_scaled(target.col_as_slice_mut(j), factor, source.col_as_slice(j));
    }
}

/// The mean of a square matrix and its transpose.
pub fn symmetrised(mut matrix: Mat<f64>) -> Mat<f64> {
    for j in 0..matrix.ncols() {
        for i in 0..j {
            let mean = 0.5 * (matrix[(i, j)] + matrix[(j, i)]);
            (matrix[(i, j)], matrix[(j, i)]) = (mean, mean);
        }
    }
    matrix
}

/// `basisᵀ · symmetric · basis`.
pub fn congruence(symmetric: MatRef<'_, f64>, basis: MatRef<'_, f64>) -> Mat<f64> {
    symmetric_product(basis.transpose(), product(symmetric, basis).as_ref())
}

pub fn times(matrix: MatRef<'_, f64>, vector: &[f64]) -> Vec<f64> {
    let mut result = vec![0.0; matrix.nrows()];
    let target = ColMut::from_slice_mut(&mut result).as_mat_mut();
    add_product(target, 1.0, matrix, as_column(vector));
    result
}

/// The factor `L` of a positive definite matrix `LLᵀ`.
pub struct Cholesky {
    lower: Mat<f64>,
}

impl Cholesky {
    /// Factors the matrix whose lower triangle is given, if every pivot comes out positive.
    pub fn new(mut lower: Mat<f64>) -> Option<Self> {
        let side = lower.nrows();
        let par = threads(side, side, side / 3);
        let mut params = Spec::<LltParams, f64>::default();
        params.recursion_threshold = UNBLOCKED_SIDE;
        let mut buffer = MemBuffer::new(cholesky_in_place_scratch(side, par, params));
        let stack = MemStack::new(&mut buffer);
        cholesky_in_place(lower.as_mut(), Default::default(), par, stack, params).ok()?;
        (0..side).for_each(|j| lower.col_as_slice_mut(j)[..j].fill(0.0));
        let usable = |j| lower[(j, j)] > 0.0 && lower[(j, j)].is_finite();
        (0..side).all(usable).then_some(Self { lower })
    }

    /// Like [`Self::new`], but each pivot has to keep a share `least` of its diagonal entry.
    pub fn decisive(matrix: &Mat<f64>, least: f64) -> Option<Self> {
        let factor = Self::new(matrix.clone())?;
        let kept = |j| factor.lower[(j, j)].powi(2) > least * matrix[(j, j)];
        (0..matrix.nrows()).all(kept).then_some(factor)
    }

    pub fn lower(&self) -> MatRef<'_, f64> {
        self.lower.as_ref()
    }

    /// Replaces `columns` by `L⁻¹ · columns`.
    pub fn forward(&self, columns: MatMut<'_, f64>) {
        let par = threads(self.lower.nrows(), self.lower.nrows(), columns.ncols());
        solve_lower_triangular_in_place(self.lower(), columns, par);
    }

    /// Replaces `columns` by `L⁻ᵀ · columns`.
    pub fn backward(&self, columns: MatMut<'_, f64>) {
        let par = threads(self.lower.nrows(), self.lower.nrows(), columns.ncols());
        solve_upper_triangular_in_place(self.lower.transpose(), columns, par);
    }

    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut solution = right.to_vec();
        self.forward(ColMut::from_slice_mut(&mut solution).as_mat_mut());
        self.backward(ColMut::from_slice_mut(&mut solution).as_mat_mut());
        solution
    }

    /// The inverse of the factored matrix.
    pub fn inverse(&self) -> Mat<f64> {
        let side = self.lower.nrows();
        let (mut half, mut inverse) = (Mat::zeros(side, side), Mat::zeros(side, side));
        let par = threads(side, side, side / 3);
        invert_lower_triangular(half.as_mut(), self.lower(), par);
        let (lower, upper) = (BlockStructure::TriangularLower, BlockStructure::TriangularUpper);
        let (target, left) = (inverse.as_mut(), half.transpose());
        triangular::matmul(
            target,
            lower,
            Accum::Replace,
            left,
            upper,
            half.as_ref(),
            lower,
            1.0,
            par,
        );
        mirrored(inverse)
    }

    /// `L⁻ᵀ`, the basis in which the factored matrix is the identity.
    pub fn whitening(&self) -> Mat<f64> {
        let mut basis = Mat::identity(self.lower.nrows(), self.lower.nrows());
        self.backward(basis.as_mut());
        basis
    }
}

/// The eigenvalues of a symmetric matrix in increasing order, with their vectors as columns.
pub struct Eigen {
    pub values: Vec<f64>,
    pub vectors: Mat<f64>,
}

impl Eigen {
    pub fn new(symmetric: MatRef<'_, f64>) -> Option<Self> {
        let mut vectors = Mat::zeros(symmetric.nrows(), symmetric.nrows());
        let values = decompose(symmetric, Some(vectors.as_mut()))?;
        vectors.is_all_finite().then_some(Self { values, vectors })
    }

    pub fn vector(&self, index: usize) -> &[f64] {
        self.vectors.col_as_slice(index)
    }

    /// Vectors `p` whose squares `ppᵀ` add up to the matrix, less the eigenvalues under `share`
    /// times the largest. The longest comes first.
    pub fn factor(&self, share: f64) -> Vec<Vec<f64>> {
        let floor = share * super::largest(&self.values);
        let kept = (0..self.values.len()).rev().take_while(|&i| self.values[i] > floor);
        kept.map(|i| super::scaled(self.values[i].sqrt(), self.vector(i))).collect()
    }
}

/// The eigenvalues alone, in increasing order.
pub fn eigenvalues(symmetric: MatRef<'_, f64>) -> Option<Vec<f64>> {
    decompose(symmetric, None)
}

fn decompose(symmetric: MatRef<'_, f64>, vectors: Option<MatMut<'_, f64>>) -> Option<Vec<f64>> {
    let side = symmetric.nrows();
    let mut values = vec![0.0; side];
    if side == 0 || !symmetric.is_all_finite() {
        return (side == 0).then_some(values);
    }
    // faer's convergence tests assume entries of moderate size.
    let unit = super::power_of_two_near(symmetric.norm_max());
    let balanced = symmetric * faer::Scale(1.0 / unit);
    let par = threads(side, side, side / 3);
    let wanted = if vectors.is_some() { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
    let scratch = self_adjoint_evd_scratch::<f64>(side, wanted, par, Default::default());
    let diagonal = ColMut::from_slice_mut(&mut values).as_diagonal_mut();
    let mut buffer = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut buffer);
    self_adjoint_evd(balanced.as_ref(), diagonal, vectors, par, stack, Default::default()).ok()?;
    super::all_finite(&values).then(|| super::scaled(unit, &values))
}

/// An orthogonal matrix whose first `rank` columns span some given vectors.
pub struct Span {
    pub basis: Mat<f64>,
    pub rank: usize,
    /// Which of the vectors were found independent, in the order of the basis.
    pub independent: Vec<usize>,
}

impl Span {
    /// Directions in which the columns reach less than `tolerance` times the longest are left out.
    pub fn new(columns: MatRef<'_, f64>, tolerance: f64) -> Self {
        let side = columns.nrows();
        let scale = columns.norm_max();
        if !(scale > 0.0 && columns.is_all_finite()) {
            return Self { basis: Mat::identity(side, side), rank: 0, independent: Vec::new() };
        }
        let factors = columns.col_piv_qr();
        let rank = numerical_rank(factors.thin_R(), tolerance);
        let independent = factors.P().arrays().0[..rank].to_vec();
        // Factoring only the independent columns keeps reflections about noise out of the basis.
        let basis = select_columns(columns, &independent).qr().compute_Q();
        Self { basis, rank, independent }
    }

    pub fn inside(&self) -> MatRef<'_, f64> {
        self.basis.subcols(0, self.rank)
    }

    pub fn complement(&self) -> MatRef<'_, f64> {
        self.basis.subcols(self.rank, self.basis.ncols() - self.rank)
    }
}

/// The rank that the triangle of a column-pivoted QR factorisation reveals.
pub(super) fn numerical_rank(triangle: MatRef<'_, f64>, tolerance: f64) -> usize {
    let reaches = |&i: &usize| triangle[(i, i)].abs() > tolerance * triangle[(0, 0)].abs();
    (0..triangle.nrows().min(triangle.ncols())).take_while(reaches).count()
}

/// The nearest matrix with orthonormal rows or columns, whichever are fewer.
pub fn nearest_orthogonal(matrix: MatRef<'_, f64>) -> Option<Mat<f64>> {
    let factors = matrix.is_all_finite().then(|| matrix.thin_svd().ok())??;
    Some(product(factors.U(), factors.V().transpose()))
}
