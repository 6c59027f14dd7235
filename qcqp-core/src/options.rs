//! Tolerances and limits for a solve.

use std::fmt::{self, Debug, Formatter};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::Error;
use crate::certificate::Tolerances;
use crate::outcome::Reason;

/// Tolerances and limits for `run`.
///
/// ```
/// # use qcqp_core as qcqp;
/// let options = qcqp::Options::default().gap(1e-4).time_limit(std::time::Duration::from_secs(5));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) tolerances: Tolerances,
    pub(crate) question: Question,
    time_limit: Option<Duration>,
    node_limit: u64,
    memory_limit: u64,
    backend: Backend,
    callback: Option<Callback>,
    stop: Option<Arc<AtomicBool>>,
}

/// What a search has to find out before it may stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    Optimum,
    /// Whether the least value is above or below zero.
    Sign,
}

/// The method that solves a lift with one dense semidefinite block.
///
/// Convex problems, reduced lifts and matrix constraints always go to Clarabel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Clarabel for small exact domains and for unbounded ones, and the Schur complement otherwise.
    /// One ellipsoid needs neither, and a large matrix program is first tried on a subspace.
    #[default]
    Automatic,
    /// Clarabel, whose time grows with the sixth power of the block's side.
    Clarabel,
    /// An interior-point method on the Schur complement, whose time grows with the cube.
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
struct Callback(Arc<Observer>);

impl Debug for Callback {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("Callback")
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerances: Tolerances::default(),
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
    /// How far an optimal point's value may be from the bound. The default is `1e-6`.
    ///
    /// It is relative to the value, or where that is near zero to how much the objective varies near
    /// the point. Neither depends on the units or the origin of the variables.
    pub fn gap(mut self, gap: f64) -> Self {
        self.tolerances.gap = gap;
        self
    }

    /// How far a point may miss a constraint beyond what its own rounding explains, as a share of
    /// how much that constraint varies over the domain. The default is `1e-8`.
    ///
    /// Points are repaired, and usually miss by rounding only. Discrete variables never miss.
    pub fn feasibility(mut self, feasibility: f64) -> Self {
        self.tolerances.feasibility = feasibility;
        self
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

    /// Starts the clock, if the options are valid.
    pub(crate) fn start(&self) -> Result<Budget, Error> {
        for (name, value) in
            [("gap", self.tolerances.gap), ("feasibility", self.tolerances.feasibility)]
        {
            if !Tolerances::is_valid(value) {
                return Err(Error::InvalidTolerance { name, value });
            }
        }
        Ok(self.budget())
    }

    pub(crate) fn budget(&self) -> Budget {
        Budget {
            options: self.clone(),
            started: Instant::now(),
            stopped: Arc::default(),
            late: Arc::default(),
            ran_out: Arc::default(),
        }
    }
}

/// How long a run may go on past its limit to prove what it has found.
const GRACE: Duration = Duration::from_millis(400);

/// About what one core does in dense products.
pub(crate) const OPERATIONS_A_SECOND: f64 = 3e10;

/// What is left of a run's limits.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    options: Options,
    started: Instant,
    stopped: Arc<AtomicBool>,
    late: Arc<AtomicBool>,
    /// When it was first seen to be spent.
    ran_out: Arc<OnceLock<Instant>>,
}

impl Budget {
    /// Leave to go on, if `owed` more time is needed to finish in any case.
    fn allow(&self, owed: Duration) -> Result<(), Reason> {
        let mut flags = self.options.stop.iter().chain([&self.stopped]);
        if flags.any(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Reason::Stopped);
        }
        match self.options.time_limit {
            Some(limit)
                if self.started.elapsed() + owed >= limit || self.late.load(Ordering::Relaxed) =>
            {
                Err(Reason::TimeLimit)
            }
            _ => Ok(()),
        }
    }

    pub fn is_spent(&self) -> bool {
        let is_spent = self.allow(Duration::ZERO).is_err();
        if is_spent {
            self.ran_out.get_or_init(Instant::now);
        }
        is_spent
    }

    /// Whether even the work that winds a run up, such as proving its first bound, has to stop.
    pub fn is_overdue(&self) -> bool {
        let is_past = |limit: Duration| self.started.elapsed() > limit.saturating_add(GRACE);
        self.is_spent()
            && (self.ran_out.get().is_some_and(|at| at.elapsed() > GRACE)
                || self.options.time_limit.is_some_and(is_past))
    }

    /// Leave for a step of this many floating-point operations that cannot be interrupted. One that
    /// winds the run up may use the grace.
    pub fn allow_operations(&self, count: f64) -> Result<(), Reason> {
        let step = Duration::from_secs_f64((count / OPERATIONS_A_SECOND).min(1e9));
        let is_brief = step < GRACE / 4 && !self.is_overdue();
        if is_brief || self.has_time_for(step) { Ok(()) } else { self.allow(step) }
    }

    /// Whether there is time for a step of about this length. If not, the run is out of time.
    pub fn has_time_for(&self, step: Duration) -> bool {
        let enough = self.allow(step).is_ok();
        if !enough && !self.is_spent() {
            self.late.store(true, Ordering::Relaxed);
        }
        enough
    }

    pub fn fits(&self, bytes: f64) -> Result<(), Reason> {
        let limit = self.options.memory_limit;
        if bytes > limit as f64 {
            Err(Reason::TooLarge { needed: bytes as u64, limit })
        } else {
            Ok(())
        }
    }

    /// Leave to start work that needs about this many bytes.
    pub fn reserve(&self, bytes: f64) -> Result<(), Reason> {
        self.fits(bytes).and(self.allow(Duration::ZERO))
    }

    /// Leave for a search to go on, given its size and how long its proof will take to check.
    pub fn allow_nodes(&self, done: u64, bytes: f64, checking: Duration) -> Result<(), Reason> {
        self.allow(checking)?;
        if done >= self.node_limit() { Err(Reason::NodeLimit) } else { self.fits(bytes) }
    }

    pub fn node_limit(&self) -> u64 {
        self.options.node_limit
    }

    pub fn backend(&self) -> Backend {
        self.options.backend
    }

    /// The same clock for a small search inside this run, which the caller does not hear of.
    pub fn nested(&self, node_limit: u64) -> Self {
        Self {
            options: Options {
                node_limit: node_limit.min(self.options.node_limit),
                callback: None,
                ..self.options.clone()
            },
            ..self.clone()
        }
    }

    pub fn report(&self, progress: impl FnOnce(Duration) -> Progress) {
        if self
            .options
            .callback
            .as_ref()
            .is_some_and(|callback| callback.0(&progress(self.started.elapsed())).is_break())
        {
            self.stopped.store(true, Ordering::Relaxed);
        }
    }
}
