//! What a model knows of its problem beyond the numbers: how results are to be shown.

use std::collections::BTreeSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::linalg::WideSum;

/// No proof depends on any of it. The `objective` says in what terms its figures are reported.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Notes {
    pub objective: Stated,
    /// Runs of the constraints that the user did not write, in order.
    pub implied: Vec<Range<usize>>,
    /// By their places in the list of variables: those that the user did not declare, and the real
    /// parts of complex ones, each of which its imaginary part follows.
    pub auxiliary: BTreeSet<usize>,
    pub complex: BTreeSet<usize>,
}

/// How the model's objective stands to the problem's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Stated {
    #[default]
    AsItIs,
    /// It is a multiple of a norm, and the problem's is its square with this sign.
    Norm,
    NegatedNorm,
}

impl Stated {
    /// The model's value, where the problem's is `value`.
    pub fn value(self, value: f64) -> f64 {
        match self {
            Self::AsItIs => value,
            Self::Norm => value.max(0.0).sqrt(),
            Self::NegatedNorm => 0.0 - Self::Norm.value(-value),
        }
    }

    /// Two numbers that hold the exact [`Self::value`] between them. An infinity stays as it is.
    pub fn interval(self, value: f64) -> [f64; 2] {
        match self {
            _ if value.is_infinite() => [value; 2],
            Self::AsItIs => [value; 2],
            Self::Norm if value <= 0.0 => [0.0; 2],
            Self::Norm => {
                let root = value.sqrt();
                let mut excess = WideSum::product(root, root);
                excess.add_sum(WideSum::from(-value));
                let lower = if (-excess.ball()).is_nonnegative() { root } else { root.next_down() };
                let upper = if excess.ball().is_nonnegative() { root } else { root.next_up() };
                [lower, upper]
            }
            Self::NegatedNorm => {
                let [lower, upper] = Self::Norm.interval(-value);
                [0.0 - upper, 0.0 - lower]
            }
        }
    }

    /// The most that the model's value changes as the problem's moves from `value` by `gap`.
    pub fn stated_gap(self, value: f64, gap: f64) -> f64 {
        if self == Self::AsItIs {
            return gap;
        }
        // `√(r² ± g) − r = ±g / (√(r² ± g) + r)`, and a norm falls no further than zero.
        let root = self.value(value).abs();
        let rise = gap / ((root * root + gap).sqrt() + root);
        let fall = root.min(gap / ((root * root - gap).max(0.0).sqrt() + root));
        rise.max(fall)
    }

    /// The inverse of [`Self::stated_gap`], rounded down.
    pub fn own_gap(self, value: f64, stated: f64) -> f64 {
        let (root, less) = (self.value(value).abs(), stated * (1.0 - 16.0 * f64::EPSILON));
        match self {
            Self::AsItIs => stated,
            _ if stated < root => less * (2.0 * root - stated),
            _ => less * (2.0 * root + stated),
        }
    }

    /// The derivative of [`Self::value`], which a norm lacks at zero.
    pub fn rate(self, value: f64) -> Option<f64> {
        match self {
            Self::AsItIs => Some(1.0),
            _ => Some(0.5 / self.value(value).abs()).filter(|rate| rate.is_finite()),
        }
    }
}

impl Notes {
    pub fn is_empty(&self) -> bool {
        self.objective == Stated::AsItIs
            && self.implied.is_empty()
            && self.auxiliary.is_empty()
            && self.complex.is_empty()
    }

    pub fn imply(&mut self, constraints: Range<usize>) {
        match self.implied.last_mut() {
            _ if constraints.is_empty() => {}
            Some(last) if last.end == constraints.start => last.end = constraints.end,
            _ => self.implied.push(constraints),
        }
    }

    pub fn is_implied(&self, constraint: usize) -> bool {
        let next = self.implied.partition_point(|run| run.end <= constraint);
        self.implied.get(next).is_some_and(|run| run.contains(&constraint))
    }
}

/// Problems that differ only in what their results print are the same problem.
impl PartialEq for Notes {
    fn eq(&self, other: &Self) -> bool {
        self.objective == other.objective
    }
}
