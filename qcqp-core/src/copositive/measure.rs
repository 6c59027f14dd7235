//! Measures on cones, and bases of polynomials that are orthonormal for them.

use std::collections::BTreeMap;
use std::fmt::{self, Debug, Formatter};
use std::sync::Arc;

use faer::Mat;
use nalgebra::DMatrix;

use super::HierarchyError;
use crate::linalg::{Eigen, congruence, upper_triangle};

/// A basis is refused if its Gram matrix, scaled to a unit diagonal, is worse conditioned than this.
const WORST_CONDITION: f64 = 1e11;

type Moments = dyn Fn(&[u32]) -> f64 + Send + Sync;

/// A measure whose support is a cone, or generates one. It decides which cone a
/// [`Hierarchy`](super::Hierarchy) approximates, and how fast.
#[derive(Clone)]
pub struct Measure {
    /// The number of variables that the polynomials have.
    pub(super) variables: usize,
    kind: Kind,
    /// The columns that those variables are the weights of, unless they are the axes.
    pub(super) generators: Option<DMatrix<f64>>,
}

#[derive(Clone)]
enum Kind {
    Exponential,
    Simplex,
    Given(Arc<Moments>),
}

impl Debug for Measure {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Measure").field("dimension", &self.dimension()).finish_non_exhaustive()
    }
}

fn factorial(n: u32) -> f64 {
    (1..=n).map(f64::from).product()
}

fn factorials(exponents: &[u32]) -> f64 {
    exponents.iter().map(|&exponent| factorial(exponent)).product()
}

/// The exponents of the monomials up to a degree: `1, x₁, x₂, x₁², x₁x₂, x₂², …`.
pub(super) fn exponents(variables: usize, degree: u32) -> Vec<Vec<u32>> {
    let (mut all, mut newest) = (vec![vec![0; variables]], 0);
    for _ in 0..degree {
        let end = all.len();
        for at in newest..end {
            let last = all[at].iter().rposition(|&exponent| exponent > 0).unwrap_or(0);
            for variable in last..variables {
                let mut raised = all[at].clone();
                raised[variable] += 1;
                all.push(raised);
            }
        }
        newest = end;
    }
    all
}

/// The integrals of the basis's products with each other and with the given variables.
pub(super) fn localised(
    basis: &[Vec<u32>],
    times: &[usize],
    moment: impl Fn(&[u32]) -> f64,
) -> Mat<f64> {
    Mat::from_fn(basis.len(), basis.len(), |a, b| {
        let mut sum: Vec<_> = basis[a].iter().zip(&basis[b]).map(|(a, b)| a + b).collect();
        times.iter().for_each(|&variable| sum[variable] += 1);
        moment(&sum)
    })
}

impl Measure {
    /// The density `exp(−Σ xᵢ)` on the nonnegative orthant. Its moments are `∏ αᵢ!`.
    pub fn exponential(dimension: usize) -> Self {
        Self { variables: dimension, kind: Kind::Exponential, generators: None }
    }

    /// The uniform distribution on `x >= 0`, `Σ xᵢ <= 1`.
    pub fn simplex(dimension: usize) -> Self {
        Self { variables: dimension, kind: Kind::Simplex, generators: None }
    }

    /// For the cone that the columns generate: the exponential measure on their weights, in which
    /// the polynomials are then taken.
    pub fn polyhedral(generators: DMatrix<f64>) -> Self {
        Self {
            variables: generators.ncols(),
            kind: Kind::Exponential,
            generators: Some(generators),
        }
    }

