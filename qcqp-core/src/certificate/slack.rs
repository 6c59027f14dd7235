//! What "checked to a tolerance" means.
//!
//! On some unbounded or flat domains no identity has a margin, and rounding alone can make its
//! remainder indefinite. Each coefficient is then allowed a small share of the terms that it was
//! summed from. That depends on no unit, and the result is never called rigorous.

use std::collections::BTreeMap;

use super::tolerances::{COEFFICIENT_SLACK, MOST_DOUBT_IN_GOAL};
use super::{Expansion, Goal, Remainder};
use crate::linalg::Ball;

/// A square that is a smaller share than this of its terms may be meant to cancel.
const CANCELLING: f64 = 1e-6;

impl Expansion<'_> {
    /// The remainder, with each coefficient's allowance as its error.
    pub(super) fn doubted_remainder(&self) -> Remainder {
        let doubted = Ball::new(1.0, 0.5 * COEFFICIENT_SLACK);
        self.weighted_remainder(doubted, |_| doubted)
    }

    /// The variables that occur with no square to speak of, or `None` if a square is negative.
    pub fn flat_variables(&self) -> Option<Vec<usize>> {
        let mut squares = vec![None; self.site.dimension + 1];
        self.doubted_remainder().for_each(|i, j, coefficient| {
            squares[i].get_or_insert(0.0);
            let share = squares[j].get_or_insert(0.0);
            if i == j {
                *share = COEFFICIENT_SLACK * coefficient.mid / coefficient.error();
            }
        });
        let shares =
            || squares[1..].iter().enumerate().filter_map(|(i, share)| Some((i, (*share)?)));
        let flat = shares().filter(|entry| entry.1 <= CANCELLING).map(|entry| entry.0);
        shares().all(|entry| entry.1 >= -CANCELLING).then(|| flat.collect())
    }

    /// Whether each of the goal's terms is lost in its allowance. With huge weights that cancel, any goal
    /// would pass.
    fn drowns_goal(&self, doubted: &mut Remainder) -> bool {
        let mut own = BTreeMap::new();
        self.goal_alone().for_each(|i, j, coefficient| {
            own.extend(
                (j > 0 && coefficient.mid != 0.0).then_some(((i, j), coefficient.mid.abs())),
            );
        });
        let mut is_drowned = !own.is_empty();
        doubted.for_each(|i, j, coefficient| {
            is_drowned &=
                own.get(&(i, j)).is_none_or(|size| coefficient.error() > MOST_DOUBT_IN_GOAL * size);
        });
        is_drowned
    }

    /// Whether the identity holds for data that differ in their last digits.
    pub fn holds_to_tolerance(&self) -> bool {
        let mut remainder = self.doubted_remainder();
        if self.drowns_goal(&mut remainder) {
            return false;
        }
        // The data are taken about the proof's centre, so their doubt grows on the way to the origin.
        let distance = |i: usize| i.checked_sub(1).map_or(1.0, |i| self.centred_origin[i].abs());
        let mut carried = vec![0.0; self.site.dimension + 1];
        let mut is_flat = vec![true; self.site.dimension + 1];
        remainder.for_each(|i, j, coefficient| {
            let allowance = coefficient.error();
            carried[0] += allowance * distance(i) * distance(j);
            if i > 0 {
                carried[i] += allowance * distance(j);
                carried[j] += allowance * distance(i);
            }
            is_flat[j] &= i != j || coefficient.mid <= allowance;
        });
        remainder.update(|i, j, coefficient| {
            let allowance = coefficient.error() + if i == 0 && j > 0 { carried[j] } else { 0.0 };
            let should_vanish = j > 0 && (is_flat[j] || i > 0 && is_flat[i]);
            Ball::from(match coefficient.mid {
                mid if i == j && j > 0 => mid + allowance,
                mid if should_vanish && mid.abs() <= allowance => 0.0,
                mid => mid,
            })
        });
        remainder.add_constant(match self.goal {
            // A contradiction has to outweigh the doubt, or rounding alone could make one.
            Goal::Absurd => -carried[0],
            Goal::Beyond { .. } => 0.0,
            Goal::Lemma(_) | Goal::Vanishing(_) => carried[0],
        });
        remainder.seems_nonnegative()
    }
}
