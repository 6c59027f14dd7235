//! A program whose unknown is one dense semidefinite matrix, under few rows.
//!
//! The interior-point method takes its dual, which has a variable for each row. With a side of n and m
//! rows a step then costs n³ + m³, where with a variable for each entry it would cost n⁶.

#[cfg(test)]
mod tests;

use std::ops::Range;

use faer::Mat;

use super::interior::{Block, Coefficients, Iterate, Method, Program, Settings, Steps};
use super::solver::{ConicSolver, Finish, Monitor};
use super::{ConeType, Status};
use crate::linalg::{scaled, upper_triangle};
use crate::problem::Affine;
use crate::run::Reason;
use crate::text::counted;

/// Separate steps lose the last digits of feasibility soon after this.
const ACCURACY: f64 = 1e-9;

/// About how many bytes a solve needs.
pub fn schur_memory(side: usize, rows: usize, dense_rows: usize) -> f64 {
    8.0 * ((24.0 + 2.0 * dense_rows as f64) * (side as f64).powi(2) + 2.0 * (rows as f64).powi(2))
}

/// Minimise `⟨objective, Y⟩` over `Y ⪰ 0`, with the rows `⟨Aₖ, Y⟩ + constantₖ` in cones.
pub struct DenseProgram {
    pub objective: Mat<f64>,
    pub vectors: Mat<f64>,
    pub rows: Vec<Coefficients>,
    pub constants: Vec<f64>,
    /// Consecutive runs of the rows. None is semidefinite.
    pub cones: Vec<(ConeType, Range<usize>)>,
}

impl DenseProgram {
    pub fn new(objective: Mat<f64>) -> Self {
        let vectors = Mat::zeros(objective.nrows(), 0);
        Self { objective, vectors, rows: Vec::new(), constants: Vec::new(), cones: Vec::new() }
    }

    pub fn side(&self) -> usize {
        self.objective.nrows()
    }

    pub fn push(&mut self, cone: ConeType, rows: impl IntoIterator<Item = (Coefficients, f64)>) {
        let start = self.rows.len();
        for (row, constant) in rows {
            self.rows.push(row);
            self.constants.push(constant);
        }
        self.cones.push((cone, start..self.rows.len()));
    }

    /// Makes the leading `order` rows and columns of `Y` the identity.
    pub fn fix_identity(&mut self, order: usize) {
        let entries = upper_triangle(order);
        self.push(
            ConeType::Zero,
            entries.map(|(i, j)| (Coefficients::Products(vec![(i, j, 1.0)]), -f64::from(i == j))),
        );
    }

    /// The variables are minus the rows' multipliers, so that the rows' matrices serve as they are.
    fn dual(&self) -> Program {
        let objective = Affine::from_dense(&scaled(-1.0, &self.constants), 0.0).into();
        let blocks =
            vec![Block::new(self.objective.clone(), self.vectors.clone(), self.rows.clone())];
        let mut dual =
            Program { variables: self.rows.len(), objective, blocks, ..Program::default() };
        for (cone, range) in self.cones.iter().filter(|(cone, _)| *cone != ConeType::Zero) {
            dual.add_rows(*cone, range.clone().map(|row| Affine::new([(row, -1.0)], 0.0)));
        }
        dual
    }
}

pub struct DenseSolution {
    pub status: Status,
    pub value: f64,
    pub moments: Mat<f64>,
    /// One list for each cone.
    pub multipliers: Vec<Vec<f64>>,
}

pub struct Schur {
    /// With one, it stops as soon as it can tell which side of it the value is on.
    pub cutoff: Option<f64>,
}

impl ConicSolver for Schur {
    type Program = DenseProgram;
    type Solution = DenseSolution;

    const NAME: &'static str = "interior point, dual";

    fn describe(program: &DenseProgram) -> String {
        let rows = counted(program.rows.len(), "row");
        format!("SDP with {rows} on a semidefinite block of side {}", program.side())
    }

    fn iterate(
        &self,
        program: &DenseProgram,
        monitor: &Monitor,
    ) -> Result<(DenseSolution, Finish), Reason> {
        let dual = &program.dual();
        let size = 1.0 + 2.0 * program.objective.norm_l2() / (program.side() as f64).sqrt();
        let mut start = Iterate::central(dual, vec![0.0; dual.variables], size, 1.0);
        // The multipliers start inside their cones, and so stay there.
        dual.rows
            .iter()
            .zip(&start.slack.rows)
            .for_each(|(row, &slack)| row.add_gradient(slack, &mut start.x));
        let cutoff = self.cutoff.map(|cutoff| -cutoff);
        let settings =
            Settings { steps: Steps::Separate, accuracy: ACCURACY, least_value: 1.0, cutoff };
        let mut found = Method::new(dual, monitor)?.solve(start, settings)?;

        let status = match found.finish.status {
            Status::Infeasible => Status::Unbounded,
            Status::Unbounded => Status::Infeasible,
            status => status,
        };
        let of_cone = |(_, range): &(_, Range<usize>)| scaled(-1.0, &found.point.x[range.clone()]);
        let multipliers = program.cones.iter().map(of_cone).collect();
        let moments = found.point.dual.blocks.swap_remove(0);
        let solution = DenseSolution { status, value: -found.primal_value, moments, multipliers };
        Ok((solution, Finish { status, ..found.finish }))
    }
}
