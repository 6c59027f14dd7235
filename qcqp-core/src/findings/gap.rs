//! How far a point's value may be from the bound, for the point to be called optimal.
//!
//! The rule is `|value − bound| ≤ max(gap·|value|, absolute gap)`. Unless the user gives the absolute gap,
//! it is one of two allowances: for an optimum of zero, where no relative gap exists, and for what rounding
//! costs the proof. Neither follows how much the objective varies at an ordinary point, because that
//! says nothing of how far apart its good points are.
//!
//! A wide allowance could hide a better point. So where another method may yet close the gap, it is
//! *deferred*: it comes into force only once that method has been tried.

use super::{Context, Incumbent};
use crate::certificate::{COEFFICIENT_SLACK, Grid, Point, common_measure};
use crate::linalg::{largest, relative_charge};
use crate::problem::{Constraint, Problem, Quadratic, is_short};
use crate::tolerance;

/// No gap is aimed for that is a smaller share of the value than this, since a bound is an `f64`.
const FINEST_GAP: f64 = 256.0 * f64::EPSILON;

/// The allowance at an optimum of zero, as a share of the objective's size. It is a conic solver's accuracy.
const ZERO_GAP: f64 = 1e-9;

/// That allowance is at most this share of any one variable's own coefficients, so that a penalty does
/// not hide the costs beside it.
const OF_LEAST_COEFFICIENT: f64 = 1e-4;

/// While that allowance is deferred, this share of it is in force.
const AT_FIRST: f64 = 1e-3;

/// Where the objective's coefficients are exact, no allowance is above this share of their greatest common
/// measure. A cost of 2 that is added to a penalty of 10⁹ shows in nothing else.
const OF_COMMON_MEASURE: f64 = 0.01;

/// A value below this share of the objective's size is the square of a polished point's error.
const SQUARED_ERROR: f64 = 1e-22;

/// A value is zero to rounding within this many times its own rounding error.
const ZERO_ROUNDINGS: f64 = 4.0;

/// The allowance for rounding is at most this many times what the checker would charge for the
/// objective's terms at the point. A proof over a vast domain may cost more, and a split then cures that.
const MOST_CHARGES: f64 = 64.0;

/// It is never above this share of those terms. That charge is for a dense factor, and a large one is sparse.
const MOST_OF_TERMS: f64 = 1e-10;

/// It may also be this share of the value.
const SLIGHT_SHARE: f64 = 1e-4;

/// A variable is on its way to infinity only if it can move by this share of its size.
const ROOM_TO_ESCAPE: f64 = 0.05;

/// A diagonal entry below this share of its coefficients is a conic solver's zero.
const COLLAPSED: f64 = 1e-6;

/// What the gap is measured against, for one problem in one system of coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Scales {
    /// The most that the objective changes over a unit length in each variable.
    size: f64,
    /// The allowance at an optimum of zero.
    zero_gap: f64,
    /// The most that any allowance may be, for the objective's exact data to be told apart.
    finest: f64,
    is_bounded: bool,
    /// The most that the objective varies within the bounds.
    spread: f64,
    /// The values that the objective can take, if it moves in steps.
    grid: Option<Grid>,
}

impl Scales {
    fn new(context: Context<'_>) -> Self {
        let (objective, grid) = (context.problem.objective(), Grid::of(context.posed.given));
        let size = variable_terms(objective, &vec![1.0; context.problem.dimension()]);
        let finest = match grid {
            Some(grid) => 0.5 * grid.step,
            None => OF_COMMON_MEASURE * exact_measure(objective).unwrap_or(f64::INFINITY),
        };
        let zero_gap =
            (ZERO_GAP * size).min(OF_LEAST_COEFFICIENT * least_coefficient(objective)).min(finest);
        let is_bounded = context.posed.is_bounded();
        let spread = spread(context.posed.given.objective(), &context.posed.bounds);
        Self { size, zero_gap, finest, is_bounded, spread, grid }
    }
}

