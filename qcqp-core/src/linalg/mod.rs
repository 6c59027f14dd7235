//! Linear algebra on top of faer. A failed factorisation is `None`, never a panic.

mod dense;
mod exact;
mod least_norm;
mod least_squares;
mod rounding;
mod sparse;
mod symmetric;
mod vector;

pub use dense::*;
pub use exact::{Dyadic, Echelon, is_exactly_semidefinite};
pub use least_norm::{SparseRow, gram_columns, least_norm, sparse_least_squares};
pub use least_squares::{Sign, least_squares, signed_least_squares};
pub use rounding::{Ball, ROUNDOFF, UNDERFLOW, WideSum, WideSums};
pub use symmetric::{Entry, Factored, SymmetricEntries, components, solve_symmetric};
pub use vector::*;
