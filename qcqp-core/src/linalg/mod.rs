//! Linear algebra on top of faer. A failed factorisation is `None`, never a panic.

mod dense;
mod exact;
mod least_norm;
mod least_squares;
mod quasidefinite;
mod rank;
mod rounding;
mod sparse;
mod symmetric;
mod vector;

pub use dense::*;
pub use exact::{Dyadic, Echelon, is_exactly_semidefinite};
pub use least_norm::{SparseRow, gram_columns, least_norm, sparse_least_squares};
pub use least_squares::{Sign, least_squares, signed_least_squares};
pub use quasidefinite::Quasidefinite;
pub use rank::{matrix_minimiser, reduce_rank};
pub use rounding::{Ball, ROUNDOFF, UNDERFLOW, WideSum, WideSums};
pub use symmetric::{Entry, Factored, SymmetricEntries, components, solve_symmetric};
pub use vector::*;

/// Sorts terms by key, and adds up those that share one.
pub fn merge_by<K: Ord + Copy, V: Copy>(terms: &mut Vec<(K, V)>, add: impl Fn(&mut V, V)) {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            add(&mut kept.1, next.1);
        }
        same
    });
}

/// The settings for a property test of the numerics, which draws the same cases on every run.
#[cfg(test)]
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
