//! Matrix expressions in data and variables.

use std::ops::{Bound, Range, RangeBounds};
use std::sync::atomic::{AtomicU64, Ordering};

use super::algebra::{Value, Window};
use super::norm::{Body, Reach};
use super::parts::Parts;
use super::{Axis, Checked, ModelError};

/// A scalar, vector or matrix whose entries are at most quadratic in the variables.
///
/// It may be complex, and is then a real and an imaginary part to the problem.
///
/// Variables come from a [`Builder`](super::Builder). Numbers and nalgebra matrices convert into
/// expressions, and mix with them under `+`, `-`, `*` and `/`. A 1×1 expression is a scalar, and
/// broadcasts. Cloning copies no data.
///
/// No operation panics. One that makes no sense gives an expression that holds the error, passes
/// it on through later operations, and reports it when it reaches the builder.
#[derive(Clone, Debug)]
#[must_use]
pub struct Expr {
    body: Result<Body, Box<ModelError>>,
    owner: Option<Owner>,
}

/// Tells one builder's variables from another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Owner(u64);

impl Default for Owner {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Expr {
    /// The `rows`×`cols` matrix of zeros.
    pub fn zeros(rows: usize, cols: usize) -> Self {
        Self::constant(Value::zeros((rows, cols)))
    }

    /// The identity matrix, which is never written out unless it is added to a dense one.
    pub fn identity(side: usize) -> Self {
        Self::constant(Value::identity(side))
    }

    /// The parts, each below the one before. Scalars stack into a vector.
    pub fn vstack<T: Into<Self>>(parts: impl IntoIterator<Item = T>) -> Self {
        Self::join(parts, Value::stack)
    }

    /// The parts, each to the right of the one before.
    pub fn hstack<T: Into<Self>>(parts: impl IntoIterator<Item = T>) -> Self {
        Self::join(parts, Value::side_by_side)
    }

    /// The numbers of rows and columns, or the first mistake that went into this expression.
    pub fn shape(&self) -> Result<(usize, usize), ModelError> {
        self.body().map(|body| body.value.shape())
    }

    /// The transpose.
    pub fn t(&self) -> Self {
        self.map(Value::transposed)
    }

    /// One entry of a row or column vector, counted from zero.
    pub fn at(&self, index: usize) -> Self {
        self.slice(index..=index)
    }

    /// Consecutive entries of a row or column vector.
    pub fn slice(&self, range: impl RangeBounds<usize>) -> Self {
        match self.shape() {
            Ok((_, 1)) | Err(_) => self.block(range, ..),
            Ok((1, _)) => self.block(.., range),
            Ok(found) => {
                let requirement = "a single index needs a vector";
                Self::constant(Err(ModelError::WrongShape { requirement, found }))
            }
        }
    }

    /// One entry of a matrix.
    pub fn entry(&self, row: usize, col: usize) -> Self {
        self.block(row..=row, col..=col)
    }

    /// One row of a matrix, as a row vector.
    pub fn row(&self, row: usize) -> Self {
        self.block(row..=row, ..)
    }

    /// One column of a matrix.
    pub fn column(&self, col: usize) -> Self {
        self.block(.., col..=col)
    }

    /// A rectangle of entries.
    pub fn block(&self, rows: impl RangeBounds<usize>, cols: impl RangeBounds<usize>) -> Self {
        self.select("an expression", |(height, width)| {
            Ok([half_open(&rows, height), half_open(&cols, width)])
        })
    }

    /// The matrix with a vector on its diagonal, or the diagonal of a square matrix.
    pub fn diag(&self) -> Self {
        self.map(Value::diag)
    }

    /// The sum of the entries.
    pub fn sum(&self) -> Self {
        self.map(Value::total)
    }

    /// The sum of the diagonal of a square matrix.
    pub fn trace(&self) -> Self {
        self.map(Value::trace)
    }

    /// The sum of the products of corresponding entries, with no conjugate. A row may meet a column.
    pub fn dot(&self, other: impl Into<Self>) -> Self {
        self.clone().zip(other.into(), |left, right| {
            left.into_plain()?.times(right.into_plain()?, |a, b| a.dot(&b)).map(Body::from)
        })
    }

    /// The product entry by entry.
    pub fn component_mul(&self, other: impl Into<Self>) -> Self {
        self.clone().zip(other.into(), |left, right| left.times(right, Value::entrywise_times))
    }

