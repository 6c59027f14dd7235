//! `qcqp solve`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use qcqp::{Options, Outcome, Reason, file};

use crate::exit::Exit;
use crate::report::Report;
use crate::watch::StatusLine;
use crate::{Result, arguments, log, output, watch};

pub fn command() -> Command {
    let option =
        |name, value| Arg::new(name).long(name).value_name(value).allow_negative_numbers(true);
    Command::new("solve").about("Finds the global optimum, and proves it").args([
        arguments::problem_file(),
        arguments::switch("json", "Prints the result as JSON"),
        arguments::switch("log", "Logs each stage to standard error; twice, every iteration too")
            .action(ArgAction::Count),
        option("time-limit", "SECONDS")
            .value_parser(seconds)
            .help("Stops after about this long, with the best point and bound"),
        option("node-limit", "NODES")
            .value_parser(value_parser!(u64))
            .help("Stops a search after this many nodes"),
        option("memory-limit", "MIB")
            .value_parser(value_parser!(u64))
            .help("Refuses to read or to do what would need more mebibytes than this"),
        option("gap", "GAP")
            .value_parser(tolerance)
            .help("How far, relatively, an optimal value may be from the bound"),
        option("feasibility", "SHARE")
            .value_parser(tolerance)
            .help("How far a point may miss a constraint, as a share of that constraint's range"),
        arguments::path("start", "Starts from the point in a .sol file, to prove it or beat it")
            .long("start")
            .value_name("POINT"),
        arguments::path("certificate", "Writes the proof, for `qcqp verify`")
            .long("certificate")
            .value_name("OUT"),
    ])
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0);
    let limit =
        seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    limit.ok_or("expected a number of seconds, such as 2.5")
}

fn tolerance(text: &str) -> std::result::Result<f64, &'static str> {
    let share = text.parse().ok().filter(|&share| share > 0.0 && share < 1.0);
    share.ok_or("expected a number above 0 and below 1, such as 1e-4")
}

fn options(arguments: &ArgMatches) -> Options {
    let mut options = Options::default();
    if let Some(&limit) = arguments.get_one("time-limit") {
        options = options.time_limit(limit);
    }
    if let Some(&nodes) = arguments.get_one("node-limit") {
        options = options.node_limit(nodes);
    }
    if let Some(&mebibytes) = arguments.get_one::<u64>("memory-limit") {
        options = options.memory_limit(mebibytes.saturating_mul(1 << 20));
    }
    if let Some(&gap) = arguments.get_one("gap") {
        options = options.gap(gap);
    }
    if let Some(&share) = arguments.get_one("feasibility") {
        options = options.feasibility(share);
    }
    options
}

pub fn run(arguments: &ArgMatches) -> Result {
    let proof_path = arguments::output_path(arguments, "certificate")?;
    let options = options(arguments);
    let problem = file::read_within(arguments::required_path(arguments, "FILE")?, &options)?;
    let start = arguments.get_one::<PathBuf>("start").map(|path| file::read_point(path, &problem));
    let start = start.transpose()?;
    let verbosity = arguments.get_count("log");
    log::start(verbosity);
    let line = if verbosity == 0 { StatusLine::on_a_terminal() } else { StatusLine::hidden() };
    let (outcome, statistics) = watch::run(&problem, start.as_ref(), options, line)?;

    // Each is tried whatever becomes of the other: the solve may have taken hours.
    let report = Report::new(&problem, &outcome, &statistics);
    let printed = match arguments.get_flag("json") {
        true => output::print(serde_json::to_string_pretty(&report)?),
        false => output::print(&report),
    };
    let saved = proof_path.map_or(Ok(()), |path| save_proof(&outcome, path));
    printed.and(saved)?;

    Ok(match outcome {
        Outcome::Optimal(_) => Exit::Success,
        Outcome::Infeasible(_) => Exit::Infeasible,
        Outcome::Unbounded(_) => Exit::Unbounded,
        Outcome::Unfinished(run) if *run.reason() == Reason::Stopped => Exit::Interrupted,
        Outcome::Unfinished(_) => Exit::Unfinished,
    })
}

fn save_proof(outcome: &Outcome, path: &Path) -> Result<()> {
    let Some(certificate) = outcome.certificate() else {
        output::note(format_args!(
            "note: no bound was proved, so {} is not written",
            path.display()
        ));
        return Ok(());
    };
    output::save(path, &certificate.to_json())
}
