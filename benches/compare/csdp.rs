//! Debian's `csdp`, as a peer on SDPA files.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::{Measured, median_seconds, on_one_thread};

/// Its exit codes for an optimum, for each kind of infeasibility, and for an optimum to fewer digits.
const ANSWERS: [i32; 4] = [0, 1, 2, 3];

pub(crate) fn measure(file: &Path, time_limit: Duration) -> Result<Measured, String> {
    let (seconds, code) = median_seconds(|| run(file, time_limit));
    let proved =
        code.map_err(|error| error.to_string())?.is_some_and(|code| ANSWERS.contains(&code));
    Ok(Measured { seconds, proved, ..Measured::default() })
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
