//! A growing subspace, and the objective restricted to it.

use faer::Mat;

use super::Pencil;
use crate::linalg::{Eigen, add_scaled, dot, packed_index, scaled};

/// A vector that keeps less than this share of its length is in the subspace already.
const NEW_SHARE: f64 = 1e-13;

/// A vector with its products by the objective's matrix and the ellipsoid's.
pub struct Direction {
    pub plain: Vec<f64>,
    pub by_objective: Vec<f64>,
    pub by_metric: Vec<f64>,
}

impl Direction {
    /// `(A + shift · B) · self`.
    pub fn shifted(&self, shift: f64) -> Vec<f64> {
        crate::linalg::moved(&self.by_objective, shift, &self.by_metric)
    }
}

/// Its directions are orthonormal in the ellipsoid's metric.
pub struct Basis<'a> {
    pencil: &'a Pencil<'a>,
    directions: Vec<Direction>,
    /// The upper triangle of the objective's matrix in this basis.
    curvatures: Vec<f64>,
}

impl<'a> Basis<'a> {
    pub fn new(pencil: &'a Pencil<'a>) -> Self {
        Self { pencil, directions: Vec::new(), curvatures: Vec::new() }
    }

    pub fn is_complete(&self) -> bool {
        self.directions.len() == self.pencil.dimension()
    }

    /// Adds the part of `vector` that lies outside the subspace, if there is one.
    pub fn add(&mut self, mut vector: Vec<f64>) -> bool {
        let mut removed = 0.0;
        // One pass leaves rounding in the subspace, and a second removes it.
        for known in self.directions.iter().chain(&self.directions) {
            let along = dot(&known.by_metric, &vector);
            add_scaled(&mut vector, -along, &known.plain);
            removed += along * along;
        }
        let by_metric = self.pencil.ellipsoid.bowl.form_times(&vector);
        let length = dot(&vector, &by_metric).sqrt();
        if self.is_complete() || !(length.is_normal() && length > NEW_SHARE * removed.sqrt()) {
            return false;
        }
        let [plain, by_metric] = [vector, by_metric].map(|v| scaled(length.recip(), &v));
        let by_objective = self.pencil.times(&plain);
        let row = self.directions.iter().map(|known| &known.plain).chain([&plain]);
        self.curvatures.extend(row.map(|other| dot(other, &by_objective)));
        self.directions.push(Direction { plain, by_objective, by_metric });
        true
    }

    /// Adds up to `count` vectors of the Krylov sequence that begins at `start`.
    pub fn add_sequence(&mut self, start: Vec<f64>, count: usize) {
        let mut next = start;
        for _ in 0..count {
            let Some(last) = self.add(next).then(|| self.directions.last()).flatten() else {
                break;
            };
            next = self.pencil.ellipsoid.metric.solve(&last.by_objective);
        }
    }

    /// The Ritz values and their vectors' coordinates.
    pub fn spectrum(&self) -> Option<Eigen> {
        let side = self.directions.len();
        let matrix = Mat::from_fn(side, side, |i, j| self.curvatures[packed_index(i, j)]);
        Eigen::new(matrix.as_ref()).filter(|_| side > 0)
    }

    /// The coordinates of a linear function on the subspace.
    pub fn restricted(&self, gradient: &[f64]) -> Vec<f64> {
        self.directions.iter().map(|known| dot(&known.plain, gradient)).collect()
    }

    pub fn combination(&self, coordinates: &[f64]) -> Direction {
        let sum = |part: fn(&Direction) -> &[f64]| {
            let mut sum = vec![0.0; self.pencil.dimension()];
            for (known, &weight) in self.directions.iter().zip(coordinates) {
                add_scaled(&mut sum, weight, part(known));
            }
            sum
        };
        Direction {
            plain: sum(|known| &known.plain),
            by_objective: sum(|known| &known.by_objective),
            by_metric: sum(|known| &known.by_metric),
        }
    }
}
