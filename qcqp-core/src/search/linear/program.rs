//! One node's linear program, solved from the vertex of a like one.

use super::layout::Layout;
use super::range::Range;
use super::rows::{Key, Label, Rows, Square};
use crate::conic::{RowWeights, Simplex, Tight};
use crate::form::Scope;
use crate::problem::{Affine, Problem};
use crate::run::Budget;
use crate::search::discrete::Fraction;

/// Tangents are added in up to this many rounds, where a square's column lies this far below it.
#[derive(Clone, Copy)]
struct Accuracy {
    rounds: usize,
    below: f64,
}

/// A split will overtake a rough program. A fine one is for when no discrete variable calls for a split.
const ROUGH: Accuracy = Accuracy { rounds: 6, below: 1e-5 };
const FINE: Accuracy = Accuracy { rounds: 30, below: 4e-9 };

/// Past this many columns, multiples of constraints slow a solve so much that they wait until they are missed.
const FEW_COLUMNS: usize = 320;

/// A tangent is handed on if the solution is within this of it.
const NEARLY_TIGHT: f64 = 1e-3;

pub struct Program<'a> {
    pub layout: &'a Layout,
    pub ranges: Vec<Range>,
    /// The user's objective, as one to minimise.
    pub objective: Affine,
    pub simplex: Simplex<'a>,
    pub(super) labels: Vec<Label>,
    pub(super) squares: Vec<Square>,
    held_back: Vec<(Affine, Label)>,
    budget: &'a Budget,
}

/// A vertex, in terms that hold for other ranges too.
#[derive(Default)]
pub struct Start {
    faces: Vec<(usize, f64)>,
    /// In ascending order.
    keys: Vec<Key>,
    /// As in their labels. The first `tight_tangents` hold with equality.
    tangents: Vec<(usize, f64)>,
    tight_tangents: usize,
}

impl<'a> Program<'a> {
    /// `level` is one more fact, which bounds the objective.
    pub fn new(
        layout: &'a Layout,
        scope: &Scope<'a>,
        ranges: Vec<Range>,
        level: Option<usize>,
        start: &Start,
    ) -> Self {
        let Rows { squares, objective, rows, labels, .. } =
            Rows::new(layout, scope, &ranges, level);
        let was_tight = |label: &Label| matches!(label, Label::Standing(key, _) if start.keys.binary_search(key).is_ok());
        let can_wait = |(_, label): &(Affine, Label)| {
            layout.columns() > FEW_COLUMNS
                && matches!(label, Label::Standing(Key::Multiple(..), _))
                && !was_tight(label)
        };
        let (held_back, first): (Vec<_>, Vec<_>) = rows.into_iter().zip(labels).partition(can_wait);
        let (mut rows, mut labels): (Vec<_>, Vec<_>) = first.into_iter().unzip();
        let tight = (0..rows.len()).filter(|&row| was_tight(&labels[row])).collect();
        let mut tight = Tight { faces: start.faces.clone(), rows: tight };
        for (number, &(square, value)) in start.tangents.iter().enumerate() {
            let at = (value - squares[square].middle) / squares[square].reach;
            if at.abs() < 1.0 {
                tight.rows.extend((number < start.tight_tangents).then_some(rows.len()));
                rows.push(squares[square].tangent(at));
                labels.push(Label::Tangent(square, value));
            }
        }
        let simplex = Simplex::new(layout.columns(), rows, &objective, &tight, scope.budget());
        Self {
            layout,
            ranges,
            objective,
            simplex,
            labels,
            squares,
            held_back,
            budget: scope.budget(),
        }
    }

    pub fn start(&self) -> Start {
        let Tight { faces, rows } = self.simplex.tight();
        let (mut start, mut is_tight) =
            (Start { faces, ..Start::default() }, vec![false; self.labels.len()]);
        for row in rows {
            is_tight[row] = true;
            match self.labels[row] {
                Label::Standing(key, _) => start.keys.push(key),
                Label::Tangent(square, value) => start.tangents.push((square, value)),
            }
        }
        start.keys.sort_unstable();
        start.tight_tangents = start.tangents.len();
        let is_near = |row: usize| {
            !is_tight[row] && self.simplex.row(row).value(self.simplex.point()) < NEARLY_TIGHT
        };
        let near = self.labels.iter().enumerate().rev().filter_map(|(row, label)| match *label {
            Label::Tangent(square, value) if is_near(row) => Some((square, value)),
            _ => None,
        });
        start.tangents.extend(near.take(2 * self.squares.len()));
        start
    }

    /// Minimises the objective, or shows that it is above `limit`. The error holds weights that show the rows
    /// to have no solution.
    pub fn solve(&mut self, problem: &Problem, limit: f64) -> Result<(), RowWeights> {
        self.solve_roughly(limit)?;
        let relies_on_tangents = !problem.is_continuous() || !self.layout.squares.is_empty();
        if relies_on_tangents && !self.squares.is_empty() && self.fractions(problem).is_empty() {
            self.solve_to(FINE, limit)?;
        }
        Ok(())
    }

    /// The same, with only a few rounds of tangents.
    pub fn solve_roughly(&mut self, limit: f64) -> Result<(), RowWeights> {
        self.solve_to(ROUGH, limit)
    }

    fn solve_to(&mut self, accuracy: Accuracy, limit: f64) -> Result<(), RowWeights> {
        for round in 0..=accuracy.rounds {
            self.simplex.satisfy_rows()?;
            if self.simplex.has_stalled {
                break;
            }
            // The dual method's costs are changed, at a warm start by more than a little.
            self.simplex.minimise(&self.objective);
            if round == accuracy.rounds
                || self.value() > limit
                || self.budget.is_spent()
                || !(self.add_tangents(accuracy.below) | self.add_missed_products())
            {
                break;
            }
        }
        Ok(())
    }

    /// Adds the rows that were held back and are missed most. False if there are none.
    fn add_missed_products(&mut self) -> bool {
        let (point, most) = (self.simplex.point(), self.layout.columns() / ROUGH.rounds / 2);
        self.held_back.sort_by_cached_key(|(row, _)| (-row.value(point)).max(0.0).to_bits());
        let met = self.held_back.partition_point(|(row, _)| row.value(point) > -ROUGH.below);
        let known = self.labels.len();
        for (row, label) in
            self.held_back.drain(met.max(self.held_back.len().saturating_sub(most))..)
        {
            self.simplex.add(row);
            self.labels.push(label);
        }
        self.labels.len() > known
    }

    /// False if none is needed.
    fn add_tangents(&mut self, below: f64) -> bool {
        let known = self.labels.len();
        for (number, square) in self.squares.iter().enumerate() {
            let at = square.root.slope(self.simplex.point());
            if self.simplex.point()[square.column] < at * at - below {
                self.simplex.add(square.tangent(at));
                self.labels.push(Label::Tangent(number, square.middle + square.reach * at));
            }
        }
        self.labels.len() > known
    }

    /// The objective at the vertex.
    pub fn value(&self) -> f64 {
        self.objective.value(self.simplex.point())
    }

    /// The vertex, in the user's variables.
    pub fn user_point(&self) -> Vec<f64> {
        self.ranges.iter().zip(self.simplex.point()).map(|(range, &s)| range.value(s)).collect()
    }

    /// The discrete variables that the vertex leaves between two values.
    pub fn fractions(&self, problem: &Problem) -> Vec<Fraction> {
        let at = |i: usize| self.ranges[i].value(self.simplex.point()[i]);
        problem.discrete().filter_map(|(i, values)| Fraction::of(i, values, at(i))).collect()
    }
}
