//! A matrix constraint in standard form, and its block in a conic program.

use faer::MatRef;

use super::Source;
use crate::conic::{ConeType, ConicBlock};
use crate::linalg::{
    self, Cholesky, Eigen, largest, norm, power_of_two_near, symmetric_product, times,
    triangle_size,
};
use crate::problem::{Affine, Quadratic, QuadraticMatrix};

/// A multiplier up to this side is given by its eigenvectors, which lets a proof leave out the faint
/// ones. Those below the next share of the largest are left out at once.
const SMALL: usize = 12;
const NEGLIGIBLE: f64 = 1e-15;

/// The constraint `matrix ⪰ 0`, with coefficients of about one.
#[derive(Clone)]
pub struct Semidefinite {
    pub matrix: QuadraticMatrix,
    pub source: Source,
    /// It bounds a norm, so a second-order cone serves in place of a semidefinite one.
    is_arrow: bool,
}

fn is_arrow(matrix: &QuadraticMatrix) -> bool {
    let (diagonal, rest): (Vec<_>, Vec<_>) =
        matrix.entries().iter().partition(|((i, j), _)| i == j);
    diagonal.len() == matrix.side()
        && diagonal.windows(2).all(|pair| pair[0].1 == pair[1].1)
        && rest.iter().all(|((i, _), _)| *i == 0)
}

impl Semidefinite {
    pub fn new(matrix: &QuadraticMatrix, source: Source) -> Self {
        let size = matrix.functions().map(Quadratic::largest_coefficient).fold(0.0, f64::max);
        let factor = power_of_two_near(size).recip();
        Self {
            matrix: matrix.map(|entry| entry.scaled(factor)),
            source: Source { scale: source.scale * factor, ..source },
            is_arrow: is_arrow(matrix),
        }
    }

    /// The least eigenvalue at `point`, with its vector.
    pub fn lowest(&self, point: &[f64]) -> Option<(f64, Vec<f64>)> {
        let eigen = Eigen::new(self.matrix.numbers(|entry| entry.value(point)).as_ref())?;
        Some((*eigen.values.first()?, eigen.vector(0).to_vec()))
    }

    pub fn slack(&self, point: &[f64]) -> f64 {
        self.lowest(point).map_or(f64::NEG_INFINITY, |lowest| lowest.0)
    }

    /// Whether the least eigenvalue at `point` is above `room`, which is far cheaper to tell than to find.
    pub fn has_room(&self, point: &[f64], room: f64) -> bool {
        let mut numbers = self.matrix.numbers(|entry| entry.value(point));
        (0..numbers.ncols()).for_each(|k| numbers[(k, k)] -= room);
        Cholesky::new(numbers).is_some()
    }

    /// About how many bytes its block takes as a value.
    pub fn memory(&self) -> f64 {
        if self.is_arrow {
            0.0
        } else {
            (size_of::<Affine>() * triangle_size(self.matrix.side())) as f64
        }
    }

    /// The constraint with `row` in place of each entry, and `shift` added to the diagonal.
    pub fn block(
        &self,
        label: String,
        row: impl Fn(&Quadratic) -> Affine,
        shift: &Affine,
    ) -> ConicBlock {
        let side = self.matrix.side();
        let place = |i: usize, j: usize| match self.is_arrow {
            true => (i == 0).then_some(j),
            false => Some(crate::linalg::packed_index(i, j)),
        };
        let (cone, count) = match self.is_arrow {
            true => (ConeType::SecondOrder, side),
            false => (ConeType::Semidefinite { side }, crate::linalg::triangle_size(side)),
        };
        let mut rows = vec![Affine::default(); count];
        for &((i, j), ref entry) in self.matrix.entries() {
            place(i, j).into_iter().for_each(|at| rows[at] = row(entry));
        }
        for at in (0..side).filter_map(|k| place(k, k)) {
            rows[at] = Affine::combination([(1.0, &rows[at]), (1.0, shift)]);
        }
        ConicBlock { label, cone, rows }
    }

    /// Vectors whose squares add up to the matrix that its block's multipliers stand for.
    pub fn multiplier_factor(&self, values: &[f64]) -> Vec<Vec<f64>> {
        match self.is_arrow {
            true => vec![arrow_vector(values)],
            false => semidefinite_factor(self.matrix.side(), values),
        }
    }
}

/// The vector `v` for which `vᵀGv` is `values · (height, rows)`.
fn arrow_vector(values: &[f64]) -> Vec<f64> {
    let length = norm(&values[1..]);
    let weight = values[0].max(length).max(f64::MIN_POSITIVE);
    let first = (0.5 * (weight + ((weight - length) * (weight + length)).sqrt())).sqrt();
    [vec![first], linalg::scaled(0.5 / first, &values[1..])].concat()
}

/// The vectors in the multipliers of a semidefinite block.
pub fn semidefinite_factor(side: usize, values: &[f64]) -> Vec<Vec<f64>> {
    let given = || values.chunks_exact(side.max(1)).map(<[f64]>::to_vec).collect();
    if side > SMALL {
        return given();
    }
    let factor = MatRef::from_column_major_slice(values, side, values.len() / side.max(1));
    // Turning the factor keeps each of its rows accurate to its own length, however short.
    let turned = |eigen: Eigen| {
        let least = NEGLIGIBLE * largest(&eigen.values);
        let kept = (0..eigen.values.len()).rev().filter(|&k| eigen.values[k] > least);
        kept.map(|k| times(factor, eigen.vector(k))).collect()
    };
    Eigen::new(symmetric_product(factor.transpose(), factor).as_ref()).map_or_else(given, turned)
}
