//! Why a run, or one stage of it, stopped short.

use crate::certificate::Rejection;
use crate::text::Number;

/// Why a run stopped short.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit was reached.
    #[error("the time limit was reached")]
    TimeLimit,
    /// The node limit was reached.
    #[error("the node limit was reached")]
    NodeLimit,
    /// The stop flag was set, or the progress callback asked to stop.
    #[error("it was asked to stop")]
    Stopped,
    /// The relaxation has no finite bound, and no curve to infinity was found either.
    #[error("the relaxation has no bound; give bounds to the variables that lack them")]
    NoBound,
    /// A relaxation was solved, and no point that was found meets its bound.
    #[error("no point meets the relaxation's bound")]
    RelaxationGap,
    /// A local optimum was found, and no relaxation could be solved to say how good it is.
    #[error("the multipliers of the local optimum do not show that it is the global one")]
    LocalOptimum,
    /// A `forall` ranges over no exact domain, so a stricter problem was solved. Its point, if it
    /// has one, is feasible. Nothing is known of the true optimum.
    #[error(
        "`{constraint}` ranges over no exact domain, so a safe restriction of it was solved, \
         and better points may exist"
    )]
    Restricted {
        /// The first such constraint.
        constraint: String,
    },
    /// The work would not fit in the memory limit, so it was not attempted.
    #[error("it would need about {} of memory, and the limit is {}", bytes(*needed), bytes(*limit))]
    TooLarge {
        /// The estimate, in bytes.
        needed: u64,
        /// The limit, in bytes.
        limit: u64,
    },
    /// Rounding kept the point and the bound a little apart.
    #[error("rounding kept the result short of the tolerance; a wider gap would accept it")]
    Numerical,
    /// No feasible point was found, and no proof that there is none.
    #[error("no feasible point was found, and no proof that there is none")]
    NoPoint,
    /// A relaxation was solved, but its multipliers gave no proof of what it showed.
    #[error("a relaxation was solved, but its multipliers gave no proof of what it showed")]
    NoProof,
    /// The conic solver made no more progress, or broke down.
    #[error("the conic solver stalled short of the relaxation's optimum")]
    SolverStalled,
    /// The search was left with parts that splitting did not close.
    #[error("the search was left with parts that splitting did not close")]
    SearchStalled,
    /// The solver took its result for proved, and the checker did not.
    #[error("the checker rejected the solver's certificate: {0}")]
    Rejected(Box<Rejection>),
}

impl Reason {
    /// Whether it is one of the user's limits, which another try would meet too.
    pub(crate) fn is_limit(&self) -> bool {
        matches!(self, Self::TimeLimit | Self::NodeLimit | Self::Stopped | Self::TooLarge { .. })
    }
}

fn bytes(count: u64) -> String {
    let (unit, name) = if count >= 1 << 30 { (1u64 << 30, "GiB") } else { (1 << 20, "MiB") };
    format!("{:.3} {name}", Number(count as f64 / unit as f64))
}
