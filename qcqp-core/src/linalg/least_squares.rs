//! Least squares, with and without signs on the unknowns.

use faer::linalg::solvers::SolveLstsq;
use faer::{Mat, MatRef};

use super::dense::numerical_rank;
use super::{Span, as_column, largest, moved, norm, product, select_columns, times};
use crate::tolerance;

/// A minimiser of `‖matrix · x − target‖`. Dependent columns get zero.
pub fn least_squares(matrix: MatRef<'_, f64>, target: &[f64]) -> Vec<f64> {
    let mut solution = vec![0.0; matrix.ncols()];
    if matrix.norm_max() > 0.0 && matrix.is_all_finite() {
        let factors = matrix.col_piv_qr();
        let rank = numerical_rank(factors.thin_R(), tolerance::RANK);
        let independent = &factors.P().arrays().0[..rank];
        let found = match rank == matrix.ncols() {
            true => return factors.solve_lstsq(as_column(target)).col_as_slice(0).to_vec(),
            false => select_columns(matrix, independent).qr().solve_lstsq(as_column(target)),
        };
        independent.iter().enumerate().for_each(|(at, &j)| solution[j] = found[(at, 0)]);
    }
    solution
}

/// The values that an unknown may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Free,
    NonNegative,
}

/// Least squares under signs, by Lawson and Hanson's active-set method, with the residual's norm.
///
/// The columns should be of about unit length. Before each step it asks whether it `may_go_on`, given the
/// operations done so far, and if not it returns what it has.
pub fn signed_least_squares(
    matrix: MatRef<'_, f64>,
    target: &[f64],
    signs: &[Sign],
    may_go_on: impl Fn(f64) -> bool,
) -> (Vec<f64>, f64) {
    let count = signs.len();
    let residual = |x: &[f64]| moved(target, -1.0, &times(matrix, x));
    let breaks_sign = |x: &[f64], j: usize| signs[j] == Sign::NonNegative && x[j] < 0.0;
    let solve_on = |used: &[usize]| {
        let mut x = vec![0.0; count];
        let found = least_squares(select_columns(matrix, used).as_ref(), target);
        used.iter().zip(found).for_each(|(&j, value)| x[j] = value);
        x
    };

    // The usual case: no sign is in the way.
    let mut x = least_squares(matrix, target);
    if (0..count).any(|j| breaks_sign(&x, j)) {
        let mut used: Vec<_> = (0..count).filter(|&j| signs[j] == Sign::Free).collect();
        let mut useless = Vec::new();
        x = solve_on(&used);
        let mut operations = 0.0;
        for _ in 0..3 * count {
            operations += 4.0 * matrix.nrows() as f64 * (used.len() as f64).powi(2);
            if !may_go_on(operations) {
                break;
            }
            let pull = times(matrix.transpose(), &residual(&x));
            let candidates = (0..count).filter(|j| !used.contains(j) && !useless.contains(j));
            let best = candidates.max_by(|&a, &b| pull[a].total_cmp(&pull[b]));
            let Some(entering) = best.filter(|&j| pull[j] > f64::EPSILON * largest(target)) else {
                break;
            };
            used.push(entering);
            // Each pass but the last takes one unknown out of use.
            for _ in 0..used.len() {
                let trial = solve_on(&used);
                let blocking = used.iter().filter(|&&j| breaks_sign(&trial, j));
                let steps = blocking.map(|&j| (x[j] / (x[j] - trial[j]), j));
                let Some((step, leaving)) = steps.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                    x = trial;
                    break;
                };
                x = moved(&x, step, &moved(&trial, -1.0, &x));
                x[leaving] = 0.0;
                used.retain(|&j| j != leaving);
            }
            if x[entering] > 0.0 {
                useless.clear();
            } else {
                used.retain(|&j| j != entering);
                useless.push(entering);
            }
        }
    }
    let miss = norm(&residual(&x));
    (x, miss)
}

/// The shortest `x` with `normalsᵀx ≥ target`, and with equality where a multiplier's sign is free.
///
/// This is Lawson and Hanson's least-distance problem. Its dual, `min ‖[normals; targetᵀ]u − eₙ‖` under the
/// signs, tells which constraints are active. `x` is then solved for by QR, and so is accurate where the
/// normals are nearly dependent. They should be of about unit length.
pub fn least_distance(
    normals: MatRef<'_, f64>,
    target: &[f64],
    signs: &[Sign],
    may_go_on: impl Fn(f64) -> bool,
) -> Vec<f64> {
    let side = normals.nrows();
    let size = largest(target).max(f64::MIN_POSITIVE);
    let entry = |i: usize, k: usize| if i < side { normals[(i, k)] } else { target[k] / size };
    let dual = Mat::from_fn(side + 1, signs.len(), entry);
    let last_axis: Vec<_> = (0..=side).map(|i| f64::from(i == side)).collect();
    let (multipliers, _) = signed_least_squares(dual.as_ref(), &last_axis, signs, may_go_on);

    let is_active = |&k: &usize| signs[k] == Sign::Free || multipliers[k] > 0.0;
    let active: Vec<_> = (0..signs.len()).filter(is_active).collect();
    let normals = select_columns(normals, &active);
    let span = Span::new(normals.as_ref(), tolerance::NOISE);
    if span.rank == 0 {
        return vec![0.0; side];
    }
    let target: Vec<_> = active.iter().map(|&k| target[k]).collect();
    let within_span =
        product(normals.transpose(), span.inside()).qr().solve_lstsq(as_column(&target));
    times(span.inside(), within_span.col_as_slice(0))
}
