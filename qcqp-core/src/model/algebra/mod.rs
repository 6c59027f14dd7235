//! Matrices of polynomials of degree at most two, in forms that keep their structure.
//!
//! Operations are carried out at once, so there is no expression tree to walk or to overflow the
//! stack. Each one stays in a compact form where it can, and otherwise writes out a [`Table`].
//!
//! The order in which terms are added up is fixed. It decides the last bits of a problem's coefficients,
//! and a saved certificate verifies against a rebuilt model only if those are the same.

mod constant;
mod gram;
mod mapped;
mod polynomial;
mod product;
mod reduce;
mod sparse;
mod sum;
mod table;
mod value;

use std::ops::Range;

pub(super) use constant::Constant;
use mapped::Mapped;
pub(super) use polynomial::Polynomial;
pub(super) use sparse::Sparse;
use table::Table;
pub(super) use value::Value;

use super::Shape;

/// A row and a column.
pub(super) type Position = (usize, usize);

/// A rectangle of entries, inside the matrix that it is applied to.
#[derive(Clone, Debug)]
pub(super) struct Window {
    pub rows: Range<usize>,
    pub cols: Range<usize>,
}

impl Window {
    fn shape(&self) -> Shape {
        (self.rows.len(), self.cols.len())
    }

    fn transposed(&self) -> Self {
        Self { rows: self.cols.clone(), cols: self.rows.clone() }
    }

    /// Where a position in the window lies in the matrix.
    fn locate(&self, (row, col): Position) -> Position {
        (self.rows.start + row, self.cols.start + col)
    }
}

/// Every position of a matrix, column by column.
pub(super) fn positions((rows, cols): Shape) -> impl Iterator<Item = Position> {
    (0..if rows == 0 { 0 } else { cols }).flat_map(move |col| (0..rows).map(move |row| (row, col)))
}

pub(super) fn count((rows, cols): Shape) -> usize {
    rows.saturating_mul(cols)
}

fn flipped((first, second): (usize, usize)) -> (usize, usize) {
    (second, first)
}
