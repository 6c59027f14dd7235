//! The scalar constraints that comparisons become, and their names.

use qcqp::model::ModelError;
use qcqp::problem::Constraint;
use qcqp::{Outcome, qcqp};

use crate::common::{Slab, Step, general, mistake, names, residuals, step};

qcqp! {
    struct Names {
        var x: Vector<2>;
        var y: Matrix<2, 2>;
        subject to {
            x >= 0;
            for i in 1..2 { for j in 0..1 { y[i, j] <= 2 * x[i] } }
            band: -1 <= x[0] <= 1;
            grid: y[..1, ..] == 0;
            both: for i in 1..2 { x[i] <= 1; y[.., i] >= 0 }
        }
    }

    struct Norms {
        param r: Scalar;
        var x: Vector<2>;
        subject to {
            inside: norm(x) <= r;
            outside: norm(x) >= r;
            on: r == norm(x);
        }
    }

    struct Weighted {
        param weight: Scalar;
        var x: Vector<2>;
        var t: Scalar;
        subject to { t >= weight * norm(x) + 1; }
    }
}

#[test]
fn constraints_have_names_that_their_author_recognises() {
    assert_eq!(names(&step().problem().unwrap()), ["ball", "caps[0]", "caps[1]"]);
    assert_eq!(names(&general().problem().unwrap()), ["rows[0]", "rows[1]", "cones[0]"]);
    assert_eq!(names(&Slab.problem().unwrap()), ["norm(x) <= t", "1 <= t", "t <= 2"]);
    let expected = [
        "(x >= 0)[0]",
        "(x >= 0)[1]",
        "y[i, j] <= 2 * x[i] for i = 1, j = 0",
        "band.0",
        "band.1",
        "grid[0, 0]",
        "grid[0, 1]",
        "both[1].0",
        "both[1].1[0]",
        "both[1].1[1]",
    ];
    assert_eq!(names(&Names.problem().unwrap()), expected);
}

#[test]
fn a_norm_is_a_cone_from_above_and_squared_otherwise() {
    let problem = Norms { r: 2.0 }.problem().unwrap();
    let kinds: Vec<_> = problem.constraints().map(|(_, constraint)| constraint).collect();
    assert!(matches!(
        kinds[..],
        [Constraint::Cone { .. }, Constraint::AtLeastZero(_), Constraint::Zero(_)]
    ));
    assert_eq!(residuals(&problem, &[3.0, 4.0]), [3.0, 21.0, 21.0]);
}

#[test]
fn the_sign_of_a_radius_is_never_squared_away() {
    let problem = Norms { r: -5.0 }.problem().unwrap();
    assert_eq!(names(&problem), ["inside", "on"]);
    assert_eq!(residuals(&problem, &[3.0, 4.0]), [10.0, 10.0]);
}

#[test]
fn a_negative_radius_is_infeasible() {
    let outcome = Step { radius: -1.0, ..step() }.run(&Default::default()).unwrap();
    assert!(matches!(outcome, Outcome::Infeasible(_)));
}

#[test]
fn the_data_decide_on_which_side_a_weighted_norm_stands() {
    let residual = |weight| residuals(&Weighted { weight }.problem().unwrap(), &[3.0, 4.0, 7.0]);
    assert_eq!(residual(2.0), [2.0]);
    assert_eq!(residual(0.0), [6.0]);
    let concave = Weighted { weight: -1.0 }.problem();
    assert!(matches!(mistake(concave), ModelError::MisplacedNorm { .. }));
}

#[test]
fn exact_accepts_every_form_that_some_data_make_exact() {
    qcqp! {
        #[exact]
        struct Annulus {
            var x: Vector<3>;
            subject to { 1 <= norm(x) <= 2; sum(x) == 1; }
        }

        #[exact]
        struct Complementary {
            var x: Vector<3>;
            subject to { norm(x) <= 1; x >= 0; x[0] * x[1] == 0; x[1] * x[2] == 0; }
        }

        #[exact]
        struct Procrustes {
            var x: Matrix<2, 2>;
            subject to { x.T * x == identity(2); }
        }

        #[exact]
        struct Surfaces {
            dim n, p;
            param a: [Symmetric<n>; p];
            var x: Vector<n>;
            subject to { for i in 0..p { x.T * a[i] * x == 1 } }
        }

        #[exact]
        struct Switch {
            var z: Scalar in {0, 1};
        }
    }
    let problems = [
        Annulus.problem(),
        Complementary.problem(),
        Procrustes.problem(),
        Surfaces { a: vec![] }.problem(),
        Switch.problem(),
    ];
    for problem in problems.map(Result::unwrap) {
        let mut promised = problem.clone();
        promised.promise_exact();
        assert_eq!(problem, promised);
    }
}
