//! What goes on beside a run: the log or the status line, and Ctrl-C.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clap::ArgMatches;
use indicatif::{ProgressBar, ProgressStyle};
use qcqp::{Options, Progress};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::exit::Exit;
use crate::output::number_or_none;
use crate::{Result, log};

const TICK: Duration = Duration::from_millis(200);

/// Calls `work`. The first Ctrl-C asks it to stop, and the second ends the program.
pub fn run<T>(
    arguments: &ArgMatches,
    options: Options,
    work: impl FnOnce(&Options) -> T,
) -> Result<T> {
    let (stop, quit) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
    flag::register_conditional_shutdown(SIGINT, Exit::Interrupted as i32, Arc::clone(&quit))?;
    flag::register(SIGINT, Arc::clone(&stop))?;

    let line = if log::start(arguments) { ProgressBar::hidden() } else { status_line()? };
    let reporter = line.clone();
    let options = options.stop_flag(Arc::clone(&stop)).on_progress(move |progress| {
        reporter.set_message(status(progress));
        ControlFlow::Continue(())
    });
    Ok(thread::scope(|scope| {
        // Dropping the sender ends the watch, however the work ends.
        let (_working, done) = mpsc::channel::<()>();
        scope.spawn(move || {
            let mut is_stopping = false;
            while done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                // One interrupt can arrive twice, as from `timeout`, so a second counts a tick later.
                quit.store(is_stopping, Ordering::Relaxed);
                is_stopping = stop.load(Ordering::Relaxed);
                if is_stopping {
                    line.set_prefix("stopping; Ctrl-C again quits with no result  ");
                }
                line.tick();
            }
            line.finish_and_clear();
        });
        work(&options)
    }))
}

/// It shows only on a terminal.
fn status_line() -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{elapsed_precise}  {prefix}{wide_msg}")?;
    Ok(ProgressBar::no_length().with_style(style).with_message("solving"))
}

fn status(&Progress { nodes, objective, bound, .. }: &Progress) -> String {
    let [best, bound] = [objective, bound].map(number_or_none);
    format!("nodes {nodes}  best {best}  bound {bound}")
}
