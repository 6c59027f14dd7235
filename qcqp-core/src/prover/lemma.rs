//! Affine lemmas: a half-space that a sum of terms shows to hold, but for a margin.

use super::{Leeway, first_with};
use crate::certificate::{Goal, Term};
use crate::form::Scope;
use crate::problem::{Affine, Quadratic};

/// Margins for a lemma of unit size, tried in turn. Each costs the final bound about as much.
const MARGINS: [f64; 5] = [1e-13, 3e-12, 1e-10, 3e-9, 1e-7];

pub(super) fn raised(function: &Affine, margin: f64) -> Affine {
    function.with_constant((function.constant() + margin).next_up())
}

impl Scope<'_> {
    /// Adds `function + margin ≥ 0`, where the function less the terms is a sum of squares.
    pub fn add_consequence(
        &mut self,
        function: &Affine,
        terms: &[Term],
        origin: &[f64],
    ) -> Option<usize> {
        self.add_consequence_within(function, terms, origin, &MARGINS)
    }

    pub fn add_consequence_within(
        &mut self,
        function: &Affine,
        terms: &[Term],
        origin: &[f64],
        margins: &[f64],
    ) -> Option<usize> {
        let (lemma, proof) = first_with(self.rigour(), margins, |&margin| {
            let lemma = Quadratic::from(raised(function, margin));
            let lent = self.lemma_margin.iter().map(|term| term.scaled(0.5 * margin));
            let terms = terms.iter().cloned().chain(lent).collect();
            let proof = self.identity(Goal::Lemma(&lemma), terms, origin, Leeway::Tolerance)?;
            Some((lemma, proof))
        })?;
        Some(self.add_lemma(lemma, proof))
    }
}
