//! The sparse factorisations `LLᵀ` and `LDLᵀ`, for one pattern after another set of values.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, LltRef, SymbolicCholesky, SymbolicCholeskyRaw,
    SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::{Conj, MatMut, Par, Side};

use super::threads::threads;
use super::{Compressed, add_scaled, all_finite, vectorised};

/// The most entries that a factor may have, which take 1 GiB. A short file can ask for far more.
const MAX_FILL: usize = 1 << 27;

/// Supernodes pay from this share of the column length at which faer would take them, since unknowns come in
/// blocks here.
const SUPERNODAL: f64 = 0.4;

/// Up to this many entries to a column, a wide right side is quicker by its rows than by dense products.
const SHORT_COLUMN: usize = 40;

/// An order of elimination for a pattern, and the pattern of its factor.
#[derive(Clone)]
pub struct Elimination(Arc<SymbolicCholesky<usize>>);

/// One column of a factor, in the order of elimination.
struct Column<'a> {
    index: usize,
    /// Its rows are this many from the diagonal on, and then the listed ones.
    adjacent: usize,
    listed: &'a [usize],
    /// Where its diagonal entry stands among the values. The others follow.
    first: usize,
}

impl Column<'_> {
    fn len(&self) -> usize {
        self.adjacent + self.listed.len()
    }

    fn rows(&self) -> impl Iterator<Item = usize> {
        (self.index..self.index + self.adjacent).chain(self.listed.iter().copied())
    }
}

impl Elimination {
    /// `None` if the factor would not fit.
    pub fn of(matrix: &Compressed) -> Option<Self> {
        let (pattern, ordering) = (matrix.as_faer().symbolic(), SymmetricOrdering::Amd);
        let supernodal_flop_ratio_threshold = SupernodalThreshold(SUPERNODAL);
        let params =
            CholeskySymbolicParams { supernodal_flop_ratio_threshold, ..Default::default() };
        let found = factorize_symbolic_cholesky(pattern, Side::Lower, ordering, params);
        found.ok().filter(|found| found.len_val() <= MAX_FILL).map(|found| Self(found.into()))
    }

    /// The entries of the factor.
    pub fn fill(&self) -> usize {
        self.0.len_val()
    }

    /// About how many operations a factorisation takes.
    pub fn operations(&self) -> f64 {
        let mut sum = 0.0;
        self.for_each_column(|column| sum += (column.len() as f64).powi(2));
        sum
    }

    fn for_each_column<'a>(&'a self, mut visit: impl FnMut(Column<'a>)) {
        match self.0.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => {
                for (index, ends) in factor.col_ptr().windows(2).enumerate() {
                    let listed = &factor.row_idx()[ends[0] + 1..ends[1]];
                    visit(Column { index, adjacent: 1, listed, first: ends[0] });
                }
            }
            SymbolicCholeskyRaw::Supernodal(factor) => {
                for node in 0..factor.n_supernodes() {
                    let (start, end) =
                        (factor.supernode_begin()[node], factor.supernode_end()[node]);
                    let listed = factor.supernode(node).pattern();
                    let height = end - start + listed.len();
                    for index in start..end {
                        let first = factor.col_ptr_for_val()[node] + (index - start) * (height + 1);
                        visit(Column { index, adjacent: end - index, listed, first });
                    }
                }
            }
        }
    }

    /// Values in the order of elimination, put back in the matrix's own.
    fn restored<T: Copy>(&self, values: Vec<T>) -> Vec<T> {
        match self.0.perm() {
            Some(order) => order.arrays().1.iter().map(|&place| values[place]).collect(),
            None => values,
        }
    }

    /// For each unknown, how many entries its row of the factor can have.
    pub fn row_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.0.nrows()];
        self.for_each_column(|column| column.rows().for_each(|row| counts[row] += 1));
        self.restored(counts)
    }

    /// The Cholesky factor of a matrix with this pattern, if it comes out finite.
    pub fn cholesky(&self, matrix: &Compressed) -> Option<SparseFactor> {
        self.cholesky_on(threads(self.operations() as usize, 1, 1), matrix)
    }

    pub(super) fn cholesky_on(&self, par: Par, matrix: &Compressed) -> Option<SparseFactor> {
        let mut values = vec![0.0; self.fill()];
        let scratch = self.0.factorize_numeric_llt_scratch::<f64>(par, Default::default());
        let mut buffer = MemBuffer::try_new(scratch).ok()?;
        let (lower, stack) = (matrix.as_faer(), MemStack::new(&mut buffer));
        let (plain, defaults) = Default::default();
        self.0
            .factorize_numeric_llt(&mut values, lower, Side::Lower, plain, par, stack, defaults)
            .ok()?;
        SparseFactor { elimination: self.clone(), values, kind: Kind::Cholesky }.if_finite()
    }

    /// The factors `LDLᵀ` with no pivoting, unless a pivot is zero.
    pub fn indefinite(&self, matrix: &Compressed) -> Option<SparseFactor> {
        let (mut values, par) = (vec![0.0; self.fill()], threads(self.operations() as usize, 1, 1));
        let scratch = self.0.factorize_numeric_ldlt_scratch::<f64>(par, Default::default());
        let mut buffer = MemBuffer::try_new(scratch).ok()?;
        let (lower, stack) = (matrix.as_faer(), MemStack::new(&mut buffer));
        let (plain, defaults) = Default::default();
        self.0
            .factorize_numeric_ldlt(&mut values, lower, Side::Lower, plain, par, stack, defaults)
            .ok()?;
        SparseFactor { elimination: self.clone(), values, kind: Kind::Indefinite }.if_finite()
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Cholesky,
    Indefinite,
}

