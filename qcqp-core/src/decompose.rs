//! The matrix decompositions that the exact relaxations rest on.
//!
//! Each takes a positive semidefinite `X` and returns a matrix `P` with `PPᵀ = X`, or for
//! [`reduce_rank`] with `PPᵀ` in the same affine space, whose columns have a stated property.
//! Propositions are those of Sturm and Zhang, "On cones of nonnegative quadratic functions" (2001).
//! `G • X` is the trace of `GX`. Conditions hold to a relative 1e-9, and eigenvalues below 1e-13 of
//! the largest count as zero.
//!
//! ```
//! # use qcqp_core as qcqp;
//! use qcqp::decompose::zero_split;
//! use qcqp::nalgebra::{DMatrix, dmatrix};
//!
//! // The identity is the sum of the squares of two vectors on the cone x² = y².
//! let g = dmatrix![1.0, 0.0; 0.0, -1.0];
//! let p = zero_split(&DMatrix::identity(2, 2), &g)?;
//! assert!(p.column_iter().all(|v| (v.transpose() * &g * v)[0].abs() < 1e-12));
//! # Ok::<(), qcqp::Error>(())
//! ```

use faer::Mat;
use nalgebra::{DMatrix, DVector};

use crate::Error;
use crate::linalg::{Eigen, dot, largest, times};
use crate::recover;

const CONDITION: f64 = 1e-9;
const RANK: f64 = 1e-13;

