//! Conic programs, and the back ends that solve them.

mod clarabel;
#[cfg(not(feature = "system-lapack"))]
mod lapack;
mod program;
mod quiet;
mod refine;
mod schur;
mod simplex;

pub(crate) use clarabel::{clarabel_memory, solve_with_clarabel};
pub use program::{ConeType, ConicBlock, ConicProgram};
pub(crate) use refine::refine_multipliers;
pub(crate) use schur::{
    Coefficients, DenseProgram, DenseSolution, schur_memory, schur_step_time, solve_with_schur,
};

pub(crate) use simplex::{RowWeights, Simplex};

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

pub(crate) struct ConicSolution {
    pub status: Status,
    /// The dual value, which estimates a lower bound.
    pub value: f64,
    pub primal: Vec<f64>,
    /// One list for each block.
    pub multipliers: Vec<Vec<f64>>,
}
