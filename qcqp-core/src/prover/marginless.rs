//! Identities whose remainder has no margin in some directions.
//!
//! A solver's multipliers cancel the remainder along those only to its own accuracy. They are first
//! adjusted until they do so to rounding. The checker may then be able to see that exact weights lie
//! next to them, and if not, and the identity is small, exact weights are worked out.

use std::collections::BTreeMap;

use super::exact::exact_factors;
use super::sections::{
    MANY_ENTRIES, are_slow_to_turn, entry_count, taken_apart, turn, turning_rates, with_zeros,
};
use crate::certificate::{Condition, Fact, Goal, Identity, Rigour, Site, Term};
use crate::linalg::{SparseRow, largest, least_norm};
use crate::run::Budget;

/// A term that an adjustment takes all but this share of is dropped, and the rest adjusted again.
const DROPPED: f64 = 1e-4;
const MAX_ADJUSTMENTS: usize = 16;

/// Adjusting ends after more rounds than this that do not halve what is left.
const MAX_SETBACKS: usize = 3;

/// Coefficients that cancel to this share of their terms need no more adjusting.
const CANCELLED: f64 = 16.0 * f64::EPSILON;

/// A term below this share of each coefficient that it enters may be left over from a barrier.
const SLIGHT: f64 = 1e-7;

/// Terms below these shares of the largest are taken for the solver's noise, in turn.
const NOISE: [f64; 2] = [1e-9, 1e-6];

/// The share by which the curved terms are moved, to take a singular remainder off its boundary.
const NUDGE: f64 = 1e-8;

/// Curved terms are moved in identities with up to this many terms.
const MOST_NUDGED: usize = 200;

/// About a point farther out than this, the last digits of a square can hide a slope that matters.
const FARTHEST: f64 = 1e7;

fn size(condition: &Condition) -> f64 {
    condition.parts.iter().map(|part| part.1.mid.abs()).sum()
}

/// For each term, the largest share that it has of a condition, or zero if it is in none.
fn shares(conditions: &[Condition], count: usize) -> Vec<f64> {
    let mut shares = vec![0.0f64; count];
    for (condition, size) in conditions.iter().map(|condition| (condition, size(condition))) {
        condition
            .parts
            .iter()
            .for_each(|&(k, part)| shares[k] = shares[k].max(part.mid.abs() / size));
    }
    shares
}

/// The terms whose size is above `least`, or is zero because they are in no condition.
fn above(terms: &[Term], sizes: &[f64], least: f64) -> Vec<Term> {
    let kept = terms.iter().zip(sizes).filter(|&(_, &size)| size == 0.0 || size > least);
    kept.map(|(term, _)| term.clone()).collect()
}

fn are_large(terms: &[Term]) -> bool {
    terms.iter().map(entry_count).sum::<usize>() > MANY_ENTRIES
}

/// A goal at one place in a proof, and the point to expand about.
#[derive(Clone, Copy)]
pub struct Mender<'a> {
    pub site: Site<'a>,
    pub goal: Goal<'a>,
    pub origin: &'a [f64],
    pub budget: &'a Budget,
}

