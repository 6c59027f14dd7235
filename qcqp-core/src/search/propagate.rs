//! Bounds from one constraint at a time, by interval arithmetic that comes with its proof.
//!
//! From `slope · target + rest ≥ 0` follows `slope · target + (the most that rest can be) ≥ 0`. The
//! target keeps its coefficient, so that it cancels exactly. In the rest, a variable with two bounds
//! is covered by their product, and one with a single bound by that.

use std::collections::BTreeMap;

use super::intervals::Intervals;
use crate::certificate::{Fact, Goal, Term};
use crate::form::Scope;
use crate::problem::{Affine, Quadratic};
use crate::prover::{Leeway, best_of};
use crate::run::Budget;

/// Each pass carries bounds one constraint further, at least.
const MAX_PASSES: usize = 12;

/// Margins for a lemma, as shares of its size. Exact data needs none.
pub const MARGINS: [f64; 4] = [0.0, 1e-12, 1e-9, 1e-6];

/// The functions that a fact says are nonnegative, each with its weight on the fact.
pub fn sides(fact: &Fact<'_>) -> Vec<(f64, Quadratic)> {
    match fact {
        Fact::Signed { sign, function } => vec![(1.0, function.scaled(*sign))],
        Fact::Zero(function) => [1.0, -1.0].map(|sign| (sign, function.scaled(sign))).into(),
        Fact::Cone { .. } | Fact::Support { .. } | Fact::Matrix(_) => Vec::new(),
    }
}

/// Adds the bounds that are missing, as far as single constraints give them.
pub fn propagate(scope: &mut Scope<'_>, budget: &Budget) -> Intervals {
    let mut known = Intervals::of(scope);
    let with_terms = |(fact, found)| {
        sides(found).into_iter().map(move |(weight, side)| (Term::Fact { fact, weight }, side))
    };
    let inequalities: Vec<_> = scope.facts_in_use().flat_map(with_terms).collect();
    for _ in 0..MAX_PASSES {
        let before = scope.fact_count();
        for (term, function) in inequalities.iter().take_while(|_| !budget.is_spent()) {
            for &(target, slope) in function.affine().terms() {
                if known.limit(target, slope).is_none()
                    && let Some(rest) = Rest::of(&known, term, function, target)
                    && let Some(added) = rest.add_bound(scope, (target, slope), Leeway::Tolerance)
                {
                    known.note(added, scope.fact(added));
                }
            }
        }
        if scope.fact_count() == before {
            break;
        }
    }
    known
}

/// Adds the bound that an inequality, with the term that it is, gives one variable. It is rigorous.
pub fn add_implied(
    scope: &mut Scope<'_>,
    known: &Intervals,
    (term, function): (&Term, &Quadratic),
    target: usize,
) -> Option<usize> {
    let slope = function.affine().coefficient(target);
    Rest::of(known, term, function, target)?.add_bound(scope, (target, slope), Leeway::None)
}

/// What is left of an inequality without its target, and how it is kept below `most`.
struct Rest {
    /// The inequality itself, and the bounds of the variables that have only one.
    terms: Vec<Term>,
    covers: Vec<Cover>,
    /// Each variable at the middle of its range, or on its one bound.
    centre: Vec<f64>,
    most: f64,
    /// That of the terms which `most` was summed from.
    size: f64,
}

/// `weight · (1 − d²)`, where `d` runs from −1 to 1 across a variable's range.
struct Cover {
    bounds: [usize; 2],
    weight: f64,
    /// The factor that makes the product of the bounds `1 − d²`.
    unit: f64,
}

impl Rest {
    /// `None` if the bounds that are known leave it unbounded.
    fn of(known: &Intervals, own: &Term, function: &Quadratic, target: usize) -> Option<Self> {
        let mut bends = bends(known, function, target)?;
        let (mut terms, mut centre) = (vec![own.clone()], vec![0.0; known.limits().len()]);
        for &(variable, slope) in function.affine().terms().iter().filter(|term| term.0 != target) {
            if known.range(variable).is_some() {
                bends.entry(variable).or_insert(0.0);
            } else {
                let bound = known.limit(variable, -slope)?;
                centre[variable] = bound.limit;
                terms.push(Term::Fact { fact: bound.fact, weight: -slope / bound.slope });
            }
        }
        for &variable in bends.keys() {
            let (low, high) = known.range(variable)?;
            centre[variable] = 0.5 * (low.limit + high.limit);
        }

        // Both c·d² and s·d are at most their peak less a multiple of 1 − d².
        let tangent = function.tangent(&centre);
        let (mut most, mut size) = (tangent.constant(), tangent.constant().abs());
        let mut covers = Vec::new();
        for (variable, bend) in bends {
            let (low, high) = known.range(variable)?;
            let half = 0.5 * (high.limit - low.limit);
            let rise = (tangent.coefficient(variable) * half).abs();
            (most, size) = (most + bend + rise, size + bend + rise);
            let unit = -(low.slope * high.slope * half * half).recip();
            covers.push(Cover { bounds: [low.fact, high.fact], weight: bend + 0.5 * rise, unit });
        }
        Some(Self { terms, covers, centre, most, size })
    }

    fn add_bound(
        &self,
        scope: &mut Scope<'_>,
        (target, slope): (usize, f64),
        leeway: Leeway,
    ) -> Option<usize> {
        // The bound is to keep the points that violate the facts only by the rounding of their data.
        let most = self.most + scope.data_rounding(&self.terms, &self.centre);
        // A cover's weight is rounded, so it always needs a margin.
        let margins = MARGINS.into_iter().filter(|&margin| margin > 0.0 || self.covers.is_empty());
        let (lemma, proof) = best_of(margins, |margin| {
            let extra = margin * if self.size > 0.0 { self.size } else { slope.abs() };
            let constant = most + (self.covers.len() + 1) as f64 * extra;
            // A limit that overflows bounds nothing, and would be derived again and again.
            (constant / slope).is_finite().then_some(())?;
            let lemma = Quadratic::from(Affine::new([(target, slope)], constant));
            let covers =
                self.covers.iter().map(|&Cover { bounds: [left, right], weight, unit }| {
                    Term::Product { left, right, weight: (weight + extra) * unit }
                });
            let (goal, terms) = (Goal::Lemma(&lemma), self.terms.iter().cloned().chain(covers));
            let proof = scope.plain_identity(goal, terms.collect(), &self.centre, leeway)?;
            Some((lemma, proof))
        })?;
        Some(scope.add_lemma(lemma, proof))
    }
}

/// For each variable of the quadratic terms, a multiple of its `d²`, such that together they exceed
/// those terms. `None` if one of them is the target, or has no range.
fn bends(known: &Intervals, function: &Quadratic, target: usize) -> Option<BTreeMap<usize, f64>> {
    let half_width = |variable: usize| {
        let (low, high) = known.range(variable).filter(|_| variable != target)?;
        Some(0.5 * (high.limit - low.limit))
    };
    let (mut bends, mut is_bounded) = (BTreeMap::new(), true);
    function.for_each_monomial(|i, j, value| match half_width(i).zip(half_width(j)) {
        Some((a, b)) => {
            let size = if i == j { value.max(0.0) } else { value.abs() } * a * b;
            [i, j].into_iter().for_each(|k| *bends.entry(k).or_insert(0.0) += 0.5 * size);
        }
        None => is_bounded = false,
    });
    is_bounded.then_some(bends)
}
