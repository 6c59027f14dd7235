//! Operations that turn a matrix into a scalar.

use super::{Constant, Polynomial, Value, flipped, positions};
use crate::model::{Checked, ModelError, limits};

impl Value {
    /// The inner product of two expressions of one shape, or of a row and a column of one length.
    pub fn dot(&self, other: &Self) -> Checked<Self> {
        let (left, right) = (self.shape(), other.shape());
        let degree = self.product_degree(other)?;
        let total = if left == right {
            self.inner(other)?
        } else if left == flipped(right) && (left.0 == 1 || left.1 == 1) {
            self.transposed()?.inner(other)?
        } else {
            let operation = "take the dot product of";
            return Err(ModelError::ShapeMismatch { operation, left, right });
        };
        Ok(Self::scalar(degree, total))
    }

    /// The sum of the entries.
    pub fn total(&self) -> Checked<Self> {
        Self::Constant(Constant::uniform(self.shape(), 1.0)).dot(self)
    }

    pub fn trace(&self) -> Checked<Self> {
        let found = self.shape();
        if found.0 != found.1 {
            let requirement = "`trace` needs a square matrix";
            return Err(ModelError::WrongShape { requirement, found });
        }
        let Self::Products { factors, rest } = self else { return self.diag()?.total() };
        let mut total = rest.trace()?.entry((0, 0))?;
        for [left, right] in factors {
            total.add(left.transposed()?.inner(right)?);
        }
        Ok(Self::scalar(2, total))
    }

    /// The Euclidean norm of data.
    pub fn constant_norm(&self) -> f64 {
        self.numbers().fold(0.0, f64::hypot)
    }

    /// The inner product with an expression of the same shape. The degrees add up to at most two.
    pub(super) fn inner(&self, other: &Self) -> Checked<Polynomial> {
        match (self, other) {
            (Self::Constant(left), Self::Constant(right)) => Ok(left.inner(right).into()),
            (Self::Diagonal(weights), other) | (other, Self::Diagonal(weights)) => {
                Self::Constant(weights.clone()).inner(&other.diag()?)
            }
            (Self::Sparse(weights), other) | (other, Self::Sparse(weights)) => {
                weights.entries().try_fold(Polynomial::default(), |mut total, (at, weight)| {
                    total.add(other.entry(at)?.scaled(weight));
                    Ok(total)
                })
            }
            (Self::Constant(weights), Self::Mapped(mapped))
            | (Self::Mapped(mapped), Self::Constant(weights)) => mapped.weighted_sum(weights),
            (Self::Mapped(left), Self::Mapped(right)) if left.shares_variables_with(right) => {
                left.inner(right)
            }
            (weights, Self::Products { factors, rest })
            | (Self::Products { factors, rest }, weights) => {
                // ⟨W, LR⟩ = ⟨WRᵀ, L⟩.
                let mut total = weights.inner(rest)?;
                for [left, right] in factors {
                    total.add(weights.clone().times(right.transposed()?)?.inner(left)?);
                }
                Ok(total)
            }
            _ => {
                limits::coefficients(self.weight().saturating_add(other.weight()))?;
                let mut total = Polynomial::default();
                for at in positions(self.shape()) {
                    total.add(Polynomial::product(self.entry(at)?, other.entry(at)?));
                }
                Ok(total)
            }
        }
    }
}
