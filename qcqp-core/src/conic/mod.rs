//! Conic programs, and the back ends that solve them.

mod clarabel;
#[cfg(not(feature = "system-lapack"))]
mod lapack;
mod program;
mod quiet;
mod refine;
mod schur;
mod simplex;
mod solver;

use std::fmt::{self, Display, Formatter};

pub(crate) use clarabel::clarabel_memory;
pub use program::{ConeType, ConicBlock, ConicProgram};
pub(crate) use refine::refine_multipliers;
pub(crate) use schur::{
    Coefficients, DenseProgram, DenseSolution, Schur, schur_memory, schur_step_time,
};
pub(crate) use simplex::{RowWeights, Simplex};
pub(crate) use solver::ConicSolver;

use crate::run::{Budget, Reason};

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
    /// One list for each block.
    pub multipliers: Vec<Vec<f64>>,
}

impl ConicProgram {
    /// Solves the program by the back end that suits it.
    pub(crate) fn solve(&self, budget: &Budget) -> Result<ConicSolution, Reason> {
        clarabel::Clarabel.solve(self, budget)
    }
}
