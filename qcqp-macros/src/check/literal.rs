//! Vectors and matrices that are written out, by entries or by blocks.

use super::expr::{Type, Typed};
use super::scope::Checker;
use crate::checked::{Node, Operation};
use crate::diagnostic::{Result, all};
use crate::size::{Shape, Size};
use crate::syntax::{Expr, ExprKind};

/// A row as it was written, and checked.
type Row<'a> = (&'a [Expr], Vec<Typed<'a>>);

/// Whether the blocks fit together as they are.
fn fit(rows: &[Row]) -> bool {
    let width =
        |(_, row): &Row| row.iter().fold(Size::default(), |sum, block| &sum + &block.1.shape.cols);
    let is_level =
        |(_, row): &Row| row.windows(2).all(|pair| pair[0].1.shape.rows == pair[1].1.shape.rows);
    rows.iter().all(is_level) && rows.windows(2).all(|pair| width(&pair[0]) == width(&pair[1]))
}

/// Gives each `0` the height of the other blocks in its row, and the width of those in its column.
fn widen_zeros(rows: &mut [Row]) {
    let given = |(written, row): &Row, k: usize| {
        written.get(k).filter(|it| !it.is_zero()).map(|_| row[k].1.shape.clone())
    };
    for i in 0..rows.len() {
        let written = rows[i].0;
        for j in (0..written.len()).filter(|&j| written[j].is_zero()) {
            let beside = (0..written.len()).find_map(|k| given(&rows[i], k));
            let above = rows
                .iter()
                .filter(|row| row.0.len() == written.len())
                .find_map(|row| given(row, j));
            let shape = Shape {
                rows: beside.map_or(1.into(), |it| it.rows),
                cols: above.map_or(1.into(), |it| it.cols),
            };
            rows[i].1[j] = (Node::Zeros(shape.clone()), Type::opaque(&written[j], shape, 0, true));
        }
    }
}

impl<'a> Checker<'a, '_> {
    /// `[a, b]` stacks its items, and `[[a, b], [c, d]]` stacks rows of them.
    pub fn literal(&mut self, whole: &Expr, items: &'a [Expr]) -> Result<Typed<'a>> {
        let row = |item: &'a Expr| match &*item.kind {
            ExprKind::Bracketed(entries) => Some(&entries[..]),
            _ => None,
        };
        let written = items.iter().map(row).collect::<Option<Vec<_>>>();
        let is_column = written.is_none();
        let written = written.unwrap_or_else(|| items.chunks(1).collect());
        let mut rows =
            all(written.into_iter().map(|entries| Ok((entries, self.entries(entries)?))))?;
        if !fit(&rows) {
            widen_zeros(&mut rows);
        }
        let parts = match is_column {
            true => rows.into_iter().flat_map(|row| row.1).collect(),
            false => all(items.iter().zip(rows).map(|(item, (entries, parts))| {
                self.joined(item, Operation::SideBySide, entries, parts)
            }))?,
        };
        self.joined(whole, Operation::Stack, items, parts)
    }

    fn entries(&mut self, entries: &'a [Expr]) -> Result<Vec<Typed<'a>>> {
        all(entries.iter().map(|entry| self.polynomial(entry, "make a vector or matrix out of")))
    }

    fn joined(
        &mut self,
        whole: &Expr,
        operation: Operation,
        written: &[Expr],
        parts: Vec<Typed<'a>>,
    ) -> Result<Typed<'a>> {
        let (nodes, types): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let Some(first) = types.first() else {
            return self.diagnostics.fail(
                whole.extent,
                "this literal is empty",
                "give it an entry",
            );
        };
        let is_stack = matches!(operation, Operation::Stack);
        let upright = |shape: &Shape| if is_stack { shape.clone() } else { shape.transposed() };
        let mut total = Shape { rows: 0.into(), ..upright(&first.shape) };
        for (item, part) in written.iter().zip(&types) {
            let Shape { rows, cols } = upright(&part.shape);
            if cols != total.cols {
                let (place, side) =
                    if is_stack { ("below", "columns") } else { ("beside", "rows") };
                let problem = format!("cannot put {} {place} {}", part.shape, first.shape);
                let fix = format!("both need the same number of {side}");
                return self.diagnostics.fail(item.extent, problem, fix);
            }
            total.rows = &total.rows + &rows;
        }
        let degree = types.iter().map(|part| part.degree).max().unwrap_or(0);
        let is_real = types.iter().all(|part| part.realness.is_real);
        Ok((Node::Apply(operation, nodes), Type::opaque(whole, upright(&total), degree, is_real)))
    }
}
