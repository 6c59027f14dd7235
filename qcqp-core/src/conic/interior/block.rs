//! One semidefinite block: a constant matrix plus a matrix for each of some variables.

use faer::Mat;

use crate::linalg::{
    add_matrix, add_product, add_scaled, dot, from_columns, inner_product, product, scaled,
    symmetrised, upper_triangle, vectorised,
};
use crate::problem::Affine;

/// A matrix is kept by its entries, and multiplied by them, if it has under one in this many.
const SPARSE_SHARE: usize = 8;

/// A matrix is of rank one if it is that to this share of its largest entry.
const RANK_ONE: f64 = 4.0 * f64::EPSILON;

/// A symmetric matrix.
#[derive(Clone)]
pub enum Coefficients {
    /// `Σ weight · (uvᵀ + vuᵀ)/2`. The first `side` indices stand for the axes, and later ones for
    /// the block's vectors.
    Products(Vec<(usize, usize, f64)>),
    Dense(Mat<f64>),
}

/// Whether so many products are cheaper than a dense matrix of this side.
fn are_few(products: usize, side: usize) -> bool {
    products <= (2 * side + 4).max(side * side / SPARSE_SHARE)
}

impl Coefficients {
    /// The matrix by its entries if it has few, and otherwise as it is.
    pub fn of(matrix: Mat<f64>) -> Self {
        let upper = || upper_triangle(matrix.ncols()).filter(|&at| matrix[at] != 0.0);
        match are_few(upper().count(), matrix.ncols()) {
            true => Self::Products(upper().map(|(i, j)| term(i, j, matrix[(i, j)])).collect()),
            false => Self::Dense(matrix),
        }
    }
}

/// An entry and its mirror image, as a product.
fn term(i: usize, j: usize, value: f64) -> (usize, usize, f64) {
    (i, j, if i == j { value } else { 2.0 * value })
}

/// The vector and the weight, if the matrix is a multiple of that vector's square.
fn as_square(matrix: &Mat<f64>) -> Option<(Vec<f64>, f64)> {
    let size = |&k: &usize| matrix[(k, k)].abs();
    let pivot = (0..matrix.ncols()).max_by(|a, b| size(a).total_cmp(&size(b)))?;
    let (weight, room) = (matrix[(pivot, pivot)], RANK_ONE * size(&pivot));
    let vector = scaled(weight.recip(), matrix.col_as_slice(pivot));
    let agrees =
        |(i, j): (usize, usize)| (matrix[(i, j)] - weight * vector[i] * vector[j]).abs() <= room;
    upper_triangle(matrix.ncols()).all(agrees).then_some((vector, weight))
}

pub struct Block {
    pub(super) constant: Mat<f64>,
    pub(super) vectors: Mat<f64>,
    /// In increasing order, each with its part.
    pub(super) variables: Vec<usize>,
    pub(super) parts: Vec<Coefficients>,
    /// The places above the diagonal where the block can be other than zero, if they are few.
    pattern: Option<Vec<(usize, usize)>>,
}

impl Block {
    /// A dense block, with a part for each of the program's variables.
    pub fn new(constant: Mat<f64>, vectors: Mat<f64>, parts: Vec<Coefficients>) -> Self {
        Self { constant, vectors, variables: (0..parts.len()).collect(), parts, pattern: None }
    }

    /// The block with these entries, whose places are in the upper triangle. Those at one place add up.
    pub fn of_entries(side: usize, entries: &[((usize, usize), Affine)]) -> Self {
        let (mut constant, mut terms) = (Mat::zeros(side, side), Vec::new());
        for &((i, j), ref entry) in entries {
            constant[(i, j)] += entry.constant();
            constant[(j, i)] = constant[(i, j)];
            terms.extend(entry.terms().iter().map(|&(variable, value)| (variable, (i, j, value))));
        }
        terms.sort_by_key(|&(variable, _)| variable);
        let (mut variables, mut parts, mut vectors) = (Vec::new(), Vec::new(), Vec::new());
        for own in terms.chunk_by(|a, b| a.0 == b.0) {
            variables.push(own[0].0);
            if are_few(own.len(), side) {
                parts.push(Coefficients::Products(
                    own.iter().map(|&(_, (i, j, it))| term(i, j, it)).collect(),
                ));
                continue;
            }
            let mut matrix = Mat::zeros(side, side);
            own.iter()
                .for_each(|&(_, (i, j, value))| (matrix[(i, j)], matrix[(j, i)]) = (value, value));
            parts.push(as_square(&matrix).map_or(
                Coefficients::Dense(matrix),
                |(vector, weight)| {
                    let index = side + vectors.len();
                    vectors.push(vector);
                    Coefficients::Products(vec![(index, index, weight)])
                },
            ));
        }
        let mut above: Vec<_> =
            entries.iter().map(|entry| entry.0).filter(|(i, j)| i != j).collect();
        let pattern = (side + 2 * above.len() < side * side / SPARSE_SHARE).then(|| {
            above.sort_unstable();
            above.dedup();
            above
        });
        Self { constant, vectors: from_columns(side, &vectors), variables, parts, pattern }
    }

