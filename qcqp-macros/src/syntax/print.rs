//! Syntax as text, for messages and for the names of unnamed constraints.

use std::fmt::{Display, Formatter, Result};

use super::{
    Condition, Entries, Expr, ExprKind, Form, Loop, Operator, Range, Relation, Sign, Subscript,
    Type, text,
};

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
            ExprKind::Adjoint(inner) => write!(f, "{inner}.H"),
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
            ExprKind::Transposed(inner) | ExprKind::Adjoint(inner) => inner.to_string(),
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
        let Self { index, range, condition } = self;
        write!(f, "{} in {}{}{}", text(index), range.start, range.dots(), range.end)?;
        condition.iter().try_for_each(|condition| write!(f, " if {condition}"))
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let joined =
            |parts: &[Self], by| parts.iter().map(Self::to_string).collect::<Vec<_>>().join(by);
        match self {
            Self::Compare(left, comparator, right) => write!(f, "{left} {} {right}", comparator.0),
            Self::Not(inner) => write!(f, "!({inner})"),
            Self::All(parts) => f.write_str(&joined(parts, " && ")),
            Self::Any(parts) => write!(f, "({})", joined(parts, " || ")),
        }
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
        let form = match (&self.form, self.entries) {
            (Form::Scalar, Entries::Complex) => "Complex".to_owned(),
            (Form::Scalar, _) => "Scalar".to_owned(),
            (Form::Vector(len), Entries::Complex) => format!("ComplexVector<{len}>"),
            (Form::Vector(len), _) => format!("Vector<{len}>"),
            (Form::Matrix(rows, cols), Entries::Real) => format!("Matrix<{rows}, {cols}>"),
            (Form::Matrix(rows, cols), Entries::Complex) => {
                format!("ComplexMatrix<{rows}, {cols}>")
            }
            (Form::Matrix(rows, cols), Entries::Sparse) => format!("Sparse<{rows}, {cols}>"),
            (Form::Symmetric(side), Entries::Real) => format!("Symmetric<{side}>"),
            (Form::Symmetric(side), Entries::Complex) => format!("Hermitian<{side}>"),
            (Form::Symmetric(side), Entries::Sparse) => format!("SparseSymmetric<{side}>"),
            (Form::Rotation(side), _) => format!("Rotation<{side}>"),
            (Form::Index(limit), _) => format!("Index<{limit}>"),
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
