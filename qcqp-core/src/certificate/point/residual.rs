//! One function or constraint at one point.

use crate::certificate::tolerances::{ACTIVE_ROUNDINGS, POINT_ULPS};
use crate::linalg::{Ball, Eigen, norm, scaled};
use crate::problem::{Affine, Constraint, Problem, Quadratic, QuadraticMatrix};

/// Enclosures of a function's value and gradient at a point.
#[derive(Clone, Default)]
pub(crate) struct Tangent {
    pub value: Ball,
    /// By increasing index, without those that are exactly zero.
    pub slopes: Vec<(usize, Ball)>,
}

impl Tangent {
    pub fn new(function: &Quadratic, x: &[f64]) -> Self {
        if function.is_affine() {
            return Self::of_affine(function.affine(), x);
        }
        let (value, mut terms) = function.wide_tangent(x);
        crate::linalg::merge_by(&mut terms, |sum, term| sum.add_sum(term));
        let slopes = terms.into_iter().map(|(i, slope)| (i, slope.ball()));
        Self { value: value.ball(), slopes: slopes.filter(|term| !term.1.is_zero()).collect() }
    }

    pub fn of_affine(function: &Affine, x: &[f64]) -> Self {
        let slopes = function.terms().iter().map(|&(i, slope)| (i, slope.into())).collect();
        Self { value: function.wide_value(x).ball(), slopes }
    }

    pub fn midpoints(&self) -> Affine {
        Affine::new(self.slopes.iter().map(|&(i, slope)| (i, slope.mid)), self.value.mid)
    }
}

/// How far each variable may be from where it should be, for being a floating-point number.
pub(crate) struct Grain(Vec<f64>);

impl Grain {
    pub fn new(problem: &Problem, x: &[f64]) -> Self {
        let mut steps: Vec<_> = x.iter().map(|x| POINT_ULPS * f64::EPSILON * x.abs()).collect();
        problem.binaries().for_each(|(index, _)| steps[index] = 0.0);
        Self(steps)
    }

    fn of_affine(&self, function: &Affine) -> f64 {
        function.terms().iter().map(|&(i, slope)| slope.abs() * self.0[i]).sum()
    }

    /// How much of a function's value that explains, to first order.
    pub fn of_slopes(&self, tangent: &Tangent) -> f64 {
        tangent.slopes.iter().map(|&(i, slope)| slope.mid.abs() * self.0[i]).sum()
    }

    /// The same in full, with the error in computing the value.
    pub fn of_quadratic(&self, function: &Quadratic, tangent: &Tangent) -> f64 {
        self.of_slopes(tangent) + function.form_magnitude(&self.0) + tangent.value.error()
    }
}

/// One constraint at one point.
pub(crate) struct Residual {
    /// The constraint's left side less its right, and the gradient of that.
    pub tangent: Affine,
    /// The same with its error bounds, for a scalar constraint.
    pub enclosure: Option<Tangent>,
    /// By how much the constraint is missed; negative where there is room.
    pub violation: f64,
    /// How much of that the rounding of the point explains.
    pub rounding: f64,
    /// For a matrix, the same along each further eigenvector with a negative eigenvalue.
    further: Vec<Self>,
}

impl Residual {
    /// One for each of the problem's constraints.
    pub fn all(problem: &Problem, x: &[f64]) -> Vec<Self> {
        let grain = &Grain::new(problem, x);
        problem.constraints().map(|(_, constraint)| Self::new(constraint, x, grain)).collect()
    }

    fn new(constraint: &Constraint, x: &[f64], grain: &Grain) -> Self {
        let scalar = |function: &Quadratic, violation: fn(f64) -> f64| {
            let found = Tangent::new(function, x);
            let (tangent, rounding) = (found.midpoints(), grain.of_quadratic(function, &found));
            Self {
                tangent,
                violation: violation(found.value.mid),
                rounding,
                enclosure: Some(found),
                further: Vec::new(),
            }
        };
        match constraint {
            Constraint::AtMostZero(f) => scalar(f, |value| value),
            Constraint::AtLeastZero(f) => scalar(f, |value| -value),
            Constraint::Zero(f) => scalar(f, f64::abs),
            Constraint::Cone { rows, height } => Self::of_cone(rows, height, x, grain),
            Constraint::Semidefinite(matrix) => Self::of_matrix(matrix, x, grain),
        }
    }

