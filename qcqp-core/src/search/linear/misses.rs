//! By how much a linear node's solution misses, once its products are given their true values.

use super::program::Program;
use crate::certificate::Term;

/// A solution whose products are right to this, across the ranges, is worth a local search.
const NEARLY_EXACT: f64 = 1e-4;

impl Program<'_> {
    pub fn row_count(&self) -> usize {
        self.labels.len()
    }

    /// The solution with each product's column at the product's true value.
    pub fn made_exact(&self, solution: &[f64]) -> Vec<f64> {
        let mut exact = solution.to_vec();
        for (&(i, j), &column) in &self.layout.products {
            exact[column] = exact[i] * exact[j];
        }
        for square in &self.squares {
            exact[square.column] = square.root.slope(solution).powi(2);
        }
        exact
    }

    /// The rows of the constraints themselves, which the exact point can miss, each with its miss.
    pub fn missed(&self, exact: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        let is_own = |&row: &usize| matches!(self.labels[row].term(), Some(Term::Fact { .. }));
        let own = (0..self.labels.len()).filter(is_own);
        own.map(|row| (row, -self.simplex.row(row).value(exact))).filter(|entry| entry.1 > 0.0)
    }

    pub fn is_nearly_feasible(&self) -> bool {
        let solution = self.simplex.point();
        let exact = self.made_exact(solution);
        let error = self.objective.slope(&exact) - self.objective.slope(solution);
        error <= NEARLY_EXACT * self.objective.gradient_norm()
            && self.missed(&exact).all(|(_, miss)| miss <= NEARLY_EXACT)
    }
}
