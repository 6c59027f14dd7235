//! The QPLIB format (Furini et al. 2019): a fixed order of records, one to a line.

mod records;

use super::bound::Interval;
use super::draft::{Draft, Kind, Monomial, Row, Terms};
use super::error::Quoted;
use super::limits::Memory;
use super::{Error, Result, limits, number};
use crate::Sense;
use records::{Records, Vector, index};

/// Whether the text begins as a QPLIB file does.
pub fn opens(text: &str) -> bool {
    Records::new(text).header().is_ok()
}

pub fn read(text: &str, memory: Memory) -> Result<Draft> {
    let mut records = Records::new(text);
    let content = Content::read(&mut records).map_err(|error| error.at(records.line))?;
    memory.fits_problem(content.variables, content.rows, 0)?;
    content.into_draft()
}

/// The whole file. It takes memory for what is listed, and none yet for the sizes that are stated.
struct Content<'t> {
    sense: Sense,
    variables: usize,
    rows: usize,
    objective: Terms,
    slope: Vector<f64>,
    row_monomials: Vec<(usize, Monomial)>,
    row_slopes: Vec<(usize, (usize, f64))>,
    row_limits: [Vector<f64>; 2],
    bounds: [Vector<f64>; 2],
    kinds: Vector<Kind>,
    variable_names: Vector<Option<&'t str>>,
    row_names: Vector<Option<&'t str>>,
}

impl<'t> Content<'t> {
    fn read(records: &mut Records<'t>) -> Result<Self> {
        let header = records.header()?;
        let variables = records.count("the number of variables")?;
        limits::variables(variables)?;
        let rows = if header.has_rows { records.count("the number of constraints")? } else { 0 };
        limits::rows(rows)?;

        let monomial = |i, j, value| {
            Ok(((index(i, variables)?, index(j, variables)?), 0.5 * number::coefficient(value)?))
        };
        let mut objective = Terms::default();
        if header.has_quadratic_objective {
            let what = "the objective's quadratic terms";
            objective.quadratic = records.list(what, |[i, j, value], _| monomial(i, j, value))?;
        }
        let slope =
            records.vector("the objective's linear terms", variables, number::coefficient)?;
        objective.constant = number::coefficient(records.field("the objective's constant")?)?;

        let (mut row_monomials, mut row_slopes) = (Vec::new(), Vec::new());
        if header.has_quadratic_rows {
            row_monomials = records.list("the rows' quadratic terms", |[k, i, j, value], _| {
                Ok((index(k, rows)?, monomial(i, j, value)?))
            })?;
        }
        if header.has_rows {
            row_slopes = records.list("the rows' linear terms", |[k, j, value], _| {
                Ok((index(k, rows)?, (index(j, variables)?, number::coefficient(value)?)))
            })?;
        }

        let infinite = records.infinity()?;
        let unit = |line| [0.0, 1.0].map(|end| Vector::constant(end, line));
        let row_limits = match header.has_rows {
            true => records.limits("the rows' limits", rows, infinite)?,
            false => unit(records.line),
        };
        let bounds = match header.kind {
            Some(Kind::Binary) => unit(records.line),
            _ => records.limits("the variables' bounds", variables, infinite)?,
        };
        let kinds = match header.kind {
            Some(kind) => Vector::constant(kind, bounds[1].default.1),
            None => records.vector("the variables' kinds", variables, kind)?,
        };

        records.vector("the starting point", variables, number::parse)?;
        if header.has_rows {
            records.vector("the rows' starting duals", rows, number::parse)?;
        }
        records.vector("the bounds' starting duals", variables, number::parse)?;
        let variable_names = records.names("the variables' names", variables)?;
        let row_names = records.names("the rows' names", rows)?;
        if let Some(line) = records.next_line() {
            return Err(Error::expected("the end of the file", line));
        }
        Ok(Self {
            sense: header.sense,
            variables,
            rows,
            objective,
            slope,
            row_monomials,
            row_slopes,
            row_limits,
            bounds,
            kinds,
            variable_names,
            row_names,
        })
    }

    fn into_draft(self) -> Result<Draft> {
        let mut draft = Draft::default();
        (draft.sense, draft.objective) = (self.sense, self.objective);
        let slope = self.slope.dense(self.variables).into_iter().map(|(value, _)| value);
        draft.objective.linear = slope.enumerate().collect();

        let names = named(&self.variable_names, self.variables, 'x');
        let kinds = self.kinds.dense(self.variables);
        let columns = names.zip(intervals(&self.bounds, self.variables)).zip(kinds);
        for (index, (((name, named_at), (interval, line)), (kind, kind_at))) in columns.enumerate()
        {
            if draft.column(&name, line).map_err(|error| error.at(named_at))? != index {
                let cause = format!("two variables are named {}", Quoted(&name));
                return Err(Error::ambiguous(cause).at(named_at));
            }
            let column = &mut draft.columns[index];
            (column.interval, column.kind) = (interval, kind);
            if kind != Kind::Continuous {
                column.line = kind_at;
            }
        }

        let names = named(&self.row_names, self.rows, 'c');
        for ((name, named_at), (interval, line)) in
            names.zip(intervals(&self.row_limits, self.rows))
        {
            let row = Row { name, terms: Terms::default(), interval, line };
            draft.add_row(row).map_err(|error| error.at(named_at))?;
        }
        for (row, term) in self.row_monomials {
            draft.rows[row].terms.quadratic.push(term);
        }
        for (row, term) in self.row_slopes {
            draft.rows[row].terms.linear.push(term);
        }
        Ok(draft)
    }
}

fn named(
    names: &Vector<Option<&str>>,
    length: usize,
    prefix: char,
) -> impl Iterator<Item = (String, usize)> {
    (1..).zip(names.dense(length)).map(move |(number, (name, line))| {
        (name.map_or_else(|| format!("{prefix}{number}"), str::to_owned), line)
    })
}

fn intervals(ends: &[Vector<f64>; 2], length: usize) -> impl Iterator<Item = (Interval, usize)> {
    let pairs = ends[0].dense(length).into_iter().zip(ends[1].dense(length));
    pairs.map(|((lower, lower_at), (upper, upper_at))| {
        (Interval { lower, upper }, if lower == f64::INFINITY { lower_at } else { upper_at })
    })
}

fn kind(text: &str) -> Result<Kind> {
    match text {
        "0" => Ok(Kind::Continuous),
        "1" => Ok(Kind::Integer),
        "2" => Ok(Kind::Binary),
        _ => Err(Error::expected("0 for continuous, 1 for integer or 2 for binary", text)),
    }
}
