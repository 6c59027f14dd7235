//! Beck's robust least squares ("Quadratic matrix programming", §5), as a second-order-cone program.
//!
//! The worst perturbation has rank one: the residual's direction times a vector `w` that maximises
//! `wᵀx` within the bounds. By duality that maximum is the least `Σ rᵢ‖zᵢ‖` with `Σ Lᵢᵀzᵢ = x`.

use faer::Mat;
use nalgebra::{DMatrix, DVector};

use crate::error::{Error, ModelError};
use crate::linalg::{dot, norm};
use crate::model::{Builder, Expr};
use crate::outcome::Solution;
use crate::problem::Problem;
use crate::run::{Options, Reason};

/// The bound `‖L Eᵀ‖ <= radius` on a perturbation `E`, in the Frobenius norm.
#[derive(Clone, Debug, PartialEq)]
pub struct NormBound {
    weights: DMatrix<f64>,
    radius: f64,
}

impl NormBound {
    /// `weights` is `L`, with as many columns as the matrix that is perturbed. Beck's `ρ` is the
    /// square of `radius`.
    pub fn new(weights: DMatrix<f64>, radius: f64) -> Self {
        Self { weights, radius }
    }

    /// Bounds the whole perturbation of a matrix with `columns` columns.
    pub fn whole(columns: usize, radius: f64) -> Self {
        Self::new(DMatrix::identity(columns, columns), radius)
    }

    /// Bounds each column's perturbation by its own radius.
    pub fn each_column(radii: &[f64]) -> Vec<Self> {
        let row = |column| DMatrix::from_fn(1, radii.len(), |_, j| f64::from(j == column));
        radii.iter().enumerate().map(|(column, &radius)| Self::new(row(column), radius)).collect()
    }

    fn length(&self, vector: &[f64]) -> f64 {
        let along = |i| vector.iter().enumerate().map(|(j, v)| self.weights[(i, j)] * v).sum();
        norm(&(0..self.weights.nrows()).map(along).collect::<Vec<f64>>())
    }
}

/// The result of [`least_squares`].
#[derive(Clone, Debug)]
pub struct RobustFit {
    coefficients: DVector<f64>,
    perturbation: DMatrix<f64>,
    problem: Problem,
    solution: Solution,
}

impl RobustFit {
    /// The best `x`.
    pub fn coefficients(&self) -> &DVector<f64> {
        &self.coefficients
    }

    /// The largest value of `‖(A + E)x − b‖` within the bounds. Beck's objective is its square.
    pub fn worst_residual(&self) -> f64 {
        self.solution.objective()
    }

    /// A perturbation `E` within the bounds that attains it.
    pub fn worst_perturbation(&self) -> &DMatrix<f64> {
        &self.perturbation
    }

    /// The second-order-cone program that was solved, in which `[A b]` is reduced to a triangle.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Its solution, with the certificate.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }
}

/// The triangle `R` of `[A b] = QR`, which gives every residual the same length in few rows.
fn triangle(a: &DMatrix<f64>, b: &DVector<f64>) -> DMatrix<f64> {
    let (rows, cols) = a.shape();
    let joined = Mat::from_fn(rows, cols + 1, |i, j| if j < cols { a[(i, j)] } else { b[i] });
    let reduced = if rows > cols + 1 { joined.qr().thin_R().to_owned() } else { joined };
    DMatrix::from_fn(reduced.nrows(), cols + 1, |i, j| reduced[(i, j)])
}

