//! A model as it was written.

mod expr;
mod print;

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::ext::IdentExt;

pub use expr::{Comparator, Condition, Expr, ExprKind, Loop, Operator, Range, Sign, Subscript};

use crate::diagnostic::{Extent, Result};

/// A name as messages show it, without any `r#`.
pub fn text(name: &Ident) -> String {
    name.unraw().to_string()
}

pub struct Model {
    pub attributes: Vec<Attribute>,
    pub exact: bool,
    pub visibility: TokenStream,
    pub name: Ident,
    pub consts: Vec<Ident>,
    /// An error if a statement was so garbled that nobody can tell what the model declares.
    pub declarations: Result<Vec<Declaration>>,
    pub lets: Vec<Let>,
    pub objectives: Vec<Objective>,
    pub constraints: Vec<Constraint>,
}

/// The brackets of `#[...]`.
#[derive(Clone)]
pub struct Attribute(pub Group);

impl Attribute {
    pub fn is(&self, name: &str) -> bool {
        match self.0.stream().into_iter().next() {
            Some(TokenTree::Ident(first)) => first == name,
            // The whole attribute came through a `$meta` fragment.
            Some(TokenTree::Group(inner)) => Self(inner).is(name),
            _ => false,
        }
    }

    /// Whether this is a `derive` that lists `name`.
    pub fn derives(&self, name: &str) -> bool {
        fn mentions(tokens: TokenStream, name: &str) -> bool {
            tokens.into_iter().any(|token| match token {
                TokenTree::Ident(ident) => ident == name,
                TokenTree::Group(group) => mentions(group.stream(), name),
                _ => false,
            })
        }
        self.is("derive") && mentions(self.0.stream(), name)
    }
}

impl ToTokens for Attribute {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let brackets = &self.0;
        tokens.extend(quote_spanned!(brackets.span()=> # #brackets));
    }
}

pub struct Declaration {
    pub attributes: Vec<Attribute>,
    pub name: Ident,
    pub role: Result<Role>,
}

#[derive(Clone)]
pub enum Role {
    Dim,
    Param(Type),
    Var(Type, Option<(Set, Extent)>),
}

/// A shape, or a list of things of one shape.
#[derive(Clone)]
pub struct Type {
    pub form: Form<Expr>,
    pub entries: Entries,
    pub list: Option<Expr>,
    pub extent: Extent,
}

#[derive(Clone)]
pub enum Form<S> {
    Scalar,
    Vector(S),
    Matrix(S, S),
    /// Or Hermitian, if its entries are complex.
    Symmetric(S),
    Rotation(S),
    /// A whole number below the size.
    Index(S),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entries {
    Real,
    Complex,
    Sparse,
}

/// `let name = value`.
pub struct Let {
    pub name: Ident,
    pub value: Result<Expr>,
}

impl<S> Form<S> {
    /// The numbers of rows and columns, where they are written.
    pub fn sides(&self) -> [Option<&S>; 2] {
        match self {
            Self::Scalar | Self::Index(_) => [None, None],
            Self::Vector(len) => [Some(len), None],
            Self::Matrix(rows, cols) => [Some(rows), Some(cols)],
            Self::Symmetric(side) | Self::Rotation(side) => [Some(side), Some(side)],
        }
    }
}

/// What a variable is restricted to.
#[derive(Clone)]
pub enum Set {
    ZeroOne,
    PlusMinusOne,
    Integers,
    Listed(Vec<f64>),
}

#[derive(Clone, Copy)]
pub enum Sense {
    Minimize,
    Maximize,
}

pub struct Objective {
    pub keyword: Ident,
    pub sense: Sense,
    pub expr: Result<Expr>,
}

pub struct Constraint {
    pub attributes: Vec<Attribute>,
    pub name: Option<Ident>,
    pub rule: Result<Rule>,
}

pub enum Rule {
    /// One comparison, or several that share their operands.
    Chain(Expr, Vec<(Relation, Expr)>),
    For(Box<Loop>, Vec<Result<Rule>>),
    Let(Let),
    /// `greater > lesser`, either way round. It is a mistake, whose fix depends on the shapes.
    Strict {
        greater: Expr,
        lesser: Expr,
        sign: Extent,
        meant: Relation,
    },
    Psd(Expr),
    ForAll(Box<ForAll>),
}

/// `forall point: shape where set { body }`.
pub struct ForAll {
    pub keyword: Ident,
    pub point: Ident,
    pub shape: Type,
    pub set: Vec<Result<Rule>>,
    pub braces: Extent,
    pub body: Vec<Result<Rule>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}
