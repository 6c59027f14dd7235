//! When a point counts as feasible, and the proof that an exactly feasible one lies next to it.
//!
//! No rule here depends on the units or the origin of a variable, or on the scale of a function,
//! beyond what the rounding of the point and of the data explains.

mod existence;
mod lengths;
mod repeats;
mod residual;
mod rotations;

use std::cell::{LazyCell, OnceCell};

use lengths::Lengths;
pub(super) use lengths::depth;
pub(crate) use residual::Residual;
use residual::Tangent;
pub(super) use residual::{ACTIVE_ROUNDINGS, Grain, POINT_ULPS};

use crate::certificate::Rejection;
use crate::linalg::{Ball, SparseRow, least_norm};
use crate::problem::{Affine, Constraint, Problem, Quadratic, rounding_of};

/// A variable whose greatest length is below this share of its size is taken to be fixed.
const POINTLIKE: f64 = 1e-11;

/// A feasibility tolerance then gives it this share of its size as a length where a constraint curves.
const POINTLIKE_LENGTH: f64 = 1.0 / 1024.0;

/// A point of a problem, with each constraint evaluated there.
pub(crate) struct Point<'a> {
    problem: &'a Problem,
    x: &'a [f64],
    residuals: Vec<Residual>,
    lengths: OnceCell<Lengths>,
    objective: OnceCell<Tangent>,
    resolution: OnceCell<f64>,
}

impl<'a> Point<'a> {
    /// `x` has to have one finite entry for each variable.
    pub fn new(problem: &'a Problem, x: &'a [f64]) -> Self {
        let residuals = Residual::all(problem, x);
        let (lengths, objective, resolution) = Default::default();
        Self { problem, x, residuals, lengths, objective, resolution }
    }

    pub(super) fn problem(&self) -> &'a Problem {
        self.problem
    }

    pub fn coordinates(&self) -> &'a [f64] {
        self.x
    }

    pub(super) fn residuals(&self) -> &[Residual] {
        &self.residuals
    }

    pub(super) fn lengths(&self) -> &Lengths {
        self.lengths.get_or_init(|| Lengths::new(self.problem, self.x, &self.residuals))
    }

    /// The size of the domain's details near the point, along one variable.
    pub fn near_length(&self, variable: usize) -> Option<f64> {
        Some(self.lengths().near[variable]).filter(|&length| length > 0.0)
    }

    pub(super) fn objective(&self) -> &Tangent {
        self.objective.get_or_init(|| Tangent::new(self.problem.objective(), self.x))
    }

    pub fn value(&self) -> Ball {
        self.objective().value
    }

    /// How much of the value the rounding of the point explains. No `f64` point need come nearer the optimum.
    pub fn value_resolution(&self) -> f64 {
        *self.resolution.get_or_init(|| {
            Grain::new(self.problem, self.x)
                .of_quadratic(self.problem.objective(), self.objective())
        })
    }

    /// How much of the value the rounding of the point and of the objective's coefficients explains.
    pub fn value_rounding(&self) -> f64 {
        self.value_resolution() + self.problem.objective().data_rounding(self.x)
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
        let or_size = |(&length, x): (&f64, &f64)| match length > POINTLIKE * x.abs() {
            true => length,
            false => POINTLIKE_LENGTH * x.abs(),
        };
        let mut curved: Vec<_> = self.lengths().wide.iter().zip(self.x).map(or_size).collect();
        self.problem.discrete().for_each(|(index, _)| curved[index] = 0.0);
        move |constraint, residual| {
            let slopes = residual.tangent.terms().iter().map(|&(i, slope)| slope.abs() * wide[i]);
            let of_curvature = constraint.function().map_or(0.0, |f| f.form_magnitude(&curved));
            slopes.fold(0.0, f64::max) + of_curvature
        }
    }

    /// Whether no constraint is violated by more than the rounding of the point explains.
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

    /// Checks that the point is feasible to the rounding of itself and of the data, and beyond that to
    /// a relative `tolerance`.
    pub fn check_feasible(&self, tolerance: f64) -> Result<(), Rejection> {
        self.check_feasible_with(tolerance, |_| 0.0)
    }

    /// The same, with `more` allowed for each constraint.
    pub(super) fn check_feasible_with(
        &self,
        tolerance: f64,
        more: impl Fn(&Constraint) -> f64,
    ) -> Result<(), Rejection> {
        self.check_discrete()?;
        if self.is_clean() {
            return Ok(());
        }
        let errors = self.data_errors();
        let sizes: Vec<_> = self.x.iter().map(|x| x.abs()).collect();
        let range = LazyCell::new(|| self.ranges());
        self.check_misses(|constraint, residual| {
            let change_over = |steps: &[f64]| residual.change_over(constraint, steps);
            let rounding = residual.rounding + residual.data_rounding + change_over(&errors);
            // Vast bounds make a range no guide, so it counts for no more than the terms at the point.
            let on_request = match tolerance > 0.0 {
                true => tolerance * change_over(&sizes).min(range(constraint, residual)),
                false => 0.0,
            };
            rounding + on_request + more(constraint)
        })
    }

    /// How far the rounding of the data may move each variable, beyond its own last digits.
    ///
    /// The values of a finite set are data. So is a direction: its entries are accurate only beside its
    /// length, as `cos(π/2) = 6·10⁻¹⁷` shows. So a variable on a sphere has the rounding of the radius.
    fn data_errors(&self) -> Vec<f64> {
        let mut radii = vec![f64::INFINITY; self.x.len()];
        for (_, constraint) in self.problem.constraints() {
            if let Constraint::Zero(function) = constraint
                && let Some(radius) = radius_of_sphere(function)
            {
                function.for_each_monomial(|i, _, _| radii[i] = radii[i].min(radius));
            }
        }
        let of_radius = |r: f64| if r.is_finite() { POINT_ULPS * f64::EPSILON * r } else { 0.0 };
        let mut errors: Vec<_> = radii.into_iter().map(of_radius).collect();
        self.problem.discrete().for_each(|(index, _)| errors[index] = rounding_of(self.x[index]));
        errors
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

    /// What the objective may have gained by violations that only a feasibility tolerance allows.
    pub fn gain_beyond_rounding(&self) -> f64 {
        if self.check_feasible(0.0).is_ok() { 0.0 } else { self.gain_from_infeasibility() }
    }

    /// What the objective may have gained by violations beyond the point's own rounding: its change
    /// over twice the shortest step that removes them to first order. That weighs them by their
    /// multipliers, and is also enough where a constraint only touches zero.
    pub fn gain_from_infeasibility(&self) -> f64 {
        if self.is_clean() {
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
}

/// The radius, if the function is a multiple of `Σ xᵢ² − radius²` over some of the variables.
fn radius_of_sphere(function: &Quadratic) -> Option<f64> {
    let (mut first, mut is_sphere) = (None, function.affine().is_constant());
    function.for_each_monomial(|i, j, value| {
        is_sphere &= i == j && value == *first.get_or_insert(value);
    });
    let square = -function.affine().constant() / first?;
    (is_sphere && square >= 0.0).then(|| square.sqrt())
}