    fn of_cone(rows: &[Affine], height: &Affine, x: &[f64], grain: &Grain) -> Self {
        let values: Vec<_> = rows.iter().map(|row| row.value(x)).collect();
        let length = norm(&values);
        let unit = values.iter().map(|value| if length > 0.0 { value / length } else { 0.0 });
        let gradient = Affine::combination(unit.zip(rows).chain([(-1.0, height)]));
        let violation = length - height.value(x);
        let of_rows: Vec<_> = rows.iter().map(|row| grain.of_affine(row)).collect();
        let of_norm = (POINT_ULPS + (rows.len() as f64).sqrt()) * f64::EPSILON * length;
        let rounding = norm(&of_rows) + grain.of_affine(height) + of_norm;
        Self::plain(gradient.with_constant(violation), violation, rounding)
    }

    /// The constraint `vᵀGv ≥ 0` for the eigenvector with the least eigenvalue. The matrix is scaled
    /// by the terms on its diagonal first, so that a large row hides no small one.
    fn of_matrix(matrix: &QuadraticMatrix, x: &[f64], grain: &Grain) -> Self {
        let (values, side) = (matrix.numbers(|entry| entry.value(x)), matrix.side());
        let roundings = matrix.numbers(|entry| {
            let tangent = Tangent::new(entry, x);
            let of_eigenvalue = POINT_ULPS * side as f64 * f64::EPSILON * tangent.value.mid.abs();
            grain.of_quadratic(entry, &tangent) + of_eigenvalue
        });
        let unit = |k: usize| Some(roundings[(k, k)].sqrt().recip()).filter(|u| u.is_normal());
        let units: Vec<_> = (0..side).map(unit).collect();
        let widest = units.iter().flatten().copied().reduce(f64::max).unwrap_or(1.0);
        let unit = |k: usize| units[k].unwrap_or(widest);
        let balanced = faer::Mat::from_fn(side, side, |i, j| values[(i, j)] * unit(i) * unit(j));
        let Some(eigen) = Eigen::new(balanced.as_ref()) else {
            return Self::plain(Affine::default(), f64::NAN, f64::NAN);
        };
        let tangents = matrix.map(|entry| entry.tangent(x).into());
        let along = |index: usize| {
            let vector: Vec<_> =
                eigen.vector(index).iter().enumerate().map(|(k, v)| v * unit(k)).collect();
            let vectors = [scaled(norm(&vector).recip(), &vector)];
            let tangent = tangents.section(&vectors).affine().clone();
            let share = |&((i, j), _): &((usize, usize), _)| {
                2.0 * (vectors[0][i] * vectors[0][j]).abs() * roundings[(i, j)]
            };
            let violation = -tangent.constant();
            Self::plain(tangent, violation, matrix.entries().iter().map(share).sum())
        };
        let further = (1..side).take_while(|&index| eigen.values[index] < 0.0).map(along).collect();
        Self { further, ..along(0) }
    }

    fn plain(tangent: Affine, violation: f64, rounding: f64) -> Self {
        Self { tangent, enclosure: None, violation, rounding, further: Vec::new() }
    }

    /// Itself, and for a matrix the other directions in which it may be missed.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.further)
    }

    /// Whether it is missed by more than rounding. Overflow counts as a miss.
    pub fn is_missed(&self) -> bool {
        !(self.violation <= self.rounding
            && self.violation.is_finite()
            && self.rounding.is_finite())
    }

    /// Whether it has more room than rounding can explain.
    pub fn has_room(&self) -> bool {
        -self.violation > ACTIVE_ROUNDINGS * self.rounding
    }
}
