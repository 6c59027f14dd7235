//! Multipliers that cancel the objective's gradient to rounding, and not only to the method's accuracy.
//! Where variables are free, a proof can bear nothing more.
//!
//! It is Gauss and Newton's method on the factors `V` of the blocks' multipliers `VVᵀ`, so they stay
//! semidefinite whatever it does. Its system is that of a step whose slack is the cones' identity.

use faer::Mat;

use super::cones::Scaling;
use super::iterate::Iterate;
use super::program::{Element, Program};
use super::system::{System, Unknowns, Weighting};
use crate::linalg::{
    Cholesky, Eigen, add_product, all_finite, from_columns, largest, moved, norm, scaled,
    symmetric_product,
};
use crate::run::Budget;

const MAX_ROUNDS: usize = 32;

/// It ends after this many rounds in a row that do not halve the least miss. Towards a double root the
/// miss falls unevenly, and shortening the steps that raise it would stop it falling at all.
const PATIENCE: usize = 4;

/// The system is factored again after a round that leaves more than this share of the miss.
const SLOW: f64 = 0.03;

/// A miss is rounding if it is within this share of its terms, or within the next of the lengths of the
/// factors' rows that those are products of.
const CANCELLED: f64 = 1e-13;
const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// The rows' multipliers, and a factor of each block's.
#[derive(Clone)]
pub struct FactoredDual {
    pub rows: Vec<f64>,
    pub factors: Vec<Mat<f64>>,
}

pub struct Projected {
    pub multipliers: FactoredDual,
    /// Their largest miss, as a multiple of what is rounding.
    pub excess: f64,
}

impl FactoredDual {
    pub fn of(dual: &Element) -> Self {
        let factor = |block: &Mat<f64>| {
            let triangle = Cholesky::new(block.clone());
            triangle.map(|it| it.lower().to_owned()).unwrap_or_else(|| {
                let vectors = Eigen::new(block.as_ref()).map(|eigen| eigen.factor(0.0));
                from_columns(block.nrows(), &vectors.unwrap_or_default())
            })
        };
        Self { rows: dual.rows.clone(), factors: dual.blocks.iter().map(factor).collect() }
    }

    /// Without the eigenvalues below this share of the largest in any block. Where the multipliers have no
    /// interior those have to vanish, and Newton's method would take them there only slowly.
    pub fn without_faint(dual: &Element, share: f64) -> Option<Self> {
        let spectra = dual
            .blocks
            .iter()
            .map(|block| Eigen::new(block.as_ref()))
            .collect::<Option<Vec<_>>>()?;
        let least = share * largest(spectra.iter().flat_map(|eigen| &eigen.values));
        let factors = spectra.iter().map(|eigen| {
            let kept = eigen.values.iter().enumerate().filter(|entry| *entry.1 > least);
            let columns: Vec<_> =
                kept.map(|(k, value)| scaled(value.sqrt(), eigen.vector(k))).collect();
            from_columns(eigen.values.len(), &columns)
        });
        (least > 0.0).then(|| Self { rows: dual.rows.clone(), factors: factors.collect() })
    }

    pub fn squared(&self) -> Element {
        let square = |factor: &Mat<f64>| symmetric_product(factor.as_ref(), factor.transpose());
        Element { rows: self.rows.clone(), blocks: self.factors.iter().map(square).collect() }
    }

    /// Those after a step whose multipliers change by `−Z·G·x` on the blocks, and as given on the rows.
    fn moved(&self, program: &Program, x: &[f64], change: &[f64]) -> Self {
        let mut next = Self { rows: moved(&self.rows, 1.0, change), factors: self.factors.clone() };
        for ((block, old), new) in program.blocks.iter().zip(&self.factors).zip(&mut next.factors) {
            add_product(new.as_mut(), -0.5, block.combination(x).as_ref(), old.as_ref());
        }
        for cone in &program.cones {
            let rest = norm(&next.rows[cone.start + 1..cone.end]);
            next.rows[cone.start] = next.rows[cone.start]
                .max((1.0 + ROUNDING) * rest)
                .max(ROUNDING * self.rows[cone.start]);
        }
        next
    }

