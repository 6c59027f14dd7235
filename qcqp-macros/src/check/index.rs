//! Entries, slices and items of lists.

use super::expr::{Type, Typed, settled};
use super::realness::Realness;
use super::scope::{Checker, Symbol};
use crate::checked::Node;
use crate::diagnostic::Result;
use crate::size::{Shape, Size};
use crate::syntax::{Expr, Form, Range, Subscript, text};

/// One side of something that is indexed.
#[derive(Clone, Copy)]
struct Axis<'e> {
    subject: &'e Expr,
    len: &'e Size,
    /// What it counts, in the plural.
    unit: &'static str,
}

impl<'a> Checker<'a, '_> {
    pub fn indexed(
        &mut self,
        whole: &'a Expr,
        subject: &'a Expr,
        subscripts: &'a [Subscript],
    ) -> Result<Typed<'a>> {
        if let Some(Some(_)) = self.index_list(subject) {
            return self.whole_number(whole);
        }
        if let Some(item) = self.item(whole, subject, subscripts) {
            return item;
        }
        let index_uses = self.index_uses;
        let (mut node, of) = self.polynomial(subject, "index")?;
        if !self.loops.is_empty() && index_uses == self.index_uses && subject.as_name().is_none() {
            node = Node::Invariant(Box::new(node));
        }
        let Shape { rows, cols } = &of.shape;
        let is_scalar =
            self.quantity(subject).is_some_and(|named| matches!(named.written.form, Form::Scalar));
        let (sides, units) = match subscripts {
            _ if is_scalar => {
                let fix = format!("write `{subject}` alone");
                return self.diagnostics.fail(whole.extent, "cannot index a scalar", fix);
            }
            [only] if cols.is_one() => ([Some(only), None], ["entries"; 2]),
            [only] if rows.is_one() => ([None, Some(only)], ["entries"; 2]),
            [row, col] => ([Some(row), Some(col)], ["rows", "columns"]),
            _ => {
                let name = subject.tight();
                let (count, fix) = match of.shape.is_vector() {
                    true => ("one index", format!("write `{name}[i]`")),
                    false => (
                        "two indices",
                        format!(
                            "write `{name}[i, j]` for an entry, `{name}[i, ..]` for a row \
                             or `{name}[.., j]` for a column"
                        ),
                    ),
                };
                return self.diagnostics.fail(
                    whole.extent,
                    format!("{} takes {count}", of.shape),
                    fix,
                );
            }
        };
        let rows = self.taken(sides[0], Axis { subject, len: rows, unit: units[0] });
        let cols = self.taken(sides[1], Axis { subject, len: cols, unit: units[1] });
        let shape = Shape { rows: rows?, cols: cols? };
        let is_principal = matches!(subscripts, [row, col] if row.to_string() == col.to_string());
        let realness = Realness::named(
            whole,
            &shape,
            of.realness.is_real,
            of.realness.is_hermitian && is_principal,
        );
        let node = Node::Part { whole: Box::new(node), written: subject, sides };
        Ok(settled(node, Type::new(shape, of.degree, realness), !of.realness.is_real))
    }

    /// An item of a list, or `None` if `subject` is not a list.
    fn item(
        &mut self,
        whole: &Expr,
        subject: &'a Expr,
        subscripts: &'a [Subscript],
    ) -> Option<Result<Typed<'a>>> {
        let (list, quantity) = (subject.as_name()?, self.quantity(subject)?.clone());
        let len = quantity.list.as_ref()?;
        let degree = matches!(self.symbols.get(&text(list)), Some(Ok(Symbol::Var(_)))).into();
        let [only @ Subscript::One(index)] = subscripts else {
            let fix = self.declarations(&[subject])
                + &format!("take an item first, as in `{subject}[i]`");
            return Some(self.diagnostics.fail(whole.extent, "a list takes one index", fix));
        };
        let taken = self.taken(Some(only), Axis { subject, len, unit: "items" });
        Some(taken.map(|_| (Node::Item { list, index }, Type::declared(whole, &quantity, degree))))
    }

    pub fn item_index(&mut self, subject: &Expr, len: &Size, index: &Expr) -> Result<Size> {
        self.bounded(index, &(len - &1.into()), Axis { subject, len, unit: "items" })
    }

    /// How many rows, columns or items a subscript takes.
    fn taken(&mut self, subscript: Option<&Subscript>, axis: Axis) -> Result<Size> {
        let one = Size::from(1);
        match subscript {
            None => Ok(axis.len.clone()),
            Some(Subscript::One(index)) => {
                self.bounded(index, &(axis.len - &one), axis).map(|_| one)
            }
            Some(Subscript::Range(range)) => self.slice(range, axis),
        }
    }

    fn slice(&mut self, range: &Range<Option<Expr>>, axis: Axis) -> Result<Size> {
        let extra = Size::from(i128::from(range.inclusive));
        let start = range.start.as_ref().map(|start| self.bounded(start, axis.len, axis));
        let end = range.end.as_ref().map(|end| self.bounded(end, &(axis.len - &extra), axis));
        let start = start.transpose()?.unwrap_or_default();
        let len = &end.transpose()?.map_or(axis.len.clone(), |end| &end + &extra) - &start;
        if let (Some(start), Some(end), true) = (&range.start, &range.end, len.is_negative()) {
            let fix = "a slice is written `start..end`, and leaves out `end`";
            return self.diagnostics.fail(
                start.extent.to(end.extent),
                "this slice ends before it starts",
                fix,
            );
        }
        Ok(len)
    }

    /// An index, unless it is sure to leave `0..=most`.
    fn bounded(&mut self, written: &Expr, most: &Size, axis: Axis) -> Result<Size> {
        let index = self.integer(written)?;
        let margins = [index.clone(), most - &index];
        if !margins.iter().any(|margin| self.runs_negative(margin)) {
            return Ok(index);
        }
        let Axis { subject, len, unit } = axis;
        let verb = if margins.iter().any(Size::is_negative) { "is" } else { "runs" };
        let problem = format!(
            "the index `{written}` {verb} out of range for `{subject}`, which has {len} {unit}"
        );
        let fix = format!("indices start at 0, so the last is {}", len - &1.into());
        self.diagnostics.fail(written.extent, problem, fix)
    }
}
