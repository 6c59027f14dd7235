//! Tolerances and limits for a solve.

use std::fmt::{self, Debug, Formatter};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// A point that violates a constraint by more than this share of its terms is not next to a feasible one.
const NEAR: f64 = 1e-8;

/// Tolerances and limits for `run`.
///
/// ```
/// # use qcqp_core as qcqp;
/// let options = qcqp::Options::default().gap(1e-4).time_limit(std::time::Duration::from_secs(5));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) gap: f64,
    pub(crate) absolute_gap: Option<f64>,
    pub(crate) feasibility: Option<f64>,
    pub(crate) question: Question,
    pub(super) time_limit: Option<Duration>,
    pub(super) node_limit: u64,
    pub(super) memory_limit: u64,
    pub(super) backend: Backend,
    pub(super) callback: Option<Callback>,
    pub(super) stop: Option<Arc<AtomicBool>>,
}

/// What a search has to find out before it may stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    Optimum,
    /// Whether the least value is above or below zero.
    Sign,
}

/// How a lift with one dense semidefinite block is solved.
///
/// Programs with no semidefinite block go to Clarabel. Unless it is named here, those with a dense
/// factorisation do not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// With a variable for each entry if it is small or unbounded, and otherwise for each row. One
    /// ellipsoid needs neither, and a large matrix program is first tried on a subspace.
    #[default]
    Automatic,
    /// With a variable for each entry, so that the time grows with the sixth power of the block's side.
    /// With the feature `system-lapack`, Clarabel then solves every semidefinite program. Without it,
    /// qcqp's own method does.
    Clarabel,
    /// With a variable for each row, so that the time grows with the cube.
    Schur,
}

/// How far a search has come. Values are in the problem's own sense.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time since the run began.
    pub elapsed: Duration,
    /// The number of nodes that are done.
    pub nodes: u64,
    /// The value of the best feasible point so far.
    pub objective: Option<f64>,
    /// The best bound so far. There is none until the first node is done.
    pub bound: Option<f64>,
}

type Observer = dyn Fn(&Progress) -> ControlFlow<()> + Send + Sync;

#[derive(Clone)]
pub(super) struct Callback(pub Arc<Observer>);

impl Debug for Callback {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("Callback")
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            gap: 1e-6,
            absolute_gap: None,
            feasibility: None,
            question: Question::Optimum,
            time_limit: None,
            node_limit: 100_000,
            memory_limit: 2 << 30,
            backend: Backend::Automatic,
            callback: None,
            stop: None,
        }
    }
}

impl Options {
    /// How far an optimal point's value may be from the bound, as a share of the value. The default is
    /// `1e-6`.
    ///
    /// A point is optimal if the two differ by at most `max(gap · |value|, absolute_gap)`.
    pub fn gap(mut self, gap: f64) -> Self {
        self.gap = gap;
        self
    }

    /// How far an optimal point's value may be from the bound, in the objective's own units.
    ///
    /// Without it, the solver allows only for what rounding costs its proof, and for the conic solver's
    /// accuracy where the optimum is zero. With it, even zero, the solver allows nothing more.
    /// [`Verified::absolute_gap`](crate::Verified::absolute_gap) says whether one decided the result.
    pub fn absolute_gap(mut self, gap: f64) -> Self {
        self.absolute_gap = Some(gap);
        self
    }

    /// How far a point may violate a constraint beyond what rounding explains, as a share of how much
    /// that constraint varies over the domain. By default it may not.
    ///
    /// Points are repaired as far as they can be in any case. Discrete variables are always exact.
    pub fn feasibility(mut self, feasibility: f64) -> Self {
        self.feasibility = Some(feasibility);
        self
    }

    /// The relative distance from a constraint's boundary within which a point counts as next to it.
    pub(crate) fn nearness(&self) -> f64 {
        self.feasibility.unwrap_or(NEAR)
    }

    /// Stops after about this long, with the best point and bound so far. The default is no limit.
    ///
    /// Every stage reads the clock. A run can overshoot by one factorisation, and by up to half a
    /// second in which it proves what it has found.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Stops a search after this many nodes, though the root of each kind of relaxation is always
    /// done. The default is 100,000.
    pub fn node_limit(mut self, nodes: u64) -> Self {
        self.node_limit = nodes;
        self
    }

    /// Refuses a file, a presolve or a lift, and stops a search, that is estimated to need more
    /// bytes than this. The default is 2 GiB.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.memory_limit = bytes;
        self
    }

    /// The [memory limit](Self::memory_limit), in bytes.
    pub fn memory_allowed(&self) -> u64 {
        self.memory_limit
    }

    /// Overrides the choice of conic solver.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.backend = backend;
        self
    }

    /// Calls `callback` as a search goes on: after each round at the root, and each batch of nodes.
    ///
    /// If it returns `Break`, the run ends with the best point and bound so far. A problem in an
    /// exact domain needs no search, and makes no call.
    pub fn on_progress(
        mut self,
        callback: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.callback = Some(Callback(Arc::new(callback)));
        self
    }

    /// Ends the run with the best point and bound so far, once another thread or a signal handler
    /// sets `flag`.
    ///
    /// It works on every kind of problem, and is read as often as the clock of the
    /// [time limit](Self::time_limit). The run never writes to it.
    pub fn stop_flag(mut self, flag: Arc<AtomicBool>) -> Self {
        self.stop = Some(flag);
        self
    }
}
