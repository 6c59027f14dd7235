//! A step within a trust region, by the truncated conjugate gradients of Steihaug and Toint.

use crate::linalg::{add_scaled, dot, moved, scaled};
use crate::run::Budget;

const MAX_ITERATIONS: u64 = 400;

/// The function `gradientᵀd + ½dᵀ·hessian(d)`. Lengths are in the norm of the preconditioner's inverse.
pub struct Model<'a> {
    pub gradient: &'a [f64],
    pub hessian: &'a dyn Fn(&[f64]) -> Vec<f64>,
    pub preconditioner: &'a dyn Fn(&[f64]) -> Vec<f64>,
    /// The preconditioned gradient.
    pub first: Vec<f64>,
}

pub struct Step {
    pub step: Vec<f64>,
    pub length: f64,
    /// How much the model falls.
    pub gain: f64,
    pub iterations: u64,
}

impl Model<'_> {
    /// It stops at the radius, or once the residual's square has shrunk by `share`.
    pub fn step(&self, radius: f64, share: f64, budget: &Budget) -> Step {
        let mut found =
            Step { step: vec![0.0; self.first.len()], length: 0.0, gain: 0.0, iterations: 0 };
        let (mut residual, mut direction) = (self.gradient.to_vec(), scaled(-1.0, &self.first));
        let mut size = dot(&residual, &self.first);
        let enough = share * size;
        // The products of the step and the direction in the region's norm follow by recurrences.
        let (mut step_square, mut mixed, mut direction_square) = (0.0, 0.0, size);
        while size > enough && found.iterations < MAX_ITERATIONS && !budget.is_spent() {
            found.iterations += 1;
            let image = (self.hessian)(&direction);
            let curvature = dot(&direction, &image);
            let room = mixed * mixed + direction_square * (radius * radius - step_square);
            let to_edge = (room.max(0.0).sqrt() - mixed) / direction_square;
            let length = if curvature > 0.0 { to_edge.min(size / curvature) } else { to_edge };
            add_scaled(&mut found.step, length, &direction);
            found.gain += length * (size - 0.5 * length * curvature);
            step_square += length * (2.0 * mixed + length * direction_square);
            if length == to_edge {
                break;
            }
            add_scaled(&mut residual, length, &image);
            let preconditioned = (self.preconditioner)(&residual);
            let ratio = dot(&residual, &preconditioned) / size;
            direction = moved(&scaled(ratio, &direction), -1.0, &preconditioned);
            size *= ratio;
            mixed = ratio * (mixed + length * direction_square);
            direction_square = size + ratio * ratio * direction_square;
        }
        Step { length: step_square.sqrt(), ..found }
    }
}
