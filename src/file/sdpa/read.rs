//! Reading SDPA's sparse format.

use crate::file::coordinates::{Coordinates, Fields, Place, add_matrix, matrix_side};
use crate::file::draft::unfit;
use crate::file::limits::{self, Memory};
use crate::file::{Error, Result};
use crate::problem::{Affine, Constraint};
use crate::{Problem, Sense};

#[derive(Clone, Copy)]
enum Block {
    Full(usize),
    /// So many linear rows.
    Diagonal(usize),
}

/// The lines that have numbers. A comment runs from `"` or `*`, and a remark from `=`.
fn lines(text: &str) -> impl Iterator<Item = Fields<'_>> {
    let fields = text.lines().zip(1..).map(|(text, line)| {
        let data = text.split(['"', '*', '=']).next().unwrap_or_default();
        let words = data.split(|letter: char| letter.is_whitespace() || ",(){}".contains(letter));
        Fields { line, words: words.filter(|word| !word.is_empty()).collect() }
    });
    fields.filter(|fields| !fields.words.is_empty())
}

/// Whether the text starts with two counts and a block's size.
pub fn opens(text: &str) -> bool {
    let starts = lines(text).take(3).map(|fields| fields.words[0].parse::<i64>());
    starts.filter(|start| start.is_ok()).count() == 3
}

/// Reads a list that may run over several lines. Its last line may end in words, but in no more numbers.
fn list<'a, T>(
    lines: &mut impl Iterator<Item = Fields<'a>>,
    count: usize,
    what: &str,
    item: impl Fn(&Fields<'a>, usize) -> Result<T>,
) -> Result<Vec<T>> {
    let mut items = Vec::new();
    while items.len() < count {
        let fields = lines.next().ok_or_else(|| Error::cut_short(what))?;
        let taken = fields.words.len().min(count - items.len());
        (0..taken).try_for_each(|field| item(&fields, field).map(|item| items.push(item)))?;
        if fields.words.get(taken).is_some_and(|word| word.parse::<f64>().is_ok()) {
            let cause = format!("{what} should end after {count}, but more numbers follow");
            return Err(Error::malformed(cause).at(fields.line));
        }
    }
    Ok(items)
}

fn block(fields: &Fields<'_>, field: usize) -> Result<Block> {
    let word = fields.words[field];
    let size: i64 =
        word.parse().map_err(|_| Error::expected("the size of a block", word).at(fields.line))?;
    let rows = usize::try_from(size.unsigned_abs()).unwrap_or(usize::MAX);
    match size {
        ..0 => limits::rows(rows)
            .map(|()| Block::Diagonal(rows))
            .map_err(|error| error.at(fields.line)),
        _ => matrix_side(rows, fields.line).map(Block::Full),
    }
}

/// How far the list of integer variables has been read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum List {
    NotBegun,
    Open,
    /// Another comment has followed, which may be a remark or the heading of another list.
    Interrupted,
}

/// The integer variables. SCIP-SDP lists them in comments, as `*7` for the seventh, after a heading.
/// Other tools pass over those, and so solve another problem.
fn integers(text: &str, variables: usize) -> Result<Vec<usize>> {
    let (mut integers, mut list) = (Vec::new(), List::NotBegun);
    for (text, line) in text.lines().zip(1..) {
        let Some(comment) = text.trim_start().strip_prefix('*') else { continue };
        let words: Vec<_> = comment
            .split(|c: char| c == '*' || c.is_whitespace())
            .filter(|word| !word.is_empty())
            .collect();
        let is_entry = words.iter().all(|word| word.parse::<f64>().is_ok());
        match words.join(" ").to_ascii_uppercase().as_str() {
            "" => {}
            "RANK1" => return Err(Error::unsupported("constraints on rank").at(line)),
            "INTEGER" | "INTEGERS" | "INTEGER VARIABLES" => list = List::Open,
            _ if list == List::NotBegun => {}
            _ if !is_entry => list = List::Interrupted,
            _ if list == List::Interrupted => {
                let cause =
                    "another comment stands between this number and the heading of the integers";
                return Err(Error::malformed(cause).at(line));
            }
            _ => {
                let fields = Fields { line, words };
                fields.expect(1, "the number of an integer variable")?;
                integers.push(fields.index(0, "variable", 1, variables)?);
            }
        }
    }
    Ok(integers)
}

pub fn read(text: &str, memory: Memory) -> Result<Problem> {
    let mut lines = lines(text);
    let mut count =
        |what| list(&mut lines, 1, what, |it, field| it.whole(field, what)).map(|it| it[0]);
    let (variables, blocks) = (count("the number of variables")?, count("the number of blocks")?);
    limits::variables(variables)
        .and(limits::rows(blocks))
        .and(memory.fits_problem(variables, blocks, 0))?;
    let blocks = list(&mut lines, blocks, "the sizes of the blocks", block)?;
    let costs = list(&mut lines, variables, "the costs", Fields::coefficient)?;

    let mut coordinates = Coordinates::default();
    for fields in lines {
        fields.expect(5, "a matrix, a block, a row, a column and a value")?;
        let variable = fields.index(0, "matrix", 0, variables + 1)?.checked_sub(1);
        let owner = fields.index(1, "block", 1, blocks.len())?;
        let (Block::Full(side) | Block::Diagonal(side)) = blocks[owner];
        let (i, j) = (fields.index(2, "row", 1, side)?, fields.index(3, "column", 1, side)?);
        if i != j && matches!(blocks[owner], Block::Diagonal(_)) {
            let cause =
                format!("block {} is diagonal, and this entry is not on its diagonal", owner + 1);
            return Err(Error::malformed(cause).at(fields.line));
        }
        let value = fields.coefficient(4)? * if variable.is_some() { 1.0 } else { -1.0 };
        coordinates.add(Place::in_matrix(owner, i, j), variable, value, fields.line);
    }

    let mut problem = Problem::default();
    for number in 1..=variables {
        problem.add_variable(format!("x{number}"), 1, 1).map_err(unfit)?;
    }
    for index in integers(text, variables)? {
        problem.restrict_to_integers(index).map_err(unfit)?;
    }
    let objective = Affine::new(costs.into_iter().enumerate(), 0.0);
    problem.set_objective(Sense::Minimize, objective.into()).map_err(unfit)?;
    for entries in coordinates.into_functions(memory)?.chunk_by(|a, b| a.0.owner == b.0.owner) {
        let owner = entries[0].0.owner;
        let name = format!("block {}", owner + 1);
        match blocks[owner] {
            Block::Full(side) => add_matrix(&mut problem, name, side, entries)?,
            Block::Diagonal(_) => {
                for (place, row) in entries {
                    let (name, row) =
                        (format!("{name}, row {}", place.row() + 1), row.clone().into());
                    problem.add_constraint(name, Constraint::AtLeastZero(row)).map_err(unfit)?;
                }
            }
        }
    }
    Ok(problem)
}
