//! The best feasible point so far.

use super::Context;
use super::repair::repaired;
use super::scaleless::lacks_scale;
use crate::certificate::Point;
use crate::linalg::{all_finite, largest};
use crate::tolerance;

/// A point is not taken if its misses could have bought more than this share of the gap.
const MOST_PURCHASE: f64 = 0.25;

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
    /// The objective, as one to minimise, with what its misses could have bought added back.
    pub value: f64,
    /// The gap to aim for, and the least that a gap is relative to near this point.
    pub gap: f64,
    pub floor: f64,
    /// Whether that floor comes from the coordinates, so that the certificate has to state it.
    pub borrows_floor: bool,
    /// Whether it misses no constraint by more than rounding.
    pub is_clean: bool,
    /// The heuristic that found it, for the log.
    pub found_by: Option<&'static str>,
}

impl Incumbent {
    /// The feasible point at or next to `point`, if there is one.
    pub fn new(context: Context<'_>, point: &[f64]) -> Option<Self> {
        all_finite(point).then_some(())?;
        let (problem, tolerances) = (context.posed.given, context.options.tolerances);
        let given = repaired(context, point)?;
        let judged = Point::new(problem, &given);
        judged.check_feasible(tolerances.feasibility).ok()?;

        let purchase = judged.purchase();
        let value = problem.sense().sign() * judged.value().mid + purchase;
        let point = context.posed.own_point(&given);
        let own_floor = context.floor_at(&judged);
        let borrows_floor = lacks_scale(context, &judged, &point, own_floor.max(value.abs()));
        let floor = if borrows_floor { own_floor.max(context.unit_floor()) } else { own_floor };
        let (gap, is_clean) = (context.gap_above_floor(value, floor), judged.is_clean());
        let found =
            Self { point, given, value, gap, floor, borrows_floor, is_clean, found_by: None };
        let is_sound = value.is_finite() && gap.is_finite() && purchase <= MOST_PURCHASE * gap;
        (is_sound && !found.beats_bound(context.proved_bound)).then_some(found)
    }

    /// A point in the given coordinates that is left to the checker to judge, to save passes over
    /// the problem.
    pub fn unjudged(given: Vec<f64>, value: f64, (gap, floor): (f64, f64)) -> Self {
        let point = given.clone();
        Self {
            point,
            given,
            value,
            gap,
            floor,
            borrows_floor: false,
            is_clean: true,
            found_by: None,
        }
    }

    /// Whether it may be on its way to infinity, or have drifted along a flat direction.
    pub fn is_distant(&self) -> bool {
        largest(&self.point) > tolerance::DISTANT
    }

    fn merit(&self) -> f64 {
        let prices = [(!self.is_clean, PRICE_OF_MISSING), (self.is_distant(), PRICE_OF_DISTANCE)];
        self.value
            + self.gap * prices.iter().filter(|price| price.0).map(|price| price.1).sum::<f64>()
    }

    pub fn beats(&self, other: Option<&Self>) -> bool {
        other.is_none_or(|other| self.merit() < other.merit())
    }

    /// Whether it is better than `bound` by more than the gap, which no feasible point can be.
    pub fn beats_bound(&self, bound: f64) -> bool {
        self.value < bound - (1.0 - MOST_PURCHASE) * self.gap
    }
}
