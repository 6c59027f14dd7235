//! The Schur complement `⟨Aₖ, Y·Aₗ·Z⁻¹⟩`.

use faer::Mat;

use super::program::{Coefficients, DenseProgram, symmetrised};
use crate::linalg::{product, vectorised};
use crate::run::Budget;

/// Products are taken this many at a time, so that what they gather stays in cache.
const CHUNK: usize = 96;

/// One term `weight · (uvᵀ + vuᵀ)` of a row.
struct Term {
    row: usize,
    ends: [usize; 2],
    weight: f64,
}

/// For some terms, the rows of `Y` and `Z⁻¹` at each of their two ends, stored by columns.
struct Gathered([[Vec<f64>; 2]; 2]);

impl Gathered {
    fn new(terms: &[Term], matrices: [&Mat<f64>; 2]) -> Self {
        Self(matrices.map(|matrix| {
            [0, 1].map(|end| {
                let places: Vec<_> = terms.iter().map(|term| term.ends[end]).collect();
                let mut rows = Vec::with_capacity(places.len() * matrix.ncols());
                for column in (0..matrix.ncols()).map(|j| matrix.col_as_slice(j)) {
                    rows.extend(places.iter().map(|&place| column[place]));
                }
                rows
            })
        }))
    }

    /// Adds each term's entry with `other`, less the term's own weight: four multiplications,
    /// whatever the side.
    #[inline(always)]
    fn add_entries(&self, other: &Term, sums: &mut [f64]) {
        let ([[yw, yx], [zw, zx]], count) = (&self.0, sums.len());
        let [u, v] = other.ends.map(|end| end * count);
        let (ywu, ywv, yxu, yxv) =
            (&yw[u..][..count], &yw[v..][..count], &yx[u..][..count], &yx[v..][..count]);
        let (zwu, zwv, zxu, zxv) =
            (&zw[u..][..count], &zw[v..][..count], &zx[u..][..count], &zx[v..][..count]);
        for k in 0..count {
            sums[k] += other.weight
                * (ywv[k] * zxu[k] + yxv[k] * zwu[k] + ywu[k] * zxv[k] + yxu[k] * zwv[k]);
        }
    }
}

impl DenseProgram {
    fn terms(&self) -> Vec<Term> {
        let mut terms = Vec::new();
        for (row, coefficients) in self.rows.iter().enumerate() {
            if let Coefficients::Products(own) = coefficients {
                terms.extend(own.iter().map(|&(u, v, w)| Term {
                    row,
                    ends: [u, v],
                    weight: 0.5 * w,
                }));
            }
        }
        terms
    }

    /// Its lower triangle. What lies above the diagonal is of no use. `None` if time runs out.
    pub(super) fn schur(
        &self,
        primal: &Mat<f64>,
        inverse: &Mat<f64>,
        budget: &Budget,
    ) -> Option<Mat<f64>> {
        let (count, terms) = (self.rows.len(), self.terms());
        let (left, right) = (self.extended(primal), self.extended(inverse));
        let mut schur = Mat::zeros(count, count);
        for chunk in terms.chunks(CHUNK) {
            (!budget.is_spent()).then_some(())?;
            let gathered = Gathered::new(chunk, [&left, &right]);
            let (last, mut sums) = (chunk[chunk.len() - 1].row, vec![0.0; chunk.len()]);
            let earlier = &terms[..terms.partition_point(|term| term.row <= last)];
            vectorised(
                #[inline(always)]
                || {
                    for row in earlier.chunk_by(|a, b| a.row == b.row) {
                        sums.fill(0.0);
                        for term in row {
                            gathered.add_entries(term, &mut sums);
                        }
                        let column = schur.col_as_slice_mut(row[0].row);
                        for (term, sum) in chunk.iter().zip(&sums) {
                            column[term.row] += term.weight * sum;
                        }
                    }
                },
            );
        }
        for (l, row) in self.rows.iter().enumerate() {
            if let Coefficients::Dense(row) = row {
                (!budget.is_spent()).then_some(())?;
                let half = product(primal.as_ref(), row.as_ref());
                let image = symmetrised(product(half.as_ref(), inverse.as_ref()));
                for (k, value) in self.apply(&image).into_iter().enumerate() {
                    schur[(k.max(l), k.min(l))] = value;
                }
            }
        }
        Some(schur)
    }
}