    /// Moves them as little as will make `Gᵀz` the gradient, or as near to it as they get.
    pub fn project(
        self,
        program: &Program,
        system: &mut System,
        gradient: &[f64],
        budget: &Budget,
    ) -> Projected {
        system.forget_shift();
        let identity = Iterate::central(program, Vec::new(), 1.0, 1.0).slack;
        let mut heads = vec![0.0; program.rows.len()];
        program.cones.iter().for_each(|cone| heads[cone.start] = 1.0);
        let (mut now, mut factored) = (Trial::new(self, program, gradient), None);
        let (mut best, mut setbacks) = ((now.excess, now.factored.clone()), 0);
        for _ in 0..MAX_ROUNDS {
            if now.excess <= 1.0 || setbacks >= PATIENCE || budget.is_spent() {
                break;
            }
            let is_fresh = factored.is_none();
            let scaling = factored
                .take()
                .unwrap_or_else(|| Scaling::new(&program.cones, &heads, &now.dual.rows));
            let (left, right, unknowns) =
                (&now.dual.blocks, &identity.blocks, Unknowns::Multipliers);
            let weighting = Weighting { left, right, scaling: &scaling, unknowns };
            if is_fresh && system.factor(program, &weighting, budget).is_err() {
                break;
            }
            let (x, change) =
                system.solve(program, &scaling, now.miss.clone(), &vec![0.0; heads.len()]);
            let next = Trial::new(now.factored.moved(program, &x, &change), program, gradient);
            setbacks =
                if next.excess < 0.5 * best.0 { 0 } else { setbacks + usize::from(is_fresh) };
            factored = (next.excess < SLOW * now.excess).then_some(scaling);
            if next.excess < best.0 {
                best = (next.excess, next.factored.clone());
            }
            if is_fresh || next.excess < now.excess {
                now = next;
            }
        }
        Projected { excess: best.0, multipliers: best.1 }
    }
}

/// Multipliers, multiplied out, and what they leave of the gradient.
struct Trial {
    factored: FactoredDual,
    dual: Element,
    miss: Vec<f64>,
    /// The largest miss, as a multiple of what is rounding.
    excess: f64,
}

impl Trial {
    fn new(factored: FactoredDual, program: &Program, gradient: &[f64]) -> Self {
        let dual = factored.squared();
        let miss = moved(&program.adjoint(&dual), -1.0, gradient);
        let shares = miss
            .iter()
            .zip(Self::allowances(&dual, program, gradient))
            .map(|(miss, most)| miss / most);
        let excess = if all_finite(&miss) {
            shares.map(f64::abs).fold(0.0, f64::max)
        } else {
            f64::INFINITY
        };
        Self { factored, dual, miss, excess }
    }

    /// For each variable, the miss that is rounding.
    fn allowances(dual: &Element, program: &Program, gradient: &[f64]) -> Vec<f64> {
        let mut sums: Vec<_> =
            gradient.iter().map(|it| CANCELLED * it.abs() + f64::MIN_POSITIVE).collect();
        for (row, weight) in program.rows.iter().zip(&dual.rows) {
            row.terms()
                .iter()
                .for_each(|&(i, slope)| sums[i] += CANCELLED * (weight * slope).abs());
        }
        for (block, dual) in program.blocks.iter().zip(&dual.blocks) {
            let lengths: Vec<_> = (0..block.side()).map(|k| dual[(k, k)].sqrt()).collect();
            let entry = |i: usize, j: usize| {
                CANCELLED * dual[(i, j)].abs() + ROUNDING * lengths[i] * lengths[j]
            };
            block.add_magnitudes(entry, &mut sums);
        }
        sums
    }
}
