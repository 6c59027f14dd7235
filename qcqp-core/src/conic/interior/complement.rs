//! One block's part of the Schur complement, `⟨Aₖ, L·Aₗ·R⟩`.
//!
//! Between parts with few terms, each pair of terms takes four multiplications. A part with many is
//! multiplied out between `L` and `R`, on the rows that it has, and then read against every other
//! (the two extremes of Fujisawa, Kojima and Nakata's three formulas).

use faer::Mat;

use super::block::{Block, Coefficients};
use crate::linalg::{
    add_scaled, product, select_columns, symmetric_product, symmetrised, vectorised,
};
use crate::run::Budget;

/// Products are taken this many at a time, so that what they gather stays in cache.
const CHUNK: usize = 96;

/// What one pair of terms costs, what reading a term or an entry does, and what setting up a product
/// does, each in operations of a dense product.
const PAIR_COST: f64 = 12.0;
const READ_COST: f64 = 20.0;
const SETUP_COST: f64 = 5e4;

/// One term `weight · (uvᵀ + vuᵀ)` of a part.
struct Term {
    part: usize,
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

impl Block {
    /// For each part, the operations that it takes, and whether it is multiplied out.
    fn costs(&self) -> impl Iterator<Item = (f64, bool)> {
        let side = self.side() as f64;
        let size = move |part: &Coefficients| match part {
            Coefficients::Products(terms) => terms.len() as f64,
            Coefficients::Dense(_) => 0.25 * side * side,
        };
        let total: f64 = self.parts.iter().map(size).sum();
        self.parts.iter().map(move |part| {
            let rows = (2.0 * size(part)).min(side);
            let multiplied =
                2.0 * side * rows * (side + rows) + READ_COST * (side * side + total) + SETUP_COST;
            let paired = PAIR_COST * size(part) * total;
            let is_multiplied = matches!(part, Coefficients::Dense(_))
                || self.vectors.ncols() == 0 && multiplied < paired;
            (if is_multiplied { multiplied } else { paired }, is_multiplied)
        })
    }

    pub(super) fn complement_operations(&self) -> f64 {
        self.costs().map(|(operations, _)| operations).sum()
    }

    /// Adds to the lower triangle of `target`, where the part `k` has the index `place(k)`. What that
    /// leaves above the diagonal is of no use. `None` if time runs out.
    pub(super) fn add_complement(
        &self,
        [left, right]: [&Mat<f64>; 2],
        target: &mut Mat<f64>,
        place: impl Fn(usize) -> usize,
        budget: &Budget,
    ) -> Option<()> {
        let is_multiplied: Vec<_> = self.costs().map(|(_, is_multiplied)| is_multiplied).collect();
        let mut terms = Vec::new();
        for (k, part) in self.parts.iter().enumerate() {
            if let (Coefficients::Products(own), false) = (part, is_multiplied[k]) {
                let part = place(k);
                terms.extend(own.iter().map(|&(u, v, w)| Term {
                    part,
                    ends: [u, v],
                    weight: 0.5 * w,
                }));
                continue;
            }
            (!budget.is_spent()).then_some(())?;
            let image = multiplied_out(left, part, right);
            let product = self.products_with(&image);
            for (l, other) in
                self.parts.iter().enumerate().filter(|&(l, _)| l >= k || !is_multiplied[l])
            {
                target[(place(k.max(l)), place(k.min(l)))] += product(other);
            }
        }
        match self.vectors.ncols() {
            0 => add_pairs(&terms, [left, right], target, budget),
            _ => add_pairs(&terms, [&self.extended(left), &self.extended(right)], target, budget),
        }
    }

    /// The symmetric matrix's products with every pair of the axes and vectors.
    fn extended(&self, matrix: &Mat<f64>) -> Mat<f64> {
        let (side, more) = (self.side(), self.vectors.ncols());
        let border = product(matrix.as_ref(), self.vectors.as_ref());
        let mut extended = Mat::zeros(side + more, side + more);
        extended.submatrix_mut(0, 0, side, side).copy_from(matrix);
        extended.submatrix_mut(0, side, side, more).copy_from(&border);
        extended.submatrix_mut(side, 0, more, side).copy_from(border.transpose());
        extended
            .submatrix_mut(side, side, more, more)
            .copy_from(symmetric_product(self.vectors.transpose(), border.as_ref()));
        extended
    }
}

/// The symmetric part of `left · part · right`. The part may not use the block's vectors.
fn multiplied_out(left: &Mat<f64>, part: &Coefficients, right: &Mat<f64>) -> Mat<f64> {
    let terms = match part {
        Coefficients::Products(terms) => terms,
        Coefficients::Dense(part) => {
            return symmetrised(product(
                product(left.as_ref(), part.as_ref()).as_ref(),
                right.as_ref(),
            ));
        }
    };
    let mut rows: Vec<_> = terms.iter().flat_map(|&(u, v, _)| [u, v]).collect();
    rows.sort_unstable();
    rows.dedup();
    let mut half = Mat::zeros(left.nrows(), rows.len());
    for (from, to, weight) in terms.iter().flat_map(|&(u, v, w)| [(u, v, w), (v, u, w)]) {
        let column = half.col_as_slice_mut(rows.partition_point(|&row| row < to));
        add_scaled(column, 0.5 * weight, left.col_as_slice(from));
    }
    symmetrised(product(half.as_ref(), select_columns(right.as_ref(), &rows).transpose()))
}

fn add_pairs(
    terms: &[Term],
    matrices: [&Mat<f64>; 2],
    target: &mut Mat<f64>,
    budget: &Budget,
) -> Option<()> {
    for (index, chunk) in terms.chunks(CHUNK).enumerate() {
        (index == 0 || !budget.is_spent()).then_some(())?;
        let gathered = Gathered::new(chunk, matrices);
        let (last, mut sums) = (chunk[chunk.len() - 1].part, vec![0.0; chunk.len()]);
        let earlier = &terms[..terms.partition_point(|term| term.part <= last)];
        vectorised(
            #[inline(always)]
            || {
                for part in earlier.chunk_by(|a, b| a.part == b.part) {
                    sums.fill(0.0);
                    for term in part {
                        gathered.add_entries(term, &mut sums);
                    }
                    let column = target.col_as_slice_mut(part[0].part);
                    for (term, sum) in chunk.iter().zip(&sums) {
                        column[term.part] += term.weight * sum;
                    }
                }
            },
        );
    }
    Some(())
}
