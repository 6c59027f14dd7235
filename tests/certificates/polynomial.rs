//! Quadratic functions with exact rational coefficients.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use serde_json::Value;

use crate::pair::{index, items};

pub type Rational = BigRational;

pub fn number(json: &Value) -> Rational {
    Rational::from_float(json.as_f64().unwrap()).unwrap()
}

pub fn numbers(json: &Value) -> Vec<Rational> {
    items(json).iter().map(number).collect()
}

// Every denominator is a power of two. These two skip the common factors, which cost far more to
// find than to carry.
fn sum(a: &Rational, b: &Rational) -> Rational {
    let (fine, coarse) = if a.denom() > b.denom() { (a, b) } else { (b, a) };
    let shift = fine.denom().bits() - coarse.denom().bits();
    Rational::new_raw(fine.numer() + (coarse.numer() << shift), fine.denom().clone())
}

fn product(a: &Rational, b: &Rational) -> Rational {
    Rational::new_raw(a.numer() * b.numer(), a.denom() * b.denom())
}

/// The nonzero coefficients of `yᵢyⱼ` for `i ≤ j`, with `y = (1, x)`.
#[derive(Clone, Default, PartialEq)]
pub struct Polynomial(pub BTreeMap<(usize, usize), Rational>);

/// A file's terms, with repeats added up in floating point as the format prescribes.
fn merged(terms: &Value, key: impl Fn(&Value) -> (usize, usize)) -> Polynomial {
    let mut sums = BTreeMap::new();
    for term in items(terms) {
        let (i, j) = key(&term[0]);
        *sums.entry((i.min(j), i.max(j))).or_insert(0.0) += term[1].as_f64().unwrap();
    }
    sums.retain(|_, sum| *sum != 0.0);
    Polynomial(sums.into_iter().map(|(at, sum)| (at, Rational::from_float(sum).unwrap())).collect())
}

impl Polynomial {
    pub fn constant(value: Rational) -> Self {
        let mut constant = Self::default();
        constant.add_term(0, 0, value);
        constant
    }

    pub fn affine(json: &Value) -> Self {
        let mut function = merged(&json["terms"], |i| (0, index(i) + 1));
        function.add_term(0, 0, number(&json["constant"]));
        function
    }

    pub fn quadratic(json: &Value) -> Self {
        let mut function = merged(&json["monomials"], |at| (index(&at[0]) + 1, index(&at[1]) + 1));
        function.0.extend(Self::affine(&json["affine"]).0);
        for block in items(&json["blocks"]) {
            let side = index(&block["side"]);
            for first in
                (0..index(&block["columns"])).map(|c| index(&block["start"]) + c * side + 1)
            {
                for (i, j) in upper_triangle(side) {
                    let value = number(&block["upper"][j * (j + 1) / 2 + i]);
                    function.add_term(first + i, first + j, value);
                }
            }
        }
        function
    }

    pub fn add_term(&mut self, i: usize, j: usize, value: Rational) {
        let at = (i.min(j), i.max(j));
        let total = match self.0.remove(&at) {
            Some(old) => sum(&old, &value),
            None => value,
        };
        self.0.extend((!total.is_zero()).then_some((at, total)));
    }

    pub fn plus(mut self, weight: &Rational, other: &Self) -> Self {
        other.0.iter().for_each(|(&(i, j), value)| self.add_term(i, j, product(weight, value)));
        self
    }

    pub fn minus(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|(&(i, j), value)| self.add_term(i, j, -value));
        self
    }

    pub fn negated(&self) -> Self {
        Self::default().minus(self)
    }

    pub fn is_affine(&self) -> bool {
        self.0.keys().all(|&(i, _)| i == 0)
    }

    pub fn times(&self, other: &Self) -> Self {
        assert!(self.is_affine() && other.is_affine());
        let mut result = Self::default();
        for (&(_, i), a) in &self.0 {
            other.0.iter().for_each(|(&(_, j), b)| result.add_term(i, j, product(a, b)));
        }
        result
    }

    pub fn minus_squares(self, functions: &[Self]) -> Self {
        functions.iter().fold(self, |sum, function| sum.minus(&function.times(function)))
    }

    pub fn at(&self, x: &[Rational]) -> Rational {
        let term = |(&(i, j), value): (&(usize, usize), &Rational)| {
            [i, j]
                .iter()
                .filter(|&&k| k > 0)
                .fold(value.clone(), |term, k| product(&term, &x[k - 1]))
        };
        self.0.iter().map(term).fold(Rational::zero(), |total, term| sum(&total, &term))
    }

    /// The derivative along one variable.
    pub fn slope(&self, variable: usize, x: &[Rational]) -> Rational {
        let mut derivative = Self::default();
        for (&(i, j), value) in &self.0 {
            let sides = [(i, j), (j, i)].into_iter().filter(|side| side.0 == variable + 1);
            sides.for_each(|(_, other)| derivative.add_term(0, other, value.clone()));
        }
        derivative.at(x)
    }

    /// The function of `x − centre`. An empty centre stands for zero.
    pub fn centred(&self, centre: &[Rational]) -> Self {
        let y = |i: usize| {
            let mut y = Self::constant(
                i.checked_sub(1).and_then(|i| centre.get(i)).map_or(Rational::zero(), |c| -c),
            );
            y.add_term(0, i, Rational::one());
            y
        };
        self.0
            .iter()
            .fold(Self::default(), |sum, (&(i, j), value)| sum.plus(value, &y(i).times(&y(j))))
    }

    /// Whether its matrix is positive semidefinite, by elimination over a common denominator.
    pub fn is_nonnegative_everywhere(&self) -> bool {
        // Every denominator is a power of two, so the largest is common to all.
        let Some(common) = self.0.values().map(Rational::denom).max() else { return true };
        let side = self.0.keys().map(|&(_, j)| j + 1).max().unwrap();
        let mut matrix = vec![vec![Rational::zero().to_integer(); side]; side];
        // The constant goes last, where its row fills nothing in.
        for (&(i, j), value) in &self.0 {
            let entry = value.numer() * (common / value.denom()) * if i == j { 2 } else { 1 };
            matrix[side - 1 - j][side - 1 - i] = entry;
        }
        let twos =
            matrix.iter().flatten().filter_map(|entry| entry.trailing_zeros()).min().unwrap();
        matrix.iter_mut().flatten().for_each(|entry| *entry >>= twos);
        let mut previous = Rational::one().to_integer();
        for k in 0..side {
            let (row, pivot) = (matrix[k].clone(), matrix[k][k].clone());
            if pivot.is_positive() {
                for (i, j) in upper_triangle(side).filter(|&(i, _)| i > k) {
                    if !(matrix[i][j].is_zero() && (row[i].is_zero() || row[j].is_zero())) {
                        matrix[i][j] = (&pivot * &matrix[i][j] - &row[i] * &row[j]) / &previous;
                    }
                }
                previous = pivot;
            } else if !row[k..].iter().all(Zero::is_zero) {
                return false;
            }
        }
        true
    }
}

/// The pairs `i ≤ j < side`, by columns.
pub fn upper_triangle(side: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..side).flat_map(|j| (0..=j).map(move |i| (i, j)))
}
