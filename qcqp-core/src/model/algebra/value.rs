//! The forms of an expression, and the operations that only rearrange its entries.

use super::{
    Constant, Mapped, Polynomial, Position, Sparse, Table, Window, count, flipped, positions,
};
use crate::model::{Checked, ModelError, SCALAR, Shape, limits};

/// A matrix of polynomials of degree at most two.
#[derive(Clone, Debug)]
pub enum Value {
    Constant(Constant),
    /// The square matrix with this column of numbers on its diagonal.
    Diagonal(Constant),
    Sparse(Sparse),
    Mapped(Mapped),
    Table(Table),
    /// `Σ left · right + rest`, with affine factors and no further products in `rest`.
    ///
    /// These are not multiplied out until they have to be: a trace needs far less than all entries.
    Products {
        factors: Vec<[Value; 2]>,
        rest: Box<Value>,
    },
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Constant(Constant::uniform(SCALAR, number))
    }
}

impl Value {
    pub fn variables(start: usize, shape: Shape) -> Self {
        Self::Mapped(Mapped::variables(start, shape))
    }

    pub fn zeros(shape: Shape) -> Checked<Self> {
        limits::dense(shape)?;
        Ok(Self::Constant(Constant::uniform(shape, 0.0)))
    }

    pub fn identity(side: usize) -> Checked<Self> {
        limits::dense((side, 1))?;
        Ok(Self::Diagonal(Constant::uniform((side, 1), 1.0)))
    }

    pub(super) fn scalar(degree: u32, entry: Polynomial) -> Self {
        if degree == 0 { entry.constant.into() } else { Self::Table(Table::scalar(degree, entry)) }
    }

    /// The expression of the given degree with the given entries.
    pub fn from_fn(
        shape: Shape,
        degree: u32,
        mut entry: impl FnMut(Position) -> Checked<Polynomial>,
    ) -> Checked<Self> {
        if degree > 0 {
            return Table::from_fn(shape, degree, entry).map(Self::Table);
        }
        // An entry without variables has nothing to multiply out, so it cannot fail.
        let number = |at| entry(at).map_or(f64::NAN, |entry| entry.constant);
        Constant::from_fn(shape, number).map(Self::Constant)
    }

    pub fn shape(&self) -> Shape {
        match self {
            Self::Constant(matrix) => matrix.shape(),
            Self::Diagonal(column) => (column.shape().0, column.shape().0),
            Self::Sparse(matrix) => matrix.shape(),
            Self::Mapped(mapped) => mapped.shape(),
            Self::Table(table) => table.shape(),
            Self::Products { rest, .. } => rest.shape(),
        }
    }

    /// The degree in the variables, as written.
    pub fn degree(&self) -> u32 {
        match self {
            Self::Constant(_) | Self::Diagonal(_) | Self::Sparse(_) => 0,
            Self::Mapped(_) => 1,
            Self::Table(table) => table.degree(),
            Self::Products { .. } => 2,
        }
    }

    /// About how many terms the entries have when they are written out.
    pub fn weight(&self) -> usize {
        match self {
            Self::Constant(_) | Self::Diagonal(_) | Self::Sparse(_) => 0,
            Self::Mapped(mapped) => mapped.weight(),
            Self::Table(table) => table.weight(),
            Self::Products { factors, rest } => {
                let (rows, cols) = rest.shape();
                let each = factors.iter().flat_map(|[left, right]| {
                    [left.weight().saturating_mul(cols), right.weight().saturating_mul(rows)]
                });
                each.fold(rest.weight(), usize::saturating_add)
            }
        }
    }

