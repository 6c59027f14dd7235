//! The one error type, and a file for each stage that has errors of its own.

mod decompose;
mod format;
mod hierarchy;
mod model;

use std::fmt::{self, Debug, Display, Formatter};
use std::sync::Arc;

pub use decompose::DecomposeError;
pub use format::FormatError;
pub use hierarchy::HierarchyError;
pub use model::{Axis, ModelError};
pub(crate) use model::{at_most, entry_name};

use crate::certificate::{Certificate, Rejection};
use crate::domain::Obstacle;
use crate::problem::ProblemError;
use crate::run::Reason;
use crate::text::Number;

/// Why a call gave no answer.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter's data, or an expression given to the builder, is wrong.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A function does not fit the problem that it was added to.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// A tolerance in the [`Options`](crate::Options) is out of range.
    #[error("the {name} tolerance is {value}; it has to be {}", valid_range(name))]
    InvalidTolerance {
        /// Which tolerance.
        name: &'static str,
        /// Its value.
        value: f64,
    },
    /// The model is marked `#[exact]`, but with these data it has no exact relaxation.
    #[error(
        "the model is marked #[exact], but its relaxation is not guaranteed to be exact, because {0}"
    )]
    NotExact(Obstacle),
    /// A method was given a kind of constraint that it does not handle.
    #[error("this method needs {needs}, and `{constraint}` is not one")]
    Unsupported {
        /// The first such constraint.
        constraint: String,
        /// What the method handles.
        needs: &'static str,
    },
    /// `solve` proved that there is no feasible point.
    #[error("the problem is infeasible{}", .0.caveat())]
    Infeasible(Box<Certificate>),
    /// `solve` found a feasible curve along which the objective improves without limit.
    #[error("the problem is unbounded{}", .0.caveat())]
    Unbounded(Box<Certificate>),
    /// `solve` stopped before it had proved an optimum. `run` also returns the best point.
    #[error("no optimum was proved: {reason}{}{}", noted("best value", *objective), noted("bound", *bound))]
    Unfinished {
        /// Why it stopped.
        reason: Reason,
        /// The value of the best feasible point that was found.
        objective: Option<f64>,
        /// The best bound that was proved.
        bound: Option<f64>,
    },
    /// `verify` was given a certificate that does not prove its claim.
    #[error("the certificate is rejected: {0}")]
    Rejected(#[from] Rejection),
    /// A saved problem or certificate cannot be read.
    #[error(transparent)]
    Format(#[from] FormatError),
    /// A `qcqp::file::Error`, so that `?` works on one. Downcast it for its kind and its line.
    #[error(transparent)]
    File(Arc<dyn std::error::Error + Send + Sync>),
    /// The argument of a [decomposition](crate::decompose) does not meet its conditions.
    #[error(transparent)]
    Decompose(#[from] DecomposeError),
    /// A level of [Lasserre's hierarchies](crate::copositive::Hierarchy) cannot be built or used.
    #[error(transparent)]
    Hierarchy(#[from] HierarchyError),
}

/// The message, since this is what `main` and `unwrap` print. The fields can hold a whole certificate.
impl Debug for Error {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// What [`Error::InvalidTolerance`] calls the one tolerance that is not a share.
pub(crate) const ABSOLUTE_GAP: &str = "absolute gap";

fn valid_range(tolerance: &str) -> &'static str {
    if tolerance == ABSOLUTE_GAP { "finite, and not negative" } else { "above 0 and below 1" }
}

fn noted(name: &str, value: Option<f64>) -> String {
    value.map_or_else(String::new, |value| format!("; {name} {:.9}", Number(value)))
}
