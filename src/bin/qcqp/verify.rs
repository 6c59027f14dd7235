//! `qcqp verify`.

use clap::{ArgMatches, Command};
use qcqp::{Certificate, Error, Problem, Sense, Verified, file};

use crate::exit::Exit;
use crate::output::{self, Number, field};
use crate::{Result, arguments};

pub fn command() -> Command {
    Command::new("verify").about("Checks a certificate against a problem, without solving").args([
        arguments::problem_file(),
        arguments::path("CERTIFICATE", "What `qcqp solve --certificate` wrote").required(true),
        arguments::switch("rigorous", "Fails if the proof holds only to a tolerance"),
    ])
}

pub fn run(arguments: &ArgMatches) -> Result {
    let problem = arguments::problem(arguments)?;
    let certificate = file::read_certificate(arguments::required_path(arguments, "CERTIFICATE")?)?;
    let (text, exit) = match problem.verify(&certificate) {
        Ok(verified) if arguments.get_flag("rigorous") && !verified.is_rigorous() => (
            "Rejected: the proof holds only to a tolerance, and `--rigorous` was given".to_owned(),
            Exit::Rejected,
        ),
        Ok(verified) => (describe(&problem, &certificate, verified)?, Exit::Success),
        Err(Error::Rejected(rejection)) => (format!("Rejected: {rejection}"), Exit::Rejected),
        Err(error) => return Err(error.into()),
    };
    output::print(text).map(|()| exit)
}

fn describe(problem: &Problem, certificate: &Certificate, verified: Verified) -> Result<String> {
    let mut text = String::from(match (verified.is_rigorous(), certificate.point()) {
        (true, Some(_)) if !verified.is_point_proved() => {
            "Verified rigorously for the bound, and to a tolerance for the point"
        }
        (true, _) => "Verified rigorously: the claim holds with all rounding accounted for",
        (false, _) => {
            "Verified only to a tolerance: this is evidence for the claim, not a rigorous proof"
        }
    });
    let claim = match (certificate.bound(), certificate.curve()) {
        (Some(_), _) if verified.is_optimal() => {
            "optimal: the point is within the gap of the bound"
        }
        (Some(_), _) => "a bound only: no point is claimed to be optimal",
        (None, Some(_)) => "unbounded: the objective improves without limit on a feasible curve",
        (None, None) => "infeasible: no point meets the constraints",
    };
    text += &field("claim", claim);
    if let Some(bound) = certificate.bound() {
        let side = if problem.sense() == Sense::Minimize { "below" } else { "above" };
        // Every digit, since a rounded bound may be one that was not proved.
        text += &field("bound", format_args!("no feasible point is {side} {bound:?}"));
    }
    if let Some(point) = certificate.point() {
        let (value, slack) = (problem.objective_at(point)?, verified.feasibility_tolerance());
        let feasible = match verified.is_point_proved() {
            true => "an exactly feasible point is proved to lie at or next to it",
            false => "no exactly feasible point is proved",
        };
        text += &field(
            "point",
            format_args!(
                "its objective is {}, and it is feasible to a relative {slack:e}",
                Number(value)
            ),
        );
        text += &field("", feasible);
    }
    if verified.is_optimal() {
        text += &field("gap", format_args!("at most a relative {:e}", verified.gap_tolerance()));
        if let Some(floor) = verified.gap_floor() {
            text += &format!(", of a value that is taken to be at least {} in size", Number(floor));
        }
    }
    Ok(text)
}
