//! Reading values and duals back, in the shapes in which they were written.

use nalgebra::allocator::Allocator;
use nalgebra::{Complex, DefaultAllocator, Dim, OMatrix};

use super::algebra::{Polynomial, count, positions};
use super::parts::{Parts, not_real};
use super::{Checked, Expr, ModelError, SCALAR, Shape, limits};
use crate::error::Error;
use crate::outcome::Solution;
use crate::problem::Validator;
use crate::recover::DualValues;
use sealed::Number;

/// A type that values and duals can be read as: `f64`, `Complex<f64>`, or an owned nalgebra vector
/// or matrix of either.
pub trait Shaped: sealed::Sealed {}

impl<T: sealed::Sealed> Shaped for T {}

pub(super) mod sealed {
    use nalgebra::Complex;

    pub trait Number: nalgebra::Scalar {
        const IS_COMPLEX: bool;

        fn from_parts(re: f64, im: impl FnOnce() -> f64) -> Self;

        /// The real part, and the imaginary one if the type has it.
        fn parts(&self) -> [Option<f64>; 2];
    }

    impl Number for f64 {
        const IS_COMPLEX: bool = false;

        fn from_parts(re: f64, _: impl FnOnce() -> f64) -> Self {
            re
        }

        fn parts(&self) -> [Option<f64>; 2] {
            [Some(*self), None]
        }
    }

    impl Number for Complex<f64> {
        const IS_COMPLEX: bool = true;

        fn from_parts(re: f64, im: impl FnOnce() -> f64) -> Self {
            Self::new(re, im())
        }

        fn parts(&self) -> [Option<f64>; 2] {
            [Some(self.re), Some(self.im)]
        }
    }

    pub trait Sealed: Sized {
        type Entry: Number;

        /// The shape that the type gives to something of shape `wanted`.
        fn shape_for(wanted: (usize, usize)) -> (usize, usize);

        /// The value whose real parts, column by column, are `entry(0)`, `entry(1)` and so on. Any
        /// imaginary parts follow those.
        fn from_entries(wanted: (usize, usize), entry: impl Fn(usize) -> f64) -> Self;

        fn shape_of(value: &Self) -> (usize, usize);

        /// Appends a value's entries in that order.
        fn push_entries(value: &Self, entries: &mut Vec<f64>);
    }
}

macro_rules! scalars {
    ($($number:ty),*) => {$(
        impl sealed::Sealed for $number {
            type Entry = Self;

            fn shape_for(_: Shape) -> Shape {
                SCALAR
            }

            fn from_entries(_: Shape, entry: impl Fn(usize) -> f64) -> Self {
                Self::from_parts(entry(0), || entry(1))
            }

            fn shape_of(_: &Self) -> Shape {
                SCALAR
            }

            fn push_entries(value: &Self, entries: &mut Vec<f64>) {
                entries.extend(value.parts().into_iter().flatten());
            }
        }
    )*};
}

scalars!(f64, Complex<f64>);

impl<T: Number, R: Dim, C: Dim> sealed::Sealed for OMatrix<T, R, C>
where
    DefaultAllocator: Allocator<R, C>,
{
    type Entry = T;

    fn shape_for((rows, cols): Shape) -> Shape {
        (R::try_to_usize().unwrap_or(rows), C::try_to_usize().unwrap_or(cols))
    }

    fn from_entries(wanted: Shape, entry: impl Fn(usize) -> f64) -> Self {
        let (rows, cols) = Self::shape_for(wanted);
        let entry =
            |row, col| T::from_parts(entry(row + col * rows), || entry(row + (col + cols) * rows));
        Self::from_fn_generic(R::from_usize(rows), C::from_usize(cols), entry)
    }

    fn shape_of(value: &Self) -> Shape {
        value.shape()
    }

    fn push_entries(value: &Self, entries: &mut Vec<f64>) {
        (0..2).for_each(|part| entries.extend(value.iter().filter_map(|it| it.parts()[part])));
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
    /// By columns, and then again for any imaginary part. An entry that always holds has no constraint, and the dual zero.
    Entries(Vec<Option<Multiplier>>),
    /// The problem's matrix constraint with this index.
    Matrix(usize),
    /// The same, where it is the real form of a complex one.
    Hermitian(usize),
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
            Source::Matrix(index) => {
                Some(duals.matrices.get(index)?.as_slice().get(entry).copied().unwrap_or(0.0))
            }
            Source::Hermitian(index) => {
                let (matrix, side) = (duals.matrices.get(index)?, self.shape.0);
                let (row, col) = (entry % side, entry / side % side);
                let block =
                    |i: usize, j: usize| matrix.get((row + i * side, col + j * side)).copied();
                Some(if entry < side * side {
                    block(0, 0)? + block(1, 1)?
                } else {
                    block(1, 0)? - block(0, 1)?
                })
            }
        }
    }

    fn is_complex(&self) -> bool {
        match &self.source {
            Source::Entries(multipliers) => {
                multipliers.iter().skip(count(self.shape)).any(Option::is_some)
            }
            Source::Matrix(_) => false,
            Source::Hermitian(_) => true,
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
        let parts = match T::Entry::IS_COMPLEX {
            true => body.value.clone(),
            false => body.value.clone().into_real(READ_AS_REAL)?.into(),
        };
        let mut entries = numbers(&parts, point)?;
        for (entry, position) in entries.iter_mut().zip(positions(shape)) {
            if let Some(norm) = &body.norm {
                *entry += norm.weight
                    * numbers(&norm.at(position)?.inside, point)?.into_iter().fold(0.0, f64::hypot);
            }
        }
        Ok(T::from_entries(shape, |entry| entries.get(entry).copied().unwrap_or(0.0)))
    }
}

const READ_AS_REAL: &str = "what is read as `f64`";

fn numbers(parts: &Parts, point: &[f64]) -> Result<Vec<f64>, Error> {
    limits::dense(parts.shape())?;
    let validator = Validator { dimension: point.len(), place: &|| "the expression".to_owned() };
    let entries = parts.each().flat_map(|part| positions(part.shape()).map(|at| part.entry(at)));
    let number = |entry: Checked<Polynomial>| {
        let function = entry?.into_quadratic()?;
        validator.quadratic(&function)?;
        Ok(function.value(point))
    };
    entries.map(number).collect()
}

impl Solution {
    /// The value of a variable, or of any expression, from the [`Builder`](super::Builder) that
    /// made the problem.
    pub fn value_of<T: Shaped>(&self, expr: &Expr) -> Result<T, Error> {
        expr.evaluate(self.vars().as_slice())
    }

    /// The rates at which the optimal value changes as the entries of a comparison's right-hand
    /// side grow, or `None` where no multipliers exist. A complex one has the rate for each part.
    pub fn dual_of<T: Shaped>(&self, dual: &Dual) -> Result<Option<T>, Error> {
        fits::<T>(dual.shape)?;
        if dual.is_complex() && !T::Entry::IS_COMPLEX {
            return Ok(not_real(READ_AS_REAL)?);
        }
        let Some(duals) = self.dual_values() else { return Ok(None) };
        if (0..count(dual.shape)).any(|entry| dual.entry(duals, entry).is_none()) {
            return Err(ModelError::ForeignConstraint.into());
        }
        Ok(Some(dual.read(duals)))
    }
}
