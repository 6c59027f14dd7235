//! A ray's direction in whole numbers, where the functions that are flat along it allow that.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::linalg::{Dyadic, Echelon, largest, norm, power_of_two_near};
use crate::problem::{Affine, Problem, Quadratic};

/// Exact elimination is tried up to this many variables.
const MOST_VARIABLES: usize = 32;

/// Coefficients farther apart than this would give whole numbers that no `f64` holds.
const MOST_SPREAD: f64 = 1e16;

/// A slope along the direction is taken for zero below this share of its terms.
const FLAT: f64 = 1e-7;

/// The entries that are free to choose are rounded to this share of the largest.
const GRID: f64 = 1.0 / 1024.0;

/// The gradients that are square to the direction: of the affine part, and of each row of the form
/// if all of those are.
fn flat_gradients(function: &Quadratic, direction: &[f64]) -> Vec<Vec<f64>> {
    let is_flat = |gradient: &Vec<f64>| {
        let slope = Affine::from_dense(gradient, 0.0).slope(direction);
        slope.abs() <= FLAT * norm(gradient) * norm(direction)
    };
    let rows = crate::linalg::columns_of(&function.form(direction.len()));
    if !rows.iter().all(is_flat) {
        return Vec::new();
    }
    rows.into_iter()
        .chain(Some(function.affine().gradient(direction.len())).filter(is_flat))
        .collect()
}

/// A direction next to this one along which those functions are exactly flat.
pub fn exact_direction(problem: &Problem, direction: &[f64]) -> Option<Vec<f64>> {
    let (count, size) = (direction.len(), largest(direction));
    (count <= MOST_VARIABLES && size > 0.0).then_some(())?;
    let functions = problem.constraints().filter_map(|(_, constraint)| constraint.function());
    let gradients =
        functions.chain([problem.objective()]).flat_map(|f| flat_gradients(f, direction));
    let integers =
        |row: Vec<f64>| Dyadic::integers(&row.into_iter().map(Dyadic::from).collect::<Vec<_>>());
    let gradients: Vec<_> = gradients.collect();
    let sizes = || gradients.iter().flatten().map(|entry| entry.abs()).filter(|&size| size > 0.0);
    (sizes().fold(0.0, f64::max) <= MOST_SPREAD * sizes().fold(f64::MAX, f64::min)).then_some(())?;
    let echelon = Echelon::new(gradients.into_iter().map(integers));

    let mut sum = vec![BigInt::ZERO; count];
    for free in (0..count).filter(|&i| !echelon.is_solved_for(i)) {
        let share = (direction[free] / size / GRID).round() as i64;
        let basis = echelon.solution(count, |other| other == free);
        sum.iter_mut().zip(basis).for_each(|(sum, entry)| *sum += entry * share);
    }
    let divisor =
        sum.iter().fold(BigInt::ZERO, |divisor, entry| num_integer::gcd(divisor, entry.clone()));
    (divisor != BigInt::ZERO).then_some(())?;
    let whole: Vec<_> =
        sum.iter().map(|entry| (entry / &divisor).to_f64()).collect::<Option<_>>()?;
    Some(crate::linalg::scaled(power_of_two_near(size / largest(&whole)), &whole))
}
