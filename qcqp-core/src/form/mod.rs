//! What every later stage works on: the facts at one place in a proof, and their standard form.

mod cone;
mod frame;
mod homogeneous;
mod matrix;
mod matrix_function;
mod parallel;
mod proof;
mod scope;
mod squares;
mod standard;
mod subspace;

pub use cone::{Cone, ConeKind, NappeSign};
pub use frame::{Change, Frame, gradients};
pub use homogeneous::homogenised;
pub use matrix::{Semidefinite, semidefinite_factor};
pub use matrix_function::MatrixFunction;
pub use parallel::{opposite_pairs, parallel_groups, proportion};
pub use proof::Proof;
pub use scope::Scope;
pub use squares::{Squares, is_convex};
pub use standard::{Quadric, Relation, Row, Source, Standard};
pub use subspace::Subspace;
