//! Sparse linear equations, which may be dependent, by their Gram matrix.

use super::{Factored, SymmetricEntries, add_scaled, all_finite, norm};

/// The nonzero entries of a row, each with its column.
pub type SparseRow = Vec<(usize, f64)>;

/// What is added to the unit diagonal of the rows' Gram matrix, so that dependent rows factor. The
/// first that works is used.
const DAMPINGS: [f64; 3] = [1e-14, 1e-11, 1e-8];

/// Each pass removes what the damping and the rounding of the last one left.
const PASSES: usize = 4;

/// The most products that forming a Gram matrix may take. One dense column fills all of it.
const MOST_PRODUCTS: usize = 30_000_000;

/// The entries of each column that has any, with their rows, unless the Gram matrix is too large.
pub fn gram_columns<T: Copy>(rows: &[Vec<(usize, T)>]) -> Option<Vec<Vec<(usize, T)>>> {
    let listed = rows.iter().enumerate();
    let mut entries: Vec<_> =
        listed.flat_map(|(k, row)| row.iter().map(move |&(j, value)| (j, k, value))).collect();
    entries.sort_by_key(|entry| entry.0);
    let columns = || entries.chunk_by(|a, b| a.0 == b.0);
    let products: usize = columns().map(|column| column.len().pow(2)).sum();
    let by_row = |column: &[(usize, usize, T)]| column.iter().map(|e| (e.1, e.2)).collect();
    (products <= MOST_PRODUCTS).then(|| columns().map(by_row).collect())
}

/// Factors the sum of the vectors' squares, which has to have a unit diagonal.
fn factored_gram(side: usize, vectors: &[SparseRow]) -> Option<Factored> {
    let entries = vectors.iter().map(|vector| super::triangle_size(vector.len())).sum();
    DAMPINGS.into_iter().find_map(|damping| {
        let mut gram = SymmetricEntries::new(side, entries);
        (0..side).for_each(|k| gram.add(k, k, damping));
        for vector in vectors {
            for (at, &(j, a)) in vector.iter().enumerate() {
                vector[..=at].iter().for_each(|&(i, b)| gram.add(i, j, a * b));
            }
        }
        gram.factored()
    })
}

/// A minimiser of `‖rows · x − target‖`.
pub fn sparse_least_squares(
    rows: &[SparseRow],
    target: &[f64],
    columns: usize,
) -> Option<Vec<f64>> {
    (rows.iter().map(|row| row.len().pow(2)).sum::<usize>() <= MOST_PRODUCTS).then_some(())?;
    let mut lengths = vec![f64::MIN_POSITIVE; columns];
    rows.iter().flatten().for_each(|&(j, value)| lengths[j] = lengths[j].hypot(value));
    let to_unit_columns = |row: &SparseRow| row.iter().map(|&(j, a)| (j, a / lengths[j])).collect();
    let rows: Vec<SparseRow> = rows.iter().map(to_unit_columns).collect();
    let (factor, mut solution) = (factored_gram(columns, &rows)?, vec![0.0; columns]);
    for _ in 0..PASSES {
        let mut pull = vec![0.0; columns];
        for (row, target) in rows.iter().zip(target) {
            let miss = target - row.iter().map(|&(j, a)| a * solution[j]).sum::<f64>();
            row.iter().for_each(|&(j, a)| pull[j] += miss * a);
        }
        add_scaled(&mut solution, 1.0, &factor.solve(&pull));
    }
    solution.iter_mut().zip(lengths).for_each(|(entry, length)| *entry /= length);
    all_finite(&solution).then_some(solution)
}

/// The shortest `x` with `rows · x = target`, or about the nearest to that where there is none.
pub fn least_norm(rows: &[SparseRow], target: &[f64], columns: usize) -> Option<Vec<f64>> {
    let to_unit_length = |(row, target): (&SparseRow, &f64)| {
        let length = norm(row.iter().map(|entry| &entry.1));
        let unit = || row.iter().map(|&(j, value)| (j, value / length)).collect::<SparseRow>();
        length.is_normal().then(|| (unit(), target / length))
    };
    let (rows, target): (Vec<_>, Vec<_>) =
        rows.iter().zip(target).filter_map(to_unit_length).unzip();
    let factor = factored_gram(rows.len(), &gram_columns(&rows)?)?;

    let mut solution = vec![0.0; columns];
    for _ in 0..PASSES {
        let value = |row: &SparseRow| row.iter().map(|&(j, a)| a * solution[j]).sum::<f64>();
        let mut misses = target.clone();
        add_scaled(&mut misses, -1.0, &rows.iter().map(value).collect::<Vec<_>>());
        for (row, weight) in rows.iter().zip(factor.solve(&misses)) {
            row.iter().for_each(|&(j, a)| solution[j] += weight * a);
        }
    }
    all_finite(&solution).then_some(solution)
}
