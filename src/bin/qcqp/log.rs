//! `--log`: the library's `tracing` events, on standard error.

use std::fmt;
use std::time::Instant;

use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::time::FormatTime;

/// Seconds since the log began.
struct Seconds(Instant);

impl FormatTime for Seconds {
    fn format_time(&self, writer: &mut Writer<'_>) -> fmt::Result {
        write!(writer, "{:8.3} s ", self.0.elapsed().as_secs_f64())
    }
}

/// Starts the log, if the flag was given at all. Given twice, it shows every iteration.
pub fn start(times_given: u8) {
    let level = match times_given {
        0 => return,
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
}
