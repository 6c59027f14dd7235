//! Least squares with an uncertain matrix.
//!
//! For other constraints under uncertainty, write `forall` in a model, or use
//! [`Builder::for_all`](crate::model::Builder::for_all).

mod least_squares;

pub use least_squares::{NormBound, RobustFit, least_squares};
