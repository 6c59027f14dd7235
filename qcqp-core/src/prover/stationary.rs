//! Multipliers to full precision, at a point that is known.
//!
//! An interior-point method leaves its multipliers good to about 10⁻⁹, and the proof of a close fit needs
//! 10⁻¹² or better. Once the minimiser `x` is known, the accurate part is linear: `∇f(x) = Jᵀλ` over the
//! active constraints. With redundant constraints that leaves `λ` free along the null space of `Jᵀ`,
//! which changes neither the value nor the gradient of the Lagrangian at `x`, but only its Hessian.
//! [`make_definite`] uses that freedom, and needs no accuracy to do so.

use std::borrow::Cow;

use faer::Mat;

use super::hessian::make_definite;
use crate::linalg::{SparseRow, least_squares, relative_charge, sparse_least_squares};
use crate::problem::{Affine, Quadratic};
use crate::run::Budget;
use crate::tolerance;

/// The least-squares problem is solved densely, which is the surer way, up to this many multiplications.
const DENSE_WORK: usize = 20_000_000;

/// A multiplier that turns negative is dropped and the others make up for it, at most this often.
const MAX_DROPS: usize = 3;

/// A function that is nonnegative on the domain, or zero, with its multiplier.
pub struct ActiveRow<'a> {
    pub function: Cow<'a, Quadratic>,
    pub is_equality: bool,
    pub multiplier: f64,
}

/// Changes the multipliers of rows that vanish at `point` so that the Lagrangian `f − Σ λg` is stationary
/// there to rounding, and convex if any such multipliers make it so. The coordinates have to be scaled.
pub fn refine_multipliers(
    objective: &Quadratic,
    rows: &mut [ActiveRow<'_>],
    point: &[f64],
    budget: &Budget,
) -> Option<()> {
    cancel_gradient(&objective.tangent(point), rows, point)?;
    make_definite(objective, rows, point, budget);
    Some(())
}

/// Solves `Jᵀλ = target` by the least change. An inequality's multiplier moves in proportion to its
/// square root, so that a small one is slow to change its sign.
pub(super) fn cancel_gradient(
    target: &Affine,
    rows: &mut [ActiveRow<'_>],
    point: &[f64],
) -> Option<()> {
    let tangents: Vec<_> = rows.iter().map(|row| row.function.tangent(point)).collect();
    let freedom = |row: &ActiveRow<'_>| if row.is_equality { 1.0 } else { row.multiplier.sqrt() };
    for _ in 0..MAX_DROPS {
        let mut residual = target.gradient(point.len());
        let mut matrix = vec![SparseRow::new(); point.len()];
        for (k, (row, tangent)) in rows.iter().zip(&tangents).enumerate() {
            tangent.add_gradient(-row.multiplier, &mut residual);
            if tangent.gradient_norm() > tolerance::ACTIVE {
                for &(i, slope) in tangent.terms() {
                    matrix[i].push((k, freedom(row) * slope));
                }
            }
        }
        let changes = best_fit(&matrix, rows.len(), &residual)?;
        let mut has_dropped = false;
        for (row, change) in rows.iter_mut().zip(changes) {
            row.multiplier += freedom(row) * change;
            if row.multiplier < 0.0 && !row.is_equality {
                row.multiplier = 0.0;
                has_dropped = true;
            }
        }
        if !has_dropped {
            break;
        }
    }
    Some(())
}

/// A least-squares solution of `rows · x = target`.
fn best_fit(rows: &[SparseRow], cols: usize, target: &[f64]) -> Option<Vec<f64>> {
    if rows.len().saturating_mul(cols).saturating_mul(rows.len().min(cols)) > DENSE_WORK {
        return sparse_least_squares(rows, target, cols);
    }
    let mut matrix = Mat::zeros(rows.len(), cols);
    for (i, row) in rows.iter().enumerate() {
        row.iter().for_each(|&(k, value)| matrix[(i, k)] = value);
    }
    Some(least_squares(matrix.as_ref(), target))
}

/// About the most that rounding costs a bound whose proof sums these multiples of functions, on a domain
/// of unit size about `point`. The checker, which works in `dimension` variables, lowers each diagonal
/// entry of the Hessian by a share of its terms, and the bound pays for that across the domain.
pub fn rounding_cost<'a>(
    terms: impl IntoIterator<Item = (f64, &'a Quadratic)>,
    point: &[f64],
    dimension: usize,
) -> f64 {
    let size = |i: usize| point[i].abs().max(1.0);
    let sizes = terms.into_iter().map(|(weight, function)| weight.abs() * function.magnitude(size));
    relative_charge(dimension + 1) * sizes.sum::<f64>()
}
