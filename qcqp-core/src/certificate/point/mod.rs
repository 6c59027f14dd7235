//! When a point counts as feasible, and how near a bound it has to be.
//!
//! No rule here depends on the units or the origin of a variable, or on the scale of a function,
//! beyond what the rounding of the point itself explains.

mod existence;
mod lengths;
mod repeats;
mod residual;

use std::cell::OnceCell;

use lengths::{Lengths, most_variation, own_depth, typical_variation};
pub(crate) use residual::Residual;
use residual::{Grain, Tangent};

use crate::certificate::tolerances::{
    ACTIVE_ROUNDINGS, GAP_FLOOR, GAP_ROUNDINGS, MOST_ABOVE_LEAST, POINTLIKE, SHAPELESS_LENGTH,
    UNCHARGED_MISS,
};
use crate::certificate::{Rejection, Tolerances};
use crate::linalg::{Ball, SparseRow, least_norm};
use crate::problem::{Affine, Constraint, Problem};

/// A point of a problem, with each constraint evaluated there.
pub(crate) struct Point<'a> {
    problem: &'a Problem,
    x: &'a [f64],
    residuals: Vec<Residual>,
    // A point that misses by rounding only, with a value far from zero, needs neither of these.
    lengths: OnceCell<Lengths>,
    objective: OnceCell<Tangent>,
}

impl<'a> Point<'a> {
    /// `x` has to have one finite entry for each variable.
    pub fn new(problem: &'a Problem, x: &'a [f64]) -> Self {
        let residuals = Residual::all(problem, x);
        Self { problem, x, residuals, lengths: OnceCell::new(), objective: OnceCell::new() }
    }

