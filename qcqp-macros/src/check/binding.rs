//! `let`: a name for an expression, from its place to the end of the model or of its braces.

use proc_macro2::Ident;

use super::expr::{Type, Typed};
use super::scope::{Checker, Symbol};
use crate::checked::{Bound, Let, Node, Rule};
use crate::diagnostic::{Result, all};
use crate::size::Size;
use crate::syntax::{self, Expr, ExprKind, Operator, text};

#[derive(Clone)]
pub struct Binding<'a> {
    written: &'a Expr,
    of: Type,
    /// Its value, if it is a whole number.
    pub size: Option<Size>,
    pub is_in_loop: bool,
    /// Whether it is seen from inside a `forall`.
    pub is_outside: bool,
}

impl<'a> Checker<'a, '_> {
    /// Those of the model itself, and those that stand among its constraints.
    pub fn model_lets(&mut self, model: &'a syntax::Model) -> Vec<Let<'a>> {
        let among = model.constraints.iter().filter_map(|constraint| as_let(&constraint.rule));
        model.lets.iter().chain(among).filter_map(|binding| self.bind(binding).ok()).collect()
    }

    /// The contents of a loop's braces.
    pub fn braces(
        &mut self,
        body: &'a [Result<syntax::Rule>],
    ) -> Result<(Vec<Let<'a>>, Vec<Rule<'a>>)> {
        let (outside, mut lets, mut rules) = (self.symbols.clone(), Vec::new(), Vec::new());
        for rule in body {
            match as_let(rule) {
                Some(binding) => lets.push(self.bind(binding)),
                None => rules.push(self.rule(rule)),
            }
        }
        self.symbols = outside;
        Ok((all(lets)?, all(rules)?))
    }

    fn bind(&mut self, syntax::Let { name, value }: &'a syntax::Let) -> Result<Let<'a>> {
        let checked = value.as_ref().map_err(|&reported| reported).and_then(|written| {
            let size = self.is_whole(written).then(|| self.integer(written)).transpose()?;
            let (node, of) = match size {
                Some(_) => self.whole_number(written)?,
                None => self.expr(written)?,
            };
            let value = if size.is_some() { Bound::Whole(written) } else { Bound::Value(node) };
            Ok((
                value,
                Binding {
                    written,
                    of,
                    size,
                    is_in_loop: !self.loops.is_empty(),
                    is_outside: false,
                },
            ))
        });
        if self.symbols.contains_key(&text(name)) {
            let problem = format!("this `let` hides another `{}`", text(name));
            return self.diagnostics.fail(name, problem, "give it a name of its own");
        }
        let symbol =
            checked.as_ref().map(|it| Symbol::Let(it.1.clone())).map_err(|&reported| reported);
        self.symbols.insert(text(name), symbol);
        Ok(Let { name, value: checked?.0 })
    }

    /// Whether it means the same as an index and as a number. A quotient does not.
    fn is_whole(&self, expr: &Expr) -> bool {
        match &*expr.kind {
            ExprKind::Whole(_) => true,
            ExprKind::Name(name) => match self.symbols.get(&text(name)) {
                Some(Ok(Symbol::Integer(_) | Symbol::Let(Binding { size: Some(_), .. }))) => true,
                _ => self.index_list(expr) == Some(None),
            },
            ExprKind::Indexed(list, _) => self.index_list(list).is_some(),
            ExprKind::Parenthesised(_)
            | ExprKind::Negated(_)
            | ExprKind::Sum(..)
            | ExprKind::Binary(_, Operator::Times | Operator::Remainder, _) => {
                expr.kind.children().into_iter().all(|part| self.is_whole(part))
            }
            _ => false,
        }
    }

    pub fn bound_value(&mut self, name: &'a Ident, binding: Binding) -> Result<Typed<'a>> {
        if binding.is_outside && !binding.of.is_constant() {
            let problem =
                format!("`{}` contains a variable, and cannot be used under `forall`", text(name));
            return self.diagnostics.fail(
                name,
                problem,
                format!("write `{}` in its place", binding.written.tight()),
            );
        }
        Ok((Node::Name(name), binding.of))
    }
}

fn as_let(rule: &Result<syntax::Rule>) -> Option<&syntax::Let> {
    if let Ok(syntax::Rule::Let(binding)) = rule { Some(binding) } else { None }
}
