//! A problem that is kept as sparse as it was given, its Lagrangians, and its lift.
//!
//! Nothing here holds a dense matrix of the problem's side, so time and memory follow the fill of one
//! sparse factorisation.

mod enclosure;
mod form;
mod lagrangian;
mod lift;
mod proof;
mod substitution;

pub use enclosure::Ball;
pub use form::{Row, SparseForm};
pub use lagrangian::{Lagrangian, Minimum};
pub use lift::{Lifted, Moments, Rows};
pub use proof::Trial;
