//! Linear algebra on top of faer. A failed factorisation is `None`, never a panic.

mod compressed;
mod definite;
mod dense;
mod exact;
mod least_norm;
mod least_squares;
mod quasidefinite;
mod rank;
mod rounding;
mod sparse;
mod symmetric;
mod threads;
mod vector;

pub use compressed::{Compressed, Sink};
pub use definite::relative_charge;
pub use dense::*;
pub use exact::{Dyadic, Echelon, is_exactly_semidefinite};
pub use least_norm::{SparseRow, gram_columns, least_norm, sparse_least_squares};
pub use least_squares::{Sign, least_distance, least_squares, signed_least_squares};
pub use quasidefinite::Quasidefinite;
pub use rank::{matrix_minimiser, reduce_rank};
pub use rounding::{Ball, ROUNDOFF, UNDERFLOW, WideSum, WideSums};
pub use sparse::{Elimination, SparseFactor};
pub use symmetric::{Entry, Factored, SymmetricEntries, components, solve_symmetric};
pub use threads::on_one_thread;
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

/// A stable sort by pairs whose first members are below `limit`. A long list is first put in order of
/// those by counting, which leaves only short runs to sort.
pub fn sort_by_pairs<T: Copy>(
    items: &mut Vec<T>,
    limit: usize,
    key: impl Fn(&T) -> (usize, usize),
) {
    const LONG: usize = 1 << 14;
    if items.len() < LONG.max(limit) || items.is_sorted_by_key(|item| key(item).0) {
        return items.sort_by_key(key);
    }
    let mut places = vec![0; limit + 1];
    items.iter().for_each(|item| places[key(item).0 + 1] += 1);
    (0..limit).for_each(|first| places[first + 1] += places[first]);
    let mut ordered = items.clone();
    for item in items.iter() {
        ordered[places[key(item).0]] = *item;
        places[key(item).0] += 1;
    }
    let runs = ordered.chunk_by_mut(|a, b| key(a).0 == key(b).0);
    runs.for_each(|run| run.sort_by_key(|item| key(item).1));
    *items = ordered;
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
