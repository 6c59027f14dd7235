//! Matrix constraints, robust constraints and copositivity, through the public API.

mod copositive;
mod for_all;
mod hierarchy;
mod least_squares;
mod matrix;
mod semidefinite;

use qcqp::nalgebra::DMatrix;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    let is_near = (found - expected).abs() <= tolerance * expected.abs().max(1.0);
    assert!(is_near, "found {found}, expected {expected}");
}

fn random(rng: &mut fastrand::Rng, rows: usize, cols: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, cols, |_, _| 2.0 * rng.f64() - 1.0)
}

fn symmetric(rng: &mut fastrand::Rng, side: usize) -> DMatrix<f64> {
    let matrix = random(rng, side, side);
    (&matrix + matrix.transpose()) / 2.0
}
