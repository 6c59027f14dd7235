//! A proved optimum.

use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;

use nalgebra::{DMatrix, DVector};

use super::shown::Shown;
use super::{Model, domain_fields, field};
use crate::certificate::{Certificate, Checked, Verified};
use crate::domain::Domain;
use crate::problem::{Constraint, Problem};
use crate::recover::DualValues;
use crate::run::Statistics;
use crate::text::{Number, UpperBound, list};

/// A global optimum whose certificate has passed the checker.
#[derive(Clone, Debug)]
pub struct Solution<M: Model = Problem> {
    vars: M::Vars,
    duals: Option<M::Duals>,
    details: Box<Details>,
}

/// Everything that does not depend on the model's types.
#[derive(Clone, Debug)]
struct Details {
    objective: f64,
    bound: f64,
    domain: Domain,
    certificate: Certificate,
    verified: Verified,
    unattained: bool,
    variables: Shown,
    duals: Option<DualValues>,
    active: Vec<Active>,
    statistics: Statistics,
}

/// What the solver knows of an optimal point, beyond its certificate.
pub(crate) struct AtPoint {
    pub duals: Option<DualValues>,
    /// The constraints with no room.
    pub active: Vec<usize>,
    pub unattained: bool,
}

/// A constraint with no room at the point.
#[derive(Clone, Debug)]
struct Active {
    index: usize,
    name: String,
    dual: Option<f64>,
}

impl Solution {
    /// `None` unless the claim is one of optimality.
    pub(crate) fn new(
        checked: Checked<'_>,
        domain: Domain,
        AtPoint { duals, mut active, unattained }: AtPoint,
        statistics: Statistics,
    ) -> Option<Self> {
        let (problem, (certificate, verified)) = (checked.problem(), checked.into_parts());
        let (point, bound) =
            certificate.point().zip(certificate.bound()).filter(|_| verified.is_optimal())?;
        let objective = problem.objective().value(point);
        let (notes, stated) = (problem.notes(), problem.notes().objective);
        let duals = duals.zip(stated.rate(objective)).map(|(duals, rate)| duals.scaled(rate));
        let described = |index: usize| Active {
            index,
            name: problem.named()[index].name.clone(),
            dual: duals.as_ref().map(|duals| duals.scalars[index]),
        };
        // An equality is always active, so it says less, and only the first few are printed.
        active
            .sort_by_key(|&index| matches!(problem.named()[index].condition, Constraint::Zero(_)));
        let active =
            active.into_iter().filter(|&index| !notes.is_implied(index)).map(described).collect();
        let (objective, bound) = (stated.value(objective), stated.value(bound));
        let (vars, variables) = (DVector::from_column_slice(point), Shown::of(problem));
        let scalars = duals.as_ref().map(|duals| DVector::from_column_slice(&duals.scalars));
        let details = Details {
            objective,
            bound,
            domain,
            certificate,
            verified,
            unattained,
            variables,
            duals,
            active,
            statistics,
        };
        Some(Self { vars, duals: scalars, details: Box::new(details) })
    }

    /// The dual of the matrix constraint with this index: the optimal value changes by its inner
    /// product with a change in the zero on the right-hand side. [`duals`](Self::duals) has its trace.
    pub fn matrix_dual(&self, constraint: usize) -> Option<&DMatrix<f64>> {
        self.dual_values()?.matrices.get(&constraint)
    }

    pub(crate) fn dual_values(&self) -> Option<&DualValues> {
        self.details.duals.as_ref()
    }

    /// Prints each dual as that of the comparison it came from, which is `rate(index)` times as large.
    pub(crate) fn print_duals_at(&mut self, rate: impl Fn(usize) -> f64) {
        for Active { index, dual, .. } in &mut self.details.active {
            *dual = dual.map(|dual| rate(*index) * dual);
        }
    }

    pub(super) fn decode<M: Model>(
        self,
        vars: impl Fn(&[f64]) -> M::Vars,
        duals: impl Fn(&DualValues) -> M::Duals,
    ) -> Solution<M> {
        Solution {
            vars: vars(self.vars.as_slice()),
            duals: self.details.duals.as_ref().map(duals),
            details: self.details,
        }
    }
}

impl<M: Model> Solution<M> {
    /// The optimal point.
    pub fn vars(&self) -> &M::Vars {
        &self.vars
    }

