//! The constraints that limits on a variable or a row turn into.

use super::number::Exact;
use crate::problem::{Affine, Constraint, Quadratic};

/// The values that a variable or a row may take. Either end may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const FREE: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };
    pub const NONNEGATIVE: Self = Self { lower: 0.0, ..Self::FREE };
    pub const UNIT: Self = Self { lower: 0.0, upper: 1.0 };

    /// The interval with the end that `relation` speaks of moved to `value`.
    pub fn with(self, relation: Relation, value: f64) -> Self {
        match relation {
            Relation::AtLeast => Self { lower: value, ..self },
            Relation::AtMost => Self { upper: value, ..self },
            Relation::Equal => Self { lower: value, upper: value },
        }
    }

    /// One equality, or an inequality for each end that says something.
    pub fn sides(self) -> Vec<Side> {
        let Self { lower, upper } = self;
        let sides = [
            (lower == upper, Relation::Equal, lower),
            (lower != upper && lower > f64::NEG_INFINITY, Relation::AtLeast, lower),
            (lower != upper && upper < f64::INFINITY, Relation::AtMost, upper),
        ];
        let sides = sides.into_iter().filter(|side| side.0);
        sides.map(|(_, relation, value)| Side { relation, value }).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    /// The same relation with its two sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::Equal => "=",
        }
    }

    /// The inverse of [`Self::to_zero`]. Cones and matrices have none.
    pub fn of(constraint: &Constraint) -> Option<(Self, &Quadratic)> {
        match constraint {
            Constraint::AtMostZero(function) => Some((Self::AtMost, function)),
            Constraint::AtLeastZero(function) => Some((Self::AtLeast, function)),
            Constraint::Zero(function) => Some((Self::Equal, function)),
            _ => None,
        }
    }

    /// The constraint that relates `function` to zero.
    pub fn to_zero(self, function: Quadratic) -> Constraint {
        match self {
            Self::AtMost => Constraint::AtMostZero(function),
            Self::AtLeast => Constraint::AtLeastZero(function),
            Self::Equal => Constraint::Zero(function),
        }
    }
}

/// One side of an interval, such as `<= 4`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Side {
    pub relation: Relation,
    pub value: f64,
}

impl Side {
    pub fn name(self, owner: &str) -> String {
        format!("{owner} {} {}", self.relation.symbol(), Exact(self.value))
    }
}

/// One constraint on a single variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bound {
    /// `x² − x = 0`.
    Binary,
    Side(Side),
}

impl Bound {
    /// A variable's constraints, in the order that the builder gives those of a binary.
    pub fn all(interval: Interval, is_integer: bool) -> Vec<Self> {
        let binary = (is_integer && interval == Interval::UNIT).then_some(Self::Binary);
        binary.into_iter().chain(interval.sides().into_iter().map(Self::Side)).collect()
    }

    /// The bound that `constraint` is, if it is one, and its variable.
    pub fn of(constraint: &Constraint) -> Option<(usize, Self)> {
        let (relation, function) = Relation::of(constraint)?;
        let &[(index, _)] = function.affine().terms() else { return None };
        let side = Side { relation, value: 0.0 - function.affine().constant() };
        let bound = if function.is_affine() { Self::Side(side) } else { Self::Binary };
        (bound.constraint(index) == *constraint).then_some((index, bound))
    }

    pub fn name(self, variable: &str) -> String {
        match self {
            Self::Binary => format!("{variable} in {{0, 1}}"),
            Self::Side(side) => side.name(variable),
        }
    }

    pub fn constraint(self, index: usize) -> Constraint {
        match self {
            Self::Binary => {
                let linear = Affine::new([(index, -1.0)], 0.0);
                Constraint::Zero(Quadratic::new([((index, index), 1.0)], Vec::new(), linear))
            }
            Self::Side(Side { relation, value }) => {
                relation.to_zero(Affine::new([(index, 1.0)], 0.0 - value).into())
            }
        }
    }
}
