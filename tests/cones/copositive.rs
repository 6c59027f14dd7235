//! Questions of sign.

use qcqp::nalgebra::{DMatrix, dmatrix};
use qcqp::{Nonnegativity, Options, copositive, qcqp};

/// `Some(true)` for a rigorous yes and `Some(false)` for a checked no.
fn is_copositive(matrix: &DMatrix<f64>, options: &Options) -> Option<bool> {
    match copositive::test(matrix, options).unwrap() {
        Nonnegativity::Nonnegative(proof) => {
            assert!(copositive::on_simplex(matrix).unwrap().verify(&proof).unwrap().is_rigorous());
            assert!(proof.bound().is_none_or(|bound| bound >= 0.0));
            Some(true)
        }
        Nonnegativity::Negative(x) => {
            assert!(x.iter().all(|&x| x >= 0.0) && x.dot(&(matrix * &x)) < 0.0);
            Some(false)
        }
        _ => None,
    }
}

fn horn(shift: f64) -> DMatrix<f64> {
    DMatrix::from_fn(5, 5, |i, j| match (5 + i - j) % 5 {
        0 => 1.0 + shift,
        1 | 4 => -1.0,
        _ => 1.0,
    })
}

#[test]
fn the_horn_matrix_is_on_the_boundary() {
    assert_eq!(is_copositive(&horn(0.01), &Options::default()), Some(true));
    assert_eq!(is_copositive(&horn(-0.01), &Options::default()), Some(false));
    // It is not semidefinite plus nonnegative, so the first node cannot decide it.
    let first = copositive::test(&horn(0.01), &Options::default().node_limit(1)).unwrap();
    assert!(matches!(first, Nonnegativity::Undecided(_)), "{first:?}");
}

#[test]
fn small_matrices_at_the_edges_get_the_right_answer() {
    let options = Options::default();
    assert_eq!(is_copositive(&DMatrix::zeros(0, 0), &options), Some(true));
    assert_eq!(is_copositive(&DMatrix::zeros(3, 3), &options), Some(true));
    assert_eq!(is_copositive(&dmatrix![-1e-30], &options), Some(false));
    let square = copositive::test(&dmatrix![1.0, -1.0; -1.0, 1.0], &options).unwrap();
    assert!(matches!(square, Nonnegativity::Borderline(_)), "{square:?}");
    assert!(copositive::test(&dmatrix![1.0, 2.0; 3.0, 1.0], &options).is_err());
}

#[test]
fn it_finds_the_clique_number_of_random_graphs() {
    let mut rng = fastrand::Rng::with_seed(1);
    for n in [5, 7, 9, 11] {
        let coins = DMatrix::from_fn(n, n, |_, _| rng.bool());
        let joined = |i: usize, j: usize| i != j && coins[(i.min(j), i.max(j))];
        let is_clique = |set: &u32| {
            let members = || (0..n).filter(|i| set >> i & 1 == 1);
            members().all(|i| members().all(|j| i == j || joined(i, j)))
        };
        let largest = (0..1u32 << n).filter(is_clique).map(u32::count_ones).max().unwrap();
        for (step, expected) in [(0.1, true), (-0.1, false)] {
            let t = f64::from(largest) + step;
            let matrix = DMatrix::from_fn(n, n, |i, j| if joined(i, j) { -1.0 } else { t - 1.0 });
            assert_eq!(is_copositive(&matrix, &Options::default()), Some(expected), "n = {n}");
        }
    }
}

#[test]
fn a_quadratic_on_a_domain_is_proved_nonnegative_or_refuted_by_a_point() {
    qcqp! {
        struct Saddle {
            param level, side: Scalar;
            var x: Vector<2>;

            minimize x[0] * x[1] + level;
            subject to { side * norm(x)^2 <= side; }
        }
    }
    let ask = |level, side| {
        Saddle { level, side }.problem().unwrap().nonnegativity(&Options::default()).unwrap()
    };
    assert!(matches!(ask(0.51, 1.0), Nonnegativity::Nonnegative(_)));
    assert!(matches!(ask(0.5, 1.0), Nonnegativity::Borderline(_)));
    for (level, side) in [(0.49, 1.0), (1e6, -1.0)] {
        let Nonnegativity::Negative(x) = ask(level, side) else { panic!("not refuted") };
        assert!(x[0] * x[1] + level < 0.0 && side * (x.norm() - 1.0) < 1e-8);
    }
}