pub struct SparseFactor {
    elimination: Elimination,
    values: Vec<f64>,
    kind: Kind,
}

impl SparseFactor {
    fn if_finite(self) -> Option<Self> {
        let mut is_finite = true;
        self.for_each_column(|_, values| is_finite &= all_finite(values) && values[0] != 0.0);
        is_finite.then_some(self)
    }

    fn for_each_column(&self, mut visit: impl FnMut(&Column<'_>, &[f64])) {
        let values = |column: &Column<'_>| &self.values[column.first..][..column.len()];
        self.elimination.for_each_column(|column| visit(&column, values(&column)));
    }

    pub fn fill(&self) -> usize {
        self.values.len()
    }

    /// How many of the matrix's eigenvalues are negative.
    pub fn negative_pivots(&self) -> usize {
        let mut count = 0;
        self.for_each_column(|_, values| count += usize::from(values[0] < 0.0));
        count
    }

    /// The row sums of `|L||Lᵀ|` for a Cholesky factor, each but for its own rounding.
    pub(super) fn absolute_row_sums(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.elimination.0.nrows()];
        self.for_each_column(|column, values| {
            let total: f64 = values.iter().map(|value| value.abs()).sum();
            column.rows().zip(values).for_each(|(row, value)| sums[row] += value.abs() * total);
        });
        self.elimination.restored(sums)
    }

    /// With whole rows of the right side at a time, which vectorises where the factor's short columns do not.
    fn solve_by_rows(&self, right: &[f64], width: usize) -> Vec<f64> {
        let (mut columns, order) =
            (Vec::new(), self.elimination.0.perm().map(|order| order.arrays().0));
        self.elimination.for_each_column(|column| columns.push(column));
        let row = |place: usize| width * order.map_or(place, |order| order[place]);
        let (mut solution, mut own) = (right.to_vec(), vec![0.0; width]);
        vectorised(
            #[inline(always)]
            || {
                for column in &columns {
                    let (values, mine) =
                        (&self.values[column.first..], &mut solution[row(column.index)..][..width]);
                    mine.iter_mut().for_each(|entry| *entry *= values[0].recip());
                    own.copy_from_slice(mine);
                    for (place, value) in column.rows().zip(values).skip(1) {
                        add_scaled(&mut solution[row(place)..], -value, &own);
                    }
                }
                for column in columns.iter().rev() {
                    let values = &self.values[column.first..];
                    own.copy_from_slice(&solution[row(column.index)..][..width]);
                    for (place, value) in column.rows().zip(values).skip(1) {
                        add_scaled(&mut own, -value, &solution[row(place)..]);
                    }
                    let mine = solution[row(column.index)..].iter_mut().zip(&own);
                    mine.for_each(|(entry, sum)| *entry = sum * values[0].recip());
                }
            },
        );
        solution
    }

    /// Solves for a right side of any width that is stored by rows.
    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let (pattern, mut solution) = (&*self.elimination.0, right.to_vec());
        let (side, width) = (pattern.nrows(), right.len() / pattern.nrows().max(1));
        if matches!(self.kind, Kind::Cholesky) && width > 1 && self.fill() <= SHORT_COLUMN * side {
            return self.solve_by_rows(right, width);
        }
        let mut buffer = MemBuffer::new(pattern.solve_in_place_scratch::<f64>(width, Par::Seq));
        let columns =
            MatMut::from_column_major_slice_mut(&mut solution, width, side).transpose_mut();
        let stack = MemStack::new(&mut buffer);
        match self.kind {
            Kind::Cholesky => LltRef::new(pattern, &self.values).solve_in_place_with_conj(
                Conj::No,
                columns,
                Par::Seq,
                stack,
            ),
            Kind::Indefinite => LdltRef::new(pattern, &self.values).solve_in_place_with_conj(
                Conj::No,
                columns,
                Par::Seq,
                stack,
            ),
        }
        solution
    }
}
