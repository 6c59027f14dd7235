//! A problem is about as large as its data.

use qcqp::model::{Builder, Expr};
use qcqp::nalgebra::DVector;
use qcqp::problem::Constraint;
use qcqp::{Problem, qcqp};

use crate::common::{Frame, matrix, symmetric, vector};

/// The objective's number of monomials, and the side and number of columns of each block.
fn layout(problem: &Problem) -> (usize, Vec<(u64, u64)>) {
    let stored = serde_json::to_value(problem.objective()).unwrap();
    let size = |block: &serde_json::Value, key| block[key].as_u64().unwrap();
    let blocks = stored["blocks"].as_array().unwrap().iter();
    let blocks = blocks.map(|block| (size(block, "side"), size(block, "columns")));
    (stored["monomials"].as_array().unwrap().len(), blocks.collect())
}

const N: usize = 20;

/// The layout of an objective in an `N`×`cols` variable and an `N`×`N` matrix.
fn layout_of(cols: usize, objective: fn(&Expr, &Expr) -> Expr) -> (usize, Vec<(u64, u64)>) {
    let mut builder = Builder::new();
    let x = builder.matrix("x", N, cols).unwrap();
    let a = matrix(&mut fastrand::Rng::with_seed(5), N, N).into();
    builder.minimize(objective(&x, &a)).unwrap();
    layout(&builder.finish())
}

#[test]
fn a_dense_form_is_one_block_however_it_is_written() {
    let spellings: [fn(&Expr, &Expr) -> Expr; 8] = [
        |x, a| x.t() * a * x,
        |x, a| x.dot(a * x) - 0.5 * x.t() * a.t() * x,
        |x, a| (x - 1.0).t() * a * (x + a.column(0)),
        |x, a| (a * x - 1.0).norm().pow(2),
        |x, a| (a * x + x).norm().pow(2),
        |x, a| a.dot(x * x.t()),
        |x, a| (0..N).map(|i| (a.row(i) * x - 1.0).pow(2)).sum(),
        |x, a| (0..N * N).map(|k| a.entry(k / N, k % N) * x.at(k / N) * x.at(k % N)).sum(),
    ];
    for (index, spelling) in spellings.into_iter().enumerate() {
        assert_eq!(layout_of(1, spelling), (0, vec![(N as u64, 1)]), "spelling {index}");
    }
}

#[test]
fn a_matrix_form_is_one_block_and_no_kronecker_product() {
    let spellings: [fn(&Expr, &Expr) -> Expr; 6] = [
        |x, a| (x.t() * a * x).trace(),
        |x, a| (a * x * x.t()).trace(),
        |x, a| (x * x.t() * a).trace(),
        |x, a| (x.t() * a * x + 2.0 * x.t() * a.block(.., ..3) + x.t() * a.t() * x).trace(),
        |x, a| (a * x - a.block(.., ..3)).norm().pow(2),
        |x, a| (x.t() * a - 1.0).norm().pow(2),
    ];
    for (index, spelling) in spellings.into_iter().enumerate() {
        assert_eq!(layout_of(3, spelling), (0, vec![(N as u64, 3)]), "spelling {index}");
    }
    let mut rng = fastrand::Rng::with_seed(6);
    let frame = Frame { a: symmetric(&mut rng, N), b: matrix(&mut rng, N, 4) };
    assert_eq!(layout(&frame.problem().unwrap()), (0, vec![(N as u64, 4)]));
}

qcqp! {
    struct Separable {
        dim n;
        param d: Vector<n>;
        var x, y: Vector<n>;
        minimize norm(x - d)^2 + x.T * x + x.T * (diag(d) + identity(n)) * x + sum(i in 0..n, x[i]^2);
        subject to {
            x <= d;
            for i in 0..n { x[i] >= 0; (x + y)[i] <= 1 }
        }
    }
}

/// At this size, anything quadratic in `n` would pass the limit on coefficients or never end.
#[test]
fn separable_terms_and_bounds_stay_sparse() {
    let n = 30_000;
    let d: DVector<f64> = vector(&mut fastrand::Rng::with_seed(7), n);
    let problem = Separable { d }.problem().unwrap();
    assert_eq!(layout(&problem), (n, vec![]));
    let terms = problem.constraints().map(|(_, constraint)| match constraint {
        Constraint::AtMostZero(f) | Constraint::AtLeastZero(f) => f.affine().terms().len(),
        other => panic!("unexpected constraint {other:?}"),
    });
    assert_eq!(terms.sum::<usize>(), 4 * n);
}
