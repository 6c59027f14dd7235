//! Debian's `csdp`, as a peer on SDPA files.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use qcqp::Problem;

use crate::{Measured, median_seconds, on_one_thread};

/// Its exit codes for an optimum, for each kind of infeasibility, and for an optimum to fewer digits.
const ANSWERS: [i32; 4] = [0, 1, 2, 3];

pub(crate) fn measure(file: &Path, time_limit: Duration) -> Result<Measured, String> {
    let (seconds, code) = median_seconds(|| run(file, time_limit));
    let proved =
        code.map_err(|error| error.to_string())?.is_some_and(|code| ANSWERS.contains(&code));
    Ok(Measured { seconds, proved, ..Measured::default() })
}

/// Shor's relaxation of a maximum over zeros and ones, as an SDPA file over signs with a unit diagonal. It
/// lacks the objective's constant.
pub(crate) fn of_binaries(problem: &Problem) -> String {
    let (side, mut entries) = (problem.dimension() + 1, BTreeMap::<_, f64>::new());
    let mut add =
        |i: usize, j: usize, value: f64| *entries.entry((i + 1, j + 1)).or_default() += value;
    problem
        .objective()
        .affine()
        .terms()
        .iter()
        .for_each(|&(i, value)| add(i, side - 1, value / 4.0));
    problem.objective().for_each_monomial(|i, j, value| {
        [(i, j), (i, side - 1), (j, side - 1)]
            .into_iter()
            .for_each(|(a, b)| add(a, b, value / 8.0));
    });
    let costs = entries.into_iter().filter(|&((i, j), value)| i != j && value != 0.0);
    let costs: String = costs.map(|((i, j), value)| format!("0 1 {i} {j} {value}\n")).collect();
    let diagonal: String = (1..=side).map(|k| format!("{k} 1 {k} {k} 1\n")).collect();
    format!("{side}\n1\n{side}\n{}\n{costs}{diagonal}", "1 ".repeat(side))
}

/// The exit code, if it ends in time.
fn run(file: &Path, time_limit: Duration) -> std::io::Result<Option<i32>> {
    let mut command = Command::new("csdp");
    let start = Instant::now();
    let mut child = on_one_thread(command.arg(file).stdout(Stdio::null())).spawn()?;
    while child.try_wait()?.is_none() {
        if start.elapsed() > time_limit {
            child.kill()?;
        }
        std::thread::sleep(Duration::from_micros(100));
    }
    Ok(child.wait()?.code())
}
