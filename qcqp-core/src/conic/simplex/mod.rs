//! The simplex method for a small dense linear program over the box `[−1, 1]ⁿ`.
//!
//! A vertex is n rows that hold with equality, with the inverse of their matrix. The box makes a
//! dual-feasible start free, and one vertex serves many objectives in turn. Nothing is refactored:
//! whatever multipliers come out, the caller accounts for what they leave over.

#[cfg(test)]
mod tests;

use crate::linalg::{add_scaled, largest, vectorised};
use crate::problem::Affine;

/// Rows have unit length. They may be missed by this much, and multipliers may be as far below zero.
const TOLERANCE: f64 = 1e-9;

/// No pivot is smaller than this.
const LEAST_PIVOT: f64 = 1e-8;

/// Ties between vertices are broken by changing each cost by up to this share of the largest.
const PERTURBATION: f64 = 1e-8;

/// A solve stops after this many pivots for each column.
const PIVOTS_A_COLUMN: usize = 12;

/// Positive multipliers, each with the index of its row. Those of the box are left out.
pub type RowWeights = Vec<(usize, f64)>;

pub struct Simplex {
    /// Each is at least zero. The faces of the box come first.
    rows: Vec<Affine>,
    /// The same rows' terms in one run, each with its row, which is far quicker to read through.
    entries: Vec<(u32, u32, f64)>,
    /// The rows that hold at the vertex, and their multipliers.
    basis: Vec<usize>,
    weights: Vec<f64>,
    /// By rows. Its column k is the edge along which only `basis[k]` grows.
    inverse: Vec<f64>,
    point: Vec<f64>,
}

impl Simplex {
    /// Starts at the corner of the box where `cost` is least.
    pub fn new(columns: usize, cost: &Affine) -> Self {
        let faces =
            (0..columns).flat_map(|j| [1.0, -1.0].map(|sign| Affine::new([(j, sign)], 1.0)));
        let (cost, mut rng) = (cost.gradient(columns), fastrand::Rng::with_seed(0));
        let (size, mut inverse) =
            (largest(&cost).max(f64::MIN_POSITIVE), vec![0.0; columns * columns]);
        let sign = |j: usize| if cost[j] < 0.0 { -1.0 } else { 1.0 };
        (0..columns).for_each(|j| inverse[j * columns + j] = sign(j));
        let mut simplex = Self {
            rows: Vec::new(),
            entries: Vec::new(),
            basis: (0..columns).map(|j| 2 * j + usize::from(cost[j] < 0.0)).collect(),
            weights: cost.iter().map(|c| c.abs() / size + PERTURBATION * rng.f64()).collect(),
            inverse,
            point: (0..columns).map(|j| -sign(j)).collect(),
        };
        faces.for_each(|face| simplex.add(face));
        simplex
    }

    fn columns(&self) -> usize {
        self.point.len()
    }

    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// Adds `row ≥ 0`, whose gradient has unit length. Rows are numbered from zero as they come.
    pub fn add(&mut self, row: Affine) {
        let index = self.rows.len() as u32;
        self.entries.extend(row.terms().iter().map(|&(j, value)| (index, j as u32, value)));
        self.rows.push(row);
    }

    pub fn row(&self, index: usize) -> &Affine {
        &self.rows[2 * self.columns() + index]
    }

    fn slack(&self, row: &Affine) -> f64 {
        row.constant() + row.slope(&self.point)
    }

    /// Adds to each row's sum its change along `direction`.
    fn add_changes(&self, direction: &[f64], sums: &mut [f64]) {
        for &(row, column, value) in &self.entries {
            sums[row as usize] += value * direction[column as usize];
        }
    }

    fn slacks(&self) -> Vec<f64> {
        let mut slacks: Vec<_> = self.rows.iter().map(Affine::constant).collect();
        self.add_changes(&self.point, &mut slacks);
        slacks
    }

    /// The weights that make a gradient out of the basis's.
    fn in_basis(&self, gradient: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let (side, mut weights) = (self.columns(), vec![0.0; self.columns()]);
        for (j, value) in gradient {
            add_scaled(&mut weights, value, &self.inverse[j * side..][..side]);
        }
        weights
    }

