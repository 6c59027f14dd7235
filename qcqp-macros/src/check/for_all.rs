//! `forall`: a set that depends on data alone, and a comparison that is affine in the variables.
//!
//! Inside it, the ordinary checks count the degree in the uncertain point, and see the model's
//! variables as data. Their own degree is counted here.

use proc_macro2::Ident;

use super::scope::{Checker, Symbol};
use crate::checked::{ForAll, Quantity, Rule};
use crate::diagnostic::{Result, all};
use crate::syntax::{self, Expr, ExprKind, Operator, Relation, text};

const ONE_EACH: &str =
    "write a `forall` for each inequality, inside a `for` loop if there are many";

/// The model's variables, and those among them that have been seen in use.
struct Variables<'a> {
    declared: Vec<Quantity<'a>>,
    used: Vec<&'a Ident>,
}

impl<'a> Variables<'a> {
    /// The degree in the variables, or the smallest part that is not affine in them.
    fn degree(&mut self, expr: &'a Expr) -> std::result::Result<u32, &'a Expr> {
        let degree = match &*expr.kind {
            ExprKind::Whole(_) | ExprKind::Real(_) => 0,
            ExprKind::Name(name) => self.note(name),
            ExprKind::Parenthesised(inner)
            | ExprKind::Negated(inner)
            | ExprKind::Transposed(inner)
            | ExprKind::Adjoint(inner)
            | ExprKind::Indexed(inner, _)
            | ExprKind::SumOver(_, inner) => self.degree(inner)?,
            ExprKind::Sum(first, rest) => {
                self.highest([first].into_iter().chain(rest.iter().map(|term| &term.1)))?
            }
            ExprKind::Bracketed(items) => self.highest(items)?,
            ExprKind::Binary(left, Operator::Over, right) => {
                self.degree(left)? + 2 * self.degree(right)?
            }
            ExprKind::Binary(left, _, right) => self.degree(left)? + self.degree(right)?,
            ExprKind::Power(base, exponent) => self.degree(base)?.saturating_mul(*exponent),
            ExprKind::Call(function, arguments) => {
                match (text(function).as_str(), &arguments[..]) {
                    ("dot" | "cross", [left, right]) => self.degree(left)? + self.degree(right)?,
                    ("norm" | "abs" | "sqrt", _) => 2 * self.highest(arguments)?,
                    _ => self.highest(arguments)?,
                }
            }
        };
        if degree > 1 { Err(expr) } else { Ok(degree) }
    }

    fn highest(
        &mut self,
        parts: impl IntoIterator<Item = &'a Expr>,
    ) -> std::result::Result<u32, &'a Expr> {
        parts.into_iter().try_fold(0, |highest, part| Ok(self.degree(part)?.max(highest)))
    }

    fn note(&mut self, name: &'a Ident) -> u32 {
        let is_named = |other: &Ident| text(other) == text(name);
        let is_variable = self.declared.iter().any(|var| is_named(var.name));
        if is_variable && !self.used.iter().any(|used| is_named(used)) {
            self.used.push(name);
        }
        u32::from(is_variable)
    }

