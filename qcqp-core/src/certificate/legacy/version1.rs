//! The tolerances that version 1 of the format stated its claims under.
//!
//! They take the problem's numbers to be near one. A certificate of that version is granted them only
//! as far as its claim still means something in other units.

use std::cell::OnceCell;

use super::version2::wide_variation;
use crate::certificate::remainder::Linear;
use crate::certificate::{Certificate, Goal, Point, Rejection, Remainder, Residual};
use crate::linalg::{largest, norm};
use crate::problem::{Affine, Constraint, Problem, Quadratic, Values};

/// How many times version 2's tolerance a point or a gap is granted at most.
const GRACE: f64 = 1e3;

/// A point may also miss a constraint by this share of what its variables contribute to it.
const POINT_DIGITS: f64 = 1e-11;

/// The share of a constraint's terms that was granted for rounding.
const POINT_ROUNDING: f64 = 1e-14;

/// An identity with no margin is granted this share of each of its remainder's squares, between
/// the limits for its kind of goal, which are shares of the goal's coefficients.
const OWN_CURVATURE: f64 = 1e-13;
const CURVATURE_SLACK: (f64, f64) = (1e-10, 1e-7);
const CONTRADICTION_SLACK: (f64, f64) = (1e-20, 1e-6);

/// The share granted to the constant of a proof that functions vanish, which never has a margin.
const CONSTANT_SLACK: f64 = 1e-12;

/// Past this size, a variable with no bound on that side may be on its way to infinity.
const DISTANT: f64 = 1e3;

/// The point, with each discrete variable at its value if it was within the tolerance of that.
pub(super) fn rounded(problem: &Problem, x: &[f64], tolerance: f64) -> Vec<f64> {
    let mut point = x.to_vec();
    for (index, binary) in problem.binaries() {
        let (value, [low, high]) =
            (Values::Listed(&binary.values).nearest(x[index]), binary.values);
        if (value - x[index]).abs() <= 2.0 * tolerance * (high - low) {
            point[index] = value;
        }
    }
    point
}

pub(super) fn check_feasible(point: &Point<'_>, tolerance: f64) -> Result<(), Rejection> {
    let (x, range) = (point.coordinates(), point.ranges());
    let size = |i: usize| x[i].abs().max(1.0);
    point.check_discrete()?;
    point.check_misses(|constraint: &Constraint, residual: &Residual| {
        let magnitude = match constraint {
            Constraint::AtMostZero(f) | Constraint::AtLeastZero(f) | Constraint::Zero(f) => {
                f.magnitude(size)
            }
            Constraint::Cone { rows, height } => {
                norm(&rows.iter().chain([height]).map(|r| r.magnitude(size)).collect::<Vec<_>>())
            }
            Constraint::Semidefinite(matrix) => matrix.functions().map(|f| f.magnitude(size)).sum(),
        };
        let terms = residual.tangent.terms();
        let reach: f64 = terms.iter().map(|&(i, slope)| (slope * x[i]).abs()).sum();
        let scale = reach.max(largest(terms.iter().map(|term| &term.1)).min(1.0));
        let stated = tolerance * scale + POINT_ROUNDING * magnitude;
        let of_range = GRACE * tolerance * range(constraint, residual);
        // Its points have noise where later ones have zeros. What that buys still counts against the gap.
        let continuous = terms.iter().filter(|term| point.problem().binary(term.0).is_none());
        let of_noise = tolerance * largest(continuous.map(|term| &term.1)).min(1.0);
        stated.min(of_range + of_noise + POINT_DIGITS * reach + residual.rounding)
    })
}

/// What version 1 took every gap to be relative to, at the least.
fn stated_floor(problem: &Problem) -> f64 {
    problem.objective().largest_coefficient().min(1.0)
}

/// As much of that floor as the objective's variation over the domain justifies.
pub(super) fn capped_floor(point: &Point<'_>) -> f64 {
    stated_floor(point.problem()).min(GRACE * wide_variation(point))
}

