//! Any conic program, by the interior-point method.

use std::ops::Range;

use faer::Mat;

use super::chordal::Decomposition;
use super::interior::{Block, FactoredDual, Method, Program, Settings, Steps};
use super::solver::{ConicSolver, Finish, Monitor};
use super::{ConeType, ConicBlock, ConicProgram, ConicSolution, Status};
use crate::linalg::{columns_of, scaled, upper_triangle};
use crate::problem::Affine;
use crate::run::{Reason, Voice};
use crate::tolerance;

/// Steps of more operations than this are worth saving. The method then stops at the accuracy that the
/// default gap needs, relative to values down to the last, where it would go on as far as it can.
const COSTLY: f64 = 3e6;
const ENOUGH: f64 = 1e-8;
const LEAST_VALUE: f64 = 1e-2;

pub struct InteriorPoint;

/// Where a block of the given program went.
enum Placed {
    Rows(Range<usize>),
    Matrix(Cliques),
}

/// The places of a block's upper triangle that are not zero, with their functions.
pub(super) type Entries = Vec<((usize, usize), Affine)>;

/// Where the cliques of a semidefinite block went.
pub(super) struct Cliques(Decomposition, Vec<Piece>);

/// Where one clique went.
enum Piece {
    Row(usize),
    Block(usize),
}

fn place(block: &ConicBlock, program: &mut Program) -> Placed {
    let ConeType::Semidefinite { side } = block.cone else {
        return Placed::Rows(program.add_rows(block.cone, block.rows.iter().cloned()));
    };
    let is_there = |(_, entry): &(_, &Affine)| !entry.is_constant() || entry.constant() != 0.0;
    let entries: Vec<_> = upper_triangle(side).zip(&block.rows).filter(is_there).collect();
    let decomposition = Decomposition::of(side, &entries, program.variables);
    Placed::Matrix(Cliques::place(decomposition, &entries, program))
}

impl Cliques {
    pub fn place(
        decomposition: Decomposition,
        entries: &[((usize, usize), &Affine)],
        program: &mut Program,
    ) -> Self {
        let parts = decomposition.split(entries, &mut program.variables);
        let mut add = |(side, entries): (usize, Entries)| {
            if side > 1 {
                program.blocks.push(Block::of_entries(side, &entries));
                return Piece::Block(program.blocks.len() - 1);
            }
            let row = Affine::combination(entries.iter().map(|(_, entry)| (1.0, entry)));
            Piece::Row(program.add_rows(ConeType::NonNegative, [row]).start)
        };
        Self(decomposition, parts.into_iter().map(&mut add).collect())
    }

    /// A factor of the whole block's multiplier.
    pub fn factor(&self, found: &FactoredDual) -> Option<Mat<f64>> {
        let factor = |piece: &Piece| match *piece {
            Piece::Row(row) => Mat::full(1, 1, found.rows[row].sqrt()),
            Piece::Block(block) => found.factors[block].clone(),
        };
        self.0.complete(self.1.iter().map(factor).collect())
    }
}

impl Placed {
    fn multipliers(&self, found: &FactoredDual) -> Option<Vec<f64>> {
        match self {
            Self::Rows(range) => Some(found.rows[range.clone()].to_vec()),
            Self::Matrix(cliques) => Some(columns_of(&cliques.factor(found)?).concat()),
        }
    }
}

/// Says how the blocks were split, if that has added to the `given` variables.
pub(super) fn log_cliques(program: &Program, given: usize, monitor: &Monitor) {
    if monitor.budget().voice() == Voice::Full && program.variables > given {
        let widest = program.blocks.iter().map(Block::side).max().unwrap_or(1);
        tracing::info!(
            "  {}: {} cliques of side up to {widest}, with {} more variables",
            InteriorPoint::NAME,
            program.blocks.len(),
            program.variables - given
        );
    }
}

impl ConicSolver for InteriorPoint {
    type Program = ConicProgram;
    type Solution = ConicSolution;

    const NAME: &'static str = "interior point";

    fn describe(program: &ConicProgram) -> String {
        program.summary()
    }

    fn iterate(
        &self,
        given: &ConicProgram,
        monitor: &Monitor,
    ) -> Result<(ConicSolution, Finish), Reason> {
        let (variables, objective) = (given.variables.len(), given.objective.clone());
        let mut program = Program { variables, objective, ..Program::default() };
        let placed: Vec<_> = given.blocks.iter().map(|block| place(block, &mut program)).collect();
        log_cliques(&program, variables, monitor);

        let mut method = Method::new(&program, monitor)?;
        let is_costly = !program.blocks.is_empty() && method.operations() > COSTLY;
        let (accuracy, least_value) =
            if is_costly { (ENOUGH, LEAST_VALUE) } else { (tolerance::CONIC, 1.0) };
        let steps =
            if is_costly && program.objective.is_affine() { Steps::Mixed } else { Steps::Embedded };
        let settings = Settings { steps, accuracy, least_value, cutoff: None };
        let found = method.solve(method.start(), settings)?;
        let factored = method.multipliers(&found);
        let multipliers =
            placed.iter().map(|placed| placed.multipliers(&factored)).collect::<Option<Vec<_>>>();
        let mut solution = ConicSolution {
            status: found.finish.status,
            value: method.value_of(&factored, &found.point.x) + given.objective.affine().constant(),
            primal: found.point.x[..variables].to_vec(),
            multipliers: multipliers.ok_or(Reason::SolverStalled)?,
        };
        // A ray is found far out, and is brought back to where its value is one.
        match solution.status {
            Status::Unbounded => {
                solution.primal = scaled(-found.primal_value.recip(), &solution.primal)
            }
            Status::Infeasible => solution.primal.fill(0.0),
            Status::Solved | Status::Stalled => {}
        }
        Ok((solution, found.finish))
    }
}
