//! What a model knows of its problem beyond the numbers: how results are to be shown.

use std::collections::BTreeSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Neither the solver nor the checker reads any of it.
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