impl Mender<'_> {
    /// The coefficients that have to vanish. `None` if a square is negative, which is past mending.
    fn conditions(self, terms: &[Term]) -> Option<Vec<Condition>> {
        (!self.budget.is_overdue()).then_some(())?;
        let expansion = self.site.expand(self.goal, terms, self.origin).ok()?;
        Some(expansion.conditions(&expansion.flat_variables()?)?.into_values().collect())
    }

    fn is_of_equality(self, term: &Term) -> bool {
        match *term {
            Term::Fact { fact, .. } | Term::Multiple { fact, .. } => {
                self.site.facts[fact].is_equality()
            }
            Term::Product { .. } | Term::Section { .. } => false,
        }
    }

    /// The terms, changed as little as will meet the conditions to first order.
    fn changed(self, mut terms: Vec<Term>, conditions: &[Condition]) -> Option<Vec<Term>> {
        // An equality's weight has no sign to keep, so a small one is as free as a large one.
        let freedom = |(term, share): (&Term, f64)| match self.is_of_equality(term) && share > 0.0 {
            true => share.recip(),
            false => 1.0,
        };
        let freedoms: Vec<_> =
            terms.iter().zip(shares(conditions, terms.len())).map(freedom).collect();
        let row =
            |c: &Condition| c.parts.iter().map(|&(k, part)| (k, part.mid * freedoms[k])).collect();
        let (mut rows, left): (Vec<SparseRow>, Vec<_>) =
            conditions.iter().map(|c| (row(c), c.left.mid)).unzip();

        // The unknowns are a share of each weight, and then a move of each entry of each section.
        let row_of = |place| conditions.binary_search_by_key(&place, |c| c.place);
        let mut columns = terms.len();
        for term in &terms {
            let rates =
                turning_rates(term, self.site.facts, self.origin, |place| row_of(place).is_ok());
            for ((place, entry), rate) in rates {
                rows[row_of(place).ok()?].push((columns + entry, rate));
            }
            columns += entry_count(term);
        }
        let mut changes = least_norm(&rows, &left, columns)?;

        // What is left on a variable is then put on its own bound, however small that one's weight.
        for (condition, row) in conditions.iter().zip(&rows) {
            if let Some(bound) = condition.bound {
                let taken: f64 = row.iter().map(|&(k, rate)| rate * changes[k]).sum();
                changes[bound.term] +=
                    (condition.left.mid - taken) / (bound.slope.mid * freedoms[bound.term]);
            }
        }
        let (shares, mut moves) = changes.split_at(terms.len());
        for term in &mut terms {
            turn(term, moves.split_off(..entry_count(term))?);
        }
        let reweighted = |(term, (share, freedom)): (&Term, (&f64, f64))| {
            let factor = 1.0 + share * freedom;
            let size = if self.is_of_equality(term) { factor.abs() } else { factor };
            (size > DROPPED).then(|| term.scaled(factor))
        };
        Some(terms.iter().zip(shares.iter().zip(freedoms)).filter_map(reweighted).collect())
    }

    /// Terms that take up a slight slope on a variable, for those that have a bound on its side.
    fn covering_bounds<'c>(self, open: impl Iterator<Item = &'c Condition>) -> Vec<Term> {
        let is_slight = |c: &&Condition| c.bound.is_none() && c.left.mid.abs() <= SLIGHT * size(c);
        let slopes =
            open.filter(is_slight).filter(|c| c.place.0 == 0).map(|c| (c.place.1 - 1, c.left.mid));
        let mut slopes: BTreeMap<_, _> = slopes.collect();
        let cover = |(fact, found): (usize, &Fact<'_>)| {
            let Fact::Signed { sign, function } = found else { return None };
            let &[(variable, slope)] = function.affine().terms() else { return None };
            let weight = slopes.get(&variable)? / (sign * slope);
            (function.is_affine() && weight > 0.0).then(|| slopes.remove(&variable))?;
            Some(Term::Fact { fact, weight })
        };
        // Later bounds are the tighter ones.
        self.site.facts.iter().enumerate().rev().filter_map(cover).collect()
    }

    /// The terms, changed until the remainder cancels on its flat variables or nothing helps.
    fn adjusted(self, mut terms: Vec<Term>) -> Option<Vec<Term>> {
        let (mut least_miss, mut setbacks) = (f64::INFINITY, 0);
        for round in 0..MAX_ADJUSTMENTS {
            let conditions = self.conditions(&terms)?;
            let open = || conditions.iter().filter(|c| c.left.mid.abs() > CANCELLED * size(c));
            let miss: f64 = open().map(|c| (c.left.mid.abs() / size(c)).min(1.0)).sum();
            setbacks += usize::from(miss > 0.5 * least_miss);
            least_miss = least_miss.min(miss);
            if miss == 0.0 || terms.is_empty() || setbacks > MAX_SETBACKS {
                break;
            }
            if round > 0
                && let bounds @ [_, ..] = &self.covering_bounds(open())[..]
            {
                terms.extend_from_slice(bounds);
                continue;
            }
            terms = self.changed(terms, &conditions)?;
        }
        Some(terms)
    }

    /// The terms without those that are slight in each condition that they enter.
    fn without_slight(self, terms: &[Term]) -> Option<Vec<Term>> {
        let kept = above(terms, &shares(&self.conditions(terms)?, terms.len()), SLIGHT);
        (kept.len() < terms.len()).then_some(kept)
    }

    /// The terms without those that are slight beside the largest. Where a part of the problem plays no
    /// role, its multipliers are all noise, and cancel no better than they are large.
    fn without_noise(self, terms: &[Term], share: f64) -> Option<Vec<Term>> {
        let cleaned: Vec<_> = terms.iter().map(|term| with_zeros(term, share.sqrt())).collect();
        let mut sizes = vec![0.0f64; terms.len()];
        for &(k, part) in self.conditions(&cleaned)?.iter().flat_map(|c| &c.parts) {
            sizes[k] = sizes[k].max(part.mid.abs());
        }
        Some(above(&cleaned, &sizes, share * largest(&sizes))).filter(|kept| kept != terms)
    }

    fn nudged(self, terms: &[Term], share: f64) -> Option<Vec<Term>> {
        let is_curved = |term: &Term| matches!(*term, Term::Fact { fact, .. } if !self.site.facts[fact].is_affine());
        let moved = |term: &Term| term.scaled(if is_curved(term) { 1.0 + share } else { 1.0 });
        (terms.len() <= MOST_NUDGED && terms.iter().any(is_curved))
            .then(|| terms.iter().map(moved).collect())
    }

    /// What the checker makes of the terms, with the evidence that it needs for that.
    fn judged(self, terms: Vec<Term>, wanted: Rigour) -> Option<(Identity, Rigour)> {
        let expansion = self.site.expand(self.goal, &terms, self.origin).ok()?;
        expansion.holds_to_tolerance().then_some(())?;
        let flat = expansion.flat_variables().unwrap_or_default();
        let (evidence, rigour) = if expansion.holds_when_flat(&flat) {
            (Identity { flat, ..Identity::default() }, Rigour::Rigorous)
        } else if wanted == Rigour::Rigorous
            && !are_large(&terms)
            && let Some(factors) = exact_factors(&expansion, terms.len(), &flat)
        {
            (Identity { factors, ..Identity::default() }, Rigour::Rigorous)
        } else {
            (largest(self.origin) <= FARTHEST)
                .then_some((Identity::default(), Rigour::ToTolerance))?
        };
        Some((Identity { terms, ..evidence }, rigour))
    }

    /// The best that the checker can be brought to make of terms near these. Exact weights are sought
    /// only if rigour is `wanted`.
    pub fn mend(self, terms: &[Term], wanted: Rigour) -> Option<(Identity, Rigour)> {
        if are_slow_to_turn(terms, self.site.facts) {
            return self.judged(terms.to_vec(), wanted);
        }
        let starts: [&dyn Fn() -> Option<Vec<Term>>; 6] = [
            &|| Some(terms.to_vec()),
            &|| self.without_slight(terms),
            &|| self.nudged(terms, NUDGE),
            &|| self.nudged(terms, -NUDGE),
            &|| self.without_noise(terms, NOISE[0]),
            &|| self.without_noise(terms, NOISE[1]),
        ];
        let adjusted = starts.into_iter().filter_map(|start| self.adjusted(start()?));
        // Adjusting a large multiplier is slow, and the conic solver has already done what it can.
        let is_large = are_large(terms);
        let [first, last] = [is_large, !is_large].map(|is_now| is_now.then(|| terms.to_vec()));
        let found = first
            .into_iter()
            .chain(adjusted)
            .chain(last)
            .find_map(|terms| self.judged(terms, wanted))?;
        let apart = || {
            let terms: Vec<_> = found.0.terms.iter().flat_map(taken_apart).collect();
            (terms.len() > found.0.terms.len()).then(|| self.judged(terms, Rigour::ToTolerance))?
        };
        let better = (found.1 < wanted).then(apart).flatten();
        Some(better.filter(|better| better.1 == Rigour::Rigorous).unwrap_or(found))
    }
}
