//! Changes to the multiplier of a matrix constraint that keep it semidefinite.

use std::collections::BTreeMap;

use super::{Atom, Multipliers};
use crate::certificate::{Fact, Term};
use crate::linalg::{largest, moved, norm};

/// A section is taken apart if it has up to this many vectors.
const MOST_VECTORS: usize = 12;

/// Sections with more entries than this in all are slow to adjust, and too many to be made exact.
pub const MANY_ENTRIES: usize = 100;

/// Sections with more [`turning_rates`] than this take longer to adjust than they took to find.
const MANY_RATES: usize = 20_000;

pub fn are_slow_to_turn(terms: &[Term], facts: &[Fact<'_>]) -> bool {
    let rates = |term: &Term| {
        let &Term::Section { fact, ref vectors, .. } = term else { return 0 };
        let Fact::Matrix(matrix) = &facts[fact] else { return 0 };
        let sizes = matrix.functions().map(|it| it.affine().terms().len() + it.monomial_count());
        vectors.len() * sizes.sum::<usize>()
    };
    terms.iter().map(rates).sum::<usize>() > MANY_RATES
}

pub fn are_bulky(multipliers: &Multipliers) -> bool {
    let entries = |(atom, _): &(Atom, f64)| match atom {
        Atom::Section { vectors, .. } => vectors.iter().map(Vec::len).sum(),
        _ => 0,
    };
    multipliers.iter().map(entries).sum::<usize>() > MANY_ENTRIES
}

/// The rates at which moving the entries of a section's vectors changes some of its coefficients,
/// as a coefficient's place, an entry's number and the rate. Each vector moves in proportion to
/// its length, and its zeros stay.
pub fn turning_rates(
    term: &Term,
    facts: &[Fact<'_>],
    origin: &[f64],
    is_wanted: impl Fn((usize, usize)) -> bool,
) -> BTreeMap<((usize, usize), usize), f64> {
    let mut rates = BTreeMap::new();
    let &Term::Section { fact, ref vectors, weight } = term else { return rates };
    let Fact::Matrix(matrix) = &facts[fact] else { return rates };
    let lengths: Vec<_> = vectors.iter().map(norm).collect();
    for &((a, b), ref entry) in matrix.entries() {
        let mut add = |place: (usize, usize), coefficient: f64| {
            for (k, vector) in vectors.iter().enumerate().filter(|_| is_wanted(place)) {
                let rate = weight * coefficient * lengths[k] * if a == b { 1.0 } else { 2.0 };
                for (moving, other) in [(a, b), (b, a)].into_iter().filter(|e| vector[e.0] != 0.0) {
                    *rates.entry((place, k * matrix.side() + moving)).or_default() +=
                        rate * vector[other];
                }
            }
        };
        entry.tangent(origin).terms().iter().for_each(|&(i, slope)| add((0, i + 1), slope));
        entry.for_each_monomial(|i, j, value| add((i + 1, j + 1), value));
    }
    rates
}

/// How many entries a term's vectors have, which is zero unless it is a section.
pub fn entry_count(term: &Term) -> usize {
    match term {
        Term::Section { vectors, .. } => vectors.iter().map(Vec::len).sum(),
        _ => 0,
    }
}

/// Moves the entries of a section's vectors, in the measure of [`turning_rates`].
pub fn turn(term: &mut Term, moves: &[f64]) {
    if let Term::Section { vectors, .. } = term {
        let side = vectors.first().map_or(1, Vec::len);
        for (vector, moves) in vectors.iter_mut().zip(moves.chunks(side)) {
            *vector = moved(vector, norm(&*vector), moves);
        }
    }
}

/// The term, with zeros for the entries of a section's vectors that are below `share` of the largest.
pub fn with_zeros(term: &Term, share: f64) -> Term {
    let mut term = term.clone();
    if let Term::Section { vectors, .. } = &mut term {
        let least = share * largest(vectors.iter().flatten());
        vectors.iter_mut().flatten().filter(|v| v.abs() < least).for_each(|v| *v = 0.0);
        vectors.retain(|vector| largest(vector) > 0.0);
    }
    term
}

/// A section as terms whose weights alone can turn its vectors towards one another. Weights are all
/// that the checker may change.
pub fn taken_apart(term: &Term) -> Vec<Term> {
    let &Term::Section { fact, ref vectors, weight } = term else { return vec![term.clone()] };
    if vectors.len() > MOST_VECTORS {
        return vec![term.clone()];
    }
    // The squares of u + v and of u − v add up to twice those of u and of v.
    let section = |vector, weight| Term::Section { fact, vectors: vec![vector], weight };
    let pairs =
        (0..vectors.len()).flat_map(|j| (0..j).flat_map(move |i| [(i, j, 1.0), (i, j, -1.0)]));
    let each = weight / vectors.len() as f64;
    let mixed =
        pairs.map(|(i, j, sign)| section(moved(&vectors[i], sign, &vectors[j]), 0.5 * each));
    vectors.iter().map(|vector| section(vector.clone(), each)).chain(mixed).collect()
}
