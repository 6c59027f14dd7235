//! The proof that a matrix with about a unit diagonal is positive definite.
//!
//! This is Rump's test ("Verification of positive definiteness", 2006). A Cholesky factorisation that
//! completes in floating point is exact for a matrix within `γ|L||Lᵀ|` of the given one, entry by entry,
//! where `γ` is about the unit roundoff times the number of terms in that entry's sum. So enough to
//! outweigh that is first taken off the diagonal.

use faer::Par;

use super::{Compressed, Elimination, ROUNDOFF, SymmetricEntries, largest};

/// A blocked kernel that multiplies by reciprocals rounds fewer than this many more times.
const EXTRA_ROUNDINGS: f64 = 8.0;

/// No row sum of `|L||Lᵀ|` is above the side by this factor, which also covers the rounding of such a
/// sum and of the shift itself.
const SAFETY: f64 = 1.1;

/// Those sums are known only after factoring, and seldom exceed this.
const USUAL_ROW_SUM: f64 = 64.0;

/// The share of each diagonal entry that the test takes off, for a matrix of this side that is dense or
/// whose factor has the usual row sums.
pub fn relative_charge(side: usize) -> f64 {
    (2.0 * SAFETY * side as f64).min(USUAL_ROW_SUM) * (side as f64 + EXTRA_ROUNDINGS) * ROUNDOFF
}

impl SymmetricEntries {
    /// `true` is a proof; `false` only says that none was found. No entry of the diagonal may be above
    /// 1.002.
    pub fn prove_definite(mut self) -> bool {
        let side = self.side();
        let for_any = 2.0 * SAFETY * side as f64;
        match self {
            Self::Sparse(_, entries) if for_any > USUAL_ROW_SUM => {
                let list =
                    |add: super::Sink<'_>| entries.iter().for_each(|&(i, j, v)| add(i, j, v));
                is_proved_by_rows(&Compressed::new(side, list), for_any)
            }
            _ => {
                let shift = for_any * (side as f64 + EXTRA_ROUNDINGS) * ROUNDOFF;
                (0..side).for_each(|i| self.add(i, i, -shift));
                self.factored().is_some()
            }
        }
    }
}

/// Each row is shifted by a bound on its own errors, so that by Gershgorin's theorem they cannot make the
/// matrix indefinite. An entry's sum has no more terms than either of its rows of the factor has entries.
fn is_proved_by_rows(matrix: &Compressed, for_any: f64) -> bool {
    let Some(elimination) = Elimination::of(matrix) else { return false };
    let counts = elimination.row_counts();
    let needed_after = |allowed: f64| {
        let shift = |i: usize, _| -allowed * (counts[i] as f64 + EXTRA_ROUNDINGS) * ROUNDOFF;
        // One thread keeps the proof clear of the parallel kernels.
        let factor = elimination.cholesky_on(Par::Seq, &matrix.shifted(shift))?;
        Some(SAFETY * largest(&factor.absolute_row_sums()))
    };
    match needed_after(USUAL_ROW_SUM) {
        None => false,
        Some(needed) if needed <= USUAL_ROW_SUM => true,
        Some(needed) => {
            let allowed = (1.5 * needed).min(for_any);
            needed_after(allowed).is_some_and(|needed| needed <= allowed)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The Laplacian of a torus, scaled to a unit diagonal, which is singular.
    fn torus(length: usize, extra: f64) -> SymmetricEntries {
        let (side, at) = (length * length, |a: usize, b: usize| a % length * length + b % length);
        let mut matrix = SymmetricEntries::new(side, 3 * side);
        for (a, b) in (0..length).flat_map(|a| (0..length).map(move |b| (a, b))) {
            matrix.add(at(a, b), at(a, b), 1.0 + extra);
            matrix.add(at(a, b), at(a + 1, b), -0.25);
            matrix.add(at(a, b), at(a, b + 1), -0.25);
        }
        matrix
    }

    #[test]
    fn a_large_sparse_matrix_needs_a_margin_far_below_the_square_of_its_side() {
        assert!(torus(100, 1e-10).prove_definite());
        for extra in [-f64::EPSILON, -1e-14, -1e-12, -1e-9] {
            assert!(!torus(100, extra).prove_definite());
            assert!(!torus(9, extra).prove_definite());
        }
    }
}
