//! The solver and certificate checker behind the `qcqp` crate. Depend on that one.

mod error;
mod linalg;
pub mod model;
pub mod problem;

pub use error::Error;
pub use nalgebra;
pub use problem::{Problem, Sense};
