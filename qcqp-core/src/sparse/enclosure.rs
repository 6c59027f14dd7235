//! Concave rows that hold the variables. A little of them gives any Lagrangian a margin.

use super::SparseForm;
use crate::problem::{Quadratic, merge};

/// A range wider than this lends its variable no curvature to speak of. One that has none of its own is
/// then better left flat.
const VAST: f64 = 1e4;

/// A multiple of a row that is `1 − Σ curvature · (x − centre)²`.
pub struct Ball {
    pub row: usize,
    pub weight: f64,
    pub axes: Vec<Axis>,
}

pub struct Axis {
    pub variable: usize,
    pub centre: f64,
    pub curvature: f64,
}

impl Ball {
    fn of(row: usize, function: &Quadratic, is_equality: bool) -> Option<Self> {
        let (mut squares, mut is_diagonal) = (Vec::new(), true);
        function.for_each_monomial(|i, j, value| {
            is_diagonal &= i == j;
            squares.extend(is_diagonal.then_some((i, value)));
        });
        merge(&mut squares);
        let sign = if is_equality { -squares.first()?.1.signum() } else { 1.0 };
        let has_square =
            |term: &(usize, f64)| squares.binary_search_by_key(&term.0, |it| it.0).is_ok();
        let is_ball = is_diagonal
            && squares.iter().all(|square| sign * square.1 < 0.0)
            && function.affine().terms().iter().all(has_square);
        is_ball.then_some(())?;

        let axis = |&(variable, square): &(usize, f64)| Axis {
            variable,
            centre: -0.5 * function.affine().coefficient(variable) / square,
            curvature: -sign * square,
        };
        let mut axes: Vec<_> = squares.iter().map(axis).collect();
        let rise: f64 = axes.iter().map(|axis| axis.curvature * axis.centre.powi(2)).sum();
        let peak = Some(sign * function.affine().constant() + rise).filter(|&peak| peak > 0.0)?;
        axes.iter_mut().for_each(|axis| axis.curvature /= peak);
        Some(Self { row, weight: sign / peak, axes })
    }
}

impl SparseForm<'_> {
    /// Takes each constraint that is a ball and holds a variable that no earlier one does, and then the
    /// product of the bounds of each variable that is left.
    pub(super) fn enclose(&mut self) {
        let (mut is_held, mut is_curved) =
            (vec![false; self.dimension], vec![false; self.dimension]);
        for (index, row) in self.rows.iter().enumerate() {
            let mut is_of_use = false;
            row.function.for_each_monomial(|i, j, _| {
                (is_curved[i], is_curved[j]) = (true, true);
                is_of_use |= !is_held[i];
            });
            let ball = is_of_use.then(|| Ball::of(index, &row.function, row.is_equality()));
            if let Some(ball) = ball.flatten() {
                ball.axes.iter().for_each(|axis| is_held[axis.variable] = true);
                self.balls.push(ball);
            }
        }
        self.objective.for_each_monomial(|i, j, _| (is_curved[i], is_curved[j]) = (true, true));
        for variable in (0..self.dimension).filter(|&variable| !is_held[variable]) {
            if let [Some(low), Some(high)] = self.ends[variable]
                && (is_curved[variable] || high.limit - low.limit <= VAST)
                && let Some(row) = self.add_product(low, high)
            {
                self.balls.extend(Ball::of(row, &self.rows[row].function, false));
            }
        }
    }

    /// For each variable, the curvature of the balls' mean, which is at most one on the domain.
    pub fn enclosing_curvatures(&self) -> Vec<f64> {
        let mut curvatures = vec![0.0; self.dimension];
        for axis in self.balls.iter().flat_map(|ball| &ball.axes) {
            curvatures[axis.variable] += axis.curvature / self.balls.len() as f64;
        }
        curvatures
    }
}
