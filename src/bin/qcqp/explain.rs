//! `qcqp explain`.

use clap::{ArgMatches, Command};

use crate::exit::Exit;
use crate::output::{self, field};
use crate::{Result, arguments};

pub fn command() -> Command {
    Command::new("explain")
        .about("Names the domain, and lists the strategies that would be tried")
        .args([
            arguments::problem_file(),
            arguments::switch("program", "Also prints the conic program"),
        ])
}

pub fn run(arguments: &ArgMatches) -> Result {
    let problem = arguments::problem(arguments)?;
    let explanation = problem.explain();
    let mut text = explanation.to_string();
    text += &field("variables", problem.dimension());
    text += &field("rows", format_args!("{}, counting bounds", problem.constraints().len()));
    if arguments.get_flag("program") {
        text.extend(explanation.programs().iter().map(|program| format!("\n\n{program:#}")));
    }
    output::print(text).map(|()| Exit::Success)
}
