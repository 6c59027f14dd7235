//! A large matrix program, solved on a subspace that grows until the multipliers hold outside it.
//!
//! The columns of a minimiser span at most r dimensions, so the lift on a few dozen loses nothing once
//! they are the right ones. Each round adds the Newton direction of the Lagrangian at the last
//! multipliers, and any directions in which it curves down. That is one factorisation of side n, where
//! each step on the whole lift takes dozens of products.

use faer::{Mat, Scale};

use super::{MatrixFunction, MatrixLift, Solved};
use crate::form::Standard;
use crate::linalg::{
    Cholesky, Eigen, add_scaled, columns_of, dot, from_columns, orthonormal_part, times,
};
use crate::relax::Relaxed;
use crate::run::Budget;

const MAX_ROUNDS: usize = 24;

/// The subspace is worth trying where there are this many rows for each column.
const ROWS_A_COLUMN: usize = 16;

/// The Lagrangian counts as convex down to this eigenvalue, which is the conic solver's accuracy.
const FLAT: f64 = 1e-9;

/// The rounds end once leaving the subspace could gain no more than this.
const GAIN: f64 = 1e-11;

impl MatrixLift {
    /// Whether the lift is large enough for a subspace to save time.
    pub fn is_tall(&self) -> bool {
        self.origin.nrows() >= ROWS_A_COLUMN * self.origin.ncols()
    }

    /// A near solution of the lift. `None` if the rounds do not settle.
    pub fn solve_on_subspace(&self, standard: &Standard, budget: &Budget) -> Option<Relaxed> {
        let (rows, order) = self.origin.shape();
        let functions = self.constraints.iter().map(|entry| &entry.1).chain([&self.objective]);
        let mut wanted: Vec<_> =
            functions.flat_map(|function| columns_of(&function.slope)).collect();
        let eigen = Eigen::new(self.objective.form.as_ref())?;
        wanted.extend((0..=order).map(|k| eigen.vector(k).to_vec()));

        let mut columns = Vec::new();
        for _ in 0..MAX_ROUNDS {
            let before = columns.len();
            for vector in wanted {
                columns.extend(orthonormal_part(&columns, vector));
            }
            (columns.len() > before && 2 * columns.len() <= rows && !budget.is_spent())
                .then_some(())?;
            let basis = from_columns(rows, &columns);
            let mut solved = self
                .solve_dense(standard, |function| function.restricted(&basis).homogenised(), budget)
                .ok()?;
            solved.status.has_point().then_some(())?;
            for vector in &mut solved.factor {
                let coordinates = vector.split_off(order);
                vector.extend(times(basis.as_ref(), &coordinates));
            }
            wanted = self.missing(&solved, &columns)?;
            if wanted.is_empty() {
                return self.vectorised(standard, solved);
            }
        }
        None
    }

    fn lagrangian(&self, weights: &[f64]) -> MatrixFunction {
        let mut sum = self.objective.clone();
        for ((_, function, _), &weight) in self.constraints.iter().zip(weights) {
            sum.form -= &function.form * Scale(weight);
            sum.slope -= &function.slope * Scale(weight);
        }
        sum
    }

    /// The directions outside the columns in which the Lagrangian falls.
    fn missing(&self, solved: &Solved, columns: &[Vec<f64>]) -> Option<Vec<Vec<f64>>> {
        let (rows, order) = self.origin.shape();
        let MatrixFunction { form, slope, .. } = self.lagrangian(&solved.weights);
        let residual = |vector: &Vec<f64>| {
            let mut residual = times(form.as_ref(), &vector[order..]);
            add_scaled(&mut residual, 1.0, &times(slope.as_ref(), &vector[..order]));
            for column in columns {
                let along = dot(column, &residual);
                add_scaled(&mut residual, -along, column);
            }
            residual
        };
        let residuals = solved.factor.iter().take(2 * order).map(residual);
        let shifted =
            |shift: f64| Cholesky::new(&form + Mat::<f64>::identity(rows, rows) * Scale(shift));

        let (factor, mut directions) = match shifted(FLAT) {
            Some(factor) => (factor, Vec::new()),
            None => {
                let eigen = Eigen::new(form.as_ref())?;
                let lowest = (0..=order).map(|k| eigen.vector(k).to_vec());
                (shifted(FLAT + 2.0 * eigen.values[0].abs())?, lowest.collect())
            }
        };
        for residual in residuals {
            let step = factor.solve(&residual);
            directions.extend((dot(&step, &residual) > GAIN).then_some(step));
        }
        Some(directions)
    }
}
