//! The `qcqp` tool. `docs/tool.md` is its manual.

mod arguments;
mod bound;
mod exit;
mod explain;
mod export;
mod limits;
mod log;
mod output;
mod report;
mod results;
mod solve;
mod verify;
mod watch;

use std::process::ExitCode;

use clap::Command;

use exit::{Exit, Failure};

fn command() -> Command {
    Command::new("qcqp")
        .about("Solves nonconvex quadratic problems to global optimality, with a certificate")
        .version(env!("CARGO_PKG_VERSION"))
        .subcommands([
            solve::command(),
            bound::command(),
            verify::command(),
            explain::command(),
            export::command(),
        ])
        .subcommand_required(true)
        .arg_required_else_help(true)
        .after_help(exit::HELP)
}

fn main() -> ExitCode {
    let result = match command().get_matches().subcommand() {
        Some(("solve", arguments)) => solve::run(arguments),
        Some(("bound", arguments)) => bound::run(arguments),
        Some(("verify", arguments)) => verify::run(arguments),
        Some(("explain", arguments)) => explain::run(arguments),
        Some(("export", arguments)) => export::run(arguments),
        _ => Err(Failure::usage("no such command")),
    };
    let exit = result.unwrap_or_else(|failure| {
        output::note(format_args!("error: {}", failure.message));
        failure.exit
    });
    ExitCode::from(exit as u8)
}

type Result<T = Exit> = std::result::Result<T, Failure>;