/// The size of a function's terms, without its constant, where `|x| = sizes`.
fn variable_terms(function: &Quadratic, sizes: &[f64]) -> f64 {
    function.form_magnitude(sizes) + function.affine().change_over(|i| sizes[i])
}

/// The most that rounding may cost a proof at this point, by the objective's terms there.
fn most_proof_cost(objective: &Quadratic, point: &[f64]) -> f64 {
    let share = (MOST_CHARGES * relative_charge(point.len() + 1)).min(MOST_OF_TERMS);
    share * objective.magnitude(|i| point[i].abs())
}

/// The greatest common measure of the coefficients, if there are some and none was rounded.
fn exact_measure(function: &Quadratic) -> Option<f64> {
    let mut measure = Some(0.0);
    let mut include = |value: f64| {
        measure = measure.filter(|_| is_short(value)).map(|it| common_measure(it, value));
    };
    function.affine().terms().iter().for_each(|term| include(term.1));
    function.for_each_monomial(|_, _, value| include(value));
    measure.filter(|&it| it > 0.0)
}

/// The least slope or square, or infinity if there is none.
fn least_coefficient(function: &Quadratic) -> f64 {
    let slopes = function.affine().terms().iter().map(|term| term.1.abs());
    let mut least = slopes.fold(f64::INFINITY, f64::min);
    function.for_each_square(|_, value| {
        if value != 0.0 {
            least = least.min(value.abs());
        }
    });
    least
}

fn spread(objective: &Quadratic, bounds: &[[f64; 2]]) -> f64 {
    let widths: Vec<_> = bounds.iter().map(|[low, high]| high - low).collect();
    if widths.iter().all(|width| width.is_infinite()) {
        return f64::INFINITY;
    }
    let middle = |&[low, high]: &[f64; 2]| Some(low.midpoint(high)).filter(|x| x.is_finite());
    let middle: Vec<_> = bounds.iter().map(|ends| middle(ends).unwrap_or(0.0)).collect();
    let spread =
        objective.tangent(&middle).change_over(|i| widths[i]) + objective.form_magnitude(&widths);
    if spread > 0.0 { spread } else { f64::INFINITY }
}

/// The gap at one point.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    /// `gap·|value|`, or less where a constant makes up most of the value.
    relative: f64,
    /// The user's absolute gap, or else what is allowed before any proof is tried.
    absolute: f64,
    /// What a proof has shown rounding to cost, with a factor of safety. It is at most `most_rounding`.
    rounding: f64,
    most_rounding: f64,
    /// The allowance at zero, if it waits for a search, and that for rounding, if it waits for another solve.
    deferred_at_zero: f64,
    deferred_rounding: f64,
}

impl Gap {
    /// For a point that is `judged` in the given variables, and is `point` in the solver's own.
    pub fn at(context: Context<'_>, judged: &Point<'_>, point: &[f64], value: f64) -> Self {
        let Scales { size, zero_gap, finest, is_bounded, grid, .. } = context.scales();
        let uncertainty = ZERO_ROUNDINGS * judged.value_rounding();
        let is_zero = value.abs() <= uncertainty + SQUARED_ERROR * size
            || value.abs() <= zero_gap && is_approaching_infimum(context, judged, point);
        // A point that has only drifted far out, where the domain has near ones too, earns nothing by it.
        let of_point = match largest(point) <= tolerance::DISTANT {
            true => ZERO_ROUNDINGS * judged.value_resolution(),
            false => 0.0,
        };
        let is_deferred = is_bounded && grid.is_none() && context.options.absolute_gap.is_none();
        let (now, deferred_at_zero) = match (is_zero, is_deferred) {
            (false, _) => (0.0, 0.0),
            (true, false) => (zero_gap, 0.0),
            (true, true) => (AT_FIRST * zero_gap, zero_gap),
        };
        let allowed = now.max(of_point).min(finest);

        // Fixing a discrete variable takes its terms out of the proof, and their rounding with them.
        let of_proof = match context.problem.is_continuous() {
            true => most_proof_cost(context.problem.objective(), point),
            false => 0.0,
        };
        let at_zero = if is_zero { ZERO_GAP * size } else { 0.0 };
        let mut most = largest(&[of_proof, uncertainty, at_zero]).min(finest);
        if grid.is_none_or(|grid| SLIGHT_SHARE * value.abs() <= 0.5 * grid.step) {
            most = most.max(SLIGHT_SHARE * value.abs());
        }
        Self { deferred_at_zero, ..Self::new(context, value, allowed, most) }
    }

