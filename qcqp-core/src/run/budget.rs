//! What is left of a run's limits.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use tracing::info;

use super::{Backend, Options, Progress, Reason, Record};

/// How long a run may go on past its limit to prove what it has found.
const GRACE: Duration = Duration::from_millis(400);

/// About what one core does in dense products.
pub const OPERATIONS_A_SECOND: f64 = 3e10;

/// How much a part of the run says in the log, from most to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Voice {
    /// A line for each conic solve.
    Full,
    /// A search's table, and the iterations of any solve that takes long.
    Table,
    Silent,
}

/// A run's clock, limits and record. Its copies share them.
#[derive(Clone, Debug)]
pub struct Budget {
    shared: Arc<Shared>,
    /// The node limit of a small search inside the run.
    inner_nodes: Option<u64>,
    voice: Voice,
}

#[derive(Debug)]
struct Shared {
    options: Options,
    record: Record,
    /// The callback asked to stop.
    stopped: AtomicBool,
    /// A step was refused that would have ended past the time limit.
    late: AtomicBool,
    /// When it was first seen to be spent.
    ran_out: OnceLock<Instant>,
}

impl Budget {
    /// Starts the clock.
    pub fn new(options: &Options) -> Self {
        let (stopped, late, ran_out) = Default::default();
        let (options, record) = (options.clone(), Record::new());
        let shared = Arc::new(Shared { options, record, stopped, late, ran_out });
        Self { shared, inner_nodes: None, voice: Voice::Full }
    }

    /// The same clock for a small search inside this run, which the callback does not hear of.
    pub fn nested(&self, node_limit: u64) -> Self {
        let most = self.inner_nodes.map_or(node_limit, |outer| outer.min(node_limit));
        Self { inner_nodes: Some(most), ..self.clone() }
    }

    /// The same budget for work that says no more in the log than this.
    pub fn lowered_to(&self, voice: Voice) -> Self {
        Self { voice: self.voice.max(voice), ..self.clone() }
    }

    pub fn voice(&self) -> Voice {
        self.voice
    }

    pub fn record(&self) -> &Record {
        &self.shared.record
    }

    pub fn backend(&self) -> Backend {
        self.shared.options.backend
    }

    /// Leave to go on, if `owed` more time is needed to finish in any case.
    fn allow(&self, owed: Duration) -> Result<(), Reason> {
        let Shared { options, record, stopped, late, .. } = &*self.shared;
        let mut flags = options.stop.as_deref().into_iter().chain([stopped]);
        if flags.any(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Reason::Stopped);
        }
        let is_past = |limit| record.elapsed() + owed >= limit || late.load(Ordering::Relaxed);
        if options.time_limit.is_some_and(is_past) { Err(Reason::TimeLimit) } else { Ok(()) }
    }

    /// Leave to go on: there is time left, and nobody has asked to stop.
    pub fn allow_more(&self) -> Result<(), Reason> {
        self.allow(Duration::ZERO)
    }

    pub fn is_spent(&self) -> bool {
        let is_spent = self.allow_more().is_err();
        if is_spent {
            self.shared.ran_out.get_or_init(Instant::now);
        }
        is_spent
    }

    /// Whether even the work that winds a run up, such as proving its first bound, has to stop.
    pub fn is_overdue(&self) -> bool {
        let is_past = |limit: Duration| self.record().elapsed() > limit.saturating_add(GRACE);
        self.is_spent()
            && (self.shared.ran_out.get().is_some_and(|at| at.elapsed() > GRACE)
                || self.shared.options.time_limit.is_some_and(is_past))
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
            info!(
                "  the next step would take about {:.1} s, and end past the time limit",
                step.as_secs_f64()
            );
            self.shared.late.store(true, Ordering::Relaxed);
        }
        enough
    }

    pub fn fits(&self, bytes: f64) -> Result<(), Reason> {
        let limit = self.shared.options.memory_limit;
        match bytes > limit as f64 {
            true => Err(Reason::TooLarge { needed: bytes as u64, limit }),
            false => Ok(()),
        }
    }

    /// Leave to start work that needs about this many bytes.
    pub fn reserve(&self, bytes: f64) -> Result<(), Reason> {
        self.fits(bytes).and(self.allow_more())
    }

    /// Leave for a search to go on, given its size and how long its proof will take to check.
    pub fn allow_nodes(&self, done: u64, bytes: f64, checking: Duration) -> Result<(), Reason> {
        self.allow(checking)?;
        if done >= self.shared.options.node_limit {
            Err(Reason::NodeLimit)
        } else if done >= self.node_limit() {
            // Raising the user's limit would not help.
            Err(Reason::SearchStalled)
        } else {
            self.fits(bytes)
        }
    }

    pub fn node_limit(&self) -> u64 {
        self.shared.options.node_limit.min(self.inner_nodes.unwrap_or(u64::MAX))
    }

    /// Tells the user's callback how far the search is.
    pub fn report(&self, progress: &Progress) {
        let callback = self.shared.options.callback.as_ref().filter(|_| self.inner_nodes.is_none());
        if callback.is_some_and(|callback| callback.0(progress).is_break()) {
            self.shared.stopped.store(true, Ordering::Relaxed);
        }
    }
}
