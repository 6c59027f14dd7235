//! A model with its names resolved and its shapes known.

use proc_macro2::Ident;

use crate::diagnostic::{Extent, Result};
use crate::size::{Shape, Size};
use crate::syntax::{self, Attribute, Entries, Expr, Loop, Relation, Sense, Set, Sign, Subscript};

/// A model whose declarations are right. Its objective and constraints may still hold mistakes.
pub struct Model<'a> {
    pub dims: Vec<Dim<'a>>,
    pub params: Vec<Quantity<'a>>,
    pub vars: Vec<Quantity<'a>>,
    pub lets: Vec<Let<'a>>,
    pub objective: Option<(Sense, Node<'a>)>,
    pub constraints: Vec<Constraint<'a>>,
}

impl<'a> Model<'a> {
    /// The named constraints that have a worst case.
    pub fn robust(&self) -> impl Iterator<Item = (&'a Ident, &Rule<'a>)> {
        let rules = self.constraints.iter().filter_map(|c| Some((c.name?, c.rule.as_ref().ok()?)));
        rules.filter(|entry| entry.1.has_for_all())
    }
}

pub struct Dim<'a> {
    pub attributes: &'a [Attribute],
    pub name: &'a Ident,
    /// The parameters that can give it a value. With none, it is a field.
    pub sources: Vec<(&'a Ident, Measure)>,
}

/// A size that can be read off a parameter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Items,
    Side(Side),
    /// A side of a list's first item, if it has one.
    ItemSide(Side),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Rows,
    Columns,
}

/// A `param` or a `var`.
#[derive(Clone)]
pub struct Quantity<'a> {
    pub attributes: &'a [Attribute],
    pub name: &'a Ident,
    pub written: &'a syntax::Type,
    pub shape: Shape,
    pub list: Option<Size>,
    pub set: Option<&'a (Set, Extent)>,
}

pub struct Constraint<'a> {
    pub attributes: &'a [Attribute],
    pub name: Option<&'a Ident>,
    pub rule: Result<Rule<'a>>,
}

pub struct Let<'a> {
    pub name: &'a Ident,
    pub value: Bound<'a>,
}

pub enum Bound<'a> {
    /// It can stand in an index.
    Whole(&'a Expr),
    Value(Node<'a>),
}

pub enum Rule<'a> {
    /// Each link compares one operand with the next.
    Chain {
        operands: Vec<Node<'a>>,
        links: Vec<Link>,
    },
    For {
        over: &'a Loop,
        len: Size,
        /// They come before the body, where each is in scope only after its place.
        lets: Vec<Let<'a>>,
        body: Vec<Rule<'a>>,
    },
    Psd {
        matrix: Node<'a>,
        shape: Shape,
        entries: Entries,
        text: String,
    },
    ForAll(Box<ForAll<'a>>),
}

impl Rule<'_> {
    pub fn has_for_all(&self) -> bool {
        match self {
            Self::ForAll(_) => true,
            Self::For { body, .. } => body.iter().any(Self::has_for_all),
            Self::Chain { .. } | Self::Psd { .. } => false,
        }
    }
}

pub struct ForAll<'a> {
    pub point: Quantity<'a>,
    pub set: Vec<Rule<'a>>,
    /// A chain of one link.
    pub body: Rule<'a>,
    /// The model's variables that the body uses.
    pub variables: Vec<&'a Ident>,
}

pub struct Link {
    pub relation: Relation,
    pub shape: Shape,
    pub entries: Entries,
    pub text: String,
    pub extent: Extent,
    /// Whether it holds a norm, a square or a product of variables at a level other than zero.
    pub is_curved_surface: bool,
}

pub enum Node<'a> {
    Number(f64),
    /// A parameter, a variable or a `let`.
    Name(&'a Ident),
    /// A size or an index, as a number.
    Integer(&'a Expr),
    Zeros(Shape),
    Item {
        list: &'a Ident,
        index: &'a Expr,
    },
    /// `None` takes all of a side.
    Part {
        whole: Box<Self>,
        written: &'a Expr,
        sides: [Option<&'a Subscript>; 2],
    },
    Sum(Box<Self>, Vec<(Sign, Self)>),
    SumOver {
        over: &'a Loop,
        shape: Shape,
        body: Box<Self>,
    },
    Power(Box<Self>, u32),
    Identity(&'a Expr),
    Apply(Operation, Vec<Self>),
    /// Something in a loop that does not change with it, and is computed before it.
    Invariant(Box<Self>),
}

#[derive(Clone, Copy)]
pub enum Operation {
    Negate,
    Times,
    Entrywise,
    Over,
    Transpose,
    Adjoint,
    Conjugate,
    RealPart,
    ImaginaryPart,
    Abs,
    Sqrt,
    Vec,
    Cross,
    Dot,
    Sum,
    Trace,
    Norm,
    Diag,
    Stack,
    SideBySide,
}
