//! Sizes and indices, whose arithmetic may go negative or overflow without a panic.

use std::ops::{Add, Div, Mul, Neg, Range, Rem, Sub};

use crate::error::at_most;
use crate::model::algebra::Value;
use crate::model::expr::inside;
use crate::model::limits::{MAX_COEFFICIENTS, MAX_ENTRIES};
use crate::model::{Axis, Checked, Expr, ModelError};

/// A whole number, or `None` after an overflow or a division by zero.
#[derive(Clone, Copy, Debug)]
pub struct Int(Option<i128>);

impl Int {
    pub fn new(value: usize) -> Self {
        Self(Some(value as i128))
    }

    pub fn literal(value: i128) -> Self {
        Self(Some(value))
    }

    pub fn sum(terms: &[Self]) -> Self {
        terms.iter().fold(Self::new(0), |total, &term| total + term)
    }

    pub fn get(self) -> Checked<i128> {
        self.0.ok_or(ModelError::IndexArithmetic)
    }

    /// The number as a size, which was `written` so in the model.
    pub fn size(self, written: &'static str) -> Checked<usize> {
        match self.get()? {
            value @ ..0 => Err(ModelError::NegativeSize { size: written, value }),
            value => usize::try_from(value).map_err(|_| ModelError::IndexArithmetic),
        }
    }

    /// The range that holds only this number.
    fn alone(self) -> Checked<Range<i128>> {
        Ok(self.get()?..(self + Self::new(1)).get()?)
    }
}

impl std::fmt::Display for Int {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.0 {
            Some(value) => value.fmt(f),
            None => f.write_str("?"),
        }
    }
}

macro_rules! checked_operators {
    ($($operator:ident $method:ident $checked:ident),*) => {$(
        impl $operator for Int {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self(self.0.zip(other.0).and_then(|(left, right)| left.$checked(right)))
            }
        }
    )*};
}

// Euclidean division makes `x[(i - 1) % n]` wrap around.
checked_operators!(
    Add add checked_add, Sub sub checked_sub, Mul mul checked_mul,
    Div div checked_div_euclid, Rem rem checked_rem_euclid
);

impl Neg for Int {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(0) - self
    }
}

/// Counts the steps of all of a model's loops, so that nesting cannot make them endless.
#[derive(Debug)]
pub struct Loops {
    steps: usize,
}

impl Loops {
    pub const START: Self = Self { steps: 0 };

    pub fn over(&mut self, start: Int, end: Int) -> Checked<impl Iterator<Item = Int> + use<>> {
        let range = start.get()?..end.get()?;
        let (steps, _) = range.size_hint();
        at_most(MAX_ENTRIES, "steps of one loop", steps)?;
        self.steps += steps;
        at_most(MAX_COEFFICIENTS, "steps of loops", self.steps)?;
        Ok(range.map(|index| Int(Some(index))))
    }
}

/// What is taken along one axis.
#[derive(Clone, Copy, Debug)]
pub enum Pick {
    One(Int),
    From(Int),
    Between(Int, Int),
}

impl Pick {
    fn range(self, len: usize) -> Checked<Range<i128>> {
        match self {
            Self::One(index) => index.alone(),
            Self::From(start) => Ok(start.get()?..len as i128),
            Self::Between(start, end) => Ok(start.get()?..end.get()?),
        }
    }
}

/// Part of an expression, which errors call `subject`.
pub fn part(whole: &Expr, subject: &str, rows: Pick, cols: Pick) -> Expr {
    whole.select(subject, |(height, width)| Ok([rows.range(height)?, cols.range(width)?]))
}

/// One item of a list, which errors call `subject`.
pub fn lookup<T: Clone>(list: &[T], subject: &str, index: Int) -> Checked<T> {
    Ok(list[inside(index.alone()?, list.len(), Axis::Items, subject)?.start].clone())
}

pub fn item(list: &[Expr], subject: &str, index: Int) -> Expr {
    Expr::or_error(lookup(list, subject, index))
}

/// A `0` that stands for a block in a literal.
pub fn zero_block(rows: Int, cols: Int) -> Expr {
    Expr::constant(rows.size("").and_then(|rows| Ok(Value::zero_block((rows, cols.size("")?)))))
}

pub fn real(value: f64) -> Expr {
    value.into()
}

pub fn number(value: Int) -> Expr {
    Expr::or_error(value.get().map(|value| Expr::from(value as f64)))
}

pub fn identity(side: Int, written: &'static str) -> Expr {
    Expr::or_error(side.size(written).map(Expr::identity))
}

/// The start of a sum. A side that comes out negative is that of a slice which is never taken.
pub fn zeros(rows: Int, cols: Int) -> Expr {
    let side = |side: Int| Int(side.0.map(|value| value.max(0))).size("");
    Expr::or_error(side(rows).and_then(|rows| Ok(Expr::zeros(rows, side(cols)?))))
}
