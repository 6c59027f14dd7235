//! Numbers entering a model, and the checks that they pass on the way.

use nalgebra::{DMatrix, Dim, Matrix, RawStorage};

use super::algebra::{Value, positions};
use super::{Checked, Expr, ModelError, SCALAR, limits};

/// What errors call data that were given no name.
const UNNAMED: &str = "data";

/// Mirrored entries may differ by this fraction of their own scale, which allows for the rounding
/// in an inverse or a long product.
const LOCAL_ASYMMETRY: f64 = 1e-9;

/// They may also differ by this fraction of the largest entry: what cancellation leaves of a zero.
const GLOBAL_ASYMMETRY: f64 = 1e-13;

/// The side of the squares in which a matrix is compared with its transpose, to stay in cache.
const TILE: usize = 32;

impl Expr {
    /// A copy of `matrix`, checked for NaN and infinity. Errors call it `name`.
    ///
    /// Converting a matrix with `From`, as the operators do, is the same without the name. Either
    /// way, convert it once if it is used in a loop.
    pub fn param<R: Dim, C: Dim, S: RawStorage<f64, R, C>>(
        name: &str,
        matrix: &Matrix<f64, R, C, S>,
    ) -> Result<Self, ModelError> {
        finite(name, copy(matrix)?).map(dense)
    }

    /// Like [`param`](Self::param), for a matrix that has to be symmetric up to rounding.
    pub fn symmetric_param<R: Dim, C: Dim, S: RawStorage<f64, R, C>>(
        name: &str,
        matrix: &Matrix<f64, R, C, S>,
    ) -> Result<Self, ModelError> {
        symmetrised(name, finite(name, copy(matrix)?)?).map(dense)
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

fn copy<R: Dim, C: Dim, S: RawStorage<f64, R, C>>(
    matrix: &Matrix<f64, R, C, S>,
) -> Checked<DMatrix<f64>> {
    let (rows, cols) = matrix.shape();
    limits::dense((rows, cols))?;
    let mut entries = Vec::with_capacity(rows * cols);
    if rows > 0 {
        (0..cols).for_each(|col| entries.extend((0..rows).map(|row| matrix[(row, col)])));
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

/// The mean of the matrix and its transpose, if they differ only by rounding.
fn symmetrised(name: &str, mut matrix: DMatrix<f64>) -> Checked<DMatrix<f64>> {
    let (side, cols) = matrix.shape();
    if side != cols {
        let requirement = "a symmetric matrix has to be square";
        let error = ModelError::WrongShape { requirement, found: (side, cols) };
        return Err(error.within(format_args!("the parameter `{name}`")));
    }
    let entries = matrix.as_mut_slice();
    let mut largest = None;
    let tiles = side.div_ceil(TILE);
    for (tile_row, tile_col) in positions((tiles, tiles)).filter(|(row, col)| row <= col) {
        for col in tile_col * TILE..side.min((tile_col + 1) * TILE) {
            for row in tile_row * TILE..col.min((tile_row + 1) * TILE) {
                let (upper, lower) = (entries[row + col * side], entries[col + row * side]);
                if upper == lower {
                    continue;
                }
                let root = |k: usize| entries[k + k * side].abs().sqrt();
                let local = upper.abs().max(lower.abs()).max(root(row) * root(col));
                let global = *largest.get_or_insert_with(|| crate::linalg::largest(&*entries));
                if (upper - lower).abs() > (LOCAL_ASYMMETRY * local).max(GLOBAL_ASYMMETRY * global)
                {
                    let name = name.into();
                    return Err(ModelError::NotSymmetric { name, row, col, upper, lower });
                }
                let mean = upper.midpoint(lower);
                (entries[row + col * side], entries[col + row * side]) = (mean, mean);
            }
        }
    }
    Ok(matrix)
}
