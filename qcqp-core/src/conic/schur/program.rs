//! A conic program with one dense semidefinite block and few rows.

use std::ops::Range;

use faer::Mat;

use crate::conic::ConeType;
use crate::linalg::{add_product, add_scaled, dot, product, symmetric_product, upper_triangle};

/// A symmetric matrix `A`, for the row `⟨A, Y⟩`.
pub enum Coefficients {
    /// `Σ weight · (uvᵀ + vuᵀ)/2`. The first `side` indices stand for the axes, and later ones for
    /// the program's vectors.
    Products(Vec<(usize, usize, f64)>),
    Dense(Mat<f64>),
}

impl Coefficients {
    /// The matrix by its entries if it has few, and otherwise as it is.
    pub fn of(matrix: Mat<f64>) -> Self {
        let upper = upper_triangle(matrix.ncols()).filter(|&at| matrix[at] != 0.0);
        let terms: Vec<_> = upper
            .map(|(i, j)| (i, j, matrix[(i, j)] * if i == j { 1.0 } else { 2.0 }))
            .take(2 * matrix.ncols() + 5)
            .collect();
        if terms.len() > 2 * matrix.ncols() + 4 {
            Self::Dense(matrix)
        } else {
            Self::Products(terms)
        }
    }
}

/// Minimise `⟨objective, Y⟩` over `Y ⪰ 0`, with the rows `⟨Aₖ, Y⟩ + constantₖ` in cones.
pub struct DenseProgram {
    pub objective: Mat<f64>,
    pub vectors: Mat<f64>,
    pub rows: Vec<Coefficients>,
    pub constants: Vec<f64>,
    /// Consecutive runs of the rows. None is semidefinite.
    pub cones: Vec<(ConeType, Range<usize>)>,
}

pub fn inner(a: &Mat<f64>, b: &Mat<f64>) -> f64 {
    (0..a.ncols()).map(|j| dot(a.col_as_slice(j), b.col_as_slice(j))).sum()
}

pub fn symmetrised(mut matrix: Mat<f64>) -> Mat<f64> {
    for j in 0..matrix.ncols() {
        for i in 0..j {
            let mean = 0.5 * (matrix[(i, j)] + matrix[(j, i)]);
            (matrix[(i, j)], matrix[(j, i)]) = (mean, mean);
        }
    }
    matrix
}

impl DenseProgram {
    pub fn new(objective: Mat<f64>) -> Self {
        let vectors = Mat::zeros(objective.nrows(), 0);
        Self { objective, vectors, rows: Vec::new(), constants: Vec::new(), cones: Vec::new() }
    }

    pub fn side(&self) -> usize {
        self.objective.nrows()
    }

    pub fn push(&mut self, cone: ConeType, rows: impl IntoIterator<Item = (Coefficients, f64)>) {
        let start = self.rows.len();
        for (row, constant) in rows {
            self.rows.push(row);
            self.constants.push(constant);
        }
        self.cones.push((cone, start..self.rows.len()));
    }

    /// Makes the leading `order` rows and columns of `Y` the identity.
    pub fn fix_identity(&mut self, order: usize) {
        let entries = upper_triangle(order);
        self.push(
            ConeType::Zero,
            entries.map(|(i, j)| (Coefficients::Products(vec![(i, j, 1.0)]), -f64::from(i == j))),
        );
    }

    /// The symmetric matrix's products with every pair of the axes and vectors.
    pub(super) fn extended(&self, matrix: &Mat<f64>) -> Mat<f64> {
        let (side, more) = (self.side(), self.vectors.ncols());
        let border = product(matrix.as_ref(), self.vectors.as_ref());
        let mut extended = Mat::zeros(side + more, side + more);
        extended.submatrix_mut(0, 0, side, side).copy_from(matrix);
        extended.submatrix_mut(0, side, side, more).copy_from(&border);
        extended.submatrix_mut(side, 0, more, side).copy_from(border.transpose());
        extended
            .submatrix_mut(side, side, more, more)
            .copy_from(symmetric_product(self.vectors.transpose(), border.as_ref()));
        extended
    }

    /// `⟨Aₖ, matrix⟩` for each row.
    pub(super) fn apply(&self, matrix: &Mat<f64>) -> Vec<f64> {
        let (side, border) = (self.side(), product(matrix.as_ref(), self.vectors.as_ref()));
        let entry = |u: usize, v: usize| match (u.checked_sub(side), v.checked_sub(side)) {
            (None, None) => matrix[(u, v)],
            (None, Some(v)) => border[(u, v)],
            (Some(u), None) => border[(v, u)],
            (Some(u), Some(v)) => dot(self.vectors.col_as_slice(u), border.col_as_slice(v)),
        };
        let value = |row: &Coefficients| match row {
            Coefficients::Products(terms) => {
                terms.iter().map(|&(u, v, weight)| weight * entry(u, v)).sum()
            }
            Coefficients::Dense(row) => inner(row, matrix),
        };
        self.rows.iter().map(value).collect()
    }

    /// `Σ weightsₖ · Aₖ`.
    pub(super) fn adjoint(&self, weights: &[f64]) -> Mat<f64> {
        // A product with one of the vectors is kept as that vector's partner, to be multiplied out once.
        let side = self.side();
        let (mut sum, mut partners) =
            (Mat::zeros(side, side), Mat::zeros(side, self.vectors.ncols()));
        for (row, &weight) in self.rows.iter().zip(weights) {
            let terms = match row {
                Coefficients::Products(terms) => terms,
                Coefficients::Dense(row) => {
                    (0..side).for_each(|j| {
                        add_scaled(sum.col_as_slice_mut(j), weight, row.col_as_slice(j))
                    });
                    continue;
                }
            };
            for &(u, v, share) in terms {
                let (u, v, weight) = (u.min(v), u.max(v), weight * share);
                match (u.checked_sub(side), v.checked_sub(side)) {
                    (_, None) => sum[(u, v)] += weight,
                    (None, Some(v)) => partners[(u, v)] += weight,
                    (Some(u), Some(v)) => {
                        add_scaled(
                            partners.col_as_slice_mut(v),
                            weight,
                            self.vectors.col_as_slice(u),
                        );
                    }
                }
            }
        }
        add_product(sum.as_mut(), 1.0, partners.as_ref(), self.vectors.transpose());
        symmetrised(sum)
    }
}
