//! The convex programs that stand in for a problem.

mod compress;
mod convex;
mod dense;
mod enclose;
mod export;
mod general;
mod lift;
mod matrix;
mod moments;
mod reduce;
mod slacks;

pub use compress::LEAST_COMPRESSED;
pub use convex::{convex_program, prepare_convex, solve_convex, solve_convex_by};
pub use enclose::enclose;
pub use general::Slab;
pub use lift::{Lift, LiftRow, Relaxed};
pub use matrix::MatrixLift;
pub use reduce::{Pattern, diagonalise_pencil, reduce};
pub use slacks::Slacks;
