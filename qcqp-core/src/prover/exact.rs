//! Exact weights for a small identity whose remainder is singular.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;

use crate::certificate::{Expansion, Polynomial};
use crate::linalg::{Dyadic, Echelon};

/// They are sought for up to this many variables and terms, which takes milliseconds.
const MOST_VARIABLES: usize = 24;
const MOST_TERMS: usize = 96;

/// A basis of the directions in which no part curves, once the flat variables are set aside.
fn straight_directions(parts: &[Polynomial], curved: &[usize]) -> Vec<Vec<BigInt>> {
    let row = |(part, &i): (&Polynomial, &usize)| {
        let entry = |&j: &usize| {
            let value = part.0.get(&(i.min(j), i.max(j))).cloned().unwrap_or_default();
            if i == j { value.clone() + value } else { value }
        };
        Dyadic::integers(&curved.iter().map(entry).collect::<Vec<_>>())
    };
    let is_curved = |part: &&Polynomial| part.0.keys().any(|place| place.0 > 0);
    let rows =
        parts.iter().filter(is_curved).flat_map(|part| curved.iter().map(move |i| (part, i)));
    let echelon = Echelon::new(rows.map(row));
    let free = (0..curved.len()).filter(|&j| !echelon.is_solved_for(j));
    free.map(|j| echelon.solution(curved.len(), |other| other == j)).collect()
}

/// Whole numbers for the goal and the terms that leave the remainder constant along the flat
/// variables, and along every direction in which nothing curves.
pub fn exact_factors(
    expansion: &Expansion<'_>,
    terms: usize,
    flat: &[usize],
) -> Option<Vec<String>> {
    (terms <= MOST_TERMS).then_some(())?;
    let parts = expansion.exact_parts()?;
    let places: BTreeSet<_> = parts.iter().flat_map(|part| part.0.keys().copied()).collect();
    let used: BTreeSet<_> = places.iter().flat_map(|&(i, j)| [i, j]).filter(|&i| i > 0).collect();
    (used.len() <= MOST_VARIABLES).then_some(())?;
    let is_flat = |i: usize| i > 0 && flat.contains(&(i - 1));
    let entry = |part: &Polynomial, place| part.0.get(&place).cloned().unwrap_or_default();

    let mut equations = BTreeMap::<_, Vec<_>>::new();
    for &place in places.iter().filter(|&&(i, j)| is_flat(i) || is_flat(j)) {
        equations.insert(place, parts.iter().map(|part| entry(part, place)).collect());
    }
    let curved: Vec<_> = used.into_iter().filter(|&i| !is_flat(i)).collect();
    let along = |direction: Vec<BigInt>| {
        let direction: Vec<_> = direction.into_iter().map(Dyadic::from).collect();
        let slope = |part: &Polynomial| {
            let products = curved.iter().zip(&direction).map(|(&i, d)| &entry(part, (0, i)) * d);
            products.fold(Dyadic::default(), |sum, product| sum + product)
        };
        parts.iter().map(slope).collect::<Vec<_>>()
    };
    let straight = straight_directions(&parts, &curved).into_iter().map(along);
    let equations = equations.into_values().chain(straight).map(|row| Dyadic::integers(&row));
    let mut echelon = Echelon::new(equations);
    let sound = |echelon: &Echelon| {
        let factors: Vec<_> =
            echelon.solution(parts.len(), |_| true).iter().map(BigInt::to_string).collect();
        expansion.holds_with_factors(&factors).then_some(factors)
    };
    sound(&echelon).or_else(|| {
        // A goal with no room at all needs the constant to vanish too.
        let constants: Vec<_> = parts.iter().map(|part| entry(part, (0, 0))).collect();
        echelon.add(&Dyadic::integers(&constants));
        sound(&echelon)
    })
}
