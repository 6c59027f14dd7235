//! Semidefiniteness in exact arithmetic, for small matrices that have no margin.

use num_bigint::{BigInt, Sign};
use num_traits::Float;

/// Whether a symmetric matrix of finite numbers is positive semidefinite.
///
/// This is Bareiss's fraction-free elimination, whose pivots have the signs of the true ones.
pub fn is_exactly_semidefinite(matrix: &[Vec<f64>]) -> bool {
    let nonzero = matrix.iter().flatten().filter(|&&entry| entry != 0.0);
    let lowest = nonzero.map(|entry| entry.integer_decode().1).min().unwrap_or(0);
    let integer = |entry: &f64| {
        let (digits, exponent, sign) = entry.integer_decode();
        (BigInt::from(digits) * sign) << (exponent - lowest).max(0)
    };
    let mut rows: Vec<Vec<BigInt>> =
        matrix.iter().map(|row| row.iter().map(integer).collect()).collect();
    let mut divisor = BigInt::from(1);
    while let Some(mut last) = rows.pop() {
        let pivot = last.swap_remove(rows.len());
        match pivot.sign() {
            Sign::Plus => {
                for (i, row) in rows.iter_mut().enumerate() {
                    (0..=i)
                        .for_each(|j| row[j] = (&row[j] * &pivot - &last[i] * &last[j]) / &divisor);
                }
                divisor = pivot;
            }
            Sign::NoSign if last[..rows.len()].iter().all(|entry| entry.sign() == Sign::NoSign) => {
            }
            _ => return false,
        }
    }
    true
}
