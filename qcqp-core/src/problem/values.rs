//! The values of a discrete variable.

use serde::{Deserialize, Serialize};

/// What a problem holds for an integer, or for a variable from a finite set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Restriction {
    Integers,
    /// What the integers become in other units. No file has it.
    #[serde(skip)]
    Multiples(f64),
    /// In ascending order.
    Values(Vec<f64>),
}

/// The values that a discrete variable can take, its bounds apart.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Values<'a> {
    /// Those of a power of two.
    Multiples(f64),
    /// In ascending order. There is at least one.
    Listed(&'a [f64]),
}

impl Restriction {
    pub fn values(&self) -> Values<'_> {
        match self {
            Self::Integers => Values::Multiples(1.0),
            Self::Multiples(step) => Values::Multiples(*step),
            Self::Values(values) => Values::Listed(values),
        }
    }
}

impl Values<'_> {
    pub fn at_least(self, x: f64) -> Option<f64> {
        match self {
            Self::Multiples(step) => {
                // The quotient may underflow. Adding zero turns −0 into 0.
                let found = (x / step).ceil() * step + 0.0;
                Some(if found < x { found + step } else { found }).filter(|it| it.is_finite())
            }
            Self::Listed(values) => values.get(values.partition_point(|&it| it < x)).copied(),
        }
    }

    pub fn at_most(self, x: f64) -> Option<f64> {
        match self {
            Self::Multiples(_) => self.at_least(-x).map(|found| 0.0 - found),
            Self::Listed(values) => values[..values.partition_point(|&it| it <= x)].last().copied(),
        }
    }

    /// The first value from `x` on, upwards for a positive sign and downwards for a negative one.
    pub fn from(self, x: f64, sign: f64) -> Option<f64> {
        if sign > 0.0 { self.at_least(x) } else { self.at_most(x) }
    }

    /// The same, without `x` itself.
    pub fn beyond(self, x: f64, sign: f64) -> Option<f64> {
        self.from(if sign > 0.0 { x.next_up() } else { x.next_down() }, sign)
    }

    pub fn nearest(self, x: f64) -> f64 {
        match (self.at_most(x), self.at_least(x)) {
            (Some(low), Some(high)) if x - low > high - x => high,
            (low, high) => low.or(high).unwrap_or(x),
        }
    }

    pub fn contains(self, x: f64) -> bool {
        self.at_least(x) == Some(x)
    }

    /// The two neighbouring values that `x` lies between, and how far it is from the first to the second.
    pub fn around(self, x: f64) -> Option<([f64; 2], f64)> {
        let low = self.at_most(x)?;
        let high = self.beyond(low, 1.0)?;
        Some(([low, high], (x - low) / (high - low)))
    }
}
