//! Whether a quadratic is nonnegative on a domain.

use nalgebra::DVector;

use crate::certificate::{Certificate, Curve, Point};
use crate::error::Error;
use crate::outcome::{Outcome, Unfinished};
use crate::problem::{Problem, Sense};
use crate::run::{Options, Question};

/// The answer to whether a function is nonnegative on a set.
#[derive(Clone, Debug)]
#[must_use]
#[non_exhaustive]
pub enum Nonnegativity {
    /// Yes. The certificate proves a bound of at least zero, or that the set is empty.
    Nonnegative(Certificate),
    /// No: it is negative at this feasible point.
    Negative(DVector<f64>),
    /// Its least value is zero to within the gap, as the certificate proves. Rounding hides which
    /// side of zero it is on.
    Borderline(Certificate),
    /// A limit was reached with the best point above zero and the bound below it.
    Undecided(Unfinished),
}

impl Problem {
    /// Whether the objective is nonnegative on the feasible set. It has to be one to minimise.
    ///
    /// A search stops as soon as the sign is known, which is often long before the minimum is.
    pub fn nonnegativity(&self, options: &Options) -> Result<Nonnegativity, Error> {
        if self.sense() == Sense::Maximize {
            let (constraint, needs) = ("maximize".to_owned(), "an objective to minimise");
            return Err(Error::Unsupported { constraint, needs });
        }
        let mut options = options.clone();
        options.question = Question::Sign;
        let outcome = self.run(&options)?;
        let (point, certificate) = match &outcome {
            Outcome::Infeasible(_) => (None, None),
            Outcome::Optimal(solution) => {
                (Some(solution.vars().clone()), Some(solution.certificate()))
            }
            Outcome::Unfinished(best) => (best.vars().cloned(), best.certificate()),
            Outcome::Unbounded(witness) => {
                (witness.curve().and_then(|curve| self.below(curve, &options)), None)
            }
        };
        let bound = certificate.and_then(Certificate::bound).unwrap_or(f64::NEG_INFINITY);
        Ok(match (point, certificate.cloned(), outcome) {
            (_, Some(proof), _) if bound >= 0.0 => Nonnegativity::Nonnegative(proof),
            (Some(point), ..) if self.is_negative_at(point.as_slice(), &options) => {
                Nonnegativity::Negative(point)
            }
            (.., Outcome::Optimal(least)) => Nonnegativity::Borderline(least.certificate().clone()),
            (.., Outcome::Unfinished(unfinished)) => Nonnegativity::Undecided(unfinished),
            // The curve falls so slowly that it overflows first.
            (.., Outcome::Unbounded(witness)) => return Err(Error::Unbounded(witness.into())),
            (.., Outcome::Infeasible(proof)) => Nonnegativity::Nonnegative(proof),
        })
    }

    /// Whether the point is feasible, with a value below zero by more than rounding.
    fn is_negative_at(&self, x: &[f64], options: &Options) -> bool {
        let point = Point::new(self, x);
        let doubt = point.value_rounding() + point.gain_from_infeasibility();
        point.value().mid < -doubt
            && point.check_feasible(options.feasibility.unwrap_or(0.0)).is_ok()
    }

    /// A point of the curve at which the objective is negative.
    fn below(&self, curve: &Curve, options: &Options) -> Option<DVector<f64>> {
        let mut points = (0..f64::MAX_EXP).map(|doublings| curve.at(2f64.powi(doublings)));
        points.find(|x| self.is_negative_at(x, options)).map(DVector::from_vec)
    }
}
