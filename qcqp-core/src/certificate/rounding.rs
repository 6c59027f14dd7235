//! What follows from discrete variables: a bound on one of them, or on the objective, can be rounded.

use super::identity::Placement;
use super::tolerances::ROUNDING_CLEARANCE;
use super::{Fact, Site};
use crate::linalg::{Ball, WideSum};
use crate::problem::{Affine, Problem, Values};

/// Up to this many steps from zero, every multiple of the step is a floating-point number.
const MOST_STEPS: f64 = 0.5 / f64::EPSILON;

impl Site<'_> {
    /// Whether `bound ≥ 0` holds at every value of its one discrete variable that meets the fact.
    pub fn rounds_to(&self, problem: &Problem, fact: usize, bound: &Affine) -> Option<()> {
        let Fact::Signed { sign, function } = self.facts.get(fact)? else { return None };
        let (&[(variable, slope)], &[(same, old_slope)]) =
            (bound.terms(), function.affine().terms())
        else {
            return None;
        };
        let side = slope.signum();
        (function.is_affine() && same == variable && sign * old_slope.signum() == side)
            .then_some(())?;
        let (values, centre) =
            (problem.values(variable)?, self.centre.get(variable).copied().unwrap_or(0.0));
        let limit = centre - bound.constant() / slope;
        let is_countable = match values {
            Values::Multiples(step) => limit.abs() < MOST_STEPS * step,
            Values::Listed(_) => limit.is_finite(),
        };

        // Both are monotone, so the two values on either side of the limit speak for all the others.
        let at = |f: &Affine, slope: f64, origin: f64, x: f64| {
            (Ball::from(x) + Ball::from(-origin)) * slope + Ball::from(f.constant())
        };
        let Placement { is_centred, offset } = self.placement(fact);
        let is_kept = |x: f64| at(bound, slope, centre, x).is_nonnegative();
        let was_excluded = |x: f64| {
            let old = at(function.affine(), old_slope, if is_centred { centre } else { 0.0 }, x);
            let clearance = ROUNDING_CLEARANCE * (old_slope * (limit - x)).abs();
            clearance > 0.0 && (-(old * *sign + offset.into() + clearance.into())).is_nonnegative()
        };
        let holds = values.from(limit, side).is_none_or(is_kept)
            && values.beyond(limit, -side).is_none_or(was_excluded);
        (is_countable && holds).then_some(())
    }
}

/// The objective, as one to minimise, is always `base` plus a whole multiple of `step`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    base: Ball,
    pub step: f64,
}

/// The greatest number that both are whole multiples of. Every remainder is exact.
pub(crate) fn common_measure(a: f64, b: f64) -> f64 {
    let (mut a, mut b) = (a.abs(), b.abs());
    while b > 0.0 {
        (a, b) = (b, a % b);
    }
    a
}

fn exact(sum: WideSum) -> Option<f64> {
    Some(sum.ball()).filter(|it| it.error() == 0.0 && it.mid.is_finite()).map(|it| it.mid)
}

fn exact_product(a: f64, b: f64) -> Option<f64> {
    exact(WideSum::product(a, b))
}

/// A value, and a step whose multiples lead from it to all the others.
fn progression(values: Values<'_>) -> Option<(f64, f64)> {
    match values {
        Values::Multiples(step) => Some((0.0, step)),
        Values::Listed(values) => {
            let first = *values.first()?;
            let step = values.iter().try_fold(0.0, |step, &value| {
                let mut distance = WideSum::from(value);
                distance.add_product(first, -1.0);
                Some(common_measure(step, exact(distance)?))
            });
            Some((first, step?))
        }
    }
}

impl Grid {
    /// `None` unless the objective has only discrete variables, and its steps can be found exactly.
    pub fn of(problem: &Problem) -> Option<Self> {
        (!problem.is_continuous()).then_some(())?;
        let objective = problem.objective();
        let (mut first, mut steps) =
            (vec![0.0; problem.dimension()], vec![0.0; problem.dimension()]);
        for variable in objective.variables() {
            (first[variable], steps[variable]) = progression(problem.values(variable)?)?;
        }
        // In whole numbers `k` of steps from the first values, `q·k² + l·k = q·k(k − 1) + (q + l)·k`, and
        // `k(k − 1)` is even.
        let (base, slopes) = objective.wide_tangent(&first);
        let mut linear = vec![WideSum::from(0.0); first.len()];
        slopes.into_iter().for_each(|(i, slope)| linear[i].add_multiple(slope, steps[i]));
        let mut step = Some(0.0);
        objective.for_each_monomial(|i, j, value| {
            step = step.and_then(|step| {
                let product = exact_product(exact_product(value, steps[i])?, steps[j])?;
                if i != j {
                    return Some(common_measure(step, product));
                }
                linear[i].add_product(product, 1.0);
                Some(common_measure(step, exact_product(2.0, product)?))
            });
        });
        let measure = |step, slope| Some(common_measure(step, exact(slope)?));
        let step = linear.into_iter().try_fold(step?, measure).filter(|it| it.is_normal())?;
        Some(Self { base: base.ball() * problem.sense().sign(), step })
    }

    /// The bound that follows from `bound`, if that is clear of the grid's value below it.
    pub fn raised(self, bound: f64) -> Option<f64> {
        let count = ((bound - self.base.mid) / self.step).floor();
        (count.abs() < MOST_STEPS).then_some(())?;
        let at = |count: f64| self.base + WideSum::product(count, self.step).ball();
        let room = Ball::from(bound) + -at(count) + Ball::from(-ROUNDING_CLEARANCE * self.step);
        let next = at(count + 1.0);
        let least =
            if next.error() == 0.0 { next.mid } else { (next.mid - next.error()).next_down() };
        (room.is_nonnegative() && least.is_finite()).then_some(least)
    }
}
