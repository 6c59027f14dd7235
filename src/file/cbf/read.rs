//! Reading CBF. The scalar variables come first, and then each matrix's lower triangle, by rows.

use std::collections::{BTreeMap, BTreeSet};

use super::cones::{Cone, add_cones};
use crate::file::conic::upper_triangle;
use crate::file::coordinates::{Coordinates, Fields, Place, add_matrix, matrix_side};
use crate::file::draft::unfit;
use crate::file::error::Quoted;
use crate::file::limits::{self, Memory};
use crate::file::{Error, ErrorKind, Result};
use crate::problem::Affine;
use crate::{Problem, Sense};

/// Later versions have only added keywords and cones, but one still to come might do more.
const NEWEST_VERSION: usize = 4;

fn lines(text: &str) -> impl Iterator<Item = Fields<'_>> {
    let fields = text
        .lines()
        .zip(1..)
        .map(|(text, line)| Fields { line, words: text.split_whitespace().collect() });
    fields.filter(|fields| fields.words.first().is_some_and(|word| !word.starts_with('#')))
}

pub fn opens(text: &str) -> bool {
    lines(text).next().is_some_and(
        |fields| matches!(fields.words[..], [only] if only.eq_ignore_ascii_case("VER")),
    )
}

/// What a line of coordinates starts with.
#[derive(Clone, Copy)]
enum Owner {
    Objective,
    Row,
    Matrix,
}

/// What it goes on with.
#[derive(Clone, Copy)]
enum Factor {
    One,
    Variable,
    MatrixEntry,
}

struct Reader<'a> {
    lines: Box<dyn Iterator<Item = Fields<'a>> + 'a>,
    memory: Memory,
    sense: Option<Sense>,
    variables: Cones,
    integers: Vec<usize>,
    rows: Cones,
    /// The side of each matrix variable, and how many entries come before its own.
    matrix_variables: Vec<(usize, usize)>,
    matrices: Vec<usize>,
    /// Of the objective, the rows and the matrices.
    coordinates: [Coordinates; 3],
    has_data: bool,
}

#[derive(Default)]
struct Cones {
    count: usize,
    cones: Vec<Cone>,
}

fn triangle(side: usize) -> usize {
    side * (side + 1) / 2
}

pub fn read(text: &str, memory: Memory) -> Result<Problem> {
    let (sense, variables, rows, matrix_variables, matrices, coordinates, has_data) =
        Default::default();
    let lines = Box::new(lines(text));
    let mut reader = Reader {
        lines,
        memory,
        sense,
        variables,
        integers: Vec::new(),
        rows,
        matrix_variables,
        matrices,
        coordinates,
        has_data,
    };
    let mut seen = BTreeSet::new();
    while let Some(heading) = reader.lines.next() {
        heading.expect(1, "a keyword, since the count before it is used up")?;
        let keyword = heading.words[0].to_ascii_uppercase();
        let result = match (seen.is_empty() && keyword != "VER", seen.insert(keyword.clone())) {
            (true, _) => Err(Error::expected("`VER`", heading.words[0])),
            (_, false) => {
                Err(Error::ambiguous(format!("{} comes a second time", Quoted(&keyword))))
            }
            _ => reader.item(&keyword),
        };
        result.map_err(|error| error.at(heading.line))?;
    }
    reader.into_problem()
}