    pub(super) fn problem(&self) -> &'a Problem {
        self.problem
    }

    pub fn coordinates(&self) -> &'a [f64] {
        self.x
    }

    fn lengths(&self) -> &Lengths {
        self.lengths.get_or_init(|| Lengths::new(self.problem, self.x, &self.residuals))
    }

    /// The size of the domain's details near the point, along one variable.
    pub fn near_length(&self, variable: usize) -> Option<f64> {
        Some(self.lengths().near[variable]).filter(|&length| length > 0.0)
    }

    fn objective(&self) -> &Tangent {
        self.objective.get_or_init(|| Tangent::new(self.problem.objective(), self.x))
    }

    pub fn value(&self) -> Ball {
        self.objective().value
    }

    /// Whether each variable is discrete, or sits exactly on one of its bounds.
    fn pinned(&self) -> Vec<bool> {
        let mut pinned = vec![false; self.x.len()];
        self.problem.discrete().for_each(|(index, _)| pinned[index] = true);
        for ((_, constraint), residual) in self.problem.constraints().zip(&self.residuals) {
            if let Some((index, _)) = constraint.as_bound().filter(|_| residual.violation == 0.0) {
                pinned[index] = true;
            }
        }
        pinned
    }

    /// How much each constraint changes as the variables cross the domain.
    pub(super) fn ranges(&self) -> impl Fn(&Constraint, &Residual) -> f64 {
        let unless_pinned = |(&length, pinned): (&f64, bool)| if pinned { 0.0 } else { length };
        let wide: Vec<_> =
            self.lengths().wide.iter().zip(self.pinned()).map(unless_pinned).collect();
        // Rounded data may leave a domain of one point empty, and it gives no length to speak of.
        let or_size = |(&length, x): (&f64, &f64)| match length > POINTLIKE.0 * x.abs() {
            true => length,
            false => POINTLIKE.1 * x.abs(),
        };
        let mut curved: Vec<_> = self.lengths().wide.iter().zip(self.x).map(or_size).collect();
        self.problem.discrete().for_each(|(index, _)| curved[index] = 0.0);
        move |constraint, residual| {
            let slopes = residual.tangent.terms().iter().map(|&(i, slope)| slope.abs() * wide[i]);
            let of_curvature = constraint.function().map_or(0.0, |f| f.form_magnitude(&curved));
            slopes.fold(0.0, f64::max) + of_curvature
        }
    }

    /// Whether no constraint is missed by more than rounding.
    pub fn is_clean(&self) -> bool {
        !self.residuals.iter().flat_map(Residual::parts).any(Residual::is_missed)
    }

    pub(super) fn check_discrete(&self) -> Result<(), Rejection> {
        match self.problem.discrete().find(|(i, values)| !values.contains(self.x[*i])) {
            Some((index, _)) => {
                let (variable, value) = (self.problem.variable_name(index), self.x[index]);
                Err(Rejection::NotDiscrete { variable, value })
            }
            None => Ok(()),
        }
    }

    pub fn check_feasible(&self, tolerance: f64) -> Result<(), Rejection> {
        self.check_discrete()?;
        if self.is_clean() {
            return Ok(());
        }
        let (range, sizes): (_, Vec<_>) = (self.ranges(), self.x.iter().map(|x| x.abs()).collect());
        self.check_misses(|constraint, residual| {
            // Vast bounds make a range no guide, so it counts for no more than the terms at the point.
            let bend = constraint.function().map_or(0.0, |f| f.form_magnitude(&sizes));
            let terms = residual.tangent.with_constant(0.0).magnitude(|i| sizes[i]) + bend;
            residual.rounding + tolerance * terms.min(range(constraint, residual))
        })
    }

    pub(super) fn check_misses(
        &self,
        allowance: impl Fn(&Constraint, &Residual) -> f64,
    ) -> Result<(), Rejection> {
        let pairs = self.problem.constraints().zip(&self.residuals);
        let parts =
            pairs.flat_map(|(named, residual)| residual.parts().map(move |part| (named, part)));
        for ((name, constraint), residual) in parts.filter(|pair| pair.1.is_missed()) {
            let (violation, allowed) = (residual.violation, allowance(constraint, residual));
            if !(violation <= allowed && violation.is_finite() && allowed.is_finite()) {
                let constraint = name.to_owned();
                return Err(Rejection::PointInfeasible { constraint, violation, allowed });
            }
        }
        Ok(())
    }

    /// What the misses beyond rounding could have bought: the change in the objective over twice the
    /// shortest step that makes them good to first order. That weighs them by their multipliers, and
    /// is also enough where a constraint only touches zero.
    pub fn purchase(&self) -> f64 {
        if self.check_feasible(UNCHARGED_MISS).is_ok() {
            return 0.0;
        }
        let (wide, pinned) = (&self.lengths().wide, self.pinned());
        let in_lengths = |tangent: &Affine| -> SparseRow {
            let movable = tangent.terms().iter().filter(|term| !pinned[term.0]);
            movable.map(|&(i, slope)| (i, slope * wide[i])).collect()
        };
        let tight = self.residuals.iter().flat_map(Residual::parts).filter(|part| !part.has_room());
        let (rows, target): (Vec<_>, Vec<_>) =
            tight.map(|tight| (in_lengths(&tight.tangent), -tight.tangent.constant())).unzip();
        let slopes = Affine::new(in_lengths(&self.objective().midpoints()), 0.0);
        // Where the rows are too many to take together, each is made good by itself.
        let alone = |(row, miss): (&SparseRow, &f64)| {
            let along: f64 = row.iter().map(|&(i, slope)| slope * slopes.coefficient(i)).sum();
            (along * miss).abs()
                / row.iter().map(|entry| entry.1 * entry.1).sum::<f64>().max(f64::MIN_POSITIVE)
        };
        let together =
            least_norm(&rows, &target, self.x.len()).map(|step| slopes.slope(&step).abs());
        2.0 * together.unwrap_or_else(|| rows.iter().zip(&target).map(alone).sum())
    }

    /// How much the objective varies near the point.
    fn variation(&self) -> f64 {
        let (function, tangent) = (self.problem.objective(), &self.objective().midpoints());
        // With no length, the domain is a cone about the point, and looks the same at every scale.
        let of_sizes = || {
            let sizes: Vec<_> = self.x.iter().map(|x| SHAPELESS_LENGTH * x.abs()).collect();
            typical_variation(function, tangent, &sizes)
        };
        let found = self.lengths().variation(function, tangent).or_else(of_sizes);
        // On a slope of its own, with no constraint to lean on, the objective shows its own scale.
        let rounding = || Grain::new(self.problem, self.x).of_quadratic(function, self.objective());
        let own = Some(own_depth(function, &self.slopes_with_room(tangent)));
        let own = own.filter(|&depth| depth > 0.0 && depth > ACTIVE_ROUNDINGS * rounding());
        let least =
            found.into_iter().chain(own.map(|depth| MOST_ABOVE_LEAST * depth)).reduce(f64::min);
        least.unwrap_or_else(|| function.largest_coefficient())
    }

    /// The slopes along the variables that no tight constraint has.
    fn slopes_with_room(&self, tangent: &Affine) -> Affine {
        let mut is_held = vec![false; self.x.len()];
        let tight = self.residuals.iter().filter(|residual| !residual.has_room());
        tight.flat_map(|residual| residual.tangent.terms()).for_each(|term| is_held[term.0] = true);
        Affine::new(tangent.terms().iter().copied().filter(|term| !is_held[term.0]), 0.0)
    }

    /// The most that it varies as one variable crosses the domain. That is infinite for a polyhedron
    /// with no variable in a range, which may be a cone.
    pub(super) fn wide_variation(&self) -> f64 {
        let (function, tangent) = (self.problem.objective(), &self.objective().midpoints());
        let is_affine = |(_, c): (_, &Constraint)| c.function().is_some_and(|f| f.is_affine());
        let has_range = self.problem.bounds().iter().any(|[low, high]| (high - low).is_finite());
        let has_size = has_range || !self.problem.constraints().all(is_affine);
        let found = most_variation(function, tangent, &self.lengths().wide);
        if has_size && found > 0.0 { found } else { f64::INFINITY }
    }

    /// The least that a gap of this tolerance is relative to, however near zero the value is.
    pub fn gap_floor(&self, tolerance: f64) -> f64 {
        (GAP_FLOOR * self.variation()).max(self.rounding_floor(tolerance))
    }

    /// The part of that floor which the rounding of the point makes unavoidable.
    pub fn rounding_floor(&self, tolerance: f64) -> f64 {
        GAP_ROUNDINGS * Grain::new(self.problem, self.x).of_slopes(self.objective()) / tolerance
    }

    /// What a gap is relative to.
    pub fn gap_scale(&self, tolerances: Tolerances) -> f64 {
        self.value().mid.abs().max(self.gap_floor(tolerances.gap)).max(tolerances.floor)
    }

    /// Whether `distance` is within the gap.
    pub fn is_within_gap(&self, distance: f64, tolerances: Tolerances) -> bool {
        let fits = |scale: f64| distance <= tolerances.gap * scale && scale.is_finite();
        fits(self.value().mid.abs()) || fits(self.gap_scale(tolerances))
    }
}