    /// The value of a scalar without variables.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Constant(matrix) | Self::Diagonal(matrix) if matrix.shape() == SCALAR => {
                Some(matrix.get((0, 0)))
            }
            Self::Sparse(matrix) if matrix.shape() == SCALAR => Some(matrix.get((0, 0))),
            _ => None,
        }
    }

    /// Whether it is plainly zero.
    pub fn is_zero(&self) -> bool {
        self.as_number() == Some(0.0) || matches!(self, Self::Constant(matrix) if matrix.is_zero())
    }

    /// The entries of data, less some that are zero. An expression with variables has none.
    pub fn numbers(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        match self {
            Self::Constant(matrix) | Self::Diagonal(matrix) => {
                Box::new(positions(matrix.shape()).map(|at| matrix.get(at)))
            }
            Self::Sparse(matrix) => Box::new(matrix.entries().map(|entry| entry.1)),
            _ => Box::new(std::iter::empty()),
        }
    }

    /// Data with each entry changed, by a function that keeps zeros.
    pub fn with_numbers(&self, change: fn(f64) -> f64) -> Checked<Self> {
        match self.as_sparse() {
            Some(matrix) => {
                Ok(Self::Sparse(matrix.mapped(self.shape(), |(at, value)| (at, change(value)))))
            }
            None => {
                Self::from_fn(self.shape(), 0, |at| Ok(change(self.entry(at)?.constant).into()))
            }
        }
    }

    pub fn entry(&self, (row, col): Position) -> Checked<Polynomial> {
        Ok(match self {
            Self::Constant(matrix) => matrix.get((row, col)).into(),
            Self::Diagonal(column) => if row == col { column.get((row, 0)) } else { 0.0 }.into(),
            Self::Sparse(matrix) => matrix.get((row, col)).into(),
            Self::Mapped(mapped) => mapped.entry((row, col)),
            Self::Table(table) => table.get((row, col)).clone(),
            Self::Products { factors, rest } => {
                let mut total = rest.entry((row, col))?;
                for [left, right] in factors {
                    let all = 0..left.shape().1;
                    let left = left.window(&Window { rows: row..row + 1, cols: all.clone() })?;
                    let right = right.window(&Window { rows: all, cols: col..col + 1 })?;
                    total.add(left.transposed()?.inner(&right)?);
                }
                total
            }
        })
    }

    pub(super) fn into_table(self) -> Checked<Table> {
        if let Self::Table(table) = self {
            return Ok(table);
        }
        limits::coefficients(self.weight())?;
        Table::from_fn(self.shape(), self.degree(), |at| self.entry(at))
    }

    /// The entries, column by column.
    pub fn into_entries(self) -> Checked<Vec<Polynomial>> {
        self.into_table().map(Table::into_entries)
    }

    pub fn scaled(self, factor: f64) -> Self {
        match self {
            Self::Constant(matrix) => Self::Constant(matrix.scaled(factor)),
            Self::Diagonal(column) => Self::Diagonal(column.scaled(factor)),
            Self::Sparse(matrix) => Self::Sparse(matrix.scaled(factor)),
            Self::Mapped(mapped) => Self::Mapped(mapped.scaled(factor)),
            Self::Table(table) => Self::Table(table.scaled(factor)),
            Self::Products { factors, rest } => Self::Products {
                factors: factors.into_iter().map(|[a, b]| [a.scaled(factor), b]).collect(),
                rest: Box::new(rest.scaled(factor)),
            },
        }
    }

    pub fn transposed(&self) -> Checked<Self> {
        match self {
            Self::Constant(matrix) => Ok(Self::Constant(matrix.transposed())),
            Self::Diagonal(_) => Ok(self.clone()),
            Self::Sparse(matrix) => Ok(Self::Sparse(matrix.transposed())),
            Self::Mapped(mapped) => Ok(Self::Mapped(mapped.transposed())),
            Self::Table(table) => {
                Self::from_fn(flipped(table.shape()), table.degree(), |at| self.entry(flipped(at)))
            }
            Self::Products { factors, rest } => {
                let turn =
                    |[left, right]: &[Self; 2]| Ok([right.transposed()?, left.transposed()?]);
                Self::products(factors.iter().map(turn), rest.transposed()?)
            }
        }
    }

    pub fn window(&self, window: &Window) -> Checked<Self> {
        match self {
            Self::Constant(matrix) => Ok(Self::Constant(matrix.window(window))),
            Self::Mapped(mapped) => Ok(Self::Mapped(mapped.window(window))),
            Self::Sparse(matrix) => Ok(Self::Sparse(matrix.window(window))),
            Self::Diagonal(_) | Self::Table(_) => {
                Self::from_fn(window.shape(), self.degree(), |at| self.entry(window.locate(at)))
            }
            Self::Products { factors, rest } => {
                let narrow = |[left, right]: &[Self; 2]| {
                    let all = 0..left.shape().1;
                    let left = left.window(&Window { cols: all.clone(), ..window.clone() })?;
                    Ok([left, right.window(&Window { rows: all, ..window.clone() })?])
                };
                Self::products(factors.iter().map(narrow), rest.window(window)?)
            }
        }
    }

    pub(super) fn products(
        factors: impl Iterator<Item = Checked<[Self; 2]>>,
        rest: Self,
    ) -> Checked<Self> {
        Ok(Self::Products { factors: factors.collect::<Checked<_>>()?, rest: Box::new(rest) })
    }

    /// The matrix with a vector on its diagonal, or the diagonal of a square matrix.
    pub fn diag(&self) -> Checked<Self> {
        let found = self.shape();
        match (self, found) {
            (Self::Diagonal(column), _) => Ok(Self::Constant(column.clone())),
            (_, (rows, cols)) if rows == cols => {
                Self::from_fn((rows, 1), self.degree(), |(k, _)| self.entry((k, k)))
            }
            (_, (1, _)) => self.transposed()?.diag(),
            (Self::Constant(column), (_, 1)) => Ok(Self::Diagonal(column.clone())),
            (Self::Sparse(column), (side, 1)) => {
                Ok(Self::Sparse(column.mapped((side, side), |((k, _), value)| ((k, k), value))))
            }
            (_, (side, 1)) => Self::from_fn((side, side), self.degree(), |(row, col)| {
                if row == col { self.entry((row, 0)) } else { Ok(Polynomial::default()) }
            }),
            _ => {
                let requirement = "`diag` needs a vector or a square matrix";
                Err(ModelError::WrongShape { requirement, found })
            }
        }
    }

    /// The columns, each below the one before.
    pub fn vectorised(&self) -> Checked<Self> {
        let (rows, shape) = (self.shape().0, (count(self.shape()), 1));
        match self.as_sparse() {
            Some(matrix) => {
                limits::coefficients(shape.0)?;
                Ok(Self::Sparse(
                    matrix.mapped(shape, |((row, col), value)| ((row + col * rows, 0), value)),
                ))
            }
            None => Self::from_fn(shape, self.degree(), |(k, _)| self.entry((k % rows, k / rows))),
        }
    }

    /// The parts, each below the one before. Without any, the empty vector.
    pub fn stack(parts: &[Self]) -> Checked<Self> {
        let first = parts.first().map_or((0, 1), Self::shape);
        let (mut starts, mut rows, mut weight) = (Vec::new(), 0_usize, 0_usize);
        for part in parts {
            if part.shape().1 != first.1 {
                let (operation, right) = ("stack", part.shape());
                return Err(ModelError::ShapeMismatch { operation, left: first, right });
            }
            starts.push(rows);
            rows = rows.saturating_add(part.shape().0);
            weight = weight.saturating_add(part.weight());
        }
        limits::coefficients(weight)?;
        let degree = parts.iter().map(Self::degree).max().unwrap_or(0);
        if degree == 0 && parts.iter().any(|part| matches!(part, Self::Sparse(_))) {
            let mut entries = Vec::new();
            for (part, start) in parts.iter().zip(starts) {
                let moved = |((row, col), value)| ((start + row, col), value);
                match part {
                    Self::Constant(matrix) if matrix.is_zero() => {}
                    Self::Constant(matrix) => entries
                        .extend(positions(matrix.shape()).map(|at| moved((at, matrix.get(at))))),
                    _ => {
                        entries.extend(part.as_sparse().iter().flat_map(Sparse::entries).map(moved))
                    }
                }
            }
            return Ok(Self::Sparse(Sparse::new((rows, first.1), entries)));
        }
        Self::from_fn((rows, first.1), degree, |(row, col)| {
            let part = starts.partition_point(|&start| start <= row) - 1;
            parts[part].entry((row - starts[part], col))
        })
    }

    /// The parts, each to the right of the one before.
    pub fn side_by_side(parts: &[Self]) -> Checked<Self> {
        let left = parts.first().map_or((1, 0), Self::shape);
        if let Some(right) = parts.iter().map(Self::shape).find(|shape| shape.0 != left.0) {
            return Err(ModelError::ShapeMismatch { operation: "put side by side", left, right });
        }
        Self::stack(&parts.iter().map(Self::transposed).collect::<Checked<Vec<_>>>()?)?.transposed()
    }

    /// Gives both operands one shape, by repeating a scalar.
    pub fn broadcast(self, other: Self, operation: &'static str) -> Checked<(Self, Self)> {
        match (self.shape(), other.shape()) {
            (left, right) if left == right => Ok((self, other)),
            (SCALAR, shape) => Ok((self.repeated(shape)?, other)),
            (shape, SCALAR) => Ok((self, other.repeated(shape)?)),
            (left, right) => Err(ModelError::ShapeMismatch { operation, left, right }),
        }
    }

    fn repeated(&self, shape: Shape) -> Checked<Self> {
        if let Some(number) = self.as_number() {
            limits::dense(shape)?;
            return Ok(Self::Constant(Constant::uniform(shape, number)));
        }
        let entry = self.entry((0, 0))?;
        limits::coefficients(entry.weight().saturating_mul(count(shape)))?;
        Self::from_fn(shape, self.degree(), |_| Ok(entry.clone()))
    }
}
