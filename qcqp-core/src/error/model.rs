//! What can go wrong while a model is built.

use std::fmt;

use nalgebra::Complex;

/// A mistake in a model's data or structure.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A parameter's size differs from its declaration.
    #[error("`{name}` has {}, but needs {}", axis.count(*found), stated(size, *expected, origin))]
    WrongSize {
        /// The parameter, or the item of a list such as `a[2]`.
        name: String,
        /// The direction in which it is wrong.
        axis: Axis,
        /// Its size in that direction.
        found: usize,
        /// The size that it should have.
        expected: usize,
        /// That size as it was declared, such as `n`.
        size: &'static str,
        /// The parameter from which a `dim` took its value.
        origin: Option<&'static str>,
    },
    /// A number is NaN or infinite.
    #[error("`{}` is {value}; data have to be finite", entry_name(name, *shape, (*row, *col)))]
    NotFinite {
        /// The parameter.
        name: String,
        /// Its numbers of rows and columns.
        shape: (usize, usize),
        /// The row of the entry.
        row: usize,
        /// The column of the entry.
        col: usize,
        /// The entry.
        value: f64,
    },
    /// A matrix that was declared symmetric is not, beyond rounding.
    #[error(
        "`{name}` is not symmetric: `{name}[{row}, {col}]` is {upper:?}, \
         but `{name}[{col}, {row}]` is {lower:?}"
    )]
    NotSymmetric {
        /// The parameter.
        name: String,
        /// The row of the entry above the diagonal.
        row: usize,
        /// The column of that entry.
        col: usize,
        /// That entry.
        upper: f64,
        /// Its mirror image.
        lower: f64,
    },
    /// A matrix that was declared Hermitian is not, beyond rounding.
    #[error("`{name}` is not Hermitian: `{name}[{row}, {col}]` is {upper}, {}", mirrored(name, (*row, *col), lower))]
    NotHermitian {
        /// The parameter.
        name: String,
        /// The row of the entry on or above the diagonal.
        row: usize,
        /// The column of that entry.
        col: usize,
        /// That entry.
        upper: Complex<f64>,
        /// Its mirror image.
        lower: Complex<f64>,
    },
    /// An `Index` parameter is not below its limit.
    #[error("`{name}` is {index}, but has to be below {}", stated(size, *limit, origin))]
    IndexTooLarge {
        /// The parameter, or the item of a list such as `to[2]`.
        name: String,
        /// Its value.
        index: usize,
        /// The limit.
        limit: usize,
        /// The limit as it was declared, such as `n`.
        size: &'static str,
        /// The parameter from which a `dim` took its value.
        origin: Option<&'static str>,
    },
    /// Something other than a variable is restricted to whole numbers or to a finite set.
    #[error(
        "only variables can be restricted; declare one, and tie it to this expression with an equality"
    )]
    NotAVariable,
    /// A start for `run_from` does not have its variable's shape.
    #[error("the start of `{name}` is {}×{}, but `{name}` is {}×{}", found.0, found.1, declared.0, declared.1)]
    StartShape {
        /// The variable, or the item of a list such as `t[2]`.
        name: String,
        /// Its numbers of rows and columns.
        declared: (usize, usize),
        /// Those of the start.
        found: (usize, usize),
    },
    /// A start for `run_from` is a list of another length than its variable.
    #[error("the start of `{name}` is a list of {found}, but `{name}` is one of {declared}")]
    StartLength {
        /// The variable.
        name: String,
        /// Its number of items.
        declared: usize,
        /// That of the start.
        found: usize,
    },
    /// An expression has an imaginary part where it may not.
    #[error("{what} has to be real; take its real part with `re`, or its modulus with `abs`")]
    NotReal {
        /// Where it stands.
        what: &'static str,
    },
    /// `sqrt` was given a negative number.
    #[error("cannot take the square root of {value:?}")]
    NegativeRoot {
        /// The number.
        value: f64,
    },
    /// `sqrt` was given an expression with a variable.
    #[error("cannot take the square root of an expression that contains a variable")]
    RootOfVariable,
    /// The matrix of a `psd` constraint is not symmetric, beyond rounding.
    #[error(
        "`psd` needs a symmetric matrix, but the entries [{row}, {col}] and [{col}, {row}] differ"
    )]
    AsymmetricEntries {
        /// The row of the entry above the diagonal.
        row: usize,
        /// The column of that entry.
        col: usize,
    },
    /// A constraint that has to hold on a whole set is not of a form that can.
    #[error("{rule}")]
    ForAll {
        /// The rule that it breaks.
        rule: &'static str,
    },
    /// A bound on a norm is negative or not finite.
    #[error("the radius of `{name}` is {radius}; it has to be finite and at least 0")]
    BadRadius {
        /// The bound.
        name: String,
        /// Its radius.
        radius: f64,
    },
    /// The shapes of two operands do not fit together.
    #[error("cannot {operation} a {}×{} and a {}×{} expression", left.0, left.1, right.0, right.1)]
    ShapeMismatch {
        /// What was attempted, such as `multiply`.
        operation: &'static str,
        /// The shape of the first operand.
        left: (usize, usize),
        /// The shape of the second.
        right: (usize, usize),
    },
    /// An expression has a shape that its use does not allow.
    #[error("{requirement}, but this one is {}×{}", found.0, found.1)]
    WrongShape {
        /// What is needed, such as `an objective has to be a scalar`.
        requirement: &'static str,
        /// The shape of the expression.
        found: (usize, usize),
    },
    /// An index, or an end of a slice, lies outside what it is applied to.
    #[error("index {index} is out of range for {subject}, which has {}", axis.count(*len))]
    IndexOutOfRange {
        /// What was indexed.
        subject: String,
        /// The direction of the index.
        axis: Axis,
        /// The index.
        index: i128,
        /// The size in that direction.
        len: usize,
    },
    /// A slice ends before it starts.
    #[error("the slice {start}..{end} of {subject} ends before it starts")]
    ReversedSlice {
        /// What was sliced.
        subject: String,
        /// The first index.
        start: i128,
        /// One past the last index.
        end: i128,
    },
    /// A size that is computed from others is negative.
    #[error("the size `{size}` comes to {value}")]
    NegativeSize {
        /// The size as it was declared.
        size: &'static str,
        /// Its value.
        value: i128,
    },
    /// The arithmetic in a size or an index overflows or divides by zero.
    #[error("a size or an index overflows, or divides by zero")]
    IndexArithmetic,
    /// A product has a degree above two in the variables.
    #[error("a product has degree {degree} in the variables; the most is 2")]
    Degree {
        /// Its degree.
        degree: u32,
    },
    /// A norm of variables stands where it gives neither a quadratic nor a cone.
    #[error("{rule}")]
    MisplacedNorm {
        /// The rule that it breaks.
        rule: &'static str,
    },
    /// A divisor contains a variable.
    #[error("cannot divide by an expression that contains a variable")]
    DivisionByVariable,
    /// A divisor is zero.
    #[error("division by zero")]
    DivisionByZero,
    /// An expression contains a variable of another [`Builder`](crate::model::Builder).
    #[error("an expression contains a variable of another builder")]
    ForeignVariable,
    /// A [`Dual`](crate::model::Dual) stands for a constraint that the solved problem does not have.
    #[error("the dual belongs to a constraint of another problem")]
    ForeignConstraint,
    /// The model already has an objective.
    #[error("the model already has an objective")]
    SecondObjective,
    /// Going on would take an unreasonable amount of memory or time.
    #[error("this needs {needed} {what}; the limit is {limit}")]
    TooLarge {
        /// What is counted.
        what: &'static str,
        /// How many are needed, at least.
        needed: usize,
        /// How many are allowed.
        limit: usize,
    },
    /// Another mistake, with the part of the model that it is in.
    #[error("in {place}: {cause}")]
    Within {
        /// The objective, or a variable or constraint by name.
        place: String,
        /// The mistake.
        cause: Box<ModelError>,
    },
}

