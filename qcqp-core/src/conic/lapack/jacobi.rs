//! Jacobi's methods on the stack, for small matrices. `None` leaves the matrix to faer.

use faer::MatRef;

use super::routines::Factors;

/// The largest side that is handled here.
pub const SMALL: usize = 8;

const MAX_SWEEPS: usize = 24;

/// Sizes whose fourth powers neither overflow nor underflow.
const SAFE: std::ops::Range<f64> = 1e-70..1e70;

type Columns = [[f64; SMALL]; SMALL];

/// The cosine and sine of the smaller rotation that diagonalises `[a, b; b, d]`.
fn rotation(a: f64, b: f64, d: f64) -> (f64, f64) {
    let gap = d - a;
    let tangent = 2.0 * b / (gap + (gap * gap + 4.0 * b * b).sqrt().copysign(gap));
    let cosine = (1.0 + tangent * tangent).sqrt().recip();
    (cosine, cosine * tangent)
}

fn rotate(columns: &mut Columns, p: usize, q: usize, (cosine, sine): (f64, f64)) {
    let (left, right) = (columns[p], columns[q]);
    columns[p] = std::array::from_fn(|i| cosine * left[i] - sine * right[i]);
    columns[q] = std::array::from_fn(|i| sine * left[i] + cosine * right[i]);
}

fn load(side: usize, entry: impl Fn(usize, usize) -> f64) -> Option<(Columns, f64)> {
    let (mut columns, mut size) = ([[0.0; SMALL]; SMALL], 0.0);
    for (j, column) in columns.get_mut(..side)?.iter_mut().enumerate() {
        for (i, value) in column[..side].iter_mut().enumerate() {
            *value = entry(i, j);
            size += value.abs();
        }
    }
    SAFE.contains(&size).then_some((columns, size))
}

/// Sweeps over the pairs of indices until `treat` changes none.
fn converge(side: usize, mut treat: impl FnMut(usize, usize) -> bool) -> Option<()> {
    let mut sweep = || {
        let mut changed = false;
        for q in 1..side {
            (0..q).for_each(|p| changed |= treat(p, q));
        }
        changed
    };
    (0..MAX_SWEEPS).any(|_| !sweep()).then_some(())
}

/// The eigenvalues of a symmetric matrix, increasing, in the first `side` places.
pub fn eigenvalues(side: usize, entry: impl Fn(usize, usize) -> f64) -> Option<[f64; SMALL]> {
    let (mut a, size) = load(side, entry)?;
    converge(side, |p, q| {
        // An entry moves the eigenvalues by its square over their gap, and never by more than itself.
        let (entry, allowed) = (a[p][q].abs(), 0.25 * f64::EPSILON * size);
        let matters = entry > allowed && entry * entry > allowed * (a[p][p] - a[q][q]).abs();
        if matters {
            let turn @ (cosine, sine) = rotation(a[p][p], a[p][q], a[q][q]);
            rotate(&mut a, p, q, turn);
            for column in &mut a[..side] {
                (column[p], column[q]) =
                    (cosine * column[p] - sine * column[q], sine * column[p] + cosine * column[q]);
            }
        }
        matters
    })?;
    let mut values: [f64; SMALL] = std::array::from_fn(|i| a[i][i]);
    values[..side].sort_unstable_by(f64::total_cmp);
    Some(values)
}

/// Hestenes's one-sided method, for a square matrix of full rank.
pub fn singular_values(a: MatRef<'_, f64>, out: &mut Factors<'_>) -> Option<()> {
    let side = a.nrows();
    let (mut left, _) = load(side, |i, j| a[(i, j)])?;
    let (mut right, _) = load(side, |i, j| f64::from(i == j))?;
    let dot = |a: &[f64; SMALL], b: &[f64; SMALL]| (0..side).map(|i| a[i] * b[i]).sum::<f64>();
    converge(side, |p, q| {
        let (a, b, d) = (dot(&left[p], &left[p]), dot(&left[p], &left[q]), dot(&left[q], &left[q]));
        let matters = b * b > 4.0 * f64::EPSILON * f64::EPSILON * a * d;
        if matters {
            let turn = rotation(a, b, d);
            rotate(&mut left, p, q, turn);
            rotate(&mut right, p, q, turn);
        }
        matters
    })?;
    let mut order: [_; SMALL] = std::array::from_fn(|j| (dot(&left[j], &left[j]).sqrt(), j));
    order[..side].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    for (at, &(value, j)) in order[..side].iter().enumerate() {
        SAFE.contains(&value).then_some(())?;
        out.values[(at, 0)] = value;
        for i in 0..side {
            if at < out.left.ncols() {
                out.left[(i, at)] = left[j][i] / value;
            }
            if at < out.right.ncols() {
                out.right[(i, at)] = right[j][i];
            }
        }
    }
    Some(())
}
