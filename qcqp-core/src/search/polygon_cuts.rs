//! Cuts for a polygon (Burer, "A gentle, geometric introduction to copositive optimization", §9).
//!
//! Each is `p·q − λ·r²`, where `p` and `q` support the polygon at two corners and `r` joins those.
//! Every such conic has a nonnegative polar form at each pair of corners, which is linear in its six
//! coefficients and by itself makes it nonnegative on the polygon. So one small LP separates them
//! all, with no search over corners and supports.

use crate::Sense;
use crate::conic::{ConeType, ConicBlock, ConicProgram, solve_with_clarabel};
use crate::domain::{add_conic, polygon_corners};
use crate::options::Budget;
use crate::presolve::{Quadric, Standard};
use crate::problem::{Affine, Quadratic};
use crate::prover::Scope;
use crate::relax::Relaxed;

/// A cut has to be violated by this much, at a scale where it is 1 in the middle.
const VIOLATED: f64 = 1e-8;

pub struct Polygon {
    corners: Vec<Vec<f64>>,
}

/// The polar form at two vectors over `(1, z)`, as a function of the conic's other five coefficients.
fn polar(a: &[f64], b: &[f64]) -> Affine {
    let both = |i: usize, j: usize| 0.5 * (a[i] * b[j] + a[j] * b[i]);
    Affine::from_dense(&[both(1, 1), both(1, 2), both(2, 2), both(0, 1), both(0, 2)], both(0, 0))
}

impl Polygon {
    /// Normalises the form and puts its sides in order, if it is a polygon.
    pub fn of(standard: &mut Standard) -> Option<Self> {
        polygon_corners(standard).map(|corners| Self { corners })
    }

    pub fn separate(
        &self,
        scope: &mut Scope<'_>,
        standard: &Standard,
        relaxed: &Relaxed,
        budget: &Budget,
    ) -> Option<Quadric> {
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
        let c =
            solve_with_clarabel(&program, budget).filter(|found| found.value < -VIOLATED)?.primal;
        let conic = Quadratic::new(
            [((0, 0), c[0]), ((0, 1), c[1]), ((1, 1), c[2])],
            Vec::new(),
            Affine::from_dense(&c[3..], 1.0),
        );
        add_conic(scope, standard, &self.corners, &conic)
    }
}
