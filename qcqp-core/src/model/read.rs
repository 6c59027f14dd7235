//! Reading values and duals back, in the shapes in which they were written.

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, Dim, OMatrix};

use super::algebra::{Value, count, positions};
use super::{Checked, Expr, ModelError, SCALAR, Shape, limits};
use crate::error::Error;
use crate::outcome::Solution;
use crate::problem::Validator;
use crate::recover::DualValues;

/// A type that values and duals can be read as: `f64`, or an owned nalgebra vector or matrix.
pub trait Shaped: sealed::Sealed {}

impl<T: sealed::Sealed> Shaped for T {}

pub(super) mod sealed {
    pub trait Sealed: Sized {
        /// The shape that the type gives to something of shape `wanted`.
        fn shape_for(wanted: (usize, usize)) -> (usize, usize);

        /// The value whose entries, column by column, are `entry(0)`, `entry(1)` and so on.
        fn from_entries(wanted: (usize, usize), entry: impl Fn(usize) -> f64) -> Self;
    }
}

impl sealed::Sealed for f64 {
    fn shape_for(_: Shape) -> Shape {
        SCALAR
    }

    fn from_entries(_: Shape, entry: impl Fn(usize) -> f64) -> Self {
        entry(0)
    }
}

impl<R: Dim, C: Dim> sealed::Sealed for OMatrix<f64, R, C>
where
    DefaultAllocator: Allocator<R, C>,
{
    fn shape_for((rows, cols): Shape) -> Shape {
        (R::try_to_usize().unwrap_or(rows), C::try_to_usize().unwrap_or(cols))
    }

    fn from_entries(wanted: Shape, entry: impl Fn(usize) -> f64) -> Self {
        let (rows, cols) = Self::shape_for(wanted);
        let entry = |row, col| entry(row + col * rows);
        Self::from_fn_generic(R::from_usize(rows), C::from_usize(cols), entry)
    }
}

fn fits<T: Shaped>(found: Shape) -> Checked<()> {
    let requirement = "a value has to have the shape of the type that it is read as";
    if T::shape_for(found) == found {
        Ok(())
    } else {
        Err(ModelError::WrongShape { requirement, found })
    }
}

/// Stands for the dual of one constraint in any solution of its problem.
#[derive(Clone, Debug)]
pub struct Dual {
    pub(super) shape: Shape,
    pub(super) source: Source,
}

#[derive(Clone, Debug)]
pub(super) enum Source {
    /// By columns. An entry that always holds has no constraint, and the dual zero.
    Entries(Vec<Option<Multiplier>>),
    /// The problem's matrix constraint with this index.
    Matrix(usize),
}

/// `rate` times the dual of the problem's constraint `index`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Multiplier {
    pub index: usize,
    pub rate: f64,
}

impl Dual {
    /// One entry, by columns. `None` if the duals are another problem's.
    fn entry(&self, duals: &DualValues, entry: usize) -> Option<f64> {
        match &self.source {
            Source::Entries(multipliers) => match multipliers.get(entry) {
                Some(&Some(Multiplier { index, rate })) => Some(rate * duals.scalars.get(index)?),
                _ => Some(0.0),
            },
            Source::Matrix(index) => duals.matrices.get(index)?.as_slice().get(entry).copied(),
        }
    }

    /// Picks this constraint's duals out of all the problem's.
    pub(super) fn read<T: Shaped>(&self, duals: &DualValues) -> T {
        T::from_entries(self.shape, |entry| self.entry(duals, entry).unwrap_or(f64::NAN))
    }
}

impl Expr {
    /// The value at a point, which lists the variables as they were declared, each by columns.
    pub fn evaluate<T: Shaped>(&self, point: &[f64]) -> Result<T, Error> {
        let body = self.body()?;
        let shape = body.value.shape();
        fits::<T>(shape)?;
        let norm = match &body.norm {
            Some(norm) => {
                norm.weight * numbers(&norm.inside, point)?.into_iter().fold(0.0, f64::hypot)
            }
            None => 0.0,
        };
        let entries = numbers(&body.value, point)?;
        Ok(T::from_entries(shape, |entry| entries[entry] + norm))
    }
}

fn numbers(value: &Value, point: &[f64]) -> Result<Vec<f64>, Error> {
    limits::dense(value.shape())?;
    let validator = Validator { dimension: point.len(), place: &|| "the expression".to_owned() };
    let number = |position| {
        let function = value.entry(position)?.into_quadratic()?;
        validator.quadratic(&function)?;
        Ok(function.value(point))
    };
    positions(value.shape()).map(number).collect()
}

impl Solution {
    /// The value of a variable, or of any expression, from the [`Builder`](super::Builder) that
    /// made the problem.
    pub fn value_of<T: Shaped>(&self, expr: &Expr) -> Result<T, Error> {
        expr.evaluate(self.vars().as_slice())
    }

    /// The rates at which the optimal value changes as the entries of a comparison's right-hand
    /// side grow, or `None` where no multipliers exist.
    pub fn dual_of<T: Shaped>(&self, dual: &Dual) -> Result<Option<T>, Error> {
        fits::<T>(dual.shape)?;
        let Some(duals) = self.dual_values() else { return Ok(None) };
        if (0..count(dual.shape)).any(|entry| dual.entry(duals, entry).is_none()) {
            return Err(ModelError::ForeignConstraint.into());
        }
        Ok(Some(dual.read(duals)))
    }
}
