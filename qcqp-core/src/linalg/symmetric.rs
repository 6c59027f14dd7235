//! Symmetric matrices given by their entries, dense or sparse.

use faer::Mat;
use faer::linalg::solvers::Solve;

use super::{Cholesky, Compressed, Elimination, Sink, SparseFactor, all_finite, as_column};

/// Dense storage is quicker up to this side, and at any side once one entry in this many is there.
const SMALL_SIDE: usize = 64;
const DENSE_SHARE: usize = 16;

/// A row, a column and a value. Entries add up, and one off the diagonal stands for its mirror too.
pub type Entry = (usize, usize, f64);

/// A symmetric matrix that is collected entry by entry, to be factored.
pub enum SymmetricEntries {
    /// The lower triangle with the indices reversed. The columns of the upper triangle, which is how
    /// entries come, are then contiguous, and the first unknown is eliminated last.
    Dense(Mat<f64>),
    Sparse(usize, Vec<Entry>),
}

impl SymmetricEntries {
    /// Chooses the storage from the number of entries to come.
    pub fn new(side: usize, entries: usize) -> Self {
        match (side <= SMALL_SIDE && entries > side)
            || entries > side.max(side.saturating_mul(side) / DENSE_SHARE)
        {
            true => Self::Dense(Mat::zeros(side, side)),
            false => Self::Sparse(side, Vec::with_capacity(entries)),
        }
    }

    pub(super) fn side(&self) -> usize {
        match self {
            Self::Dense(lower) => lower.nrows(),
            Self::Sparse(side, _) => *side,
        }
    }

    #[inline]
    pub fn add(&mut self, i: usize, j: usize, value: f64) {
        self.add_run(i.min(j), i.max(j), 1.0, &[value]);
    }

    /// Adds `factor · values` to the column `j` of the upper triangle, from the row `first` on.
    #[inline(always)]
    pub fn add_run(&mut self, first: usize, j: usize, factor: f64, values: &[f64]) {
        match self {
            Self::Dense(lower) => {
                let side = lower.nrows();
                let column = lower.col_as_slice_mut(side - 1 - j)[..side - first].iter_mut();
                for (entry, value) in column.rev().zip(values) {
                    *entry += factor * value;
                }
            }
            Self::Sparse(_, triplets) => {
                let nonzero = (first..).zip(values).filter(|entry| *entry.1 != 0.0);
                triplets.extend(nonzero.map(|(i, value)| (j, i, factor * value)));
            }
        }
    }

    /// The Cholesky factorisation, if it runs to completion in floating point with finite factors.
    pub fn factored(self) -> Option<Factored> {
        match self {
            Self::Dense(lower) => Cholesky::new(lower).map(Factored::Dense),
            Self::Sparse(side, triplets) if triplets.iter().all(|(i, j, _)| i == j) => {
                let mut diagonal = vec![0.0; side];
                triplets.iter().for_each(|&(i, _, value)| diagonal[i] += value);
                let usable = diagonal.iter().all(|&entry| entry > 0.0 && entry.is_finite());
                usable.then_some(Factored::Diagonal(diagonal))
            }
            Self::Sparse(side, triplets) => {
                let list = |add: Sink<'_>| triplets.iter().for_each(|&(i, j, v)| add(i, j, v));
                let matrix = &Compressed::new(side, list);
                Elimination::of(matrix)?.cholesky(matrix).map(Factored::Sparse)
            }
        }
    }
}

/// A positive definite matrix, ready to be solved with.
pub enum Factored {
    Diagonal(Vec<f64>),
    /// With the indices reversed.
    Dense(Cholesky),
    Sparse(SparseFactor),
}

impl Factored {
    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let reversed = |values: &[f64]| values.iter().rev().copied().collect::<Vec<_>>();
        match self {
            Self::Diagonal(diagonal) => right.iter().zip(diagonal).map(|(b, a)| b / a).collect(),
            Self::Dense(factor) => reversed(&factor.solve(&reversed(right))),
            Self::Sparse(factor) => factor.solve(right),
        }
    }
}

