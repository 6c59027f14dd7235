//! Bad data gets a typed error that names the parameter and the numbers.

use qcqp::model::{Axis, ModelError};
use qcqp::nalgebra::{DMatrix, DVector, dmatrix, dvector};
use qcqp::qcqp;

use crate::common::{Frame, General, Step, general, message, mistake, step, symmetric};

#[test]
fn a_wrong_size_names_both_parameters() {
    let model = Step { g: dvector![1.0, 2.0, 3.0], ..step() };
    assert!(matches!(
        mistake(model.problem()),
        ModelError::WrongSize { name, axis: Axis::Rows, found: 3, expected: 2, .. } if name == "g"
    ));
    assert_eq!(message(model.problem()), "`g` has 3 rows, but needs `n` = 2, as given by `h`");
}

#[test]
fn a_symmetric_matrix_has_to_be_square() {
    let model = Step { h: DMatrix::zeros(2, 1), ..step() };
    assert_eq!(message(model.problem()), "`h` has 1 column, but needs `n` = 2, as given by `h`");
}

#[test]
fn lists_are_checked_in_length_and_item_by_item() {
    let mut short = general();
    short.b.pop();
    assert_eq!(message(short.problem()), "`b` has 1 item, but needs `p` = 2, as given by `a`");

    let mut ragged = general();
    ragged.b[1] = dvector![1.0];
    assert_eq!(message(ragged.problem()), "`b[1]` has 1 row, but needs `n` = 3, as given by `q`");
}

#[test]
fn nan_and_infinity_name_the_entry() {
    let walls = dmatrix![1.0, 0.0; f64::NAN, 0.0];
    let mut in_list = general();
    in_list.a[1][(0, 2)] = f64::NEG_INFINITY;
    let cases = [
        (Step { walls, ..step() }.problem(), "`walls[1, 0]` is NaN"),
        (Step { g: dvector![0.0, f64::INFINITY], ..step() }.problem(), "`g[1]` is inf"),
        (Step { radius: f64::NAN, ..step() }.problem(), "`radius` is NaN"),
        (in_list.problem(), "`a[1][0, 2]` is -inf"),
    ];
    for (result, entry) in cases {
        assert!(matches!(mistake(result.clone()), ModelError::NotFinite { .. }));
        assert_eq!(message(result), format!("{entry}; data have to be finite"));
    }
}

#[test]
fn asymmetry_names_the_entry() {
    let model = Step { h: dmatrix![1.0, 2.0; 2.5, 1.0], ..step() };
    assert_eq!(
        message(model.problem()),
        "`h` is not symmetric: `h[0, 1]` is 2.0, but `h[1, 0]` is 2.5"
    );
}

#[test]
fn asymmetry_is_found_anywhere_in_a_large_matrix() {
    let mut rng = fastrand::Rng::with_seed(2);
    for (row, col) in [(0, 1), (31, 32), (0, 69), (68, 69), (33, 64)] {
        let mut a = symmetric(&mut rng, 70);
        a[(col, row)] += 1e-6;
        let found = mistake(Frame { a, b: DMatrix::zeros(70, 1) }.problem());
        assert!(
            matches!(found, ModelError::NotSymmetric { row: r, col: c, .. } if (r, c) == (row, col))
        );
    }
}

#[test]
fn a_large_entry_does_not_hide_asymmetry_among_small_ones() {
    let a = dmatrix![1e9, 0.0, 0.0; 0.0, 1.0, 0.5; 0.0, 0.501, 1.0];
    let found = mistake(Frame { a, b: DMatrix::zeros(3, 1) }.problem());
    assert!(matches!(found, ModelError::NotSymmetric { row: 1, col: 2, .. }));
}

#[test]
fn asymmetry_by_rounding_is_accepted() {
    let a = symmetric(&mut fastrand::Rng::with_seed(3), 40).try_inverse().unwrap();
    assert_ne!(a, a.transpose());
    assert_eq!(Frame { a, b: DMatrix::zeros(40, 2) }.problem().unwrap().dimension(), 80);
}

#[test]
fn every_entry_point_reports_bad_data() {
    let model = General { c: DVector::zeros(5), ..general() };
    let expected = mistake(model.problem());
    assert_eq!(mistake(model.solve().map(drop)), expected);
    assert_eq!(mistake(model.run(&Default::default()).map(drop)), expected);
    assert_eq!(mistake(model.explain().map(drop)), expected);
}

qcqp! {
    struct Indexed {
        dim n, m;
        param scale: Scalar;
        var x: Vector<n>;
        minimize x[2] / scale;
        subject to { floor: for i in 0..m { x[i] >= 0 } }
    }

    struct Derived {
        dim n, k;
        var x: Vector<n - 1>;
        var parts: [Scalar; k];
        minimize x[5 % k] + sum(i in 0..n, j in 0..n, i * j);
    }
}

#[test]
fn an_index_out_of_range_names_its_place() {
    assert_eq!(
        message(Indexed { n: 2, m: 0, scale: 1.0 }.problem()),
        "in the objective: index 2 is out of range for `x`, which has 2 rows"
    );
    assert_eq!(
        message(Indexed { n: 3, m: 4, scale: 1.0 }.problem()),
        "in the constraint `floor[3]`: index 3 is out of range for `x`, which has 3 rows"
    );
}

#[test]
fn arithmetic_that_fails_is_an_error() {
    assert_eq!(mistake(Indexed { n: 3, m: 0, scale: 0.0 }.problem()), ModelError::DivisionByZero);
    assert_eq!(mistake(Derived { n: 3, k: 0 }.problem()), ModelError::IndexArithmetic);
    assert_eq!(message(Derived { n: 0, k: 1 }.problem()), "the size `n - 1` comes to -1");
}

#[test]
fn absurd_sizes_are_refused_at_once() {
    let results = [
        Indexed { n: usize::MAX, m: 0, scale: 1.0 }.problem(),
        Indexed { n: 3, m: usize::MAX, scale: 1.0 }.problem(),
        Derived { n: 2, k: usize::MAX }.problem(),
        Frame { a: DMatrix::zeros(0, 0), b: DMatrix::zeros(0, usize::MAX) }.problem(),
    ];
    for result in results {
        assert!(matches!(mistake(result), ModelError::TooLarge { .. }));
    }
}
