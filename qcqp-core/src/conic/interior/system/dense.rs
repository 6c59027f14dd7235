//! The system with its rows eliminated, by dense Cholesky factorisations.
//!
//! The equalities' squares are added to the matrix, which changes no solution and makes it definite.
//! Their multipliers then come from a second Schur complement.

use faer::Mat;

use super::equalities::{Weighted, eliminate_rows, weighed};
use super::{Unknowns, Weighting, for_each_bend, interruption};
use crate::conic::interior::Program;
use crate::conic::interior::cones::Scaling;
use crate::linalg::{Cholesky, merge_by, symmetric_product};
use crate::run::{Budget, Reason};

/// Dependent parts, and rounding near the optimum, can leave the complement just indefinite. Its
/// diagonal is raised by the first of these shares that mends that.
const SHIFTS: [f64; 4] = [1e-15, 1e-13, 1e-11, 1e-8];

#[derive(Default)]
pub struct Dense {
    factor: Option<Cholesky>,
    /// The shift that the last matrix needed, which the next will need too.
    pub shift: usize,
    equalities: Vec<Weighted>,
    complement: Option<Cholesky>,
}

fn shifted(mut matrix: Mat<f64>, share: f64) -> Option<Cholesky> {
    for k in 0..matrix.ncols() {
        // An unknown that nothing holds takes a step as long as its right side.
        matrix[(k, k)] = if matrix[(k, k)] == 0.0 { 1.0 } else { matrix[(k, k)] * (1.0 + share) };
    }
    Cholesky::new(matrix)
}

impl Dense {
    pub fn factor(
        &mut self,
        program: &Program,
        weights: &Weighting<'_>,
        budget: &Budget,
    ) -> Result<(), Reason> {
        (self.factor, self.complement) = (None, None);
        let factor = loop {
            let share = SHIFTS.get(self.shift).ok_or(Reason::SolverStalled)?;
            let mut matrix =
                dense_matrix(program, weights, budget).ok_or_else(|| interruption(budget))?;
            self.add_equalities(program, &mut matrix);
            match shifted(matrix, *share) {
                Some(factor) => break factor,
                None => self.shift += 1,
            }
        };
        if !self.equalities.is_empty() && weights.unknowns == Unknowns::Step {
            let mut half = Mat::zeros(program.variables, self.equalities.len());
            for (k, &(row, _)) in self.equalities.iter().enumerate() {
                program.rows[row].add_gradient(1.0, half.col_as_slice_mut(k));
            }
            factor.lower().solve_lower_triangular_in_place(half.as_mut());
            let complement = symmetric_product(half.transpose(), half.as_ref());
            let found = SHIFTS.into_iter().find_map(|share| shifted(complement.clone(), share));
            self.complement = Some(found.ok_or(Reason::SolverStalled)?);
        }
        self.factor = Some(factor);
        Ok(())
    }

    fn add_equalities(&mut self, program: &Program, matrix: &mut Mat<f64>) {
        self.equalities = weighed(program, |j| matrix[(j, j)]);
        self.equalities
            .iter()
            .for_each(|&(row, weight)| add_square(matrix, weight, program.rows[row].terms()));
    }

    pub fn solve(
        &self,
        program: &Program,
        scaling: &Scaling<'_>,
        mut of_variables: Vec<f64>,
        of_rows: &[f64],
    ) -> Option<(Vec<f64>, Vec<f64>)> {
        let (factor, rows) = (self.factor.as_ref()?, &program.rows);
        eliminate_rows(program, scaling, &self.equalities, of_rows, &mut of_variables);
        let mut step = factor.solve(&of_variables);

        let left = |row: usize, step: &[f64]| of_rows[row] - rows[row].slope(step);
        let misses = self.equalities.iter().map(|&(row, weight)| (left(row, &step), weight));
        let multipliers = match &self.complement {
            Some(complement) => complement.solve(&misses.map(|miss| miss.0).collect::<Vec<_>>()),
            None => misses.map(|(miss, weight)| weight * miss).collect(),
        };
        if self.complement.is_some() {
            for (&(row, _), &weight) in self.equalities.iter().zip(&multipliers) {
                rows[row].add_gradient(weight, &mut of_variables);
            }
            step = factor.solve(&of_variables);
        }
        let mut dual =
            scaling.twice(&(0..rows.len()).map(|row| left(row, &step)).collect::<Vec<_>>(), -1.0);
        self.equalities.iter().zip(multipliers).for_each(|(&(row, _), weight)| dual[row] = weight);
        Some((step, dual))
    }
}

fn add_square(matrix: &mut Mat<f64>, weight: f64, terms: &[(usize, f64)]) {
    for (at, &(j, a)) in terms.iter().enumerate() {
        let (column, a) = (matrix.col_as_slice_mut(j), weight * a);
        terms[at..].iter().for_each(|&(i, b)| column[i] += a * b);
    }
}

/// The lower triangle of `P + H + GᵀW⁻²G`.
fn dense_matrix(program: &Program, weights: &Weighting<'_>, budget: &Budget) -> Option<Mat<f64>> {
    let mut matrix = Mat::zeros(program.variables, program.variables);
    for ((block, left), right) in program.blocks.iter().zip(weights.left).zip(weights.right) {
        block.add_complement([left, right], &mut matrix, |k| block.variables[k], budget)?;
    }
    for_each_bend(program, weights.unknowns, |i, j, value| matrix[(i, j)] += value);
    for_each_square(program, weights.scaling, |weight, terms| {
        add_square(&mut matrix, weight, terms)
    });
    Some(matrix)
}

/// `GᵀW⁻²G`, as weighted squares whose terms have the same places at every iterate.
pub fn for_each_square(
    program: &Program,
    scaling: &Scaling<'_>,
    mut add: impl FnMut(f64, &[(usize, f64)]),
) {
    for (range, stretch, axis) in scaling.cones() {
        match &program.rows[range] {
            [row] => add(stretch.recip(), row.terms()),
            rows => {
                // `W⁻²` is `(2·Jw·(Jw)ᵀ − J)/η²`.
                let (sign, mut reflected) =
                    (|k: usize| if k == 0 { 1.0 } else { -1.0 }, Vec::new());
                for (k, row) in rows.iter().enumerate() {
                    add(-sign(k) / stretch, row.terms());
                    reflected.extend(row.terms().iter().map(|&(j, a)| (j, sign(k) * axis[k] * a)));
                }
                merge_by(&mut reflected, |sum, term| *sum += term);
                add(2.0 / stretch, &reflected);
            }
        }
    }
}
