//! Data that were declared symmetric or Hermitian, and are so only up to rounding.

use nalgebra::{Complex, DMatrix};

use super::algebra::{Sparse, positions};
use super::{Checked, ModelError, Shape};
use crate::linalg::largest;

/// Mirrored entries may differ by this fraction of their own scale, which allows for the rounding
/// in an inverse or a long product.
const LOCAL_ASYMMETRY: f64 = 1e-9;

/// They may also differ by this fraction of the largest entry: what cancellation leaves of a zero.
const GLOBAL_ASYMMETRY: f64 = 1e-13;

/// The side of the squares in which a matrix is compared with its transpose, to stay in cache.
const TILE: usize = 32;

fn is_rounding(difference: f64, local: f64, global: f64) -> bool {
    difference <= (LOCAL_ASYMMETRY * local).max(GLOBAL_ASYMMETRY * global)
}

fn side_of(name: &str, found: Shape) -> Checked<usize> {
    let error =
        ModelError::WrongShape { requirement: "a symmetric matrix has to be square", found };
    if found.0 == found.1 {
        Ok(found.0)
    } else {
        Err(error.within(format_args!("the parameter `{name}`")))
    }
}

/// The mean of the matrix and its transpose, if they differ only by rounding.
pub(super) fn symmetrised(name: &str, mut matrix: DMatrix<f64>) -> Checked<DMatrix<f64>> {
    let side = side_of(name, matrix.shape())?;
    let entries = matrix.as_mut_slice();
    let mut global = None;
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
                let global = *global.get_or_insert_with(|| largest(&*entries));
                if !is_rounding((upper - lower).abs(), local, global) {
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

/// The same for a sparse matrix.
pub(super) fn sparse_symmetrised(name: &str, matrix: Sparse) -> Checked<Sparse> {
    side_of(name, matrix.shape())?;
    let global = matrix.entries().map(|entry| entry.1.abs()).fold(0.0, f64::max);
    for (row, col) in matrix.entries().map(|((i, j), _)| (i.min(j), i.max(j))) {
        let (upper, lower) = (matrix.get((row, col)), matrix.get((col, row)));
        let root = |k: usize| matrix.get((k, k)).abs().sqrt();
        let local = || upper.abs().max(lower.abs()).max(root(row) * root(col));
        if upper != lower && !is_rounding((upper - lower).abs(), local(), global) {
            return Err(ModelError::NotSymmetric { name: name.into(), row, col, upper, lower });
        }
    }
    let half = matrix.scaled(0.5);
    Ok(half.plus(&half.transposed()))
}

/// The real and imaginary parts of the mean of a matrix and its adjoint.
pub(super) fn made_hermitian(
    name: &str,
    [mut re, mut im]: [DMatrix<f64>; 2],
) -> Checked<[DMatrix<f64>; 2]> {
    let side = side_of(name, re.shape())?;
    let global = largest(re.iter().chain(&im));
    for (row, col) in positions((side, side)).filter(|(row, col)| row <= col) {
        let [upper, lower] = [(row, col), (col, row)].map(|at| Complex::new(re[at], im[at]));
        let (modulus, root) =
            (|z: Complex<f64>| z.re.hypot(z.im), |k: usize| re[(k, k)].abs().sqrt());
        let local = modulus(upper).max(modulus(lower)).max(root(row) * root(col));
        if !is_rounding(modulus(upper - lower.conj()), local, global) {
            return Err(ModelError::NotHermitian { name: name.into(), row, col, upper, lower });
        }
        let (real, imaginary) = (upper.re.midpoint(lower.re), upper.im.midpoint(-lower.im));
        (re[(row, col)], re[(col, row)]) = (real, real);
        (im[(row, col)], im[(col, row)]) = (imaginary, -imaginary);
    }
    Ok([re, im])
}
