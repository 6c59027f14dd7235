//! A lift knows nothing of integers and finite sets, so one that it leaves between two values is split first.

use super::{Choice, OpenLift, Rule};
use crate::search::discrete::Fraction;

pub struct FarthestFromValue;

impl Rule for FarthestFromValue {
    fn at_lift(&self, node: &OpenLift<'_>) -> Option<Choice> {
        let declared = node.scope.problem().restrictions();
        (declared.len() > 0).then_some(())?;
        let mean = node.standard.frame.user_point(&node.mean());
        let fractions = declared.filter_map(|(i, it)| Fraction::of(i, it.values(), mean[i]));
        fractions.max_by(|a, b| a.distance().total_cmp(&b.distance())).map(Choice::Values)
    }
}
