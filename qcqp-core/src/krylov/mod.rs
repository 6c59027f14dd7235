//! A quadratic's global minimiser over one ellipsoid, with no conic program.
//!
//! About the centre, the problem is to minimise `dᵀAd + 2bᵀd` where `dᵀBd ≤ radius²`. It is solved
//! exactly on a subspace, which begins as a short Krylov sequence. One Cholesky factorisation of
//! `A + λB`, at that estimate of the multiplier, shows that the minimiser is the global one, and turns
//! each residual into a direction that gains several digits. In the hard case it fails. The subspace
//! then also follows the least eigenvector, with the shift kept just beyond its eigenvalue.

mod basis;
mod secular;
#[cfg(test)]
mod tests;

use crate::domain::Ellipsoid;
use crate::linalg::{
    Factored, SymmetricEntries, dot, largest, moved, random_vector, scaled, times,
};
use crate::problem::Quadratic;
use crate::run::Budget;
use basis::{Basis, Direction};

const MAX_ROUNDS: usize = 48;

/// Residuals below this share of the terms that they are summed from are done with.
const CONVERGED: f64 = 1e-11;

/// Up to this dimension the first sequence spans the whole space, and no factorisation is needed.
const SMALL: usize = 16;

/// A factorisation costs about one round for each this many variables.
const VARIABLES_A_ROUND: usize = 150;

/// It is made afresh after this many rounds, at least and at most.
const LEAST_USES: usize = 2;
const MOST_USES: usize = 8;

/// A larger problem's first sequence has this many vectors, and one more for each this many variables,
/// up to twice as many. That is enough to estimate the multiplier for the first factorisation.
const SEQUENCE: usize = 12;
const VARIABLES_A_VECTOR: usize = 200;

/// `sign · objective`, to be minimised over the ellipsoid.
pub struct Pencil<'a> {
    pub sign: f64,
    pub objective: &'a Quadratic,
    pub ellipsoid: &'a Ellipsoid,
}

pub struct Minimiser {
    pub point: Vec<f64>,
    /// The weight `λ` of the ellipsoid's bowl that cancels the objective's gradient.
    pub multiplier: f64,
    /// The least eigenvalue of `A` against `B` that was seen, and the largest in absolute value.
    pub least_curvature: f64,
    pub largest_curvature: f64,
}

/// The solution on one subspace.
struct Estimate {
    step: Direction,
    multiplier: f64,
    /// The least Ritz value and its vector.
    least: f64,
    lowest: Direction,
    largest: f64,
}

/// A factorisation of `A + shift · B`.
struct Shifted {
    shift: f64,
    factor: Factored,
    uses: usize,
}

