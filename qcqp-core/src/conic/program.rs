//! A conic program as a value.

use std::fmt::{self, Display, Formatter};

use crate::linalg::packed_index;
use crate::problem::{Affine, Quadratic, Sense};
use crate::text::{Formula, SHOWN, counted};

/// The cone that a block's rows have to lie in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConeType {
    /// Every row is zero.
    Zero,
    /// Every row is at least zero.
    NonNegative,
    /// The first row is at least the Euclidean norm of the others.
    SecondOrder,
    /// The rows are the upper triangle, by columns, of a positive semidefinite matrix.
    Semidefinite {
        /// The matrix's number of rows.
        side: usize,
    },
}

/// Affine functions of a conic program's variables that lie in one cone.
#[derive(Clone, Debug, PartialEq)]
pub struct ConicBlock {
    pub(crate) label: String,
    pub(crate) cone: ConeType,
    pub(crate) rows: Vec<Affine>,
}

impl ConicBlock {
    /// The constraints that it comes from, such as `ball × caps[0]`.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The cone that the rows lie in.
    pub fn cone(&self) -> ConeType {
        self.cone
    }

    /// The rows.
    pub fn rows(&self) -> &[Affine] {
        &self.rows
    }
}

/// The convex program that is solved in a problem's place: an objective over blocks of affine
/// functions in cones.
///
/// Its optimal value is a bound on the problem's, in the same units and the same sense. Its
/// variables are in normalised coordinates `z`. In a lift, `Y[i,j]` stands for the product of entries
/// `i` and `j` of `(1, z)`. Printing cuts long sums and lists short; `{:#}` prints them whole.
#[derive(Clone, Debug, PartialEq)]
pub struct ConicProgram {
    /// Only a program for the user maximises. The back ends are never given one.
    pub(crate) sense: Sense,
    pub(crate) variables: Vec<String>,
    pub(crate) objective: Quadratic,
    pub(crate) blocks: Vec<ConicBlock>,
}

impl ConicProgram {
    /// The variables' names.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The objective. It is affine in a lift, and otherwise convex, or concave if it is maximised.
    pub fn objective(&self) -> &Quadratic {
        &self.objective
    }

    /// The constraints.
    pub fn blocks(&self) -> &[ConicBlock] {
        &self.blocks
    }

    /// The kind of program and its size, in one line.
    pub fn summary(&self) -> String {
        let (mut linear, mut cones, mut sides) = (0, 0, Vec::new());
        for block in &self.blocks {
            match block.cone {
                ConeType::Zero | ConeType::NonNegative => linear += block.rows.len(),
                ConeType::SecondOrder => cones += 1,
                ConeType::Semidefinite { side } => sides.push(side),
            }
        }
        let kind = match (sides.is_empty(), cones, self.objective.is_affine()) {
            (false, ..) => "SDP",
            (true, 1.., _) => "SOCP",
            (true, 0, true) => "LP",
            (true, 0, false) => "QP",
        };
        let mut parts =
            vec![counted(self.variables.len(), "variable"), counted(linear, "linear row")];
        parts.extend((cones > 0).then(|| counted(cones, "second-order cone")));
        if let Some(side) = sides.iter().max() {
            parts.push(format!("{} of side {side}", counted(sides.len(), "semidefinite block")));
        }
        format!("{kind} with {}", parts.join(", "))
    }

    fn formula(&self, function: &Quadratic, whole: bool) -> String {
        let formula = Formula { function, name: &|index| self.variables[index].clone() };
        if whole { format!("{formula:#}") } else { formula.to_string() }
    }

    fn block(&self, block: &ConicBlock, whole: bool) -> String {
        let shown = |count: usize| if whole { count } else { count.min(SHOWN) };
        let row = |index: usize| self.formula(&block.rows[index].clone().into(), whole);
        let join = |indices: &mut dyn Iterator<Item = usize>, count: usize| {
            let cut = (shown(count) < count).then(|| "…".to_owned());
            indices.take(shown(count)).map(row).chain(cut).collect::<Vec<_>>().join(", ")
        };
        let count = block.rows.len();
        match block.cone {
            ConeType::Zero => format!("{} = 0", join(&mut (0..count), count)),
            ConeType::NonNegative => format!("{} ≥ 0", join(&mut (0..count), count)),
            ConeType::SecondOrder => format!("‖{}‖ ≤ {}", join(&mut (1..count), count - 1), row(0)),
            ConeType::Semidefinite { side } if shown(side) < side => {
                format!("[{}, …] ⪰ 0, of side {side}", row(0))
            }
            ConeType::Semidefinite { side } => {
                let lines: Vec<_> = (0..side)
                    .map(|i| join(&mut (0..side).map(|j| packed_index(i, j)), side))
                    .collect();
                format!("[{}] ⪰ 0", lines.join("; "))
            }
        }
    }
}

impl Display for ConicProgram {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let whole = f.alternate();
        writeln!(f, "{}", self.summary())?;
        let sense = match self.sense {
            Sense::Minimize => "minimize",
            Sense::Maximize => "maximize",
        };
        write!(f, "{sense} {}\nsubject to", self.formula(&self.objective, whole))?;
        let shown = if whole { self.blocks.len() } else { 3 * SHOWN };
        for block in self.blocks.iter().take(shown) {
            write!(f, "\n  {}: {}", block.label, self.block(block, whole))?;
        }
        match self.blocks.len().saturating_sub(shown) {
            0 => Ok(()),
            hidden => write!(f, "\n  … {hidden} more"),
        }
    }
}
