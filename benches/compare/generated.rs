//! Seeded random instances of the exact domains.

use qcqp::nalgebra::{DMatrix, DVector};
use qcqp::qcqp;

use crate::{Peer, Work};

qcqp! {
    struct Step {
        dim n, m;
        param h: Symmetric<n>;
        param g: Vector<n>;
        param walls: Matrix<m, n>;
        param limits: Vector<m>;
        var x: Vector<n>;

        minimize x.T * h * x + 2 * g.T * x;
        subject to { norm(x) <= 1; walls * x <= limits; }
    }

    struct Slab {
        dim n;
        param h: Symmetric<n>;
        param g: Vector<n>;
        var x: Vector<n>;

        minimize x.T * h * x + 2 * g.T * x;
        subject to { norm(x[1..n]) <= x[0]; 1 <= x[0] <= 2; }
    }

    struct Budgets {
        dim n, r, m;
        param a: Symmetric<n>;
        param b: Matrix<n, r>;
        param forms: [Symmetric<n>; m];
        var x: Matrix<n, r>;

        minimize trace(x.T * a * x) + 2 * trace(b.T * x);
        subject to {
            norm(x)^2 <= 1;
            for i in 0..m { trace(x.T * forms[i] * x) <= 0.05 }
        }
    }
}

/// Entries of variance `1 / rows`, so that columns have about unit length.
fn random(rng: &mut fastrand::Rng, rows: usize, cols: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, cols, |_, _| (rng.f64() - 0.5) * (12.0 / rows as f64).sqrt())
}

fn symmetric(rng: &mut fastrand::Rng, n: usize) -> DMatrix<f64> {
    let square = random(rng, n, n);
    (&square + square.transpose()) * 0.5f64.sqrt()
}

fn trust_region(n: usize) -> Step {
    let mut rng = fastrand::Rng::with_seed(n as u64);
    let (h, g) = (symmetric(&mut rng, n), random(&mut rng, n, 1).column(0).into());
    Step { h, g, walls: DMatrix::zeros(0, n), limits: DVector::zeros(0) }
}

/// The gradient is orthogonal to the least eigenvector, and too short to reach the sphere without it.
fn hard_case(n: usize) -> Step {
    let mut step = trust_region(n);
    let eigen = faer::Mat::from_fn(n, n, |i, j| step.h[(i, j)])
        .self_adjoint_eigen(faer::Side::Lower)
        .unwrap();
    let inside = step.g.normalize() * 0.5;
    step.g = -(&step.h * &inside - inside * eigen.S()[0]);
    step
}

/// The first two caps cut off the ball's minimiser and its mirror image.
fn caps(n: usize, count: usize) -> Step {
    let (mut step, mut rng) = (trust_region(n), fastrand::Rng::with_seed(1));
    step.g *= 0.1;
    let best = step.solve().unwrap().vars().x.clone();
    let mut normals = random(&mut rng, n, count);
    for (k, mut normal) in normals.column_iter_mut().enumerate() {
        let towards = [3.0, -3.0].get(k).copied().unwrap_or(0.0);
        normal.copy_from(&(&normal + &best * towards).normalize());
    }
    Step { walls: normals.transpose(), limits: DVector::repeat(count, 0.85), ..step }
}

fn budgets(n: usize, order: usize) -> Budgets {
    let mut rng = fastrand::Rng::with_seed(2);
    let forms = (1..order).map(|_| symmetric(&mut rng, n)).collect();
    Budgets { a: symmetric(&mut rng, n), b: random(&mut rng, n, order) * 0.3, forms }
}

macro_rules! work {
    ($peers:expr, $model:expr, $($name:tt)*) => {
        Work {
            name: format!($($name)*),
            prepare: Box::new(move || {
                let model = $model;
                Box::new(move || model.problem())
            }),
            peers: $peers.into(),
            known: None,
            set: None,
            task: crate::Task::Solve,
        }
    };
}

pub(crate) fn work() -> Vec<Work> {
    let mut all = Vec::new();
    for n in [10, 100, 1000] {
        all.push(work!(
            ["galahad", "scipy"].map(Peer::Python),
            trust_region(n),
            "trust region, easy, n = {n}."
        ));
        all.push(work!(
            ["galahad", "scipy"].map(Peer::Python),
            hard_case(n),
            "trust region, hard, n = {n}."
        ));
    }
    all.push(work!([Peer::Python("cvxpy")], caps(80, 2), "ball with 2 caps, n = 80."));
    for n in [100, 1000] {
        all.extend(
            [2, 10].map(|count| {
                work!([Peer::Eigen], caps(n, count), "ball with {count} caps, n = {n}.")
            }),
        );
        let slab = move || {
            let Step { h, g, .. } = trust_region(n);
            Slab { h, g }
        };
        all.push(work!([Peer::Eigen], slab(), "cone with a slab, n = {n}."));
    }
    let homogeneous = || Budgets { b: DMatrix::zeros(200, 5), ..budgets(200, 5) };
    all.push(work!(
        [Peer::Python("sdpa")],
        homogeneous(),
        "matrix program, no linear term, n = 200."
    ));
    all.extend(
        [20, 200].map(|n| {
            work!([Peer::Python("sdpa")], budgets(n, 5), "matrix program, r = 5, n = {n}.")
        }),
    );
    all
}