impl ModelError {
    /// The mistake itself, without the place that [`ModelError::Within`] adds.
    pub fn cause(&self) -> &Self {
        match self {
            Self::Within { cause, .. } => cause,
            other => other,
        }
    }

    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self::Within { place: place.to_string(), cause: Box::new(self) }
    }
}

/// A direction in which a size is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// Down a vector or a matrix.
    Rows,
    /// Across a matrix.
    Columns,
    /// Along a list.
    Items,
}

impl Axis {
    fn count(self, count: usize) -> String {
        let noun = match self {
            Self::Rows => "row",
            Self::Columns => "column",
            Self::Items => "item",
        };
        format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
    }
}

fn mirrored(name: &str, (row, col): (usize, usize), lower: &Complex<f64>) -> String {
    if row == col {
        "which is not real".into()
    } else {
        format!("but `{name}[{col}, {row}]` is {lower}")
    }
}

fn stated(size: &str, value: usize, origin: &Option<&str>) -> String {
    match origin {
        Some(origin) => format!("`{size}` = {value}, as given by `{origin}`"),
        None if size.parse() == Ok(value) => format!("{value}"),
        None => format!("`{size}` = {value}"),
    }
}

/// The name of one entry: `t`, `caps[1]`, `a[0, 2]` or `(x >= 0)[1]`.
pub(crate) fn entry_name(name: &str, shape: (usize, usize), (row, col): (usize, usize)) -> String {
    let (open, close) = if name.contains(' ') { ("(", ")") } else { ("", "") };
    match shape {
        (1, 1) => name.to_owned(),
        (_, 1) => format!("{open}{name}{close}[{row}]"),
        _ => format!("{open}{name}{close}[{row}, {col}]"),
    }
}

/// Refuses a count of something that is above its limit.
pub(crate) fn at_most(limit: usize, what: &'static str, needed: usize) -> Result<(), ModelError> {
    if needed > limit { Err(ModelError::TooLarge { what, needed, limit }) } else { Ok(()) }
}
