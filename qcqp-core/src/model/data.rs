//! Numbers entering a model, and the checks that they pass on the way.

use nalgebra::{Complex, DMatrix, Dim, Matrix, RawStorage, Scalar};
use nalgebra_sparse::CscMatrix;

use super::algebra::{Sparse, Value};
use super::symmetry::{made_hermitian, sparse_symmetrised, symmetrised};
use super::{Checked, Expr, ModelError, SCALAR, limits};

/// What errors call data that were given no name.
const UNNAMED: &str = "data";

impl Expr {
    /// A copy of `matrix`, checked for NaN and infinity. Errors call it `name`.
    ///
    /// Converting a matrix with `From`, as the operators do, is the same without the name. Either
    /// way, convert it once if it is used in a loop.
    pub fn param<R: Dim, C: Dim, S: RawStorage<f64, R, C>>(
        name: &str,
        matrix: &Matrix<f64, R, C, S>,
    ) -> Result<Self, ModelError> {
        finite(name, copy(matrix, |entry| entry)?).map(dense)
    }

    /// Like [`param`](Self::param), for a matrix that has to be symmetric up to rounding.
    pub fn symmetric_param<R: Dim, C: Dim, S: RawStorage<f64, R, C>>(
        name: &str,
        matrix: &Matrix<f64, R, C, S>,
    ) -> Result<Self, ModelError> {
        symmetrised(name, finite(name, copy(matrix, |entry| entry)?)?).map(dense)
    }

    /// Like [`param`](Self::param), for a complex matrix.
    pub fn complex_param<R: Dim, C: Dim, S: RawStorage<Complex<f64>, R, C>>(
        name: &str,
        matrix: &Matrix<Complex<f64>, R, C, S>,
    ) -> Result<Self, ModelError> {
        finite_parts(name, matrix).map(complex)
    }

    /// The same, for one that has to be Hermitian up to rounding.
    pub fn hermitian_param<R: Dim, C: Dim, S: RawStorage<Complex<f64>, R, C>>(
        name: &str,
        matrix: &Matrix<Complex<f64>, R, C, S>,
    ) -> Result<Self, ModelError> {
        made_hermitian(name, finite_parts(name, matrix)?).map(complex)
    }

    /// Like [`param`](Self::param), for a sparse matrix. It is made dense only by adding a dense one.
    pub fn sparse_param(name: &str, matrix: &CscMatrix<f64>) -> Result<Self, ModelError> {
        finite_entries(name, matrix).map(sparse)
    }

    /// The same, for one that has to be symmetric up to rounding.
    pub fn sparse_symmetric_param(name: &str, matrix: &CscMatrix<f64>) -> Result<Self, ModelError> {
        sparse_symmetrised(name, finite_entries(name, matrix)?).map(sparse)
    }

    pub(super) fn complex_number(name: &str, value: Complex<f64>) -> Checked<Self> {
        Self::complex_param(name, &nalgebra::Matrix1::new(value))
    }

    pub(super) fn number(name: &str, value: f64) -> Checked<Self> {
        if value.is_finite() {
            return Ok(Self::constant(Ok(value.into())));
        }
        Err(ModelError::NotFinite { name: name.into(), shape: SCALAR, row: 0, col: 0, value })
    }

    pub(super) fn or_error(result: Checked<Self>) -> Self {
        result.unwrap_or_else(|error| Self::constant(Err(error)))
    }
}

impl From<Complex<f64>> for Expr {
    fn from(value: Complex<f64>) -> Self {
        Self::or_error(Self::complex_number(UNNAMED, value))
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        Self::or_error(Self::number(UNNAMED, value))
    }
}

impl<R: Dim, C: Dim, S: RawStorage<f64, R, C>> From<&Matrix<f64, R, C, S>> for Expr {
    fn from(matrix: &Matrix<f64, R, C, S>) -> Self {
        Self::or_error(Self::param(UNNAMED, matrix))
    }
}

impl<R: Dim, C: Dim, S: RawStorage<f64, R, C>> From<Matrix<f64, R, C, S>> for Expr {
    fn from(matrix: Matrix<f64, R, C, S>) -> Self {
        Self::from(&matrix)
    }
}

fn dense(matrix: DMatrix<f64>) -> Expr {
    Expr::constant(Ok(Value::Constant(matrix.into())))
}

fn complex([re, im]: [DMatrix<f64>; 2]) -> Expr {
    Expr::complex(dense(re), dense(im))
}

fn sparse(matrix: Sparse) -> Expr {
    Expr::constant(Ok(Value::Sparse(matrix)))
}

fn finite_parts<R: Dim, C: Dim, S: RawStorage<Complex<f64>, R, C>>(
    name: &str,
    matrix: &Matrix<Complex<f64>, R, C, S>,
) -> Checked<[DMatrix<f64>; 2]> {
    let real = finite(&format!("re({name})"), copy(matrix, |entry| entry.re)?)?;
    Ok([real, finite(&format!("im({name})"), copy(matrix, |entry| entry.im)?)?])
}

fn finite_entries(name: &str, matrix: &CscMatrix<f64>) -> Checked<Sparse> {
    let shape = (matrix.nrows(), matrix.ncols());
    limits::coefficients(matrix.nnz())?;
    let entry = |(row, col, &value): (usize, usize, &f64)| match value.is_finite() {
        true => Ok(((row, col), value)),
        false => Err(ModelError::NotFinite { name: name.into(), shape, row, col, value }),
    };
    Ok(Sparse::new(shape, matrix.triplet_iter().map(entry).collect::<Checked<_>>()?))
}

fn copy<T: Scalar + Copy, R: Dim, C: Dim, S: RawStorage<T, R, C>>(
    matrix: &Matrix<T, R, C, S>,
    part: impl Fn(T) -> f64,
) -> Checked<DMatrix<f64>> {
    let (rows, cols) = matrix.shape();
    limits::dense((rows, cols))?;
    let mut entries = Vec::with_capacity(rows * cols);
    if rows > 0 {
        (0..cols).for_each(|col| entries.extend((0..rows).map(|row| part(matrix[(row, col)]))));
    }
    Ok(DMatrix::from_vec(rows, cols, entries))
}

fn finite(name: &str, matrix: DMatrix<f64>) -> Checked<DMatrix<f64>> {
    let suspect = Some(matrix.as_slice()).filter(|values| !crate::linalg::all_finite(values));
    let Some(index) = suspect.and_then(|values| values.iter().position(|v| !v.is_finite())) else {
        return Ok(matrix);
    };
    let (shape, value) = (matrix.shape(), matrix[index]);
    let (row, col) = (index % shape.0, index / shape.0);
    Err(ModelError::NotFinite { name: name.into(), shape, row, col, value })
}
