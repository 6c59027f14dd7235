//! Evidence that conditions have an exact solution next to a point: Newton's method, on exact
//! residuals, gains digits there without end. Where there is none it stalls at the first few.

use num_traits::{Signed, ToPrimitive, Zero};
use qcqp::nalgebra::{DMatrix, DVector};

use crate::polynomial::{Polynomial, Rational};

const STEPS: usize = 24;

/// What the misses have to shrink by.
const GAIN: f64 = 1e-30;

/// A function that has to be nonnegative, and whether it has to be zero.
pub type Condition = (Polynomial, bool);

fn float(value: &Rational) -> f64 {
    value.to_f64().unwrap()
}

/// Whether the conditions can be met ever better by moving the variables that `moves` allows.
pub fn converges(
    conditions: &[Condition],
    start: &[Rational],
    moves: &dyn Fn(usize) -> bool,
) -> bool {
    let (mut x, mut held) = (start.to_vec(), Vec::new());
    let mut first_miss = None;
    for _ in 0..STEPS {
        let values: Vec<_> = conditions.iter().map(|condition| condition.0.at(&x)).collect();
        let misses =
            |&k: &usize| values[k].is_negative() || conditions[k].1 && !values[k].is_zero();
        let missed: Vec<_> = (0..values.len()).filter(misses).collect();
        if missed.is_empty() {
            return true;
        }
        held = (0..values.len())
            .filter(|k| held.contains(k) || missed.contains(k) || conditions[*k].1)
            .collect();

        let slope = |k: usize, i: usize| {
            if moves(i) { float(&conditions[held[k]].0.slope(i, &x)) } else { 0.0 }
        };
        let mut matrix = DMatrix::from_fn(held.len(), x.len(), slope);
        let mut right = DVector::from_fn(held.len(), |k, _| -float(&values[held[k]]));
        let mut units = DVector::repeat(x.len(), 1.0);
        for _ in 0..8 {
            for (mut row, right) in
                matrix.row_iter_mut().zip(right.iter_mut()).filter(|e| e.0.amax() > 0.0)
            {
                let size = row.amax();
                row.unscale_mut(size);
                *right /= size;
            }
            for (mut column, unit) in
                matrix.column_iter_mut().zip(units.iter_mut()).filter(|e| e.0.amax() > 0.0)
            {
                let size = column.amax().max(1e-4).sqrt();
                column.unscale_mut(size);
                *unit /= size;
            }
        }
        let size = right.amax();
        if size <= GAIN * *first_miss.get_or_insert(size) {
            return true;
        }
        let Ok(step) = matrix.svd(true, true).solve(&(right / size), 1e-13) else { return false };
        for (_, ((x, step), unit)) in
            x.iter_mut().zip(&step).zip(&units).enumerate().filter(|e| moves(e.0))
        {
            *x = x.reduced() + Rational::from_float(size * step * unit).unwrap_or_default();
        }
    }
    false
}
