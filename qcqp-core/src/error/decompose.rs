//! What can be wrong with the argument of a decomposition.

/// An argument that does not meet a decomposition's conditions.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum DecomposeError {
    /// An argument has the wrong size.
    #[error("`{name}` is {}×{}, but has to be {}×{}", found.0, found.1, needed.0, needed.1)]
    Shape { name: &'static str, found: (usize, usize), needed: (usize, usize) },
    /// An argument holds NaN or an infinity.
    #[error("`{name}` has the entry {value}; every entry has to be finite")]
    NotFinite { name: &'static str, value: f64 },
    /// A matrix differs from its transpose by more than rounding.
    #[error("`{name}` is not symmetric: its entries [{row}, {col}] and [{col}, {row}] differ")]
    NotSymmetric { name: &'static str, row: usize, col: usize },
    /// A condition of the theorem fails.
    #[error("the decomposition needs {condition}, but that is missed by a relative {by:e}")]
    Condition { condition: &'static str, by: f64 },
}
