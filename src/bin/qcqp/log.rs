//! `--log`: the library's `tracing` events, on standard error.

use std::fmt;
use std::time::Instant;

use clap::{Arg, ArgAction, ArgMatches};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::time::FormatTime;

use crate::arguments;

pub fn argument() -> Arg {
    arguments::switch("log", "Logs each stage to standard error; twice, every iteration too")
        .action(ArgAction::Count)
}

/// Seconds since the log began.
struct Seconds(Instant);

impl FormatTime for Seconds {
    fn format_time(&self, writer: &mut Writer<'_>) -> fmt::Result {
        write!(writer, "{:8.3} s ", self.0.elapsed().as_secs_f64())
    }
}

/// Starts the log if the flag was given, and says whether it was. Given twice, it shows every iteration.
pub fn start(arguments: &ArgMatches) -> bool {
    let level = match arguments.get_count("log") {
        0 => return false,
        1 => LevelFilter::INFO,
        _ => LevelFilter::DEBUG,
    };
    tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .with_max_level(level)
        .with_timer(Seconds(Instant::now()))
        .with_level(false)
        .with_target(false)
        .log_internal_errors(false)
        .init();
    true
}
