//! Convexity, and concave functions as an affine function less squares.

use faer::Mat;

use super::{Cone, ConeKind};
use crate::linalg::{self, Cholesky, Eigen, SymmetricEntries, components, dot, norm};
use crate::problem::{Affine, Quadratic};
use crate::tolerance;

/// A connected set of more variables than this is not factored, which would take minutes.
const LARGEST_BLOCK: usize = 8000;

/// A faint direction of curvature is dropped if it would put the centre this many of its own lengths out.
const ABSURDLY_FAR: f64 = 1e3;

/// The variables that have a quadratic term in `sign · function`, with their squares' coefficients,
/// if all of those are positive.
fn positive_diagonal(function: &Quadratic, sign: f64) -> Option<Vec<(usize, f64)>> {
    let mut diagonal = Vec::new();
    function
        .for_each_monomial(|i, j, value| diagonal.extend((i == j).then_some((i, sign * value))));
    crate::problem::merge(&mut diagonal);
    diagonal.iter().all(|entry| entry.1 > 0.0).then_some(diagonal)
}

/// A form restricted to its own variables and scaled to a unit diagonal.
struct Scaled<'a> {
    function: &'a Quadratic,
    sign: f64,
    variables: Vec<usize>,
    lengths: Vec<f64>,
}

impl<'a> Scaled<'a> {
    fn semidefinite(function: &'a Quadratic, sign: f64) -> Option<Self> {
        let (variables, lengths) =
            positive_diagonal(function, sign)?.into_iter().map(|(i, d)| (i, d.sqrt())).unzip();
        let scaled = Self { function, sign, variables, lengths };
        let side = scaled.variables.len();
        let mut matrix = SymmetricEntries::new(side, function.monomial_count());
        (0..side).for_each(|i| matrix.add(i, i, tolerance::RANK * (1.0 + side as f64 / 10.0)));
        (scaled.for_each(|i, j, value| matrix.add(i, j, value)) && matrix.factored().is_some())
            .then_some(scaled)
    }

    /// Visits the upper triangle. False if a term has a variable with no square.
    fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) -> bool {
        let place = |variable: usize| match self.variables.get(variable) {
            Some(&found) if found == variable => Ok(variable),
            _ => self.variables.binary_search(&variable),
        };
        let mut complete = true;
        self.function.for_each_monomial(|i, j, value| match (place(i), place(j)) {
            (Ok(i), Ok(j)) => {
                let share = if i == j { self.sign } else { 0.5 * self.sign };
                visit(i, j, share * value / (self.lengths[i] * self.lengths[j]));
            }
            _ => complete = false,
        });
        complete
    }

    /// The connected sets of variables, each with its part of the matrix.
    fn blocks(&self) -> Option<Vec<(Vec<usize>, Mat<f64>)>> {
        let groups = components(self.variables.len(), |link| {
            self.for_each(|i, j, _| link(i, j));
        });
        if groups.iter().any(|group| group.len() > LARGEST_BLOCK) {
            return None;
        }
        let mut places = vec![(0, 0); self.variables.len()];
        for (block, group) in groups.iter().enumerate() {
            group.iter().enumerate().for_each(|(at, &i)| places[i] = (block, at));
        }
        let mut matrices: Vec<_> =
            groups.iter().map(|group| Mat::zeros(group.len(), group.len())).collect();
        self.for_each(|i, j, value| {
            let ((block, i), (_, j)) = (places[i], places[j]);
            matrices[block][(i, j)] += value;
            matrices[block][(j, i)] = matrices[block][(i, j)];
        });
        Some(groups.into_iter().zip(matrices).collect())
    }
}

/// Whether the function is convex, to within rounding and whatever the variables' units.
pub fn is_convex(function: &Quadratic) -> bool {
    Scaled::semidefinite(function, 1.0).is_some()
}

/// A concave function as `rest − ‖rows‖²`, where the rows are independent.
pub struct Squares {
    pub rows: Vec<Affine>,
    /// Constant exactly where the function has a maximum.
    pub rest: Affine,
    /// The nonzero coordinates of a point at which the rows vanish.
    centre: Affine,
}

