//! Expressions that are written out entry by entry.

use std::sync::Arc;

use super::gram::{Support, is_dense};
use super::mapped::nonzero;
use super::{Constant, Polynomial, Position, count, positions};
use crate::model::{Checked, Shape, limits};

/// A matrix of polynomials, stored by columns.
#[derive(Clone, Debug)]
pub struct Table {
    shape: Shape,
    /// The degree as written, which cancellation does not lower.
    degree: u32,
    entries: Arc<Vec<Polynomial>>,
}

impl Table {
    pub fn scalar(degree: u32, entry: Polynomial) -> Self {
        Self { shape: (1, 1), degree, entries: Arc::new(vec![entry]) }
    }

    pub fn from_fn(
        shape: Shape,
        degree: u32,
        mut entry: impl FnMut(Position) -> Checked<Polynomial>,
    ) -> Checked<Self> {
        limits::entries(shape)?;
        let (mut entries, mut weight) = (Vec::with_capacity(count(shape)), 0);
        for position in positions(shape) {
            let entry = entry(position)?;
            weight += entry.weight();
            limits::coefficients(weight)?;
            entries.push(entry);
        }
        Ok(Self { shape, degree, entries: Arc::new(entries) })
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn degree(&self) -> u32 {
        self.degree
    }

    pub fn weight(&self) -> usize {
        self.entries.iter().map(Polynomial::weight).sum()
    }

    pub fn get(&self, (row, col): Position) -> &Polynomial {
        &self.entries[row + col * self.shape.0]
    }

    pub fn into_entries(self) -> Vec<Polynomial> {
        Arc::unwrap_or_clone(self.entries)
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        for entry in Arc::make_mut(&mut self.entries) {
            *entry = std::mem::take(entry).scaled(factor);
        }
        self
    }

    /// The sum with a table of the same shape. It is added in place unless it is shared.
    pub fn plus(mut self, mut other: Self) -> Checked<Self> {
        let (our_weight, their_weight) = (self.weight(), other.weight());
        limits::coefficients(our_weight + their_weight)?;
        if their_weight > our_weight {
            std::mem::swap(&mut self, &mut other);
        }
        self.degree = self.degree.max(other.degree);
        let entries = Arc::make_mut(&mut self.entries).iter_mut();
        entries.zip(other.into_entries()).for_each(|(ours, theirs)| ours.add(theirs));
        Ok(self)
    }

    /// The product `factor · self`.
    pub fn premultiplied(&self, factor: &Constant) -> Checked<Self> {
        let (shape, depth) = ((factor.shape().0, self.shape.1), self.shape.0);
        limits::entries(shape)?;
        let column = |col: usize| &self.entries[col * depth..][..depth];
        let mut dense = None;
        Self::from_fn(shape, self.degree, |(row, col)| {
            if row == 0 {
                dense = self.dense_product(factor, column(col))?;
            }
            let weights = (0..depth).map(|k| factor.get((row, k)));
            let parts = weights.zip(column(col)).filter(|part| part.0 != 0.0);
            let Some((support, slopes)) = &dense else {
                let mut total = Polynomial::default();
                parts.for_each(|(weight, entry)| total.add(entry.clone().scaled(weight)));
                return Ok(total);
            };
            let variables = support.variables().iter().enumerate();
            let linear = nonzero(variables.map(|(k, &index)| (index, slopes.get((k, row)))));
            let constant = parts.map(|(weight, entry)| weight * entry.constant).sum();
            Ok(Polynomial::affine(linear, constant))
        })
    }

    /// The coefficients of `factor · column`, an entry to a column, if one dense product is the
    /// cheaper way to find them.
    fn dense_product(
        &self,
        factor: &Constant,
        column: &[Polynomial],
    ) -> Checked<Option<(Support, Constant)>> {
        if self.degree > 1 {
            return Ok(None);
        }
        let functions = || column.iter().map(|entry| entry.linear.as_slice());
        let support = Support::of(functions());
        let cells = support.variables().len().saturating_mul(column.len());
        if !is_dense(functions().map(<[_]>::len).sum(), cells) {
            return Ok(None);
        }
        let slopes = support.columns(functions())?.times(&factor.transposed())?;
        Ok(Some((support, slopes)))
    }
}