/// An argument that does not meet a decomposition's conditions.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum DecomposeError {
    /// An argument has the wrong size.
    #[error("`{name}` is {}×{}, but has to be {}×{}", found.0, found.1, needed.0, needed.1)]
    Shape { name: &'static str, found: (usize, usize), needed: (usize, usize) },
    /// An argument holds NaN or an infinity.
    #[error("`{name}` has the entry {value}; every entry has to be finite")]
    NotFinite { name: &'static str, value: f64 },
    /// A matrix differs from its transpose by more than rounding.
    #[error("`{name}` is not symmetric: its entries [{row}, {col}] and [{col}, {row}] differ")]
    NotSymmetric { name: &'static str, row: usize, col: usize },
    /// A condition of the theorem fails.
    #[error("the decomposition needs {condition}, but that is missed by {by:e}")]
    Condition { condition: &'static str, by: f64 },
}

fn require(condition: &'static str, miss: f64, scale: f64) -> Result<(), DecomposeError> {
    match miss <= CONDITION * scale {
        true => Ok(()),
        false => Err(DecomposeError::Condition { condition, by: miss }),
    }
}

fn sized(
    name: &'static str,
    entries: &[f64],
    found: (usize, usize),
    needed: (usize, usize),
) -> Result<(), DecomposeError> {
    if found != needed {
        return Err(DecomposeError::Shape { name, found, needed });
    }
    entries
        .iter()
        .find(|value| !value.is_finite())
        .map_or(Ok(()), |&value| Err(DecomposeError::NotFinite { name, value }))
}

fn symmetric(
    name: &'static str,
    matrix: &DMatrix<f64>,
    side: usize,
) -> Result<Mat<f64>, DecomposeError> {
    sized(name, matrix.as_slice(), matrix.shape(), (side, side))?;
    let limit = CONDITION * largest(matrix.as_slice());
    let mut pairs = (0..side).flat_map(|col| (0..col).map(move |row| (row, col)));
    match pairs.find(|&(row, col)| (matrix[(row, col)] - matrix[(col, row)]).abs() > limit) {
        Some((row, col)) => Err(DecomposeError::NotSymmetric { name, row, col }),
        None => Ok(Mat::from_fn(side, side, |i, j| 0.5 * matrix[(i, j)] + 0.5 * matrix[(j, i)])),
    }
}

fn semidefinite(condition: &'static str, matrix: &Mat<f64>) -> Result<Eigen, DecomposeError> {
    let eigen = Eigen::new(matrix.as_ref())
        .ok_or(DecomposeError::Condition { condition, by: f64::INFINITY })?;
    require(condition, -eigen.values.first().copied().unwrap_or(0.0), largest(&eigen.values))?;
    Ok(eigen)
}

fn factor(x: &DMatrix<f64>) -> Result<Vec<Vec<f64>>, DecomposeError> {
    Ok(semidefinite("X ⪰ 0", &symmetric("x", x, x.nrows())?)?.factor(RANK))
}

fn assemble(side: usize, vectors: &[Vec<f64>]) -> DMatrix<f64> {
    DMatrix::from_fn(side, vectors.len(), |i, j| vectors[j][i])
}

/// Corollary 4: `rank(X)` columns `p`, each with `pᵀGp = G • X / rank(X)`.
pub fn equal_split(x: &DMatrix<f64>, g: &DMatrix<f64>) -> Result<DMatrix<f64>, Error> {
    let (mut vectors, form) = (factor(x)?, symmetric("g", g, x.nrows())?);
    recover::equalise(&mut vectors, &|a, b| dot(&times(form.as_ref(), a), b));
    Ok(assemble(x.nrows(), &vectors))
}

/// Proposition 3: where `G • X ≥ 0`, `rank(X)` columns `p`, each with `pᵀGp ≥ 0`.
pub fn nonnegative_split(x: &DMatrix<f64>, g: &DMatrix<f64>) -> Result<DMatrix<f64>, Error> {
    let columns = equal_split(x, g)?;
    require("G • X ≥ 0", -g.dot(x), g.norm() * x.norm())?;
    Ok(columns)
}

/// Proposition 4: where `G • X = 0`, `rank(X)` columns `p`, each with `pᵀGp = 0`.
pub fn zero_split(x: &DMatrix<f64>, g: &DMatrix<f64>) -> Result<DMatrix<f64>, Error> {
    let columns = equal_split(x, g)?;
    require("G • X = 0", g.dot(x).abs(), g.norm() * x.norm())?;
    Ok(columns)
}

/// Proposition 5: `rank(X)` columns or one more, each in `H(D)` and with `aᵀp ≥ 0`.
///
/// `M = [c, bᵀ; b, A]` is the matrix of a concave function `c + 2bᵀx + xᵀAx`, `D` is the set where
/// that is nonnegative, and `H(D)` is the closure of the vectors `t·(1, x)` with `t > 0` and `x` in
/// `D`. It needs `M • X ≥ 0`, and `Xa` in `H(D)`.
pub fn cap_split(
    x: &DMatrix<f64>,
    m: &DMatrix<f64>,
    a: &DVector<f64>,
) -> Result<DMatrix<f64>, Error> {
    let side = x.nrows().max(1);
    sized("x", x.as_slice(), x.shape(), (side, side))?;
    let (vectors, form) = (factor(x)?, symmetric("m", m, side)?);
    sized("a", a.as_slice(), a.shape(), (side, 1))?;
    semidefinite("a concave function", &-form.submatrix(1, 1, side - 1, side - 1))?;
    require("M • X ≥ 0", -m.dot(x), m.norm() * x.norm())?;

    // Both t and tc + 2bᵀx are nonnegative on H(D) (Lemma 4), so their sum tells up from down.
    let mut upright = m.column(0) * 2.0;
    upright[0] = m[(0, 0)] + m.norm();
    let (image, size) = (x * a, x.norm() * a.norm());
    require("Xa in H(D)", -image.dot(&(m * &image)), m.norm() * size * size)?;
    require("Xa in H(D)", -image.dot(&upright), m.norm() * size)?;
    let bilinear = |a: &[f64], b: &[f64]| dot(&times(form.as_ref(), a), b);
    Ok(assemble(side, &recover::split_in_cap(vectors, &bilinear, a.as_slice(), upright.as_slice())))
}

/// Pataki's rank reduction: `r` columns with `r(r + 1)/2 ≤ m`, and `Cᵢ • PPᵀ = Cᵢ • X` for each of
/// the `m` matrices.
///
/// Where `X` solves a semidefinite program with those constraints, so does `PPᵀ`. This is Algorithm
/// RED of Beck, "Quadratic matrix programming" (2007).
pub fn reduce_rank(x: &DMatrix<f64>, constraints: &[DMatrix<f64>]) -> Result<DMatrix<f64>, Error> {
    let vectors = factor(x)?;
    let kept: Result<Vec<_>, _> =
        constraints.iter().map(|c| symmetric("constraints", c, x.nrows())).collect();
    Ok(assemble(x.nrows(), &recover::reduce_rank(vectors, &kept?)))
}
