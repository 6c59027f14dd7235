//! Totals over each published set.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use crate::{Measured, Work};

/// The runs for each set and solver.
#[derive(Default)]
pub(crate) struct Summary(BTreeMap<(String, String), Vec<Measured>>);

impl Summary {
    pub fn add(&mut self, work: &Work, solver: &str, measured: &Measured) {
        if let Some(set) = &work.set {
            let runs = self.0.entry((set.clone(), solver.to_owned())).or_default();
            runs.push(measured.clone());
        }
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for ((set, solver), runs) in &self.0 {
            let proved = || runs.iter().filter(|run| run.proved).map(|run| run.seconds);
            let mean =
                (runs.iter().map(|run| run.seconds.ln()).sum::<f64>() / runs.len() as f64).exp();
            writeln!(
                f,
                "{set}, {solver}: {} of {} proved, {} of them to a tolerance, the slowest in {:.3} s; geometric mean of all {mean:.4} s",
                proved().count(),
                runs.len(),
                runs.iter().filter(|run| run.proved && run.tolerant).count(),
                proved().fold(0.0, f64::max),
            )?;
        }
        Ok(())
    }
}
