//! `qcqp export`.

use std::path::Path;

use clap::builder::PossibleValue;
use clap::{Arg, ArgMatches, Command, ValueEnum, value_parser};
use qcqp::{ConicProgram, Problem, Sense, file};

use crate::exit::{Exit, Failure};
use crate::{Result, arguments, output};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Target {
    Lp,
    Mps,
    Json,
    Cbf,
    Sdpa,
}

impl ValueEnum for Target {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Lp, Self::Mps, Self::Json, Self::Cbf, Self::Sdpa]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Lp => PossibleValue::new("lp"),
            Self::Mps => PossibleValue::new("mps").alias("qps"),
            Self::Json => PossibleValue::new("json"),
            Self::Cbf => PossibleValue::new("cbf"),
            Self::Sdpa => PossibleValue::new("sdpa").alias("dat-s"),
        })
    }
}

impl Target {
    fn of_path(path: &Path) -> Option<Self> {
        Self::from_str(path.extension()?.to_str()?, true).ok()
    }
}

pub fn command() -> Command {
    let about = "Writes the problem as LP, MPS or JSON, or its conic program as CBF or SDPA";
    Command::new("export").about(about).args([
        arguments::problem_file(),
        arguments::path(
            "OUT",
            "A .lp, .mps, .json, .cbf or .dat-s file [default: standard output]",
        ),
        Arg::new("format")
            .long("format")
            .value_name("FORMAT")
            .value_parser(value_parser!(Target))
            .ignore_case(true)
            .help("The format, if the name of OUT does not give it"),
        Arg::new("part")
            .long("part")
            .value_name("NUMBER")
            .value_parser(value_parser!(usize))
            .help("Which conic program, from 1, for a domain that has two"),
    ])
}

pub fn run(arguments: &ArgMatches) -> Result {
    let path = arguments::output_path(arguments, "OUT")?;
    let target = arguments.get_one("format").copied().or_else(|| Target::of_path(path?));
    let target = target.ok_or_else(|| {
        Failure::usage(
            "give `--format`, or a file whose name ends in .lp, .mps, .json, .cbf or .dat-s",
        )
    })?;
    let problem = arguments::problem(arguments)?;
    let part = arguments.get_one("part").copied();
    let text = match target {
        Target::Lp => file::to_lp(&problem)?,
        Target::Mps => file::to_mps(&problem)?,
        Target::Json => problem.to_json(),
        Target::Cbf => file::to_cbf(&program(&problem, part)?)?,
        Target::Sdpa => file::to_sdpa(&program(&problem, part)?)?,
    };
    match path {
        Some(path) => output::save(path, &text)?,
        None => output::print(text.trim_end())?,
    }
    if target == Target::Sdpa && problem.sense() == Sense::Maximize {
        output::note("note: SDPA only minimises, so the file's optimal value is minus the bound");
    }
    Ok(Exit::Success)
}

fn program(problem: &Problem, part: Option<usize>) -> Result<ConicProgram> {
    let explanation = problem.explain();
    let (programs, count) = (explanation.programs(), explanation.programs().len());
    let chosen = match (count, part) {
        (0, _) => return Err(Failure::error(format!("there is no conic program\n{explanation}"))),
        (1, None) => programs.first(),
        (_, part) => part.and_then(|part| programs.get(part.checked_sub(1)?)),
    };
    chosen.cloned().ok_or_else(|| {
        Failure::usage(match count {
            1 => "there is only one conic program; leave out `--part`".to_owned(),
            _ => format!(
                "the bound is the best value of {count} conic programs; write each in turn, with \
                 `--part 1` to `--part {count}`"
            ),
        })
    })
}
