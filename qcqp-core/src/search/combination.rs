//! Constraints that add up to a negative constant, term by term.
//!
//! A relaxation finds such a sum only as a limit where variables lack bounds, since its terms have no
//! margin. Farkas's lemma over the monomials finds it at once.

use std::collections::BTreeMap;

use faer::Mat;

use crate::certificate::{Goal, Term};
use crate::form::{Proof, Scope};
use crate::linalg::{Sign, norm, signed_least_squares};
use crate::prover::Leeway;
use crate::tolerance;

/// The least-squares problem is dense, and is skipped above this many entries.
const MOST_ENTRIES: usize = 20_000;

pub fn refute(scope: &Scope<'_>) -> Option<Proof> {
    let (mut rows, mut columns) = (BTreeMap::from([((0, 0), 0)]), Vec::new());
    for (fact, found) in scope.facts_in_use() {
        let Some((sign, function)) = found.scalar() else { continue };
        let allowed = if found.is_equality() { Sign::Free } else { Sign::NonNegative };
        ((rows.len() + function.size()) * (columns.len() + 1) <= MOST_ENTRIES).then_some(())?;
        let mut entries = Vec::new();
        let mut add = |place, value: f64| {
            let next = rows.len();
            entries.push((*rows.entry(place).or_insert(next), sign * value));
        };
        function.affine().homogeneous().for_each(|(j, value)| add((0, j), value));
        function.for_each_monomial(|i, j, value| add((i + 1, j + 1), value));
        let length = norm(entries.iter().map(|entry| &entry.1));
        columns.extend(length.is_normal().then_some((fact, allowed, length, entries)));
    }
    let mut matrix = Mat::zeros(rows.len(), columns.len());
    for (k, (_, _, length, entries)) in columns.iter().enumerate() {
        entries.iter().for_each(|&(row, value)| matrix[(row, k)] += value / length);
    }
    // The sum is −2, which leaves the contradiction a margin.
    let mut target = vec![0.0; rows.len()];
    target[0] = -2.0;
    let signs: Vec<_> = columns.iter().map(|column| column.1).collect();
    let (weights, miss) = signed_least_squares(matrix.as_ref(), &target, &signs, |_| true);
    let rounding = tolerance::NOISE * norm(&weights);
    (miss <= rounding && rounding <= tolerance::TIGHT).then_some(())?;

    let significant = columns.iter().zip(weights).filter(|entry| entry.1.abs() > rounding);
    let terms = significant
        .map(|(column, weight)| Term::Fact { fact: column.0, weight: weight / column.2 });
    let origin = vec![0.0; scope.problem().dimension()];
    scope.plain_identity(Goal::Absurd, terms.collect(), &origin, Leeway::Tolerance)
}
