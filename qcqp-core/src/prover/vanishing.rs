//! Equalities that inequalities imply.

use super::{Leeway, Multipliers, best_of};
use crate::certificate::{Fact, Goal, Rigour, Step, Term};
use crate::form::{Proof, Scope, Source, Standard};
use crate::problem::{Affine, Quadratic};
use crate::tolerance;

/// The largest denominator that is looked for in a function that vanishes.
const MOST_DENOMINATOR: u32 = 64;

/// A small multiple of the function whose coefficients are whole but for rounding, with its factor.
/// Only without that rounding can it be proved to vanish exactly.
fn in_whole_numbers(function: &Affine) -> Option<(f64, Affine)> {
    let least = function.terms().iter().map(|term| term.1.abs()).reduce(f64::min)?;
    (1..=MOST_DENOMINATOR).map(|count| f64::from(count) / least).find_map(|factor| {
        let multiple = function.scaled(factor);
        let noise = tolerance::NOISE * multiple.magnitude(|_| 1.0);
        let is_whole = multiple.homogeneous().all(|(_, c)| (c - c.round()).abs() <= noise);
        let rounded = multiple.terms().iter().map(|&(i, slope)| (i, slope.round()));
        is_whole.then(|| (factor, Affine::new(rounded, multiple.constant().round())))
    })
}

impl Scope<'_> {
    /// Adds that a cut is zero, where the multipliers of other cuts sum to its negative exactly.
    ///
    /// They prove the opposite inequality, and the product of the two is minus the cut's square. Both
    /// steps are about the cut's own fact, which has not been through any rounding.
    pub fn add_tight_cut(
        &mut self,
        standard: &Standard,
        cut: usize,
        others: &Multipliers,
    ) -> Option<()> {
        let Source { fact, scale } = standard.cuts[cut].source;
        let Fact::Signed { sign, function } = self.fact(fact) else { return None };
        let functions = vec![function.affine().scaled(*sign)];
        let (mut inner, zero) = (self.fork(), &vec![0.0; self.problem().dimension()]);

        let terms = inner.terms(standard, others, zero);
        let terms = terms.iter().map(|term| term.scaled(scale.recip())).collect();
        let opposite = Quadratic::from(functions[0].scaled(-1.0));
        let proof = inner.identity(Goal::Lemma(&opposite), terms, zero, Leeway::Tolerance)?;
        (proof.rigour == Rigour::Rigorous).then_some(())?;
        let opposite = inner.add_lemma(opposite, proof);

        let product = vec![Term::Product { left: fact, right: opposite, weight: 1.0 }];
        let proof =
            inner.plain_identity(Goal::Vanishing(&functions), product, zero, Leeway::Tolerance)?;
        self.record_vanishing(functions, inner.finish(proof));
        Some(())
    }

    pub fn record_vanishing(&mut self, functions: Vec<Affine>, proof: Proof) {
        let facts: Vec<_> = functions.iter().cloned().map(Fact::zero).collect();
        self.record(Step::Vanishing(functions), Some(proof), facts);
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
        let mut functions: Vec<_> =
            functions.iter().map(|f| standard.frame.user_affine(f)).collect();
        let mut inner = self.fork();
        let mut terms = inner.terms(standard, multipliers, &origin);
        if let [only] = &mut functions[..]
            && let Some((factor, whole)) = in_whole_numbers(only)
        {
            *only = whole;
            terms.iter_mut().for_each(|term| *term = term.scaled(factor * factor));
        }
        // Exact data can cancel exactly, but only about a point that is exact too.
        let attempt = |about: &[f64]| {
            let goal = Goal::Vanishing(&functions);
            Some(((), inner.identity(goal, terms.clone(), about, Leeway::Tolerance)?))
        };
        let found = best_of([&origin[..], &vec![0.0; origin.len()]], attempt);
        found.map(|((), proof)| self.record_vanishing(functions, inner.finish(proof))).is_some()
    }
}
