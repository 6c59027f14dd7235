//! One quadratic constraint, where no combination of it with the objective is definite.
//!
//! This is the degenerate part of Jin's chapter 3. The set of dual feasible multipliers may be one
//! point, the infimum may not be attained, and an interior-point method has no interior to work in.
//! Adding `ε‖z‖²` to the objective gives it one, and the single multiplier is found by bisection.

use faer::Mat;

use crate::form::{Relation, Standard};
use crate::linalg::{self, Eigen, dot, moved, roots};
use crate::problem::Quadratic;

/// Enough halvings of an angle to reach rounding, also for a multiplier near zero.
const HALVINGS: usize = 90;

/// The minimiser of the objective plus `ε‖z‖²` over one quadric.
pub struct Regularised {
    pub point: Vec<f64>,
    pub weight: f64,
}

struct Pencil<'a> {
    objective: &'a Quadratic,
    constraint: &'a Quadratic,
    forms: [Mat<f64>; 2],
    epsilon: f64,
}

impl Pencil<'_> {
    /// The spectrum of the Lagrangian at `weight`, and its stationary point across the directions
    /// of positive curvature.
    fn at(&self, weight: f64) -> Option<(Eigen, Vec<f64>)> {
        let dimension = self.forms[0].nrows();
        let mut eigen =
            Eigen::new((&self.forms[0] - &self.forms[1] * faer::Scale(weight)).as_ref())?;
        eigen.values.iter_mut().for_each(|value| *value += self.epsilon);
        let slope = moved(
            &self.objective.affine().gradient(dimension),
            -weight,
            &self.constraint.affine().gradient(dimension),
        );
        let mut point = vec![0.0; dimension];
        for k in (0..dimension).filter(|&k| eigen.values[k] > 0.0) {
            linalg::add_scaled(
                &mut point,
                -0.5 * dot(&slope, eigen.vector(k)) / eigen.values[k],
                eigen.vector(k),
            );
        }
        Some((eigen, point))
    }

    fn curvature(&self, direction: &[f64]) -> f64 {
        dot(&self.constraint.form_times(direction), direction)
    }

    /// Whether the best multiplier is above `weight`.
    fn is_too_low(&self, weight: f64) -> Option<bool> {
        let (eigen, point) = self.at(weight)?;
        Some(if eigen.values[0] > 0.0 {
            self.constraint.value(&point) < 0.0
        } else {
            self.curvature(eigen.vector(0)) < 0.0
        })
    }
}

/// `None` if no multiplier makes the Lagrangian convex, so that the problem is unbounded.
pub fn solve_regularised(standard: &Standard, quadric: usize, epsilon: f64) -> Option<Regularised> {
    let (objective, constraint) = (&standard.objective, standard.quadrics[quadric].form());
    let forms = [objective, constraint].map(|function| function.form(standard.dimension));
    let pencil = Pencil { objective, constraint, forms, epsilon };
    let is_equality = standard.quadrics[quadric].relation == Relation::Zero;

    let top = std::f64::consts::FRAC_PI_2;
    let (mut low, mut high) = (if is_equality { -top } else { 0.0 }, top);
    if !is_equality && !pencil.is_too_low(0.0)? {
        high = 0.0;
    }
    for _ in 0..HALVINGS {
        let middle = 0.5 * (low + high);
        if middle == low || middle == high {
            break;
        }
        *(if pencil.is_too_low(middle.tan())? { &mut low } else { &mut high }) = middle;
    }
    let convex = |angle: f64| {
        pencil
            .at(angle.tan())
            .filter(|found| found.0.values[0] > 0.0)
            .map(|found| (angle.tan(), found))
    };
    let (weight, (eigen, point)) = convex(high).or_else(|| convex(low))?;

    // The Lagrangian is nearly flat along its first axes, so the constraint is met along one of them.
    let tangent = constraint.tangent(&point);
    if weight == 0.0 && !is_equality && tangent.constant() >= 0.0 {
        return Some(Regularised { point, weight });
    }
    let landings = (0..standard.dimension).filter_map(|k| {
        let axis = eigen.vector(k);
        let step =
            roots(pencil.curvature(axis), 0.5 * tangent.slope(axis), tangent.constant()).next()?;
        Some((eigen.values[k] * step * step, moved(&point, step, axis)))
    });
    let (_, point) = landings.min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(Regularised { point, weight })
}
