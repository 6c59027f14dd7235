//! Multiplication.

use super::{Constant, Polynomial, Sparse, Value};
use crate::model::{Checked, ModelError, SCALAR, limits};

impl Value {
    /// The degree of a product, which may be at most two.
    pub(super) fn product_degree(&self, other: &Self) -> Checked<u32> {
        let degree = self.degree() + other.degree();
        if degree > 2 { Err(ModelError::Degree { degree }) } else { Ok(degree) }
    }

    /// The matrix product, or the multiple if either operand is a scalar.
    pub fn times(self, other: Self) -> Checked<Self> {
        let (left, right) = (self.shape(), other.shape());
        if left == SCALAR || right == SCALAR {
            return self.entrywise_times(other);
        }
        if left.1 != right.0 {
            return Err(ModelError::ShapeMismatch { operation: "multiply", left, right });
        }
        let (degree, shape) = (self.product_degree(&other)?, (left.0, right.1));
        match (self, other) {
            (Self::Sparse(left), right) => left.times(right),
            (Self::Diagonal(weights), other) => other.rows_scaled(&weights),
            (Self::Constant(left), Self::Constant(right)) => left.times(&right).map(Self::Constant),
            (Self::Constant(factor), other) if other.degree() > 0 => other.premultiplied(&factor),
            (left, right) if right.degree() == 0 => {
                right.transposed()?.times(left.transposed()?)?.transposed()
            }
            (left, right) if shape == SCALAR => {
                Ok(Self::scalar(degree, left.transposed()?.inner(&right)?))
            }
            (left, right) => Self::products([Ok([left, right])].into_iter(), Self::zeros(shape)?),
        }
    }

    /// The product entry by entry, in which a scalar broadcasts.
    pub fn entrywise_times(self, other: Self) -> Checked<Self> {
        if let Some(factor) = self.as_number() {
            return Ok(other.scaled(factor));
        }
        if let Some(factor) = other.as_number() {
            return Ok(self.scaled(factor));
        }
        let degree = self.product_degree(&other)?;
        let (left, right) = self.broadcast(other, "multiply, entry by entry,")?;
        if let (Self::Sparse(sparse), other) | (other, Self::Sparse(sparse)) = (&left, &right)
            && degree == 0
        {
            let entries =
                sparse.entries().map(|(at, value)| Ok((at, value * other.entry(at)?.constant)));
            return Ok(Self::Sparse(Sparse::new(left.shape(), entries.collect::<Checked<_>>()?)));
        }
        limits::coefficients(left.weight().saturating_add(right.weight()))?;
        let entry = |at| Ok(Polynomial::product(left.entry(at)?, right.entry(at)?));
        Self::from_fn(left.shape(), degree, entry)
    }

    /// A scalar to a whole power.
    pub fn power(self, exponent: u32) -> Checked<Self> {
        if self.shape() != SCALAR {
            let requirement = "the base of a power has to be a scalar";
            return Err(ModelError::WrongShape { requirement, found: self.shape() });
        }
        match (self.as_number(), exponent) {
            (_, 0) => Ok(1.0.into()),
            (_, 1) => Ok(self),
            (_, 2) => self.clone().times(self),
            (Some(number), _) => Ok(number.powf(exponent.into()).into()),
            (None, _) => Err(ModelError::Degree { degree: self.degree().saturating_mul(exponent) }),
        }
    }

    /// The product `factor · self` of an expression with variables.
    fn premultiplied(self, factor: &Constant) -> Checked<Self> {
        match self {
            Self::Mapped(mapped) if mapped.is_upright() => {
                mapped.premultiplied(factor).map(Self::Mapped)
            }
            Self::Products { factors, rest } => {
                Self::distribute(&Self::Constant(factor.clone()), factors, *rest)
            }
            other => other.into_table()?.premultiplied(factor).map(Self::Table),
        }
    }

    /// The product `diag(weights) · self`.
    fn rows_scaled(self, weights: &Constant) -> Checked<Self> {
        if let Some(factor) = weights.as_uniform() {
            return Ok(self.scaled(factor));
        }
        match self {
            Self::Diagonal(column) => {
                let entry = |at| weights.get(at) * column.get(at);
                Constant::from_fn(column.shape(), entry).map(Self::Diagonal)
            }
            Self::Sparse(matrix) => {
                let entry = |((row, col), value)| ((row, col), weights.get((row, 0)) * value);
                Ok(Self::Sparse(matrix.mapped(matrix.shape(), entry)))
            }
            Self::Products { factors, rest } => {
                Self::distribute(&Self::Diagonal(weights.clone()), factors, *rest)
            }
            other => {
                limits::coefficients(other.weight())?;
                let entry = |(row, col)| Ok(other.entry((row, col))?.scaled(weights.get((row, 0))));
                Self::from_fn(other.shape(), other.degree(), entry)
            }
        }
    }

    /// The product `constant · (Σ left · right + rest)`.
    fn distribute(constant: &Self, factors: Vec<[Self; 2]>, rest: Self) -> Checked<Self> {
        let apply = |[left, right]: [Self; 2]| Ok([constant.clone().times(left)?, right]);
        Self::products(factors.into_iter().map(apply), constant.clone().times(rest)?)
    }
}
