//! Expressions as they were written. Sizes and indices share their grammar.

use proc_macro2::Ident;

use crate::diagnostic::Extent;

#[derive(Clone)]
pub struct Expr {
    pub kind: Box<ExprKind>,
    pub extent: Extent,
    /// The height of the tree, which the parser bounds so that later stages may recurse.
    pub height: usize,
}

#[derive(Clone)]
pub enum ExprKind {
    Whole(u32),
    Real(f64),
    Name(Ident),
    Parenthesised(Expr),
    Negated(Expr),
    /// Flat, so that a sum may be as long as it likes.
    Sum(Expr, Vec<(Sign, Expr)>),
    Binary(Expr, Operator, Expr),
    Power(Expr, u32),
    Transposed(Expr),
    Adjoint(Expr),
    Indexed(Expr, Vec<Subscript>),
    Bracketed(Vec<Expr>),
    Call(Ident, Vec<Expr>),
    SumOver(Box<Loop>, Expr),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sign {
    Plus,
    Minus,
}

impl Sign {
    pub fn times(self, other: Self) -> Self {
        if self == other { Self::Plus } else { Self::Minus }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Times,
    Entrywise,
    Over,
    Remainder,
}

#[derive(Clone)]
pub enum Subscript {
    One(Expr),
    Range(Range<Option<Expr>>),
}

#[derive(Clone)]
pub struct Range<T> {
    pub start: T,
    pub end: T,
    pub inclusive: bool,
}

/// `index in start..end if condition`.
#[derive(Clone)]
pub struct Loop {
    pub index: Ident,
    pub range: Range<Expr>,
    pub condition: Option<Condition>,
}

/// A statement about whole numbers.
#[derive(Clone)]
pub enum Condition {
    Compare(Expr, Comparator, Expr),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

/// One of Rust's six, as it is written.
#[derive(Clone, Copy)]
pub struct Comparator(pub &'static str);

impl Expr {
    pub fn new(kind: ExprKind, extent: Extent) -> Self {
        let height = 1 + kind.children().into_iter().map(|child| child.height).max().unwrap_or(0);
        Self { kind: Box::new(kind), extent, height }
    }

    /// The expression inside any parentheses.
    pub fn bare(&self) -> &ExprKind {
        match &*self.kind {
            ExprKind::Parenthesised(inner) => inner.bare(),
            kind => kind,
        }
    }

    pub fn as_name(&self) -> Option<&Ident> {
        if let ExprKind::Name(name) = self.bare() { Some(name) } else { None }
    }

    pub fn is_zero(&self) -> bool {
        self.as_number() == Some(0.0)
    }

    /// The value of a number, with or without a sign.
    pub fn as_number(&self) -> Option<f64> {
        match self.bare() {
            ExprKind::Whole(whole) => Some((*whole).into()),
            ExprKind::Real(real) => Some(*real),
            ExprKind::Negated(inner) => inner.as_number().map(|number| -number),
            _ => None,
        }
    }
}

impl ExprKind {
    pub fn children(&self) -> Vec<&Expr> {
        match self {
            Self::Whole(_) | Self::Real(_) | Self::Name(_) => Vec::new(),
            Self::Parenthesised(inner)
            | Self::Negated(inner)
            | Self::Power(inner, _)
            | Self::Adjoint(inner)
            | Self::Transposed(inner) => vec![inner],
            Self::Sum(first, rest) => rest.iter().map(|term| &term.1).chain([first]).collect(),
            Self::Binary(left, _, right) => vec![left, right],
            Self::Indexed(whole, subscripts) => {
                let ends = subscripts.iter().flat_map(|subscript| match subscript {
                    Subscript::One(index) => [Some(index), None],
                    Subscript::Range(range) => [range.start.as_ref(), range.end.as_ref()],
                });
                ends.flatten().chain([whole]).collect()
            }
            Self::Bracketed(items) | Self::Call(_, items) => items.iter().collect(),
            Self::SumOver(over, body) => vec![&over.range.start, &over.range.end, body],
        }
    }
}