    /// For a point of a continuous problem whose objective changes by `size` over the domain.
    pub fn over_domain(context: Context<'_>, judged: &Point<'_>, size: f64) -> Self {
        let value = judged.value().mid;
        let is_zero =
            value.abs() <= ZERO_ROUNDINGS * judged.value_rounding() + SQUARED_ERROR * size;
        let of_proof = most_proof_cost(context.problem.objective(), judged.coordinates());
        let allowed = if is_zero { ZERO_GAP * size } else { 0.0 };
        Self::new(context, value, allowed, of_proof.max(SLIGHT_SHARE * value.abs()))
    }

    /// With no allowance.
    pub fn plain(context: Context<'_>, value: f64) -> Self {
        Self::new(context, value, 0.0, 0.0)
    }

    fn new(context: Context<'_>, value: f64, allowed: f64, most_rounding: f64) -> Self {
        let absolute = context.requested_gap(value).unwrap_or(allowed);
        let most_rounding = most_rounding.max(allowed);
        Self {
            relative: context.relative_gap(value),
            absolute,
            rounding: 0.0,
            most_rounding,
            deferred_at_zero: 0.0,
            deferred_rounding: 0.0,
        }
    }

    /// The absolute gap that is in force.
    pub fn absolute(self) -> f64 {
        self.absolute.max(self.rounding)
    }

    /// The distance from the bound at which there is nothing more to find.
    pub fn width(self) -> f64 {
        self.relative.max(self.absolute())
    }

    /// Widens it to cover a distance that is all rounding, unless that is too much to call optimal.
    pub fn allow_rounding(&mut self, distance: f64) {
        // Half as much again leaves room for the step to an exactly feasible point, and for pruning.
        let allowance = 1.5 * distance;
        if allowance <= self.most_rounding {
            self.rounding = self.rounding.max(allowance);
        }
    }

    /// Defers the allowance for rounding, if it is more than a slight share of the value.
    pub fn defer_rounding(&mut self, value: f64) {
        if self.rounding > SLIGHT_SHARE * value.abs() {
            self.deferred_rounding = self.deferred_rounding.max(std::mem::take(&mut self.rounding));
        }
    }

    /// The same gap with its deferred allowance for rounding in force.
    pub fn with_rounding(self) -> Self {
        Self { rounding: self.rounding.max(self.deferred_rounding), ..self }
    }

    /// The same gap with every allowance in force.
    pub fn in_full(self) -> Self {
        Self { absolute: self.absolute.max(self.deferred_at_zero), ..self.with_rounding() }
    }

    /// Takes over the allowance for rounding that another point of about the same value has.
    pub fn share_rounding(&mut self, other: Self, difference: f64) {
        if difference.abs() <= other.rounding {
            self.rounding = self.rounding.max(other.rounding.min(self.most_rounding));
        }
        if difference.abs() <= other.deferred_rounding {
            let shared = other.deferred_rounding.min(self.most_rounding);
            self.deferred_rounding = self.deferred_rounding.max(shared);
        }
    }
}

