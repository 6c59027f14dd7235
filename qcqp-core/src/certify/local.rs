//! Solve locally, then certify: where the Lagrangian of a local optimum is convex, that optimum is global.

use std::cell::LazyCell;

use super::Certifier;
use crate::findings::{Incumbent, ROUNDING_COSTS};
use crate::local::{Barrier, Manifold, Stationary, Warmth, anneal, plain_start};
use crate::run::Reason;
use crate::sparse::{Lagrangian, Minimum, Trial};
use crate::tolerance;

/// The shares of the gap that go to the Lagrangian's margin, and to that of the constant.
const MARGIN: f64 = 0.3;
const DROP: f64 = 0.3;

/// The least margin and drop of a proof that is down to rounding, as a share of the most that it costs.
/// Both may be raised a thousandfold, and still stay within [`ROUNDING_COSTS`].
const LEAST_MARGIN: f64 = 0.007;

/// How far the plain starts are scattered. Each is tried only if none before it gave a point.
const SPREADS: [f64; 3] = [0.01, 0.5, 1.0];

/// Past this size only the first is tried, since a relaxation gives a better start for the same work.
const LARGE: usize = 300;

/// A start that misses no row by more than this is taken to be some solver's answer.
const ANSWER: f64 = 1e-4;

/// A weight below this share of its row's slack is what the barrier left there.
const IDLE: f64 = 1e-4;

impl Certifier<'_, '_> {
    /// From the user's point `start`, and from starts of its own if that is not proved optimal.
    pub fn solve_locally(&mut self, start: Option<&[f64]>) {
        if let Some(start) = start {
            self.descend_from(Some(self.form.own_point(start)));
        }
        if self.findings.is_settled() {
            return;
        }
        let has_blocks = Manifold::suits(&self.form);
        if has_blocks {
            self.descend_from(None);
        }
        let (rng, is_continuous) =
            (&mut fastrand::Rng::with_seed(0), self.context.problem.is_continuous());
        for (count, spread) in SPREADS.into_iter().enumerate().filter(|_| is_continuous) {
            if self.findings.best.is_some() && (count > 0 || has_blocks)
                || count > 0 && self.form.dimension > LARGE
                || self.context.budget.is_spent()
            {
                break;
            }
            let found = self.by_barrier(plain_start(&self.form, spread, rng), Warmth::Cold);
            self.take(found);
        }
        if self.findings.reason.is_none() {
            self.findings.stop(if self.findings.best.is_some() {
                Reason::LocalOptimum
            } else {
                Reason::NoPoint
            });
        }
    }

    /// Takes the local optimum that a start leads to. With none, the blocks make their own.
    pub(super) fn descend_from(&mut self, start: Option<Vec<f64>>) {
        let is_answer = |start: &[f64]| {
            let mut rows =
                self.form.constraints().iter().map(|row| (row, row.function.rough_value(start)));
            rows.all(|(row, value)| value >= -ANSWER && (value <= ANSWER || !row.is_equality()))
        };
        let found = match start {
            Some(start) if !Manifold::suits(&self.form) => {
                let warmth = if is_answer(&start) { Warmth::Warm } else { Warmth::Mild };
                self.by_barrier(start, warmth)
            }
            start => self.context.budget.record().timed("trust region", || {
                let (manifold, point) = Manifold::new(&self.form, start)?;
                Some(manifold.minimise(anneal(&self.form, &point, 0).unwrap_or(point)))
            }),
        };
        self.take(found);
    }

    fn by_barrier(&mut self, start: Vec<f64>, warmth: Warmth) -> Option<Stationary> {
        let budget = self.context.budget;
        let solved = budget.record().timed("barrier method", || {
            let mut barrier = Barrier::new(&self.form)?;
            budget.allow_operations(barrier.operations())?;
            Ok(barrier.solve(start, warmth))
        });
        let mut found = solved.map_err(|reason| self.findings.stop(reason)).ok()?;
        for (weight, row) in found.weights.iter_mut().zip(self.form.constraints()) {
            if !row.is_equality() && *weight < IDLE * row.function.rough_value(&found.point) {
                *weight = 0.0;
            }
        }
        Some(found)
    }

    /// Offers the point, and the bound that its multipliers give if they make the Lagrangian convex.
    pub(super) fn take(&mut self, found: Option<Stationary>) {
        let Some(found) = found else { return };
        let Some(feasible) = self.offer_point(&found.point) else { return };
        if !self.findings.is_settled() && self.form.objective.size() > 0 {
            let weights = self.form.strengthened(found.weights.clone(), &found.point);
            self.context.budget.record().timed("sparse proofs", || {
                self.prove_at(&found.point, &weights);
                let start = self.lift_multipliers.as_ref().unwrap_or(&weights);
                // Redundant constraints have dependent gradients only where they hold to rounding.
                if !self.findings.is_settled()
                    && self.may_be_tight()
                    && let Some(refined) = self.form.refined(start, &feasible)
                {
                    self.prove_at(&feasible, &refined);
                }
            });
        }
        self.at_best = Some(found);
    }

    /// False once the lift has left a clear gap, since no multipliers do better than its own.
    fn may_be_tight(&self) -> bool {
        let tight = |best: &Incumbent| tolerance::TIGHT * self.form.unit.max(best.value.abs());
        self.lift_multipliers.is_none() || self.findings.meets(tight) != Some(false)
    }

    /// Offers the bound that multipliers give at the best point: within the gap that was asked for, or else
    /// within what rounding costs, or else within the allowance at an optimum of zero.
    fn prove_at(&mut self, point: &[f64], weights: &[f64]) -> Option<()> {
        let best = self.findings.best.as_ref()?;
        let asked = self.context.asked_gap(best.value) / self.form.unit;
        let allowed = best.gap.width() / self.form.unit;
        let lagrangian = Lagrangian::new(&self.form, weights, point.to_vec()).ok()?;
        let cost = lagrangian.rounding_cost();
        let within = |room: f64| {
            // A proof that is near rounding cannot be left untried.
            let trial = if room > ROUNDING_COSTS * cost { Trial::Later } else { Trial::Now };
            let prove = |minimum: Minimum| lagrangian.prove(&minimum, DROP * room, trial);
            let rigorous = lagrangian.minimum(MARGIN * room).and_then(prove);
            // A proof to a tolerance would forestall a rigorous one with more room.
            if rigorous.is_some() || room < allowed || !self.takes_tolerance() {
                return rigorous;
            }
            lagrangian.singular_minimum(MARGIN * room).and_then(prove)
        };
        let is_convex = LazyCell::new(|| lagrangian.is_convex_to_rounding());
        let within_rounding = || {
            if ROUNDING_COSTS * cost <= MARGIN * asked || !*is_convex {
                return None;
            }
            let minimum = lagrangian.greatest_minimum(LEAST_MARGIN * cost)?;
            lagrangian.prove_about(&minimum, LEAST_MARGIN * cost)
        };
        let bound = match allowed > ROUNDING_COSTS * cost && allowed > asked {
            true => within(asked).or_else(within_rounding).or_else(|| within(allowed)),
            false => within(allowed).or_else(within_rounding),
        };
        let is_down_to_rounding = ROUNDING_COSTS * cost > allowed && *is_convex;
        self.offer_bound(bound);
        if is_down_to_rounding {
            self.findings.allow_rounding(cost * self.form.unit);
        }
        Some(())
    }
}
