//! Affine functions that a file gives one coefficient at a time, as the conic formats do.

use super::draft::unfit;
use super::limits::Memory;
use super::{Error, ErrorKind, Result, number};
use crate::Problem;
use crate::problem::{Affine, Constraint, MAX_SIDE, QuadraticMatrix};

/// One line of a file, in its fields.
pub struct Fields<'a> {
    pub line: usize,
    pub words: Vec<&'a str>,
}

impl Fields<'_> {
    /// The line has to have this many fields, which `what` describes.
    pub fn expect(&self, count: usize, what: &str) -> Result<()> {
        match self.words.len() == count {
            true => Ok(()),
            false => Err(Error::expected(what, &self.words.join(" ")).at(self.line)),
        }
    }

    pub fn whole(&self, field: usize, what: &str) -> Result<usize> {
        let word = self.words.get(field).copied().unwrap_or_default();
        word.parse().map_err(|_| Error::expected(what, word).at(self.line))
    }

    /// A number that counts one of `count` things from `first`, as an index from zero.
    pub fn index(&self, field: usize, what: &str, first: usize, count: usize) -> Result<usize> {
        let number = self.whole(field, &format!("the number of a {what}"))?;
        number.checked_sub(first).filter(|&index| index < count).ok_or_else(|| {
            let range = match count {
                0 => "none is declared".to_owned(),
                _ => format!("they run from {first} to {}", first + count - 1),
            };
            Error::malformed(format!("there is no {what} {number}; {range}")).at(self.line)
        })
    }

    pub fn coefficient(&self, field: usize) -> Result<f64> {
        let word = self.words.get(field).copied().unwrap_or_default();
        number::coefficient(word).map_err(|error| error.at(self.line))
    }
}

/// Which function a coefficient belongs to: a constraint, and a place in its matrix.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub owner: usize,
    entry: (usize, usize),
}

impl Place {
    pub fn scalar(owner: usize) -> Self {
        Self { owner, entry: (0, 0) }
    }

    /// An entry stands for its mirror image too.
    pub fn in_matrix(owner: usize, i: usize, j: usize) -> Self {
        Self { owner, entry: (i.min(j), i.max(j)) }
    }

    pub fn row(self) -> usize {
        self.entry.0
    }
}

struct Coefficient {
    place: Place,
    /// `None` for the constant.
    variable: Option<usize>,
    value: f64,
    line: usize,
}

#[derive(Default)]
pub struct Coordinates(Vec<Coefficient>);

impl Coordinates {
    pub fn add(&mut self, place: Place, variable: Option<usize>, value: f64, line: usize) {
        self.0.push(Coefficient { place, variable, value, line });
    }

    /// The functions that have any coefficient, in the order of their places.
    pub fn into_functions(mut self, memory: Memory) -> Result<Vec<(Place, Affine)>> {
        self.0.sort_by_key(|it| (it.place, it.variable));
        let is_repeat = |pair: &&[Coefficient]| {
            (pair[0].place, pair[0].variable) == (pair[1].place, pair[1].variable)
        };
        if let Some([first, second]) = self.0.windows(2).find(is_repeat) {
            let cause = format!(
                "line {} gave this coefficient already, and solvers disagree on whether it then adds up",
                first.line
            );
            return Err(Error::ambiguous(cause).at(second.line));
        }
        let runs = || self.0.chunk_by(|a, b| a.place == b.place);
        memory.fits_problem(0, runs().count(), self.0.len())?;
        let function = |run: &[Coefficient]| {
            let constant = if run[0].variable.is_none() { run[0].value } else { 0.0 };
            (
                run[0].place,
                Affine::new(run.iter().filter_map(|it| Some((it.variable?, it.value))), constant),
            )
        };
        Ok(runs().map(function).collect())
    }
}

pub fn matrix_side(side: usize, line: usize) -> Result<usize> {
    match side {
        0 => Err(Error::malformed("a matrix needs at least one row").at(line)),
        1..=MAX_SIDE => Ok(side),
        _ => {
            let cause = format!("a matrix has {side} rows, and the limit is {MAX_SIDE}");
            Err(Error::new(ErrorKind::TooLarge, cause).at(line))
        }
    }
}

/// Adds that the matrix with these entries is positive semidefinite.
pub fn add_matrix(
    problem: &mut Problem,
    name: String,
    side: usize,
    entries: &[(Place, Affine)],
) -> Result<()> {
    let constraint = match entries {
        [(_, only)] if side == 1 => Constraint::AtLeastZero(only.clone().into()),
        _ => {
            let entries = entries.iter().map(|(place, entry)| (place.entry, entry.clone().into()));
            Constraint::Semidefinite(QuadraticMatrix::new(side, entries))
        }
    };
    problem.add_constraint(name, constraint).map(|_| ()).map_err(unfit)
}
