//! The convex programs that stand in for a problem.

mod compress;
mod convex;
mod dense;
mod export;
mod lift;
mod matrix;
mod moments;
mod reduce;
mod separate;

pub use convex::{convex_program, prepare_convex, solve_convex};
pub use lift::{Lift, LiftRow, Relaxed};
pub use matrix::{MatrixFunction, MatrixLift};
pub use reduce::{Pattern, diagonalise_pencil, reduce};
pub use separate::{Separator, Slab, Strength};
