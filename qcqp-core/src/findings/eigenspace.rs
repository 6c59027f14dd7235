//! A Newton step into a matrix constraint that is violated along several eigenvectors at once.
//!
//! At an optimum many eigenvalues of `G(x)` are often zero together. A step that raises each `vᵀGv` alone
//! changes the entries between those vectors by as much, and leaves new negative eigenvalues. So the whole
//! block is prescribed: `Vᵀ ΔG V = δI`, where the columns of `V` are the eigenvectors with about no slack.

use faer::Mat;

use crate::linalg::{Eigen, triangle_size, upper_triangle};
use crate::problem::{Affine, Quadratic, QuadraticMatrix};
use crate::tolerance;

/// An eigenvalue up to this many times the violation that a step removes could be turned negative by the step.
const NEAR: f64 = 100.0;

/// Forming the equations may take this many operations.
const MOST_OPERATIONS: usize = 100_000_000;

/// Affine functions of the step that are zero where it raises the block by twice its violation, if it has
/// any. The step also removes `others`, the worst relative violation of the other constraints.
///
/// `None` if one eigenvalue at most is concerned, or if there would be more equations than variables.
pub(super) fn raising_equations(
    matrix: &QuadraticMatrix,
    x: &[f64],
    others: f64,
) -> Option<Vec<Affine>> {
    let side = matrix.side();
    // Rows are scaled by their terms on the diagonal, so that a large one hides no small one.
    let terms = matrix.numbers(|entry: &Quadratic| entry.magnitude(|i| x[i].abs()));
    let floor = tolerance::RANK * terms.norm_max();
    let units: Vec<_> = (0..side).map(|k| terms[(k, k)].max(floor).sqrt().recip()).collect();
    let values = matrix.numbers(|entry| entry.wide_value(x).value());
    let scaled = Mat::from_fn(side, side, |i, j| units[i] * values[(i, j)] * units[j]);
    let eigen = Eigen::new(scaled.as_ref())?;
    let violation = (-eigen.values.first()?).max(0.0);
    let count = eigen.values.partition_point(|&value| value < NEAR * violation.max(others));
    let size: usize = matrix.functions().map(|entry| entry.size() + 1).sum();
    if count < 2
        || triangle_size(count) > x.len()
        || triangle_size(count).saturating_mul(size) > MOST_OPERATIONS
    {
        return None;
    }

    let tangents: Vec<_> = matrix.functions().map(|entry| entry.tangent(x)).collect();
    let equation = |(a, b): (usize, usize)| {
        let product = |i: usize, j: usize| eigen.vector(a)[i] * eigen.vector(b)[j];
        let weights = matrix.entries().iter().map(|&((i, j), _)| {
            let both = if i == j { product(i, i) } else { product(i, j) + product(j, i) };
            units[i] * both * units[j]
        });
        let raise = if a == b { 2.0 * violation } else { 0.0 };
        Affine::combination(weights.zip(&tangents)).with_constant(-raise)
    };
    Some(upper_triangle(count).map(equation).collect())
}
