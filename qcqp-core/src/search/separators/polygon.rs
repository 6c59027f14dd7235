//! Cuts for a polygon (Burer, "A gentle, geometric introduction to copositive optimization", §9).
//!
//! Each is `p·q − λ·r²`, where `p` and `q` support the polygon at two corners and `r` joins those.
//! Every such conic has a nonnegative polar form at each pair of corners, which is linear in its six
//! coefficients and by itself makes it nonnegative on the polygon. So one small LP separates them
//! all, with no search over corners and supports.

use super::{Purpose, Round, Separator, Strength, Violated};
use crate::conic::{ConeType, ConicBlock, ConicProgram};
use crate::domain::{add_conic, polygon_corners};
use crate::form::{Quadric, Standard};
use crate::problem::{Affine, Quadratic, Sense};

/// A cut has to be violated by this much, at a scale where it is 1 in the middle.
const VIOLATED: f64 = 1e-8;

struct Polygon {
    corners: Vec<Vec<f64>>,
}

/// The polar form at two vectors over `(1, z)`, as a function of the conic's other five coefficients.
fn polar(a: &[f64], b: &[f64]) -> Affine {
    let both = |i: usize, j: usize| 0.5 * (a[i] * b[j] + a[j] * b[i]);
    Affine::from_dense(&[both(1, 1), both(1, 2), both(2, 2), both(0, 1), both(0, 2)], both(0, 0))
}

/// It normalises the form and puts its sides in order. A search goes without, since a few splits close
/// the same gaps.
pub fn start(standard: &mut Standard, purpose: Purpose) -> Option<Box<dyn Separator>> {
    (purpose == Purpose::Alone(Strength::Cuts)).then_some(())?;
    Some(Box::new(Polygon { corners: polygon_corners(standard)? }))
}

impl Separator for Polygon {
    fn name(&self) -> &'static str {
        "cuts for a polygon"
    }

    fn is_costly(&self) -> bool {
        true
    }

    fn separate(&self, round: &mut Round<'_, '_>) -> Vec<Violated> {
        let lemma = self.proved_cut(round);
        round.violated_lemma(lemma)
    }
}

impl Polygon {
    fn proved_cut(&self, round: &mut Round<'_, '_>) -> Option<Quadric> {
        let (relaxed, budget) = (round.relaxed, round.context.budget);
        let corners: &Vec<_> =
            &self.corners.iter().map(|corner| [1.0, corner[0], corner[1]]).collect();
        let rows = (0..corners.len())
            .flat_map(|b| (0..=b).map(move |a| polar(&corners[a], &corners[b])))
            .collect();
        let under_moments: Vec<_> =
            relaxed.factor.iter().map(|vector| polar(vector, vector)).collect();
        let program = ConicProgram {
            sense: Sense::Minimize,
            variables: vec![String::new(); 5],
            objective: Affine::combination(under_moments.iter().map(|part| (1.0, part))).into(),
            blocks: vec![ConicBlock { label: String::new(), cone: ConeType::NonNegative, rows }],
        };
        let c = program.solve(budget).ok().filter(|found| found.value < -VIOLATED)?.primal;
        let conic = Quadratic::new(
            [((0, 0), c[0]), ((0, 1), c[1]), ((1, 1), c[2])],
            Vec::new(),
            Affine::from_dense(&c[3..], 1.0),
        );
        add_conic(round.scope, round.standard, &self.corners, &conic)
    }
}
