//! The lift of a matrix program (Beck, "Quadratic matrix programming", §3.1).
//!
//! It is the vector lift with an r×r identity in place of `Y₀₀`, so its side is `n + r`, not
//! `nr + 1`. Its multipliers prove the same bound for the vectorised problem (Theorem 4.3).

use faer::Mat;

use super::Relaxed;
use super::dense::dense_factor;
use super::lift::SMALL_SIDE;
use super::moments::Moments;
use crate::conic::{
    Coefficients, ConeType, ConicBlock, ConicProgram, ConicSolution, DenseProgram, DenseSolution,
    Status, clarabel_memory, schur_memory, solve_with_clarabel, solve_with_schur,
};
use crate::linalg::{self, Cholesky, congruence, power_of_two_near, product};
use crate::options::{Backend, Budget};
use crate::outcome::Reason;
use crate::presolve::Standard;
use crate::prover::{Atom, Scope};
use crate::recover::matrix_minimiser;

/// `trace(XᵀAX) + 2·trace(BᵀX) + c`.
#[derive(Clone)]
pub struct MatrixFunction {
    pub form: Mat<f64>,
    pub slope: Mat<f64>,
    pub constant: f64,
}

impl MatrixFunction {
    /// The symmetric matrix `[0, Bᵀ; B, A]`, whose product with `Y` is the function less `c`.
    pub fn homogenised(&self) -> Mat<f64> {
        let order = self.slope.ncols();
        let side = order + self.form.nrows();
        Mat::from_fn(side, side, |i, j| match (i.checked_sub(order), j.checked_sub(order)) {
            (Some(i), Some(j)) => self.form[(i, j)],
            (Some(i), None) => self.slope[(i, j)],
            (None, Some(j)) => self.slope[(j, i)],
            (None, None) => 0.0,
        })
    }

    fn substituted(&self, origin: &Mat<f64>, basis: &Mat<f64>) -> Self {
        let slope = product(self.form.as_ref(), origin.as_ref()) + &self.slope;
        let gained: f64 = (0..origin.ncols())
            .map(|j| origin.col(j).transpose() * (slope.col(j) + self.slope.col(j)))
            .sum();
        Self {
            form: congruence(self.form.as_ref(), basis.as_ref()),
            slope: product(basis.transpose(), slope.as_ref()),
            constant: self.constant + gained,
        }
    }

    /// Divides the function by its largest coefficient, and returns that.
    fn normalise(&mut self) -> f64 {
        let size = power_of_two_near(self.form.norm_max().max(self.slope.norm_max()));
        self.form *= faer::Scale(size.recip());
        self.slope *= faer::Scale(size.recip());
        self.constant /= size;
        size
    }

    /// The centre and axes of `sign · function ≥ 0`, if that is an ellipsoid.
    fn ellipsoid(&self, sign: f64) -> Option<(Mat<f64>, Mat<f64>)> {
        let factor =
            Cholesky::decisive(&(&self.form * faer::Scale(-sign)), crate::tolerance::RANK)?;
        let mut centre = &self.slope * faer::Scale(sign);
        factor.forward(centre.as_mut());
        let peak = sign * self.constant + centre.squared_norm_l2();
        factor.backward(centre.as_mut());
        (peak > 0.0).then(|| (centre, factor.whitening() * faer::Scale(peak.sqrt())))
    }
}

fn cone_of(atom: &Atom, standard: &Standard) -> ConeType {
    if atom.is_equality(standard) { ConeType::Zero } else { ConeType::NonNegative }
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
    pub fn new(
        standard: &Standard,
        columns: Vec<Vec<usize>>,
        objective: &MatrixFunction,
        constraints: Vec<(Atom, MatrixFunction)>,
    ) -> Self {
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
        let (objective, objective_unit) = normalised(objective);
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
            variables: moments.names(),
            objective: lifted(&self.objective).into(),
            blocks: rows.chain(moments.blocks()).collect(),
        }
    }

    /// The conic solution, and the factor of its `Y`.
    fn solve_conic(
        &self,
        scope: &Scope<'_>,
        standard: &Standard,
        budget: &Budget,
    ) -> Result<(ConicSolution, Vec<Vec<f64>>), Reason> {
        let Moments { side, fixed, .. } = self.moments();
        if budget.backend() == Backend::Clarabel
            || (budget.backend() == Backend::Automatic && side <= SMALL_SIDE)
        {
            budget.reserve(clarabel_memory(side, 1))?;
            let solution = solve_with_clarabel(&self.program(scope, standard), budget)
                .ok_or(Reason::Numerical)?;
            let factor = self.moments().factor(
                &solution.primal,
                if solution.status == Status::Unbounded { 0.0 } else { 1.0 },
            );
            return Ok((solution, factor));
        }
        budget.reserve(schur_memory(
            side,
            self.constraints.len() + fixed * (fixed + 1) / 2,
            self.constraints.len(),
        ))?;
        let mut program = DenseProgram::new(self.objective.homogenised());
        for (atom, function, _) in &self.constraints {
            program.push(
                cone_of(atom, standard),
                [(Coefficients::of(function.homogenised()), function.constant)],
            );
        }
        program.fix_identity(fixed);
        let DenseSolution { status, value, moments, multipliers } =
            solve_with_schur(&program, None, budget);
        let solution = ConicSolution {
            status,
            value: value + self.objective.constant,
            primal: Vec::new(),
            multipliers,
        };
        Ok((solution, dense_factor(&moments, status)))
    }

    /// Solves the lift, and reduces its solution to one point of the vectorised problem.
    pub fn solve(
        &self,
        scope: &Scope<'_>,
        standard: &Standard,
        budget: &Budget,
    ) -> Result<Relaxed, Reason> {
        let (solution, factor) = self.solve_conic(scope, standard, budget)?;
        let unit = if solution.status == Status::Unbounded { 0.0 } else { 1.0 };
        let order = self.columns.len();
        let kept: Vec<_> =
            self.constraints.iter().map(|constraint| constraint.1.homogenised()).collect();
        let found = match solution.status {
            Status::Unbounded => Mat::from_fn(self.origin.nrows(), order, |i, j| {
                factor.get(j).map_or(0.0, |v| v[order + i])
            }),
            _ => matrix_minimiser(factor, &kept, order).ok_or(Reason::Numerical)?,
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
        let weighted = |((atom, _, unit), values): (&(Atom, _, f64), &Vec<f64>)| {
            (atom.clone(), values[0] * self.objective_unit / unit)
        };
        Ok(Relaxed {
            status: solution.status,
            value: solution.value * self.objective_unit,
            factor: vec![point],
            multipliers: self.constraints.iter().zip(&solution.multipliers).map(weighted).collect(),
        })
    }
}
