//! Building a [`Problem`](crate::Problem) from matrix expressions.
//!
//! This is what `qcqp!` expands into. Use it directly when a model's structure is known only at
//! run time: declare variables on a [`Builder`], combine them with data into [`Expr`]essions, and
//! hand those back as the objective and the constraints.
//!
//! ```
//! # use qcqp_core as qcqp;
//! use qcqp::model::Builder;
//! use qcqp::nalgebra::{dmatrix, dvector};
//!
//! let (h, g) = (dmatrix![-2.0, 0.0; 0.0, 1.0], dvector![0.1, 0.5]);
//! let mut builder = Builder::new();
//! let x = builder.vector("x", 2)?;
//! builder.minimize(x.t() * &h * &x + 2.0 * x.dot(&g))?;
//! builder.constrain("ball", x.norm().at_most(1.0))?;
//! assert_eq!(builder.finish().objective_at(&[0.0, 1.0])?, 2.0);
//! # Ok::<(), qcqp::Error>(())
//! ```

mod algebra;
mod builder;
mod comparison;
mod data;
mod discrete;
mod expr;
mod for_all;
mod functions;
mod limits;
mod norm;
mod operators;
mod parts;
mod read;
mod semidefinite;
#[doc(hidden)]
pub mod support;
mod symmetry;
mod variables;

pub use crate::error::{Axis, ModelError};
pub use builder::Builder;
pub use comparison::Comparison;
pub use discrete::Binary;
pub use expr::Expr;
pub use for_all::ForAll;
pub use limits::{MAX_COEFFICIENTS, MAX_ENTRIES};
pub use read::{Dual, Shaped};

/// Numbers of rows and columns.
type Shape = (usize, usize);

const SCALAR: Shape = (1, 1);

/// What a step of building gives.
type Checked<T> = Result<T, ModelError>;
