//! One variable's range, scaled to run from −1 to 1.

use crate::certificate::Term;
use crate::search::intervals::Limit;

/// A range is scaled as if it were at least this share of its variable's size.
const THINNEST: f64 = 1e-10;

/// One that is a single value is scaled as if it were this share, so that no big M can make it count.
const CLOSED: f64 = 1e-24;

/// The simplex method needs a box, so a range that lacks a bound is cut off at this many times its
/// other one. No proof can rest on such an end.
const MAKESHIFT: f64 = 1e4;

/// The variable is `middle + half · s`.
pub struct Range {
    pub limits: [Option<Limit>; 2],
    pub ends: [f64; 2],
    pub middle: f64,
    pub half: f64,
}

/// A bound as `reach + sign · s ≥ 0`, which is `scale` times its fact.
#[derive(Clone, Copy)]
pub struct Face {
    pub fact: usize,
    pub sign: f64,
    pub reach: f64,
    pub scale: f64,
}

impl Range {
    pub fn new(limits: [Option<Limit>; 2]) -> Self {
        let known = limits.map(|limit| limit.map(|limit| limit.limit));
        // A lone bound is put in the middle, so that the products' columns are far from their ends there.
        let middle = match known {
            [Some(low), Some(high)] => low.midpoint(high),
            [low, high] => low.or(high).unwrap_or(0.0),
        };
        let far = MAKESHIFT * middle.abs().max(1.0);
        let ends @ [low, high] =
            [known[0].unwrap_or(middle - far), known[1].unwrap_or(middle + far)];
        let least = if low == high { CLOSED } else { THINNEST };
        let half = (middle - low).max(high - middle).max(least * middle.abs().max(1.0));
        Self { limits, ends, middle, half }
    }

    /// A range for a program that proves nothing. An infinite end is no bound.
    pub fn between([low, high]: [f64; 2]) -> Self {
        let end = |(slope, limit): (f64, f64)| {
            limit.is_finite().then_some(Limit { fact: usize::MAX, slope, limit })
        };
        Self::new([(1.0, low), (-1.0, high)].map(end))
    }

    /// Its part within `reach` of a value, for the same.
    pub fn around(&self, value: f64, reach: f64) -> Self {
        Self::between([self.ends[0].max(value - reach), self.ends[1].min(value + reach)])
    }

    pub fn is_closed(&self) -> bool {
        self.ends[0] == self.ends[1]
    }

    pub fn is_bounded(&self) -> bool {
        self.limits.iter().all(Option::is_some)
    }

    /// The lower face for a positive sign, and the upper for a negative one.
    pub fn face(&self, sign: f64) -> Option<Face> {
        let Limit { fact, slope, limit } = self.limits[usize::from(sign < 0.0)]?;
        let (sign, scale) = (slope.signum(), (slope.abs() * self.half).recip());
        Some(Face { fact, sign, reach: sign * (self.middle - limit) / self.half, scale })
    }

    pub fn value(&self, s: f64) -> f64 {
        (self.middle + self.half * s).max(self.ends[0]).min(self.ends[1])
    }

    /// How far across the range a value is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        0.5 + 0.5 * (value - self.middle) / self.half
    }
}

impl Face {
    pub fn times(self, other: Self, weight: f64) -> Term {
        Term::Product {
            left: self.fact,
            right: other.fact,
            weight: weight * self.scale * other.scale,
        }
    }
}
