//! Which of the user's variables a relaxation's error is due to.
//!
//! A function's value in the lift differs from its value at the mean by its form's inner product with
//! the covariance `X − xxᵀ`. That is shared out in the user's own variables, where forms are sparse.

use super::OpenLift;
use crate::certificate::Fact;
use crate::form::Source;
use crate::problem::Quadratic;
use crate::prover::Atom;
use crate::search::intervals::Intervals;

/// A constraint that the mean misses by more than this counts, whatever its multiplier.
const MISSED: f64 = 1e-7;

/// What it then counts for, beside multipliers of about one.
pub const MISSED_WEIGHT: f64 = 0.1;

/// Terms whose errors cancel still count for this share, since a split can part them.
const CANCELLED_SHARE: f64 = 0.1;

/// How a product's error is shared between its two variables, given the share of each one's range that
/// is left. Splitting one alone would shrink the error only in proportion, and both shrink it by squares.
pub fn shares(left: [f64; 2]) -> [f64; 2] {
    let left = left.map(|share| if share > 0.0 { share.min(1.0).sqrt() } else { 1.0 });
    left.map(|share| share / (left[0] + left[1]))
}

/// For each quadric, its multiplier, and a little more if the mean misses it.
pub fn quadric_weights(node: &OpenLift<'_>) -> Vec<f64> {
    let (OpenLift { standard, relaxed, .. }, mean) = (*node, &node.mean());
    let mut weights = vec![0.0; standard.quadrics.len()];
    for (atom, weight) in &relaxed.multipliers {
        if let Atom::Quadric(index) = *atom {
            let is_missed = standard.quadrics[index].slack(mean) < -MISSED;
            weights[index] = weight.abs() + if is_missed { MISSED_WEIGHT } else { 0.0 };
        }
    }
    weights
}

/// For each of the user's variables, its part in the weighted errors of all the functions.
pub fn by_variable(node: &OpenLift<'_>) -> Vec<f64> {
    let OpenLift { scope, standard, relaxed, spans, .. } = *node;
    let (problem, mean, weights) = (scope.problem(), &node.mean(), quadric_weights(node));
    let widths = Intervals::of(scope).widths();
    let left = |i: usize| spans.get(i).map_or(1.0, |span| widths[i] / span);
    let covariance = node.covariance(|own| standard.frame.user_direction(&own));
    let mut blame = vec![0.0; problem.dimension()];
    let mut share_out = |function: &Quadratic, weight: f64| {
        let (mut net, mut gross) = (vec![0.0; blame.len()], vec![0.0; blame.len()]);
        function.for_each_monomial(|i, j, value| {
            let error = value * covariance[(i, j)];
            for (variable, share) in [i, j].into_iter().zip(shares([left(i), left(j)])) {
                net[variable] += share * error;
                gross[variable] += share * error.abs();
            }
        });
        let sign = net.iter().sum::<f64>().signum();
        for ((blame, net), gross) in blame.iter_mut().zip(net).zip(gross) {
            *blame += weight * ((sign * net).max(0.0) + CANCELLED_SHARE * gross);
        }
    };

    share_out(problem.objective(), standard.unit.recip());
    for (quadric, weight) in standard.quadrics.iter().zip(weights) {
        // A convex constraint holds at the mean, whatever the covariance.
        if let (None, Fact::Signed { function, .. } | Fact::Zero(function)) =
            (quadric.cone(), scope.fact(quadric.source.fact))
            && quadric.slack(mean) < 0.0
        {
            share_out(function, weight * quadric.source.scale);
        }
    }
    let weighted = relaxed.multipliers.iter().filter_map(|(atom, weight)| match atom {
        Atom::Section { matrix, vectors } => Some((*matrix, vectors.clone(), *weight)),
        _ => None,
    });
    let missed = standard.matrices.iter().enumerate().filter_map(|(matrix, given)| {
        let (least, vector) = given.lowest(mean)?;
        (least < -MISSED).then(|| (matrix, vec![vector], MISSED_WEIGHT))
    });
    for (matrix, vectors, weight) in weighted.chain(missed) {
        let Source { fact, scale } = standard.matrices[matrix].source;
        if let Fact::Matrix(matrix) = scope.fact(fact) {
            share_out(&matrix.section(&vectors), weight * scale);
        }
    }
    blame
}
