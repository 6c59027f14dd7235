//! The routines behind the Fortran symbols, in safe code.
//!
//! A reduced lift calls them thousands of times on blocks of side three to five, where faer's setup
//! would cost more than the arithmetic. So small matrices get plain loops.

use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::ReborrowMut;
use faer::{Mat, MatMut, MatRef, Par};

use super::jacobi::{self, SMALL};
use crate::linalg::{self, Eigen};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Triangle {
    Lower,
    Upper,
}

impl Triangle {
    pub fn named(letter: u8) -> Option<Self> {
        [(b'L', Self::Lower), (b'U', Self::Upper)]
            .into_iter()
            .find(|known| known.0 == letter)
            .map(|known| known.1)
    }

    /// The view in which this triangle is the lower one.
    pub fn as_lower(self, matrix: MatMut<'_, f64>) -> MatMut<'_, f64> {
        if self == Self::Lower { matrix } else { matrix.transpose_mut() }
    }
}

/// As in the reference, a zero factor erases whatever it multiplies, NaN included.
fn weighted(factor: f64, value: f64) -> f64 {
    if factor == 0.0 { 0.0 } else { factor * value }
}

/// `c = beta · c + alpha · a · b`.
pub fn multiply(
    mut c: MatMut<'_, f64>,
    beta: f64,
    alpha: f64,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
) {
    // Clarabel's blocks are square, and a fixed side lets the compiler unroll everything.
    let square = (c.nrows() == c.ncols() && c.nrows() == a.ncols()).then_some(c.nrows());
    match square {
        Some(2) => return multiply_square::<2>(c, beta, alpha, a, b),
        Some(3) => return multiply_square::<3>(c, beta, alpha, a, b),
        Some(4) => return multiply_square::<4>(c, beta, alpha, a, b),
        Some(5) => return multiply_square::<5>(c, beta, alpha, a, b),
        _ => faer::zip!(c.rb_mut()).for_each(|faer::unzip!(entry)| *entry = weighted(beta, *entry)),
    }
    if alpha != 0.0 {
        linalg::add_product(c, alpha, a, b);
    }
}

fn multiply_square<const SIDE: usize>(
    mut c: MatMut<'_, f64>,
    beta: f64,
    alpha: f64,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
) {
    let [a, b] = [a, b].map(|matrix| {
        std::array::from_fn::<[f64; SIDE], SIDE, _>(|j| std::array::from_fn(|i| matrix[(i, j)]))
    });
    for (j, weights) in b.iter().enumerate() {
        let column = a
            .iter()
            .zip(weights)
            .fold([0.0; SIDE], |sum, (a, weight)| std::array::from_fn(|i| sum[i] + weight * a[i]));
        (0..SIDE).for_each(|i| c[(i, j)] = weighted(beta, c[(i, j)]) + weighted(alpha, column[i]));
    }
}

/// The lower triangle of `c = beta · c + alpha · (a · bᵀ + b · aᵀ)`.
pub fn symmetric_update(
    mut c: MatMut<'_, f64>,
    beta: f64,
    alpha: f64,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
) {
    let whole = (c.nrows() > SMALL).then(|| linalg::product(a, b.transpose()));
    for j in 0..c.nrows() {
        for i in j..c.nrows() {
            let both = match &whole {
                Some(whole) => whole[(i, j)] + whole[(j, i)],
                None => (0..a.ncols()).map(|k| a[(i, k)] * b[(j, k)] + b[(i, k)] * a[(j, k)]).sum(),
            };
            c[(i, j)] = weighted(beta, c[(i, j)]) + weighted(alpha, both);
        }
    }
}

/// Factors the lower triangle in place, or gives the first pivot that is not positive.
pub fn cholesky(mut a: MatMut<'_, f64>) -> Result<(), usize> {
    for j in 0..a.nrows() {
        for i in j..a.nrows() {
            let left = a[(i, j)] - (0..j).map(|k| a[(i, k)] * a[(j, k)]).sum::<f64>();
            if i == j && (left <= 0.0 || left.is_nan()) {
                return Err(j);
            }
            a[(i, j)] = if i == j { left.sqrt() } else { left / a[(j, j)] };
        }
    }
    Ok(())
}

pub fn cholesky_solve(lower: MatRef<'_, f64>, mut right: MatMut<'_, f64>) {
    solve_lower_triangular_in_place(lower, right.rb_mut(), Par::Seq);
    solve_upper_triangular_in_place(lower.transpose(), right, Par::Seq);
}

/// The eigenvalues of the matrix with this lower triangle, and its vectors unless `vectors` is empty.
pub fn eigen(
    lower: MatRef<'_, f64>,
    mut values: MatMut<'_, f64>,
    mut vectors: MatMut<'_, f64>,
) -> Option<()> {
    let side = lower.nrows();
    let entry = |i: usize, j: usize| lower[(i.max(j), i.min(j))];
    let mut store = |found: &[f64]| values.copy_from(linalg::as_column(&found[..side]));
    if vectors.ncols() > 0 {
        let found = Eigen::new(Mat::from_fn(side, side, entry).as_ref())?;
        store(&found.values);
        vectors.copy_from(&found.vectors);
    } else if let Some(found) = jacobi::eigenvalues(side, entry) {
        store(&found);
    } else {
        store(&linalg::eigenvalues(Mat::from_fn(side, side, entry).as_ref())?);
    }
    Some(())
}

/// Where `a = left · diag(values) · rightᵀ` goes. Each factor takes as many columns as it has.
pub struct Factors<'a> {
    pub left: MatMut<'a, f64>,
    pub values: MatMut<'a, f64>,
    pub right: MatMut<'a, f64>,
}

pub fn singular_values(a: MatRef<'_, f64>, mut out: Factors<'_>) -> Option<()> {
    if a.nrows() == a.ncols() && jacobi::singular_values(a, &mut out).is_some() {
        return Some(());
    }
    let found = a.is_all_finite().then(|| a.svd().ok())??;
    out.values.copy_from(found.S().column_vector().as_mat());
    out.left.copy_from(found.U().subcols(0, out.left.ncols()));
    out.right.copy_from(found.V().subcols(0, out.right.ncols()));
    Some(())
}
