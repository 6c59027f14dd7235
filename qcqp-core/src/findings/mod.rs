//! What a strategy has found, before the checker has had its say.

mod eigenspace;
mod gap;
mod harvest;
mod incumbent;
mod posed;
mod projection;
mod repair;
mod verdict;

pub use gap::Gap;
pub use harvest::{Harvest, Leniency};
pub use incumbent::Incumbent;
pub use posed::{Context, Posed};
pub use projection::projected;
pub use repair::moved_inside;
pub use verdict::Verdict;

use crate::certificate::{Goal, Rigour};
use crate::form::{Proof, Scope};
use crate::presolve::Halt;
use crate::problem::Quadratic;
use crate::prover::{Bound, Leeway};
use crate::recover::Weights;
use crate::run::{Budget, Reason};

/// A point and a bound within this many times the gap are kept apart by rounding, and nothing worse.
const NEARLY: f64 = 100.0;

/// A proof whose margin outweighs its rounding gives up no more than this many times what that costs.
pub const ROUNDING_COSTS: f64 = 16.0;

#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub best: Option<Incumbent>,
    pub verdict: Verdict,
    /// Why the last try fell short, if it did and knew why.
    pub reason: Option<Reason>,
    /// The optimum was seen to be approached only at infinity.
    pub unattained: bool,
    /// A point was given up for beating a rigorous bound, which it may have cut short.
    pub has_lost_point: bool,
    pub weights: Option<Weights>,
}

impl From<Verdict> for Findings {
    fn from(verdict: Verdict) -> Self {
        Self { verdict, ..Self::default() }
    }
}

impl From<Reason> for Findings {
    fn from(reason: Reason) -> Self {
        Self { reason: Some(reason), ..Self::default() }
    }
}

impl From<Halt> for Findings {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Empty(proof) => Verdict::Empty(proof).into(),
            Halt::Stopped(reason) => reason.into(),
        }
    }
}

impl Findings {
    /// Nothing but a point to beat.
    pub fn starting_from(best: Option<&Incumbent>) -> Self {
        Self { best: best.cloned(), ..Self::default() }
    }

    /// Keeps the point if it is feasible and the best so far.
    pub fn offer_point(&mut self, context: Context<'_>, point: Vec<f64>) -> bool {
        self.offer(Incumbent::new(context, &point))
    }

    pub fn offer(&mut self, mut incumbent: Option<Incumbent>) -> bool {
        if let (Some(best), Some(offered)) = (&mut self.best, &mut incumbent) {
            best.gap.share_rounding(offered.gap, offered.value - best.value);
            offered.gap.share_rounding(best.gap, offered.value - best.value);
        }
        let better = incumbent.filter(|incumbent| incumbent.beats(self.best.as_ref()));
        better.map(|better| self.best = Some(better)).is_some()
    }

    pub fn bound(&self) -> Option<&Bound> {
        match &self.verdict {
            Verdict::Open(bound) => bound.as_ref(),
            Verdict::Empty(_) | Verdict::Unbounded(_) => None,
        }
    }

    /// Keeps the bound if it is the best so far.
    pub fn offer_bound(&mut self, offered: Option<Bound>) {
        if let (Verdict::Open(bound), Some(offered)) = (&mut self.verdict, offered)
            && bound.as_ref().is_none_or(|bound| offered.value > bound.value)
        {
            *bound = Some(offered);
        }
    }

    /// Takes the best point for optimal if only rounding keeps the bound from it. `cost` is about the most
    /// that rounding costs the bound's proof.
    pub fn allow_rounding(&mut self, cost: f64) {
        let (bound, Some(best)) = (self.verdict.value(), &mut self.best) else { return };
        let distance = best.value - bound;
        if distance > best.gap.width() && distance <= ROUNDING_COSTS * cost {
            best.gap.allow_rounding(distance);
        }
    }

    /// Puts the best point's deferred allowances in force.
    pub fn allow_in_full(&mut self) {
        if let Some(best) = &mut self.best {
            best.gap = best.gap.in_full();
        }
    }

    /// Whether only rounding keeps it from being settled, so that branching would not help.
    pub fn is_down_to_rounding(&self) -> bool {
        self.meets(|best| best.gap.with_rounding().width()) == Some(true)
    }

    pub fn stop(&mut self, reason: Reason) {
        self.reason = Some(reason);
    }

    /// A constant objective is its own bound, so any feasible point settles it.
    pub fn settle_constant(&mut self, scope: &Scope<'_>) -> bool {
        let (problem, function) = (scope.problem(), scope.problem().objective());
        if self.best.is_none() || function.largest_coefficient() > 0.0 {
            return false;
        }
        let value = problem.sense().sign() * function.affine().constant();
        self.prove_unconstrained(scope, value, &vec![0.0; problem.dimension()], Rigour::Rigorous)
    }

    /// Where a convex objective is least at the best point anyway, it needs no multipliers, whose
    /// rounding could only spoil the proof.
    pub fn settle_unconstrained(&mut self, scope: &Scope<'_>, least: Rigour) {
        if let Some(Incumbent { point, value, gap, .. }) =
            self.best.clone().filter(|_| !self.is_beyond_doubt())
        {
            self.prove_unconstrained(scope, value - 0.5 * gap.width(), &point, least);
        }
    }

