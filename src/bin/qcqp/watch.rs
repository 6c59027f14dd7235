//! What goes on beside a solve: the status line, and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use qcqp::nalgebra::DVector;
use qcqp::{Options, Outcome, Problem, Progress, Statistics};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::Result;
use crate::exit::Exit;
use crate::output::number_or_none;

const TICK: Duration = Duration::from_millis(200);

/// Solves the problem. The first Ctrl-C asks it to stop, and the second ends the program.
pub fn run(
    problem: &Problem,
    start: Option<&DVector<f64>>,
    options: Options,
    line: StatusLine,
) -> Result<(Outcome, Statistics)> {
    let (stop, quit) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
    flag::register_conditional_shutdown(SIGINT, Exit::Interrupted as i32, Arc::clone(&quit))?;
    flag::register(SIGINT, Arc::clone(&stop))?;

    let (sender, events) = mpsc::channel();
    let reporter = sender.clone();
    let options = options.stop_flag(Arc::clone(&stop)).on_progress(move |&progress| {
        let _ = reporter.send(Event::Progress(progress));
        ControlFlow::Continue(())
    });
    thread::scope(|scope| {
        scope.spawn(|| watch(events, line, &stop, &quit));
        let _done = Done(sender);
        Ok(match start {
            Some(start) => problem.run_from_with_statistics(start, &options)?,
            None => problem.run_with_statistics(&options)?,
        })
    })
}

enum Event {
    Progress(Progress),
    Done,
}

/// Ends the watch when it is dropped, however the solve ended.
struct Done(mpsc::Sender<Event>);

impl Drop for Done {
    fn drop(&mut self) {
        let _ = self.0.send(Event::Done);
    }
}

fn watch(events: Receiver<Event>, mut line: StatusLine, stop: &AtomicBool, quit: &AtomicBool) {
    let started = Instant::now();
    let (mut latest, mut next_tick, mut is_stopping) = (None, started + TICK, false);
    loop {
        match events.recv_timeout(next_tick.saturating_duration_since(Instant::now())) {
            Ok(Event::Progress(progress)) => latest = Some(progress),
            Ok(Event::Done) | Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => {
                // One interrupt can arrive twice, as from `timeout`, so a second counts a tick later.
                quit.store(is_stopping, Ordering::Relaxed);
                is_stopping = stop.load(Ordering::Relaxed);
                line.show(&status(started.elapsed(), latest, is_stopping));
                next_tick = Instant::now() + TICK;
            }
        }
    }
}

fn status(elapsed: Duration, progress: Option<Progress>, is_stopping: bool) -> String {
    let activity = match progress {
        _ if is_stopping => "stopping; press Ctrl-C again to quit with no result".to_owned(),
        None => "solving".to_owned(),
        Some(Progress { nodes, objective, bound, .. }) => {
            let [best, bound] = [objective, bound].map(number_or_none);
            format!("nodes {nodes}  best {best}  bound {bound}")
        }
    };
    format!("{:.1} s  {activity}", elapsed.as_secs_f64())
}

/// A line of standard error that is written over, and wiped at the end.
pub struct StatusLine {
    is_shown: bool,
    width: usize,
}

impl StatusLine {
    pub fn hidden() -> Self {
        Self { is_shown: false, width: 0 }
    }

    pub fn on_a_terminal() -> Self {
        Self { is_shown: io::stderr().is_terminal(), width: 0 }
    }

    fn show(&mut self, text: &str) {
        if self.is_shown {
            self.width = self.width.max(text.len());
            let _ = write!(io::stderr(), "\r{text:0$}\r", self.width);
        }
    }
}

impl Drop for StatusLine {
    fn drop(&mut self) {
        if self.width > 0 {
            self.show("");
        }
    }
}
