//! Each piece of syntax means what it does in mathematics.

use qcqp::nalgebra::{DMatrix, DVector, dmatrix, dvector};
use qcqp::qcqp;

use crate::common::{self, Frame, Slab, assert_close, residuals};

struct Values {
    a: DMatrix<f64>,
    c: DVector<f64>,
    x: DVector<f64>,
    y: DMatrix<f64>,
    t: f64,
}

fn values() -> Values {
    let mut rng = fastrand::Rng::with_seed(4);
    let (a, y) = (common::matrix(&mut rng, 3, 3), common::matrix(&mut rng, 3, 2));
    Values { a, y, c: common::vector(&mut rng, 3), x: common::vector(&mut rng, 3), t: 0.7 }
}

/// Defines a test that compares each expression of the language with one in Rust.
macro_rules! meanings {
    ($test:ident($($value:ident),*): $({ $($written:tt)* } => $expected:expr;)*) => {
        #[test]
        fn $test() {
            qcqp! {
                struct Probe {
                    dim n;
                    param a: Matrix<n, n>;
                    param c: Vector<n>;
                    var x: Vector<n>;
                    var y: Matrix<n, 2>;
                    var t: Scalar;
                    subject to { $($($written)* == 0;)* }
                }
            }
            let all = values();
            let point = [all.x.as_slice(), all.y.as_slice(), &[all.t]].concat();
            let problem = Probe { a: all.a.clone(), c: all.c.clone() }.problem().unwrap();
            let Values { $($value,)* .. } = &all;
            let expected = [$($expected.as_slice().to_vec()),*].concat();
            assert_close(&residuals(&problem, &point), &expected, 1e-13);
        }
    };
}

meanings! { precedence(t):
    { -t^2 } => [-(t * t)];
    { (-t)^2 } => [t * t];
    { 2 * t^2 + 1 } => [2.0 * t * t + 1.0];
    { 1 - t - 2 } => [-1.0 - t];
    { t / 2 / 4 * 3 } => [t * 3.0 / 8.0];
    { 2^3 * t^1 + t^0 } => [8.0 * t + 1.0];
    { 1 / 2 * t - -1.5e1 } => [0.5 * t + 15.0];
}

meanings! { products(a, c, x, y, t):
    { x.T * a * x } => x.transpose() * a * x;
    { (x - c).T * a.T * (x + c) } => (x - c).transpose() * a.transpose() * (x + c);
    { x * x.T } => x * x.transpose();
    { y.T * a * y } => y.transpose() * a * y;
    { t * x + c * t } => (x + c) * *t;
    { (c.T * x) * a } => a * c.dot(x);
    { x .* x .* c } => x.component_mul(x).component_mul(c);
}

meanings! { broadcasting(c, x, y, t):
    { x + 1 } => x.add_scalar(1.0);
    { t - y } => (-y).add_scalar(*t);
    { c - x.T * x } => c.add_scalar(-x.dot(x));
}

meanings! { functions(a, c, x, y):
    { dot(c, x) + dot(a[1, ..], x) } => [c.dot(x) + a.row(1).transpose().dot(x)];
    { sum(y) / n } => [y.sum() / 3.0];
    { trace(a * y * y.T) } => [(a * y * y.transpose()).trace()];
    { norm(a * y - 1)^2 } => [(a * y).add_scalar(-1.0).norm_squared()];
    { (2 * norm(x))^2 + norm(c) } => [4.0 * x.norm_squared() + c.norm()];
    { diag(c) * x + diag(a) } => c.component_mul(x) + a.diagonal();
    { diag(x) + 2 * identity(n) } => DMatrix::from_diagonal(&x.add_scalar(2.0));
}

meanings! { indices_and_slices(a, x, y):
    { x[n - 1] * y[1, 0] + a[0, 2] } => [x[2] * y[(1, 0)] + a[(0, 2)]];
    { x[1..] - x[..n - 1] } => x.rows(1, 2) - x.rows(0, 2);
    { x.T[0..=1] } => x.rows(0, 2).clone_owned();
    { y[.., 1] } => y.column(1).clone_owned();
    { a[1..3, ..] * y[.., 0..1] } => a.rows(1, 2) * y.column(0);
}

meanings! { indexed_sums(a, x, y):
    { sum(i in 0..n, i * x[i]^2) } => [x[1].powi(2) + 2.0 * x[2].powi(2)];
    { sum(i in 0..n, j in 0..n, a[i, j] * x[i] * x[j]) } => x.transpose() * a * x;
    { sum(i in 0..n, x[i] * x[(i - 1) % n]) } => [x[0] * x[2] + x[1] * x[0] + x[2] * x[1]];
    { sum(j in 0..=1, y[.., j]) } => y.column_sum();
    { sum(i in n..0, x) } => [0.0; 3];
    { sum(i in 0..n, (a * x + x)[i]) } => [(a * x + x).sum()];
    { sum(i in 0..n, sum(x[..i])) } => [2.0 * x[0] + x[1]];
}

meanings! { literals(x, t):
    { [1, t, t^2] } => [1.0, *t, t * t];
    { [1, x] } => x.clone().insert_row(0, 1.0);
    { [[1, t], [2, 3]] * x[..2] } => dmatrix![1.0, *t; 2.0, 3.0] * x.rows(0, 2);
    { [[1, x.T], [x, x * x.T]] } => {
        let lifted = x.clone().insert_row(0, 1.0);
        &lifted * lifted.transpose()
    };
}

#[test]
fn the_reference_models_mean_what_they_say() {
    let point = [0.3, -0.4];
    let step = common::step().problem().unwrap();
    assert_close(&[step.objective_at(&point).unwrap()], &[-0.18 + 0.16 + 0.06 - 0.4], 1e-15);
    assert_close(&residuals(&step, &point), &[-0.5, -0.3, -1.1], 1e-15);

    let slab = Slab.problem().unwrap();
    assert_eq!(slab.sense(), qcqp::Sense::Maximize);
    assert_eq!(slab.objective_at(&[3.0, 4.0, 2.0]).unwrap(), 9.0 - 36.0 - 4.0);
    assert_eq!(residuals(&slab, &[3.0, 4.0, 2.0]), [3.0, -1.0, 0.0]);

    let Values { a, y, .. } = values();
    let (a, b) = (a.symmetric_part(), y.add_scalar(1.0));
    let expected = (y.transpose() * &a * &y).trace() + 2.0 * b.dot(&y);
    let frame = Frame { a, b }.problem().unwrap();
    assert_close(&[frame.objective_at(y.as_slice()).unwrap()], &[expected], 1e-14);
    assert_close(&residuals(&frame, y.as_slice()), &[y.norm_squared() - 1.0], 1e-14);

    let (model, x) = (common::general(), dvector![0.1, 0.2, -0.3]);
    let row = |i: usize| x.dot(&(&model.a[i] * &x)) + 2.0 * model.b[i].dot(&x) + model.c[i];
    let cone = (&model.f[0] * &x).norm() - model.axis[0].dot(&x) - 1.0;
    let found = residuals(&model.problem().unwrap(), x.as_slice());
    assert_close(&found, &[row(0), row(1), cone], 1e-14);
}