    /// The measure for which `moment(α)` is the integral of `∏ xᵢ^αᵢ`.
    ///
    /// A hierarchy of degree `d` asks for the moments up to `2d + 2`. Monomials are badly
    /// conditioned, so this reaches lower degrees than the other measures do.
    pub fn from_moments(
        dimension: usize,
        moment: impl Fn(&[u32]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { variables: dimension, kind: Kind::Given(Arc::new(moment)), generators: None }
    }

    /// The side of the matrices that it tests.
    pub fn dimension(&self) -> usize {
        self.generators.as_ref().map_or(self.variables, DMatrix::nrows)
    }

    /// On the simplex, one more exponent may follow, for the factor `1 − Σ xᵢ`.
    pub(super) fn moment(&self, exponents: &[u32]) -> f64 {
        match &self.kind {
            Kind::Exponential => factorials(exponents),
            Kind::Simplex => {
                let rising =
                    (1..=exponents.iter().sum()).map(|k: u32| self.variables as f64 + f64::from(k));
                factorials(exponents) / rising.product::<f64>()
            }
            Kind::Given(moment) => moment(exponents),
        }
    }

    /// For each pair of variables, the matrix of `(p, q) ↦ ∫ xᵢxⱼ·p·q` in an orthonormal basis.
    pub(super) fn products(&self, degree: u32) -> Result<Vec<Mat<f64>>, HierarchyError> {
        let mut basis = exponents(self.variables, degree);
        match self.kind {
            Kind::Exponential => return Ok(laguerre_products(&basis)),
            // Bernstein's polynomials, up to scale.
            Kind::Simplex => basis.iter_mut().for_each(|e| e.push(degree - e.iter().sum::<u32>())),
            Kind::Given(_) => {}
        }
        let integrals = |times: &[usize]| {
            let matrix = localised(&basis, times, |exponents| self.moment(exponents));
            matrix.is_all_finite().then_some(matrix).ok_or(HierarchyError::NotFinite { degree })
        };
        let whitening =
            whitening(&integrals(&[])?).ok_or(HierarchyError::IllConditioned { degree })?;
        let product = |(i, j)| Ok(congruence(integrals(&[i, j])?.as_ref(), whitening.as_ref()));
        upper_triangle(self.variables).map(product).collect()
    }
}

/// The combinations of a basis that are orthonormal, given its Gram matrix.
fn whitening(gram: &Mat<f64>) -> Option<Mat<f64>> {
    let side = gram.nrows();
    let unit = |k: usize| gram[(k, k)].sqrt().recip();
    let eigen =
        Eigen::new(Mat::from_fn(side, side, |i, j| gram[(i, j)] * unit(i) * unit(j)).as_ref())?;
    (eigen.values[0] * WORST_CONDITION > eigen.values[side - 1]).then_some(())?;
    Some(Mat::from_fn(side, side, |i, k| unit(i) * eigen.vectors[(i, k)] / eigen.values[k].sqrt()))
}

/// Products of Laguerre polynomials are orthonormal already, and multiply by the recurrence
/// `x·Lₖ = (2k + 1)·Lₖ − (k + 1)·Lₖ₊₁ − k·Lₖ₋₁`, so these matrices are exact.
fn laguerre_products(basis: &[Vec<u32>]) -> Vec<Mat<f64>> {
    let times = |variable: usize, (orders, weight): (Vec<u32>, f64)| {
        let order = orders[variable];
        let k = f64::from(order);
        [(order, 2.0 * k + 1.0), (order + 1, -(k + 1.0)), (order.saturating_sub(1), -k)].map(
            |(order, factor)| {
                let mut orders = orders.clone();
                orders[variable] = order;
                (orders, weight * factor)
            },
        )
    };
    let places: BTreeMap<_, _> = basis.iter().zip(0..).collect();
    let product = |(i, j)| {
        let mut matrix = Mat::zeros(basis.len(), basis.len());
        for (column, orders) in basis.iter().enumerate() {
            let terms = times(i, (orders.clone(), 1.0)).into_iter().flat_map(|term| times(j, term));
            for (orders, weight) in terms {
                places
                    .get(&orders)
                    .into_iter()
                    .for_each(|&row: &usize| matrix[(row, column)] += weight);
            }
        }
        matrix
    };
    upper_triangle(basis[0].len()).map(product).collect()
}
