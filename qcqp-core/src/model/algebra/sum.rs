//! Addition.

use super::Value;
use crate::model::{Checked, SCALAR};

/// Longer sums of matrix products are multiplied out, so that each addition stays cheap.
const MOST_PENDING_PRODUCTS: usize = 16;

impl Value {
    /// The sum, in which a scalar broadcasts. `operation` is what an error calls it.
    pub fn plus(self, other: Self, operation: &'static str) -> Checked<Self> {
        let (left, right) = self.broadcast(other, operation)?;
        if [&left, &right].iter().any(|it| matches!(it, Self::Sparse(_)))
            && let Some((left, right)) = left.as_sparse().zip(right.as_sparse())
        {
            return Ok(Self::Sparse(left.plus(&right)));
        }
        match (left, right) {
            (Self::Constant(zero), other) | (other, Self::Constant(zero)) if zero.is_zero() => {
                Ok(other)
            }
            (Self::Constant(left), Self::Constant(right)) => left.plus(&right).map(Self::Constant),
            (Self::Diagonal(left), Self::Diagonal(right)) => left.plus(&right).map(Self::Diagonal),
            (
                thin @ (Self::Diagonal(_) | Self::Sparse(_)),
                other @ (Self::Constant(_) | Self::Mapped(_)),
            )
            | (
                other @ (Self::Constant(_) | Self::Mapped(_)),
                thin @ (Self::Diagonal(_) | Self::Sparse(_)),
            ) => Self::from_fn(thin.shape(), 0, |at| thin.entry(at))?.plus(other, operation),
            (Self::Mapped(mapped), Self::Constant(offset))
            | (Self::Constant(offset), Self::Mapped(mapped)) => {
                mapped.plus(&offset).map(Self::Mapped)
            }
            (Self::Products { mut factors, rest }, other)
            | (other, Self::Products { mut factors, rest })
                if factors.len() < MOST_PENDING_PRODUCTS && rest.shape() != SCALAR =>
            {
                let other = match other {
                    Self::Products { factors: more, rest } => {
                        factors.extend(more);
                        *rest
                    }
                    other => other,
                };
                Ok(Self::Products { factors, rest: Box::new(rest.plus(other, operation)?) })
            }
            (left, right) => left.into_table()?.plus(right.into_table()?).map(Self::Table),
        }
    }
}
