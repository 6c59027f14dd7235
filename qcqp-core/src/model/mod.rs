//! Building a [`Problem`](crate::Problem) from matrix expressions.

/// A mistake in a model's data or structure.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {}
