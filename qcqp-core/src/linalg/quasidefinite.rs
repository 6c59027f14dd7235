//! The sparse factorisation `LDLᵀ` of a quasidefinite matrix, which is stable enough in any order
//! (Vanderbei, "Symmetric quasidefinite matrices", Theorem 2).

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{Argsort, Pair, SparseColMat, SymbolicSparseColMat};
use faer::{ColMut, Conj, Par, Side};

use super::threads::threads;

/// A pivot that rounding takes below this share of its diagonal entry is replaced by the next share.
const LEAST_PIVOT: f64 = 1e-15;
const REPLACEMENT: f64 = 1e-7;

/// One pattern, to be factored with one set of values after another.
pub struct Quasidefinite {
    /// Those below the diagonal. A place may come more than once, and its values then add up.
    places: Vec<(usize, usize)>,
    pattern: SymbolicSparseColMat<usize>,
    order: Argsort<usize>,
    symbolic: SymbolicCholesky<usize>,
    factor: Vec<f64>,
    /// The matrix is factored with ±1 on its diagonal.
    units: Vec<f64>,
}

impl Quasidefinite {
    pub fn analyse(side: usize, places: Vec<(usize, usize)>) -> Option<Self> {
        let all = (0..side).map(|k| (k, k)).chain(places.iter().copied());
        let pairs: Vec<_> = all.map(|(row, col)| Pair { row, col }).collect();
        let (pattern, order) =
            SymbolicSparseColMat::try_new_from_indices(side, side, &pairs).ok()?;
        let (ordering, defaults) = (SymmetricOrdering::Amd, Default::default());
        let symbolic =
            factorize_symbolic_cholesky(pattern.as_ref(), Side::Lower, ordering, defaults).ok()?;
        Some(Self { places, pattern, order, symbolic, factor: Vec::new(), units: Vec::new() })
    }

    /// The entries of the factor.
    pub fn fill(&self) -> usize {
        self.symbolic.len_val()
    }

    /// About how many operations a factorisation takes, if most of the fill is in one dense corner.
    pub fn operations(&self) -> f64 {
        (self.fill() as f64).powf(1.5)
    }

    /// The diagonal's signs say which part each unknown belongs to.
    pub fn factor(&mut self, diagonal: &[f64], below: &[f64]) -> Option<()> {
        self.units = diagonal.iter().map(|entry| entry.abs().sqrt().recip()).collect();
        let signs: Vec<_> = diagonal.iter().map(|entry| entry.signum() as i8).collect();
        let scaled =
            |(&(i, j), value): (&(usize, usize), &f64)| value * self.units[i] * self.units[j];
        let values = signs.iter().map(|&sign| f64::from(sign));
        let values: Vec<_> = values.chain(self.places.iter().zip(below).map(scaled)).collect();
        super::all_finite(&values).then_some(())?;
        let matrix =
            SparseColMat::new_from_argsort(self.pattern.clone(), &self.order, &values).ok()?;

        let regularisation = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_delta: REPLACEMENT,
            dynamic_regularization_epsilon: LEAST_PIVOT,
        };
        let par = threads(self.operations() as usize, 1, 1);
        let scratch = self.symbolic.factorize_numeric_ldlt_scratch::<f64>(par, Default::default());
        let mut buffer = MemBuffer::try_new(scratch).ok()?;
        self.factor.resize(self.symbolic.len_val(), 0.0);
        let factored = self.symbolic.factorize_numeric_ldlt(
            &mut self.factor,
            matrix.as_ref(),
            Side::Lower,
            regularisation,
            par,
            MemStack::new(&mut buffer),
            Default::default(),
        );
        factored.ok().map(|_| ())
    }

    /// Replaces the right side by the solution. It has to follow a factorisation that succeeded.
    pub fn solve(&self, right: &mut [f64]) {
        let rescale =
            |x: &mut [f64]| x.iter_mut().zip(&self.units).for_each(|(x, unit)| *x *= unit);
        rescale(right);
        let mut buffer = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        LdltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            ColMut::from_slice_mut(right).as_mat_mut(),
            Par::Seq,
            MemStack::new(&mut buffer),
        );
        rescale(right);
    }
}
