//! Scalar consequences of matrix constraints, from which bounds and products can be made.

use super::intervals::Intervals;
use crate::certificate::{Fact, Goal, Term};
use crate::form::{Scope, is_convex};
use crate::problem::QuadraticMatrix;
use crate::prover::Leeway;

/// At most this many entries off the diagonal of one matrix are used.
const MOST_PAIRS: usize = 64;

/// Adds each diagonal entry as a lemma. Where variables still lack bounds, it also adds
/// `Gᵢᵢ + Gⱼⱼ ± 2Gᵢⱼ ≥ 0` if that is concave, and returns those facts, which serve only to find bounds.
pub fn add_sections(scope: &mut Scope<'_>) -> Vec<usize> {
    let matrices: Vec<(usize, &QuadraticMatrix)> = (scope.facts_in_use())
        .filter_map(|(fact, found)| match found {
            Fact::Matrix(matrix) => Some((fact, *matrix)),
            _ => None,
        })
        .collect();
    if matrices.is_empty() {
        return Vec::new();
    }
    let lacks_bounds = !Intervals::of(scope).are_complete();
    let origin = vec![0.0; scope.problem().dimension()];
    let mut for_bounds = Vec::new();
    for (fact, matrix) in matrices {
        let varying = matrix.entries().iter().filter(|entry| entry.1.largest_coefficient() > 0.0);
        let (diagonal, pairs): (Vec<_>, Vec<_>) =
            varying.map(|entry| entry.0).partition(|(i, j)| i == j);
        let pairs = pairs.into_iter().take(if lacks_bounds { MOST_PAIRS } else { 0 });
        let signed = pairs.flat_map(|pair| [(pair, 1.0), (pair, -1.0)]);
        let mut added = Vec::new();
        for ((i, j), sign) in diagonal.into_iter().map(|place| (place, 1.0)).chain(signed) {
            let mut vectors = vec![vec![0.0; matrix.side()]];
            (vectors[0][i], vectors[0][j]) = (1.0, sign);
            let lemma = matrix.section(&vectors);
            if added.contains(&lemma) || i != j && !is_convex(&lemma.scaled(-1.0)) {
                continue;
            }
            // It has no margin, so it is proved only where the entries add up without rounding.
            let terms = vec![Term::Section { fact, vectors, weight: 1.0 }];
            let proof = scope.plain_identity(Goal::Lemma(&lemma), terms, &origin, Leeway::None);
            if let Some(proof) = proof {
                added.push(lemma.clone());
                let fact = scope.add_lemma(lemma, proof);
                for_bounds.extend((i != j).then_some(fact));
            }
        }
    }
    for_bounds
}
