//! `qcqp solve`.

use std::path::PathBuf;

use clap::{ArgMatches, Command, value_parser};
use qcqp::file;

use crate::exit::Exit;
use crate::report::Report;
use crate::results::{self, Destinations};
use crate::{Result, arguments, limits, log, watch};

pub fn command() -> Command {
    Command::new("solve")
        .about("Finds the global optimum, and proves it")
        .args([arguments::problem_file(), log::argument()])
        .args(results::arguments())
        .args(limits::arguments())
        .args([
            limits::option("node-limit", "NODES")
                .value_parser(value_parser!(u64))
                .help("Stops a search after this many nodes"),
            arguments::path(
                "start",
                "Starts from the point in a .sol file, to prove it or beat it",
            )
            .long("start")
            .value_name("POINT"),
        ])
}

pub fn run(arguments: &ArgMatches) -> Result {
    let destinations = Destinations::new(arguments)?;
    let mut options = limits::options(arguments);
    if let Some(&nodes) = arguments.get_one("node-limit") {
        options = options.node_limit(nodes);
    }
    let problem = file::read_within(arguments::required_path(arguments, "FILE")?, &options)?;
    let start = arguments.get_one::<PathBuf>("start").map(|path| file::read_point(path, &problem));
    let start = start.transpose()?;

    let (outcome, statistics) = watch::run(arguments, options, |options| match &start {
        Some(start) => problem.run_from_with_statistics(start, options),
        None => problem.run_with_statistics(options),
    })??;
    let report = Report::new(&problem, &outcome, statistics.nodes(), statistics.time());
    destinations.deliver(report, &problem, &outcome)?;
    Ok(Exit::of(&outcome))
}
