//! The postconditions of `qcqp::decompose`, on seeded inputs.

use fastrand::Rng;
use qcqp::Error;
use qcqp::decompose::{
    DecomposeError, cap_split, equal_split, nonnegative_split, reduce_rank, zero_split,
};
use qcqp::nalgebra::{DMatrix, DVector, dmatrix, dvector};

type Matrix = DMatrix<f64>;

const TOLERANCE: f64 = 1e-9;

/// Units for the arguments. Products of the extreme ones overflow or underflow.
const SCALES: [f64; 6] = [1.0, 1.0, 3e-7, 7e8, 1e-200, 1e200];

fn random(rng: &mut Rng, rows: usize, cols: usize) -> Matrix {
    Matrix::from_fn(rows, cols, |_, _| 2.0 * rng.f64() - 1.0)
}

fn symmetric(rng: &mut Rng, side: usize) -> Matrix {
    let square = random(rng, side, side);
    &square + square.transpose()
}

fn squares(columns: &Matrix) -> Matrix {
    columns * columns.transpose()
}

fn scale(rng: &mut Rng) -> f64 {
    rng.choice(SCALES).unwrap()
}

/// A semidefinite matrix of side 0 to 7, and its rank, which may be anything down to zero.
fn semidefinite(rng: &mut Rng) -> (Matrix, usize) {
    let side = rng.usize(..8);
    let rank = rng.usize(..=side);
    (squares(&random(rng, side, rank)), rank)
}

/// The values of the form at the columns.
fn values(form: &Matrix, columns: &Matrix) -> Vec<f64> {
    columns.column_iter().map(|p| p.dot(&(form * p))).collect()
}

/// Splits `x` against `g` in random units, checks the factor, and returns `pᵀGp` over its scale.
fn split_values(
    rng: &mut Rng,
    split: fn(&Matrix, &Matrix) -> Result<Matrix, Error>,
    (x, rank): (&Matrix, usize),
    g: &Matrix,
) -> Vec<f64> {
    let unit = scale(rng);
    let p = split(&(x * unit), &(g * scale(rng))).unwrap() / unit.sqrt();
    assert_eq!(p.shape(), (x.nrows(), rank));
    assert!((squares(&p) - x).norm() <= TOLERANCE * x.norm(), "{x}{p}");
    values(g, &p)
}

/// A form whose product with `x` is zero. One in ten is zero itself.
fn orthogonal_form(rng: &mut Rng, x: &Matrix) -> Matrix {
    let side = x.nrows();
    match symmetric(rng, side) {
        _ if side == 1 || rng.usize(..10) == 0 => Matrix::zeros(side, side),
        g if x.norm() == 0.0 => g,
        g => &g - x * (g.dot(x) / x.norm_squared()),
    }
}

#[test]
fn corollary_4_gives_equal_values() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..1000 {
        let (x, rank) = semidefinite(rng);
        let g = symmetric(rng, x.nrows());
        for value in split_values(rng, equal_split, (&x, rank), &g) {
            assert!(
                (value - g.dot(&x) / rank as f64).abs() <= TOLERANCE * g.norm() * x.norm(),
                "{x}{g}"
            );
        }
    }
}

#[test]
fn proposition_3_gives_nonnegative_values() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..1000 {
        let (x, rank) = semidefinite(rng);
        let g = orthogonal_form(rng, &x) + &x * rng.choice([0.0, 1e-6, 0.1]).unwrap();
        for value in split_values(rng, nonnegative_split, (&x, rank), &g) {
            assert!(value >= -TOLERANCE * g.norm() * x.norm(), "{x}{g}");
        }
    }
}

#[test]
fn proposition_4_gives_zero_values() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..1000 {
        let (x, rank) = semidefinite(rng);
        let g = orthogonal_form(rng, &x);
        for value in split_values(rng, zero_split, (&x, rank), &g) {
            assert!(value.abs() <= TOLERANCE * g.norm() * x.norm(), "{x}{g}");
        }
    }
}

/// The matrix of a concave function that is nonnegative at zero: with `curved` below `n`, that of a
/// paraboloid, a cylinder, a half-space or the whole space.
fn concave(rng: &mut Rng, n: usize, curved: usize) -> Matrix {
    let mut m = (-squares(&random(rng, n, curved))).insert_row(0, 0.0).insert_column(0, 0.0);
    let slope = random(rng, n + 1, 1) * rng.choice([0.0, 1.0, 1.0]).unwrap();
    m.set_column(0, &slope.column(0));
    m.set_row(0, &slope.transpose().row(0));
    m[(0, 0)] = if curved == 0 && rng.bool() { 0.0 } else { 0.1 + rng.f64() };
    m
}

