//! The way back from eliminated equalities.
//!
//! A remainder `R` need only be nonnegative where the equalities `e(x) = 0` hold. With `P` the
//! projection onto that subspace, `R(x) − R(Px)` is a sum of the equalities times affine functions.
//! Taking those terms off, and adding a multiple of `‖x − Px‖²`, makes it nonnegative everywhere
//! and keeps any margin that it had.

use faer::Mat;

use super::gradients;
use crate::certificate::{Fact, Remainder, Term};
use crate::linalg::{self, add_product, dot, product, times};
use crate::problem::Affine;

pub struct Subspace {
    /// Independent affine equalities.
    pub facts: Vec<usize>,
    /// `Px = x − dual · e(x)`.
    pub dual: Mat<f64>,
    /// `‖x − Px‖² = e(x)ᵀ metric e(x)`, with the variables measured in `units`.
    pub metric: Mat<f64>,
    pub units: Vec<f64>,
}

impl Subspace {
    /// The constant multiples that cancel the remainder's slope across the subspace.
    pub fn constant_multiples(&self, mut remainder: Remainder) -> Vec<Term> {
        let mut slope = vec![0.0; self.dual.nrows()];
        remainder.for_each(|i, j, coefficient| {
            if i == 0 && j > 0 {
                slope[j - 1] = coefficient.mid;
            }
        });
        let weights = times(self.dual.transpose(), &slope);
        self.facts.iter().zip(weights).map(|(&fact, weight)| Term::Fact { fact, weight }).collect()
    }

    pub fn multiples(
        &self,
        facts: &[Fact<'_>],
        mut remainder: Remainder,
        origin: &[f64],
        least_penalty: f64,
    ) -> Vec<Term> {
        let dimension = origin.len();
        let (mut form, mut slope) = (Mat::zeros(dimension, dimension), vec![0.0; dimension]);
        let (mut curvature, mut steepness) = (0.0f64, 0.0f64);
        remainder.for_each(|i, j, coefficient| match (i.checked_sub(1), j.checked_sub(1)) {
            (Some(i), Some(j)) => {
                form[(i, j)] += 0.5 * coefficient.mid;
                form[(j, i)] += 0.5 * coefficient.mid;
                curvature = curvature.max(coefficient.mid.abs() * self.units[i] * self.units[j]);
            }
            (None, Some(j)) => {
                slope[j] = coefficient.mid;
                steepness = steepness.max(coefficient.mid.abs() * self.units[j]);
            }
            _ => {}
        });
        let size =
            origin.iter().zip(&self.units).fold(1.0, |size, (x, unit)| (x / unit).abs().max(size));
        let penalty = if curvature > 0.0 { curvature } else { steepness / size }.max(least_penalty);

        let equalities: Vec<_> = (self.facts.iter())
            .filter_map(|&fact| match &facts[fact] {
                Fact::Zero(function) => Some(function.affine()),
                _ => None,
            })
            .collect();
        let moved = product(form.as_ref(), self.dual.as_ref());
        let inner =
            product(self.dual.transpose(), moved.as_ref()) + &self.metric * faer::Scale(penalty);
        let mut by = moved * faer::Scale(2.0);
        add_product(by.as_mut(), -1.0, gradients(&equalities, dimension).as_ref(), inner.as_ref());
        let misses: Vec<_> = equalities.iter().map(|function| function.value(origin)).collect();
        let at_origin = linalg::moved(
            &times(self.dual.transpose(), &slope),
            -1.0,
            &times(inner.as_ref(), &misses),
        );

        let term = |(k, &fact): (usize, &usize)| {
            let gradient = by.col_as_slice(k);
            Term::Multiple {
                fact,
                by: Affine::from_dense(gradient, at_origin[k] - dot(gradient, origin)),
            }
        };
        self.facts.iter().enumerate().map(term).collect()
    }
}
