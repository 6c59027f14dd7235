//! Lemmas and contradictions.

use super::{Enclosure, Leeway, Multipliers, Proof, Scope};
use crate::certificate::{Fact, Goal, Rigour, Step, Term};
use crate::linalg::{largest, power_of_two_near};
use crate::presolve::{NappeSign, Source, Standard};
use crate::problem::{Affine, Quadratic};
use crate::tolerance;

/// The largest denominator that is looked for in a function that vanishes.
const MOST_DENOMINATOR: u32 = 64;

/// Margins for a lemma of unit size, tried in turn. Each costs the final bound about as much.
const MARGINS: [f64; 5] = [1e-13, 3e-12, 1e-10, 3e-9, 1e-7];

/// A nappe's apex is blurred by the square root of the data's rounding, so its half-spaces can need
/// margins of that size. Those come near the gap, so the steps between them are short.
fn nappe_margins() -> Vec<f64> {
    let near_gap = std::iter::successors(Some(1e-8), |margin| Some(1.3 * margin))
        .take_while(|&margin| margin < 1e-5);
    [1e-13, 1e-11, 1e-9].into_iter().chain(near_gap).chain([1e-4]).collect()
}

/// The first rigorous proof that `attempt` gives, or else the first of any kind.
pub fn best_of<C, T>(
    choices: impl IntoIterator<Item = C>,
    attempt: impl FnMut(C) -> Option<(T, Proof)>,
) -> Option<(T, Proof)> {
    first_with(Rigour::Rigorous, choices, attempt)
}

/// The first proof with the rigour that is `wanted`, or else the first of any kind.
pub fn first_with<C, T>(
    wanted: Rigour,
    choices: impl IntoIterator<Item = C>,
    mut attempt: impl FnMut(C) -> Option<(T, Proof)>,
) -> Option<(T, Proof)> {
    let mut fallback = None;
    for found in choices.into_iter().filter_map(&mut attempt) {
        if found.1.rigour >= wanted {
            return Some(found);
        }
        fallback.get_or_insert(found);
    }
    fallback
}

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

fn raised(function: &Affine, margin: f64) -> Affine {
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
            let terms = terms
                .iter()
                .cloned()
                .chain(self.lemma_margin.iter().map(|term| term.scaled(0.5 * margin)));
            self.identity(Goal::Lemma(&lemma), terms.collect(), origin, Leeway::Tolerance)
                .map(|proof| (lemma, proof))
        })?;
        Some(self.add_lemma(lemma, proof))
    }

    /// Adds a half-space `l ≥ 0` of the nappe where `sign` is nonnegative. For each margin, `support`
    /// gives `l` and a multiple of the form that leaves `l · sign` a sum of squares `P`.
    ///
    /// Where `l + margin` is negative, its negative times the sign, with the form, adds up to `−P`.
    /// And `l + margin` plus a large multiple of `P` is nonnegative everywhere.
    pub fn add_nappe_support(
        &mut self,
        support: impl Fn(f64) -> (Affine, Term),
        sign: &NappeSign,
    ) -> Option<usize> {
        let (apex, case) = (&sign.apex[..], self.fact_count());
        let (lemma, proof) = first_with(self.rigour(), nappe_margins(), |margin| {
            let (function, form) = support(margin);
            let lemma = raised(&function, margin);
            let claim = Quadratic::from(lemma.clone());
            let goal = Goal::Lemma(&claim);
            let restated = vec![Term::Fact { fact: case, weight: 1.0 }];
            let above = self.supposing(1.0, &lemma, |scope| {
                scope.identity(goal, restated, &vec![0.0; apex.len()], Leeway::Tolerance)
            })?;

            let mut terms = vec![form, Term::Fact { fact: case, weight: sign.surplus }];
            for &Source { fact, scale } in &sign.cuts {
                terms.push(Term::Product { left: case, right: fact, weight: scale });
                terms.push(Term::Fact { fact, weight: scale * margin });
            }
            let large = 1.2 / (margin * (margin + sign.surplus)).sqrt();
            let terms = terms.iter().map(|term| term.scaled(large)).collect();
            let below = self.supposing(-1.0, &lemma, |scope| {
                scope.identity(goal, terms, apex, Leeway::Tolerance)
            })?;
            Some((claim, Proof::split(lemma, above, below)))
        })?;
        Some(self.add_lemma(lemma, proof))
    }

    /// Adds that a cut is zero, where the multipliers of other cuts sum to its negative exactly.
    ///
    /// Both steps are about the cut's own fact, which has not been through any rounding.
    pub fn add_tight_cut(
        &mut self,
        standard: &Standard,
        cut: usize,
        others: &Multipliers,
    ) -> Option<()> {
        let Source { fact, scale } = standard.cuts[cut].source;
        let Fact::Signed { sign, function } = self.fact(fact) else { return None };
        let (function, zero) =
            (function.affine().scaled(*sign), vec![0.0; self.problem().dimension()]);
        let mut inner = self.fork();
        let terms =
            inner.terms(standard, others, &zero).iter().map(|t| t.scaled(scale.recip())).collect();
        let opposite = Quadratic::from(function.scaled(-1.0));
        let proof = inner.identity(Goal::Lemma(&opposite), terms, &zero, Leeway::Tolerance)?;
        (proof.rigour == Rigour::Rigorous).then_some(())?;
        let product =
            Term::Product { left: fact, right: inner.add_lemma(opposite, proof), weight: 1.0 };
        let functions = vec![function.clone()];
        let proof = inner.plain_identity(
            Goal::Vanishing(&functions),
            vec![product],
            &zero,
            Leeway::Tolerance,
        )?;
        self.record(Step::Vanishing(functions), Some(inner.finish(proof)), [Fact::zero(function)]);
        Some(())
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
        let about = [&origin[..], &vec![0.0; origin.len()]];
        let attempt = |about| {
            inner.identity(Goal::Vanishing(&functions), terms.clone(), about, Leeway::Tolerance)
        };
        let Some(((), proof)) = best_of(about, |about| attempt(about).map(|proof| ((), proof)))
        else {
            return false;
        };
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
        let origin = standard.frame.user_point(at);
        // The sum is scaled to well below −1 at the given point, which may not be its highest.
        let scales = [(4.0, 0.0), (4.0, 1.0), (1e3, 0.0), (1e3, 100.0), (1e7, 0.0), (1e7, 100.0)];
        let attempt = |(scale, margin): (f64, f64)| {
            let mut scaled: Multipliers = multipliers
                .iter()
                .map(|(atom, w)| (atom.clone(), w * power_of_two_near(scale / depth)))
                .collect();
            if margin > 0.0 {
                scaled.extend(enclosure?.times(margin));
            }
            let mut inner = self.fork();
            let terms = inner.terms(standard, &scaled, &origin);
            let proof = inner.identity(Goal::Absurd, terms, &origin, Leeway::Tolerance)?;
            Some(((), inner.finish(proof)))
        };
        first_with(self.rigour(), scales, attempt).map(|found| found.1)
    }
}
