//! What a run did, and where its time went.

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use super::Reason;

/// An activity that took less than this share of the time is not printed.
const NOTABLE: f64 = 0.01;

/// What a run did, and where its time went.
///
/// It prints as a table of the stages, and then of the kinds of work within them that took longest.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub(super) stages: Vec<Stage>,
    pub(super) activities: Vec<Activity>,
}

/// A strategy that was tried, or a step before or after the strategies.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stage {
    /// `scaling`, `presolve`, `check`, `duals`, or the name of a strategy as
    /// [`Explanation::strategies`](crate::Explanation::strategies) gives it. Later releases may
    /// have others.
    pub name: &'static str,
    /// How it ended.
    pub ending: Ending,
    /// How long it took.
    pub time: Duration,
    /// The nodes of its searches.
    pub nodes: u64,
    /// The iterations of its interior-point and Krylov methods.
    pub iterations: u64,
}

/// How a [`Stage`] ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ending {
    /// It did its part, which was not to answer the problem.
    Done,
    /// It left nothing more to find, and its answer went to the checker or to a try for more rigour.
    Answered,
    /// It fell short, and handed on what it had.
    Short(Reason),
}

/// A kind of work that several stages and threads may do.
#[derive(Clone, Debug)]
pub(super) struct Activity {
    pub name: &'static str,
    pub time: Duration,
    pub calls: u64,
}

impl Statistics {
    /// The stages, in the order that they ran.
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    /// The time of the whole run.
    pub fn time(&self) -> Duration {
        self.stages.iter().map(|stage| stage.time).sum()
    }

    /// The nodes of all searches.
    pub fn nodes(&self) -> u64 {
        self.stages.iter().map(|stage| stage.nodes).sum()
    }

    /// The iterations of all interior-point and Krylov solves.
    pub fn iterations(&self) -> u64 {
        self.stages.iter().map(|stage| stage.iterations).sum()
    }
}

impl Display for Ending {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Done => f.write_str("done"),
            Self::Answered => f.write_str("answered"),
            Self::Short(reason) => write!(f, "fell short: {reason}"),
        }
    }
}

impl Display for Statistics {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{:<24}{:>9}{:>9}{:>12}  ending", "stage", "seconds", "nodes", "iterations")?;
        for Stage { name, ending, time, nodes, iterations } in &self.stages {
            let seconds = time.as_secs_f64();
            write!(f, "\n{name:<24}{seconds:>9.3}{nodes:>9}{iterations:>12}  {ending}")?;
        }
        let least = self.time().mul_f64(NOTABLE);
        let mut notable: Vec<_> = self.activities.iter().filter(|it| it.time >= least).collect();
        notable.sort_by_key(|activity| std::cmp::Reverse(activity.time));
        if !notable.is_empty() {
            write!(f, "\n{:<24}{:>9}{:>9}", "work, over all threads", "seconds", "calls")?;
        }
        notable.into_iter().try_for_each(|Activity { name, time, calls }| {
            write!(f, "\n{name:<24}{:>9.3}{calls:>9}", time.as_secs_f64())
        })
    }
}
