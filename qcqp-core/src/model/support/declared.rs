//! A model's declarations: the values of its `dim`s, its data checked against them, its lists.

use std::fmt::Display;

use nalgebra::{Complex, Dim, Matrix, RawStorage};
use nalgebra_sparse::CscMatrix;

use super::Int;
use crate::error::Error;
use crate::model::{Axis, Checked, Expr, ModelError, SCALAR, Shape, limits};

/// The type of a `param`, or of an item in a list.
pub trait Data {
    fn shape(&self) -> Shape;
    fn general(&self, name: &str) -> Checked<Expr>;
    fn symmetric(&self, name: &str) -> Checked<Expr>;
}

macro_rules! data {
    ($([$($generics:tt)*] $data:ty: $shape:expr, $general:expr, $symmetric:expr;)*) => {$(
        impl<$($generics)*> Data for $data {
            fn shape(&self) -> Shape {
                $shape(self)
            }

            fn general(&self, name: &str) -> Checked<Expr> {
                $general(name, self)
            }

            fn symmetric(&self, name: &str) -> Checked<Expr> {
                $symmetric(name, self)
            }
        }
    )*};
}

fn real(name: &str, value: &f64) -> Checked<Expr> {
    Expr::number(name, *value)
}

fn complex(name: &str, value: &Complex<f64>) -> Checked<Expr> {
    Expr::complex_number(name, *value)
}

data! {
    [] f64: |_| SCALAR, real, real;
    [] Complex<f64>: |_| SCALAR, complex, complex;
    [R: Dim, C: Dim, S: RawStorage<f64, R, C>] Matrix<f64, R, C, S>:
        Matrix::shape, Expr::param, Expr::symmetric_param;
    [R: Dim, C: Dim, S: RawStorage<Complex<f64>, R, C>] Matrix<Complex<f64>, R, C, S>:
        Matrix::shape, Expr::complex_param, Expr::hermitian_param;
    [] CscMatrix<f64>:
        |it: &Self| (it.nrows(), it.ncols()), Expr::sparse_param, Expr::sparse_symmetric_param;
}

pub fn rows(data: &impl Data) -> usize {
    data.shape().0
}

pub fn columns(data: &impl Data) -> usize {
    data.shape().1
}

/// The value of a `dim`, and the parameter that gave it: the first whose size is known.
///
/// An empty list knows nothing of its items' sizes. If that is all there is, the value is zero.
pub fn dim(sizes: &[(&'static str, Option<usize>)]) -> (Int, Option<&'static str>) {
    let known = sizes.iter().find_map(|&(name, size)| Some((Int::new(size?), Some(name))));
    known.unwrap_or((Int::new(0), None))
}

/// One size in a declaration.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub value: Int,
    pub written: &'static str,
    pub origin: Option<&'static str>,
}

impl Size {
    fn check(self, name: &str, axis: Axis, found: usize) -> Checked<()> {
        let Self { value, written: size, origin } = self;
        let expected = value.size(size)?;
        if found == expected {
            return Ok(());
        }
        Err(ModelError::WrongSize { name: name.into(), axis, found, expected, size, origin })
    }
}

/// The shape that a parameter was declared with.
#[derive(Clone, Copy, Debug)]
pub enum Declared {
    Scalar,
    Vector(Size),
    Matrix(Size, Size),
    Symmetric(Size),
}

pub fn param(name: &str, data: &dyn Data, declared: Declared) -> Checked<Expr> {
    let (rows, cols) = data.shape();
    match declared {
        Declared::Scalar => {}
        Declared::Vector(len) => len.check(name, Axis::Rows, rows)?,
        Declared::Matrix(height, width) | Declared::Symmetric(height @ width) => {
            height.check(name, Axis::Rows, rows)?;
            width.check(name, Axis::Columns, cols)?;
        }
    }
    if matches!(declared, Declared::Symmetric(_)) {
        data.symmetric(name)
    } else {
        data.general(name)
    }
}

pub fn params<T: Data>(name: &str, list: &[T], each: Declared, len: Size) -> Checked<Vec<Expr>> {
    len.check(name, Axis::Items, list.len())?;
    list.iter().enumerate().map(|(k, data)| param(&format!("{name}[{k}]"), data, each)).collect()
}

/// A parameter that has to be below `limit`. Its name is made only for an error.
pub fn index(name: impl Display, index: usize, limit: Size) -> Checked<Int> {
    let Size { value, written: size, origin } = limit;
    match value.size(size)? {
        limit if index < limit => Ok(Int::new(index)),
        limit => {
            Err(ModelError::IndexTooLarge { name: name.to_string(), index, limit, size, origin })
        }
    }
}

pub fn indices(name: &str, list: &[usize], limit: Size, len: Size) -> Checked<Vec<Int>> {
    len.check(name, Axis::Items, list.len())?;
    list.iter()
        .enumerate()
        .map(|(k, &item)| index(format_args!("{name}[{k}]"), item, limit))
        .collect()
}

/// A list of `len` variables, each added by `declare` under the name that it is given.
pub fn vars(
    name: &str,
    len: usize,
    mut declare: impl FnMut(&str) -> Result<Expr, Error>,
) -> Result<Vec<Expr>, Error> {
    limits::entries((len, 1))
        .map_err(|error| error.within(format_args!("the variable `{name}`")))?;
    (0..len).map(|k| declare(&format!("{name}[{k}]"))).collect()
}
