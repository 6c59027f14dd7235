//! Models and ways of reading a problem that several tests share.

use qcqp::model::ModelError;
use qcqp::nalgebra::{Complex, DMatrix, DVector, dmatrix, dvector};
use qcqp::problem::{Affine, Constraint, Quadratic};
use qcqp::{Error, Problem, qcqp};

qcqp! {
    /// A trust-region step that keeps clear of some walls.
    #[exact]
    pub struct Step {
        dim n, m;
        param h: Symmetric<n>;
        param g: Vector<n>;
        param walls: Matrix<m, n>;
        param limits: Vector<m>;
        param radius: Scalar;
        var x: Vector<n>;

        minimize x.T * h * x + 2 * g.T * x;
        subject to {
            ball: norm(x) <= radius;
            caps: walls * x <= limits;
        }
    }

    pub struct General {
        dim n, p, s, k;
        param q: Symmetric<n>;
        param a: [Symmetric<n>; p];
        param b: [Vector<n>; p];
        param c: Vector<p>;
        param f: [Matrix<k, n>; s];
        param axis: [Vector<n>; s];
        var x: Vector<n>;

        minimize x.T * q * x;
        subject to {
            rows: for i in 0..p { x.T * a[i] * x + 2 * b[i].T * x + c[i] <= 0 }
            cones: for i in 0..s { norm(f[i] * x) <= dot(axis[i], x) + 1 }
        }
    }

    pub struct Slab {
        var x: Vector<2>;
        var t: Scalar;

        maximize x[0]^2 - 3 * x[0] * x[1] - t^2;
        subject to {
            norm(x) <= t;
            1 <= t <= 2;
        }
    }

    pub struct Frame {
        dim n, r;
        param a: Symmetric<n>;
        param b: Matrix<n, r>;
        var x: Matrix<n, r>;

        minimize trace(x.T * a * x) + 2 * trace(b.T * x);
        subject to { norm(x)^2 <= 1; }
    }
}

pub fn step() -> Step {
    Step {
        h: dmatrix![-2.0, 0.0; 0.0, 1.0],
        g: dvector![0.1, 0.5],
        walls: dmatrix![1.0, 0.0; -1.0, 0.0],
        limits: dvector![0.6, 0.8],
        radius: 1.0,
    }
}

/// Two quadratic rows and one cone in three variables.
pub fn general() -> General {
    let mut rng = fastrand::Rng::with_seed(1);
    General {
        q: symmetric(&mut rng, 3),
        a: vec![symmetric(&mut rng, 3), symmetric(&mut rng, 3)],
        b: vec![vector(&mut rng, 3), vector(&mut rng, 3)],
        c: vector(&mut rng, 2),
        f: vec![matrix(&mut rng, 4, 3)],
        axis: vec![vector(&mut rng, 3)],
    }
}

pub fn matrix(rng: &mut fastrand::Rng, rows: usize, cols: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, cols, |_, _| 2.0 * rng.f64() - 1.0)
}

pub fn complex(rng: &mut fastrand::Rng, rows: usize, cols: usize) -> DMatrix<Complex<f64>> {
    matrix(rng, rows, cols).zip_map(&matrix(rng, rows, cols), Complex::new)
}

pub fn vector(rng: &mut fastrand::Rng, len: usize) -> DVector<f64> {
    matrix(rng, len, 1).column(0).into()
}

pub fn symmetric(rng: &mut fastrand::Rng, side: usize) -> DMatrix<f64> {
    matrix(rng, side, side).symmetric_part()
}

fn affine_at(function: &Affine, point: &[f64]) -> f64 {
    function.constant() + function.terms().iter().map(|&(i, value)| value * point[i]).sum::<f64>()
}

fn quadratic_at(function: &Quadratic, point: &[f64]) -> f64 {
    let mut sum = affine_at(function.affine(), point);
    function.for_each_monomial(|i, j, value| sum += value * point[i] * point[j]);
    sum
}

/// Each constraint's left-hand side less its right, computed from the stored coefficients.
pub fn residuals(problem: &Problem, point: &[f64]) -> Vec<f64> {
    let residual = |(_, constraint): (_, &Constraint)| match constraint {
        Constraint::AtMostZero(f) | Constraint::AtLeastZero(f) | Constraint::Zero(f) => {
            quadratic_at(f, point)
        }
        Constraint::Cone { rows, height } => {
            let norm = rows.iter().map(|row| affine_at(row, point)).fold(0.0, f64::hypot);
            norm - affine_at(height, point)
        }
        other => panic!("unexpected constraint {other:?}"),
    };
    problem.constraints().map(residual).collect()
}

pub fn names(problem: &Problem) -> Vec<&str> {
    problem.constraints().map(|(name, _)| name).collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs().max(1.0);
    let agree = found.len() == expected.len() && found.iter().zip(expected).all(is_close);
    assert!(agree, "found {found:?}, expected {expected:?}");
}

/// The mistake that stopped a model, without its place.
#[track_caller]
pub fn mistake<T: std::fmt::Debug>(result: Result<T, Error>) -> ModelError {
    match result {
        Err(Error::Model(error)) => error.cause().clone(),
        other => panic!("expected a mistake in the model, found {other:?}"),
    }
}

#[track_caller]
pub fn message<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    result.unwrap_err().to_string()
}
