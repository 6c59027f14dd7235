//! The entries of a moment matrix `Y` as the variables of a conic program.

use faer::Mat;

use crate::conic::{ConeType, ConicBlock};
use crate::linalg::{Eigen, dot, norm, triangle_size, upper_triangle};
use crate::problem::{Affine, Quadratic};
use crate::tolerance;

/// `Y` has the identity in its leading `fixed` rows and columns. Past its leading `core` rows and
/// columns only the diagonal is used.
///
/// That pattern is chordal, so `Y` has a positive semidefinite completion exactly when the core,
/// bordered by each later row in turn, is positive semidefinite.
#[derive(Clone, Copy)]
pub struct Moments {
    pub side: usize,
    pub fixed: usize,
    pub core: usize,
}

impl Moments {
    /// The variable for an entry with `i <= j`, unless it is fixed or outside the pattern.
    fn variable(self, i: usize, j: usize) -> Option<usize> {
        let in_pattern = match j.checked_sub(self.core) {
            None => triangle_size(j) + i,
            Some(later) if i < self.core || i == j => {
                triangle_size(self.core) + later * (self.core + 1) + i.min(self.core)
            }
            Some(_) => return None,
        };
        in_pattern.checked_sub(triangle_size(self.fixed))
    }

    pub fn names(self) -> Vec<String> {
        let column =
            |j: usize| (0..j.min(self.core)).chain([j]).map(move |i| format!("Y[{i},{j}]"));
        (self.fixed..self.side).flat_map(column).collect()
    }

    /// `Σ value · Y[i,j]`.
    pub fn sum(self, entries: impl IntoIterator<Item = (usize, usize, f64)>) -> Affine {
        let (mut terms, mut constant) = (Vec::new(), 0.0);
        for (i, j, value) in entries {
            match self.variable(i.min(j), i.max(j)) {
                Some(variable) => terms.push((variable, value)),
                None if i == j => constant += value,
                None => {}
            }
        }
        Affine::new(terms, constant)
    }

    pub fn quadratic(self, function: &Quadratic) -> Affine {
        let mut entries: Vec<_> =
            function.affine().homogeneous().map(|(j, value)| (0, j, value)).collect();
        function.for_each_monomial(|i, j, value| entries.push((i + 1, j + 1, value)));
        self.sum(entries)
    }

    pub fn product(self, left: &Affine, right: &Affine) -> Affine {
        self.sum(
            left.homogeneous()
                .flat_map(|(i, a)| right.homogeneous().map(move |(j, b)| (i, j, a * b))),
        )
    }

    /// The blocks that make `Y` positive semidefinite.
    pub fn blocks(self) -> Vec<ConicBlock> {
        let submatrix = |label: String, indices: Vec<usize>| {
            let entry = |a: usize, b: usize| self.sum([(indices[a], indices[b], 1.0)]);
            if let [_, _] = indices[..] {
                let (first, cross, second) = (entry(0, 0), entry(0, 1), entry(1, 1));
                let with = |sign: f64| Affine::combination([(1.0, &first), (sign, &second)]);
                return ConicBlock {
                    label,
                    cone: ConeType::SecondOrder,
                    rows: vec![with(1.0), with(-1.0), cross.scaled(2.0)],
                };
            }
            let rows = upper_triangle(indices.len()).map(|(a, b)| entry(a, b));
            ConicBlock {
                label,
                cone: ConeType::Semidefinite { side: indices.len() },
                rows: rows.collect(),
            }
        };
        if self.core == self.side {
            return vec![submatrix("Y".to_owned(), (0..self.side).collect())];
        }
        let bordered = |j| submatrix(format!("Y, row {j}"), (0..self.core).chain([j]).collect());
        (self.core..self.side).map(bordered).collect()
    }

    /// Vectors whose squares add up to a completion of least rank. `unit` multiplies the fixed
    /// identity: one at a solution, and zero along a ray.
    pub fn factor(self, values: &[f64], unit: f64) -> Vec<Vec<f64>> {
        let entry = |i: usize, j: usize| match self.variable(i.min(j), i.max(j)) {
            Some(variable) => values[variable],
            None => unit * f64::from(i == j),
        };
        let core = Mat::from_fn(self.core, self.core, entry);
        let Some(eigen) = Eigen::new(core.as_ref()) else { return Vec::new() };
        let mut vectors = eigen.factor(tolerance::MOMENT_RANK);
        let mut leftover = vec![0.0; self.core];
        for j in self.core..self.side {
            let border: Vec<_> = (0..self.core).map(|i| entry(i, j)).collect();
            let mut left = entry(j, j);
            for vector in &mut vectors {
                let share = dot(&vector[..self.core], &border)
                    / dot(&vector[..self.core], &vector[..self.core]);
                left -= share * share;
                vector.push(share);
            }
            leftover.push(left.max(0.0).sqrt());
        }
        // Only the diagonal of the rest is prescribed, so one more vector supplies all of it.
        let longest = vectors.iter().map(norm).fold(0.0, f64::max);
        if norm(&leftover).powi(2) > tolerance::MOMENT_RANK * longest * longest {
            vectors.push(leftover);
        }
        vectors
    }
}
