//! The system with its cones' rows eliminated, as one sparse matrix.
//!
//! It is for programs whose rows are short, and whose variables may be in no block. Left in the matrix, such
//! a variable has no pivot of its own. The equalities' squares are added as in the dense system.

use super::dense::for_each_square;
use super::equalities::{Weighted, eliminate_rows, weighed};
use super::sparse::{Entries, Sparse};
use super::{Weighting, interruption};
use crate::conic::interior::Program;
use crate::conic::interior::cones::Scaling;
use crate::run::{Budget, Reason};

/// The diagonal is raised by these shares, for a variable and for an equality. Refinement makes up for it.
const VARIABLE_SHIFT: f64 = 1e-14;
const EQUALITY_SHIFT: f64 = 1e-10;

#[derive(Default)]
pub struct Condensed {
    pub matrix: Sparse,
    equalities: Vec<Weighted>,
}

fn add_square(entries: &mut Entries, weight: f64, terms: &[(usize, f64)]) {
    for (at, &(j, a)) in terms.iter().enumerate() {
        terms[at..].iter().for_each(|&(i, b)| entries.add(i, j, weight * a * b));
    }
}

impl Condensed {
    pub fn factor(
        &mut self,
        program: &Program,
        weights: &Weighting<'_>,
        budget: &Budget,
    ) -> Result<(), Reason> {
        let first = program.variables;
        let side = first + program.equalities().count();
        let mut entries =
            Entries::of_blocks(program, weights, side, self.matrix.0.is_none(), budget)
                .ok_or_else(|| interruption(budget))?;
        for_each_square(program, weights.scaling, |weight, terms| {
            add_square(&mut entries, weight, terms)
        });
        self.equalities = weighed(program, |j| entries.diagonal[j]);
        for (unknown, &(row, weight)) in (first..).zip(&self.equalities) {
            let terms = program.rows[row].terms();
            add_square(&mut entries, weight, terms);
            terms.iter().for_each(|&(j, slope)| entries.add(unknown, j, slope));
            entries.diagonal[unknown] = -EQUALITY_SHIFT / weight;
        }
        for own in &mut entries.diagonal[..first] {
            *own = if *own > 0.0 { *own * (1.0 + VARIABLE_SHIFT) } else { 1.0 };
        }
        self.matrix.factor_entries(entries, budget)
    }

    pub fn solve(
        &self,
        program: &Program,
        scaling: &Scaling<'_>,
        mut all: Vec<f64>,
        of_rows: &[f64],
    ) -> Option<(Vec<f64>, Vec<f64>)> {
        eliminate_rows(program, scaling, &self.equalities, of_rows, &mut all);
        all.extend(self.equalities.iter().map(|&(row, _)| of_rows[row]));
        self.matrix.0.as_ref()?.solve(&mut all);
        let multipliers = all.split_off(program.variables);
        let left: Vec<_> =
            program.rows.iter().zip(of_rows).map(|(row, right)| right - row.slope(&all)).collect();
        let mut dual = scaling.twice(&left, -1.0);
        for (&(row, weight), multiplier) in self.equalities.iter().zip(multipliers) {
            dual[row] = weight * left[row] - multiplier;
        }
        Some((all, dual))
    }
}
