//! A run that proved no optimum.

use std::fmt::{self, Display, Formatter};

use super::{Model, domain_fields, field};
use crate::text::Number;
use crate::{Certificate, Domain, Problem, Verified};

/// Why a run stopped short.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit was reached.
    #[error("the time limit was reached")]
    TimeLimit,
    /// The node limit was reached.
    #[error("the node limit was reached")]
    NodeLimit,
    /// The stop flag was set, or the progress callback asked to stop.
    #[error("it was asked to stop")]
    Stopped,
    /// The relaxation has no finite bound, and no curve to infinity was found either.
    #[error("the relaxation has no bound; give the variables bounds")]
    NoBound,
    /// Only a relaxation was asked for, and no point meets its bound.
    #[error("no point meets the relaxation's bound")]
    RelaxationGap,
    /// A `forall` ranges over no exact domain, so a stricter problem was solved. Its point, if it
    /// has one, is feasible. Nothing is known of the true optimum.
    #[error(
        "`{constraint}` ranges over no exact domain, so a safe restriction of it was solved, \
         and better points may exist"
    )]
    Restricted {
        /// The first such constraint.
        constraint: String,
    },
    /// The work would not fit in the memory limit, so it was not attempted.
    #[error("it would need about {} of memory, and the limit is {}", bytes(*needed), bytes(*limit))]
    TooLarge {
        /// The estimate, in bytes.
        needed: u64,
        /// The limit, in bytes.
        limit: u64,
    },
    /// Rounding kept the point and the bound apart.
    #[error("rounding kept the proof from closing; rescale the data, or allow a wider gap")]
    Numerical,
}

fn bytes(count: u64) -> String {
    let (unit, name) = if count >= 1 << 30 { (1u64 << 30, "GiB") } else { (1 << 20, "MiB") };
    format!("{:.3} {name}", Number(count as f64 / unit as f64))
}

/// What a run had when it stopped. The point is feasible and the bound is checked.
#[derive(Clone, Debug)]
pub struct Unfinished<M: Model = Problem> {
    pub(crate) best: Option<(M::Vars, f64)>,
    pub(crate) certificate: Option<(Certificate, Verified)>,
    pub(crate) reason: Reason,
    pub(crate) domain: Domain,
}

impl<M: Model> Unfinished<M> {
    /// The best feasible point that was found.
    pub fn vars(&self) -> Option<&M::Vars> {
        self.best.as_ref().map(|best| &best.0)
    }

    /// The objective's value at that point.
    pub fn objective(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.1)
    }

    /// The value that no feasible point can beat.
    pub fn bound(&self) -> Option<f64> {
        self.certificate().and_then(Certificate::bound)
    }

    /// The proof of the bound.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref().map(|checked| &checked.0)
    }

    /// What the checker made of that certificate: whether its bound is rigorous, and its point proved.
    pub fn verified(&self) -> Option<Verified> {
        self.certificate.as_ref().map(|checked| checked.1)
    }

    /// Why the run stopped.
    pub fn reason(&self) -> &Reason {
        &self.reason
    }

    /// The kind of set that the constraints were recognised as.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }
}

impl<M: Model> Display for Unfinished<M> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let shown = |value: Option<f64>| {
            value.map_or_else(|| "none".to_owned(), |value| format!("{:.9}", Number(value)))
        };
        write!(f, "Unfinished: {}", self.reason)?;
        field(f, "best value", shown(self.objective()))?;
        field(f, "bound", shown(self.bound()))?;
        self.verified().into_iter().try_for_each(|verified| field(f, "proof", verified))?;
        domain_fields(f, &self.domain)
    }
}
