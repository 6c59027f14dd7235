//! Functions that are multiples of one another.

use super::{Row, Standard};
use crate::linalg::random_vector;
use crate::problem::{Affine, Quadratic};
use crate::tolerance;

/// The factor with `b = factor · a`, constants apart, if there is one.
pub fn proportion(a: &Quadratic, b: &Quadratic) -> Option<f64> {
    let size = b.largest_coefficient();
    let factor = size / a.largest_coefficient();
    let agrees = |&factor: &f64| {
        let difference = Quadratic::combination([(1.0, b), (-factor, a)]).flattened();
        difference.largest_coefficient() <= tolerance::SAME * size
    };
    [factor, -factor].into_iter().filter(|factor| factor.is_normal()).find(agrees)
}

/// Groups of parallel rows. Each row comes with the sign of its gradient within its group.
pub fn parallel_groups(rows: &[Row], dimension: usize) -> Vec<Vec<(usize, f64)>> {
    // Sorting by the slope along one generic direction brings parallel rows together.
    let probe = random_vector(&mut fastrand::Rng::with_seed(1), dimension);
    let slopes = rows.iter().map(|row| row.function.slope(&probe)).enumerate();
    let mut slopes: Vec<_> = slopes.filter(|&(k, _)| !rows[k].function.is_constant()).collect();
    slopes.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let mut groups: Vec<Vec<(usize, f64)>> = Vec::new();
    for run in slopes.chunk_by(|a, b| b.1.abs() - a.1.abs() <= tolerance::GEOMETRY) {
        let first = groups.len();
        for &(k, slope) in run {
            let joins = |group: &&mut Vec<(usize, f64)>| {
                let (leader, sign) = group[0];
                let parts = [(sign, &rows[leader].function), (-slope.signum(), &rows[k].function)];
                Affine::combination(parts).gradient_norm() <= tolerance::SAME
            };
            match groups[first..].iter_mut().find(joins) {
                Some(group) => group.push((k, slope.signum())),
                None => groups.push(vec![(k, slope.signum())]),
            }
        }
    }
    groups
}

/// The pairs of cuts that face each other, once repeats are gone.
pub fn opposite_pairs(standard: &Standard) -> Vec<(usize, usize)> {
    let facing = |group: Vec<(usize, f64)>| match group[..] {
        [(a, first), (b, second)] if first != second => Some((a.min(b), a.max(b))),
        _ => None,
    };
    let mut pairs: Vec<_> = parallel_groups(&standard.cuts, standard.dimension)
        .into_iter()
        .filter_map(facing)
        .collect();
    pairs.sort_unstable();
    pairs
}
