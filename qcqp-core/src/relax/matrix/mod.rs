//! The lift of a matrix program (Beck, "Quadratic matrix programming", §3.1).
//!
//! It is the vector lift with an r×r identity in place of `Y₀₀`, so its side is `n + r`, not
//! `nr + 1`. Its multipliers prove the same bound for the vectorised problem (Theorem 4.3).

mod subspace;

use faer::Mat;

use super::Relaxed;
use super::dense::dense_factor;
use super::lift::SMALL_SIDE;
use super::moments::Moments;
use crate::conic::{
    Coefficients, ConeType, ConicBlock, ConicProgram, ConicSolver, DenseProgram, DenseSolution,
    Schur, Status, entrywise_memory, schur_memory,
};
use crate::domain::MatrixProgram;
use crate::form::{MatrixFunction, Scope, Standard};
use crate::linalg::{self, matrix_minimiser, triangle_size};
use crate::problem::Sense;
use crate::prover::Atom;
use crate::run::{Backend, Budget, Reason};

fn cone_of(atom: &Atom, standard: &Standard) -> ConeType {
    if atom.is_equality(standard) { ConeType::Zero } else { ConeType::NonNegative }
}

/// A solved lift, in the normalised coordinates.
struct Solved {
    status: Status,
    value: f64,
    /// Vectors whose squares add up to `Y`.
    factor: Vec<Vec<f64>>,
    /// One for each constraint.
    weights: Vec<f64>,
}

pub struct MatrixLift {
    /// For each column of the matrix `X`, the form's variables in it.
    columns: Vec<Vec<usize>>,
    /// `X = origin + basis · W`, and the functions below are of `W`.
    origin: Mat<f64>,
    basis: Mat<f64>,
    objective: MatrixFunction,
    objective_unit: f64,
    /// Each atom is `unit` times its function.
    constraints: Vec<(Atom, MatrixFunction, f64)>,
}

impl MatrixLift {
    pub fn new(standard: &Standard, program: MatrixProgram) -> Self {
        let MatrixProgram { columns, objective, constraints } = program;
        let (rows, order) = objective.slope.shape();
        let enclosing = constraints.iter().find_map(|(atom, function)| {
            function
                .ellipsoid(1.0)
                .or_else(|| function.ellipsoid(-1.0).filter(|_| atom.is_equality(standard)))
        });
        let (origin, basis) =
            enclosing.unwrap_or_else(|| (Mat::zeros(rows, order), Mat::identity(rows, rows)));
        let normalised = |function: &MatrixFunction| {
            let mut changed = function.substituted(&origin, &basis);
            let unit = changed.normalise();
            (changed, unit)
        };
        let (objective, objective_unit) = normalised(&objective);
        let constraints = constraints.into_iter().map(|(atom, function)| {
            let (function, unit) = normalised(&function);
            (atom, function, unit)
        });
        let constraints = constraints.collect();
        Self { columns, origin, basis, objective, objective_unit, constraints }
    }

    fn moments(&self) -> Moments {
        let (rows, order) = self.origin.shape();
        Moments { side: rows + order, fixed: order, core: rows + order }
    }

    pub fn program(&self, scope: &Scope<'_>, standard: &Standard) -> ConicProgram {
        let moments = self.moments();
        let lifted = |function: &MatrixFunction| {
            let matrix = &function.homogenised();
            let column =
                |j| (0..=j).map(move |i| (i, j, matrix[(i, j)] * if i == j { 1.0 } else { 2.0 }));
            moments.sum((0..moments.side).flat_map(column)).with_constant(function.constant)
        };
        let rows = self.constraints.iter().map(|(atom, function, _)| {
            let label =
                atom.source(standard).map(|source| scope.name(source.fact)).unwrap_or_default();
            ConicBlock { label, cone: cone_of(atom, standard), rows: vec![lifted(function)] }
        });
        ConicProgram {
            sense: Sense::Minimize,
            variables: moments.names(),
            objective: lifted(&self.objective).into(),
            blocks: rows.chain(moments.blocks()).collect(),
        }
    }

