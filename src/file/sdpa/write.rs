//! A conic program in SDPA's sparse format.

use std::fmt::{self, Display, Formatter};

use crate::file::Result;
use crate::file::conic::{unknown_cone, upper_triangle, with_affine_objective};
use crate::file::number::Exact;
use crate::problem::Affine;
use crate::{ConeType, ConicBlock, ConicProgram, Sense};

/// The program in SDPA's sparse format, which CSDP and SDPA read.
///
/// The format only minimises. Its optimal value is the program's, **negated if the program
/// maximises**, and the file's first line says which. A second-order cone becomes an arrow matrix,
/// and an equality two inequalities.
///
/// # Errors
///
/// [`Unsupported`](crate::file::ErrorKind::Unsupported) if a quadratic objective is too large to factor.
pub fn to_sdpa(program: &ConicProgram) -> Result<String> {
    let program = with_affine_objective(program)?;
    let mut file = Sdpa { sense: program.sense(), ..Sdpa::default() };
    for block in program.blocks() {
        file.add_block(block)?;
    }
    file.set_objective(program.objective().affine(), program.variables().len());
    file.entries.sort_by_key(|entry| (entry.variable, entry.place));
    Ok(file.to_string())
}

#[derive(Default)]
struct Sdpa {
    sense: Sense,
    /// The cost of each variable, unless no constraint holds it: solvers refuse such a variable.
    costs: Vec<Option<f64>>,
    /// The side of the first block, which is diagonal and holds the linear rows.
    diagonal: usize,
    /// The sides of the other blocks.
    sides: Vec<usize>,
    entries: Vec<Entry>,
}

struct Entry {
    /// `None` in `F₀`.
    variable: Option<usize>,
    /// The block, the row and the column, each from zero.
    place: [usize; 3],
    value: f64,
}

impl Sdpa {
    fn add_block(&mut self, block: &ConicBlock) -> Result<()> {
        let (rows, number) = (block.rows(), self.sides.len() + 1);
        match (block.cone(), rows) {
            (ConeType::NonNegative, _) | (ConeType::SecondOrder, [] | [_]) => {
                rows.iter().for_each(|row| self.add_row(1.0, row));
            }
            (ConeType::Zero, _) => {
                for row in rows {
                    self.add_row(1.0, row);
                    self.add_row(-1.0, row);
                }
            }
            (ConeType::SecondOrder, [height, ..]) => {
                self.sides.push(rows.len());
                for (k, row) in rows.iter().enumerate() {
                    self.add_entry([number, 0, k], 1.0, row);
                }
                (1..rows.len()).for_each(|k| self.add_entry([number, k, k], 1.0, height));
            }
            (ConeType::Semidefinite { side }, _) => {
                self.sides.push(side);
                for ((i, j), row) in upper_triangle(side).zip(rows) {
                    self.add_entry([number, i, j], 1.0, row);
                }
            }
            _ => return Err(unknown_cone(block.label())),
        }
        Ok(())
    }

    fn add_row(&mut self, sign: f64, row: &Affine) {
        self.add_entry([0, self.diagonal, self.diagonal], sign, row);
        self.diagonal += 1;
    }

    fn add_entry(&mut self, place: [usize; 3], sign: f64, function: &Affine) {
        let constant = (None, -function.constant());
        let slopes = function.terms().iter().map(|&(index, value)| (Some(index), value));
        let terms = slopes.chain([constant]).filter(|&(_, value)| value != 0.0);
        self.entries.extend(terms.map(|(variable, value)| Entry {
            variable,
            place,
            value: sign * value,
        }));
    }

    /// The format has no constant, so one more variable is minimised down to it. That variable also
    /// takes on the terms of those that are in no constraint.
    fn set_objective(&mut self, objective: &Affine, variables: usize) {
        let sign = if self.sense == Sense::Maximize { -1.0 } else { 1.0 };
        self.costs = vec![None; variables];
        for index in self.entries.iter().filter_map(|entry| entry.variable) {
            self.costs[index] = Some(0.0);
        }
        let mut rest = vec![(variables, 1.0)];
        for &(index, value) in objective.terms() {
            match &mut self.costs[index] {
                Some(cost) => *cost = sign * value,
                unconstrained => {
                    *unconstrained = Some(0.0);
                    rest.push((index, -sign * value));
                }
            }
        }
        self.costs.push(Some(1.0));
        self.add_row(1.0, &Affine::new(rest, -sign * objective.constant()));
    }
}

impl Display for Sdpa {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self.sense {
            Sense::Minimize => "\"The optimal value is the bound.\n",
            Sense::Maximize => {
                "\"The problem maximises, so the optimal value is minus the bound.\n"
            }
        })?;
        let costs: Vec<_> =
            self.costs.iter().flatten().map(|&cost| Exact(cost).to_string()).collect();
        write!(f, "{}\n{}\n-{}", costs.len(), 1 + self.sides.len(), self.diagonal)?;
        self.sides.iter().try_for_each(|side| write!(f, " {side}"))?;
        writeln!(f, "\n{}", costs.join(" "))?;

        // The entries are in order, and each variable that is kept has some.
        let (mut matrix, mut previous) = (0, None);
        for &Entry { variable, place, value } in &self.entries {
            matrix += usize::from(std::mem::replace(&mut previous, variable) != variable);
            let [block, row, column] = place.map(|index| index + 1);
            writeln!(f, "{matrix} {block} {row} {column} {}", Exact(value))?;
        }
        Ok(())
    }
}
