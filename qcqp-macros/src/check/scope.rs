//! What each name stands for.

use std::collections::BTreeMap;

use proc_macro2::Ident;

use super::binding::Binding;
use crate::checked::Quantity;
use crate::diagnostic::{Diagnostics, Reported, Result, nearest};
use crate::size::{Atom, Size};
use crate::syntax::{Expr, ExprKind, Loop, text};

#[derive(Clone)]
pub enum Symbol<'a> {
    Integer(Atom),
    Param(Quantity<'a>),
    Var(Quantity<'a>),
    Let(Binding<'a>),
    /// A `param` or `var` whose shape has not been worked out yet.
    Pending,
}

/// An index that is in scope, with its first value and one past its last.
pub struct OpenLoop {
    pub index: Atom,
    pub start: Size,
    pub end: Size,
    pub is_filtered: bool,
}

pub struct Checker<'a, 'd> {
    pub diagnostics: &'d mut Diagnostics,
    pub symbols: BTreeMap<String, Result<Symbol<'a>>>,
    /// Outermost first.
    pub loops: Vec<OpenLoop>,
    /// How often an index has been looked up: an expression that leaves it alone uses none.
    pub index_uses: usize,
    pub is_under_for_all: bool,
    unknown: BTreeMap<String, Reported>,
}

impl<'a, 'd> Checker<'a, 'd> {
    pub fn new(diagnostics: &'d mut Diagnostics) -> Self {
        let (symbols, unknown) = (BTreeMap::new(), BTreeMap::new());
        Self {
            diagnostics,
            symbols,
            loops: Vec::new(),
            index_uses: 0,
            is_under_for_all: false,
            unknown,
        }
    }

    /// The meaning of a name. `declaration` is how to declare one that is missing.
    pub fn lookup(&mut self, name: &Ident, declaration: &str) -> Result<Symbol<'a>> {
        let word = text(name);
        if let Some(symbol) = self.symbols.get(&word) {
            let is_local = matches!(
                symbol,
                Ok(Symbol::Integer(Atom::Index(_)) | Symbol::Let(Binding { is_in_loop: true, .. }))
            );
            self.index_uses += usize::from(is_local);
            return symbol.clone();
        }
        if let Some(&reported) = self.unknown.get(&word) {
            return Err(reported);
        }
        let fix = match nearest(&word, self.symbols.keys()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => declaration.replace("{}", &word),
        };
        let reported = self.diagnostics.report(name, format!("`{word}` is not declared"), fix);
        self.unknown.insert(word, reported);
        Err(reported)
    }

    /// Checks `body` with a loop's index in scope. Also gives the number of steps that it is sure to take.
    pub fn in_loop<T>(
        &mut self,
        over: &Loop,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Size)> {
        let word = text(&over.index);
        let (start, end) = (self.integer(&over.range.start), self.integer(&over.range.end));
        let mut range =
            start.and_then(|start| Ok((start, &end? + &i128::from(over.range.inclusive).into())));
        if self.symbols.contains_key(&word) {
            let problem = format!("the index `{word}` hides another `{word}`");
            range = self.diagnostics.fail(&over.index, problem, "give the index a name of its own");
        }
        let (index, depth) = (Atom::Index(word.clone()), self.loops.len());
        let symbol = range.clone().map(|(start, end)| {
            self.loops.push(OpenLoop {
                index: index.clone(),
                start,
                end,
                is_filtered: over.condition.is_some(),
            });
            Symbol::Integer(index)
        });
        let hidden = self.symbols.insert(word.clone(), symbol);
        let condition = over.condition.as_ref().map_or(Ok(()), |it| self.loop_condition(it));
        let result = body(self);
        self.loops.truncate(depth);
        match hidden {
            Some(hidden) => self.symbols.insert(word, hidden),
            None => self.symbols.remove(&word),
        };
        let (start, end) = range?;
        Ok((
            condition.and(result)?,
            if over.condition.is_some() { 0.into() } else { &end - &start },
        ))
    }

    /// The `param` or `var` that an expression names.
    pub fn quantity(&self, expr: &Expr) -> Option<&Quantity<'a>> {
        match self.symbols.get(&text(expr.as_name()?))? {
            Ok(Symbol::Param(quantity) | Symbol::Var(quantity)) => Some(quantity),
            _ => None,
        }
    }

    /// Reminds the reader how the names behind some operands were declared, ahead of a fix.
    pub fn declarations(&self, operands: &[&Expr]) -> String {
        let mut notes: Vec<_> = operands.iter().filter_map(|expr| self.declaration(expr)).collect();
        notes.dedup();
        notes.concat()
    }

    fn declaration(&self, expr: &Expr) -> Option<String> {
        match expr.bare() {
            ExprKind::Negated(inner)
            | ExprKind::Transposed(inner)
            | ExprKind::Adjoint(inner)
            | ExprKind::Indexed(inner, _) => self.declaration(inner),
            _ => self.quantity(expr).map(|quantity| {
                format!("`{}` is declared as {}; ", text(quantity.name), quantity.written)
            }),
        }
    }
}
