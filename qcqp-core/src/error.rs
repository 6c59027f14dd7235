//! The one error type.

use crate::model::ModelError;
use crate::problem::ProblemError;

/// Why a call gave no answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter's data, or an expression given to the builder, is wrong.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A function does not fit the problem that it was added to.
    #[error(transparent)]
    Problem(#[from] ProblemError),
}
