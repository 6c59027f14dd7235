//! A program whose semidefinite blocks are given by the entries that they have.

use faer::Mat;

use super::chordal::Decomposition;
use super::interior::{FactoredDual, Iterate, Method, Program, Settings, Steps};
use super::semidefinite::{Cliques, Entries, log_cliques};
use super::solver::{ConicSolver, Finish, Monitor};
use super::{ConeType, Status};
use crate::problem::Affine;
use crate::run::{Budget, Reason};
use crate::text::counted;

/// The relative gap that is asked for, and the least value that it is relative to.
const ACCURACY: f64 = 1e-9;
const LEAST_VALUE: f64 = 1e-2;

/// The multipliers are moments of about one. The slacks are a Lagrangian, which stiff constraints make far
/// larger, and a start does better too large than too small.
const FIRST_SLACK: f64 = 1e3;

/// A block's cliques are found with a bit for each pair of its rows, so its side is at most this.
const LARGEST_SIDE: usize = 12_000;

/// A cone with more terms than this would fill the system in, if it were eliminated.
const LONGEST_ELIMINATED: usize = 400;

/// Minimise the costs, where each list of rows is in its cone and each matrix is semidefinite.
#[derive(Default)]
pub(crate) struct SparseProgram {
    pub costs: Vec<f64>,
    cones: Vec<(ConeType, Vec<Affine>)>,
    matrices: Vec<(usize, Entries)>,
}

pub(crate) struct SparseSolution {
    pub status: Status,
    pub primal: Vec<f64>,
    /// The multipliers of each cone, and a factor of each matrix's.
    pub cones: Vec<Vec<f64>>,
    pub factors: Vec<Mat<f64>>,
}

impl SparseProgram {
    pub fn add_variable(&mut self, cost: f64) -> usize {
        self.costs.push(cost);
        self.costs.len() - 1
    }

    pub fn add_cone(&mut self, cone: ConeType, rows: Vec<Affine>) -> usize {
        self.cones.push((cone, rows));
        self.cones.len() - 1
    }

    pub fn add_matrix(&mut self, side: usize, entries: Entries) -> usize {
        self.matrices.push((side, entries));
        self.matrices.len() - 1
    }

    /// `None` if a step would take more than `most_operations`.
    pub fn solve(
        &self,
        most_operations: f64,
        budget: &Budget,
    ) -> Result<Option<SparseSolution>, Reason> {
        if self.matrices.iter().any(|matrix| matrix.0 > LARGEST_SIDE) {
            return Ok(None);
        }
        ByCliques { most_operations }.solve(self, budget)
    }
}

struct ByCliques {
    most_operations: f64,
}

impl ConicSolver for ByCliques {
    type Program = SparseProgram;
    type Solution = Option<SparseSolution>;

    const NAME: &'static str = "interior point";

    fn describe(program: &SparseProgram) -> String {
        let widest = program.matrices.iter().map(|matrix| matrix.0).max().unwrap_or(0);
        let blocks = counted(program.matrices.len(), "sparse block");
        format!("{} and {blocks} of side up to {widest}", counted(program.costs.len(), "variable"))
    }

    fn iterate(
        &self,
        given: &SparseProgram,
        monitor: &Monitor,
    ) -> Result<(Self::Solution, Finish), Reason> {
        let (variables, objective) =
            (given.costs.len(), Affine::from_dense(&given.costs, 0.0).into());
        let length = |rows: &[Affine]| rows.iter().map(|row| row.terms().len()).sum::<usize>();
        let has_short_rows = given.cones.iter().all(|(_, rows)| length(rows) <= LONGEST_ELIMINATED);
        let mut program = Program { variables, objective, has_short_rows, ..Program::default() };
        let ranges: Vec<_> = given
            .cones
            .iter()
            .map(|(cone, rows)| program.add_rows(*cone, rows.iter().cloned()))
            .collect();
        let mut matrices = Vec::new();
        for (side, entries) in &given.matrices {
            let entries: Vec<_> = entries.iter().map(|(place, entry)| (*place, entry)).collect();
            let decomposition = Decomposition::of(*side, &entries, variables);
            if decomposition.least_operations() > self.most_operations {
                return Ok((None, Finish { status: Status::Stalled, iterations: 0 }));
            }
            monitor.budget().reserve(decomposition.least_memory())?;
            matrices.push(Cliques::place(decomposition, &entries, &mut program));
        }
        log_cliques(&program, variables, monitor);
        let mut method = Method::new(&program, monitor)?;
        if method.operations() > self.most_operations {
            return Ok((None, Finish { status: Status::Stalled, iterations: 0 }));
        }
        let settings = Settings {
            steps: Steps::Mixed,
            accuracy: ACCURACY,
            least_value: LEAST_VALUE,
            cutoff: None,
        };
        let start = Iterate::central(&program, vec![0.0; program.variables], FIRST_SLACK, 1.0);
        let found = method.solve(start, settings)?;
        let dual = FactoredDual::of(&found.point.dual);
        let factors = matrices.iter().map(|cliques| cliques.factor(&dual)).collect::<Option<_>>();
        let solution = SparseSolution {
            status: found.finish.status,
            primal: found.point.x[..variables].to_vec(),
            cones: ranges.into_iter().map(|range| dual.rows[range].to_vec()).collect(),
            factors: factors.ok_or(Reason::SolverStalled)?,
        };
        Ok((Some(solution), found.finish))
    }
}
