//! One node's linear program, and the proofs that its multipliers give.
//!
//! Each variable runs from −1 to 1 across its range, and each product has a column of its own. The
//! rows are the constraints, McCormick's products of bounds, and tangents to squares.

use std::collections::BTreeMap;

use super::layout::Layout;
use super::range::Range;
use crate::certificate::{Goal, Term};
use crate::conic::{RowWeights, Simplex};
use crate::form::{Proof, Scope};
use crate::linalg::largest;
use crate::problem::{Affine, Quadratic};
use crate::prover::Leeway;

/// What is left on a column with no bound has to be this small beside what it was summed from.
const CANCELLED: f64 = 1e-13;

/// Where each square has a tangent from the start.
const TANGENTS: [f64; 5] = [-1.0, -0.5, 0.0, 0.5, 1.0];

/// More are added, in up to this many rounds, where a square's column lies this far below it.
const TANGENT_ROUNDS: usize = 6;
const BELOW_SQUARE: f64 = 1e-5;

pub struct Program<'a> {
    pub layout: &'a Layout,
    pub ranges: Vec<Range>,
    /// The user's objective, as one to minimise.
    pub objective: Affine,
    pub simplex: Simplex,
    /// What each row is in a proof. A tangent is a square, which needs no term.
    pub terms: Vec<Option<Term>>,
}

/// A lower bound on a function of the columns, with the terms that prove it, less their margin.
pub struct Proved {
    pub value: f64,
    terms: Vec<Term>,
    /// For each variable, the weight on the product of its two bounds.
    covers: Vec<f64>,
}

impl<'a> Program<'a> {
    /// `extra` is one more fact, whose products all occur in the layout.
    pub fn new(
        layout: &'a Layout,
        scope: &Scope<'_>,
        ranges: Vec<Range>,
        extra: Option<usize>,
    ) -> Self {
        let middle: Vec<_> = ranges.iter().map(|range| range.middle).collect();
        let linearised = |sign: f64, function: &Quadratic| {
            let tangent = function.tangent(&middle);
            let slopes =
                tangent.terms().iter().map(|&(i, slope)| (i, sign * slope * ranges[i].half));
            let mut terms: Vec<_> = slopes.collect();
            function.for_each_monomial(|i, j, value| {
                terms.push((layout.column(i, j), sign * value * ranges[i].half * ranges[j].half));
            });
            Affine::new(terms, sign * tangent.constant())
        };
        let problem = scope.problem();
        let objective = linearised(problem.sense().sign(), problem.objective());
        let row = |fact| {
            scope.fact(fact).scalar().map(|(sign, f)| linearised(sign, f)).unwrap_or_default()
        };
        let facts = || layout.facts.iter().copied().chain(extra);
        let rows: BTreeMap<_, _> = facts().map(|fact| (fact, row(fact))).collect();

        let simplex = Simplex::new(layout.columns(), &objective);
        let mut program = Self { layout, ranges, objective, simplex, terms: Vec::new() };
        for fact in facts() {
            program.add_both_ways(
                scope.fact(fact).is_equality(),
                &rows[&fact],
                Term::Fact { fact, weight: 1.0 },
            );
        }
        for &(fact, variable) in &layout.multiples {
            program.add_multiple(scope.fact(fact).is_equality(), (fact, &rows[&fact]), variable);
        }
        for variable in 0..layout.variables {
            program.add_lone_bound(variable);
        }
        layout.products.keys().for_each(|&(i, j)| program.add_envelope(i, j));
        program
    }

    /// Adds `row ≥ 0`, unless that holds all over the box.
    fn add(&mut self, row: &Affine, term: Option<&Term>) {
        let (reach, length) = (row.with_constant(0.0).magnitude(|_| 1.0), row.gradient_norm());
        if row.constant() < reach && length.is_normal() {
            self.simplex.add(row.scaled(length.recip()));
            self.terms.push(term.map(|term| term.scaled(length.recip())));
        }
    }

