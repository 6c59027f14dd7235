//! The sparse Cholesky factorisation.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMat, Triplet};
use faer::{ColMut, Conj, Par, Side};

/// The most entries that a factor may have, which take 1 GiB. A short file can ask for far more.
const MAX_FILL: usize = 1 << 27;

pub struct SparseCholesky {
    pattern: SymbolicCholesky<usize>,
    values: Vec<f64>,
}

impl SparseCholesky {
    /// Factors the matrix whose lower triangle is given, if the factor fits and comes out finite.
    pub fn new(side: usize, lower: &[Triplet<usize, usize, f64>]) -> Option<Self> {
        let lower = SparseColMat::try_new_from_triplets(side, side, lower).ok()?;
        let ordering = SymmetricOrdering::Amd;
        let pattern = factorize_symbolic_cholesky(
            lower.symbolic(),
            Side::Lower,
            ordering,
            Default::default(),
        )
        .ok()
        .filter(|pattern| pattern.len_val() <= MAX_FILL)?;
        let (mut values, par) = (vec![0.0; pattern.len_val()], faer::get_global_parallelism());
        let scratch = pattern.factorize_numeric_llt_scratch::<f64>(par, Default::default());
        let mut buffer = MemBuffer::try_new(scratch).ok()?;
        pattern
            .factorize_numeric_llt(
                &mut values,
                lower.as_ref(),
                Side::Lower,
                Default::default(),
                par,
                MemStack::new(&mut buffer),
                Default::default(),
            )
            .ok()?;
        let factor = Self { pattern, values };
        super::all_finite(&factor.solve(&vec![1.0; side])).then_some(factor)
    }

    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut solution = right.to_vec();
        let mut buffer = MemBuffer::new(self.pattern.solve_in_place_scratch::<f64>(1, Par::Seq));
        LltRef::new(&self.pattern, &self.values).solve_in_place_with_conj(
            Conj::No,
            ColMut::from_slice_mut(&mut solution).as_mat_mut(),
            Par::Seq,
            MemStack::new(&mut buffer),
        );
        solution
    }
}