impl Context<'_> {
    fn scales(self) -> Scales {
        *self.posed.scales.get_or_init(|| Scales::new(self))
    }

    /// The values that the objective can take, if it moves in steps.
    pub fn objective_grid(self) -> Option<Grid> {
        self.scales().grid
    }

    /// A large constant in the objective would widen the relative gap past all that the objective
    /// varies by, and is not let to.
    fn relative_gap(self, value: f64) -> f64 {
        let aim = self.options.gap * self.scales().spread;
        (self.options.gap * value.abs()).min(aim.max(FINEST_GAP * value.abs()))
    }

    /// The gap that the user asks for at this value, without any allowance.
    pub fn asked_gap(self, value: f64) -> f64 {
        self.relative_gap(value).max(self.requested_gap(value).unwrap_or(0.0))
    }

    /// The user's absolute gap, in terms of the problem's objective at this value.
    pub fn requested_gap(self, value: f64) -> Option<f64> {
        let (stated, sign) = (self.posed.given.notes().objective, self.problem.sense().sign());
        self.options.absolute_gap.map(|gap| stated.own_gap(sign * value, gap))
    }

    /// Whether a bound that is checked to a tolerance says anything of this point. The tolerance is a share
    /// of the objective's terms, which beside a penalty, or far from the origin, can be more than the value.
    pub(super) fn is_tolerance_fine_enough(self, best: &Incumbent) -> bool {
        let Scales { size, finest, is_bounded, grid, .. } = self.scales();
        let least = if is_bounded { 1.0 } else { 0.0 };
        let reach: Vec<_> = best.point.iter().map(|x| x.abs().max(least)).collect();
        let terms = variable_terms(self.problem.objective(), &reach);
        // A domain without bounds may have no rigorous proof, and so has to put up with more.
        let of_size = if is_bounded { 0.0 } else { (ZERO_GAP * size).min(finest) };
        let half_step = grid.map_or(0.0, |grid| 0.5 * grid.step);
        let Gap { relative, absolute, .. } = best.gap.in_full();
        let of_value = SLIGHT_SHARE * best.value;
        COEFFICIENT_SLACK * terms <= largest(&[relative, absolute, of_value, of_size, half_step])
    }

    /// How much a bound of about this value may give up without keeping the best point from being optimal.
    pub fn allowed_gap(self, best: Option<&Incumbent>, value: f64) -> f64 {
        let least = best.map_or_else(|| self.scales().zero_gap, |best| best.gap.width());
        self.relative_gap(value).max(least)
    }
}

/// Whether the value may be only what a solver left of an infimum of zero: the point is on its way to
/// infinity, or a matrix constraint has no interior along one of its rows.
fn is_approaching_infimum(context: Context<'_>, judged: &Point<'_>, point: &[f64]) -> bool {
    has_vanishing_row(context.problem, point) || is_escaping(context, judged, point)
}

/// Whether some variable is far out, with nothing near it that would hold it there.
fn is_escaping(context: Context<'_>, judged: &Point<'_>, point: &[f64]) -> bool {
    let is_free_there = |i: usize| {
        judged
            .near_length(i)
            .is_none_or(|length| length > ROOM_TO_ESCAPE * point[i].abs() * context.posed.unit(i))
    };
    let has_no_bound =
        |i: usize| context.posed.bounds[i][usize::from(point[i] > 0.0)].is_infinite();
    (0..point.len())
        .any(|i| point[i].abs() > tolerance::DISTANT && has_no_bound(i) && is_free_there(i))
}

/// Whether an entry on the diagonal of a matrix constraint is about zero, and so its whole row.
fn has_vanishing_row(problem: &Problem, point: &[f64]) -> bool {
    let vanishes = |((i, j), entry): &((usize, usize), Quadratic)| {
        i == j && entry.value(point).abs() < COLLAPSED * entry.largest_coefficient()
    };
    problem.constraints().any(|(_, constraint)| {
        matches!(constraint, Constraint::Semidefinite(matrix) if matrix.entries().iter().any(vanishes))
    })
}
