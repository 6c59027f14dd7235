//! Variables along which a remainder is flat.
//!
//! A remainder has no margin along a variable that lacks a square, so each of that variable's
//! coefficients has to vanish exactly. Those conditions are linear in the weights. Where they are
//! independent, weights that meet them exactly lie next to the stated ones (as in Jansson's VSDP), and
//! the rest of the remainder is tested for all weights that near.

use std::collections::BTreeMap;

use super::Expansion;
use super::regular::{Regularity, SAFETY};
use crate::linalg::{Ball, UNDERFLOW};

/// A variable's own bound takes up what is left on it, if that bound is at least this share of the
/// terms there.
const ABSORBING_SHARE: f64 = 1e-11;

/// The most coefficients of the remainder and its terms that are stored, in under 1 GiB.
const MOST_PARTS: usize = 1 << 22;

/// A coefficient of the remainder that has to vanish.
#[derive(Default)]
pub(crate) struct Condition {
    /// The entries of `y` that it is the coefficient of.
    pub place: (usize, usize),
    pub left: Ball,
    /// What each term takes from it, with that term's index.
    pub parts: Vec<(usize, Ball)>,
    /// The largest of those terms that is a bound on the variable alone.
    pub bound: Option<OwnBound>,
}

/// A term that is affine in one variable.
#[derive(Clone, Copy)]
pub(crate) struct OwnBound {
    pub term: usize,
    pub slope: Ball,
    constant: Ball,
}

impl Condition {
    fn absorber(&self) -> Option<OwnBound> {
        let size: f64 = self.parts.iter().map(|part| part.1.size()).sum();
        self.bound.filter(|bound| bound.slope.mid.abs() >= ABSORBING_SHARE * size)
    }
}

/// For each entry of `y = (1, x − origin)`, whether it is one of the variables.
fn marked(variables: &[usize], dimension: usize) -> Vec<bool> {
    let mut is_marked = vec![false; dimension + 1];
    variables.iter().for_each(|&variable| is_marked[variable + 1] = true);
    is_marked
}

impl Expansion<'_> {
    /// The coefficients that involve any of the variables, by their places in the remainder. `None` if
    /// they are too many to store.
    pub fn conditions(&self, flat: &[usize]) -> Option<BTreeMap<(usize, usize), Condition>> {
        let is_flat = marked(flat, self.site.dimension);
        let mut conditions = BTreeMap::<_, Condition>::new();
        let mut stored = 0;
        let mut stores = |i: usize, j: usize| {
            stored += usize::from(is_flat[i] || is_flat[j]);
            (is_flat[i] || is_flat[j]) && stored <= MOST_PARTS
        };
        self.remainder().for_each(|i, j, left| {
            if stores(i, j) {
                conditions.entry((i, j)).or_default().left = left;
            }
        });
        for (index, term) in self.terms.iter().enumerate() {
            let (mut constant, mut count, mut last) = (Ball::default(), 0, None);
            self.part(term).for_each(|i, j, part| {
                if j == 0 {
                    return constant = part;
                }
                count += 1;
                if stores(i, j) {
                    conditions.entry((i, j)).or_default().parts.push((index, part));
                    last = Some(((i, j), part));
                }
            });
            if let Some((place @ (0, _), slope)) = last.filter(|_| count == 1) {
                let bound = &mut conditions.entry(place).or_default().bound;
                if bound.is_none_or(|known| known.slope.mid.abs() < slope.mid.abs()) {
                    *bound = Some(OwnBound { term: index, slope, constant });
                }
            }
        }
        conditions.iter_mut().for_each(|(&place, found)| found.place = place);
        (stored <= MOST_PARTS).then_some(conditions)
    }

    /// Whether the identity holds exactly for some weights next to its own, with the same signs, that
    /// leave nothing on these variables.
    pub fn holds_when_flat(&self, flat: &[usize]) -> bool {
        let Some(conditions) = self.conditions(flat) else { return false };
        let shared: Vec<_> = conditions.values().filter(|c| c.absorber().is_none()).collect();
        let Some(regularity) = Regularity::of(shared.iter().map(|c| &c.parts[..])) else {
            return false;
        };
        // Each weight changes by at most this share of itself.
        let change = regularity.distance(shared.iter().map(|condition| condition.left.size()));
        let mut factors = vec![Ball::from(1.0); self.terms.len()];
        for &(index, _) in shared.iter().flat_map(|condition| &condition.parts) {
            factors[index] = Ball::new(1.0, change);
        }
        let mut remainder = self.weighted_remainder(1.0.into(), |index| factors[index]);

        let is_flat = marked(flat, self.site.dimension);
        let (mut keeps_signs, mut cost) = (change < 1.0, Ball::default());
        remainder.update(|i, j, left| {
            if let Some(OwnBound { slope, constant, .. }) =
                conditions.get(&(i, j)).and_then(Condition::absorber)
            {
                let least = slope.mid.abs() - slope.error();
                let change = SAFETY * left.size() / least + UNDERFLOW;
                keeps_signs &= least > 0.0 && change < 1.0;
                cost += Ball::new(0.0, change) * constant;
            }
            if is_flat[i] || is_flat[j] { Ball::default() } else { left }
        });
        remainder.add_constant(cost);
        keeps_signs && !remainder.is_too_large() && remainder.is_proved_nonnegative()
    }
}
