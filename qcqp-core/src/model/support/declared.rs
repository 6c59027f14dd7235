//! A model's declarations: the values of its `dim`s, its data checked against them, its lists.

use nalgebra::{Matrix, RawStorage};

use super::Int;
use crate::error::Error;
use crate::model::{Axis, Checked, Expr, ModelError, SCALAR, Shape, limits};

/// The type of a `param`, or of an item in a list.
pub trait Data {
    fn shape(&self) -> Shape;
    fn general(&self, name: &str) -> Checked<Expr>;
    fn symmetric(&self, name: &str) -> Checked<Expr>;
}

impl Data for f64 {
    fn shape(&self) -> Shape {
        SCALAR
    }

    fn general(&self, name: &str) -> Checked<Expr> {
        Expr::number(name, *self)
    }

    fn symmetric(&self, name: &str) -> Checked<Expr> {
        self.general(name)
    }
}

impl<R: nalgebra::Dim, C: nalgebra::Dim, S: RawStorage<f64, R, C>> Data for Matrix<f64, R, C, S> {
    fn shape(&self) -> Shape {
        Matrix::shape(self)
    }

    fn general(&self, name: &str) -> Checked<Expr> {
        Expr::param(name, self)
    }

    fn symmetric(&self, name: &str) -> Checked<Expr> {
        Expr::symmetric_param(name, self)
    }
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
