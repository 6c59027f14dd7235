//! The statistics of a run, as they are gathered.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::statistics::Activity;
use super::{Ending, Stage, Statistics};

/// Work that goes on and on logs a line this often, or once in this share of the time so far.
const HEARTBEAT: Duration = Duration::from_secs(1);
const HEARTBEAT_SHARE: f64 = 0.1;

thread_local! {
    /// Whether this thread's time is being put down to some activity.
    static IS_TIMING: Cell<bool> = const { Cell::new(false) };
}

#[derive(Debug)]
pub struct Record {
    started: Instant,
    state: Mutex<State>,
}

#[derive(Debug, Default)]
struct State {
    /// Its time is that at which the last stage ended.
    statistics: Statistics,
    /// Those of the stage that is under way.
    nodes: u64,
    iterations: u64,
    last_heartbeat: Duration,
}

/// Lets the thread time another activity, however this one ends.
struct Timing;

impl Drop for Timing {
    fn drop(&mut self) {
        IS_TIMING.set(false);
    }
}

impl Record {
    pub fn new() -> Self {
        Self { started: Instant::now(), state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn count_node(&self) {
        self.state().nodes += 1;
    }

    pub fn count_iterations(&self, count: u64) {
        self.state().iterations += count;
    }

    /// Ends a stage. It began where the last one ended, so no time goes unaccounted for.
    pub fn end_stage(&self, name: &'static str, ending: Ending) {
        let mut state = self.state();
        let (nodes, iterations) =
            (std::mem::take(&mut state.nodes), std::mem::take(&mut state.iterations));
        let time = self.elapsed() - state.statistics.time();
        state.statistics.stages.push(Stage { name, ending, time, nodes, iterations });
    }

    /// The result of `work`, with its time put down to the activity unless it is part of another.
    pub fn timed<T>(&self, name: &'static str, work: impl FnOnce() -> T) -> T {
        if IS_TIMING.replace(true) {
            return work();
        }
        let (_timing, start) = (Timing, Instant::now());
        let result = work();
        let (time, activities) = (start.elapsed(), &mut self.state().statistics.activities);
        match activities.iter_mut().find(|activity| activity.name == name) {
            Some(known) => (known.time, known.calls) = (known.time + time, known.calls + 1),
            None => activities.push(Activity { name, time, calls: 1 }),
        }
        result
    }

    /// Whether work that goes on and on is due to log a line. The caller then has to.
    pub fn take_heartbeat(&self) -> bool {
        let (now, mut state) = (self.elapsed(), self.state());
        let is_due = now >= state.last_heartbeat + HEARTBEAT.max(now.mul_f64(HEARTBEAT_SHARE));
        if is_due {
            state.last_heartbeat = now;
        }
        is_due
    }

    pub fn statistics(&self) -> Statistics {
        self.state().statistics.clone()
    }
}
