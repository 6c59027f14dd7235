//! Integers, finite sets and mixed binary problems, from the language.

use qcqp::model::{Builder, ModelError};
use qcqp::nalgebra::{DMatrix, DVector};
use qcqp::problem::{Kind, ProblemError};
use qcqp::{Error, Options, Outcome, qcqp};

qcqp! {
    struct Detection {
        dim m, n;
        param channel: Matrix<m, n>;
        param received: Vector<m>;
        var symbols: Vector<n> in {-3, -1, 1, 3};

        minimize norm(channel * symbols - received)^2;
    }

    struct ClosestVector {
        dim m, n;
        param basis: Matrix<m, n>;
        param target: Vector<m>;
        var k: Vector<n> in integers;

        minimize norm(basis * k - target)^2;
    }

    struct Portfolio {
        dim n;
        param risk: Symmetric<n>;
        param gain: Vector<n>;
        param most, big: Scalar;
        var share: Vector<n>;
        var held: Vector<n> in {0, 1};

        minimize share.T * risk * share - dot(gain, share);
        subject to { sum(share) == 1; share >= 0; share <= big * held; sum(held) <= most; }
    }

    struct Cut {
        dim n;
        param edges: Symmetric<n>;
        var side: Vector<n> in {-1, 1};

        maximize (sum(edges) - side.T * edges * side) / 4;
    }

    /// The two factors of a number that are nearest each other.
    struct Factors {
        param product: Scalar;
        var a, b: Scalar in integers;

        minimize b - a;
        subject to { a * b == product; 1 <= a; a <= b; b <= product; }
    }
}

fn random(rows: usize, cols: usize, seed: u64) -> DMatrix<f64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    DMatrix::from_fn(rows, cols, |_, _| 2.0 * rng.f64() - 1.0)
}

#[test]
fn the_symbols_that_were_sent_are_detected() {
    let (channel, sent) =
        (random(12, 10, 1), DVector::from_fn(10, |i, _| [-3.0, 1.0, 3.0, -1.0][i * i % 7 % 4]));
    let received = &channel * &sent + 0.2 * random(12, 1, 2).column(0);
    let model = Detection { channel, received };
    let solution = model.solve().unwrap();
    assert!(solution.is_rigorous() && solution.vars().symbols == sent);
    assert_eq!(model.problem().unwrap().kind(0), Kind::Finite);
}

#[test]
fn a_lattice_needs_no_bounds() {
    for far in [0.0, 1000.0] {
        let (basis, k) = (random(7, 5, 3), DVector::from_fn(5, |i, _| far + 3.0 * i as f64 - 7.0));
        let target = &basis * &k + 0.05 * random(7, 1, 4).column(0);
        assert_eq!(ClosestVector { basis, target }.solve().unwrap().vars().k, k);
    }
}

#[test]
fn products_of_integers_are_exact() {
    let solution = Factors { product: 391.0 }.solve().unwrap();
    assert_eq!((solution.vars().a, solution.vars().b, solution.bound()), (17.0, 23.0, 6.0));
    assert!(matches!(
        Factors { product: 20.5 }.run(&Options::default()).unwrap(),
        Outcome::Infeasible(_)
    ));
}

#[test]
fn a_convex_problem_with_binaries_takes_no_lift_whatever_its_big_m() {
    let (factor, gain) = (random(16, 16, 5), 0.1 * random(16, 1, 6).column(0));
    let values = [1.0, 1e6].map(|big| {
        let solution =
            Portfolio { risk: factor.tr_mul(&factor), gain: gain.clone(), most: 3.0, big }
                .solve()
                .unwrap();
        assert_eq!(solution.vars().share.iter().filter(|&&share| share > 0.0).count(), 3);
        assert!(
            solution.is_rigorous() && !solution.statistics().to_string().contains("interior point")
        );
        solution.objective()
    });
    assert!((values[0] - values[1]).abs() < 2e-6 * values[0].abs(), "{values:?}");
}

#[test]
fn a_whole_objective_has_a_whole_bound() {
    let edges = DMatrix::from_fn(7, 7, |i, j| f64::from(matches!((7 + i - j) % 7, 1 | 6)));
    let solution = Cut { edges }.solve().unwrap();
    assert_eq!((solution.objective(), solution.bound()), (6.0, 6.0));
}

#[test]
fn only_variables_are_restricted_and_only_to_some_finite_values() {
    let mut builder = Builder::new();
    let x = builder.vector("x", 2).unwrap();
    let error = builder.restrict_to_integers("twice", &(2.0 * &x)).unwrap_err();
    assert!(error.to_string().contains(&ModelError::NotAVariable.to_string()), "{error}");
    assert!(matches!(
        builder.restrict_to("x", &x, &[]),
        Err(Error::Problem(ProblemError::NoValues { .. }))
    ));
    assert!(matches!(
        builder.restrict_to("x", &x, &[f64::NAN]),
        Err(Error::Problem(ProblemError::NotFinite { .. }))
    ));
    assert_eq!(builder.finish().kind(0), Kind::Continuous);
}