    pub fn side(&self) -> usize {
        self.constant.nrows()
    }

    /// `dense · slack`, where `slack` has the block's pattern.
    pub(super) fn times_slack(&self, dense: &Mat<f64>, slack: &Mat<f64>) -> Mat<f64> {
        let Some(pattern) = &self.pattern else { return product(dense.as_ref(), slack.as_ref()) };
        let mut result = Mat::zeros(self.side(), self.side());
        let mirrored = pattern.iter().flat_map(|&(i, j)| [(i, j), (j, i)]);
        vectorised(
            #[inline(always)]
            || {
                for (i, j) in (0..self.side()).map(|k| (k, k)).chain(mirrored) {
                    if slack[(i, j)] != 0.0 {
                        add_scaled(
                            result.col_as_slice_mut(j),
                            slack[(i, j)],
                            dense.col_as_slice(i),
                        );
                    }
                }
            },
        );
        result
    }

    /// Gives each part's inner product with the symmetric matrix.
    pub(super) fn products_with<'a>(
        &'a self,
        matrix: &'a Mat<f64>,
    ) -> impl Fn(&Coefficients) -> f64 {
        let side = self.side();
        let border = match self.vectors.ncols() {
            0 => Mat::new(),
            _ => product(matrix.as_ref(), self.vectors.as_ref()),
        };
        let entry = move |u: usize, v: usize| match (u.checked_sub(side), v.checked_sub(side)) {
            (None, None) => matrix[(u, v)],
            (None, Some(v)) => border[(u, v)],
            (Some(u), None) => border[(v, u)],
            (Some(u), Some(v)) => dot(self.vectors.col_as_slice(u), border.col_as_slice(v)),
        };
        move |part| match part {
            // This is the inner loop of a Schur complement.
            Coefficients::Products(terms) if self.vectors.ncols() == 0 => {
                terms.iter().map(|&(u, v, weight)| weight * matrix.col_as_slice(v)[u]).sum()
            }
            Coefficients::Products(terms) => {
                terms.iter().map(|&(u, v, weight)| weight * entry(u, v)).sum()
            }
            Coefficients::Dense(part) => inner_product(part, matrix),
        }
    }

    /// Adds each part's inner product with the symmetric matrix to its variable's sum.
    pub fn add_products(&self, matrix: &Mat<f64>, sums: &mut [f64]) {
        let product = self.products_with(matrix);
        self.variables
            .iter()
            .zip(&self.parts)
            .for_each(|(&variable, part)| sums[variable] += product(part));
    }

    /// Adds to each variable's sum its part's absolute values, each times the weight of its place.
    pub(super) fn add_magnitudes(&self, weight_at: impl Fn(usize, usize) -> f64, sums: &mut [f64]) {
        let side = self.side();
        let entries = |u: usize| {
            let own = u.checked_sub(side).map_or(&[1.0][..], |k| self.vectors.col_as_slice(k));
            (if u < side { u } else { 0 }..).zip(own)
        };
        let of_product = |&(u, v, weight): &(usize, usize, f64)| {
            let of_column = |(j, b): (usize, &f64)| {
                entries(u).map(|(i, a)| (a * b).abs() * weight_at(i, j)).sum::<f64>()
            };
            weight.abs() * entries(v).map(of_column).sum::<f64>()
        };
        for (&variable, part) in self.variables.iter().zip(&self.parts) {
            sums[variable] += match part {
                Coefficients::Products(terms) => terms.iter().map(of_product).sum::<f64>(),
                Coefficients::Dense(part) => upper_triangle(side)
                    .map(|(i, j)| term(i, j, part[(i, j)]).2.abs() * weight_at(i, j))
                    .sum(),
            };
        }
    }

    /// The parts, each times its variable's value.
    pub fn combination(&self, x: &[f64]) -> Mat<f64> {
        // A product with one of the vectors is kept as that vector's partner, to be multiplied out once.
        let (side, more) = self.vectors.shape();
        let (mut sum, mut partners) = (Mat::zeros(side, side), Mat::zeros(side, more));
        for (part, weight) in
            self.parts.iter().zip(self.variables.iter().map(|&variable| x[variable]))
        {
            let terms = match part {
                Coefficients::Products(terms) => terms,
                Coefficients::Dense(part) => {
                    add_matrix(&mut sum, weight, part);
                    continue;
                }
            };
            for &(u, v, share) in terms {
                let (u, v, weight) = (u.min(v), u.max(v), weight * share);
                match (u.checked_sub(side), v.checked_sub(side)) {
                    (_, None) => {
                        sum[(u, v)] += 0.5 * weight;
                        sum[(v, u)] += 0.5 * weight;
                    }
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
        if more == 0 {
            return sum;
        }
        add_product(sum.as_mut(), 1.0, partners.as_ref(), self.vectors.transpose());
        symmetrised(sum)
    }
}