    /// For each constraint, the rate at which the optimal value changes as its right-hand side
    /// grows. `None` where no multipliers exist.
    ///
    /// Where the minimiser or its multipliers are not unique, the optimal value has a corner, and
    /// these are one valid choice at the returned point.
    pub fn duals(&self) -> Option<&M::Duals> {
        self.duals.as_ref()
    }

    /// The objective's value at the point.
    pub fn objective(&self) -> f64 {
        self.details.objective
    }

    /// The value that no feasible point can beat.
    pub fn bound(&self) -> f64 {
        self.details.bound
    }

    /// An interval that is proved to hold the optimal value. An end is infinite if it is not proved
    /// rigorously: see [`Verified::enclosure`].
    pub fn enclosure(&self) -> RangeInclusive<f64> {
        self.details.verified.enclosure()
    }

    /// The distance from the objective to the bound, as a share of the objective.
    ///
    /// It is above [`Options::gap`](crate::Options::gap) only if an [absolute gap](Verified::absolute_gap)
    /// decided the result. If the objective is within that of zero, no share exists, and this is the
    /// distance itself.
    pub fn gap(&self) -> f64 {
        let (size, distance) = (self.objective().abs(), (self.objective() - self.bound()).abs());
        let is_zero = size <= self.details.verified.absolute_gap().unwrap_or(0.0);
        if is_zero { distance } else { distance / size }
    }

    /// The kind of set that the constraints were recognised as.
    pub fn domain(&self) -> &Domain {
        &self.details.domain
    }

    /// The proof that the point is optimal.
    pub fn certificate(&self) -> &Certificate {
        &self.details.certificate
    }

    /// Whether the bound holds with rounding accounted for, and not only to a tolerance.
    pub fn is_rigorous(&self) -> bool {
        self.details.verified.is_rigorous()
    }

    /// Whether an exactly feasible point, with a value within the gap of the bound, is proved to lie
    /// at or next to this one. Otherwise the point is feasible to rounding.
    ///
    /// It can be proved where the constraints that have no room are independent, or have an interior.
    pub fn is_point_proved(&self) -> bool {
        self.details.verified.is_point_proved()
    }

    /// What the checker made of the certificate.
    pub fn verified(&self) -> Verified {
        self.details.verified
    }

    /// The strategies that were tried, and where the time went.
    pub fn statistics(&self) -> &Statistics {
        &self.details.statistics
    }

    /// Whether the optimum was seen to be approached only at infinity. The point is then a distant
    /// one whose value is within the gap. `false` does not say that the optimum is attained.
    pub fn is_unattained(&self) -> bool {
        self.details.unattained
    }
}

impl<M: Model> Display for Solution<M> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let details = &*self.details;
        f.write_str(match (self.is_rigorous(), self.is_point_proved()) {
            (true, true) => "Optimal, with a rigorous certificate",
            (true, false) => "Optimal, with a rigorous bound",
            (false, _) => "Optimal, checked to a tolerance",
        })?;
        let gap = match details.verified.absolute_gap() {
            Some(allowed) => {
                write!(f, ", to an absolute gap of {}", UpperBound(allowed))?;
                format!("absolute gap {:.2}", Number((details.objective - details.bound).abs()))
            }
            None => format!("gap {:.1}", Number(self.gap())),
        };
        field(f, "objective", format_args!("{:.9}", Number(details.objective)))?;
        field(f, "bound", format_args!("{:.9} ({gap})", Number(details.bound)))?;
        field(f, "proof", details.verified)?;
        // Why a relaxation may fall short is of no concern once the optimum is proved.
        match details.domain.reference() {
            Some(_) => domain_fields(f, &details.domain)?,
            None => field(f, "domain", &details.domain)?,
        }
        if details.unattained {
            field(f, "note", "the optimum is not attained; this point is within the gap of it")?;
        }
        let active = details.active.iter().map(|Active { name, dual, .. }| match dual {
            Some(dual) => format!("{name} (dual {})", Number(*dual)),
            None => name.clone(),
        });
        field(
            f,
            "active",
            if details.active.is_empty() { "none".to_owned() } else { list(active) },
        )?;

        f.write_str(&details.variables.lines(details.certificate.point().unwrap_or_default()))
    }
}