    /// Offers the bound `value` if the objective is above it everywhere.
    fn prove_unconstrained(
        &mut self,
        scope: &Scope<'_>,
        value: f64,
        origin: &[f64],
        least: Rigour,
    ) -> bool {
        let (sign, function) = (scope.problem().sense().sign(), scope.problem().objective());
        let goal = Goal::Beyond { sign, function, level: sign * value };
        let proof = scope.plain_identity(goal, Vec::new(), origin, Leeway::Tolerance);
        let is_of_use = |proof: &Proof| {
            proof.rigour == Rigour::Rigorous || least == Rigour::ToTolerance && !self.is_settled()
        };
        let Some(proof) = proof.filter(is_of_use) else { return false };
        if let Verdict::Open(bound) = &mut self.verdict {
            *bound = Some(Bound { value, proof });
        }
        true
    }

    /// Raises the bound to the next value that the objective can take. It has to be about the whole problem.
    pub fn round_bound(&mut self, context: Context<'_>) {
        if let Verdict::Open(bound) = &mut self.verdict {
            *bound = bound
                .take()
                .map(|it| Context { grid: context.objective_grid(), ..context }.rounded(it));
        }
    }

    /// Gives up the weaker of a point and a proof that contradict each other. Both have to be about
    /// the whole problem.
    pub fn reconcile(&mut self, context: Context<'_>) {
        let (Some(proof), Some(best)) = (self.verdict.proof(), &self.best) else { return };
        let is_beaten = best.beats_bound(self.verdict.value());
        let is_feasible_to_rounding = best.is_clean || context.options.feasibility.is_none();
        let is_discredited = proof.rigour == Rigour::ToTolerance
            && (is_beaten && is_feasible_to_rounding || !context.is_tolerance_fine_enough(best));
        if is_discredited {
            (self.verdict, self.reason) = (Verdict::default(), Some(Reason::NoProof));
        } else if is_beaten {
            (self.best, self.has_lost_point) = (None, true);
        }
    }

    /// Whether the bound is within this `gap` of the best point. `None` unless there are both.
    pub fn meets(&self, gap: impl FnOnce(&Incumbent) -> f64) -> Option<bool> {
        let best = self.best.as_ref()?;
        Some(best.value - self.bound()?.value <= gap(best))
    }

    /// Whether the best point is within this many times its gap of the bound.
    fn is_within(&self, gaps: f64) -> bool {
        self.meets(|best| gaps * best.gap.width()) == Some(true)
    }

    /// Whether there is nothing left to find.
    pub fn is_settled(&self) -> bool {
        !matches!(self.verdict, Verdict::Open(_)) || self.is_within(1.0)
    }

    pub fn is_nearly_settled(&self) -> bool {
        self.is_within(NEARLY)
    }

    /// Whether it is settled, and no second try could make its proof more rigorous.
    pub fn is_beyond_doubt(&self) -> bool {
        self.is_settled() && self.verdict.proof().is_none_or(|it| it.rigour == Rigour::Rigorous)
    }

    /// Why findings that are not settled fall short.
    pub fn shortfall(&self, budget: &Budget) -> Reason {
        match (&self.reason, budget.allow_more()) {
            (Some(reason), _) if reason.is_limit() => reason.clone(),
            (_, Err(limit)) => limit,
            (Some(Reason::RelaxationGap), _) if self.best.is_some() => Reason::RelaxationGap,
            _ if self.is_nearly_settled() => Reason::Numerical,
            (Some(reason), _) => reason.clone(),
            (None, _) if self.best.is_none() => Reason::NoPoint,
            (None, _) => Reason::NoProof,
        }
    }

    /// The best of these findings and of a later try about the same facts.
    pub fn or_better(mut self, mut later: Self) -> Self {
        let grade = |findings: &Self| (findings.is_settled(), findings.is_beyond_doubt());
        if grade(&later) > grade(&self) {
            // A point stays on record against a proof that there is none.
            later.best = later.best.or(self.best);
            later.weights = later.weights.or(self.weights);
            let is_distant = later.best.as_ref().is_some_and(Incumbent::is_distant);
            later.unattained |= self.unattained && is_distant;
            return later;
        }
        if matches!(self.verdict, Verdict::Empty(_)) {
            // `reconcile` weighs the point against the proof.
            self.offer(later.best);
        } else if !self.is_settled() {
            let is_still_too_large = later.bound().is_none()
                && matches!(self.reason, Some(Reason::TooLarge { .. }))
                && !later.reason.as_ref().is_some_and(Reason::is_limit);
            self.offer(later.best);
            if let Verdict::Open(bound) = later.verdict {
                self.offer_bound(bound);
            }
            // That a last search got nowhere says less than why it was needed.
            self.reason = match later.reason {
                Some(Reason::SearchStalled) | None => self.reason.or(later.reason),
                _ if is_still_too_large => self.reason,
                reason => reason,
            };
            self.unattained |= later.unattained;
            self.weights = later.weights.or(self.weights);
        }
        self
    }

    /// The same findings, with the scope's steps in front of the proof.
    pub fn preceded_by(self, scope: &Scope<'_>) -> Self {
        Self { verdict: self.verdict.preceded_by(scope), ..self }
    }

    /// What the findings on each side of a split show together.
    pub fn of_split(on: impl Into<Quadratic>, above: Self, below: Self) -> Self {
        let open = [&above, &below].into_iter().filter(|half| !half.is_settled());
        let reason = open.into_iter().find_map(|half| half.reason.clone());
        let verdict = Verdict::of_split(on, above.verdict, below.verdict);
        let mut joined = Self { best: above.best, verdict, reason, ..Self::default() };
        joined.offer(below.best);
        joined
    }
}
