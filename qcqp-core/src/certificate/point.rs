//! When a point counts as feasible.

use super::Rejection;
use super::tolerances::{POINT_ROUNDING, Tolerances};
use crate::linalg::{Eigen, largest, norm, scaled};
use crate::problem::{Affine, Constraint, Problem, QuadraticMatrix};

/// One constraint at one point.
pub(crate) struct Residual {
    /// The constraint's left side less its right, and the gradient of that.
    pub tangent: Affine,
    /// By how much the constraint is missed; negative where there is room.
    pub violation: f64,
    /// What a violation is relative to.
    scale: f64,
    /// The size of the terms, with no variable counted as smaller than one.
    pub magnitude: f64,
}

impl Residual {
    pub fn new(constraint: &Constraint, x: &[f64]) -> Self {
        let size = |i: usize| x[i].abs().max(1.0);
        let (tangent, magnitude) = match constraint {
            Constraint::AtMostZero(f) | Constraint::AtLeastZero(f) | Constraint::Zero(f) => {
                (f.tangent(x), f.magnitude(size))
            }
            Constraint::Cone { rows, height } => {
                let values: Vec<_> = rows.iter().map(|row| row.value(x)).collect();
                let length = norm(&values);
                let unit =
                    values.iter().map(|value| if length > 0.0 { value / length } else { 0.0 });
                let gradient = Affine::combination(unit.zip(rows).chain([(-1.0, height)]));
                let magnitudes: Vec<_> =
                    rows.iter().chain([height]).map(|row| row.magnitude(size)).collect();
                (gradient.with_constant(length - height.value(x)), norm(&magnitudes))
            }
            Constraint::Semidefinite(matrix) => return Self::of_matrix(matrix, x),
        };
        let violation = match constraint {
            Constraint::AtMostZero(_) | Constraint::Cone { .. } => tangent.constant(),
            Constraint::AtLeastZero(_) | Constraint::Semidefinite(_) => -tangent.constant(),
            Constraint::Zero(_) => tangent.constant().abs(),
        };
        Self::measured(tangent, violation, magnitude, x)
    }

    /// The worst of the constraints `vᵀGv ≥ 0`, among the eigenvectors with the least eigenvalue
    /// or a negative one. The diagonal is scaled first, so that a large row hides no small one.
    fn of_matrix(matrix: &QuadraticMatrix, x: &[f64]) -> Self {
        let sizes = matrix.numbers(|entry| entry.magnitude(|i| x[i].abs().max(1.0)));
        let unit = |k: usize| if sizes[(k, k)] > 0.0 { sizes[(k, k)].sqrt().recip() } else { 1.0 };
        let values = matrix.numbers(|entry| entry.value(x));
        let side = matrix.side();
        let balanced = faer::Mat::from_fn(side, side, |i, j| values[(i, j)] * unit(i) * unit(j));
        let tangents = matrix.map(|entry| entry.tangent(x).into());
        let along = |direction: &[f64]| {
            let vector: Vec<_> = direction.iter().enumerate().map(|(k, v)| v * unit(k)).collect();
            let vector = [scaled(norm(&vector).recip(), &vector)];
            let tangent = tangents.section(&vector).affine().clone();
            let size = |&((i, j), _): &((usize, usize), _)| {
                (vector[0][i] * vector[0][j]).abs() * sizes[(i, j)]
            };
            let (violation, magnitude) = (-tangent.constant(), matrix.entries().iter().map(size));
            Self::measured(tangent, violation, 2.0 * magnitude.sum::<f64>(), x)
        };
        let share = |residual: &Self| residual.share(Tolerances::default().feasibility);
        let worst = Eigen::new(balanced.as_ref()).and_then(|eigen| {
            let doubtful = (0..side).rev().filter(|&k| k == 0 || eigen.values[k] < 0.0);
            doubtful.map(|k| along(eigen.vector(k))).max_by(|a, b| share(a).total_cmp(&share(b)))
        });
        worst.unwrap_or_else(|| Self::measured(Affine::default(), f64::NAN, f64::NAN, x))
    }

    fn measured(tangent: Affine, violation: f64, magnitude: f64, x: &[f64]) -> Self {
        // What a relative change in every variable could do, or near zero the gradient, up to one.
        let reach: f64 = tangent.terms().iter().map(|&(i, slope)| (slope * x[i]).abs()).sum();
        let scale = reach.max(largest(tangent.terms().iter().map(|term| &term.1)).min(1.0));
        Self { tangent, violation, scale, magnitude }
    }

    pub fn allowed(&self, tolerance: f64) -> f64 {
        tolerance * self.scale + POINT_ROUNDING * self.magnitude
    }

    /// The violation as a share of what is allowed. Overflow counts as infinitely bad.
    fn share(&self, tolerance: f64) -> f64 {
        let allowed = self.allowed(tolerance);
        match self.violation {
            violation if !(violation.is_finite() && allowed.is_finite()) => f64::INFINITY,
            violation if violation <= 0.0 => 0.0,
            violation => violation / allowed,
        }
    }
}

/// The largest violation at `x`, as a share of what `tolerance` allows.
pub(crate) fn worst_violation(problem: &Problem, x: &[f64], tolerance: f64) -> f64 {
    let shares = problem.constraints().map(|(_, c)| Residual::new(c, x).share(tolerance));
    shares.fold(0.0, f64::max)
}

pub(super) fn check(problem: &Problem, x: &[f64], tolerance: f64) -> Result<(), Rejection> {
    problem.validate_point(x)?;
    for (name, constraint) in problem.constraints() {
        let residual = Residual::new(constraint, x);
        if residual.share(tolerance) > 1.0 {
            let (violation, allowed) = (residual.violation, residual.allowed(tolerance));
            return Err(Rejection::PointInfeasible {
                constraint: name.to_owned(),
                violation,
                allowed,
            });
        }
    }
    Ok(())
}
