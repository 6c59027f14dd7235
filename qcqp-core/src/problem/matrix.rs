//! Symmetric matrices of quadratic functions.

use faer::Mat;
use serde::{Deserialize, Serialize};

use super::Quadratic;

/// The most rows that a matrix constraint may have. Testing a point takes its eigenvalues.
pub const MAX_SIDE: usize = 2000;

/// A symmetric matrix whose entries are quadratic functions, stored sparsely.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored")]
pub struct QuadraticMatrix {
    side: usize,
    entries: Vec<((usize, usize), Quadratic)>,
}

/// What a file holds: the entries may come in any order.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    side: usize,
    entries: Vec<((usize, usize), Quadratic)>,
}

impl From<Stored> for QuadraticMatrix {
    fn from(stored: Stored) -> Self {
        Self::new(stored.side, stored.entries)
    }
}

impl QuadraticMatrix {
    /// Each `((row, col), function)` gives that entry and its mirror image. The rest are zero.
    ///
    /// A problem refuses a matrix that is given one entry twice.
    pub fn new(
        side: usize,
        entries: impl IntoIterator<Item = ((usize, usize), Quadratic)>,
    ) -> Self {
        let upper = |((i, j), entry): ((usize, usize), _)| ((i.min(j), i.max(j)), entry);
        let mut entries: Vec<_> = entries.into_iter().map(upper).collect();
        entries.sort_by_key(|&((i, j), _)| (j, i));
        Self { side, entries }
    }

    /// The arrow matrix that is positive semidefinite exactly where `‖rows‖ <= height`.
    pub fn arrow(rows: Vec<Quadratic>, height: &Quadratic) -> Self {
        let side = rows.len() + 1;
        let border = rows.into_iter().enumerate().map(|(k, row)| ((0, k + 1), row));
        Self::new(side, border.chain((0..side).map(|k| ((k, k), height.clone()))))
    }

    /// The number of rows, and of columns.
    pub fn side(&self) -> usize {
        self.side
    }

    /// The given entries of the upper triangle, by columns.
    pub fn entries(&self) -> &[((usize, usize), Quadratic)] {
        &self.entries
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = &Quadratic> + Clone {
        self.entries.iter().map(|entry| &entry.1)
    }

    pub(crate) fn is_affine(&self) -> bool {
        self.functions().all(Quadratic::is_affine)
    }

    pub(crate) fn map(&self, change: impl Fn(&Quadratic) -> Quadratic) -> Self {
        let entries = self.entries.iter().map(|(place, entry)| (*place, change(entry)));
        Self { side: self.side, entries: entries.collect() }
    }

    /// The matrix of one number for each entry.
    pub(crate) fn numbers(&self, number: impl Fn(&Quadratic) -> f64) -> Mat<f64> {
        let mut matrix = Mat::zeros(self.side, self.side);
        for &((i, j), ref entry) in &self.entries {
            matrix[(i, j)] = number(entry);
            matrix[(j, i)] = matrix[(i, j)];
        }
        matrix
    }

    /// The entries with their weights in `Σ vᵀGv`, over the given vectors `v`.
    pub(crate) fn weighted<'a>(
        &'a self,
        vectors: &'a [Vec<f64>],
    ) -> impl Iterator<Item = (f64, &'a Quadratic)> {
        let weighted = self.entries.iter().map(|&((i, j), ref entry)| {
            let weight: f64 = vectors.iter().map(|vector| vector[i] * vector[j]).sum();
            (if i == j { weight } else { 2.0 * weight }, entry)
        });
        weighted.filter(|part| part.0 != 0.0)
    }

    /// The function `Σ vᵀGv`, which is nonnegative wherever the matrix is positive semidefinite.
    pub(crate) fn section(&self, vectors: &[Vec<f64>]) -> Quadratic {
        Quadratic::combination(self.weighted(vectors))
    }
}
