//! The route of a problem whose only constraint is an ellipsoid, or its surface.

use std::cell::Cell;

use crate::domain::{Domain, Ellipsoid};
use crate::form::{Relation, is_convex};
use crate::problem::Problem;

pub struct OneEllipsoid {
    pub ellipsoid: Ellipsoid,
    /// A solve usually sees the objective bend down, which saves a factorisation to find out.
    pub is_seen_nonconvex: Cell<bool>,
}

impl OneEllipsoid {
    pub(super) fn of(problem: &Problem) -> Option<Self> {
        Some(Self { ellipsoid: Ellipsoid::of(problem)?, is_seen_nonconvex: Cell::new(false) })
    }

    /// The name that recognition would give.
    pub(super) fn domain(&self, problem: &Problem) -> Domain {
        let is_bowl = || is_convex(&problem.objective().scaled(problem.sense().sign()));
        match self.ellipsoid.relation {
            Relation::Zero => Domain::OneEquality,
            Relation::NonNegative if !self.is_seen_nonconvex.get() && is_bowl() => Domain::Convex,
            Relation::NonNegative => Domain::OneInequality,
        }
    }
}
