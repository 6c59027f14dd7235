//! The proofs that a linear program's multipliers give.

use super::program::Program;
use super::range::Range;
use crate::certificate::{Goal, Term};
use crate::conic::RowWeights;
use crate::form::{Proof, Scope};
use crate::linalg::largest;
use crate::problem::Affine;
use crate::prover::Leeway;

/// What is left on a column with no bound has to be this small beside what it was summed from.
const CANCELLED: f64 = 1e-13;

/// A lower bound on a function of the columns, with the terms that prove it, less their margin.
pub struct Proved {
    pub value: f64,
    terms: Vec<Term>,
    /// For each variable, the weight on the product of its two bounds.
    covers: Vec<f64>,
}

impl Program<'_> {
    /// The bound on `target` that any weights give, once the ranges have taken up what they leave.
    /// `None` if they leave more than rounding where there is no bound to take it.
    pub fn bound(&self, target: &Affine, weights: &RowWeights) -> Option<Proved> {
        self.bound_by(target, weights).or_else(|| {
            // A weight that is only rounding has nothing to cancel against.
            let least = CANCELLED * largest(weights.iter().map(|entry| &entry.1));
            self.bound_by(
                target,
                &weights.iter().copied().filter(|entry| entry.1 > least).collect(),
            )
        })
    }

    /// What is left on a product `st` is covered by `1 ± st = ((s ± t)² + (1 − s²) + (1 − t²))/2`.
    fn bound_by(&self, target: &Affine, weights: &RowWeights) -> Option<Proved> {
        let (mut left, mut value) = (target.gradient(self.layout.columns()), target.constant());
        let (mut terms, mut covers) = (Vec::new(), vec![0.0; self.ranges.len()]);
        let mut sizes: Vec<_> = left.iter().map(|slope| slope.abs()).collect();
        for &(row, weight) in weights {
            for &(column, slope) in self.simplex.row(row).terms() {
                left[column] -= weight * slope;
                sizes[column] += weight * slope.abs();
            }
            value -= weight * self.simplex.row(row).constant();
            terms.extend(self.labels[row].term().map(|term| term.scaled(weight)));
        }
        let is_cancelled =
            |column: usize| (left[column].abs() <= CANCELLED * sizes[column]).then_some(());
        for (variable, range) in self.ranges.iter().enumerate().filter(|entry| left[entry.0] != 0.0)
        {
            let slope = left[variable];
            let Some(face) = range.face(slope) else {
                is_cancelled(variable)?;
                continue;
            };
            value -= slope.abs() * face.reach;
            terms.push(Term::Fact { fact: face.fact, weight: slope.abs() * face.scale });
        }
        // What is left on a square needs no cover if it is positive.
        for (&(i, j), &column) in
            self.layout.products.iter().filter(|(at, c)| at.0 != at.1 || left[**c] < 0.0)
        {
            if !(self.ranges[i].is_bounded() && self.ranges[j].is_bounded()) {
                is_cancelled(column)?;
            }
            value -= left[column].abs();
            [i, j].into_iter().for_each(|k| covers[k] += 0.5 * left[column].abs());
        }
        // A completed square is at most the mean of its variables' squares, weighted by their slopes.
        for square in &self.squares[..self.layout.squares.len()] {
            let shortfall = -left[square.column].min(0.0);
            for &(i, slope) in square.root.terms().iter().filter(|_| shortfall > 0.0) {
                self.ranges[i]
                    .is_bounded()
                    .then_some(())
                    .or_else(|| is_cancelled(square.column))?;
                covers[i] += shortfall * slope.abs();
            }
            value -= shortfall;
        }
        value.is_finite().then_some(Proved { value, terms, covers })
    }

    /// A proof of the goal that is `scale · (target − proved.value + margin)`. It is rigorous, unless
    /// some variable lacks a bound, and so a margin.
    pub fn prove(
        &self,
        scope: &Scope<'_>,
        goal: Goal<'_>,
        proved: &Proved,
        (scale, margin): (f64, f64),
    ) -> Option<Proof> {
        let each = 0.5 * margin / self.ranges.len() as f64;
        let cover = |(range, cover): (&Range, &f64)| {
            Some(range.face(1.0)?.times(range.face(-1.0)?, cover + each))
        };
        let covers = self.ranges.iter().zip(&proved.covers).filter_map(cover);
        let terms = proved.terms.iter().cloned().chain(covers).map(|term| term.scaled(scale));
        let origin: Vec<_> = self.ranges.iter().map(|range| range.middle).collect();
        let is_bounded = self.ranges.iter().all(Range::is_bounded);
        let leeway = if is_bounded { Leeway::None } else { Leeway::Tolerance };
        scope.plain_identity(goal, terms.collect(), &origin, leeway)
    }
}
