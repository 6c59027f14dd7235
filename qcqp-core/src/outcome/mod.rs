//! What a solve returns.

mod explanation;
mod shown;
mod solution;
mod unfinished;

use std::fmt::{self, Debug, Display, Formatter};

use nalgebra::DVector;

pub use explanation::Explanation;
pub(crate) use shown::Shown;
pub(crate) use solution::AtPoint;
pub use solution::Solution;
pub use unfinished::Unfinished;

use crate::certificate::Certificate;
use crate::domain::Domain;
use crate::error::Error;
use crate::problem::Problem;
use crate::recover::DualValues;

/// The types in which a model's results come back. `qcqp!` implements it.
pub trait Model {
    /// The variables' values.
    type Vars: Clone + Debug;
    /// The constraints' duals.
    type Duals: Clone + Debug;
}

/// One entry for each scalar variable, and one for each constraint.
impl Model for Problem {
    type Vars = DVector<f64>;
    type Duals = DVector<f64>;
}

/// How a run ended. Every certificate in it has passed the checker.
///
/// There will only ever be these four cases, so a `match` can name them all.
#[derive(Clone, Debug)]
#[must_use]
pub enum Outcome<M: Model = Problem> {
    /// A global optimum.
    Optimal(Solution<M>),
    /// There is no feasible point, as the certificate proves.
    Infeasible(Certificate),
    /// The objective improves without limit along the certificate's [curve](Certificate::curve).
    Unbounded(Certificate),
    /// None of those was proved.
    Unfinished(Unfinished<M>),
}

impl<M: Model> Outcome<M> {
    /// The solution if there is one, and otherwise the error that says why not.
    pub fn into_solution(self) -> Result<Solution<M>, Error> {
        match self {
            Self::Optimal(solution) => Ok(solution),
            Self::Infeasible(proof) => Err(Error::Infeasible(Box::new(proof))),
            Self::Unbounded(witness) => Err(Error::Unbounded(Box::new(witness))),
            Self::Unfinished(unfinished) => {
                let (objective, bound) = (unfinished.objective(), unfinished.bound());
                Err(Error::Unfinished { reason: unfinished.reason, objective, bound })
            }
        }
    }

    /// The certificate. An unfinished run has one only if it proved a bound.
    pub fn certificate(&self) -> Option<&Certificate> {
        match self {
            Self::Optimal(solution) => Some(solution.certificate()),
            Self::Infeasible(certificate) | Self::Unbounded(certificate) => Some(certificate),
            Self::Unfinished(unfinished) => unfinished.certificate(),
        }
    }
}

impl Outcome<Problem> {
    /// Gives the results a model's own types.
    pub(crate) fn decode<M: Model>(
        self,
        vars: impl Fn(&[f64]) -> M::Vars,
        duals: impl Fn(&DualValues) -> M::Duals,
    ) -> Outcome<M> {
        match self {
            Self::Optimal(solution) => Outcome::Optimal(solution.decode(vars, duals)),
            Self::Infeasible(proof) => Outcome::Infeasible(proof),
            Self::Unbounded(witness) => Outcome::Unbounded(witness),
            Self::Unfinished(Unfinished {
                best,
                shown,
                bound,
                certificate,
                enclosure,
                reason,
                domain,
                statistics,
            }) => {
                let best = best.map(|(point, value)| (vars(point.as_slice()), value));
                Outcome::Unfinished(Unfinished {
                    best,
                    shown,
                    bound,
                    certificate,
                    enclosure,
                    reason,
                    domain,
                    statistics,
                })
            }
        }
    }
}

impl<M: Model> Display for Outcome<M> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Optimal(solution) => Display::fmt(solution, f),
            Self::Infeasible(proof) => {
                write!(f, "Infeasible{}: the constraints contradict each other", proof.caveat())
            }
            Self::Unbounded(witness) => {
                write!(f, "Unbounded{}: the objective improves without limit", witness.caveat())
            }
            Self::Unfinished(unfinished) => Display::fmt(unfinished, f),
        }
    }
}

/// One line of a printed result.
fn line(name: &str, value: impl Display) -> String {
    format!("\n  {name:<10} {value}")
}

fn field(f: &mut Formatter<'_>, name: &str, value: impl Display) -> fmt::Result {
    f.write_str(&line(name, value))
}

/// The lines that say which domain it is and why its relaxation is exact.
fn domain_fields(f: &mut Formatter<'_>, domain: &Domain) -> fmt::Result {
    field(f, "domain", domain)?;
    match (domain.reference(), domain.obstacle()) {
        (Some(reference), _) => field(f, "exact by", reference),
        (None, Some(obstacle)) => {
            field(f, "relaxation", format_args!("not guaranteed to be exact, because {obstacle}"))
        }
        (None, None) => Ok(()),
    }
}
