//! Half-spaces of one nappe of a cone that is written as a quadratic.
//!
//! Let `l` be the half-space's function and `s` the one that is nonnegative on the nappe. Then `l·s`,
//! less a multiple of the form, is a sum of squares `P`. The proof of `l + margin ≥ 0` splits on that
//! very function. Where it is negative, its negative times `s`, with the form, adds up to `−P`. And
//! `l + margin` plus a large multiple of `P` is nonnegative everywhere.

use std::iter::successors;

use super::lemma::raised;
use super::{Leeway, first_with};
use crate::certificate::{Goal, Term};
use crate::form::{NappeSign, Proof, Scope, Source};
use crate::problem::{Affine, Quadratic};

/// The apex is blurred by the square root of the data's rounding, so half-spaces can need margins of
/// that size. Those come near the gap, so within this range the steps between them are short.
const NEAR_GAP: std::ops::Range<f64> = 1e-8..1e-5;
const SHORT_STEP: f64 = 1.3;

/// The margins that are tried before that range, and after it.
const FINE_MARGINS: [f64; 3] = [1e-13, 1e-11, 1e-9];
const LAST_MARGIN: f64 = 1e-4;

/// The multiple of `P` is this many times the least that would do.
const AMPLE: f64 = 1.2;

fn margins() -> impl Iterator<Item = f64> {
    let steps = successors(Some(NEAR_GAP.start), |margin| Some(SHORT_STEP * margin));
    let near_gap = steps.take_while(|margin| NEAR_GAP.contains(margin));
    FINE_MARGINS.into_iter().chain(near_gap).chain([LAST_MARGIN])
}

/// The terms for the side where the lemma fails. That it does is the fact `case`.
fn refuting_terms(form: Term, sign: &NappeSign, case: usize, margin: f64) -> Vec<Term> {
    let mut terms = vec![form, Term::Fact { fact: case, weight: sign.surplus }];
    for &Source { fact, scale } in &sign.cuts {
        terms.push(Term::Product { left: case, right: fact, weight: scale });
        terms.push(Term::Fact { fact, weight: scale * margin });
    }
    let large = AMPLE / (margin * (margin + sign.surplus)).sqrt();
    terms.iter().map(|term| term.scaled(large)).collect()
}

impl Scope<'_> {
    /// Adds a half-space of the nappe where `sign` is nonnegative. For each margin, `support` gives
    /// its function and the multiple of the form.
    pub fn add_nappe_support(
        &mut self,
        support: impl Fn(f64) -> (Affine, Term),
        sign: &NappeSign,
    ) -> Option<usize> {
        let (case, zero) = (self.fact_count(), vec![0.0; sign.apex.len()]);
        let (lemma, proof) = first_with(self.rigour(), margins(), |margin| {
            let (function, form) = support(margin);
            let split = raised(&function, margin);
            let lemma = Quadratic::from(split.clone());
            let mut side = |sign: f64, terms: Vec<Term>, about: &[f64]| {
                self.supposing(sign, &split, |scope| {
                    scope.identity(Goal::Lemma(&lemma), terms, about, Leeway::Tolerance)
                })
            };
            let holds = side(1.0, vec![Term::Fact { fact: case, weight: 1.0 }], &zero)?;
            let fails = side(-1.0, refuting_terms(form, sign, case, margin), &sign.apex)?;
            Some((lemma, Proof::split(split, holds, fails)))
        })?;
        Some(self.add_lemma(lemma, proof))
    }
}
