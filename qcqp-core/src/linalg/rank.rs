//! Pataki's rank reduction, as Beck states it (Algorithms RED and SOL-QMP).

use faer::Mat;

use super::{Eigen, Span, congruence, from_columns, nearest_orthogonal, product, upper_triangle};

/// Algorithm RED: fewer vectors, whose squares have the same product with each of the matrices.
///
/// With `m` matrices it ends on a number `r` of vectors with `r(r + 1)/2 ≤ m`.
pub fn reduce_rank(mut vectors: Vec<Vec<f64>>, kept: &[Mat<f64>]) -> Vec<Vec<f64>> {
    // A symmetric matrix of this side has more entries than there are conditions on it.
    let side =
        (1..=kept.len() + 1).find(|&side| super::triangle_size(side) > kept.len()).unwrap_or(1);
    let pairs: Vec<_> = upper_triangle(side).collect();
    while let Some(first) = vectors.len().checked_sub(side) {
        let chosen = from_columns(vectors[0].len(), &vectors[first..]);
        let condition = |matrix: &Mat<f64>| {
            let small = congruence(matrix.as_ref(), chosen.as_ref());
            let entries: Vec<_> = pairs
                .iter()
                .map(|&(i, j)| small[(i, j)] * if i == j { 1.0 } else { 2.0 })
                .collect();
            super::scaled(super::power_of_two_near(super::norm(&entries)).recip(), &entries)
        };
        let conditions = from_columns(pairs.len(), &kept.iter().map(condition).collect::<Vec<_>>());
        let free = Span::new(conditions.as_ref(), f64::EPSILON).basis;
        let direction =
            Mat::from_fn(side, side, |i, j| free[(super::packed_index(i, j), pairs.len() - 1)]);

        // Move along it, the shorter way, until an eigenvalue reaches zero.
        let Some(eigen) = Eigen::new(direction.as_ref()) else { break };
        let leaving = if -eigen.values[0] > eigen.values[side - 1] { 0 } else { side - 1 };
        let turned = product(chosen.as_ref(), eigen.vectors.as_ref());
        vectors.truncate(first);
        for k in (0..side).filter(|&k| k != leaving) {
            let length = (1.0 - eigen.values[k] / eigen.values[leaving]).max(0.0).sqrt();
            vectors.push(super::scaled(length, turned.col_as_slice(k)));
        }
    }
    vectors
}

/// Algorithm SOL-QMP: the n×r matrix that a solution of the matrix lift stands for.
///
/// The vectors begin with `order` entries whose squares add up to the identity.
pub fn matrix_minimiser(
    mut vectors: Vec<Vec<f64>>,
    constraints: &[Mat<f64>],
    order: usize,
) -> Option<Mat<f64>> {
    let side = vectors.first()?.len();
    if vectors.len() > order && constraints.len() <= order {
        let entry = |(a, b): (usize, usize)| {
            Mat::from_fn(side, side, |i, j| f64::from((i, j) == (a, b) || (j, i) == (a, b)))
        };
        let identity = upper_triangle(order).map(entry);
        vectors =
            reduce_rank(vectors, &identity.chain(constraints.iter().cloned()).collect::<Vec<_>>());
    }
    let factor = from_columns(side, &vectors);
    let matrix = product(factor.subrows(order, side - order), factor.subrows(0, order).transpose());
    match vectors.len() > order && side == 2 * order {
        // Only Procrustes has more constraints than its order. Its lift mixes orthogonal matrices.
        true => nearest_orthogonal(matrix.as_ref()),
        false => Some(matrix),
    }
}
