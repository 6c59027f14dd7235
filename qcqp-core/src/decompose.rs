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

use faer::MatRef;
use nalgebra::{DMatrix, DVector};

pub use crate::error::DecomposeError;
use crate::error::Error;
use crate::linalg::{self, Eigen, dot, largest, times};
use crate::recover;

const CONDITION: f64 = 1e-9;
const RANK: f64 = 1e-13;

fn require(condition: &'static str, miss: f64, scale: f64) -> Result<(), DecomposeError> {
    match miss <= CONDITION * scale {
        true => Ok(()),
        false => Err(DecomposeError::Condition { condition, by: miss / scale }),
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

/// The entries over the largest of them, so that no product overflows or underflows.
fn in_own_units(entries: &[f64]) -> impl Iterator<Item = f64> {
    let unit = largest(entries);
    entries.iter().map(move |entry| if unit > 0.0 { entry / unit } else { 0.0 })
}

/// A symmetric argument, in its own units.
fn symmetric(
    name: &'static str,
    matrix: &DMatrix<f64>,
    side: usize,
) -> Result<DMatrix<f64>, DecomposeError> {
    sized(name, matrix.as_slice(), matrix.shape(), (side, side))?;
    let matrix = DMatrix::from_iterator(side, side, in_own_units(matrix.as_slice()));
    let mut pairs = (0..side).flat_map(|col| (0..col).map(move |row| (row, col)));
    match pairs.find(|&(row, col)| (matrix[(row, col)] - matrix[(col, row)]).abs() > CONDITION) {
        Some((row, col)) => Err(DecomposeError::NotSymmetric { name, row, col }),
        None => Ok((&matrix + matrix.transpose()) * 0.5),
    }
}

fn view(matrix: &DMatrix<f64>) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

/// The eigenvalues of a matrix that is, or is part of, one in its own units.
fn semidefinite(condition: &'static str, matrix: MatRef<'_, f64>) -> Result<Eigen, DecomposeError> {
    if matrix.nrows() == 0 {
        return Ok(Eigen { values: Vec::new(), vectors: matrix.to_owned() });
    }
    let eigen =
        Eigen::new(matrix).ok_or(DecomposeError::Condition { condition, by: f64::INFINITY })?;
    let lowest = eigen.values.first().copied().unwrap_or(0.0);
    require(condition, -lowest, largest(&eigen.values).max(1.0))?;
    Ok(eigen)
}

/// The argument `X` in its own units, and vectors whose squares add up to that.
fn factor(x: &DMatrix<f64>) -> Result<(DMatrix<f64>, Vec<Vec<f64>>), DecomposeError> {
    let x = symmetric("x", x, x.nrows())?;
    let vectors = semidefinite("X ⪰ 0", view(&x))?.factor(RANK);
    Ok((x, vectors))
}

/// The vectors as columns, back in the units of the argument `x`.
fn assemble(x: &DMatrix<f64>, vectors: &[Vec<f64>]) -> DMatrix<f64> {
    let unit = largest(x.as_slice()).sqrt();
    DMatrix::from_fn(x.nrows(), vectors.len(), |i, j| unit * vectors[j][i])
}

/// Corollary 4, if `G • X` meets the condition, given as the amount by which it misses.
fn split(
    x: &DMatrix<f64>,
    g: &DMatrix<f64>,
    condition: &'static str,
    miss: fn(f64) -> f64,
) -> Result<DMatrix<f64>, Error> {
    let ((scaled, mut vectors), g) = (factor(x)?, symmetric("g", g, x.nrows())?);
    require(condition, miss(g.dot(&scaled)), g.norm() * scaled.norm())?;
    recover::equalise(&mut vectors, &|a, b| dot(&times(view(&g), a), b));
    Ok(assemble(x, &vectors))
}

/// Corollary 4: `rank(X)` columns `p`, each with `pᵀGp = G • X / rank(X)`.
pub fn equal_split(x: &DMatrix<f64>, g: &DMatrix<f64>) -> Result<DMatrix<f64>, Error> {
    split(x, g, "nothing of G • X", |_| 0.0)
}

/// Proposition 3: where `G • X ≥ 0`, `rank(X)` columns `p`, each with `pᵀGp ≥ 0`.
pub fn nonnegative_split(x: &DMatrix<f64>, g: &DMatrix<f64>) -> Result<DMatrix<f64>, Error> {
    split(x, g, "G • X ≥ 0", |product| -product)
}

/// Proposition 4: where `G • X = 0`, `rank(X)` columns `p`, each with `pᵀGp = 0`.
pub fn zero_split(x: &DMatrix<f64>, g: &DMatrix<f64>) -> Result<DMatrix<f64>, Error> {
    split(x, g, "G • X = 0", f64::abs)
}

/// Proposition 5: `rank(X)` columns or one more, each in `H(D)` and with `aᵀp ≥ 0`.
///
/// `M = [c, bᵀ; b, A]` is the matrix of a concave function `c + 2bᵀx + xᵀAx`, and `D` is the set
/// where that is nonnegative. `H(D)` holds the vectors `p = (t, x)` with `t ≥ 0`, `pᵀMp ≥ 0` and
/// `tc + 2bᵀx ≥ 0`. Unless `D` is empty, that is the closure of the vectors `t·(1, x)` with `t > 0`
/// and `x` in `D` (Lemma 4). It needs `M • X ≥ 0`, and `Xa` in `H(D)`.
///
/// Where `Xa` is nearly zero, or `X` is nearly of lower rank or in a flat face of `H(D)`, an error
/// of `ε` in these conditions can leave a column about `√ε` outside.
pub fn cap_split(
    x: &DMatrix<f64>,
    m: &DMatrix<f64>,
    a: &DVector<f64>,
) -> Result<DMatrix<f64>, Error> {
    let side = x.nrows().max(1);
    sized("x", x.as_slice(), x.shape(), (side, side))?;
    let ((scaled, vectors), m) = (factor(x)?, symmetric("m", m, side)?);
    sized("a", a.as_slice(), a.shape(), (side, 1))?;
    let a = DVector::from_iterator(side, in_own_units(a.as_slice()));
    semidefinite("a concave function", view(&-&m).submatrix(1, 1, side - 1, side - 1))?;
    require("M • X ≥ 0", -m.dot(&scaled), m.norm() * scaled.norm())?;

    // Both t and tc + 2bᵀx are nonnegative on H(D), so a positive sum of them tells up from down.
    let mut upright = m.column(0) * 2.0;
    upright[0] = m[(0, 0)] + 2.0;
    let (image, size) = (&scaled * &a, scaled.norm() * a.norm());
    let reach = image.norm() + CONDITION * size;
    require("Xa in H(D)", -image.dot(&(&m * &image)), m.norm() * size * reach)?;
    require("Xa in H(D)", -image.dot(&upright), upright.norm() * size)?;
    let form = |a: &[f64], b: &[f64]| dot(&times(view(&m), a), b);
    Ok(assemble(x, &recover::split_in_cap(vectors, &form, a.as_slice(), upright.as_slice())))
}

/// Pataki's rank reduction: `r` columns with `r(r + 1)/2 ≤ m`, and `Cᵢ • PPᵀ = Cᵢ • X` for each of
/// the `m` matrices.
///
/// Where `X` solves a semidefinite program with those constraints, so does `PPᵀ`. This is Algorithm
/// RED of Beck, "Quadratic matrix programming" (2007).
pub fn reduce_rank(x: &DMatrix<f64>, constraints: &[DMatrix<f64>]) -> Result<DMatrix<f64>, Error> {
    let (_, vectors) = factor(x)?;
    let own = |c| symmetric("constraints", c, x.nrows()).map(|c| view(&c).to_owned());
    let kept: Result<Vec<_>, _> = constraints.iter().map(own).collect();
    Ok(assemble(x, &linalg::reduce_rank(vectors, &kept?)))
}
