//! Conic programs, and the back ends that solve them.

mod chordal;
mod clarabel;
mod interior;
mod program;
mod refine;
mod schur;
mod semidefinite;
mod simplex;
mod solver;
mod sparse;

use std::fmt::{self, Display, Formatter};

pub(crate) use interior::Coefficients;
pub use program::{ConeType, ConicBlock, ConicProgram};
pub(crate) use refine::refine_multipliers;
pub(crate) use schur::{DenseProgram, DenseSolution, Schur, schur_memory};
pub(crate) use simplex::{RowWeights, Simplex, Tight};
pub(crate) use solver::ConicSolver;
pub(crate) use sparse::SparseProgram;

use crate::linalg::{Quasidefinite, triangle_size};
use crate::run::{Backend, Budget, Reason};

/// How a conic solve ended. It is a hint: only the checker decides what is proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Solved,
    /// The multipliers are a ray that shows it.
    Infeasible,
    /// The primal values are a ray that shows it.
    Unbounded,
    /// The last iterate, which is often good enough.
    Stalled,
}

impl Status {
    /// Whether the values are a point, if only a rough one, and not a ray.
    pub fn has_point(self) -> bool {
        matches!(self, Self::Solved | Self::Stalled)
    }
}

impl Display for Status {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Solved => "solved",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::Stalled => "stopped near its best",
        })
    }
}

pub(crate) struct ConicSolution {
    pub status: Status,
    /// The dual value, which estimates a lower bound.
    pub value: f64,
    pub primal: Vec<f64>,
    /// One list for each block. That of a semidefinite one is of vectors, one after another, whose
    /// squares add up to its multiplier.
    pub multipliers: Vec<Vec<f64>>,
}

/// Clarabel factors a column at a time. Where the factor has this many entries, and this many to a
/// column, the interior-point method's supernodes are several times quicker.
const HEAVY_FILL: usize = 200_000;
const LONG_COLUMN: usize = 100;

/// Which of the two solvers gets a program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Preference {
    /// The one that suits the program.
    First,
    /// The other, for a program with no semidefinite block.
    Second,
}

impl ConicProgram {
    pub(crate) fn solve(&self, budget: &Budget) -> Result<ConicSolution, Reason> {
        self.solve_by(Preference::First, budget)
    }

    pub(crate) fn solve_by(
        &self,
        preference: Preference,
        budget: &Budget,
    ) -> Result<ConicSolution, Reason> {
        let is_semidefinite =
            |block: &ConicBlock| matches!(block.cone, ConeType::Semidefinite { .. });
        let is_asked_for = budget.backend() == Backend::Clarabel;
        let suits_clarabel = match self.blocks.iter().any(is_semidefinite) {
            true => is_asked_for && cfg!(feature = "system-lapack"),
            false => is_asked_for || !self.has_heavy_factor(),
        };
        match suits_clarabel == (preference == Preference::First) {
            true => clarabel::Clarabel.solve(self, budget),
            false => semidefinite::InteriorPoint.solve(self, budget),
        }
    }

    fn has_heavy_factor(&self) -> bool {
        let rows = || self.blocks.iter().flat_map(|block| &block.rows);
        let side = self.variables.len() + rows().count();
        if triangle_size(side) < HEAVY_FILL {
            return false;
        }
        let mut places = Vec::new();
        self.objective.for_each_monomial(|i, j, _| places.push((j, i)));
        for (k, row) in (self.variables.len()..).zip(rows()) {
            places.extend(row.terms().iter().map(|&(j, _)| (k, j)));
        }
        Quasidefinite::analyse(side, places)
            .is_some_and(|it| it.fill() > HEAVY_FILL.max(LONG_COLUMN * side))
    }
}

/// About how many bytes a program takes if it has a variable for each entry of a block of this side.
pub(crate) fn entrywise_memory(side: usize) -> f64 {
    16.0 * (0.5 * side as f64 * (side as f64 + 1.0)).powi(2)
}