    /// The Euclidean norm of a vector, or the Frobenius norm of a matrix.
    ///
    /// A norm of affine entries can be squared with [`pow`](Self::pow). Otherwise it can only be
    /// scaled, added to, and compared: see [`Comparison`](super::Comparison).
    pub fn norm(&self) -> Self {
        self.clone().then(|body| Body::norm_of(body.plain()?, Reach::Whole))
    }

    /// A power of a scalar. `x.norm().pow(2)` is the sum of the squares of the entries of `x`.
    pub fn pow(&self, exponent: u32) -> Self {
        self.clone().then(|body| body.power(exponent))
    }

    pub(super) fn new(body: Checked<Body>, owner: Option<Owner>) -> Self {
        Self { body: body.map_err(Box::new), owner }
    }

    pub(super) fn constant(value: Checked<Value>) -> Self {
        Self::new(value.map(Body::from), None)
    }

    pub(super) fn body(&self) -> Checked<&Body> {
        self.body.as_ref().map_err(|error| (**error).clone())
    }

    /// The body, if all its variables are `owner`'s.
    pub(super) fn owned_by(self, owner: Owner) -> Checked<Body> {
        common(self.owner, Some(owner))?;
        self.into_body()
    }

    pub(super) fn then(self, operation: impl FnOnce(Body) -> Checked<Body>) -> Self {
        let owner = self.owner;
        Self::new(self.into_body().and_then(operation), owner)
    }

    pub(super) fn zip(self, other: Self, join: impl FnOnce(Body, Body) -> Checked<Body>) -> Self {
        match common(self.owner, other.owner) {
            Ok(owner) => Self { owner, ..self }.then(|left| join(left, other.into_body()?)),
            Err(error) => Self::constant(Err(error)),
        }
    }

    /// The rows and columns that `ranges` picks, given the shape. Errors speak of `subject`.
    pub(super) fn select(
        &self,
        subject: &str,
        ranges: impl Fn((usize, usize)) -> Checked<[Range<i128>; 2]>,
    ) -> Self {
        self.map(|value| {
            let (height, width) = value.shape();
            let [rows, cols] = ranges((height, width))?;
            let rows = inside(rows, height, Axis::Rows, subject)?;
            value.window(&Window { rows, cols: inside(cols, width, Axis::Columns, subject)? })
        })
    }

    fn join<T: Into<Self>>(
        parts: impl IntoIterator<Item = T>,
        arrange: fn(&[Value]) -> Checked<Value>,
    ) -> Self {
        let mut owner = None;
        let values = parts.into_iter().map(|part| {
            let part = part.into();
            owner = common(owner, part.owner)?;
            part.into_body()?.into_plain()
        });
        let joined = values.collect::<Checked<Vec<_>>>().and_then(|values| {
            let part =
                |pick: fn(&Parts) -> Value| arrange(&values.iter().map(pick).collect::<Vec<_>>());
            let real = part(|it| it.real.clone())?;
            match values.iter().any(|it| it.imaginary.is_some()) {
                true => Parts::complex(real, part(Parts::imaginary_or_zero)?),
                false => Ok(real.into()),
            }
        });
        Self::new(joined.map(Body::from), owner)
    }

    fn into_body(self) -> Checked<Body> {
        self.body.map_err(|error| *error)
    }

    pub(super) fn map(&self, operation: impl Fn(&Value) -> Checked<Value>) -> Self {
        let value = self.body().and_then(Body::plain).and_then(|parts| parts.map(operation));
        Self::new(value.map(Body::from), self.owner)
    }
}

fn common(left: Option<Owner>, right: Option<Owner>) -> Checked<Option<Owner>> {
    match (left, right) {
        (Some(left), Some(right)) if left != right => Err(ModelError::ForeignVariable),
        _ => Ok(left.or(right)),
    }
}

fn half_open(range: &impl RangeBounds<usize>, len: usize) -> Range<i128> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start as i128,
        Bound::Excluded(&before) => before as i128 + 1,
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&last) => last as i128 + 1,
        Bound::Excluded(&end) => end as i128,
        Bound::Unbounded => len as i128,
    };
    start..end
}

/// The range, if it lies within `0..len`.
pub(super) fn inside(
    Range { start, end }: Range<i128>,
    len: usize,
    axis: Axis,
    subject: &str,
) -> Checked<Range<usize>> {
    let outside = |index| ModelError::IndexOutOfRange { subject: subject.into(), axis, index, len };
    if start < 0 || start > len as i128 {
        Err(outside(start))
    } else if end < start {
        Err(ModelError::ReversedSlice { subject: subject.into(), start, end })
    } else if end > len as i128 {
        Err(outside(end - 1))
    } else {
        Ok(start as usize..end as usize)
    }
}
