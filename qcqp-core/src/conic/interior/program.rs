//! A conic program as the interior-point method takes it.

use std::ops::Range;

use faer::Mat;

use super::block::Block;
use crate::conic::ConeType;
use crate::linalg::{add_matrix, add_scaled, dot, inner_product, scaled};
use crate::problem::{Affine, Quadratic};

/// Minimise the objective where the slack `h + Gx` is in the cones. The slack has a number for each row,
/// and a matrix for each block.
#[derive(Default)]
pub struct Program {
    pub variables: usize,
    /// It is convex.
    pub objective: Quadratic,
    pub rows: Vec<Affine>,
    /// Runs of the rows, each a second-order cone. A row that is in none has to be zero.
    pub cones: Vec<Range<usize>>,
    pub blocks: Vec<Block>,
    /// Whether eliminating the cones' rows leaves the system sparse.
    pub has_short_rows: bool,
}

/// A slack, a multiplier, or a change in one.
#[derive(Clone)]
pub struct Element {
    pub rows: Vec<f64>,
    pub blocks: Vec<Mat<f64>>,
}

impl Element {
    pub fn dot(&self, other: &Self) -> f64 {
        let of_blocks = self.blocks.iter().zip(&other.blocks).map(|(a, b)| inner_product(a, b));
        dot(&self.rows, &other.rows) + of_blocks.sum::<f64>()
    }

    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        add_scaled(&mut self.rows, factor, &other.rows);
        self.blocks.iter_mut().zip(&other.blocks).for_each(|(a, b)| add_matrix(a, factor, b));
    }

    pub fn moved(&self, length: f64, direction: &Self) -> Self {
        let mut moved = self.clone();
        moved.add_scaled(length, direction);
        moved
    }
}

impl Program {
    /// Adds rows that lie in one cone, which is not semidefinite, and says where they are.
    pub fn add_rows(
        &mut self,
        cone: ConeType,
        rows: impl IntoIterator<Item = Affine>,
    ) -> Range<usize> {
        let start = self.rows.len();
        self.rows.extend(rows);
        let range = start..self.rows.len();
        match cone {
            ConeType::NonNegative => self.cones.extend(range.clone().map(|row| row..row + 1)),
            ConeType::SecondOrder if !range.is_empty() => self.cones.push(range.clone()),
            _ => {}
        }
        range
    }

    /// The rows that are in no cone.
    pub(super) fn equalities(&self) -> impl Iterator<Item = usize> {
        let ends = [0].into_iter().chain(self.cones.iter().map(|cone| cone.end));
        let starts = self.cones.iter().map(|cone| cone.start).chain([self.rows.len()]);
        ends.zip(starts).flat_map(|(end, start)| end..start)
    }

    /// The barrier's degree.
    pub(super) fn degree(&self) -> usize {
        self.cones.len() + self.blocks.iter().map(Block::side).sum::<usize>()
    }

    /// `h`.
    pub(super) fn constants(&self) -> Element {
        let blocks = self.blocks.iter().map(|block| block.constant.clone()).collect();
        Element { rows: self.rows.iter().map(Affine::constant).collect(), blocks }
    }

    /// `Gx`.
    pub(super) fn image(&self, x: &[f64]) -> Element {
        let blocks = self.blocks.iter().map(|block| block.combination(x)).collect();
        Element { rows: self.rows.iter().map(|row| row.slope(x)).collect(), blocks }
    }

    /// `Gᵀz`.
    pub(super) fn adjoint(&self, dual: &Element) -> Vec<f64> {
        let mut sum = vec![0.0; self.variables];
        self.rows
            .iter()
            .zip(&dual.rows)
            .for_each(|(row, &weight)| row.add_gradient(weight, &mut sum));
        self.blocks
            .iter()
            .zip(&dual.blocks)
            .for_each(|(block, it)| block.add_products(it, &mut sum));
        sum
    }

    /// `Px`, where the objective is `½xᵀPx + cᵀx`.
    pub(super) fn bend(&self, x: &[f64]) -> Vec<f64> {
        scaled(2.0, &self.objective.form_times(x))
    }
}
