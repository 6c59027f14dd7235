//! Sizes and indices.

use super::binding::Binding;
use super::scope::{Checker, Symbol};
use crate::diagnostic::{Result, all};
use crate::size::{Atom, Size};
use crate::syntax::{Condition, Expr, ExprKind, Form, Operator, Sign, Subscript, text};

const INTEGERS: &str = "sizes and indices are made of whole numbers, `dim`s, loop indices and `Index` parameters, with `+ - * / %`";

impl Checker<'_, '_> {
    pub fn integer(&mut self, expr: &Expr) -> Result<Size> {
        let size = match &*expr.kind {
            ExprKind::Whole(whole) => i128::from(*whole).into(),
            ExprKind::Name(name) => {
                let declaration =
                    "declare a size with `dim {};`; an index needs a `for` or a `sum` around it";
                match self.lookup(name, declaration)? {
                    Symbol::Integer(atom) => atom.into(),
                    Symbol::Let(Binding { size: Some(size), .. }) => size,
                    _ if self.index_list(expr) == Some(None) => {
                        Atom::Lookup(text(name), None).into()
                    }
                    _ => {
                        let problem = format!("`{}` is not a size or an index", text(name));
                        let fix = self.declarations(&[expr]) + INTEGERS;
                        return self.diagnostics.fail(name, problem, fix);
                    }
                }
            }
            ExprKind::Indexed(list, subscripts) => {
                match (self.index_list(list), list.as_name(), &subscripts[..]) {
                    (Some(Some(len)), Some(name), [Subscript::One(index)]) => {
                        Atom::Lookup(text(name), Some(self.item_index(list, &len, index)?)).into()
                    }
                    _ => return self.not_whole(expr),
                }
            }
            ExprKind::Parenthesised(inner) => self.integer(inner)?,
            ExprKind::Negated(inner) => &Size::default() - &self.integer(inner)?,
            ExprKind::Sum(first, rest) => {
                let first = self.integer(first);
                let rest = all(rest.iter().map(|(sign, term)| Ok((*sign, self.integer(term)?))));
                rest?.iter().fold(first?, |total, (sign, term)| match sign {
                    Sign::Plus => &total + term,
                    Sign::Minus => &total - term,
                })
            }
            ExprKind::Binary(left, operator, right) if *operator != Operator::Entrywise => {
                let (left, divisor) = (self.integer(left), self.integer(right));
                match combine(left?, *operator, divisor?) {
                    Some(size) => size,
                    None => return self.division_by_zero(right),
                }
            }
            _ => return self.not_whole(expr),
        };
        if !size.is_manageable() {
            let problem = "this size or index is too large or too involved";
            return self.diagnostics.fail(expr.extent, problem, "give it a `dim` of its own");
        }
        Ok(size)
    }

    fn not_whole(&mut self, expr: &Expr) -> Result<Size> {
        let (problem, fix) =
            (format!("`{expr}` is not a size or an index"), self.declarations(&[expr]) + INTEGERS);
        self.diagnostics.fail(expr.extent, problem, fix)
    }

    /// If the expression names an `Index` parameter, its length as a list.
    pub fn index_list(&self, expr: &Expr) -> Option<Option<Size>> {
        let quantity = self.quantity(expr)?;
        matches!(quantity.written.form, Form::Index(_)).then(|| quantity.list.clone())
    }

    pub fn loop_condition(&mut self, condition: &Condition) -> Result<()> {
        match condition {
            Condition::Compare(left, _, right) => {
                all([left, right].map(|side| self.integer(side))).map(drop)
            }
            Condition::Not(inner) => self.loop_condition(inner),
            Condition::All(parts) | Condition::Any(parts) => {
                all(parts.iter().map(|part| self.loop_condition(part))).map(drop)
            }
        }
    }

    pub fn division_by_zero<T>(&mut self, divisor: &Expr) -> Result<T> {
        self.diagnostics.fail(divisor.extent, "division by zero", "divide by another number")
    }

    /// Whether `margin` falls below zero in some step of the open loops, whatever the dims are.
    pub fn runs_negative(&self, margin: &Size) -> bool {
        let is_index = |atom: &Atom| matches!(atom, Atom::Index(_));
        // A condition may be there to keep the index in range.
        if self.loops.iter().any(|open| open.is_filtered) {
            return false;
        }
        let mut least = margin.clone();
        for open in &self.loops {
            // Which steps are taken is then no longer plain from each loop's own ends.
            let is_dependent = open.start.mentions(&is_index) || open.end.mentions(&is_index);
            let last = &open.end - &1.into();
            if is_dependent || (&last - &open.start).is_negative() {
                return margin.is_negative();
            }
            let slope = least.coefficient(std::slice::from_ref(&open.index));
            let worst = if slope < 0 { &last } else { &open.start };
            least = &least + &(&(worst - &open.index.clone().into()) * &slope.into());
        }
        least.is_negative()
    }
}

/// `None` for a division by zero.
fn combine(left: Size, operator: Operator, right: Size) -> Option<Size> {
    Some(match (operator, left.as_constant(), right.as_constant()) {
        (Operator::Times | Operator::Entrywise, ..) => &left * &right,
        (_, _, Some(0)) => return None,
        (Operator::Over, Some(left), Some(right)) => left.checked_div_euclid(right)?.into(),
        (Operator::Remainder, Some(left), Some(right)) => left.checked_rem_euclid(right)?.into(),
        (Operator::Over, ..) => Atom::Quotient(left, right).into(),
        (Operator::Remainder, ..) => Atom::Remainder(left, right).into(),
    })
}
