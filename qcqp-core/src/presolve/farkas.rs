//! What cuts imply, by Farkas's lemma.

use faer::Mat;

use super::Standard;
use crate::linalg::{self, Sign, norm, signed_least_squares};
use crate::problem::Affine;
use crate::tolerance;

/// Nonnegative weights that make `target` out of the given cuts and the constant 1, which is last.
pub fn combination_of_cuts(
    standard: &Standard,
    cuts: &[usize],
    target: &Affine,
) -> Option<Vec<f64>> {
    let size = linalg::largest(
        &cuts.iter().map(|&k| standard.cuts[k].function.constant()).collect::<Vec<_>>(),
    );
    let size = linalg::power_of_two_near(size);
    let column = |function: &Affine| {
        [vec![function.constant() / size], function.gradient(standard.dimension)].concat()
    };
    let columns: Vec<_> = cuts
        .iter()
        .map(|&k| column(&standard.cuts[k].function))
        .chain([column(&size.into())])
        .collect();
    let matrix: Mat<f64> = linalg::from_columns(standard.dimension + 1, &columns);
    let target = column(target);
    let (mut weights, miss) = signed_least_squares(
        matrix.as_ref(),
        &target,
        &vec![Sign::NonNegative; columns.len()],
        |_| !standard.is_overdue(),
    );
    let exact = miss + tolerance::NOISE * norm(&weights) <= tolerance::GEOMETRY * norm(&target)
        && miss <= tolerance::NOISE * (norm(&weights) + norm(&target));
    weights[cuts.len()] *= size;
    exact.then_some(weights)
}

/// Drops the cuts that the others imply.
pub fn drop_implied_cuts(standard: &mut Standard) {
    for k in (0..standard.cuts.len()).rev() {
        let others: Vec<_> = (0..standard.cuts.len()).filter(|&other| other != k).collect();
        if combination_of_cuts(standard, &others, &standard.cuts[k].function).is_some() {
            standard.cuts.remove(k);
        }
    }
}
