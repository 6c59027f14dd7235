//! The bound of the sparse lift, and points from its solution.

use super::Certifier;
use crate::certificate::Rigour;
use crate::findings::Verdict;
use crate::local::Manifold;
use crate::run::Reason;
use crate::sparse::{Lagrangian, Lifted, Moments, Rows};

/// The shares of the gap that go to the least margin, and to that of the constant.
const MARGIN: f64 = 0.02;
const DROP: f64 = 0.05;

/// How many samples are tried for want of any point.
const SAMPLES: usize = 3;

impl Certifier<'_, '_> {
    /// Proves what the lift shows, and returns its solution. It is left unsolved if a step would take more
    /// than `most_operations`.
    pub fn relax(&mut self, rows: Rows, most_operations: f64) -> Option<Moments> {
        let lifted =
            self.form.lift(rows, most_operations).map_err(|reason| self.findings.stop(reason));
        let record = self.context.budget.record();
        match lifted.ok()?? {
            Lifted::Unbounded => self.findings.stop(self.context.why_unbounded()),
            Lifted::Empty { weights } => {
                let proof =
                    Lagrangian::of_ray(&self.form, &weights).ok().and_then(|it| it.refute());
                match proof.filter(|proof| proof.rigour == Rigour::Rigorous) {
                    Some(proof) => self.findings.verdict = Verdict::Empty(proof),
                    None => self.findings.stop(Reason::NoProof),
                }
            }
            Lifted::Solved { weights, moments } => {
                let bound = record.timed("sparse proofs", || {
                    let lagrangian =
                        Lagrangian::new(&self.form, &weights, moments.mean.clone()).ok()?;
                    let room =
                        self.room_at(lagrangian.value_at_origin()).max(lagrangian.rounding_cost());
                    lagrangian
                        .prove_about(&lagrangian.greatest_minimum(MARGIN * room)?, DROP * room)
                });
                self.offer_bound(bound);
                self.lift_multipliers = Some(weights);
                return Some(moments);
            }
        }
        None
    }

    /// Shor's bound and no more, by the cheapest step that reaches it.
    pub fn reach_shor(&mut self) {
        if Manifold::suits(&self.form) {
            self.solve_locally(None);
        }
        let has_bound = |it: &Self| it.findings.bound().is_some() && !it.has_redundant_rows();
        let is_reached = self.findings.is_settled()
            || self.climb() && (self.findings.is_settled() || has_bound(self));
        if !is_reached && let Some(moments) = self.relax(Rows::Shor, f64::INFINITY) {
            self.round(&moments);
        }
    }

    /// Solves locally from the lift's solution.
    pub fn round(&mut self, moments: &Moments) {
        self.descend_from(Some(moments.principal()));
        let rng = &mut fastrand::Rng::with_seed(0);
        for _ in 0..SAMPLES {
            if self.findings.best.is_none() && !self.context.budget.is_spent() {
                self.descend_from(Some(moments.sample(rng)));
            }
        }
        self.note_gap();
    }
}