impl<'a> Reader<'a> {
    fn next(&mut self, count: usize, what: &str) -> Result<Fields<'a>> {
        let fields = self.lines.next().ok_or_else(|| Error::cut_short(what))?;
        fields.expect(count, what).map(|()| fields)
    }

    fn count(&mut self, what: &str) -> Result<usize> {
        self.next(1, what)?.whole(0, what)
    }

    fn item(&mut self, keyword: &str) -> Result<()> {
        match keyword {
            "VAR" | "PSDVAR" | "CON" | "PSDCON" if self.has_data => {
                return Err(Error::malformed(format!(
                    "{keyword} has to come before any coordinates"
                )));
            }
            "VER" => {
                let version = self.count("the version")?;
                if !(1..=NEWEST_VERSION).contains(&version) {
                    let cause = format!(
                        "the file has version {version}, and versions 1 to {NEWEST_VERSION} are read"
                    );
                    return Err(Error::new(ErrorKind::Unsupported, cause));
                }
            }
            "OBJSENSE" => self.sense = Some(self.objective_sense()?),
            "VAR" => self.variables = self.cones(limits::variables)?,
            "CON" => self.rows = self.cones(limits::rows)?,
            "PSDVAR" => {
                for side in self.sides()? {
                    let before = self.matrix_entries();
                    limits::variables(before + triangle(side))?;
                    self.matrix_variables.push((side, before));
                }
            }
            "PSDCON" => self.matrices = self.sides()?,
            "INT" => {
                for _ in 0..self.count("the number of integers")? {
                    let fields = self.next(1, "the index of an integer variable")?;
                    self.integers.push(fields.index(0, "variable", 0, self.variables.count)?);
                }
            }
            "POWCONES" | "POW*CONES" => return Err(Error::unsupported("power cones")),
            "CHANGE" => return Err(Error::unsupported("sequences of problems")),
            "OBJFCOORD" => self.list(Owner::Objective, Factor::MatrixEntry)?,
            "OBJACOORD" => self.list(Owner::Objective, Factor::Variable)?,
            "OBJBCOORD" => self.coordinate(Owner::Objective, Factor::One)?,
            "FCOORD" => self.list(Owner::Row, Factor::MatrixEntry)?,
            "ACOORD" => self.list(Owner::Row, Factor::Variable)?,
            "BCOORD" => self.list(Owner::Row, Factor::One)?,
            "HCOORD" => self.list(Owner::Matrix, Factor::Variable)?,
            "DCOORD" => self.list(Owner::Matrix, Factor::One)?,
            other => return Err(Error::expected("a keyword of CBF", other)),
        }
        Ok(())
    }

    fn matrix_entries(&self) -> usize {
        self.matrix_variables.last().map_or(0, |&(side, before)| before + triangle(side))
    }

    fn objective_sense(&mut self) -> Result<Sense> {
        let Fields { line, words } = self.next(1, "`MIN` or `MAX`")?;
        match words[0].to_ascii_uppercase().as_str() {
            "MIN" => Ok(Sense::Minimize),
            "MAX" => Ok(Sense::Maximize),
            _ => Err(Error::expected("`MIN` or `MAX`", words[0]).at(line)),
        }
    }

    fn cones(&mut self, limit: fn(usize) -> Result<()>) -> Result<Cones> {
        let header = self.next(2, "a number of entries and one of cones")?;
        let (count, mut cones) = (header.whole(0, "a number of entries")?, Vec::new());
        limit(count)?;
        for _ in 0..header.whole(1, "a number of cones")? {
            let fields = self.next(2, "a cone and its length")?;
            let cone = Cone::new(fields.words[0], fields.whole(1, "a cone's length")?);
            cones.push(cone.map_err(|error| error.at(fields.line))?);
        }
        match cones.iter().fold(0_usize, |sum, cone| sum.saturating_add(cone.length)) {
            total if total == count => Ok(Cones { count, cones }),
            total => Err(Error::malformed(format!("the cones have {total} entries, not {count}"))
                .at(header.line)),
        }
    }

    fn sides(&mut self) -> Result<Vec<usize>> {
        let count = self.count("a number of matrices")?;
        let side = |_| {
            let fields = self.next(1, "the side of a matrix")?;
            matrix_side(fields.whole(0, "the side of a matrix")?, fields.line)
        };
        (0..count).map(side).collect()
    }

    fn list(&mut self, owner: Owner, factor: Factor) -> Result<()> {
        (0..self.count("a number of coordinates")?).try_for_each(|_| self.coordinate(owner, factor))
    }

    /// The indices come in the order: owner, variable, and then a row and a column if either is a matrix.
    fn coordinate(&mut self, owner: Owner, factor: Factor) -> Result<()> {
        self.has_data = true;
        let second = usize::from(!matches!(owner, Owner::Objective));
        let third = second + usize::from(!matches!(factor, Factor::One));
        let has_entry = matches!((owner, factor), (Owner::Matrix, _) | (_, Factor::MatrixEntry));
        let last = third + 2 * usize::from(has_entry);
        let fields = self.next(
            last + 1,
            [
                "a value",
                "an index and a value",
                "2 indices and a value",
                "3 indices and a value",
                "4 indices and a value",
            ][last],
        )?;
        let entry = |side| -> Result<_> {
            Ok((fields.index(third, "row", 0, side)?, fields.index(third + 1, "column", 0, side)?))
        };

        let place = match owner {
            Owner::Objective => Place::scalar(0),
            Owner::Row => Place::scalar(fields.index(0, "constraint", 0, self.rows.count)?),
            Owner::Matrix => {
                let matrix = fields.index(0, "matrix constraint", 0, self.matrices.len())?;
                entry(self.matrices[matrix]).map(|(i, j)| Place::in_matrix(matrix, i, j))?
            }
        };
        let (variable, times) = match factor {
            Factor::One => (None, 1.0),
            Factor::Variable => {
                (Some(fields.index(second, "variable", 0, self.variables.count)?), 1.0)
            }
            Factor::MatrixEntry => {
                let matrix =
                    fields.index(second, "matrix variable", 0, self.matrix_variables.len())?;
                let (side, before) = self.matrix_variables[matrix];
                let (i, j) = entry(side)?;
                let variable = self.variables.count + before + triangle(i.max(j)) + i.min(j);
                (Some(variable), if i == j { 1.0 } else { 2.0 })
            }
        };
        self.coordinates[owner as usize].add(
            place,
            variable,
            times * fields.coefficient(last)?,
            fields.line,
        );
        Ok(())
    }

    fn into_problem(self) -> Result<Problem> {
        let sense = self.sense.ok_or_else(|| Error::cut_short("`OBJSENSE`"))?;
        let (scalars, dimension) =
            (self.variables.count, self.variables.count + self.matrix_entries());
        limits::variables(dimension)?;
        self.memory.fits_problem(dimension, dimension + self.rows.count, 0)?;
        let [objective, rows, matrices] = self.coordinates.map(|it| it.into_functions(self.memory));

        let mut problem = Problem::default();
        let of_matrix = |(k, &(side, _)): (usize, &(usize, usize))| {
            upper_triangle(side).map(move |(j, i)| format!("X{k}[{i},{j}]"))
        };
        let entries = (0..).zip(&self.matrix_variables).flat_map(of_matrix);
        for name in (0..scalars).map(|k| format!("x{k}")).chain(entries) {
            problem.add_variable(name, 1, 1).map_err(unfit)?;
        }
        for &index in &self.integers {
            problem.restrict_to_integers(index).map_err(unfit)?;
        }
        let objective = objective?.pop().map(|(_, function)| function).unwrap_or_default();
        problem.set_objective(sense, objective.into()).map_err(unfit)?;

        let mut rows: BTreeMap<_, _> =
            rows?.into_iter().map(|(place, row)| (place.owner, row)).collect();
        add_cones(&mut problem, &self.rows.cones, 'c', |k| rows.remove(&k).unwrap_or_default())?;
        for entries in matrices?.chunk_by(|a, b| a.0.owner == b.0.owner) {
            let owner = entries[0].0.owner;
            add_matrix(&mut problem, format!("matrix {owner}"), self.matrices[owner], entries)?;
        }
        let variable = |index| Affine::new([(index, 1.0)], 0.0);
        add_cones(&mut problem, &self.variables.cones, 'x', variable)?;
        for (k, &(side, before)) in self.matrix_variables.iter().enumerate() {
            let entries = upper_triangle(side).zip(scalars + before..);
            let entries =
                entries.map(|((i, j), index)| (Place::in_matrix(k, i, j), variable(index)));
            add_matrix(&mut problem, format!("X{k}"), side, &entries.collect::<Vec<_>>())?;
        }
        Ok(problem)
    }
}
