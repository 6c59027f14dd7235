//! What `solve` and `bound` print and save.

use std::fmt::Display;
use std::path::Path;

use clap::{Arg, ArgMatches};
use qcqp::{Outcome, Problem, file};
use serde::Serialize;

use crate::exit::Failure;
use crate::{Result, arguments, output};

pub fn arguments() -> [Arg; 3] {
    let saved = |name, help| arguments::path(name, help).long(name).value_name("OUT");
    [
        arguments::switch("json", "Prints the result as JSON"),
        saved("certificate", "Writes the proof, for `qcqp verify`"),
        saved("solution", "Writes the best point as a .sol file, for `--start` or another solver"),
    ]
}

/// Where the results go. It is settled before the run, so that a mistake costs no time.
pub struct Destinations<'a> {
    is_json: bool,
    certificate: Option<&'a Path>,
    solution: Option<&'a Path>,
}

impl<'a> Destinations<'a> {
    pub fn new(arguments: &'a ArgMatches) -> Result<Self> {
        let certificate = arguments::output_path(arguments, "certificate")?;
        let solution = arguments::output_path(arguments, "solution")?;
        if certificate.zip(solution).is_some_and(|(a, b)| arguments::is_same_file(a, b)) {
            return Err(Failure::usage("`--certificate` and `--solution` need a file each"));
        }
        Ok(Self { is_json: arguments.get_flag("json"), certificate, solution })
    }

    /// Each is tried whatever becomes of the others: the run may have taken hours.
    pub fn deliver(
        &self,
        report: impl Display + Serialize,
        problem: &Problem,
        outcome: &Outcome,
    ) -> Result<()> {
        let printed = match self.is_json {
            true => output::print(serde_json::to_string_pretty(&report)?),
            false => output::print(report),
        };
        let proof = self.certificate.map_or(Ok(()), |path| match outcome.certificate() {
            Some(certificate) => output::save(path, &certificate.to_json()),
            None => skip(path, "no bound was proved"),
        });
        let best = match outcome {
            Outcome::Optimal(solution) => Some(solution.vars()),
            Outcome::Unfinished(run) => run.vars(),
            Outcome::Infeasible(_) | Outcome::Unbounded(_) => None,
        };
        let point = self.solution.map_or(Ok(()), |path| match best {
            Some(point) => output::save(path, &file::to_sol(problem, point)?),
            None => skip(path, "there is no best point"),
        });
        printed.and(proof).and(point)
    }
}

fn skip(path: &Path, cause: &str) -> Result<()> {
    output::note(format_args!("note: {cause}, so {} is not written", path.display()));
    Ok(())
}
