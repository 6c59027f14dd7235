//! The blocks' normals at one point, with the multipliers and the Lagrangian that go with them.

use super::Manifold;
use super::blocks::{Blocks, Linearised};
use crate::linalg::{Compressed, add_scaled, dot, vectorised};

pub struct Chart {
    pub point: Vec<f64>,
    pub width: usize,
    pub value: f64,
    /// Each block's orthonormal normals, one after another.
    pub normals: Vec<f64>,
    pub weights: Vec<f64>,
    /// The Lagrangian's gradient, which is tangent to the blocks, and its form.
    pub gradient: Vec<f64>,
    pub form: Compressed,
}

impl Chart {
    pub fn at(manifold: &Manifold<'_, '_>, point: Vec<f64>) -> Self {
        let (blocks, problem) = (&manifold.blocks, manifold.blocks.form);
        let width = point.len() / problem.dimension;
        let (value, gradient) = manifold.tangent(&point);
        let (mut weights, mut form) =
            (vec![0.0; problem.constraints().len()], manifold.objective.clone());
        let (at, mut normals) = (&mut Linearised::default(), Vec::new());
        let (mut own, mut found) = (Vec::new(), Vec::new());
        for block in &blocks.all {
            block.gather(&point, width, &mut at.point);
            blocks.linearise(&block.independent, width, at);
            at.gradients.orthonormalise();
            block.gather(&gradient, width, &mut own);
            at.gradients.fit(&own, &mut found);
            for (&row, &weight) in block.independent.iter().zip(&found) {
                weights[row] = weight;
                problem.rows[row]
                    .function
                    .list_form(-weight, &mut |i, j, value| form.add(i, j, value));
            }
            normals.extend_from_slice(&at.gradients.vectors);
        }
        let mut chart = Self { point, width, value, normals, weights, gradient: Vec::new(), form };
        chart.gradient = chart.tangent(blocks, gradient);
        chart
    }

    /// The part of a vector that is tangent to the blocks.
    pub fn tangent(&self, blocks: &Blocks<'_, '_>, mut vector: Vec<f64>) -> Vec<f64> {
        let (mut normals, width) = (&self.normals[..], self.width);
        vectorised(
            #[inline(always)]
            || {
                for block in &blocks.all {
                    for _ in &block.independent {
                        let normal = normals.split_off(..block.variables.len() * width);
                        let rows = || {
                            block
                                .variables
                                .iter()
                                .zip(normal.unwrap_or_default().chunks_exact(width))
                        };
                        let mut along = 0.0;
                        for (&i, row) in rows() {
                            along += dot(row, &vector[i * width..]);
                        }
                        for (&i, row) in rows() {
                            add_scaled(&mut vector[i * width..], -along, row);
                        }
                    }
                }
            },
        );
        vector
    }

    /// How much the objective changes on the way to another point of the blocks. The Lagrangian changes by
    /// as much, and is not thrown by that point's rounding.
    pub fn change_to(&self, point: &[f64]) -> f64 {
        let step = crate::linalg::moved(point, -1.0, &self.point);
        dot(&self.gradient, &step) + dot(&self.form.times(&step), &step)
    }
}
