//! Matrices of numbers by their nonzero entries.

use std::sync::Arc;

use super::{Constant, Polynomial, Position, Value, Window, flipped};
use crate::model::{Checked, Shape, limits};
use crate::problem::merge;

pub type Entry = (Position, f64);

#[derive(Clone, Debug)]
pub struct Sparse {
    shape: Shape,
    scale: f64,
    /// The entries in order, and those of the transpose, so that rows and columns are both at hand.
    sorted: [Arc<[Entry]>; 2],
}

/// Those of the sorted entries that are in these rows.
fn in_rows<'a>(entries: &'a [Entry], rows: &std::ops::Range<usize>) -> &'a [Entry] {
    let [start, end] = [rows.start, rows.end].map(|row| entries.partition_point(|it| it.0.0 < row));
    &entries[start..end]
}

impl Sparse {
    /// Entries at one position add up.
    pub fn new(shape: Shape, mut entries: Vec<Entry>) -> Self {
        merge(&mut entries);
        let mut turned: Vec<_> = entries.iter().map(|&(at, value)| (flipped(at), value)).collect();
        turned.sort_by_key(|entry| entry.0);
        Self { shape, scale: 1.0, sorted: [entries.into(), turned.into()] }
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        self.sorted[0].iter().map(|&(at, value)| (at, self.scale * value))
    }

    /// The columns and values in one row.
    fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        in_rows(&self.sorted[0], &(row..row + 1))
            .iter()
            .map(|&((_, col), value)| (col, self.scale * value))
    }

    pub fn get(&self, position: Position) -> f64 {
        let found = self.sorted[0].binary_search_by_key(&position, |entry| entry.0);
        found.map_or(0.0, |place| self.scale * self.sorted[0][place].1)
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { scale: self.scale * factor, ..self }
    }

    pub fn transposed(&self) -> Self {
        let [ours, turned] = self.sorted.clone();
        Self { shape: flipped(self.shape), scale: self.scale, sorted: [turned, ours] }
    }

    /// The matrix of this shape, with each entry as `change` leaves it.
    pub fn mapped(&self, shape: Shape, change: impl Fn(Entry) -> Entry) -> Self {
        Self::new(shape, self.entries().map(change).collect())
    }

    pub fn window(&self, window: &Window) -> Self {
        let Window { rows, cols } = window;
        let near = in_rows(&self.sorted[0], rows);
        if in_rows(&self.sorted[1], cols).len() < near.len() {
            return self.transposed().window(&window.transposed()).transposed();
        }
        let inside = near.iter().filter(|entry| cols.contains(&entry.0.1));
        let moved =
            inside.map(|&((row, col), value)| ((row - rows.start, col - cols.start), value));
        Self::new(window.shape(), moved.collect()).scaled(self.scale)
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::new(self.shape, self.entries().chain(other.entries()).collect())
    }

    /// The product with a matrix that has as many rows as this has columns.
    pub fn times(&self, other: Value) -> Checked<Value> {
        let shape = (self.shape.0, other.shape().1);
        if let Some(other) = other.as_sparse() {
            limits::coefficients(
                self.entries().map(|((_, k), _)| other.row(k).size_hint().0).sum(),
            )?;
            let terms =
                |((row, k), a): Entry| other.row(k).map(move |(col, b)| ((row, col), a * b));
            return Ok(Value::Sparse(Self::new(shape, self.entries().flat_map(terms).collect())));
        }
        if let Value::Constant(other) = &other {
            let entry =
                |(row, col)| self.row(row).map(|(k, weight)| weight * other.get((k, col))).sum();
            return Constant::from_fn(shape, entry).map(Value::Constant);
        }
        let table = other.into_table()?;
        Value::from_fn(shape, table.degree(), |(row, col)| {
            let mut total = Polynomial::default();
            self.row(row)
                .for_each(|(k, weight)| total.add(table.get((k, col)).clone().scaled(weight)));
            Ok(total)
        })
    }
}

impl Value {
    /// The matrix by its entries, if it is sparse or diagonal.
    pub(super) fn as_sparse(&self) -> Option<Sparse> {
        match self {
            Self::Sparse(matrix) => Some(matrix.clone()),
            Self::Diagonal(column) => {
                let entries = (0..column.shape().0).map(|k| ((k, k), column.get((k, 0))));
                Some(Sparse::new(self.shape(), entries.collect()))
            }
            _ => None,
        }
    }

    /// Zeros of any shape, which take no memory whatever is done with them.
    pub fn zero_block(shape: Shape) -> Self {
        Self::Sparse(Sparse::new(shape, Vec::new()))
    }
}
