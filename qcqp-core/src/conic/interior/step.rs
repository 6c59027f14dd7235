//! One step of Mehrotra's predictor and corrector.

use faer::Mat;

use super::cones::longest_step;
use super::iterate::Iterate;
use super::newton::Newton;
use super::program::{Element, Program};
use crate::linalg::{Cholesky, add_matrix, dot, moved};

/// Step lengths to a block's boundary are bracketed among these, by Cholesky factorisations, which
/// cost far less than an eigenvalue.
const LADDER: [f64; 22] = [
    1.03, 0.999, 0.99, 0.97, 0.93, 0.87, 0.8, 0.7, 0.6, 0.5, 0.38, 0.26, 0.15, 0.06, 0.025, 0.01,
    4e-3, 1.6e-3, 6e-4, 2.5e-4, 1e-4, 0.0,
];

/// A step goes this share of the way to the boundary, and up to this much more after a long predictor.
const SHARE: f64 = 0.9;
const MORE: f64 = 0.08;

/// The length that has the same effect once `τ`, which changes at this rate, is scaled back to one.
fn rescaled(length: f64, rate: f64) -> f64 {
    length / (1.0 + length * rate)
}

/// The longest step, up to `most`, that keeps an element in its cones.
fn longest(program: &Program, from: &Element, change: &Element, rate: f64, most: f64) -> f64 {
    let limit = before(longest_step(&program.cones, &from.rows, &change.rows), rate).min(most);
    let mut rung = 0;
    for (block, change) in from.blocks.iter().zip(&change.blocks) {
        let fails = |&length: &f64| {
            let mut moved: Mat<f64> = block.clone();
            add_matrix(&mut moved, rescaled(length.min(limit), rate), change);
            length > 0.0 && Cholesky::new(moved).is_none()
        };
        if fails(&LADDER[rung]) {
            let below =
                rung + LADDER[rung..].partition_point(|&length| length >= limit.min(LADDER[rung]));
            // Most steps are long, so the rungs are tried in runs from the top.
            let (mut low, mut width) = (below.min(LADDER.len() - 1), 4);
            while low + width < LADDER.len() && fails(&LADDER[low + width - 1]) {
                (low, width) = (low + width, 2 * width);
            }
            rung = low + LADDER[low..(low + width).min(LADDER.len()) - 1].partition_point(fails);
        }
    }
    LADDER[rung].min(limit)
}

/// The length that is `length` once it is rescaled.
fn before(length: f64, rate: f64) -> f64 {
    (length.recip() - rate).max(0.0).recip() * (1.0 - f64::EPSILON.sqrt())
}

impl Newton<'_> {
    /// A step that takes the primal and the dual as far as each can go. `None` if neither can move.
    pub fn separate_step(&self) -> Option<Iterate> {
        let Self { program, point, residuals, .. } = *self;
        let lengths = |step: &Iterate, share: f64| {
            [(&point.slack, &step.slack), (&point.dual, &step.dual)].map(|(from, change)| {
                (share * longest(program, from, change, 0.0, f64::INFINITY)).min(1.0)
            })
        };
        let predictor = self.affine(1.0);
        let ([primal, dual], now) = (lengths(&predictor, 1.0), residuals.complementarity);
        let reached = now
            + primal * predictor.slack.dot(&point.dual)
            + dual
                * (point.slack.dot(&predictor.dual)
                    + primal * predictor.slack.dot(&predictor.dual));
        let shortest = primal.min(dual);
        let centring = (reached / now).clamp(0.0, 1.0).powf((3.0 * shortest * shortest).max(1.0));

        // A dual with no interior would reach its boundary long before the optimum, if its residual fell
        // faster than the gap.
        let step = self.corrected(
            [1.0, 1.0 - centring],
            centring * now / program.degree() as f64,
            &predictor,
        );
        let [primal, dual] = lengths(&step, SHARE + MORE * shortest);
        (primal.max(dual) > 0.0).then(|| point.advanced(&step, primal, dual))
    }

    /// A step in the homogeneous embedding, whose residuals fall in step with the complementarity.
    ///
    /// If `τ` changes at the rate `t`, then beyond `t` times the iterate itself the step is the usual
    /// one, with `t` times another that removes the residuals and twice the complementarity.
    pub fn embedded_step(&self) -> Option<Iterate> {
        let Self { program, data, point, residuals, .. } = *self;
        let (for_rate, slope) = (self.affine(2.0), moved(&data.costs, 2.0, &residuals.bend));
        let change_in_gap = |step: &Iterate| dot(&slope, &step.x) + data.constants.dot(&step.dual);
        let excess = point.kappa + residuals.primal_value - residuals.dual_value;
        let of_rate = change_in_gap(&for_rate) + excess - 2.0 * point.kappa;
        // Completes a direction, given its share of the residuals and its aim for `κτ`.
        let complete = |mut step: Iterate, share: f64, aim: f64| {
            let rate = -(aim + change_in_gap(&step) + share * excess) / of_rate;
            step.add_scaled(rate, &for_rate);
            step.kappa = aim - 2.0 * point.kappa * rate;
            let of_kappa = if step.kappa < 0.0 { -point.kappa / step.kappa } else { f64::INFINITY };
            let primal = longest(program, &point.slack, &step.slack, rate, before(of_kappa, rate));
            let length = longest(program, &point.dual, &step.dual, rate, primal);
            (step, rate, length)
        };

        let (mut predictor, rate, reach) = complete(self.affine(1.0), 1.0, -point.kappa);
        predictor.add_scaled(rate, point);
        let second_order = rate * (predictor.kappa + rate * point.kappa);
        let centring = (1.0 - reach.min(1.0)).powi(3);
        let target =
            centring * (residuals.complementarity + point.kappa) / (program.degree() + 1) as f64;

        let corrected = self.corrected([1.0 - centring; 2], target, &predictor);
        let (step, rate, length) =
            complete(corrected, 1.0 - centring, target - point.kappa - second_order);
        let length = rescaled((length * (SHARE + MORE * reach.min(1.0))).min(1.0), rate);
        (length > 0.0).then(|| point.advanced(&step, length, length))
    }
}
