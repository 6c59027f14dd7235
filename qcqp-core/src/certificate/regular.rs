//! The proof that linear equations have a short solution.

use super::Remainder;
use super::remainder::Linear;
use crate::linalg::{Ball, UNDERFLOW, gram_columns, norm, power_of_two_near};

/// A sum of nonnegative numbers, rounded at every step, falls short by less than this factor.
pub(super) const SAFETY: f64 = 1.001;

/// Lower bounds on the least singular value, tried in turn. Each takes one factorisation.
const SINGULAR_VALUES: [f64; 3] = [1.0 / 16.0, 1.0 / 2048.0, 1.0 / 1_048_576.0];

/// The fact that some rows, once scaled to about unit length, have no small singular value.
pub(super) struct Regularity {
    /// The power of two that each row was multiplied by.
    factors: Vec<f64>,
    least_singular_value: f64,
}

impl Regularity {
    /// `None` unless every matrix within the enclosures has full row rank. No row may list a column
    /// twice.
    pub fn of<'r>(rows: impl Iterator<Item = &'r [(usize, Ball)]>) -> Option<Self> {
        let normalised = |row: &[(usize, Ball)]| {
            let factor = power_of_two_near(norm(row.iter().map(|entry| &entry.1.mid))).recip();
            (factor, row.iter().map(|&(j, entry)| (j, entry * factor)).collect::<Vec<_>>())
        };
        let (factors, rows): (Vec<_>, Vec<_>) = rows.map(normalised).unzip();
        let columns = gram_columns(&rows)?;
        (columns.len() >= rows.len()).then_some(())?;

        // The form ‖Aᵀy‖² − σ²‖y‖² is nonnegative exactly where no singular value is below σ.
        let mut gram = Remainder::new(rows.len());
        for column in columns {
            let column = Linear(column.into_iter().map(|(k, entry)| (k + 1, entry)).collect());
            gram.add_product(1.0.into(), &column, &column);
        }
        let least_singular_value = SINGULAR_VALUES.into_iter().find(|&value| {
            let mut shifted = gram.clone();
            (0..rows.len()).for_each(|k| shifted.add_monomial(k, k, (-value * value).into()));
            shifted.is_proved_nonnegative()
        })?;
        Some(Self { factors, least_singular_value })
    }

    /// A length within which the equations have a solution, if their right sides are at most `sizes`.
    pub fn distance(&self, sizes: impl Iterator<Item = f64>) -> f64 {
        let scaled = |(size, factor): (f64, &f64)| match size {
            0.0 => 0.0,
            _ => size * factor + UNDERFLOW,
        };
        let sizes: Vec<_> = sizes.zip(&self.factors).map(scaled).collect();
        SAFETY * norm(&sizes) / self.least_singular_value
    }
}
