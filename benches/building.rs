//! How the time to build a problem grows with its data: `cargo bench --bench building`.

use std::hint::black_box;
use std::time::{Duration, Instant};

use qcqp::nalgebra::{DMatrix, DVector};
use qcqp::{Error, Problem, qcqp};

qcqp! {
    struct Form {
        dim n;
        param a: Symmetric<n>;
        var x: Vector<n>;
        minimize x.T * a * x;
        subject to { norm(x) <= 1; }
    }

    struct MatrixForm {
        dim n;
        param a: Symmetric<n>;
        var x: Matrix<n, 5>;
        minimize trace(x.T * a * x);
    }

    struct Rows {
        dim n;
        param a: Matrix<n, n>;
        var x: Vector<n>;
        subject to { a * x <= 1; }
    }

    struct LeastSquares {
        dim n;
        param a: Matrix<n, n>;
        var x: Vector<n>;
        minimize norm(a * x - 1)^2;
    }

    struct Squares {
        dim n;
        param d: Vector<n>;
        var x: Vector<n>;
        minimize sum(i in 0..n, d[i] * x[i]^2);
    }

    struct Bounds {
        dim n;
        param d: Vector<n>;
        var x: Vector<n>;
        subject to { for i in 0..n { x[i] >= d[i] } }
    }
}

/// The least time of many runs, which is the one least disturbed.
fn fastest<T>(run: impl Fn() -> T) -> Duration {
    let time = |_| {
        let start = Instant::now();
        drop(black_box(run()));
        start.elapsed()
    };
    (0..50).map(time).min().unwrap_or_default()
}

fn report<M: Clone>(
    label: &str,
    model: impl Fn(usize) -> M,
    build: fn(&M) -> Result<Problem, Error>,
    data_growth: u32,
) -> Result<(), Error> {
    let (small, large) = (model(100), model(1000));
    let problem = build(&large)?;
    let [small_time, large_time] = [&small, &large].map(|model| fastest(|| build(model)));
    let growth = large_time.div_duration_f64(small_time);
    let copies = large_time.div_duration_f64(fastest(|| (large.clone(), problem.clone())));
    println!(
        "{label:36} {small_time:>10.1?} {large_time:>10.1?} {growth:>11.0}× {data_growth:>11}× {copies:>7.1}"
    );
    Ok(())
}

fn main() -> Result<(), Error> {
    let entry = |i: usize, j: usize| 1.0 / (1 + i + j) as f64;
    let (a, d) = (|n| DMatrix::from_fn(n, n, entry), |n| DVector::from_fn(n, entry));
    println!("`copies` is the time at n = 1000 over that of cloning the data and the problem.");
    println!(
        "{:36} {:>10} {:>10} {:>12} {:>12} {:>7}",
        "", "n = 100", "n = 1000", "time grows", "data grow", "copies"
    );
    report("x.T * a * x", |n| Form { a: a(n) }, Form::problem, 100)?;
    report("trace(x.T * a * x), 5 columns", |n| MatrixForm { a: a(n) }, MatrixForm::problem, 100)?;
    report("a * x <= 1", |n| Rows { a: a(n) }, Rows::problem, 100)?;
    report("norm(a * x - 1)^2", |n| LeastSquares { a: a(n) }, LeastSquares::problem, 100)?;
    report("sum(i in 0..n, d[i] * x[i]^2)", |n| Squares { d: d(n) }, Squares::problem, 10)?;
    report("for i in 0..n { x[i] >= d[i] }", |n| Bounds { d: d(n) }, Bounds::problem, 10)
}
