//! Exact arithmetic, for small matrices that have no margin.

use std::ops::{Add, Mul, Neg};

use num_bigint::{BigInt, Sign};
use num_traits::{Float, Zero};

/// The longest number that an elimination may come to, which keeps it to a fraction of a second.
const MOST_BITS: u64 = 40_000;

/// An integer times a power of two. Every finite `f64` is one, and so are their sums and products.
#[derive(Clone, Debug, Default)]
pub struct Dyadic {
    digits: BigInt,
    exponent: i64,
}

impl Dyadic {
    pub fn is_zero(&self) -> bool {
        self.digits.is_zero()
    }

    /// The numbers as integers, after multiplying them all by one power of two.
    pub fn integers(numbers: &[Self]) -> Vec<BigInt> {
        let nonzero = numbers.iter().filter(|number| !number.is_zero());
        let lowest = nonzero.map(|number| number.exponent).min().unwrap_or(0);
        numbers.iter().map(|number| &number.digits << (number.exponent - lowest).max(0)).collect()
    }
}

impl From<f64> for Dyadic {
    /// The number has to be finite.
    fn from(value: f64) -> Self {
        let (digits, exponent, sign) = value.integer_decode();
        let zeros = digits.trailing_zeros() % 64;
        let exponent = i64::from(exponent) + i64::from(zeros);
        Self { digits: BigInt::from(digits >> zeros) * sign, exponent }
    }
}

impl From<BigInt> for Dyadic {
    fn from(digits: BigInt) -> Self {
        Self { digits, exponent: 0 }
    }
}

impl Neg for Dyadic {
    type Output = Self;

    fn neg(self) -> Self {
        Self { digits: -self.digits, ..self }
    }
}

impl Add for Dyadic {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let exponent = self.exponent.min(other.exponent);
        let aligned = |number: Self| number.digits << (number.exponent - exponent);
        Self { digits: aligned(self) + aligned(other), exponent }
    }
}

impl Mul for &Dyadic {
    type Output = Dyadic;

    fn mul(self, other: Self) -> Dyadic {
        Dyadic { digits: &self.digits * &other.digits, exponent: self.exponent + other.exponent }
    }
}

/// Whether the symmetric matrix with these entries, row after row, is positive semidefinite. It is
/// not, for this purpose, if deciding would take numbers that are too long.
///
/// This is Bareiss's fraction-free elimination, whose pivots have the signs of the true ones.
pub fn is_exactly_semidefinite(entries: &[Dyadic], side: usize) -> bool {
    let integers = Dyadic::integers(entries);
    if integers.iter().any(|entry| entry.bits().saturating_mul(side as u64) > MOST_BITS) {
        return false;
    }
    let mut rows: Vec<_> = integers.chunks(side.max(1)).map(Vec::from).collect();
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
            Sign::NoSign if last[..rows.len()].iter().all(BigInt::is_zero) => {}
            _ => return false,
        }
    }
    true
}

/// Equations in integers, each solved for one unknown by fraction-free Gauss–Jordan elimination.
pub struct Echelon {
    /// Each independent row with its unknown, whose coefficient is `pivot` there and zero elsewhere.
    rows: Vec<(usize, Vec<BigInt>)>,
    pivot: BigInt,
}

impl Echelon {
    /// Each row is solved for its largest coefficient.
    pub fn new(equations: impl IntoIterator<Item = Vec<BigInt>>) -> Self {
        let mut echelon = Self { rows: Vec::new(), pivot: 1.into() };
        equations.into_iter().for_each(|equation| echelon.add(&equation));
        echelon
    }

    pub fn add(&mut self, equation: &[BigInt]) {
        let mut row: Vec<_> = equation.iter().map(|entry| entry * &self.pivot).collect();
        for (unknown, known) in self.rows.iter().filter(|row| !equation[row.0].is_zero()) {
            row.iter_mut().zip(known).for_each(|(a, b)| *a -= &equation[*unknown] * b);
        }
        let largest = (0..row.len()).max_by_key(|&j| row[j].magnitude());
        let Some(unknown) = largest.filter(|&j| !row[j].is_zero()) else { return };
        for (_, known) in &mut self.rows {
            let share = known[unknown].clone();
            for (a, b) in known.iter_mut().zip(&row) {
                *a = (&*a * &row[unknown] - &share * b) / &self.pivot;
            }
        }
        self.pivot = row[unknown].clone();
        self.rows.push((unknown, row));
    }

    pub fn is_solved_for(&self, unknown: usize) -> bool {
        self.rows.iter().any(|row| row.0 == unknown)
    }

    /// A solution of the homogeneous equations. Each unknown that is not solved for is the same
    /// positive number if it is `chosen`, and otherwise zero.
    pub fn solution(&self, unknowns: usize, chosen: impl Fn(usize) -> bool) -> Vec<BigInt> {
        let free: Vec<_> = (0..unknowns).filter(|&j| chosen(j) && !self.is_solved_for(j)).collect();
        let sign = if self.pivot.sign() == Sign::Minus { -1 } else { 1 };
        let mut solution = vec![BigInt::zero(); unknowns];
        free.iter().for_each(|&j| solution[j] = &self.pivot * sign);
        for (unknown, row) in &self.rows {
            solution[*unknown] = free.iter().map(|&j| &row[j]).sum::<BigInt>() * -sign;
        }
        solution
    }
}