/// A vector of `H(D)`, which half of the time is as far out along its ray as `D` allows.
fn inside(rng: &mut Rng, m: &Matrix) -> DVector<f64> {
    let mut direction: DVector<f64> = random(rng, m.nrows(), 1).column(0).into();
    direction[0] = 0.0;
    let (a, b, c) = (direction.dot(&(m * &direction)), m.column(0).dot(&direction), m[(0, 0)]);
    let step = match (c == 0.0, (b * b - a * c).sqrt() - b) {
        (true, _) => b.signum(),
        (false, nearness) if nearness > 0.0 => c / nearness,
        _ => 1.0,
    };
    let mut vector = direction * step * if rng.bool() { 1.0 } else { rng.f64() };
    vector[0] = 1.0;
    vector.normalize()
}

/// Checks Proposition 5 in random units, and returns the number of columns beyond the rank.
fn extra_columns(rng: &mut Rng, columns: &Matrix, m: &Matrix, a: &DVector<f64>) -> usize {
    let (x, unit) = (squares(columns), scale(rng));
    let split = cap_split(&(&x * unit), &(m * scale(rng)), &(a * scale(rng)));
    let p = split.unwrap_or_else(|error| panic!("{error}{x}{m}{a}")) / unit.sqrt();
    assert!((squares(&p) - &x).norm() <= TOLERANCE * x.norm(), "{x}{p}");
    let slack = TOLERANCE * x.norm().sqrt();
    for (p, value) in p.column_iter().zip(values(m, &p)) {
        let rise = 2.0 * m.column(0).dot(&p) - m[(0, 0)] * p[0];
        assert!(value >= -TOLERANCE * m.norm() * x.norm(), "{x}{m}{a}{p}");
        assert!(p[0] >= -slack && rise >= -slack * m.norm(), "{x}{m}{a}{p}");
        assert!(a.dot(&p) >= -slack * a.norm(), "{x}{m}{a}{p}");
    }
    let eigenvalues = x.symmetric_eigenvalues();
    let rank = eigenvalues.iter().filter(|&&value| value > 1e-13 * eigenvalues.max()).count();
    assert!(p.ncols() == rank || p.ncols() == rank + 1, "{x}{p}");
    p.ncols() - rank
}

/// A concave function, and up to `most(n)` vectors of its `H(D)` as columns.
fn cap(rng: &mut Rng, most: fn(usize) -> usize) -> (Matrix, Matrix) {
    let n = rng.usize(1..6);
    let curved = if rng.bool() { n } else { rng.usize(..n) };
    let m = concave(rng, n, curved);
    let mut columns = Matrix::zeros(n + 1, rng.usize(..=most(n)));
    columns.column_iter_mut().for_each(|mut column| column.copy_from(&inside(rng, &m)));
    (m, columns)
}

#[test]
fn proposition_5_splits_within_a_cap() {
    let (rng, mut counts) = (&mut Rng::with_seed(4), [0; 2]);
    for _ in 0..3000 {
        let (m, columns) = cap(rng, |n| n + 3);
        // Move a random cut until it keeps every vector, and touches one.
        let mut a: DVector<f64> = random(rng, m.nrows(), 1).column(0).into();
        a[0] -= columns.column_iter().map(|p| a.dot(&p) / p[0]).reduce(f64::min).unwrap_or(0.0);
        counts[extra_columns(rng, &columns, &m, &a)] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 100), "a case of the proof is rare: {counts:?}");
}

#[test]
fn proposition_5_needs_no_extra_column_within_the_cut() {
    let rng = &mut Rng::with_seed(5);
    for _ in 0..3000 {
        // `Xa` is zero, but for rounding.
        let (m, columns) = cap(rng, |n| n);
        let basis = columns.clone().insert_column(columns.ncols(), 1.0).qr().q();
        let a = basis.column(columns.ncols()) * rng.choice([0.0, 1.0, -1.0]).unwrap();
        assert_eq!(extra_columns(rng, &columns, &m, &a), 0);
    }
}

#[test]
fn proposition_5_holds_without_variables() {
    let p = cap_split(&dmatrix![4.0], &dmatrix![1.0], &dvector![1.0]).unwrap();
    assert_eq!(p, dmatrix![2.0]);
}

