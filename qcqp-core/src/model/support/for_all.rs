//! Passing a model's variables through `Builder::for_all`, lists included.

use crate::model::Expr;

/// A `var`: one expression, or a list of them.
pub trait Var {
    fn parts(&self) -> &[Expr];

    /// The same `var` with the next of the given expressions in its place.
    fn replaced(&self, given: &mut std::slice::Iter<'_, Expr>) -> Self;
}

impl Var for Expr {
    fn parts(&self) -> &[Expr] {
        std::slice::from_ref(self)
    }

    fn replaced(&self, given: &mut std::slice::Iter<'_, Expr>) -> Self {
        given.next().unwrap_or(self).clone()
    }
}

impl Var for Vec<Expr> {
    fn parts(&self) -> &[Expr] {
        self
    }

    fn replaced(&self, given: &mut std::slice::Iter<'_, Expr>) -> Self {
        self.iter().map(|item| item.replaced(given)).collect()
    }
}

pub fn joined(vars: &[&[Expr]]) -> Vec<Expr> {
    vars.concat()
}
