//! What "checked to a tolerance" means.
//!
//! On some unbounded or flat domains no identity has a margin, and rounding alone can make its
//! remainder indefinite. Such an identity is granted a small multiple of the squared distance from
//! the claim's point, and the result is never called rigorous.

use std::sync::OnceLock;

use super::tolerances::{CONSTANT_SLACK, CONTRADICTION_SLACK, CURVATURE_SLACK, OWN_CURVATURE};
use super::{Goal, Remainder};
use crate::problem::{Affine, Constraint, Problem, Quadratic};

/// For each variable, its largest coefficient beside the largest in the same function.
///
/// Distances are measured with these weights, so that a variable in small units gets no more slack
/// than the others. They are computed only if some identity needs them.
#[derive(Default)]
pub(crate) struct Weights(OnceLock<Vec<f64>>);

impl Weights {
    fn of(&self, problem: &Problem) -> &[f64] {
        self.0.get_or_init(|| {
            let mut weights = vec![0.0; problem.dimension()];
            weigh_quadratic(problem.objective(), &mut weights);
            for (_, constraint) in problem.constraints() {
                match constraint {
                    Constraint::AtMostZero(f)
                    | Constraint::AtLeastZero(f)
                    | Constraint::Zero(f) => weigh_quadratic(f, &mut weights),
                    Constraint::Cone { rows, height } => {
                        weigh_affine(rows.iter().chain([height]), &mut weights)
                    }
                    Constraint::Semidefinite(matrix) => {
                        matrix.functions().for_each(|entry| weigh_quadratic(entry, &mut weights))
                    }
                }
            }
            weights.into_iter().map(|weight| if weight > 0.0 { weight } else { 1.0 }).collect()
        })
    }
}

fn weigh_affine<'a>(rows: impl Iterator<Item = &'a Affine> + Clone, weights: &mut [f64]) {
    let terms = rows.flat_map(Affine::terms);
    let top = crate::linalg::largest(terms.clone().map(|term| &term.1));
    terms.for_each(|&(i, slope)| weights[i] = weights[i].max(slope.abs() / top));
}

fn weigh_quadratic(function: &Quadratic, weights: &mut [f64]) {
    weigh_affine([function.affine()].into_iter(), weights);
    let top = function.largest_curvature();
    function.for_each_monomial(|i, j, value| {
        let share = if i == j { (value.abs() / top).sqrt() } else { value.abs() / top };
        (weights[i], weights[j]) = (weights[i].max(share), weights[j].max(share));
    });
}

#[derive(Clone, Copy)]
pub(crate) struct Slack<'a> {
    pub problem: &'a Problem,
    pub weights: &'a Weights,
    /// The claim's point, or zero if it has none.
    pub centre: &'a [f64],
}

impl Slack<'_> {
    pub(super) fn grant(self, goal: Goal<'_>, remainder: &mut Remainder<'_>) {
        let weights = self.weights.of(self.problem);
        let size = self
            .centre
            .iter()
            .zip(weights)
            .fold(1.0, |size, (x, weight)| (x * weight).abs().max(size));
        let (scale, (least, most)) = match goal {
            Goal::Beyond { function, .. } => {
                (function.largest_curvature().max(function.largest_slope() / size), CURVATURE_SLACK)
            }
            Goal::Vanishing(functions) => {
                let scale: f64 = functions.iter().map(|f| f.gradient_norm().powi(2)).sum();
                remainder.add_constant(CONSTANT_SLACK * scale * size * size);
                (scale, CURVATURE_SLACK)
            }
            Goal::Absurd => (1.0, CONTRADICTION_SLACK),
        };
        remainder.add_slack(self.centre, |i, square| {
            let unit = scale * weights[i] * weights[i];
            (OWN_CURVATURE * square).max(least * unit).min(most * unit)
        });
    }
}
