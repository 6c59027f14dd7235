//! The proof that an exactly feasible curve lies next to a given one.
//!
//! Along a curve, each coefficient of each function is a quadratic in the curve's own entries. A
//! function is nonnegative for all large `t` if its coefficients are, from the highest power down to
//! one that is positive. Those conditions make a problem, of which the curve is nearly a feasible
//! point, and the proof for [points](crate::certificate::Point) does the rest.

use super::{Curve, POWERS};
use crate::certificate::Point;
use crate::certificate::tolerances::CURVE_FLAT;
use crate::problem::{Affine, Constraint, Problem, Quadratic};

/// The conditions have up to sixteen times the problem's coefficients, so larger ones are not tried.
const MOST_COEFFICIENTS: usize = 100_000;

/// Where the constant power stands among the curve's parts, and among a function's powers.
const START: usize = 1;
const CONSTANT: usize = 2;

struct Conditions {
    /// The curve's entries, part after part. Those that are zero stay so.
    entries: Vec<f64>,
    dimension: usize,
    problem: Problem,
}

impl Conditions {
    /// The coefficients of `sign · function`, from the highest power down, with their powers' places.
    fn coefficients(&self, sign: f64, function: &Quadratic) -> Option<Vec<(usize, Quadratic)>> {
        let parts_of = |i: usize| {
            let places = (0..4).map(move |part| (part, part * self.dimension + i));
            places.filter(|place| self.entries[place.1] != 0.0)
        };
        let (mut monomials, mut terms) = (vec![Vec::new(); POWERS], vec![Vec::new(); POWERS]);
        for &(i, slope) in function.affine().terms() {
            parts_of(i).for_each(|(part, at)| terms[part + START].push((at, sign * slope)));
        }
        // A square's cross terms come twice, and doubling is exact. Any other repeat might round.
        let flat = function.flattened();
        let mut count = 0;
        function.for_each_monomial(|_, _, _| count += 1);
        (count == flat.monomial_count()).then_some(())?;
        flat.for_each_monomial(|i, j, value| {
            for (p, a) in parts_of(i) {
                parts_of(j).for_each(|(q, b)| monomials[p + q].push(((a, b), sign * value)));
            }
        });
        let coefficient = |(power, (monomials, terms))| {
            let constant =
                if power == CONSTANT { sign * function.affine().constant() } else { 0.0 };
            (power, Quadratic::new(monomials, Vec::new(), Affine::new(terms, constant)))
        };
        Some(monomials.into_iter().zip(terms).enumerate().rev().map(coefficient).collect())
    }

    fn require(&mut self, condition: Constraint) -> Option<()> {
        self.problem.add_constraint("", condition).ok().map(drop)
    }

    /// Requires each coefficient to be nonnegative, down to one that is positive, and says if one is.
    fn require_leading(
        &mut self,
        coefficients: impl IntoIterator<Item = (usize, Quadratic)>,
    ) -> Option<bool> {
        for (_, coefficient) in coefficients {
            let value = coefficient.value(&self.entries);
            let (constant, lowered) = (coefficient.affine().constant(), 0.5 * value);
            let is_positive = value > CURVE_FLAT * coefficient.magnitude(|i| self.entries[i].abs())
                && constant - lowered < constant;
            let constant = if is_positive { constant - lowered } else { constant };
            self.require(Constraint::AtLeastZero(coefficient.with_constant(constant)))?;
            if is_positive {
                return Some(true);
            }
        }
        Some(false)
    }

    fn of(curve: &Curve, given: &Problem) -> Option<Self> {
        let size = |(_, constraint): (_, &Constraint)| constraint.function().map(Quadratic::size);
        let size = given.constraints().map(size).sum::<Option<usize>>()? + given.objective().size();
        (size + given.dimension() <= MOST_COEFFICIENTS).then_some(())?;
        let (entries, mut problem) = (curve.parts().concat(), Problem::default());
        problem.add_variable("", entries.len(), 1).ok()?;
        let mut conditions = Self { entries, dimension: given.dimension(), problem };
        for (_, constraint) in given.constraints() {
            let sign = if matches!(constraint, Constraint::AtMostZero(_)) { -1.0 } else { 1.0 };
            let coefficients = conditions.coefficients(sign, constraint.function()?)?;
            if matches!(constraint, Constraint::Zero(_)) {
                coefficients
                    .into_iter()
                    .try_for_each(|c| conditions.require(Constraint::Zero(c.1)))?;
            } else {
                conditions.require_leading(coefficients)?;
            }
        }
        let gain = conditions.coefficients(-given.sense().sign(), given.objective())?;
        let grows = conditions.require_leading(gain.into_iter().filter(|c| c.0 > CONSTANT))?;
        grows.then_some(conditions)
    }

    fn are_proved(&self) -> bool {
        Point::new(&self.problem, &self.entries).proved_value(|_| true).is_some()
    }
}

impl Curve {
    /// Whether a curve next to this one is exactly feasible for all large `t`, with an objective that
    /// improves without limit.
    pub(super) fn has_exact_neighbour(&self, problem: &Problem) -> bool {
        let Some(mut conditions) = Conditions::of(self, problem) else { return false };
        // A direction in which a convex function is flat has no room to move, and has to be exact.
        conditions.are_proved() || {
            let far = (START + 1) * conditions.dimension..conditions.entries.len();
            let pin = |at| Affine::new([(at, 1.0)], -conditions.entries[at]);
            let pins: Vec<_> = far.map(|at| Constraint::Zero(pin(at).into())).collect();
            pins.into_iter().all(|pin| conditions.require(pin).is_some()) && conditions.are_proved()
        }
    }
}
