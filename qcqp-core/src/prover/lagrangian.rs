//! The bound that any multipliers prove, however far from optimal they are.

use faer::Mat;

use super::{Atom, Enclosure, Multipliers};
use crate::form::Standard;
use crate::linalg::{Cholesky, dot};
use crate::problem::Affine;

/// Multiples of the enclosure are tried from this share of the objective's size, growing by the ratio.
const FIRST_SHARE: f64 = 1e-10;
const RATIO: f64 = 3.0;
const MAX_TRIES: usize = 48;

/// The multipliers' sum, as a symmetric matrix over `(1, z)`.
pub fn sum_over_y(standard: &Standard, multipliers: &Multipliers) -> Mat<f64> {
    let mut sum = Mat::zeros(standard.dimension + 1, standard.dimension + 1);
    let mut add = |i: usize, j: usize, value: f64| {
        sum[(i, j)] += 0.5 * value;
        sum[(j, i)] += 0.5 * value;
    };
    let (one, cut) = (Affine::from(1.0), |cut: usize| &standard.cuts[cut].function);
    // Out of time the sum is left short, and whatever is made of it fails its check.
    for (atom, weight) in multipliers.iter().take_while(|_| !standard.is_overdue()) {
        let mut product = |share: f64, left: &Affine, right: &Affine| {
            left.homogeneous().for_each(|(i, a)| {
                right.homogeneous().for_each(|(j, b)| add(i, j, weight * share * a * b))
            });
        };
        let form = match atom {
            Atom::Quadric(quadric) => standard.quadrics[*quadric].form(),
            Atom::Section { matrix, vectors } => {
                &standard.matrices[*matrix].matrix.section(vectors)
            }
            Atom::Linear(factor) => &factor.function(standard).into(),
            Atom::Plane(plane) => &standard.planes[*plane].function.clone().into(),
            Atom::Product(factor, other) => {
                product(1.0, &factor.function(standard), cut(*other));
                continue;
            }
            Atom::Triangle(triangle) => {
                let products = triangle.products(standard).into_iter();
                products.for_each(|(a, b, share)| product(share, cut(a), cut(b)));
                continue;
            }
        };
        product(1.0, form.affine(), &one);
        form.for_each_monomial(|i, j, value| add(i + 1, j + 1, weight * value));
    }
    sum
}

/// The least value of a function over `(1, z)` and where it is taken, if it is strictly convex.
pub fn minimum(function: &Mat<f64>) -> Option<(f64, Vec<f64>)> {
    let dimension = function.nrows() - 1;
    let slope = &function.col_as_slice(0)[1..];
    let point = crate::linalg::scaled(
        -1.0,
        &Cholesky::new(function.submatrix(1, 1, dimension, dimension).to_owned())?.solve(slope),
    );
    Some((function[(0, 0)] + dot(slope, &point), point)).filter(|found| found.0.is_finite())
}

/// Multipliers whose Lagrangian is strictly convex, with its least value and where that is taken.
pub struct Convexified {
    pub multipliers: Multipliers,
    pub value: f64,
    pub at: Vec<f64>,
}

/// Adds about the best multiple of the enclosure. The bound is concave in that multiple.
pub fn convexify(
    standard: &Standard,
    multipliers: &Multipliers,
    enclosure: &Enclosure,
) -> Option<Convexified> {
    let lagrangian =
        standard.objective.over_y(standard.dimension) - sum_over_y(standard, multipliers);
    let margin = sum_over_y(standard, &enclosure.times(1.0));
    let shares =
        || std::iter::successors(Some(FIRST_SHARE), |share| Some(share * RATIO)).take(MAX_TRIES);
    let at = |share: f64| {
        (!standard.is_overdue()).then_some(())?;
        minimum(&(&lagrangian - &margin * faer::Scale(share))).map(|(value, at)| (value, at, share))
    };

    // Convexity only improves with the multiple, so the first that has it is found by bisection.
    let ladder: Vec<_> = shares().take(if enclosure.is_empty() { 1 } else { MAX_TRIES }).collect();
    let first = if at(FIRST_SHARE).is_some() {
        0
    } else {
        ladder.partition_point(|&share| at(share).is_none())
    };
    let mut best = at(*ladder.get(first)?)?;
    for &share in &ladder[first + 1..] {
        // A gain that is lost in rounding is not worth another factorisation.
        match at(share) {
            Some(next) if next.0 > best.0 + FIRST_SHARE * best.0.abs() => best = next,
            _ => break,
        }
    }
    let (value, at, share) = best;
    Some(Convexified {
        multipliers: [multipliers.clone(), enclosure.times(share)].concat(),
        value,
        at,
    })
}
