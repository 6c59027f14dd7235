//! The arguments that several commands take.

use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, value_parser};
use qcqp::{Problem, file};

use crate::Result;
use crate::exit::Failure;

pub fn path(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).value_parser(value_parser!(PathBuf)).help(help)
}

pub fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

pub fn problem_file() -> Arg {
    path("FILE", "The problem: LP, MPS, QPS, QPLIB, SDPA, CBF or JSON, perhaps packed with gzip")
        .required(true)
}

pub fn required_path<'a>(arguments: &'a ArgMatches, name: &str) -> Result<&'a Path> {
    let path = arguments.get_one::<PathBuf>(name).map(PathBuf::as_path);
    path.ok_or_else(|| Failure::usage(format!("{name} is missing")))
}

pub fn problem(arguments: &ArgMatches) -> Result<Problem> {
    Ok(file::read(required_path(arguments, "FILE")?)?)
}

/// The file to write, if one is given. It may not be the problem's own.
pub fn output_path<'a>(arguments: &'a ArgMatches, name: &str) -> Result<Option<&'a Path>> {
    let Some(output) = arguments.get_one::<PathBuf>(name) else { return Ok(None) };
    if is_same_file(output, required_path(arguments, "FILE")?) {
        return Err(Failure::usage(format!(
            "{} is the problem's own file; give another name to write to",
            output.display()
        )));
    }
    Ok(Some(output))
}

/// Neither has to exist yet.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    let full = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    full(first).is_some_and(|first| Some(first) == full(second))
}
