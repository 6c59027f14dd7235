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
use crate::linalg::{Cholesky, Eigen, add_product, from_columns, moved, norm, scaled, symmetric_product};
use crate::run::Budget;

const MAX_ROUNDS: usize = 12;

/// The system is factored again after a round that leaves more than this share of the miss.
const SLOW: f64 = 0.03;

/// A miss is rounding if it is within this share of its terms, or within the next of the lengths of the
/// factors' rows that those are products of.
const CANCELLED: f64 = 1e-13;
const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// Towards a double root each round leaves a quarter of the miss, and a doubled step goes nearly all the
/// way (Kelley and Suresh, "A new acceleration method for Newton's method at singular points").
const DOUBLE_ROOT: std::ops::Range<f64> = 0.2..0.3;
const DOUBLED: f64 = 1.9;

/// The rows' multipliers, and a factor of each block's.
#[derive(Clone)]
pub struct FactoredDual {
    pub rows: Vec<f64>,
    pub factors: Vec<Mat<f64>>,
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
    ) -> Self {
        let identity = Iterate::central(program, Vec::new(), 1.0, 1.0).slack;
        let mut heads = vec![0.0; program.rows.len()];
        program.cones.iter().for_each(|cone| heads[cone.start] = 1.0);
        let (mut now, mut factored) = (Trial::new(self, program, gradient), None);
        for _ in (0..MAX_ROUNDS).take_while(|_| !budget.is_spent()) {
            let allowed = now.allowances(program, gradient);
            let excess = |trial: &Trial| {
                let shares = trial.miss.iter().zip(&allowed).map(|(miss, most)| miss.abs() / most);
                shares.fold(0.0, f64::max)
            };
            if excess(&now) <= 1.0 {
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
            let at = |length: f64| {
                let moved =
                    now.factored.moved(program, &scaled(length, &x), &scaled(length, &change));
                Trial::new(moved, program, gradient)
            };
            let share_of = |trial: &Trial| {
                (norm(&trial.miss) / norm(&now.miss)).min(excess(trial) / excess(&now))
            };
            let mut next = at(1.0);
            if is_fresh && DOUBLE_ROOT.contains(&share_of(&next)) {
                next =
                    std::cmp::min_by(next, at(DOUBLED), |a, b| share_of(a).total_cmp(&share_of(b)));
            }
            let share = share_of(&next);
            if share < 1.0 {
                now = next;
            }
            match share {
                ..SLOW => factored = Some(scaling),
                0.5.. if is_fresh => break,
                _ => {}
            }
        }
        now.factored
    }
}

/// Multipliers, multiplied out, and what they leave of the gradient.
struct Trial {
    factored: FactoredDual,
    dual: Element,
    miss: Vec<f64>,
}

impl Trial {
    fn new(factored: FactoredDual, program: &Program, gradient: &[f64]) -> Self {
        let dual = factored.squared();
        Self { miss: moved(&program.adjoint(&dual), -1.0, gradient), factored, dual }
    }

    /// For each variable, the miss that is rounding.
    fn allowances(&self, program: &Program, gradient: &[f64]) -> Vec<f64> {
        let mut sums: Vec<_> =
            gradient.iter().map(|it| CANCELLED * it.abs() + f64::MIN_POSITIVE).collect();
        for (row, weight) in program.rows.iter().zip(&self.dual.rows) {
            row.terms()
                .iter()
                .for_each(|&(i, slope)| sums[i] += CANCELLED * (weight * slope).abs());
        }
        for (block, dual) in program.blocks.iter().zip(&self.dual.blocks) {
            let lengths: Vec<_> = (0..block.side()).map(|k| dual[(k, k)].sqrt()).collect();
            let entry = |i: usize, j: usize| {
                CANCELLED * dual[(i, j)].abs() + ROUNDING * lengths[i] * lengths[j]
            };
            block.add_magnitudes(entry, &mut sums);
        }
        sums
    }
}
