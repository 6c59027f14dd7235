//! Branching that learns: a discrete variable is chosen by how much its splits have raised the bound.
//!
//! Until it has been split a few times, some pivots on each side stand in for that. See Achterberg, Koch and
//! Martin, "Branching rules revisited".

use std::collections::BTreeMap;

use super::{OpenVertex, Rule};
use crate::problem::Affine;
use crate::search::discrete::Fraction;
use crate::search::linear::Program;

/// A variable is trusted once it has this many lessons on each side.
const RELIABLE: f64 = 3.0;

/// A node tries this many variables that are not, with this many pivots on each side.
const MOST_TRIALS: usize = 10;
const TRIAL_PIVOTS: usize = 20;

/// A side that gains nothing counts for this share of the mean gain, so that the other still decides.
const LEAST_GAIN: f64 = 1e-4;

/// One half of a split on a fraction: the upper one for a positive sign.
#[derive(Clone, Copy)]
pub struct Move {
    pub fraction: Fraction,
    pub sign: f64,
}

/// How much a move raised the relaxation's value.
#[derive(Clone, Copy)]
pub struct Lesson {
    pub of: Move,
    pub rise: f64,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

/// The mean rise for a whole step, by variable and side, and over all of them.
#[derive(Default)]
pub struct Pseudocosts {
    each: BTreeMap<(usize, bool), Mean>,
    all: Mean,
}

impl Move {
    fn both(fraction: Fraction) -> [Self; 2] {
        [1.0, -1.0].map(|sign| Self { fraction, sign })
    }

    fn key(self) -> (usize, bool) {
        (self.fraction.variable, self.sign > 0.0)
    }

    fn length(self) -> f64 {
        if self.sign > 0.0 { 1.0 - self.fraction.share } else { self.fraction.share }
    }
}

impl Pseudocosts {
    pub fn learn(&mut self, Lesson { of, rise }: Lesson) {
        for mean in [self.each.entry(of.key()).or_default(), &mut self.all] {
            *mean = Mean { sum: mean.sum + rise.max(0.0) / of.length(), count: mean.count + 1.0 };
        }
    }

    /// The product of the rises to expect on the two sides.
    fn score(&self, fraction: Fraction, trials: &[Lesson]) -> f64 {
        let typical = if self.all.sum > 0.0 {
            self.all.sum / self.all.count
        } else {
            f64::MIN_POSITIVE.powf(0.25)
        };
        let expected = |step: Move| {
            let tried = trials.iter().find(|it| it.of.key() == step.key()).map(|it| it.rise);
            let rate = self.each.get(&step.key()).map_or(typical, |mean| mean.sum / mean.count);
            tried.unwrap_or(rate * step.length()).max(LEAST_GAIN * typical * step.length())
        };
        Move::both(fraction).map(expected).iter().product()
    }

    /// Tries the likeliest of the fractions that too little is known of. No rise counts for more than `most`.
    pub fn trials(&self, program: &Program<'_>, fractions: &[Fraction], most: f64) -> Vec<Lesson> {
        let is_known =
            |step: &Move| self.each.get(&step.key()).is_some_and(|it| it.count >= RELIABLE);
        let unknown = fractions.iter().filter(|it| !Move::both(**it).iter().all(is_known));
        let mut scored: Vec<_> = unknown.map(|&it| (self.score(it, &[]), it)).collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        let trial = |of @ Move { fraction, sign }: Move| {
            let value = fraction.between[usize::from(sign > 0.0)];
            let limit = 2.0 * program.ranges[fraction.variable].share(value) - 1.0;
            Lesson {
                of,
                rise: program
                    .simplex
                    .rise((fraction.variable, sign), limit, TRIAL_PIVOTS)
                    .min(most),
            }
        };
        scored.into_iter().take(MOST_TRIALS).flat_map(|it| Move::both(it.1)).map(trial).collect()
    }
}

pub struct BestPseudocost;

impl Rule for BestPseudocost {
    fn at_vertex(&self, node: &OpenVertex<'_>) -> Option<Affine> {
        let scored = node.fractions.iter().map(|&it| (node.pseudocosts.score(it, node.trials), it));
        Some(scored.max_by(|a, b| a.0.total_cmp(&b.0))?.1.split())
    }
}