/// A pivot has to be at least this share of its row's largest entry.
const STABLE_PIVOT: f64 = 1e-4;

/// Rows with more neighbours than this are left to the dense factorisation.
const SPARSE_ROW: usize = 48;

/// Solves a symmetric system, which may be indefinite.
///
/// Unknowns that touch few others, and not each other, are eliminated first. That makes the
/// arrow-shaped systems of a reduced lift cost time linear in their side.
pub fn solve_symmetric(entries: &[Entry], right: &[f64]) -> Option<Vec<f64>> {
    let side = right.len();
    let mut diagonal = vec![0.0; side];
    let mut neighbours = vec![Vec::new(); side];
    let sparse = side > SPARSE_ROW && entries.len() < SPARSE_ROW * side;
    for &(i, j, value) in entries.iter().filter(|_| sparse) {
        if i == j {
            diagonal[i] += value;
        } else {
            neighbours[i].push((j, value));
            neighbours[j].push((i, value));
        }
    }
    let mut eliminated = vec![false; side];
    for i in (0..side).rev().filter(|_| sparse) {
        super::merge_by(&mut neighbours[i], |sum, term| *sum += term);
        let pivot = diagonal[i].abs();
        let allows =
            |&(j, value): &(usize, f64)| !eliminated[j] && pivot > STABLE_PIVOT * value.abs();
        eliminated[i] =
            pivot > 0.0 && neighbours[i].len() <= SPARSE_ROW && neighbours[i].iter().all(allows);
    }

    let kept: Vec<_> = (0..side).filter(|&i| !eliminated[i]).collect();
    let mut place = vec![0; side];
    kept.iter().enumerate().for_each(|(at, &i)| place[i] = at);
    let mut system = Mat::<f64>::zeros(kept.len(), kept.len());
    let mut reduced: Vec<_> = kept.iter().map(|&i| right[i]).collect();
    for &(i, j, value) in entries.iter().filter(|&&(i, j, _)| !eliminated[i] && !eliminated[j]) {
        system[(place[i], place[j])] += value;
        if i != j {
            system[(place[j], place[i])] += value;
        }
    }
    for pivot in (0..side).filter(|&i| eliminated[i]) {
        for &(i, left) in &neighbours[pivot] {
            let ratio = left / diagonal[pivot];
            reduced[place[i]] -= ratio * right[pivot];
            for &(j, value) in &neighbours[pivot] {
                system[(place[i], place[j])] -= ratio * value;
            }
        }
    }

    let found =
        system.is_all_finite().then(|| system.partial_piv_lu().solve(as_column(&reduced)))?;
    let unknown = |i: usize| match eliminated[i] {
        false => found[(place[i], 0)],
        true => {
            let known = neighbours[i].iter().map(|&(j, value)| value * found[(place[j], 0)]);
            (right[i] - known.sum::<f64>()) / diagonal[i]
        }
    };
    Some((0..side).map(unknown).collect::<Vec<_>>()).filter(|solution| all_finite(solution))
}

/// Groups `0..count` into the connected components of the links that `links` reports.
pub fn components(
    count: usize,
    links: impl FnOnce(&mut dyn FnMut(usize, usize)),
) -> Vec<Vec<usize>> {
    fn root(parent: &mut [usize], mut i: usize) -> usize {
        while parent[i] != i {
            parent[i] = parent[parent[i]];
            i = parent[i];
        }
        i
    }
    let mut parent: Vec<_> = (0..count).collect();
    links(&mut |i, j| {
        let (a, b) = (root(&mut parent, i), root(&mut parent, j));
        parent[a.max(b)] = a.min(b);
    });
    let mut groups = vec![Vec::new(); count];
    (0..count).for_each(|i| groups[root(&mut parent, i)].push(i));
    groups.retain(|group| !group.is_empty());
    groups
}
