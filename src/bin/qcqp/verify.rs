//! `qcqp verify`.

use clap::{ArgMatches, Command};
use qcqp::{Certificate, Error, Problem, Sense, Verified, file};

use crate::exit::Exit;
use crate::output::{self, Number, field, rounded_up};
use crate::{Result, arguments, limits};

pub fn command() -> Command {
    Command::new("verify").about("Checks a certificate against a problem, without solving").args([
        arguments::problem_file(),
        arguments::path("CERTIFICATE", "What `qcqp solve --certificate` wrote").required(true),
        arguments::switch("rigorous", "Fails if the proof holds only to a tolerance"),
        limits::option("gap", "GAP").value_parser(limits::distance).help(
            "Fails unless the optimum is rigorously enclosed to this share of the point's value",
        ),
        limits::option("absolute-gap", "DISTANCE")
            .value_parser(limits::distance)
            .help("Or to this width, in the objective's own units"),
    ])
}

/// How narrow the reader needs the enclosure to be. The certificate's own tolerances play no part.
struct Requirement {
    gap: f64,
    absolute_gap: f64,
}

impl Requirement {
    fn of(arguments: &ArgMatches) -> Option<Self> {
        match ["gap", "absolute-gap"].map(|name| arguments.get_one::<f64>(name).copied()) {
            [None, None] => None,
            [gap, absolute] => {
                Some(Self { gap: gap.unwrap_or(0.0), absolute_gap: absolute.unwrap_or(0.0) })
            }
        }
    }

    /// Why the enclosure does not meet it, if it does not.
    fn shortfall(&self, problem: &Problem, verified: Verified) -> Option<String> {
        let (lower, upper) = verified.enclosure().into_inner();
        // This covers a rigorous proof that the problem is infeasible, or unbounded.
        if lower == upper {
            return None;
        }
        if !(lower.is_finite() && upper.is_finite()) {
            return Some("the optimum is not enclosed between two finite numbers".to_owned());
        }
        let value = if problem.sense() == Sense::Minimize { upper } else { lower };
        let (width, allowed) = (upper - lower, self.absolute_gap.max(self.gap * value.abs()));
        (width > allowed || width.is_infinite()).then(|| {
            format!("the enclosure is {} wide, and {} is allowed", Number(width), Number(allowed))
        })
    }
}

pub fn run(arguments: &ArgMatches) -> Result {
    let problem = arguments::problem(arguments)?;
    let certificate = file::read_certificate(arguments::required_path(arguments, "CERTIFICATE")?)?;
    let verified = match problem.verify(&certificate) {
        Ok(verified) => verified,
        Err(Error::Rejected(rejection)) => return reject(rejection.to_string()),
        Err(error) => return Err(error.into()),
    };
    if arguments.get_flag("rigorous") && !verified.is_rigorous() {
        return reject("the proof holds only to a tolerance, and `--rigorous` was given".into());
    }
    let fields = fields(&problem, &certificate, verified)?;
    if let Some(cause) = Requirement::of(arguments).and_then(|it| it.shortfall(&problem, verified))
    {
        return reject(cause + &fields);
    }
    output::print(format_args!("{}{fields}", headline(&certificate, verified)))?;
    Ok(Exit::Success)
}

fn reject(cause: String) -> Result {
    output::print(format_args!("Rejected: {cause}")).map(|()| Exit::Rejected)
}

fn headline(certificate: &Certificate, verified: Verified) -> String {
    let verdict = match (verified.is_rigorous(), certificate.point()) {
        (true, Some(_)) if !verified.is_point_proved() => {
            "Verified rigorously for the bound, and to a tolerance for the point"
        }
        (true, _) => "Verified rigorously: the claim holds with all rounding accounted for",
        (false, _) => {
            "Verified only to a tolerance: this is evidence for the claim, not a rigorous proof"
        }
    };
    match verified.absolute_gap() {
        Some(gap) => format!("{verdict}, to an absolute gap of {}", rounded_up(gap)),
        None => verdict.to_owned(),
    }
}

fn fields(problem: &Problem, certificate: &Certificate, verified: Verified) -> Result<String> {
    let claim = match (certificate.bound(), certificate.curve()) {
        (Some(_), _) if verified.is_optimal() => {
            "optimal: the point is within the gap of the bound"
        }
        (Some(_), _) => "a bound only: no point is claimed to be optimal",
        (None, Some(_)) => "unbounded: the objective improves without limit on a feasible curve",
        (None, None) => "infeasible: no point meets the constraints",
    };
    let mut text = field("claim", claim);
    if let Some(bound) = verified.bound() {
        let side = if problem.sense() == Sense::Minimize { "below" } else { "above" };
        let (lower, upper) = verified.enclosure().into_inner();
        // Every digit, since a rounded bound may be one that was not proved.
        text += &field("bound", format_args!("no feasible point is {side} {bound:?}"));
        text += &field("enclosure", format_args!("[{lower:?}, {upper:?}]"));
    }
    if let Some(point) = certificate.point() {
        let value = Number(problem.objective_at(point)?);
        let slack = match verified.feasibility_tolerance() {
            0.0 => "rounding".to_owned(),
            share => format!("a relative {share:e}"),
        };
        let feasible = match verified.is_point_proved() {
            true => "an exactly feasible point is proved to lie at or next to it",
            false => "no exactly feasible point is proved",
        };
        text += &field(
            "point",
            format_args!("its objective is {value}, and it is feasible to {slack}"),
        );
        text += &field("", feasible);
    }
    if verified.is_optimal() {
        let relative = verified.gap_tolerance();
        text += &field(
            "gap",
            match verified.absolute_gap() {
                Some(gap) => {
                    format!("at most an absolute {}; the relative gap is not met", rounded_up(gap))
                }
                None => format!("at most a relative {relative:e}"),
            },
        );
    }
    Ok(text)
}
