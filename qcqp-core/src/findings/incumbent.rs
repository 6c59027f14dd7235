//! The best feasible point so far.

use super::repair::repaired;
use super::{Context, Gap};
use crate::certificate::Point;
use crate::linalg::{all_finite, largest};
use crate::tolerance;

/// A point is not taken if its violations could have gained more than this share of the gap.
const MOST_GAIN: f64 = 0.25;

/// A point that misses by more than rounding has to be better by this share of the gap.
const PRICE_OF_MISSING: f64 = 0.1;

/// So has one that is far out, since a proof about it has fewer digits to work with.
const PRICE_OF_DISTANCE: f64 = 0.05;

/// A point that the checker takes for feasible.
#[derive(Clone, Debug)]
pub struct Incumbent {
    /// In the coordinates that the problem is solved in.
    pub point: Vec<f64>,
    /// In the given variables, where it was judged.
    pub given: Vec<f64>,
    /// The objective, as one to minimise, with what its violations could have gained added back.
    pub value: f64,
    pub gap: Gap,
    /// Whether it misses no constraint by more than rounding.
    pub is_clean: bool,
    /// The heuristic that found it, for the log.
    pub found_by: Option<&'static str>,
}

impl Incumbent {
    /// The feasible point at or next to `point`, if there is one.
    pub fn new(context: Context<'_>, point: &[f64]) -> Option<Self> {
        all_finite(point).then_some(())?;
        let (problem, given) = (context.posed.given, repaired(context, point)?);
        let judged = Point::new(problem, &given);
        judged.check_feasible(context.options.feasibility.unwrap_or(0.0)).ok()?;

        let gain = judged.gain_beyond_rounding();
        let value = problem.sense().sign() * judged.value().mid + gain;
        let point = context.posed.own_point(&given);
        let (gap, is_clean) = (Gap::at(context, &judged, &point, value), judged.is_clean());
        let found = Self { point, given, value, gap, is_clean, found_by: None };
        let is_sound =
            value.is_finite() && gap.width().is_finite() && gain <= MOST_GAIN * gap.width();
        (is_sound && !found.beats_bound(context.proved_bound)).then_some(found)
    }

    /// A point in the given coordinates that is left to the checker to judge, to save passes over
    /// the problem.
    pub fn unjudged(given: Vec<f64>, value: f64, gap: Gap) -> Self {
        Self { point: given.clone(), given, value, gap, is_clean: true, found_by: None }
    }

    /// Whether it may be on its way to infinity, or have drifted along a flat direction.
    pub fn is_distant(&self) -> bool {
        largest(&self.point) > tolerance::DISTANT
    }

    fn merit(&self) -> f64 {
        let prices = [(!self.is_clean, PRICE_OF_MISSING), (self.is_distant(), PRICE_OF_DISTANCE)];
        self.value
            + self.gap.width()
                * prices.iter().filter(|price| price.0).map(|price| price.1).sum::<f64>()
    }

    pub fn beats(&self, other: Option<&Self>) -> bool {
        other.is_none_or(|other| self.merit() < other.merit())
    }

    /// Whether it is better than `bound` by more than the gap, which no feasible point can be.
    pub fn beats_bound(&self, bound: f64) -> bool {
        self.value < bound - (1.0 - MOST_GAIN) * self.gap.width()
    }
}
