//! A conic program with one dense semidefinite block and few rows.

use std::ops::Range;

use faer::Mat;

use crate::conic::ConeType;
use crate::linalg::{add_product, dot, product, symmetric_product, upper_triangle};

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
    fn extended(&self, matrix: &Mat<f64>) -> Mat<f64> {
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
        let extended = (self.vectors.ncols() > 0).then(|| self.extended(matrix));
        let extended = extended.as_ref().unwrap_or(matrix);
        let value = |row: &Coefficients| match row {
            Coefficients::Products(terms) => {
                terms.iter().map(|&(u, v, weight)| weight * extended[(u, v)]).sum()
            }
            Coefficients::Dense(row) => inner(row, matrix),
        };
        self.rows.iter().map(value).collect()
    }

    /// `Σ weightsₖ · Aₖ`.
    pub(super) fn adjoint(&self, weights: &[f64]) -> Mat<f64> {
        let (side, more) = (self.side(), self.vectors.ncols());
        let mut pairs = Mat::<f64>::zeros(side + more, side + more);
        for (row, &weight) in self.rows.iter().zip(weights) {
            match row {
                Coefficients::Products(terms) => {
                    terms.iter().for_each(|&(u, v, share)| pairs[(u, v)] += weight * share)
                }
                Coefficients::Dense(row) => (0..side).for_each(|j| {
                    crate::linalg::add_scaled(
                        pairs.col_as_slice_mut(j),
                        weight,
                        row.col_as_slice(j),
                    )
                }),
            }
        }
        if more == 0 {
            return symmetrised(pairs);
        }
        let mut top = pairs.subrows(0, side).to_owned();
        add_product(top.as_mut(), 1.0, self.vectors.as_ref(), pairs.subrows(side, more));
        let mut sum = top.subcols(0, side).to_owned();
        add_product(sum.as_mut(), 1.0, top.subcols(side, more), self.vectors.transpose());
        symmetrised(sum)
    }

    /// The lower triangle of the Schur complement `⟨Aₖ, Y·Aₗ·Z⁻¹⟩`.
    ///
    /// Between two products an entry costs four multiplications, whatever the side.
    pub(super) fn schur(&self, primal: &Mat<f64>, inverse: &Mat<f64>) -> Mat<f64> {
        let count = self.rows.len();
        let (left, right) = (self.extended(primal), self.extended(inverse));
        let mut schur = Mat::zeros(count, count);
        let (mut terms, mut starts) = (Vec::new(), Vec::new());
        for (k, row) in self.rows.iter().enumerate() {
            starts.push(terms.len());
            if let Coefficients::Products(own) = row {
                terms.extend(own.iter().map(|&(u, v, weight)| (k, u, v, 0.5 * weight)));
            }
        }
        for &(l, u, v, weight) in &terms {
            let ([yu, yv], [zu, zv]) =
                ([u, v].map(|j| left.col_as_slice(j)), [u, v].map(|j| right.col_as_slice(j)));
            let column = schur.col_as_slice_mut(l);
            for &(k, w, x, share) in &terms[starts[l]..] {
                column[k] += weight
                    * share
                    * (yv[w] * zu[x] + yv[x] * zu[w] + yu[w] * zv[x] + yu[x] * zv[w]);
            }
        }
        for (l, row) in self.rows.iter().enumerate() {
            if let Coefficients::Dense(row) = row {
                let image = symmetrised(product(
                    product(primal.as_ref(), row.as_ref()).as_ref(),
                    inverse.as_ref(),
                ));
                self.apply(&image)
                    .into_iter()
                    .enumerate()
                    .for_each(|(k, value)| schur[(k.max(l), k.min(l))] = value);
            }
        }
        schur
    }
}
