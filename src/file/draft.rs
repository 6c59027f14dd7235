//! A problem as files state it, in rows and bounded columns. Every reader fills one in.

use std::collections::HashMap;

use super::bound::{Bound, Interval, Relation, Side};
use super::error::Quoted;
use super::limits::Memory;
use super::{Error, Result, decode, limits};
use crate::problem::{Affine, ProblemError, Quadratic};
use crate::{Problem, Sense};

#[derive(Default)]
pub struct Draft {
    pub sense: Sense,
    pub objective: Terms,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    by_name: HashMap<String, usize>,
}

pub struct Column {
    pub name: String,
    pub interval: Interval,
    pub kind: Kind,
    /// The line that a message about its kind or its bounds points to.
    pub line: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Continuous,
    Integer,
    Binary,
}

pub struct Row {
    pub name: String,
    pub terms: Terms,
    pub interval: Interval,
    pub line: usize,
}

/// Two variables, and the coefficient of their product.
pub type Monomial = ((usize, usize), f64);

/// A sum in which repeated terms add up.
#[derive(Default)]
pub struct Terms {
    pub constant: f64,
    pub linear: Vec<(usize, f64)>,
    pub quadratic: Vec<Monomial>,
}

impl Terms {
    fn len(&self) -> usize {
        self.linear.len() + self.quadratic.len()
    }

    fn less(&self, value: f64) -> Quadratic {
        let affine = Affine::new(self.linear.iter().copied(), self.constant - value);
        Quadratic::new(self.quadratic.iter().copied(), Vec::new(), affine)
    }
}

impl Draft {
    pub fn find_column(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    /// The column with this name. A new one is continuous and nonnegative.
    pub fn column(&mut self, name: &str, line: usize) -> Result<usize> {
        if let Some(index) = self.find_column(name) {
            return Ok(index);
        }
        let (name, index) = (decode::name(name)?.to_owned(), self.columns.len());
        limits::variables(index + 1)?;
        self.by_name.insert(name.clone(), index);
        let (interval, kind) = (Interval::NONNEGATIVE, Kind::Continuous);
        self.columns.push(Column { name, interval, kind, line });
        Ok(index)
    }

    /// No term may refer to it.
    pub fn remove_last_column(&mut self) {
        if let Some(column) = self.columns.pop() {
            self.by_name.remove(&column.name);
        }
    }

    pub fn add_row(&mut self, row: Row) -> Result<usize> {
        decode::name(&row.name)?;
        limits::rows(self.rows.len() + 1)?;
        self.rows.push(row);
        Ok(self.rows.len() - 1)
    }

    /// The rows come first, in their order, and then each variable's bounds.
    pub fn into_problem(self, memory: Memory) -> Result<Problem> {
        let of_rows = self.rows.iter().map(|row| (row.interval.sides().len(), row.terms.len()));
        let of_columns = self
            .columns
            .iter()
            .map(|c| (c.interval.sides().len() + usize::from(c.kind != Kind::Continuous), 1));
        let add = |(constraints, terms), (count, each)| (constraints + count, terms + count * each);
        let (constraints, terms) = of_rows.chain(of_columns).fold((0, self.objective.len()), add);
        memory.fits_problem(self.columns.len(), constraints, terms)?;

        let mut problem = Problem::default();
        for column in &self.columns {
            problem.add_variable(&column.name, 1, 1).map_err(unfit)?;
        }
        problem.set_objective(self.sense, self.objective.less(0.0)).map_err(unfit)?;
        for row in self.rows {
            row.add_to(&mut problem).map_err(|error| error.at(row.line))?;
        }
        for (index, column) in self.columns.iter().enumerate() {
            let bounds = column.bounds().map_err(|error| error.at(column.line))?;
            let is_fixed =
                matches!(bounds[..], [Bound::Side(Side { relation: Relation::Equal, .. })]);
            let is_fractional =
                |bound: &Bound| matches!(bound, Bound::Side(side) if side.value.fract() != 0.0);
            let is_integer = column.kind == Kind::Integer
                || column.kind == Kind::Binary && bounds.iter().any(is_fractional);
            if is_integer && !is_fixed && !bounds.contains(&Bound::Binary) {
                problem.restrict_to_integers(index).map_err(unfit)?;
            }
            for bound in bounds {
                let name = bound.name(&column.name);
                problem.add_constraint(name, bound.constraint(index)).map_err(unfit)?;
            }
        }
        Ok(problem)
    }
}

impl Row {
    fn add_to(&self, problem: &mut Problem) -> Result<()> {
        let sides = attainable(self.interval, &self.name)?.sides();
        for side in &sides {
            let name = if sides.len() == 1 { self.name.clone() } else { side.name(&self.name) };
            let constraint = side.relation.to_zero(self.terms.less(side.value));
            problem.add_constraint(name, constraint).map_err(unfit)?;
        }
        Ok(())
    }
}

impl Column {
    fn bounds(&self) -> Result<Vec<Bound>> {
        let Interval { lower, upper } = attainable(self.interval, &self.name)?;
        let (lower, upper) = match self.kind {
            Kind::Continuous => return Ok(Bound::all(self.interval, false)),
            Kind::Integer => (rounded_up(lower), rounded_down(upper)),
            Kind::Binary => (rounded_up(lower).max(0.0), rounded_down(upper).min(1.0)),
        };
        let interval = Interval { lower, upper };
        Ok(Bound::all(interval, true))
    }
}

/// An integer's upper bound, rounded down. One that is short of a whole number only by rounding, as
/// `0.7 / 0.1` is, stays as it is. That number then counts as feasible, though not as proved.
fn rounded_down(bound: f64) -> f64 {
    /// However large the bound, more than this is a real part of a step.
    const MOST_ROUNDING: f64 = 1e-6;
    let rounding = (4.0 * f64::EPSILON * bound.abs()).min(MOST_ROUNDING);
    if bound.ceil() - bound <= rounding { bound } else { bound.floor() }
}

fn rounded_up(bound: f64) -> f64 {
    -rounded_down(-bound)
}

fn attainable(interval: Interval, name: &str) -> Result<Interval> {
    if interval.lower < f64::INFINITY && interval.upper > f64::NEG_INFINITY {
        return Ok(interval);
    }
    Err(Error::malformed(format!("{} has a limit that only infinity meets", Quoted(name))))
}

/// Finite terms can still overflow when they add up.
pub fn unfit(error: ProblemError) -> Error {
    Error::malformed(error.to_string())
}