    /// Puts `entering`, which is `along` in the basis, in the place `at`, and moves to that vertex.
    fn pivot(&mut self, at: usize, entering: usize, along: &[f64]) {
        let (slack, weight) = (self.slack(&self.rows[entering]), self.weights[at] / along[at]);
        add_scaled(&mut self.weights, -weight, along);
        (self.weights[at], self.basis[at]) = (weight, entering);
        let (side, reciprocal) = (self.columns(), along[at].recip());
        vectorised(
            #[inline(always)]
            || {
                for (row, coordinate) in self.inverse.chunks_exact_mut(side).zip(&mut self.point) {
                    let factor = row[at] * reciprocal;
                    if factor != 0.0 {
                        add_scaled(row, -factor, along);
                        row[at] = factor;
                        *coordinate -= factor * slack;
                    }
                }
            },
        );
    }

    /// Restores feasibility by the dual method, for the cost that the multipliers belong to. The
    /// error holds weights under which the rows add up to less than zero on the box.
    pub fn satisfy_rows(&mut self) -> Result<(), RowWeights> {
        for _ in 0..PIVOTS_A_COLUMN * self.columns() {
            let mut worst = (None, -TOLERANCE);
            for (index, slack) in self.slacks().into_iter().enumerate() {
                if slack < worst.1 {
                    worst = (Some(index), slack);
                }
            }
            let Some(entering) = worst.0 else { break };
            let along = self.in_basis(self.rows[entering].terms().iter().copied());
            let Some(at) = first_to_vanish(&self.weights, &along) else {
                let others = self.basis.iter().zip(&along).map(|(&row, along)| (row, -along));
                return Err(self.own_rows(others.chain([(entering, 1.0)])));
            };
            self.weights[at] = self.weights[at].max(0.0);
            self.pivot(at, entering, &along);
        }
        Ok(())
    }

    /// From a feasible vertex, minimises another cost by the primal method.
    pub fn minimise(&mut self, cost: &Affine) {
        let (side, size) = (self.columns(), cost.gradient_norm().max(f64::MIN_POSITIVE));
        self.weights = self.in_basis(cost.terms().iter().map(|&(j, value)| (j, value / size)));
        let (mut slacks, mut falls) = (self.slacks(), vec![0.0; self.rows.len()]);
        for _ in 0..PIVOTS_A_COLUMN * side / 4 {
            let lowest = self.weights.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1));
            let Some((at, _)) = lowest.filter(|lowest| *lowest.1 < -TOLERANCE) else { break };
            let backwards: Vec<_> = self.inverse.chunks_exact(side).map(|row| -row[at]).collect();
            falls.fill(0.0);
            self.add_changes(&backwards, &mut falls);
            self.basis.iter().for_each(|&row| falls[row] = 0.0);
            falls[self.basis[at]] = -1.0;
            let Some(entering) = first_to_vanish(&slacks, &falls) else { break };
            let length = slacks[entering] / falls[entering];
            add_scaled(&mut slacks, -length, &falls);
            self.pivot(at, entering, &self.in_basis(self.rows[entering].terms().iter().copied()));
        }
    }

    /// The vertex's multipliers for `cost`, refined once against the rounding in the inverse.
    pub fn multipliers(&self, cost: &Affine) -> RowWeights {
        let mut weights = self.in_basis(cost.terms().iter().copied());
        let mut left = cost.gradient(self.columns());
        for (&row, weight) in self.basis.iter().zip(&weights) {
            self.rows[row].add_gradient(-weight, &mut left);
        }
        add_scaled(&mut weights, 1.0, &self.in_basis(left.into_iter().enumerate()));
        self.own_rows(self.basis.iter().copied().zip(weights))
    }

    fn own_rows(&self, weights: impl Iterator<Item = (usize, f64)>) -> RowWeights {
        let own =
            |(row, weight): (usize, f64)| Some((row.checked_sub(2 * self.columns())?, weight));
        weights.filter(|entry| entry.1 > 0.0).filter_map(own).collect()
    }
}

/// The ratio test, in Harris's two passes: among the values that reach zero about first as they fall
/// at their rates, the one that falls fastest.
fn first_to_vanish(values: &[f64], rates: &[f64]) -> Option<usize> {
    let (least, mut reach) = (LEAST_PIVOT * largest(rates).max(1.0), f64::MAX);
    // The tests are ordered, and joined with `&`, so that nearly every branch goes the same way.
    for (value, &rate) in values.iter().zip(rates) {
        let room = value.max(0.0) + TOLERANCE;
        if (room < reach * rate) & (rate > least) {
            reach = room / rate;
        }
    }
    let mut fastest = (None, least);
    for (index, (&value, &rate)) in values.iter().zip(rates).enumerate() {
        if (value <= reach * rate) & (rate > fastest.1) {
            fastest = (Some(index), rate);
        }
    }
    fastest.0
}