/// The floor that version 2 would have stated: one for a point on its way to an optimum of zero that is
/// not attained, and otherwise zero.
pub(super) fn floor(problem: &Problem, x: &[f64], bound: f64) -> f64 {
    let runs_away = |(&x, [low, high]): (&f64, [f64; 2])| {
        x.abs() > DISTANT && if x > 0.0 { high } else { low }.is_infinite()
    };
    let value = problem.objective().value(x);
    let spans_zero = bound.min(value) <= 0.0 && bound.max(value) >= 0.0;
    let is_needed = spans_zero && x.iter().zip(problem.bounds()).any(runs_away);
    if is_needed { stated_floor(problem) } else { 0.0 }
}

/// For each variable, its largest coefficient beside the largest in the same function.
fn weights(problem: &Problem) -> Vec<f64> {
    let mut weights = vec![0.0; problem.dimension()];
    weigh_quadratic(problem.objective(), &mut weights);
    for (_, constraint) in problem.constraints() {
        match constraint {
            Constraint::AtMostZero(f) | Constraint::AtLeastZero(f) | Constraint::Zero(f) => {
                weigh_quadratic(f, &mut weights)
            }
            Constraint::Cone { rows, height } => {
                weigh_affine(rows.iter().chain([height]), &mut weights)
            }
            Constraint::Semidefinite(matrix) => {
                matrix.functions().for_each(|entry| weigh_quadratic(entry, &mut weights))
            }
        }
    }
    weights.into_iter().map(|weight| if weight > 0.0 { weight } else { 1.0 }).collect()
}

fn weigh_affine<'a>(rows: impl Iterator<Item = &'a Affine> + Clone, weights: &mut [f64]) {
    let terms = rows.flat_map(Affine::terms);
    let top = crate::linalg::largest(terms.clone().map(|term| &term.1));
    terms.for_each(|&(i, slope)| weights[i] = weights[i].max(slope.abs() / top));
}

fn weigh_quadratic(function: &Quadratic, weights: &mut [f64]) {
    weigh_affine([function.affine()].into_iter(), weights);
    let top = function.largest_curvature();
    function.for_each_monomial(|i, j, value| {
        let share = if i == j { (value.abs() / top).sqrt() } else { value.abs() / top };
        (weights[i], weights[j]) = (weights[i].max(share), weights[j].max(share));
    });
}

/// A small multiple of the squared distance from the claim's point, for an identity with no margin.
pub(in crate::certificate) struct Slack<'a> {
    problem: &'a Problem,
    point: Option<&'a [f64]>,
    weights: OnceCell<Vec<f64>>,
}

impl<'a> Slack<'a> {
    pub fn new(problem: &'a Problem, certificate: &'a Certificate) -> Self {
        Self { problem, point: certificate.point(), weights: OnceCell::new() }
    }

    pub fn forgives(&self, goal: Goal<'_>, mut remainder: Remainder, origin: &[f64]) -> bool {
        let weights = self.weights.get_or_init(|| weights(self.problem));
        let centre = |i: usize| self.point.map_or(0.0, |point| point[i]);
        let size = (0..origin.len()).fold(1.0, |size, i| (centre(i) * weights[i]).abs().max(size));
        let (scale, (least, most)) = match goal {
            Goal::Beyond { function, .. } | Goal::Lemma(function) => {
                (function.largest_curvature().max(function.largest_slope() / size), CURVATURE_SLACK)
            }
            Goal::Vanishing(functions) => {
                let scale: f64 = functions.iter().map(|f| f.gradient_norm().powi(2)).sum();
                remainder.add_constant(CONSTANT_SLACK * scale * size * size);
                (scale, CURVATURE_SLACK)
            }
            Goal::Absurd => (1.0, CONTRADICTION_SLACK),
        };
        let mut squares = vec![None; origin.len() + 1];
        remainder.for_each(|i, j, coefficient| {
            squares[i].get_or_insert(0.0);
            *squares[j].get_or_insert(0.0) += if i == j { coefficient.mid } else { 0.0 };
        });
        for (i, square) in squares[1..].iter().enumerate().filter_map(|(i, s)| Some((i, (*s)?))) {
            let unit = scale * weights[i] * weights[i];
            let curvature = (OWN_CURVATURE * square).max(least * unit).min(most * unit);
            let offset = Linear::of_affine(&Affine::new([(i, 1.0)], -centre(i)), origin);
            remainder.add_product(curvature.into(), &offset, &offset);
        }
        remainder.seems_nonnegative()
    }
}
