//! `qcqp bound`.

use std::fmt::{self, Display, Formatter};
use std::time::Instant;

use clap::builder::PossibleValuesParser;
use clap::{ArgMatches, Command};
use qcqp::{Outcome, Reason, Strength, file};
use serde::Serialize;

use crate::exit::Exit;
use crate::output::field;
use crate::report::Report;
use crate::results::{self, Destinations};
use crate::{Result, arguments, limits, log, output, watch};

type Named = (&'static str, Strength);

const SHOR: Named = ("shor", Strength::Shor);
const PRODUCTS: Named = ("products", Strength::Products);
const STRENGTHS: [Named; 3] = [SHOR, PRODUCTS, ("cuts", Strength::Cuts)];

/// Products need a dense lift, so past this many variables the default is Shor's relaxation, which stays sparse.
const MOST_FOR_PRODUCTS: usize = 100;

pub fn command() -> Command {
    let strength = limits::option("strength", "STRENGTH")
        .value_parser(PossibleValuesParser::new(STRENGTHS.map(|named| named.0)))
        .help(format!(
            "The relaxation [default: products up to {MOST_FOR_PRODUCTS} variables, then shor]"
        ));
    Command::new("bound")
        .about("Proves the bound of one relaxation, with no branching")
        .args([arguments::problem_file(), strength, log::argument()])
        .args(results::arguments())
        .args(limits::arguments())
}

pub fn run(arguments: &ArgMatches) -> Result {
    let destinations = Destinations::new(arguments)?;
    let options = limits::options(arguments);
    let problem = file::read_within(arguments::required_path(arguments, "FILE")?, &options)?;
    let asked = arguments.get_one::<String>("strength").map(String::as_str);
    let default = if problem.dimension() <= MOST_FOR_PRODUCTS { PRODUCTS } else { SHOR };
    let (name, strength) = STRENGTHS.into_iter().find(|it| Some(it.0) == asked).unwrap_or(default);

    let started = Instant::now();
    let relaxation = watch::run(arguments, options, |options| problem.relax(strength, options))??;
    let outcome = relaxation.outcome();
    let report = Report::new(&problem, outcome, 0, started.elapsed());
    let shortfall = match outcome {
        Outcome::Unfinished(run) => Some(run.reason()),
        _ => None,
    };
    let is_complete = relaxation.bound().is_some() && shortfall == Some(&Reason::RelaxationGap);
    let shown = Relaxed { strength: name, cuts: relaxation.cuts(), report, is_complete };
    destinations.deliver(shown, &problem, outcome)?;

    let has_no_bound = matches!(shortfall, Some(Reason::RelaxationGap | Reason::NoBound));
    if has_no_bound && !is_complete && strength == Strength::Shor {
        output::note("note: Shor's relaxation is unbounded here; try `--strength products`");
    }
    Ok(if is_complete { Exit::Success } else { Exit::of(outcome) })
}

#[derive(Serialize)]
struct Relaxed {
    strength: &'static str,
    cuts: usize,
    #[serde(flatten)]
    report: Report,
    /// The bound was proved and leaves a gap, which is all that was asked for.
    #[serde(skip)]
    is_complete: bool,
}

impl Display for Relaxed {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut text = match self.is_complete {
            true => "Bound proved; no point that was found meets it".to_owned(),
            false => self.report.headline(),
        };
        text += &self.report.fields();
        text += &field("strength", self.strength);
        if self.cuts > 0 {
            text += &field("cuts", self.cuts);
        }
        f.write_str(&text)
    }
}
