//! The limits and tolerances that `solve` and `bound` share.

use std::time::Duration;

use clap::{Arg, ArgMatches, value_parser};
use qcqp::Options;

pub fn option(name: &'static str, value: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).allow_negative_numbers(true)
}

pub fn arguments() -> [Arg; 5] {
    [
        option("time-limit", "SECONDS")
            .value_parser(seconds)
            .help("Stops after about this long, with the best point and bound"),
        option("memory-limit", "MIB")
            .value_parser(value_parser!(u64))
            .help("Refuses to read or to do what would need more mebibytes than this"),
        option("gap", "GAP")
            .value_parser(tolerance)
            .help("How far, relatively, an optimal value may be from the bound"),
        option("absolute-gap", "DISTANCE")
            .value_parser(distance)
            .help("How far it may be in the objective's own units [default: what rounding costs]"),
        option("feasibility", "SHARE").value_parser(tolerance).help(
            "How far a point may violate a constraint beyond rounding, as a share of its range",
        ),
    ]
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0);
    let limit =
        seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    limit.ok_or("expected a number of seconds, such as 2.5")
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|&share| share > 0.0 && share < 1.0);
    share.ok_or("expected a number above 0 and below 1, such as 1e-4")
}

pub fn distance(text: &str) -> Result<f64, &'static str> {
    let distance = text.parse().ok().filter(|distance| (0.0..f64::INFINITY).contains(distance));
    distance.ok_or("expected a finite number that is not negative, such as 1e-9")
}

pub fn options(arguments: &ArgMatches) -> Options {
    let mut options = Options::default();
    if let Some(&limit) = arguments.get_one("time-limit") {
        options = options.time_limit(limit);
    }
    if let Some(&mebibytes) = arguments.get_one::<u64>("memory-limit") {
        options = options.memory_limit(mebibytes.saturating_mul(1 << 20));
    }
    if let Some(&gap) = arguments.get_one("gap") {
        options = options.gap(gap);
    }
    if let Some(&gap) = arguments.get_one("absolute-gap") {
        options = options.absolute_gap(gap);
    }
    if let Some(&share) = arguments.get_one("feasibility") {
        options = options.feasibility(share);
    }
    options
}
