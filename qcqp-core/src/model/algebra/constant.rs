//! Matrices of numbers that are transposed, sliced and scaled without a copy.

use std::borrow::Cow;
use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef};
use nalgebra::DMatrix;

use super::{Position, Window, flipped, positions};
use crate::model::{Checked, Shape, limits};

/// A multiple of part of a shared matrix, or of the matrix of ones.
#[derive(Clone, Debug)]
pub struct Constant {
    shape: Shape,
    scale: f64,
    source: Option<Source>,
}

#[derive(Clone, Debug)]
struct Source {
    matrix: Arc<DMatrix<f64>>,
    /// Where the first entry lies in `matrix`.
    corner: Position,
    transposed: bool,
}

impl Source {
    fn oriented(&self, pair: (usize, usize)) -> (usize, usize) {
        if self.transposed { flipped(pair) } else { pair }
    }

    fn locate(&self, position: Position) -> Position {
        let (row, col) = self.oriented(position);
        (self.corner.0 + row, self.corner.1 + col)
    }

    fn view(&self, shape: Shape) -> MatRef<'_, f64> {
        let (rows, cols) = self.oriented(shape);
        let (all_rows, all_cols) = self.matrix.shape();
        let whole = MatRef::from_column_major_slice(self.matrix.as_slice(), all_rows, all_cols);
        let part = whole.submatrix(self.corner.0, self.corner.1, rows, cols);
        if self.transposed { part.transpose() } else { part }
    }
}

impl From<DMatrix<f64>> for Constant {
    fn from(matrix: DMatrix<f64>) -> Self {
        let shape = matrix.shape();
        let source = Source { matrix: Arc::new(matrix), corner: (0, 0), transposed: false };
        Self { shape, scale: 1.0, source: Some(source) }
    }
}

impl Constant {
    /// The matrix with `value` in every entry, which takes no memory.
    pub fn uniform(shape: Shape, value: f64) -> Self {
        Self { shape, scale: value, source: None }
    }

    pub fn from_fn(shape: Shape, entry: impl FnMut(Position) -> f64) -> Checked<Self> {
        limits::dense(shape)?;
        let mut entries = Vec::with_capacity(shape.0 * shape.1);
        positions(shape).map(entry).for_each(|value| entries.push(value));
        Ok(DMatrix::from_vec(shape.0, shape.1, entries).into())
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    #[inline]
    pub fn get(&self, position: Position) -> f64 {
        match &self.source {
            Some(source) => self.scale * source.matrix[source.locate(position)],
            None => self.scale,
        }
    }

    /// The value of every entry, if they are known to be the same.
    pub fn as_uniform(&self) -> Option<f64> {
        self.source.is_none().then_some(self.scale)
    }

    pub fn is_zero(&self) -> bool {
        self.as_uniform() == Some(0.0)
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        self.scale *= factor;
        self
    }

    pub fn transposed(&self) -> Self {
        let turn = |source: Source| Source { transposed: !source.transposed, ..source };
        Self {
            shape: flipped(self.shape),
            scale: self.scale,
            source: self.source.clone().map(turn),
        }
    }

    pub fn window(&self, window: &Window) -> Self {
        let shift =
            |source: Source| Source { corner: source.locate(window.locate((0, 0))), ..source };
        Self { shape: window.shape(), scale: self.scale, source: self.source.clone().map(shift) }
    }

    /// The sum with a matrix of the same shape.
    pub fn plus(&self, other: &Self) -> Checked<Self> {
        match (self.as_uniform(), other.as_uniform()) {
            (Some(left), Some(right)) => Ok(Self::uniform(self.shape, left + right)),
            (Some(0.0), None) => Ok(other.clone()),
            (None, Some(0.0)) => Ok(self.clone()),
            _ => Self::from_fn(self.shape, |at| self.get(at) + other.get(at)),
        }
    }

    /// The product with a matrix that has as many rows as this has columns.
    pub fn times(&self, other: &Self) -> Checked<Self> {
        let (rows, cols) = (self.shape.0, other.shape.1);
        limits::dense((rows, cols))?;
        if self.is_zero() || other.is_zero() || [rows, self.shape.1, cols].contains(&0) {
            return Ok(Self::uniform((rows, cols), 0.0));
        }
        let mut product = DMatrix::zeros(rows, cols);
        let target = MatMut::from_column_major_slice_mut(product.as_mut_slice(), rows, cols);
        let (scale, threads) = (self.scale * other.scale, faer::get_global_parallelism());
        matmul(target, Accum::Replace, self.unscaled(), other.unscaled(), scale, threads);
        Ok(product.into())
    }

    /// The sum of the products of corresponding entries.
    pub fn inner(&self, other: &Self) -> f64 {
        if self.is_zero() || other.is_zero() {
            return 0.0;
        }
        positions(self.shape).fold(0.0, |sum, at| sum + self.get(at) * other.get(at))
    }

    /// A matrix with the same quadratic form as this square one: itself or its transpose.
    pub fn form(&self) -> Cow<'_, DMatrix<f64>> {
        let Some(source) = &self.source else {
            return Cow::Owned(DMatrix::from_element(self.shape.0, self.shape.1, self.scale));
        };
        if source.matrix.shape() == self.shape && self.scale == 1.0 {
            return Cow::Borrowed(&source.matrix);
        }
        let mut part = source.matrix.view(source.corner, self.shape).clone_owned();
        part.as_mut_slice().iter_mut().for_each(|value| *value *= self.scale);
        Cow::Owned(part)
    }

    fn unscaled(&self) -> MatRef<'_, f64> {
        match &self.source {
            Some(source) => source.view(self.shape),
            None => MatRef::from_repeated_ref(&1.0, self.shape.0, self.shape.1),
        }
    }
}