    /// The first variable that a rule mentions.
    fn first_in(&mut self, rule: &'a syntax::Rule) -> Option<&'a Ident> {
        match rule {
            syntax::Rule::Chain(first, rest) => {
                let _ = self.highest([first].into_iter().chain(rest.iter().map(|link| &link.1)));
            }
            syntax::Rule::Psd(matrix) => _ = self.degree(matrix),
            syntax::Rule::For(_, body) => {
                _ = body.iter().flatten().find_map(|rule| self.first_in(rule))
            }
            syntax::Rule::Let(binding) => {
                _ = binding.value.as_ref().map(|value| self.degree(value))
            }
            syntax::Rule::ForAll(_) | syntax::Rule::Strict { .. } => {}
        }
        self.used.first().copied()
    }
}

impl<'a> Checker<'a, '_> {
    pub fn for_all(&mut self, written: &'a syntax::ForAll) -> Result<Rule<'a>> {
        let syntax::ForAll { keyword, point, .. } = written;
        if self.is_under_for_all {
            return self.diagnostics.fail(
                keyword,
                "a `forall` cannot stand inside another",
                ONE_EACH,
            );
        }
        let word = text(point);
        if self.symbols.contains_key(&word) {
            let problem = format!("the uncertain `{word}` hides another `{word}`");
            return self.diagnostics.fail(point, problem, "give it a name of its own");
        }
        let point = self.uncertain(written)?;

        let (outside, mut declared) = (self.symbols.clone(), Vec::new());
        for symbol in self.symbols.values_mut().flatten() {
            if let Symbol::Let(binding) = symbol {
                binding.is_outside = true;
            }
            if let Symbol::Var(var) = symbol.clone() {
                declared.push(var.clone());
                *symbol = Symbol::Param(var);
            }
        }
        self.symbols.insert(word, Ok(Symbol::Var(point.clone())));
        self.is_under_for_all = true;
        let mut variables = Variables { declared, used: Vec::new() };
        let set = all(written.set.iter().map(|rule| self.condition(rule, &mut variables)));
        let body = self.inequality(written, &mut variables);
        (self.symbols, self.is_under_for_all) = (outside, false);
        Ok(Rule::ForAll(Box::new(ForAll {
            point,
            set: set?,
            body: body?,
            variables: variables.used,
        })))
    }

    fn uncertain(&mut self, written: &'a syntax::ForAll) -> Result<Quantity<'a>> {
        let syntax::ForAll { point: name, shape: written, .. } = written;
        if written.list.is_some() {
            let fix = "make its items the columns of a `Matrix`";
            return self.diagnostics.fail(written.extent, "`forall` cannot range over a list", fix);
        }
        let shape = self
            .allows(&syntax::Role::Var(written.clone(), None))
            .and_then(|()| self.shape(written))?;
        Ok(Quantity { attributes: &[], name, written, shape, list: None, set: None })
    }

    fn condition(
        &mut self,
        rule: &'a Result<syntax::Rule>,
        variables: &mut Variables<'a>,
    ) -> Result<Rule<'a>> {
        let found = rule.as_ref().ok().and_then(|rule| variables.first_in(rule));
        variables.used.clear();
        let Some(variable) = found else { return self.rule(rule) };
        let problem =
            format!("the set after `where` cannot depend on the variable `{}`", text(variable));
        let fix =
            "keep the set fixed, and move the variable into the braces, as in `t * u` for a scale";
        self.diagnostics.fail(variable, problem, fix)
    }

    fn inequality(
        &mut self,
        written: &'a syntax::ForAll,
        variables: &mut Variables<'a>,
    ) -> Result<Rule<'a>> {
        let body =
            all(written.body.iter().map(|rule| rule.as_ref().map_err(|&reported| reported)))?;
        let (left, relation, right) = match body[..] {
            [syntax::Rule::Chain(left, links)] if links.len() == 1 => {
                (left, links[0].0, &links[0].1)
            }
            [syntax::Rule::Strict { .. }] => return self.rule(&written.body[0]),
            _ => {
                return self.diagnostics.fail(
                    written.braces,
                    "a `forall` holds one inequality",
                    ONE_EACH,
                );
            }
        };
        if relation == Relation::Equal {
            let problem = "an equality cannot hold for all points of a set";
            return self.diagnostics.fail(
                left.extent.to(right.extent),
                problem,
                "use `<=` or `>=`",
            );
        }
        if let Err(part) = variables.highest([left, right]) {
            let problem = "under `forall`, a constraint has to be affine in the variables";
            let fix = "give each product of variables a variable of its own, tied to it outside the `forall`";
            return self.diagnostics.fail(part.extent, problem, fix);
        }
        let rule = self.rule(&written.body[0])?;
        // Both sides have passed, so this reports nothing twice.
        match self.expr(left)?.1.norm.or(self.expr(right)?.1.norm) {
            Some(norm) => {
                let fix = "compare the squares, or bound the norm after `where`";
                self.diagnostics.fail(norm.extent, "a norm under `forall` has to be squared", fix)
            }
            None => Ok(rule),
        }
    }
}
