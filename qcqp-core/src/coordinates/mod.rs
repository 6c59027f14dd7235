//! Coordinates in which a problem's domain is near the origin and about as large as one.
//!
//! Every later stage works in these, so its thresholds may take such sizes for granted. Units are
//! powers of two and round nothing. A move of the origin is made in twice the precision, and the
//! certificate states it, so that the checker reads the proof against the problem as it was given.

mod centre;
mod units;

use std::fmt::{self, Display, Formatter};

use crate::certificate::{Curve, Identity, Step, Term};
use crate::linalg::largest;
use crate::problem::{Affine, Constraint, Problem, Quadratic, Restriction, Sense, Values};
use crate::run::Budget;
use crate::text::{Number, counted};

/// Units depend on the centre and the centre on the units, so they are found in turn this often.
const ROUNDS: usize = 2;

/// The substitution `x = centre + units · z`.
#[derive(Clone, Debug)]
pub struct Coordinates {
    pub centre: Vec<f64>,
    pub units: Vec<f64>,
}

impl Display for Coordinates {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let least = self.units.iter().copied().fold(f64::INFINITY, f64::min);
        let moved = counted(self.centre.iter().filter(|&&x| x != 0.0).count(), "variable");
        let most = largest(&self.units);
        write!(
            f,
            "units from {:.2} to {:.2}, and a new origin for {moved}",
            Number(least),
            Number(most)
        )
    }
}

impl Coordinates {
    /// `None` where the problem's own coordinates are good enough.
    pub fn of(problem: &Problem, budget: &Budget) -> Option<Self> {
        let mut bounds = problem.bounds();
        problem.binaries().for_each(|(index, binary)| bounds[index] = binary.values);
        let bounds = &bounds;
        let mut centre: Vec<_> = bounds.iter().map(|&ends| centre::of_range(ends)).collect();
        let mut exponents = units::exponents(problem, bounds, &centre, budget);
        for _ in (0..ROUNDS).take_while(|_| !budget.is_spent()) {
            let units: Vec<_> = exponents.iter().map(|exponent| exponent.exp2()).collect();
            let better = centre::improved(problem, bounds, &centre, &units);
            let Some(better) = better.filter(|better| *better != centre) else { break };
            centre = better;
            exponents = units::exponents(problem, bounds, &centre, budget);
        }
        for (index, restriction) in problem.restrictions() {
            centre[index] = centre::keeping_exact(restriction.values(), centre[index]);
        }
        let units = units::rounded(problem, &exponents);
        let is_own = centre.iter().all(|&x| x == 0.0) && units.iter().all(|&unit| unit == 1.0);
        (!is_own).then_some(Self { centre, units })
    }

    pub fn is_centred(&self) -> bool {
        self.centre.iter().any(|&x| x != 0.0)
    }

    fn affine(&self, function: &Affine) -> Affine {
        function.in_units(&self.units).with_constant(function.value(&self.centre))
    }

    fn quadratic(&self, function: &Quadratic) -> Quadratic {
        let affine = function.tangent(&self.centre).in_units(&self.units);
        function.form_in_units(&self.units).with_affine(affine)
    }

    /// The problem in `z`, unless a coefficient overflows.
    pub fn problem(&self, given: &Problem) -> Option<Problem> {
        // The constant errs on the good side, so that a bound holds for the given objective too.
        let value = given.objective().wide_value(&self.centre).ball();
        let constant = match given.sense() {
            _ if value.error() == 0.0 => value.mid,
            Sense::Minimize => (value.mid - 0.5 * value.error()).next_down(),
            Sense::Maximize => (value.mid + 0.5 * value.error()).next_up(),
        };
        let objective = self.quadratic(given.objective()).with_constant(constant);
        let changed = given.with_functions(objective, |constraint| match constraint {
            Constraint::AtMostZero(f) => Constraint::AtMostZero(self.quadratic(f)),
            Constraint::AtLeastZero(f) => Constraint::AtLeastZero(self.quadratic(f)),
            Constraint::Zero(f) => Constraint::Zero(self.quadratic(f)),
            Constraint::Cone { rows, height } => Constraint::Cone {
                rows: rows.iter().map(|row| self.affine(row)).collect(),
                height: self.affine(height),
            },
            Constraint::Semidefinite(matrix) => {
                Constraint::Semidefinite(matrix.map(|entry| self.quadratic(entry)))
            }
        });
        let mut changed = changed.ok()?;
        changed.inherit_rounding(given, &self.centre);
        for (index, restriction) in given.restrictions() {
            let (centre, unit) = (self.centre[index], self.units[index]);
            let own = match restriction.values() {
                Values::Multiples(step) => Restriction::Multiples(step / unit),
                Values::Listed(values) => {
                    Restriction::Values(values.iter().map(|x| (x - centre) / unit).collect())
                }
            };
            changed.restrict(index, own).ok()?;
        }
        Some(changed)
    }

    fn given_direction(&self, z: &[f64]) -> Vec<f64> {
        z.iter().zip(&self.units).map(|(z, unit)| z * unit).collect()
    }

    pub fn given_point(&self, z: &[f64]) -> Vec<f64> {
        crate::linalg::moved(&self.centre, 1.0, &self.given_direction(z))
    }

    pub fn own_point(&self, x: &[f64]) -> Vec<f64> {
        (0..x.len()).map(|i| (x[i] - self.centre[i]) / self.units[i]).collect()
    }

    pub fn given_curve(&self, curve: &Curve) -> Curve {
        Curve {
            inverse: self.given_direction(&curve.inverse),
            start: self.given_point(&curve.start),
            direction: self.given_direction(&curve.direction),
            bend: self.given_direction(&curve.bend),
            from: curve.from,
        }
    }

    /// Rewrites a proof in `z` as one in `x − centre`.
    pub fn restate(&self, steps: &mut [Step]) {
        let inverses: &Vec<_> = &self.units.iter().map(|unit| unit.recip()).collect();
        for step in steps {
            match step {
                Step::Lemma(function) | Step::Split(function) => {
                    let affine = function.affine().in_units(inverses);
                    *function = function.form_in_units(inverses).with_affine(affine);
                }
                Step::Round { bound, .. } => *bound = bound.in_units(inverses),
                Step::Vanishing(functions) => {
                    functions.iter_mut().for_each(|f| *f = f.in_units(inverses));
                }
                Step::Identity(identity) | Step::Contradiction(identity) => {
                    let Identity { origin, terms, .. } = identity;
                    *origin = self.given_direction(origin);
                    for term in terms {
                        if let Term::Multiple { by, .. } = term {
                            *by = by.in_units(inverses);
                        }
                    }
                }
                // The columns of an orthogonal matrix have unit length, and keep their units.
                Step::Cutoff(_)
                | Step::Suffices(_)
                | Step::Support { .. }
                | Step::Orthogonal { .. } => {}
            }
        }
    }
}
