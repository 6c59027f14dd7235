//! One function or constraint at one point.

use crate::linalg::{Ball, Eigen, Entry, SymmetricEntries, WideSum, norm, random_vector, scaled};
use crate::problem::{Affine, Constraint, Problem, Quadratic, QuadraticMatrix, cone_rounding};

/// Rounding is taken to move each entry of a point by this many times `f64::EPSILON` of itself.
pub const POINT_ULPS: f64 = 4.0;

/// A constraint with less slack than this many times its rounding is active.
pub const ACTIVE_ROUNDINGS: f64 = 16.0;

/// Up to this side a matrix's eigenvectors cost little. Past it, so many inverse iterations stand in.
const SMALL_MATRIX: usize = 16;
const INVERSE_ITERATIONS: usize = 4;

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
        problem.discrete().for_each(|(index, _)| steps[index] = 0.0);
        Self(steps)
    }

    pub fn of_affine(&self, function: &Affine) -> f64 {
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
    /// How much more the rounding of the constraint's own coefficients explains, if it is violated.
    pub data_rounding: f64,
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
            let violation = violation(found.value.mid);
            Self {
                tangent,
                violation,
                rounding,
                data_rounding: if violation > rounding { function.data_rounding(x) } else { 0.0 },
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

    /// The constraint `‖rows‖ − height ≤ 0`. In a thin cone the two nearly cancel, and so do their
    /// slopes, so the difference is taken from their squares and the rounding from its own gradient.
    fn of_cone(rows: &[Affine], height: &Affine, x: &[f64], grain: &Grain) -> Self {
        let wide: Vec<_> = rows.iter().map(|row| row.wide_value(x)).collect();
        let values: Vec<_> = wide.iter().map(|value| value.value()).collect();
        let (length, top) = (norm(&values), height.wide_value(x));
        let violation = match top.value() > 0.0 && (length * top.value() * f64::EPSILON).is_normal()
        {
            true => difference_of_squares(&wide, top) / (length + top.value()),
            false => length - top.value(),
        };
        let unit = values.iter().map(|value| if length > 0.0 { value / length } else { 0.0 });
        let gradient = Affine::combination(unit.zip(rows).chain([(-1.0, height)]));

        // Moving the rows by `d` takes their norm at most `min(2‖d‖, ‖d‖²/‖rows‖)` from its tangent.
        let moved = norm(&rows.iter().map(|row| grain.of_affine(row)).collect::<Vec<_>>());
        let of_curvature = moved * (moved / length).min(2.0);
        let rounding = grain.of_affine(&gradient) + of_curvature;
        Self {
            data_rounding: cone_rounding(rows, height, x),
            ..Self::plain(gradient.with_constant(violation), violation, rounding)
        }
    }

    /// The constraint `vᵀGv ≥ 0` for the eigenvector with the least eigenvalue. The matrix is scaled
    /// by the terms on its diagonal first, so that a large row hides no small one.
    fn of_matrix(matrix: &QuadraticMatrix, x: &[f64], grain: &Grain) -> Self {
        let (side, places) = (matrix.side(), || matrix.entries().iter().map(|entry| entry.0));
        let at_point = |entry: &Quadratic| {
            let tangent = Tangent::new(entry, x);
            let of_eigenvalue = POINT_ULPS * side as f64 * f64::EPSILON * tangent.value.mid.abs();
            (tangent.midpoints(), grain.of_quadratic(entry, &tangent) + of_eigenvalue)
        };
        let (tangents, roundings): (Vec<_>, Vec<_>) = matrix.functions().map(at_point).unzip();
        let of_data: Vec<_> = matrix.functions().map(|entry| entry.data_rounding(x)).collect();
        let mut units = vec![None; side];
        for ((k, _), rounding) in places().zip(&roundings).filter(|((i, j), _)| i == j) {
            units[k] = Some(rounding.sqrt().recip()).filter(|unit| unit.is_normal());
        }
        let widest = units.iter().flatten().copied().reduce(f64::max).unwrap_or(1.0);
        let unit = |k: usize| units[k].unwrap_or(widest);
        let balanced =
            places().zip(&tangents).map(|((i, j), it)| (i, j, it.constant() * unit(i) * unit(j)));
        let along = |vector: Vec<f64>| {
            let vector: Vec<_> = vector.iter().enumerate().map(|(k, v)| v * unit(k)).collect();
            let vector = scaled(norm(&vector).recip(), &vector);
            let products = || places().map(|(i, j)| (vector[i] * vector[j], i == j));
            let weights =
                products().map(|(product, is_own)| if is_own { product } else { 2.0 * product });
            let tangent = Affine::combination(weights.zip(&tangents).filter(|part| part.0 != 0.0));
            let total = |errors: &[f64]| -> f64 {
                products().zip(errors).map(|((product, _), it)| 2.0 * product.abs() * it).sum()
            };
            let violation = -tangent.constant();
            Self {
                data_rounding: total(&of_data),
                ..Self::plain(tangent, violation, total(&roundings))
            }
        };
        let mut found = lowest_vectors(side, &balanced.collect::<Vec<_>>()).into_iter().map(along);
        match found.next() {
            Some(first) => Self { further: found.collect(), ..first },
            None => Self::plain(Affine::default(), f64::NAN, f64::NAN),
        }
    }

    fn plain(tangent: Affine, violation: f64, rounding: f64) -> Self {
        Self {
            tangent,
            enclosure: None,
            violation,
            rounding,
            data_rounding: 0.0,
            further: Vec::new(),
        }
    }

    /// Itself, and for a matrix the other directions in which it may be missed.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.further)
    }

    /// The most that its constraint changes as each variable moves by its step.
    pub fn change_over(&self, constraint: &Constraint, steps: &[f64]) -> f64 {
        let of_curvature = constraint.function().map_or(0.0, |f| f.form_magnitude(steps));
        self.tangent.change_over(|i| steps[i]) + of_curvature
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

/// `‖rows‖² − height²`, from values in twice the precision.
fn difference_of_squares(rows: &[WideSum], height: WideSum) -> f64 {
    let mut sum = WideSum::default();
    for (sign, value) in rows.iter().map(|&row| (1.0, row)).chain([(-1.0, height)]) {
        let mut rest = value;
        rest.add_sum(WideSum::from(-value.value()));
        sum.add_multiple(value, sign * value.value());
        sum.add_multiple(value, sign * rest.value());
    }
    sum.value()
}

/// The least eigenvalue's vector, and those of any other negative ones. There are none if that fails.
///
/// A large matrix that has a Cholesky factor is missed by no more than rounding. Inverse iteration then
/// gives a vector along which it has about the least room, at a small part of the cost.
fn lowest_vectors(side: usize, entries: &[Entry]) -> Vec<Vec<f64>> {
    if side > SMALL_MATRIX {
        let mut matrix = SymmetricEntries::new(side, entries.len());
        entries.iter().for_each(|&(i, j, value)| matrix.add(i, j, value));
        if let Some(factor) = matrix.factored() {
            let start = random_vector(&mut fastrand::Rng::with_seed(0), side);
            let iterate =
                |vector: Vec<f64>, _| factor.solve(&scaled(norm(&vector).recip(), &vector));
            return vec![(0..INVERSE_ITERATIONS).fold(start, iterate)];
        }
    }
    let mut matrix = faer::Mat::zeros(side, side);
    entries.iter().for_each(|&(i, j, value)| (matrix[(i, j)], matrix[(j, i)]) = (value, value));
    let Some(eigen) = Eigen::new(matrix.as_ref()) else { return Vec::new() };
    let lowest = (0..side).take_while(|&index| index == 0 || eigen.values[index] < 0.0);
    lowest.map(|index| eigen.vector(index).to_vec()).collect()
}
