//! The linear system of one step.
//!
//! The blocks are always eliminated, which leaves the Schur complement `H`:
//!
//! ```text
//! (P + H)·dx − Gᵀ·dz = for the variables
//!       G·dx + W²·dz = for the rows
//! ```
//!
//! Where `H` is dense the rows are eliminated too. So they are where they are short.
//! Otherwise the whole is factored as it stands.

mod condensed;
mod dense;
mod equalities;
mod sparse;

use faer::Mat;

use super::cones::Scaling;
use super::program::Program;
use crate::linalg::triangle_size;
use crate::run::{Budget, Reason};
use condensed::Condensed;
use dense::Dense;
use sparse::Sparse;

/// The complement is taken for dense up to this side, and at any side with one entry in this many.
const SMALL: usize = 60;
const DENSE_SHARE: usize = 3;

/// The bytes that each entry of a sparse matrix takes, with its place and its copies.
const BYTES_AN_ENTRY: f64 = 90.0;

/// What the system is made from.
pub struct Weighting<'a> {
    /// For each block, the matrices on each side of its parts.
    pub left: &'a [Mat<f64>],
    pub right: &'a [Mat<f64>],
    pub scaling: &'a Scaling<'a>,
    pub unknowns: Unknowns,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknowns {
    /// A step in everything.
    Step,
    /// The least change in the multipliers alone. `P` then plays no part, and an equality weighs
    /// about as much as the rest.
    Multipliers,
}

pub enum System {
    Dense(Dense),
    Sparse(Sparse),
    Condensed(Condensed),
}

fn block_entries(program: &Program) -> usize {
    program.blocks.iter().map(|block| triangle_size(block.parts.len())).sum()
}

fn interruption(budget: &Budget) -> Reason {
    budget.allow_more().err().unwrap_or(Reason::SolverStalled)
}

impl System {
    pub fn new(program: &Program) -> Self {
        let entries = block_entries(program) + program.objective.monomial_count();
        let is_dense =
            program.variables <= SMALL || entries >= triangle_size(program.variables) / DENSE_SHARE;
        match is_dense && program.equalities().count() <= SMALL + 2 * program.variables {
            true => Self::Dense(Dense::default()),
            false if program.has_short_rows => Self::Condensed(Condensed::default()),
            false => Self::Sparse(Sparse::default()),
        }
    }

    /// The next matrix is of another kind, and may need no shift.
    pub fn forget_shift(&mut self) {
        if let Self::Dense(dense) = self {
            dense.shift = 0;
        }
    }

    /// About how many bytes it needs, and how many operations a factorisation does, as far as is known.
    pub fn cost(&self, program: &Program) -> (f64, f64) {
        let entries = || BYTES_AN_ENTRY * block_entries(program) as f64;
        let side = (program.variables + program.equalities().count()) as f64;
        match self {
            Self::Dense(_) => (8.0 * side * side, side.powi(3) / 3.0),
            Self::Sparse(matrix) | Self::Condensed(Condensed { matrix, .. }) => match &matrix.0 {
                None => (entries(), 0.0),
                Some(it) => (entries() + 8.0 * it.fill() as f64, it.operations()),
            },
        }
    }

    pub fn factor(
        &mut self,
        program: &Program,
        weights: &Weighting<'_>,
        budget: &Budget,
    ) -> Result<(), Reason> {
        match self {
            Self::Dense(dense) => dense.factor(program, weights, budget),
            Self::Sparse(sparse) => sparse.factor(program, weights, budget),
            Self::Condensed(condensed) => condensed.factor(program, weights, budget),
        }
    }

    /// `dx` and `dz`, from the last factorisation.
    pub fn solve(
        &self,
        program: &Program,
        scaling: &Scaling<'_>,
        of_variables: Vec<f64>,
        of_rows: &[f64],
    ) -> (Vec<f64>, Vec<f64>) {
        let found = match self {
            Self::Dense(dense) => dense.solve(program, scaling, of_variables, of_rows),
            Self::Sparse(sparse) => sparse.solve(program, &of_variables, of_rows),
            Self::Condensed(condensed) => condensed.solve(program, scaling, of_variables, of_rows),
        };
        found.unwrap_or_else(|| (vec![0.0; program.variables], vec![0.0; of_rows.len()]))
    }
}

/// Calls `add` with each entry of `P` in the lower triangle.
fn for_each_bend(program: &Program, unknowns: Unknowns, mut add: impl FnMut(usize, usize, f64)) {
    let weight = f64::from(unknowns == Unknowns::Step);
    program.objective.for_each_monomial(|i, j, value| {
        add(j, i, weight * value * if i == j { 2.0 } else { 1.0 })
    });
}
