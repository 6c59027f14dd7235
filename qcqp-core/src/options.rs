//! Tolerances and limits for a solve.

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
    time_limit: Option<Duration>,
    memory_limit: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { tolerances: Tolerances::default(), time_limit: None, memory_limit: 2 << 30 }
    }
}

impl Options {
    /// How far an optimal point's value may be from the bound. The default is `1e-6`.
    ///
    /// It is relative to `max(|value|, min(1, c))`, where `c` is the objective's largest
    /// coefficient. So it is absolute near zero, except for an objective that is tiny throughout.
    pub fn gap(mut self, gap: f64) -> Self {
        self.tolerances.gap = gap;
        self
    }

    /// How far a point may miss a constraint `g`. The default is `1e-8`.
    ///
    /// It is relative to `max(Σ |xᵢ · ∂g/∂xᵢ|, min(1, ‖∇g‖∞))`. Points are polished, and usually
    /// miss by rounding only.
    pub fn feasibility(mut self, feasibility: f64) -> Self {
        self.tolerances.feasibility = feasibility;
        self
    }

    /// Stops after about this long, with the best point and bound so far. The default is no limit.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Refuses work that is estimated to need more bytes than this. The default is 2 GiB.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.memory_limit = bytes;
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
        let deadline = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Budget { deadline, memory_limit: self.memory_limit }
    }
}

/// What is left of a run's limits.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    deadline: Option<Instant>,
    memory_limit: u64,
}

impl Budget {
    pub fn is_spent(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Leave to start work that needs about this many bytes.
    pub fn reserve(&self, bytes: f64) -> Result<(), Reason> {
        if bytes > self.memory_limit as f64 {
            return Err(Reason::TooLarge { needed: bytes as u64, limit: self.memory_limit });
        }
        if self.is_spent() { Err(Reason::TimeLimit) } else { Ok(()) }
    }
}
