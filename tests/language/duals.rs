//! A dual is the rate at which the optimal value changes as the right-hand side grows.

use qcqp::nalgebra::{SMatrix, SVector, matrix, vector};
use qcqp::qcqp;

use crate::common::assert_close;

/// The central difference of an optimal value.
fn slope(value: impl Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 1e-3;
    (value(STEP) - value(-STEP)) / (2.0 * STEP)
}

#[track_caller]
fn assert_rate(dual: f64, value: impl Fn(f64) -> f64) {
    let expected = slope(value);
    assert!(expected.abs() > 0.01, "the constraint is slack, so the test shows nothing");
    assert_close(&[dual], &[expected], 1e-4);
}

/// Defines a test of one constraint under both senses. `shift` is added to its right-hand side.
macro_rules! rates {
    ($($test:ident: { $($cost:tt)* } { $($constraint:tt)* })*) => {$(
        #[test]
        fn $test() {
            qcqp! {
                struct Least {
                    param shift: Scalar;
                    var x: Vector<2>;
                    minimize $($cost)*;
                    subject to { only: $($constraint)* + shift; }
                }

                struct Greatest {
                    param shift: Scalar;
                    var x: Vector<2>;
                    maximize -($($cost)*);
                    subject to { only: $($constraint)* + shift; }
                }
            }
            let least = |shift| Least { shift }.solve().unwrap();
            assert_rate(least(0.0).duals().unwrap().only, |shift| least(shift).objective());
            let greatest = |shift| Greatest { shift }.solve().unwrap();
            assert_rate(greatest(0.0).duals().unwrap().only, |shift| greatest(shift).objective());
        }
    )*};
}

rates! {
    affine_at_most: { norm(x - [3, 1])^2 } { x[0] + 2 * x[1] <= 1 }
    affine_at_least: { norm(x - [3, 1])^2 } { x[0] >= x[1] + 4 }
    affine_equal: { norm(x - [3, 1])^2 } { 2 == sum(x) }
    quadratic_at_most: { x[0] * x[1] + x[0] } { x[0]^2 + 2 * x[1]^2 <= 3 }
    quadratic_at_least: { norm(x - [0.2, 0.1])^2 } { x[0]^2 - x[1]^2 >= 2 }
    quadratic_equal: { x[0] * x[1] + x[0] } { x[0]^2 + 2 * x[1]^2 == 3 }
    norm_at_most: { x[0] * x[1] + x[0] } { norm(x) <= 2 }
    norm_at_least: { norm(x - [0.2, 0.1])^2 } { norm(x) >= 2 }
    norm_equal: { x[0] * x[1] + x[0] } { norm(x) == 2 }
    norm_on_the_right: { x[0] * x[1] + x[0] } { 5 >= 2 * norm(x) }
    norm_bounded_below_on_the_right: { norm(x - [0.2, 0.1])^2 } { 1 <= norm(x) / 3 }
    norm_equal_on_the_right: { x[0] * x[1] + x[0] } { 5 == 2 * norm(x - 1) }
    cone: { norm(x - [3, 1])^2 } { 3 * norm(x[0]) <= x[1] }
}

qcqp! {
    struct Shaped {
        param shift: Vector<10>;
        var x: Vector<2>;
        var y: Matrix<2, 2>;
        var z: Vector<4>;
        minimize norm(x - [5, -5])^2 + norm(y - [[1, 2], [3, 4]])^2 + norm(z - [1, 2, 3, 4])^2;
        subject to {
            band: -1 <= x + shift[0..2] <= 1;
            grid: y <= [[shift[2], shift[4]], [shift[3], shift[5]]];
            pairs: for i in 0..2 { z[i] <= shift[6 + 2 * i]; z[i + 2] == shift[7 + 2 * i] }
            always: norm(x) >= -1;
        }
    }
}

#[test]
fn duals_have_the_shape_of_their_constraint() {
    let solve = |shift| Shaped { shift }.solve().unwrap();
    let solution = solve(SVector::zeros());
    let ShapedDuals { band, grid, pairs, always } = solution.duals().unwrap().clone();
    let (low, high): (SVector<f64, 2>, SVector<f64, 2>) = band;
    let grid: SMatrix<f64, 2, 2> = grid;
    assert_close(low.as_slice(), vector![0.0, -8.0].as_slice(), 1e-6);
    assert_close(high.as_slice(), vector![-8.0, 0.0].as_slice(), 1e-6);
    assert_close(grid.as_slice(), matrix![-2.0, -4.0; -6.0, -8.0].as_slice(), 1e-6);
    assert_eq!(always, 0.0);

    // The middle of the chain is the right-hand side of one link and the left of the other.
    let mut rates = [(low - high).as_slice(), grid.as_slice()].concat();
    rates.extend(pairs.into_iter().flat_map(|(first, second)| [first, second]));
    assert_eq!(rates.len(), 10);
    for (entry, rate) in rates.into_iter().enumerate() {
        assert_rate(rate, |step| solve(SVector::ith(entry, step)).objective());
    }
}
