//! Points and bounds from a sparse form, for problems on which Shor's relaxation may happen to be tight.
//!
//! From the cheapest: a `local` optimum whose own multipliers prove it, the `staircase` of widened points, and
//! the `lift` itself.

mod lift;
mod local;
mod staircase;

use crate::certificate::Rigour;
use crate::findings::{Context, Findings, Incumbent};
use crate::form::Scope;
use crate::local::Stationary;
use crate::prover::Bound;
use crate::recover::{DualValues, Weights};
use crate::run::Reason;
use crate::sparse::SparseForm;

/// Up to this size a search may well find a rigorous proof, which one to a tolerance would forestall.
const SEARCHABLE: usize = 150;

/// Up to this size the duals are worked out afresh by dense least squares, which costs next to nothing.
const REFINED: usize = 50;

/// A sparse form with what has been found for it.
pub struct Certifier<'a, 'p> {
    context: Context<'a>,
    pub form: SparseForm<'p>,
    pub findings: Findings,
    /// The multipliers at the best point, if it came with any.
    at_best: Option<Stationary>,
    /// The lift's multipliers, once it is solved. They make the Lagrangian convex, but are not accurate.
    lift_multipliers: Option<Vec<f64>>,
}

impl<'a, 'p> Certifier<'a, 'p> {
    pub fn new(
        context: Context<'a>,
        scope: &Scope<'p>,
        best: Option<&Incumbent>,
    ) -> Result<Self, Reason> {
        let form = context.budget.record().timed("sparse presolve", || SparseForm::new(scope))?;
        let findings = Findings::starting_from(best);
        Ok(Self { context, form, findings, at_best: None, lift_multipliers: None })
    }

    /// Their proof follows the scope.
    pub fn finish(mut self) -> Findings {
        if let Some(found) = self.at_best.filter(|_| self.findings.is_settled()) {
            let weights = self.form.user_weights(&found.weights, &found.point);
            let is_small = self.form.dimension <= REFINED;
            let kind = if is_small { Weights::Rough } else { Weights::Exact };
            self.findings.weights = Some(kind(DualValues::of_scalars(weights)));
        }
        self.findings
    }

    /// The gap that is allowed at a value, both in the form's units.
    fn room_at(&self, value: f64) -> f64 {
        self.context.allowed_gap(self.findings.best.as_ref(), self.form.user_value(value))
            / self.form.unit
    }

    /// The best point, in the form's variables.
    fn best_point(&self) -> Option<Vec<f64>> {
        self.findings.best.as_ref().map(|best| self.form.own_point(&best.point))
    }

    /// The feasible point next to this one, if there is one that is as good as any so far to within the gap.
    fn offer_point(&mut self, point: &[f64]) -> Option<Vec<f64>> {
        let (context, point) = (self.context, self.form.user_point(point));
        let found =
            context.budget.record().timed("judging points", || Incumbent::new(context, &point));
        let to_match =
            self.findings.best.as_ref().map_or(f64::INFINITY, |best| best.value + best.gap.width());
        let good = found.as_ref().filter(|found| found.value <= to_match);
        let feasible = good.map(|found| self.form.own_point(&found.point));
        if self.findings.offer(found) {
            self.at_best = None;
        }
        feasible
    }

    fn takes_tolerance(&self) -> bool {
        self.context.problem.dimension() > SEARCHABLE
    }

    fn offer_bound(&mut self, bound: Option<Bound>) {
        let stands =
            |bound: &Bound| bound.proof.rigour == Rigour::Rigorous || self.takes_tolerance();
        self.findings.offer_bound(bound.filter(stands));
    }

    /// Notes why a relaxation that was solved has not settled the problem.
    fn note_gap(&mut self) {
        self.findings.stop(match (self.findings.bound(), &self.findings.best) {
            (None, _) => Reason::NoProof,
            (_, None) => Reason::NoPoint,
            _ => Reason::RelaxationGap,
        });
    }
}
