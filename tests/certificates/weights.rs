//! Exact weights for an identity with flat variables.

use std::collections::BTreeSet;

use num_traits::{One, Zero};

use crate::polynomial::{Polynomial, Rational};

/// A solution of a consistent square system, by Gauss–Jordan elimination on `[matrix | right]`.
fn solve(mut rows: Vec<Vec<Rational>>) -> Vec<Rational> {
    for k in 0..rows.len() {
        // The matrix is semidefinite, so a zero pivot has a zero row.
        let pivot = rows[k].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|e| e.0 != k && !pivot[k].is_zero()) {
            let share = &row[k] / &pivot[k];
            row.iter_mut().zip(&pivot).for_each(|(entry, by)| *entry -= &share * by);
        }
    }
    let unknown = |(k, row): (usize, &Vec<Rational>)| match row[k].is_zero() {
        true => Rational::zero(),
        false => &row[row.len() - 1] / &row[k],
    };
    rows.iter().enumerate().map(unknown).collect()
}

/// Whole numbers for the goal and the terms, in the ratios nearest to one that leave nothing on the
/// flat variables.
pub fn factors(goal: &Polynomial, terms: &[Polynomial], flat: &[usize]) -> Vec<Rational> {
    let is_flat = |i: usize| i > 0 && flat.contains(&(i - 1));
    let places = terms.iter().chain([goal]).flat_map(|part| part.0.keys().copied());
    let places: BTreeSet<_> = places.filter(|&(i, j)| is_flat(i) || is_flat(j)).collect();
    let at =
        |part: &Polynomial, place| part.0.get(place).map_or(Rational::zero(), Rational::reduced);
    let rows: Vec<Vec<_>> =
        places.iter().map(|place| terms.iter().map(|term| at(term, place)).collect()).collect();
    let equation = |(row, place): (&Vec<Rational>, _)| {
        let gram = rows.iter().map(|other| row.iter().zip(other).map(|(a, b)| a * b).sum());
        gram.chain([at(goal, place) - row.iter().sum::<Rational>()]).collect()
    };
    let multipliers = solve(rows.iter().zip(&places).map(equation).collect());
    let change =
        |k: usize| rows.iter().zip(&multipliers).map(|(row, y)| &row[k] * y).sum::<Rational>();
    let mut factors = vec![Rational::one()];
    factors.extend((0..terms.len()).map(|k| Rational::one() + change(k)));
    for k in 1..factors.len() {
        let denominator = Rational::from(factors[k].denom().clone());
        factors.iter_mut().for_each(|factor| *factor *= &denominator);
    }
    factors
}
