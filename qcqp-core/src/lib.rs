//! The solver and certificate checker behind the `qcqp` crate. Depend on that one.

mod certificate;
mod conic;
mod coordinates;
pub mod copositive;
pub mod decompose;
mod domain;
mod error;
mod format;
mod krylov;
mod linalg;
pub mod model;
mod options;
mod outcome;
mod presolve;
pub mod problem;
mod prover;
mod recover;
mod relax;
pub mod robust;
mod search;
mod solve;
mod text;
mod tolerance;

pub use certificate::{Certificate, Curve, Rejection, Verified};
pub use conic::{ConeType, ConicBlock, ConicProgram};
pub use domain::{Domain, Obstacle, ObstacleKind};
pub use error::Error;
pub use format::FormatError;
pub use nalgebra;
pub use options::{Backend, Options, Progress};
pub use outcome::{Explanation, Model, Outcome, Reason, Solution, Unfinished};
pub use problem::{Problem, Sense};
pub use relax::Strength;
pub use search::{Lagrangian, Relaxation};
pub use solve::Nonnegativity;
