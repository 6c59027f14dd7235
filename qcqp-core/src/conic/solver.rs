//! What every conic solver offers, and the one way to call one.

use std::time::{Duration, Instant};

use tracing::{debug, info};

use super::Status;
use crate::run::{Budget, Reason, Voice};
use crate::text::counted;

/// A solve that has taken this long starts to log its iterations at the level that users see.
const LONG: Duration = Duration::from_millis(500);

pub(crate) trait ConicSolver {
    /// The form in which it takes a program.
    type Program;
    type Solution;

    /// What the log and the statistics call it.
    const NAME: &'static str;

    /// The kind of program and its size.
    fn describe(program: &Self::Program) -> String;

    /// Runs the method, which has to tell the monitor of each iteration and stop when it says so.
    /// The error is for where it has no iterate to return.
    fn iterate(
        &self,
        program: &Self::Program,
        monitor: &Monitor,
    ) -> Result<(Self::Solution, Finish), Reason>;

    /// Solves the program, and puts that in the run's log and statistics.
    fn solve(&self, program: &Self::Program, budget: &Budget) -> Result<Self::Solution, Reason> {
        let (name, is_told) = (Self::NAME, budget.voice() == Voice::Full);
        if is_told {
            info!("  {name}: {}", Self::describe(program));
        }
        let monitor = Monitor { name, budget: budget.clone(), started: Instant::now() };
        let found = budget.record().timed(name, || self.iterate(program, &monitor));
        let (solution, Finish { status, iterations }) = found?;
        budget.record().count_iterations(iterations);
        if is_told {
            info!("  {name}: {status} after {}", counted(iterations as usize, "iteration"));
        }
        Ok(solution)
    }
}

pub(crate) struct Finish {
    pub status: Status,
    pub iterations: u64,
}

/// How far an iterate is from optimal, in the program's own scale.
pub(crate) struct Iteration {
    pub number: u64,
    pub gap: f64,
    pub infeasibility: f64,
}

/// A solver's link to the run.
#[derive(Clone)]
pub(crate) struct Monitor {
    name: &'static str,
    budget: Budget,
    started: Instant,
}

impl Monitor {
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Logs the iteration. False if the solver has to stop.
    pub fn goes_on(&self, Iteration { number, gap, infeasibility }: Iteration) -> bool {
        let line = format_args!(
            "  {}: iteration {number}, gap {gap:.1e}, infeasibility {infeasibility:.1e}",
            self.name
        );
        let is_long = self.budget.voice() < Voice::Silent && self.started.elapsed() > LONG;
        match is_long && self.budget.record().take_heartbeat() {
            true => info!("{line}"),
            false => debug!("{line}"),
        }
        !self.budget.is_spent()
    }
}