    fn add_both_ways(&mut self, is_equality: bool, row: &Affine, term: Term) {
        self.add(row, Some(&term));
        if is_equality {
            self.add(&row.scaled(-1.0), Some(&term.scaled(-1.0)));
        }
    }

    /// The product of an affine row with `reach + sign · s`, for the variable `j`.
    fn product(&self, row: &Affine, j: usize, (reach, sign): (f64, f64)) -> Affine {
        let parts = |&(i, slope): &(usize, f64)| {
            [(i, reach * slope), (self.layout.column(i, j), sign * slope)]
        };
        let terms = row.terms().iter().flat_map(parts).chain([(j, sign * row.constant())]);
        Affine::new(terms, reach * row.constant())
    }

    fn add_multiple(&mut self, is_equality: bool, (fact, row): (usize, &Affine), variable: usize) {
        let Range { middle, half, .. } = self.ranges[variable];
        if is_equality {
            let by = Affine::new([(variable, half.recip())], -middle / half);
            return self.add_both_ways(
                true,
                &self.product(row, variable, (0.0, 1.0)),
                Term::Multiple { fact, by },
            );
        }
        for face in [1.0, -1.0].map(|sign| self.ranges[variable].face(sign)).into_iter().flatten() {
            let term = Term::Product { left: fact, right: face.fact, weight: face.scale };
            self.add(&self.product(row, variable, (face.reach, face.sign)), Some(&term));
        }
    }

    /// A variable's only bound is no face of the box, and needs a row.
    fn add_lone_bound(&mut self, variable: usize) {
        let faces = [1.0, -1.0].map(|sign| self.ranges[variable].face(sign));
        if let [Some(face), None] | [None, Some(face)] = faces {
            let term = Term::Fact { fact: face.fact, weight: face.scale };
            self.add(&Affine::new([(variable, face.sign)], face.reach), Some(&term));
        }
    }

    fn add_envelope(&mut self, i: usize, j: usize) {
        let corners = [(1.0, -1.0), (-1.0, 1.0), (1.0, 1.0), (-1.0, -1.0)];
        for (a, b) in corners.into_iter().take(if i == j { 1 } else { 4 }) {
            let Some((a, b)) = self.ranges[i].face(a).zip(self.ranges[j].face(b)) else { continue };
            let row = self.product(&Affine::new([(i, a.sign)], a.reach), j, (b.reach, b.sign));
            self.add(&row, Some(&a.times(b, 1.0)));
        }
        TANGENTS.into_iter().filter(|_| i == j).for_each(|at| self.add_tangent(i, at));
    }

    fn add_tangent(&mut self, i: usize, at: f64) {
        self.add(&self.product(&Affine::new([(i, 1.0)], -at), i, (-at, 1.0)), None);
    }

    /// Minimises the objective. The error holds weights that show the rows to have no solution.
    pub fn solve(&mut self) -> Result<(), RowWeights> {
        for _ in 0..TANGENT_ROUNDS {
            self.simplex.satisfy_rows()?;
            let (point, known) = (self.simplex.point().to_vec(), self.terms.len());
            for (&(i, j), &column) in &self.layout.products {
                if i == j && point[column] < point[i] * point[i] - BELOW_SQUARE {
                    self.add_tangent(i, point[i]);
                }
            }
            if self.terms.len() == known {
                break;
            }
        }
        self.simplex.satisfy_rows()?;
        // The dual method's costs are perturbed, which leaves its multipliers a little off.
        self.simplex.minimise(&self.objective);
        Ok(())
    }

    pub fn user_point(&self, columns: &[f64]) -> Vec<f64> {
        self.ranges.iter().zip(columns).map(|(range, &s)| range.value(s)).collect()
    }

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
            terms.extend(self.terms[row].as_ref().map(|term| term.scaled(weight)));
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
