//! Points in `.sol` files, as Gurobi, SCIP and MIPLIB write them: a name and a value on each line.

use std::cell::LazyCell;
use std::collections::HashMap;

use super::alias::{Aliases, Target};
use super::error::Quoted;
use super::lower::Lowered;
use super::lp::CONSTANT_NAME;
use super::number::Exact;
use super::{Error, Result, number};
use crate::Problem;
use crate::nalgebra::DVector;

/// What other solvers put before the values.
const HEADINGS: [&str; 3] = ["solution status:", "objective value:", "=obj="];

/// The variables that SCIP adds for a quadratic objective.
const SCIP_VARIABLES: [&str; 3] = ["quadobjvar", "qmatrixvar", "nlobjvar"];

/// A point of `problem` as a `.sol` file, with every value exact. [`read_point`](super::read_point) reads it back.
///
/// A name that the format cannot hold, such as one with a space, gets the stand-in that it has in
/// [`to_lp`](super::to_lp).
///
/// # Errors
///
/// [`Unsupported`](super::ErrorKind::Unsupported) if the point does not have one finite entry for each
/// variable, or if two variables share a name.
pub fn to_sol(problem: &Problem, point: &DVector<f64>) -> Result<String> {
    let objective = problem.objective_at(point.as_slice());
    let objective = objective.map_err(|error| Error::unwritable(error.to_string()))?;
    let mut text = format!("# Objective value = {}\n", Exact(objective));
    let (indices, (_, stand_ins)) = (own_names(problem), Aliases::of_variables(problem));
    for (index, (stand_in, &value)) in stand_ins.into_iter().zip(point.iter()).enumerate() {
        let name = problem.variable_name(index);
        if indices[&name] == Meaning::Several {
            return Err(Error::unwritable(several(&name)));
        }
        let is_word = !name.contains(|letter: char| letter.is_whitespace() || letter.is_control());
        let reads_back = is_word && entry(&format!("{name} 0")) == Ok(Some((&name, 0.0)));
        text += &format!("{} {}\n", if reads_back { name } else { stand_in }, Exact(value));
    }
    Ok(text)
}

/// What a name in the file stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Variable(usize),
    Several,
    /// A variable that an export or another solver has added.
    Added,
}

fn own_names(problem: &Problem) -> HashMap<String, Meaning> {
    let mut names = HashMap::new();
    for index in 0..problem.dimension() {
        let found = names.entry(problem.variable_name(index));
        found.and_modify(|it| *it = Meaning::Several).or_insert(Meaning::Variable(index));
    }
    names
}

/// The names in another solver's answer to an export of the problem.
fn exported_names(problem: &Problem) -> HashMap<String, Meaning> {
    let mut added = Vec::from(SCIP_VARIABLES.map(str::to_owned));
    if let Ok(Lowered { mut aliases, columns, .. }) = Lowered::new(problem, Target::Lp) {
        added.extend(columns.into_iter().skip(problem.dimension()).map(|column| column.name));
        added.push(aliases.fresh(CONSTANT_NAME));
    }
    let stand_ins = Aliases::of_variables(problem).1.into_iter().zip((0..).map(Meaning::Variable));
    added.into_iter().map(|name| (name, Meaning::Added)).chain(stand_ins).collect()
}

fn several(name: &str) -> String {
    format!("the problem has several variables {}", Quoted(name))
}

/// The name and the value on a line, if it has them.
fn entry(line: &str) -> Result<Option<(&str, f64)>> {
    // SCIP ends each line with the variable's cost.
    let line = line.rsplit_once("(obj:").map_or(line, |(entry, _)| entry).trim();
    if line.is_empty() || line.starts_with('#') || HEADINGS.iter().any(|it| line.starts_with(it)) {
        return Ok(None);
    }
    let (name, text) = line
        .rsplit_once(char::is_whitespace)
        .ok_or_else(|| Error::expected("a variable's name and its value", line))?;
    match number::parse(text)? {
        value if value.is_finite() => Ok(Some((name.trim_end(), value))),
        _ => Err(Error::expected("a finite value", text)),
    }
}

pub fn read(text: &str, problem: &Problem) -> Result<DVector<f64>> {
    let (own, exported) = (own_names(problem), LazyCell::new(|| exported_names(problem)));
    let mut values = vec![None; problem.dimension()];
    let mut take = |line: &str| {
        let Some((name, value)) = entry(line)? else { return Ok(()) };
        let shown = Quoted(name);
        match own.get(name).or_else(|| exported.get(name)) {
            None => Err(Error::malformed(format!("the problem has no variable {shown}"))),
            Some(Meaning::Several) => Err(Error::ambiguous(several(name))),
            Some(Meaning::Added) => Ok(()),
            Some(&Meaning::Variable(index)) => match values[index].replace(value) {
                Some(other) if other != value => {
                    Err(Error::ambiguous(format!("{shown} is given two values")))
                }
                _ => Ok(()),
            },
        }
    };
    (1..)
        .zip(text.lines())
        .try_for_each(|(number, line)| take(line).map_err(|it| it.at(number)))?;
    Ok(DVector::from_iterator(values.len(), values.into_iter().map(|value| value.unwrap_or(0.0))))
}
