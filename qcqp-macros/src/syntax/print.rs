//! Syntax as text, for messages and for the names of unnamed constraints.

use std::fmt::{Display, Formatter, Result};

use super::{Expr, ExprKind, Form, Loop, Operator, Range, Relation, Sign, Subscript, Type, text};

fn commas<T: Display>(items: &[T]) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(", ")
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match &*self.kind {
            ExprKind::Whole(whole) => write!(f, "{whole}"),
            ExprKind::Real(real) => write!(f, "{real:?}"),
            ExprKind::Name(name) => f.write_str(&text(name)),
            ExprKind::Parenthesised(inner) => write!(f, "({inner})"),
            ExprKind::Negated(inner) => write!(f, "-{inner}"),
            ExprKind::Sum(first, rest) => {
                write!(f, "{first}")?;
                rest.iter().try_for_each(|(sign, term)| write!(f, " {sign} {term}"))
            }
            ExprKind::Binary(left, operator, right) => write!(f, "{left} {operator} {right}"),
            ExprKind::Power(base, exponent) => write!(f, "{base}^{exponent}"),
            ExprKind::Transposed(inner) => write!(f, "{inner}.T"),
            ExprKind::Indexed(whole, subscripts) => write!(f, "{whole}[{}]", commas(subscripts)),
            ExprKind::Bracketed(items) => write!(f, "[{}]", commas(items)),
            ExprKind::Call(function, arguments) => write!(f, "{function}({})", commas(arguments)),
            ExprKind::SumOver(over, body) => write!(f, "sum({over}, {body})"),
        }
    }
}

impl Expr {
    /// The text, in parentheses unless `.T` or `^2` would apply to all of it.
    pub fn tight(&self) -> String {
        match &*self.kind {
            ExprKind::Negated(_)
            | ExprKind::Sum(..)
            | ExprKind::Binary(..)
            | ExprKind::Power(..) => {
                format!("({self})")
            }
            _ => self.to_string(),
        }
    }

    /// The text of the transpose.
    pub fn turned(&self) -> String {
        match &*self.kind {
            ExprKind::Transposed(inner) => inner.to_string(),
            _ => format!("{}.T", self.tight()),
        }
    }
}

impl<T> Range<T> {
    fn dots(&self) -> &'static str {
        if self.inclusive { "..=" } else { ".." }
    }
}

impl Display for Loop {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let Self { index, range } = self;
        write!(f, "{} in {}{}{}", text(index), range.start, range.dots(), range.end)
    }
}

impl Display for Subscript {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let end = |end: &Option<Expr>| end.as_ref().map(Expr::to_string).unwrap_or_default();
        match self {
            Self::One(index) => write!(f, "{index}"),
            Self::Range(range) => {
                write!(f, "{}{}{}", end(&range.start), range.dots(), end(&range.end))
            }
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let form = match &self.form {
            Form::Scalar => "Scalar".to_owned(),
            Form::Vector(len) => format!("Vector<{len}>"),
            Form::Matrix(rows, cols) => format!("Matrix<{rows}, {cols}>"),
            Form::Symmetric(side) => format!("Symmetric<{side}>"),
        };
        match &self.list {
            Some(len) => write!(f, "[{form}; {len}]"),
            None => f.write_str(&form),
        }
    }
}

impl Display for Sign {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Self::Plus => "+",
            Self::Minus => "-",
        })
    }
}

impl Display for Operator {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Self::Times => "*",
            Self::Entrywise => ".*",
            Self::Over => "/",
            Self::Remainder => "%",
        })
    }
}

impl Display for Relation {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::Equal => "==",
        })
    }
}
