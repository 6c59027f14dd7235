//! Newton's direction at one iterate: that of Helmberg, Rendl, Vanderbei and Wolkowicz for the blocks,
//! and of Nesterov and Todd for the rows.

use faer::{Mat, Scale};

use super::cones::Scaling;
use super::iterate::{Data, Iterate, Residuals};
use super::program::{Element, Program};
use super::system::{System, Unknowns, Weighting};
use crate::linalg::{Cholesky, add_matrix, add_scaled, largest, product, scaled, symmetrised};
use crate::problem::Affine;
use crate::run::{Budget, Reason};

/// A direction is refined until its own errors are this share of the residuals or of the accuracy,
/// for as long as each round halves them.
const NEGLIGIBLE: f64 = 0.01;
const MAX_REFINEMENTS: usize = 8;

/// A primal residual this small is rounding, and is not worth two dense products to remove.
const FEASIBLE: f64 = 1e-14;

pub struct Newton<'a> {
    pub program: &'a Program,
    pub data: &'a Data,
    pub point: &'a Iterate,
    pub residuals: &'a Residuals,
    system: &'a System,
    scaling: Scaling<'a>,
    /// Of the slack's blocks.
    inverses: Vec<Mat<f64>>,
    /// What removing the primal residual takes from the dual's blocks.
    for_residual: Option<Vec<Mat<f64>>>,
    tolerance: f64,
}

impl<'a> Newton<'a> {
    pub fn new(
        (program, data): (&'a Program, &'a Data),
        (point, residuals): (&'a Iterate, &'a Residuals),
        system: &'a mut System,
        error: f64,
        budget: &Budget,
    ) -> Result<Self, Reason> {
        let inverse = |block: &Mat<f64>| Some(Cholesky::new(block.clone())?.inverse());
        let inverses: Vec<_> = point
            .slack
            .blocks
            .iter()
            .map(inverse)
            .collect::<Option<_>>()
            .ok_or(Reason::SolverStalled)?;
        let scaling = Scaling::new(&program.cones, &point.slack.rows, &point.dual.rows);
        let (left, unknowns) = (&point.dual.blocks, Unknowns::Step);
        system.factor(
            program,
            &Weighting { left, right: &inverses, scaling: &scaling, unknowns },
            budget,
        )?;
        let (tolerance, for_residual) = (NEGLIGIBLE * error, None);
        let mut newton = Self {
            program,
            data,
            point,
            residuals,
            system,
            scaling,
            inverses,
            for_residual,
            tolerance,
        };
        if residuals.primal_miss > FEASIBLE {
            newton.for_residual = Some(newton.weighted(&point.dual, &residuals.primal).collect());
        }
        Ok(newton)
    }

    /// The symmetric part of `dual · slack · S⁻¹`, for each block.
    fn weighted(&self, dual: &Element, slack: &Element) -> impl Iterator<Item = Mat<f64>> {
        self.program.blocks.iter().enumerate().map(|(k, block)| {
            let half = block.times_slack(&dual.blocks[k], &slack.blocks[k]);
            symmetrised(product(half.as_ref(), self.inverses[k].as_ref()))
        })
    }

    /// The direction that removes the residuals, and `times` the complementarity, to first order.
    pub fn affine(&self, times: f64) -> Iterate {
        let blocks = self.point.dual.blocks.iter().map(|block| block * Scale(-times)).collect();
        self.direction([1.0; 2], &scaled(-times, &self.point.slack.rows), blocks)
    }

    /// The direction that removes these shares of the primal and dual residuals and aims at the
    /// complementarity `target`, less the second-order term that the predictor shows.
    pub fn corrected(&self, shares: [f64; 2], target: f64, predictor: &Iterate) -> Iterate {
        let of_rows = self.scaling.centring(target, &predictor.slack.rows, &predictor.dual.rows);
        let second_order = self.weighted(&predictor.dual, &predictor.slack);
        let aim = |(k, mut block): (usize, Mat<f64>)| {
            add_matrix(&mut block, 1.0, &self.point.dual.blocks[k]);
            add_matrix(&mut block, -target, &self.inverses[k]);
            block *= Scale(-1.0);
            block
        };
        self.direction(shares, &of_rows, second_order.enumerate().map(aim).collect())
    }

    /// Solves for `ds + W²·dz = of_rows` on the rows, and `dZ + Z·dS·S⁻¹ = of_blocks` on the blocks.
    fn direction(
        &self,
        [share, dual_share]: [f64; 2],
        of_rows: &[f64],
        of_blocks: Vec<Mat<f64>>,
    ) -> Iterate {
        let Self { program, residuals, .. } = *self;
        let primal_share = if self.for_residual.is_some() { share } else { 0.0 };
        let blocks =
            residuals.primal.blocks.iter().map(|block| block * Scale(primal_share)).collect();
        let mut step = Iterate {
            x: vec![0.0; program.variables],
            slack: Element { rows: of_rows.to_vec(), blocks },
            dual: Element { rows: vec![0.0; of_rows.len()], blocks: of_blocks },
            kappa: 0.0,
        };
        for (block, taken) in step.dual.blocks.iter_mut().zip(self.for_residual.iter().flatten()) {
            add_matrix(block, -share, taken);
        }

        // The complementarity holds at each round by construction. What is left is in the residuals.
        let mut before = f64::INFINITY;
        for round in 0..=MAX_REFINEMENTS {
            let mut of_variables = program.adjoint(&step.dual);
            add_scaled(&mut of_variables, -1.0, &program.bend(&step.x));
            add_scaled(&mut of_variables, -dual_share, &residuals.dual);
            let miss = |(k, row): (usize, &Affine)| {
                step.slack.rows[k] - row.slope(&step.x) - share * residuals.primal.rows[k]
            };
            let of_rows = Element {
                rows: program.rows.iter().enumerate().map(miss).collect(),
                blocks: Vec::new(),
            };
            let error = (largest(&of_variables) / self.data.cost_size)
                .max(self.data.measure(&of_rows, 0.0));
            if round > 0 && !(self.tolerance < error && (round == 1 || error < 0.5 * before)) {
                break;
            }
            before = error;
            let (x, rows) = self.system.solve(program, &self.scaling, of_variables, &of_rows.rows);
            let mut slack = program.image(&x);
            slack.rows = scaled(-1.0, &self.scaling.twice(&rows, 1.0));
            for (block, taken) in
                step.dual.blocks.iter_mut().zip(self.weighted(&self.point.dual, &slack))
            {
                add_matrix(block, -1.0, &taken);
            }
            add_scaled(&mut step.x, 1.0, &x);
            add_scaled(&mut step.dual.rows, 1.0, &rows);
            step.slack.add_scaled(1.0, &slack);
        }
        step
    }
}
