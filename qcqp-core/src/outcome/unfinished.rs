//! A run that proved no optimum.

use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;

use super::{Model, domain_fields, field};
use crate::certificate::{Certificate, Enclosure, Verified};
use crate::domain::Domain;
use crate::problem::Problem;
use crate::run::{Reason, Statistics};
use crate::text::Number;

/// What a run had when it stopped. The point is feasible and the bound is checked.
#[derive(Clone, Debug)]
pub struct Unfinished<M: Model = Problem> {
    pub(crate) best: Option<(M::Vars, f64)>,
    /// That point's printed lines.
    pub(crate) shown: String,
    pub(crate) bound: Option<f64>,
    pub(crate) certificate: Option<Box<(Certificate, Verified)>>,
    pub(crate) enclosure: Enclosure,
    pub(crate) reason: Reason,
    pub(crate) domain: Domain,
    pub(crate) statistics: Statistics,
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
        self.bound
    }

    /// An interval that is proved to hold the optimal value. An end is infinite if it is not proved
    /// rigorously: see [`Verified::enclosure`].
    pub fn enclosure(&self) -> RangeInclusive<f64> {
        self.enclosure.range()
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

    /// The strategies that were tried, how each ended, and where the time went.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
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
        domain_fields(f, &self.domain)?;
        f.write_str(&self.shown)
    }
}