#[test]
fn pataki_reduces_the_rank_and_keeps_the_constraints() {
    let rng = &mut Rng::with_seed(6);
    for _ in 0..1000 {
        let (x, rank) = semidefinite(rng);
        let mut constraints: Vec<Matrix> = Vec::new();
        for _ in 0..rng.usize(..12) {
            constraints.push(match (rng.usize(..6), constraints.last()) {
                (0, Some(last)) => last * -2.0,
                (1, _) => &x * 0.0,
                (2, _) => Matrix::identity(x.nrows(), x.nrows()),
                _ => symmetric(rng, x.nrows()),
            });
        }
        let (unit, scaled): (_, Vec<_>) =
            (scale(rng), constraints.iter().map(|c| c * scale(rng)).collect());
        let p = reduce_rank(&(&x * unit), &scaled).unwrap() / unit.sqrt();
        assert!(p.nrows() == x.nrows() && p.ncols() <= rank);
        assert!(p.ncols() * (p.ncols() + 1) / 2 <= constraints.len());
        for c in &constraints {
            assert!(
                (c.dot(&squares(&p)) - c.dot(&x)).abs() <= TOLERANCE * c.norm() * x.norm(),
                "{x}{c}"
            );
        }
    }
}

#[track_caller]
fn fault(result: Result<Matrix, Error>) -> String {
    match result {
        Err(Error::Decompose(error)) => match error {
            DecomposeError::Shape { name, .. } => format!("shape of {name}"),
            DecomposeError::NotFinite { name, .. } => format!("entry of {name}"),
            DecomposeError::NotSymmetric { name, .. } => format!("symmetry of {name}"),
            DecomposeError::Condition { condition, .. } => condition.to_owned(),
            other => panic!("{other}"),
        },
        other => panic!("{other:?}"),
    }
}

#[test]
fn malformed_arguments_are_named() {
    type Call = fn(&Matrix, &Matrix) -> Result<Matrix, Error>;
    let calls: [(&str, Call); 5] = [
        ("g", equal_split),
        ("g", nonnegative_split),
        ("g", zero_split),
        ("m", |x, m| cap_split(x, m, &dvector![1.0, 0.0])),
        ("constraints", |x, c| reduce_rank(x, std::slice::from_ref(c))),
    ];
    let (x, g) = (Matrix::identity(2, 2), dmatrix![1.0, 0.0; 0.0, -1.0]);
    for (name, call) in calls {
        for (what, bad) in [
            ("shape", Matrix::zeros(2, 3)),
            ("entry", &x * f64::NAN),
            ("entry", x.add_scalar(f64::INFINITY)),
            ("symmetry", dmatrix![1.0, 0.5; 0.0, 1.0]),
        ] {
            assert_eq!(fault(call(&bad, &g)), format!("{what} of x"));
            assert_eq!(fault(call(&x, &bad)), format!("{what} of {name}"));
        }
        assert_eq!(fault(call(&g, &g)), "X ⪰ 0");
    }
    assert_eq!(fault(cap_split(&x, &g, &dvector![1.0])), "shape of a");
    assert_eq!(fault(cap_split(&x, &g, &dvector![1.0, f64::NAN])), "entry of a");
    let empty = Matrix::zeros(0, 0);
    assert_eq!(fault(cap_split(&empty, &empty, &DVector::zeros(0))), "shape of x");
}

#[test]
fn unmet_conditions_are_named_in_any_units() {
    for unit in SCALES {
        let (x, disc) = (Matrix::identity(2, 2) * unit, dmatrix![unit, 0.0; 0.0, -unit]);
        let up = dvector![unit, 0.0];
        assert_eq!(fault(nonnegative_split(&x, &-&x)), "G • X ≥ 0");
        assert_eq!(fault(zero_split(&x, &x)), "G • X = 0");
        assert_eq!(fault(cap_split(&x, &x, &up)), "a concave function");
        assert_eq!(fault(cap_split(&x, &(&disc - &x * 0.1), &up)), "M • X ≥ 0");
        assert_eq!(fault(cap_split(&x, &disc, &dvector![unit, 2.0 * unit])), "Xa in H(D)");
        assert_eq!(fault(cap_split(&x, &disc, &-&up)), "Xa in H(D)");
        assert_eq!(fault(cap_split(&x, &(&x * 0.0), &-&up)), "Xa in H(D)");
    }
}
