//! Points in `.sol` files, as Gurobi, SCIP and MIPLIB write them: a name and a value on each line.

use std::collections::HashMap;

use super::error::Quoted;
use super::{Error, Result, number};
use crate::Problem;
use crate::nalgebra::DVector;

/// What other solvers put before the values.
const HEADINGS: [&str; 3] = ["solution status:", "objective value:", "=obj="];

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
    // A name that several variables share stands for none.
    let mut indices = HashMap::new();
    for index in 0..problem.dimension() {
        indices
            .entry(problem.variable_name(index))
            .and_modify(|it| *it = None)
            .or_insert(Some(index));
    }
    let mut values = vec![None; problem.dimension()];
    let mut take = |line: &str| {
        let Some((name, value)) = entry(line)? else { return Ok(()) };
        let shown = Quoted(name);
        match indices.get(name) {
            None => Err(Error::malformed(format!("the problem has no variable {shown}"))),
            Some(None) => {
                Err(Error::ambiguous(format!("the problem has several variables {shown}")))
            }
            Some(&Some(index)) => match values[index].replace(value) {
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
