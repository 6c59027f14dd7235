//! How the tool ends.

use qcqp::{Outcome, Reason};

/// The exit codes. Scripts rely on these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    Error = 1,
    Usage = 2,
    Infeasible = 3,
    Unbounded = 4,
    Unfinished = 5,
    Rejected = 6,
    Interrupted = 130,
}

impl Exit {
    pub fn of(outcome: &Outcome) -> Self {
        match outcome {
            Outcome::Optimal(_) => Self::Success,
            Outcome::Infeasible(_) => Self::Infeasible,
            Outcome::Unbounded(_) => Self::Unbounded,
            Outcome::Unfinished(run) if *run.reason() == Reason::Stopped => Self::Interrupted,
            Outcome::Unfinished(_) => Self::Unfinished,
        }
    }
}

pub const HELP: &str = "\
Exit codes:
  0    optimal, verified, or done
  1    a file could not be read or written
  2    the arguments are wrong
  3    infeasible
  4    unbounded
  5    unfinished: no optimum was proved, or `bound` stopped short
  6    the certificate is rejected
  130  stopped by Ctrl-C";

/// An ending with a message for standard error.
#[derive(Debug)]
pub struct Failure {
    pub exit: Exit,
    pub message: String,
}

impl Failure {
    pub fn error(message: impl Into<String>) -> Self {
        Self { exit: Exit::Error, message: message.into() }
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self { exit: Exit::Usage, message: message.into() }
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::error(error.to_string())
    }
}