impl Pencil<'_> {
    fn dimension(&self) -> usize {
        self.ellipsoid.centre.len()
    }

    /// About how many bytes a solve needs.
    pub fn memory(&self) -> f64 {
        let (side, entries) = (self.dimension() as f64, self.entries() as f64);
        24.0 * side * (2 * MAX_ROUNDS) as f64 + (16.0 * side * side).min(256.0 * entries)
    }

    fn entries(&self) -> usize {
        self.objective.monomial_count() + self.ellipsoid.bowl.monomial_count()
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        scaled(self.sign, &self.objective.form_times(vector))
    }

    /// The length of a gradient, in the ellipsoid's metric.
    fn length(&self, gradient: &[f64]) -> f64 {
        dot(gradient, &self.ellipsoid.metric.solve(gradient)).sqrt()
    }

    fn shifted(&self, shift: f64) -> Option<Shifted> {
        let mut matrix = SymmetricEntries::new(self.dimension(), self.entries());
        self.objective.add_form_to(self.sign, &mut matrix);
        self.ellipsoid.bowl.add_form_to(shift, &mut matrix);
        Some(Shifted { shift, factor: matrix.factored()?, uses: 0 })
    }

    fn estimate(&self, basis: &Basis<'_>, slope: &[f64]) -> Option<Estimate> {
        let (ritz, Ellipsoid { radius, relation, .. }) = (basis.spectrum()?, self.ellipsoid);
        let slopes = times(ritz.vectors.transpose(), &basis.restricted(slope));
        let (step, multiplier) = secular::minimise(&ritz.values, &slopes, *radius, *relation);
        Some(Estimate {
            step: basis.combination(&times(ritz.vectors.as_ref(), &step)),
            multiplier,
            least: ritz.values[0],
            lowest: basis.combination(ritz.vector(0)),
            largest: largest(&ritz.values),
        })
    }

    /// `b`: half the gradient at the centre.
    fn slope(&self) -> Vec<f64> {
        let (centre, affine) = (&self.ellipsoid.centre, self.objective.affine());
        let at_centre = (largest(centre) > 0.0).then(|| self.objective.tangent(centre));
        scaled(0.5 * self.sign, &at_centre.as_ref().unwrap_or(affine).gradient(centre.len()))
    }

    /// The best that the rounds reach, which only a proof can show to be the minimiser.
    pub fn minimise(&self, budget: &Budget) -> Option<Minimiser> {
        let (dimension, slope) = (self.dimension(), self.slope());
        let sequence = if dimension <= SMALL {
            dimension
        } else {
            (SEQUENCE + dimension / VARIABLES_A_VECTOR).min(2 * SEQUENCE)
        };
        let patience = (LEAST_USES + dimension / VARIABLES_A_ROUND).min(MOST_USES);
        let (mut basis, mut rng) = (Basis::new(self), fastrand::Rng::with_seed(0));
        basis.add_sequence(self.ellipsoid.metric.solve(&slope), sequence);
        // The gradient's sequence can miss the least eigenvector altogether. A random one cannot.
        let mut explore = |basis: &mut Basis<'_>| {
            basis.add_sequence(random_vector(&mut rng, dimension), sequence + sequence / 2);
        };
        if dimension <= SMALL || largest(&slope) == 0.0 {
            explore(&mut basis);
        }

        let (mut shifted, mut caution) = (None::<Shifted>, 1.0);
        let mut found = self.estimate(&basis, &slope)?;
        for _ in 0..MAX_ROUNDS {
            if basis.is_complete() {
                break;
            }
            budget.allow_more().ok()?;
            budget.record().count_iterations(1);
            let Estimate { ref step, multiplier, least, ref lowest, largest } = found;
            let residual = moved(&step.shifted(multiplier), 1.0, &slope);
            let size = largest * dot(&step.plain, &step.by_metric).sqrt() + self.length(&slope);
            let is_stationary = self.length(&residual) <= CONVERGED * size;
            // Some eigenvalue lies within `doubt` of the least Ritz value.
            let ritz_residual = lowest.shifted(-least);
            let (doubt, rounding) = (self.length(&ritz_residual), CONVERGED * largest);
            let is_global = shifted.as_ref().is_some_and(|known| {
                known.shift <= multiplier + rounding || doubt <= (multiplier + least).max(rounding)
            });
            if is_stationary && is_global {
                break;
            }

            if shifted.as_ref().is_none_or(|known| known.uses >= patience) {
                let margin = caution * doubt.max(10.0 * rounding);
                let fresh = self.shifted(multiplier.max(margin - least));
                if fresh.is_none() {
                    caution *= if caution > 1.0 { 4.0 } else { 1.5 };
                    explore(&mut basis);
                    found = self.estimate(&basis, &slope)?;
                }
                shifted = fresh;
                continue;
            }
            let known = shifted.as_mut()?;
            known.uses += 1;
            let wanted = [(!is_stationary, residual), (!is_global, ritz_residual)];
            let added = wanted.map(|(want, right)| want && basis.add(known.factor.solve(&right)));
            if added == [false; 2] {
                break;
            }
            found = self.estimate(&basis, &slope)?;
        }
        Some(Minimiser {
            point: moved(&self.ellipsoid.centre, 1.0, &found.step.plain),
            multiplier: found.multiplier,
            least_curvature: found.least,
            largest_curvature: found.largest,
        })
    }
}