    pub fn user_program(&self, scope: &Scope<'_>, standard: &Standard) -> ConicProgram {
        let program = self.program(scope, standard);
        let objective = program.objective.scaled(self.objective_unit);
        ConicProgram { objective, ..program }.in_user_units(scope, standard)
    }

    fn solve_conic(
        &self,
        scope: &Scope<'_>,
        standard: &Standard,
        budget: &Budget,
    ) -> Result<Solved, Reason> {
        let Moments { side, fixed, .. } = self.moments();
        if budget.backend() == Backend::Clarabel
            || (budget.backend() == Backend::Automatic && side <= SMALL_SIDE)
        {
            budget.reserve(entrywise_memory(side))?;
            let solution = self.program(scope, standard).solve(budget)?;
            let factor = self.moments().factor(
                &solution.primal,
                if solution.status == Status::Unbounded { 0.0 } else { 1.0 },
            );
            let weights = self.weights(&solution.multipliers);
            return Ok(Solved { status: solution.status, value: solution.value, factor, weights });
        }
        budget.reserve(schur_memory(
            side,
            self.constraints.len() + triangle_size(fixed),
            self.constraints.len(),
        ))?;
        self.solve_dense(standard, |function| function.homogenised(), budget)
    }

    fn weights(&self, multipliers: &[Vec<f64>]) -> Vec<f64> {
        multipliers.iter().take(self.constraints.len()).map(|values| values[0]).collect()
    }

    /// Solves the lift in which `lifted` gives each function's matrix.
    fn solve_dense(
        &self,
        standard: &Standard,
        lifted: impl Fn(&MatrixFunction) -> Mat<f64>,
        budget: &Budget,
    ) -> Result<Solved, Reason> {
        let mut program = DenseProgram::new(lifted(&self.objective));
        for (atom, function, _) in &self.constraints {
            let row = (Coefficients::of(lifted(function)), function.constant);
            program.push(cone_of(atom, standard), [row]);
        }
        program.fix_identity(self.columns.len());
        let DenseSolution { status, value, moments, multipliers } =
            Schur { cutoff: None }.solve(&program, budget)?;
        Ok(Solved {
            status,
            value: value + self.objective.constant,
            factor: dense_factor(&moments, status),
            weights: self.weights(&multipliers),
        })
    }

    /// Solves the whole lift.
    pub fn solve(
        &self,
        scope: &Scope<'_>,
        standard: &Standard,
        budget: &Budget,
    ) -> Result<Relaxed, Reason> {
        self.vectorised(standard, self.solve_conic(scope, standard, budget)?).ok_or(Reason::NoPoint)
    }

    /// Reduces a solution to one point of the vectorised problem.
    fn vectorised(&self, standard: &Standard, solved: Solved) -> Option<Relaxed> {
        let Solved { status, value, factor, weights } = solved;
        let unit = if status == Status::Unbounded { 0.0 } else { 1.0 };
        let order = self.columns.len();
        let kept: Vec<_> =
            self.constraints.iter().map(|constraint| constraint.1.homogenised()).collect();
        let found = match status {
            Status::Unbounded => Mat::from_fn(self.origin.nrows(), order, |i, j| {
                factor.get(j).map_or(0.0, |v| v[order + i])
            }),
            _ => matrix_minimiser(factor, &kept, order)?,
        };
        let matrix =
            &self.origin * faer::Scale(unit) + linalg::product(self.basis.as_ref(), found.as_ref());
        let mut point = vec![unit; standard.dimension + 1];
        for (j, column) in self.columns.iter().enumerate() {
            column
                .iter()
                .enumerate()
                .for_each(|(i, &variable)| point[variable + 1] = matrix[(i, j)]);
        }
        let weighted = |((atom, _, unit), weight): (&(Atom, _, f64), f64)| {
            (atom.clone(), weight * self.objective_unit / unit)
        };
        Some(Relaxed {
            status,
            value: value * self.objective_unit,
            factor: vec![point],
            multipliers: self.constraints.iter().zip(weights).map(weighted).collect(),
        })
    }
}
