//! Two binding balls are split where they are equal, which turns one of them into a half-space.

use super::{Choice, OpenLift, Rule, blame};
use crate::domain::Halves;

/// A quadric binds if its multiplier is above this.
const BINDING: f64 = 1e-4;

/// The quadric that binds most is compared with this many others.
const PARTNERS: usize = 4;

pub struct EqualBalls;

impl Rule for EqualBalls {
    fn at_lift(&self, node: &OpenLift<'_>) -> Option<Choice> {
        let (weights, quadrics) = (blame::quadric_weights(node), &node.standard.quadrics);
        let mut binding: Vec<_> = (0..weights.len()).filter(|&k| weights[k] > BINDING).collect();
        binding.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
        let (&first, others) = binding.split_first()?;
        let halves = |&other: &usize| Halves::of(node.standard, &quadrics[first], &quadrics[other]);
        others.iter().take(PARTNERS).find_map(halves).map(Choice::Halves)
    }
}
