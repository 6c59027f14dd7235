//! Lemmas and contradictions.

use super::{Enclosure, Multipliers, Proof, Scope};
use crate::certificate::{Fact, Goal, Rigour, Step, Term};
use crate::linalg::largest;
use crate::presolve::{NappeSign, Source, Standard};
use crate::problem::{Affine, Quadratic};

/// Margins for a lemma of unit size, tried in turn. Each costs the final bound about as much.
const MARGINS: [f64; 5] = [1e-13, 3e-12, 1e-10, 3e-9, 1e-7];

/// A nappe's apex is blurred by the square root of the data's rounding, so its half-spaces can need
/// margins of that size.
const NAPPE_MARGINS: [f64; 8] = [1e-13, 1e-11, 1e-9, 1e-8, 3e-8, 1e-7, 4e-7, 3e-6];

/// The first rigorous proof that `attempt` gives, or else the first of any kind.
pub fn best_of<C, T>(
    choices: impl IntoIterator<Item = C>,
    mut attempt: impl FnMut(C) -> Option<(T, Proof)>,
) -> Option<(T, Proof)> {
    let mut fallback = None;
    for found in choices.into_iter().filter_map(&mut attempt) {
        if found.1.rigour == Rigour::Rigorous {
            return Some(found);
        }
        fallback.get_or_insert(found);
    }
    fallback
}

fn raised(function: &Affine, margin: f64) -> Affine {
    function.with_constant((function.constant() + margin).next_up())
}

impl Scope<'_> {
    /// Adds `function + margin ≥ 0`, where `function − weight · fact` is a sum of squares.
    pub fn add_consequence(
        &mut self,
        function: &Affine,
        fact: usize,
        weight: f64,
        origin: &[f64],
    ) -> Option<usize> {
        let (lemma, proof) = best_of(MARGINS, |margin| {
            let lemma = Quadratic::from(raised(function, margin));
            let terms = vec![Term::Fact { fact, weight }];
            self.identity(Goal::nonnegative(&lemma), terms, origin, Some(origin))
                .map(|proof| (lemma, proof))
        })?;
        Some(self.add_lemma(lemma, proof))
    }

    /// Adds `function + margin ≥ 0` on the nappe where `sign` is nonnegative, given that
    /// `function · sign − form` is a sum of squares.
    ///
    /// Suppose that `n = −function − margin ≥ 0`. Then `n · sign + margin · sign + form` is minus a
    /// sum of squares, and a small multiple of `n` makes it negative everywhere.
    pub fn add_nappe_support(
        &mut self,
        function: &Affine,
        form: Source,
        sign: &NappeSign,
        apex: &[f64],
    ) -> Option<usize> {
        let (lemma, proof) = best_of(NAPPE_MARGINS, |margin| {
            let lemma = raised(function, margin);
            let (case, claim) = (self.fact_count(), Quadratic::from(lemma.clone()));
            let restated = vec![Term::Fact { fact: case, weight: 1.0 }];
            let above = self.assuming(1.0, &lemma).identity(
                Goal::nonnegative(&claim),
                restated,
                &vec![0.0; apex.len()],
                Some(apex),
            )?;
            let below = self.assuming(-1.0, &lemma);
            let (_, below) = best_of([1.0, 0.1], |share: f64| {
                let scale = 1e3 / (share * margin * margin);
                let mut terms = vec![
                    Term::Fact { fact: form.fact, weight: scale * form.scale },
                    Term::Fact { fact: case, weight: scale * (share * margin + sign.surplus) },
                ];
                for &Source { fact, scale: weight } in &sign.cuts {
                    terms.push(Term::Product { left: case, right: fact, weight: scale * weight });
                    terms.push(Term::Fact { fact, weight: scale * weight * margin });
                }
                below.identity(Goal::Absurd, terms, apex, None).map(|proof| ((), proof))
            })?;
            Some((claim, Proof::split(lemma, above, below)))
        })?;
        Some(self.add_lemma(lemma, proof))
    }

    /// Adds that the functions are zero, where the multipliers sum to minus their squares.
    pub fn add_vanishing(
        &mut self,
        standard: &Standard,
        functions: &[Affine],
        multipliers: &Multipliers,
        at: &[f64],
    ) -> bool {
        let origin = standard.frame.user_point(at);
        let functions: Vec<_> = functions.iter().map(|f| standard.frame.user_affine(f)).collect();
        let mut inner = self.fork();
        let proof = inner.terms(standard, multipliers, &origin).and_then(|terms| {
            inner.identity(Goal::Vanishing(&functions), terms, &origin, Some(&origin))
        });
        let Some(proof) = proof else { return false };
        let facts: Vec<_> = functions.iter().cloned().map(Fact::zero).collect();
        self.record(Step::Vanishing(functions), Some(inner.finish(proof)), facts);
        true
    }

    /// A proof that the facts have no solution, from multipliers whose sum is negative everywhere.
    pub fn refute(
        &self,
        standard: &Standard,
        multipliers: &Multipliers,
        at: &[f64],
        enclosure: Option<&Enclosure>,
    ) -> Option<Proof> {
        let depth = -multipliers
            .iter()
            .map(|(atom, weight)| weight * atom.tangent(standard, at).constant())
            .sum::<f64>();
        if !(depth > 0.0 && largest(at).is_finite()) {
            return None;
        }
        let (origin, zero) = (standard.frame.user_point(at), vec![0.0; self.problem().dimension()]);
        // The sum is scaled to well below −1 at the given point, which may not be its highest.
        let scales = [(4.0, 0.0), (4.0, 1.0), (1e3, 0.0), (1e3, 100.0), (1e7, 0.0), (1e7, 100.0)];
        let attempt = |(scale, margin): (f64, f64)| {
            let mut scaled: Multipliers =
                multipliers.iter().map(|(atom, w)| (atom.clone(), w * scale / depth)).collect();
            if margin > 0.0 {
                scaled.extend(enclosure?.times(margin));
            }
            let mut inner = self.fork();
            let terms = inner.terms(standard, &scaled, &origin)?;
            let proof = inner.identity(Goal::Absurd, terms, &origin, Some(&zero))?;
            Some(((), inner.finish(proof)))
        };
        best_of(scales, attempt).map(|found| found.1)
    }
}
