//! Where slabs span the space, that of the variable most to blame for the lift's error is split,
//! which keeps boxes boxes.

use super::{Choice, OpenLift, Rule, blame, place_between};
use crate::findings::Incumbent;
use crate::form::{Cone, Standard};
use crate::linalg::times;
use crate::problem::Affine;
use crate::relax::Slab;
use crate::tolerance;

/// A binary variable is split first unless the continuous ones are this many times more at fault.
const BINARY_PREFERENCE: f64 = 10.0;

/// A slab's score for its width alone, which decides where the moments have no spread to go by.
const FOR_WIDTH: f64 = 1e-14;

pub struct BlamedVariable;

impl Rule for BlamedVariable {
    fn at_lift(&self, node: &OpenLift<'_>) -> Option<Choice> {
        let OpenLift { standard, slabs, .. } = *node;
        let has_binary = slabs.iter().any(|slab| slab.binary.is_some());
        (has_binary || slabs.len() >= standard.dimension && !is_round(standard)).then_some(())?;

        let (blame, covariance) = (blame::by_variable(node), node.covariance(|own| own));
        let score = |variable: usize, slab: Slab| {
            let face = &standard.cuts[slab.cuts.0].function;
            let variance =
                face.slope(&times(covariance.as_ref(), &face.gradient(standard.dimension)));
            let spread = variance.max(0.0).sqrt() / standard.width(slab.cuts);
            let preference = if slab.binary.is_some() { BINARY_PREFERENCE } else { 1.0 };
            (preference * blame[variable] * spread.sqrt(), slab)
        };
        let blamed = (0..blame.len()).filter(|&variable| blame[variable] > 0.0);
        let scored = blamed.filter_map(|variable| Some(score(variable, slab_of(node, variable)?)));
        let widths = slabs.iter().map(|slab| (FOR_WIDTH * standard.width(slab.cuts), *slab));
        let (_, slab) = scored.chain(widths).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Choice::Slab(slab, place_in(standard, slab, &node.mean(), node.best)))
    }
}

/// The slab that bounds one of the user's variables. Where equalities tie two, they share one.
fn slab_of(node: &OpenLift<'_>, variable: usize) -> Option<Slab> {
    let (standard, slabs) = (node.standard, || node.slabs.iter().copied());
    slabs().find(|slab| slab.variable == Some(variable)).or_else(|| {
        let own = standard.frame.own_affine(&Affine::new([(variable, 1.0)], 0.0));
        let (gradient, length) = (own.gradient(standard.dimension), own.gradient_norm());
        let along = |slab: &Slab| standard.cuts[slab.cuts.0].function.slope(&gradient).abs();
        slabs().find(|slab| along(slab) > (1.0 - tolerance::RANK) * length)
    })
}

fn place_in(standard: &Standard, slab: Slab, mean: &[f64], best: Option<&Incumbent>) -> f64 {
    let share =
        |at: &[f64]| standard.cuts[slab.cuts.0].function.value(at) / standard.width(slab.cuts);
    let best = best.map(|best| standard.frame.own_point(&best.point));
    let best = best.filter(|best| standard.violation(best) < tolerance::TIGHT);
    if slab.binary.is_some() {
        0.5
    } else {
        place_between(share(mean), best.map(|best| share(&best)))
    }
}

/// Whether an ellipsoid encloses the domain, so that every half-space has strong products with it.
fn is_round(standard: &Standard) -> bool {
    let encloses = |cone: &Cone| cone.height.is_constant() && cone.rows.len() >= standard.dimension;
    standard.quadrics.iter().filter_map(|quadric| quadric.cone()).any(encloses)
}
