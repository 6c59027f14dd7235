//! A split through the lift's mean, across the direction in which its moments spread most.

use super::{Choice, OpenLift, Rule};
use crate::linalg::{Eigen, all_finite, dot};
use crate::problem::Affine;

pub struct WidestSpread;

impl Rule for WidestSpread {
    fn at_lift(&self, node: &OpenLift<'_>) -> Option<Choice> {
        let (mean, eigen) = (node.mean(), Eigen::new(node.covariance(|own| own).as_ref())?);
        let normal = eigen.vector(node.standard.dimension.checked_sub(1)?);
        all_finite(&mean).then(|| Choice::Plane(Affine::from_dense(normal, -dot(normal, &mean))))
    }
}
