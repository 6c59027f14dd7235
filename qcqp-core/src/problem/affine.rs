//! Sparse affine functions.

use serde::{Deserialize, Serialize};

use crate::linalg::WideSum;

/// The function `Σ coefficient · x[index] + constant`, stored sparsely.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored")]
pub struct Affine {
    terms: Vec<(usize, f64)>,
    constant: f64,
}

/// What a file holds: the terms may come in any order.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    terms: Vec<(usize, f64)>,
    constant: f64,
}

impl From<Stored> for Affine {
    fn from(stored: Stored) -> Self {
        Self::new(stored.terms, stored.constant)
    }
}

impl From<f64> for Affine {
    fn from(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl Affine {
    /// Builds the function from `(index, coefficient)` pairs. Repeated indices add up.
    pub fn new(terms: impl IntoIterator<Item = (usize, f64)>, constant: f64) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        super::merge(&mut terms);
        Self { terms, constant }
    }

    /// The nonzero `(index, coefficient)` pairs, by increasing index.
    pub fn terms(&self) -> &[(usize, f64)] {
        &self.terms
    }

    /// The value at the origin.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    pub(crate) fn from_dense(coefficients: &[f64], constant: f64) -> Self {
        Self::new(coefficients.iter().copied().enumerate(), constant)
    }

    pub(crate) fn coefficient(&self, index: usize) -> f64 {
        self.terms.binary_search_by_key(&index, |term| term.0).map_or(0.0, |at| self.terms[at].1)
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.terms.is_empty()
    }

    /// The value at `x`, in twice the working precision.
    pub(crate) fn wide_value(&self, x: &[f64]) -> WideSum {
        let mut sum = WideSum::from(self.constant);
        for &(index, coefficient) in &self.terms {
            sum.add_product(coefficient, x[index]);
        }
        sum
    }

    pub(crate) fn value(&self, x: &[f64]) -> f64 {
        self.wide_value(x).value()
    }

    /// The change along `direction`.
    pub(crate) fn slope(&self, direction: &[f64]) -> f64 {
        self.terms.iter().map(|&(index, coefficient)| coefficient * direction[index]).sum()
    }

    pub(crate) fn gradient(&self, dimension: usize) -> Vec<f64> {
        let mut gradient = vec![0.0; dimension];
        self.add_gradient(1.0, &mut gradient);
        gradient
    }

    pub(crate) fn add_gradient(&self, weight: f64, gradient: &mut [f64]) {
        for &(index, coefficient) in &self.terms {
            gradient[index] += weight * coefficient;
        }
    }

    pub(crate) fn gradient_norm(&self) -> f64 {
        crate::linalg::norm(self.terms.iter().map(|term| &term.1))
    }

    /// The sum of the terms' absolute values where `|x[i]| = size(i)`: the scale of rounding.
    pub(crate) fn magnitude(&self, size: impl Fn(usize) -> f64) -> f64 {
        self.constant.abs() + self.change_over(size)
    }

    /// The most that it changes as each `x[i]` moves by `step(i)`.
    pub(crate) fn change_over(&self, step: impl Fn(usize) -> f64) -> f64 {
        self.terms.iter().fold(0.0, |sum, &(index, value)| sum + value.abs() * step(index))
    }

    /// The nonzero coefficients over `y = (1, x)`.
    pub(crate) fn homogeneous(&self) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let constant = (self.constant != 0.0).then_some((0, self.constant));
        constant.into_iter().chain(self.terms.iter().map(|&(index, value)| (index + 1, value)))
    }

    /// The coefficients over `y = (1, x)`.
    pub(crate) fn over_y(&self, dimension: usize) -> Vec<f64> {
        let mut coefficients = vec![self.constant];
        coefficients.extend(self.gradient(dimension));
        coefficients
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self::combination([(factor, self)])
    }

    /// The same function with each `x[i]` replaced by `x[new(i)]`.
    pub(crate) fn renumbered(&self, new: impl Fn(usize) -> usize) -> Self {
        Self::new(self.terms.iter().map(|&(index, value)| (new(index), value)), self.constant)
    }

    /// The same function with each `x[i]` replaced by `units[i] · x[i]`.
    pub(crate) fn in_units(&self, units: &[f64]) -> Self {
        Self::new(self.terms.iter().map(|&(i, slope)| (i, slope * units[i])), self.constant)
    }

    pub(crate) fn with_constant(&self, constant: f64) -> Self {
        Self { terms: self.terms.clone(), constant }
    }

    pub(crate) fn combination<'a>(parts: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let (mut terms, mut constant) = (Vec::new(), 0.0);
        for (weight, part) in parts {
            terms.extend(part.terms.iter().map(|&(index, value)| (index, weight * value)));
            constant += weight * part.constant;
        }
        Self::new(terms, constant)
    }
}