fn check(a: &DMatrix<f64>, b: &DVector<f64>, bounds: &[NormBound]) -> Result<(), ModelError> {
    let _ = (Expr::param("a", a)?, Expr::param("b", b)?);
    if a.nrows() != b.len() || a.nrows() == 0 {
        let requirement = "`b` needs one entry for each row of `a`, and at least one";
        return Err(ModelError::WrongShape { requirement, found: b.shape() });
    }
    for (k, NormBound { weights, radius }) in bounds.iter().enumerate() {
        let name = format!("bounds[{k}]");
        let _ = Expr::param(&name, weights)?;
        if weights.ncols() != a.ncols() {
            let requirement = "a bound's weights need as many columns as `a`";
            return Err(ModelError::WrongShape { requirement, found: weights.shape() });
        }
        if !(0.0..f64::INFINITY).contains(radius) {
            return Err(ModelError::BadRadius { name, radius: *radius });
        }
    }
    Ok(())
}

/// Minimises the largest `‖(A + E)x − b‖` over the perturbations `E` that meet every bound.
///
/// The time grows linearly with the rows of `A`. A direction that no bound limits can be perturbed
/// at will, so `x` has no part along it.
///
/// ```
/// # use qcqp_core as qcqp;
/// use qcqp::nalgebra::{dmatrix, dvector};
/// use qcqp::robust::{NormBound, least_squares};
///
/// let (a, b) = (dmatrix![1.0, 0.0; 1.0, 1.0; 1.0, 2.0; 1.0, 3.0], dvector![1.0, 2.0, 2.0, 4.0]);
/// let fit = least_squares(&a, &b, &[NormBound::whole(2, 0.5)], &Default::default())?;
/// assert!((fit.worst_residual().powi(2) - 2.128855).abs() < 1e-5);
/// # Ok::<(), qcqp::Error>(())
/// ```
pub fn least_squares(
    a: &DMatrix<f64>,
    b: &DVector<f64>,
    bounds: &[NormBound],
    options: &Options,
) -> Result<RobustFit, Error> {
    check(a, b, bounds)?;
    let ((rows, cols), mut builder) = (a.shape(), Builder::new());
    let (x, nominal) = (builder.vector("x", cols)?, builder.scalar("residual")?);
    let residual = Expr::from(triangle(a, b)) * Expr::vstack([x.clone(), (-1.0).into()]);
    builder.constrain("residual", residual.norm().at_most(&nominal))?;
    let (mut total, mut combined) = (nominal, Expr::zeros(cols, 1));
    for (k, NormBound { weights, radius }) in bounds.iter().enumerate() {
        let share = builder.vector(&format!("z[{k}]"), weights.nrows())?;
        // With no radius the share costs nothing, and a cone over it would have no multiplier.
        if *radius > 0.0 {
            let length = builder.scalar(&format!("length[{k}]"))?;
            builder.constrain(&format!("bounds[{k}]"), share.norm().at_most(&length))?;
            total += length * *radius;
        }
        combined += Expr::from(weights).t() * share;
    }
    let split = builder.constrain("split", combined.equals(&x))?;
    builder.minimize(total)?;
    let problem = builder.finish();
    let solution = problem.run(options)?.into_solution()?;

    let coefficients: DVector<f64> = solution.value_of(&x)?;
    let (objective, bound) = (Some(solution.objective()), Some(solution.bound()));
    let unfinished = Error::Unfinished { reason: Reason::SolverStalled, objective, bound };
    let worst: DVector<f64> = solution.dual_of(&split)?.ok_or(unfinished)?;
    let limits = bounds.iter().filter(|bound| bound.radius > 0.0);
    let excess =
        limits.map(|bound| bound.length(worst.as_slice()) / bound.radius).fold(1.0, f64::max);
    let row = |i| a.row(i).iter().copied().collect::<Vec<_>>();
    let mut misses: Vec<_> =
        (0..rows).map(|i| dot(&row(i), coefficients.as_slice()) - b[i]).collect();
    if norm(&misses) == 0.0 {
        // An exact fit is spoilt as much in any direction.
        misses[0] = 1.0;
    }
    let length = norm(&misses) * excess;
    let perturbation = DMatrix::from_fn(rows, cols, |i, j| misses[i] / length * worst[j]);
    Ok(RobustFit { coefficients, perturbation, problem, solution })
}
