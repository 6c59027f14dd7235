//! The inner cones of completely positive matrices (Lasserre, Theorem 2.2), by semidefinite programs.

use faer::Mat;
use nalgebra::DMatrix;

use super::hierarchy::{from_faer, stalled};
use super::{Hierarchy, HierarchyError};
use crate::conic::{ConeType, ConicBlock, ConicProgram, ConicSolution, Status, entrywise_memory};
use crate::error::Error;
use crate::form::semidefinite_factor;
use crate::linalg::{from_columns, inner_product, power_of_two_near, upper_triangle};
use crate::model::Expr;
use crate::problem::{Affine, Sense};
use crate::run::Options;

/// Whether a matrix is in a [`Hierarchy`]'s inner cone.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Membership {
    /// It is, to within the gap tolerance, and so it is completely positive to that tolerance.
    Inside,
    /// It is not: this matrix of the outer cone has a negative inner product with it. It may still
    /// be in the inner cone of a higher degree.
    Outside(DMatrix<f64>),
}

/// The result of [`Hierarchy::minimize_over_inner`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// The least cost, which is an upper bound on that over all completely positive matrices.
    pub value: f64,
    /// A completely positive matrix that has it.
    pub matrix: DMatrix<f64>,
}

impl Hierarchy {
    /// Minimises `Σ costsₖ·yₖ` while `offset + Σ yₖ·partsₖ` is in the outer cone and `zero(y) = 0`.
    fn solve(
        &self,
        costs: &[f64],
        (offset, parts): (&Mat<f64>, &[Mat<f64>]),
        zero: Option<Affine>,
        options: &Options,
    ) -> Result<ConicSolution, Error> {
        let (budget, side) = (options.start()?, self.side());
        let stopped = |reason| Error::Unfinished { reason, objective: None, bound: None };
        let data = 40.0 * (parts.len() * side * side) as f64;
        budget.reserve(entrywise_memory(side) + data).map_err(stopped)?;
        let offset = self.localize(offset);
        let parts: Vec<_> = parts.iter().map(|part| self.localize(part)).collect();
        let row = |at| Affine::new(parts.iter().map(|part| part[at]).enumerate(), offset[at]);
        let block = |cone, rows| ConicBlock { label: String::new(), cone, rows };
        let outer = block(ConeType::Semidefinite { side }, upper_triangle(side).map(row).collect());
        let program = ConicProgram {
            sense: Sense::Minimize,
            variables: vec![String::new(); parts.len()],
            objective: Affine::from_dense(costs, 0.0).into(),
            blocks: [outer]
                .into_iter()
                .chain(zero.map(|row| block(ConeType::Zero, vec![row])))
                .collect(),
        };
        let solution = program.solve(&budget);
        budget.allow_more().map_err(stopped)?;
        solution.map_err(stopped)
    }

    /// The matrix of the inner cone that a solution's multipliers stand for.
    fn inner_matrix(&self, solution: &ConicSolution) -> Mat<f64> {
        let polynomials = semidefinite_factor(self.side(), &solution.multipliers[0]);
        self.second_moments(&from_columns(self.side(), &polynomials))
    }

    /// Whether a symmetric matrix is in the inner cone.
    pub fn inner_contains(
        &self,
        matrix: &DMatrix<f64>,
        options: &Options,
    ) -> Result<Membership, Error> {
        let (matrix, side) = (self.checked(matrix)?, self.dimension());
        let matrix = &matrix * faer::Scale(power_of_two_near(matrix.norm_max()).recip());
        let unit = |pair| Mat::from_fn(side, side, |i, j| f64::from((i.min(j), i.max(j)) == pair));
        let units: Vec<_> = upper_triangle(side).map(unit).collect();
        let against = |target: &Mat<f64>| -> Vec<_> {
            units.iter().map(|unit| inner_product(target, unit)).collect()
        };
        // The outer cone is cut down to a bounded slice by a matrix well inside the inner one.
        let centre = self.second_moments(&Mat::identity(self.side(), self.side()));
        let slice = Affine::from_dense(&against(&centre), -centre.norm_max());
        let zero = Mat::zeros(side, side);
        let solution = self.solve(&against(&matrix), (&zero, &units), Some(slice), options)?;

        let mut separator = zero;
        units
            .iter()
            .zip(&solution.primal)
            .for_each(|(unit, &y)| separator += unit * faer::Scale(y));
        let is_apart = inner_product(&separator, &matrix) < -options.gap * separator.norm_max();
        match solution.status {
            Status::Infeasible => Err(stalled()),
            _ if is_apart => Ok(Membership::Outside(from_faer(&separator))),
            _ if solution.value >= -10.0 * options.gap => Ok(Membership::Inside),
            _ => Err(stalled()),
        }
    }

    /// Minimises `⟨cost, X⟩` over the inner cone, subject to `⟨A, X⟩ = b` for each `(A, b)`.
    pub fn minimize_over_inner(
        &self,
        cost: &DMatrix<f64>,
        equalities: &[(DMatrix<f64>, f64)],
        options: &Options,
    ) -> Result<Optimum, Error> {
        let cost = self.checked(cost)?;
        let (mut parts, mut levels) = (Vec::new(), Vec::new());
        for (matrix, level) in equalities {
            Expr::from(*level).shape()?;
            let matrix = self.checked(matrix)?;
            let unit = power_of_two_near(matrix.norm_max()).recip();
            parts.push(matrix * faer::Scale(unit));
            levels.push(level * unit);
        }
        if parts.is_empty() {
            // The solver needs a variable, and `0 = 0` changes nothing.
            (parts, levels) = (vec![&cost * faer::Scale(0.0)], vec![0.0]);
        }
        let offset = &cost * faer::Scale(power_of_two_near(cost.norm_max()).recip());
        let (solution, degree) =
            (self.solve(&levels, (&offset, &parts), None, options)?, self.degree);
        let matrix = self.inner_matrix(&solution);
        let room = options.gap * crate::linalg::largest(&levels).max(matrix.norm_max());
        let is_met =
            |(part, level): (_, &f64)| (inner_product(part, &matrix) - level).abs() <= room;
        let is_least =
            (inner_product(&offset, &matrix) + solution.value).abs() <= room.max(options.gap);
        match solution.status {
            Status::Infeasible => Err(HierarchyError::Unbounded { degree }.into()),
            Status::Unbounded => Err(HierarchyError::Infeasible { degree }.into()),
            Status::Solved | Status::Stalled
                if is_least && parts.iter().zip(&levels).all(is_met) =>
            {
                Ok(Optimum { value: inner_product(&cost, &matrix), matrix: from_faer(&matrix) })
            }
            Status::Solved | Status::Stalled => Err(stalled()),
        }
    }
}