impl Squares {
    /// Completes the squares of `sign · function`, if that is concave.
    pub fn new(function: &Quadratic, sign: f64) -> Option<Self> {
        let scaled = Scaled::semidefinite(function, -sign)?;
        let slope = |variable: usize| {
            let terms = function.affine().terms();
            terms
                .binary_search_by_key(&variable, |term| term.0)
                .map_or(0.0, |at| sign * terms[at].1)
        };
        let outside = function
            .affine()
            .terms()
            .iter()
            .filter(|t| scaled.variables.binary_search(&t.0).is_err());
        let mut rest: Vec<_> = outside.map(|&(i, value)| (i, sign * value)).collect();
        let (mut rows, mut centre) = (Vec::new(), Vec::new());
        for (group, matrix) in scaled.blocks()? {
            let unscaled = |values: &[f64], power: i32| -> Vec<_> {
                let entry = |(&i, value): (&usize, &f64)| {
                    (scaled.variables[i], value * scaled.lengths[i].powi(power))
                };
                group.iter().zip(values).map(entry).collect()
            };
            let half_slope: Vec<_> = group
                .iter()
                .map(|&i| 0.5 * slope(scaled.variables[i]) / scaled.lengths[i])
                .collect();
            let (factor, middle) = factor_and_solve(&matrix, &half_slope)?;
            if factor.len() < group.len() {
                let left =
                    linalg::moved(&half_slope, -1.0, &linalg::times(matrix.as_ref(), &middle));
                if norm(&left) > tolerance::SAME * (norm(&half_slope) + norm(&middle)) {
                    rest.extend(unscaled(&linalg::scaled(2.0, &left), 1));
                }
            }
            rows.extend(factor.iter().map(|row| Affine::new(unscaled(row, 1), -dot(row, &middle))));
            centre.extend(unscaled(&middle, -1));
        }
        let mut squares =
            Self { rows, rest: Affine::new(rest, 0.0), centre: Affine::new(centre, 0.0) };
        let constant = match squares.centre.terms() {
            [] => sign * function.affine().constant(),
            _ => {
                let centre = squares.centre(function.span());
                sign * function.value(&centre) - squares.rest.slope(&centre)
            }
        };
        squares.rest = squares.rest.with_constant(constant);
        Some(squares)
    }

    pub fn centre(&self, dimension: usize) -> Vec<f64> {
        self.centre.gradient(dimension)
    }

    /// The function's maximum, if it has one.
    pub fn peak(&self) -> Option<f64> {
        self.rest.is_constant().then(|| self.rest.constant())
    }

    /// The set where the function is nonnegative, unless that is empty.
    pub fn into_cone(self) -> Option<Cone> {
        match self.peak() {
            Some(peak) => {
                (peak > 0.0).then(|| Cone::new(peak.sqrt().into(), self.rows, ConeKind::Ellipsoid))
            }
            None => Some(Cone::paraboloid(self.rows, &self.rest, self.rest.gradient_norm().sqrt())),
        }
    }
}

/// Rows `R` with `RᵀR = matrix`, and the least solution of `matrix · x = right`.
fn factor_and_solve(matrix: &Mat<f64>, right: &[f64]) -> Option<(Vec<Vec<f64>>, Vec<f64>)> {
    if matrix.nrows() == 1 {
        return Some((vec![vec![1.0]], right.to_vec()));
    }
    // An unpivoted factorisation can hide a singular matrix behind pivots well above rounding.
    if let Some(factor) = Cholesky::decisive(matrix, tolerance::RANK.sqrt()) {
        return Some((linalg::columns_of(&factor.lower().to_owned()), factor.solve(right)));
    }
    let mut rows = Eigen::new(matrix.as_ref())?.factor(tolerance::NOISE);
    // Earlier rounding can leave a paraboloid's axis a trace of curvature, which would make it an
    // ellipsoid with its centre absurdly far away.
    rows.retain(|row| {
        dot(row, row) > tolerance::GEOMETRY
            || dot(row, right).abs() <= ABSURDLY_FAR * norm(row).powi(3) * norm(right)
    });
    let mut solution = vec![0.0; right.len()];
    for row in &rows {
        linalg::add_scaled(&mut solution, dot(row, right) / dot(row, row).powi(2), row);
    }
    Some((rows, solution))
}
