//! How the time to build a problem grows with its data: `cargo bench --bench building`.

use std::hint::black_box;
use std::time::{Duration, Instant};

use qcqp::nalgebra::{DMatrix, DVector, Rotation3, Vector3};
use qcqp::nalgebra_sparse::{CooMatrix, CscMatrix};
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

    struct SparseForm {
        dim n;
        param a: SparseSymmetric<n>;
        var x: Vector<n>;
        minimize x.T * a * x;
    }

    struct Poses {
        dim n, m;
        param from, to: [Index<n>; m];
        param turn: [Matrix<3, 3>; m];
        param shift: [Vector<3>; m];
        param kappa, tau: [Scalar; m];
        var r: [Rotation<3>; n];
        var t: [Vector<3>; n];
        minimize sum(e in 0..m,
            kappa[e] * norm(r[to[e]] - r[from[e]] * turn[e])^2
            + tau[e] * norm(t[to[e]] - t[from[e]] - r[from[e]] * shift[e])^2);
    }

    struct Bounds {
        dim n;
        param d: Vector<n>;
        var x: Vector<n>;
        subject to { for i in 0..n { x[i] >= d[i] } }
    }
}

fn tridiagonal(side: usize) -> CscMatrix<f64> {
    let mut entries = CooMatrix::new(side, side);
    (1..side)
        .flat_map(|k| [(k, k), (k, k - 1), (k - 1, k)])
        .for_each(|(i, j)| entries.push(i, j, 1.0));
    CscMatrix::from(&entries)
}

/// A spiral with two measurements from each pose: to the next, and to one a turn later.
fn poses(measurements: usize) -> Poses {
    let (n, edges) = (measurements / 2, || 0..measurements);
    let shift: Vec<_> = edges().map(|e| Vector3::new(1.0, 0.5, (e as f64).sin())).collect();
    Poses {
        n,
        from: edges().map(|e| e / 2).collect(),
        to: edges().map(|e| (e / 2 + [1, 50][e % 2]) % n).collect(),
        turn: shift.iter().map(|&axis| Rotation3::new(axis).into_inner()).collect(),
        shift,
        kappa: vec![2.0; measurements],
        tau: vec![3.0; measurements],
    }
}

/// The least time of many runs, which is the one least disturbed.
fn fastest<T>(run: impl Fn() -> T) -> Duration {
    let time = |_| {
        let start = Instant::now();
        let _built = black_box(run());
        start.elapsed()
    };
    (0..20).map(time).min().unwrap_or_default()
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
    report(
        "x.T * a * x, tridiagonal, side 100n",
        |n| SparseForm { a: tridiagonal(100 * n) },
        SparseForm::problem,
        10,
    )?;
    report("3D pose graph, 20n measurements", |n| poses(20 * n), Poses::problem, 10)?;
    report("for i in 0..n { x[i] >= d[i] }", |n| Bounds { d: d(n) }, Bounds::problem, 10)
}
