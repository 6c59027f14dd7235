//! What a route has found, before the checker has had its say.

use super::Context;
use crate::certificate::{Curve, Goal, Rigour, worst_violation};
use crate::linalg::{all_finite, largest, roots};
use crate::options::Question;
use crate::outcome::Reason;
use crate::problem::{Constraint, Problem, Quadratic};
use crate::prover::{Bound, Proof, Scope};
use crate::recover::DualValues;
use crate::tolerance;

/// An entry of a point may have drifted if it is larger than this.
const DRIFTED: f64 = 1e3;

/// A feasible point in the user's variables.
#[derive(Clone, Debug)]
pub struct Incumbent {
    pub point: Vec<f64>,
    /// The objective, as one to minimise.
    pub value: f64,
    /// The value, with a charge for using the feasibility tolerance.
    merit: f64,
}

impl Incumbent {
    /// `None` unless the point is feasible.
    pub fn new(context: Context<'_>, mut point: Vec<f64>) -> Option<Self> {
        all_finite(&point).then_some(())?;
        round_to_bounds(context.problem, &mut point);
        let violation =
            worst_violation(context.problem, &point, context.options.tolerances.feasibility);
        let value = context.problem.sense().sign() * context.problem.objective().value(&point);
        let merit = value + (10.0 * violation).min(1.0) * context.allowed_gap(value);
        (violation <= 1.0 && value.is_finite()).then_some(Self { point, value, merit })
    }

    pub fn beats(&self, other: Option<&Self>) -> bool {
        other.is_none_or(|other| self.merit < other.merit)
    }
}

/// Puts a variable that rounding has left a hair outside its bounds, or off a binary's value, right.
fn round_to_bounds(problem: &Problem, point: &mut [f64]) {
    let size = largest(&*point).min(1.0);
    for (_, constraint) in problem.constraints() {
        let (function, is_missed): (_, fn(f64) -> bool) = match constraint {
            Constraint::AtMostZero(f) => (f, |value| value > 0.0),
            Constraint::AtLeastZero(f) => (f, |value| value < 0.0),
            Constraint::Zero(f) => (f, |_| true),
            Constraint::Cone { .. } | Constraint::Semidefinite(_) => continue,
        };
        if function.monomial_count() <= 1
            && let Some((variable, [square, linear, constant])) = function.univariate()
            && is_missed(function.value(point))
        {
            let is_near = |root: &f64| {
                (root - point[variable]).abs() <= tolerance::NOISE * root.abs().max(size)
            };
            let root = roots(square, 0.5 * linear, constant).find(is_near);
            point[variable] = root.unwrap_or(point[variable]);
        }
    }
}

impl Context<'_> {
    pub fn allowed_gap(self, value: f64) -> f64 {
        self.options.tolerances.allowed_gap(self.problem.objective(), value)
    }

    /// The value that a point has to beat to matter. A question of sign is answered by a bound
    /// above zero, and by any clearly negative point.
    pub fn to_beat(self, best: Option<&Incumbent>) -> Option<f64> {
        let value = best.map(|best| best.value);
        let gap = || self.allowed_gap(0.0);
        match (self.options.question, value) {
            (Question::Optimum, _) => value,
            (Question::Sign, Some(value)) if value < -gap() => Some(f64::MIN),
            (Question::Sign, _) => Some(value.unwrap_or(f64::INFINITY).min(gap())),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Verdict {
    /// The best bound so far, and why it would fall short if it does.
    Open(Option<Bound>, Reason),
    Empty(Proof),
    Unbounded(Curve),
}

#[derive(Clone, Debug)]
pub struct Findings {
    pub best: Option<Incumbent>,
    pub verdict: Verdict,
    /// The optimum was seen to be approached only at infinity.
    pub unattained: bool,
    /// The weight of each of the user's constraints, where a convex solve gave them.
    pub weights: Option<DualValues>,
}

impl From<Verdict> for Findings {
    fn from(verdict: Verdict) -> Self {
        Self { best: None, verdict, unattained: false, weights: None }
    }
}

impl Default for Findings {
    fn default() -> Self {
        Verdict::Open(None, Reason::Numerical).into()
    }
}

impl Findings {
    /// Keeps the point if it is feasible and the best so far.
    pub fn offer_point(&mut self, context: Context<'_>, point: Vec<f64>) -> bool {
        self.offer(Incumbent::new(context, point))
    }

    pub fn offer(&mut self, incumbent: Option<Incumbent>) -> bool {
        let better = incumbent.filter(|incumbent| incumbent.beats(self.best.as_ref()));
        better.map(|better| self.best = Some(better)).is_some()
    }

    /// Zeroes each large entry of the best point that has only drifted along a flat direction. A check
    /// to a tolerance is centred on that point, and can fail far out.
    pub fn undo_drift(&mut self, context: Context<'_>) {
        let Some(best) = &mut self.best else { return };
        for index in (0..best.point.len()).take_while(|_| !context.budget.is_spent()) {
            if best.point[index].abs() > DRIFTED {
                let mut point = best.point.clone();
                point[index] = 0.0;
                let nearer =
                    Incumbent::new(context, point).filter(|nearer| !best.beats(Some(nearer)));
                nearer.into_iter().for_each(|nearer| *best = nearer);
            }
        }
    }

    /// A constant objective is its own bound, so any feasible point settles it.
    pub fn settle_constant(&mut self, scope: &Scope<'_>) -> bool {
        let function = scope.problem().objective();
        if self.best.is_none() || function.largest_coefficient() > 0.0 {
            return false;
        }
        let value = scope.problem().sense().sign() * function.affine().constant();
        self.prove_unconstrained(scope, value, &vec![0.0; scope.problem().dimension()])
    }

    /// Where a convex objective is least at the best point anyway, it needs no multipliers, whose
    /// rounding could only spoil the proof.
    pub fn settle_unconstrained(&mut self, context: Context<'_>, scope: &Scope<'_>) {
        if let Some(Incumbent { point, value, .. }) =
            self.best.clone().filter(|_| !self.is_settled(context))
        {
            self.prove_unconstrained(scope, value - 0.5 * context.allowed_gap(value), &point);
        }
    }

    /// Offers the bound `value` if the objective is above it everywhere.
    fn prove_unconstrained(&mut self, scope: &Scope<'_>, value: f64, origin: &[f64]) -> bool {
        let (sign, function) = (scope.problem().sense().sign(), scope.problem().objective());
        let goal = Goal::Beyond { sign, function, level: sign * value };
        let proof = scope.plain_identity(goal, Vec::new(), origin, None);
        proof.map(|proof| self.offer_bound(Bound { value, proof })).is_some()
    }

    pub fn bound(&self) -> Option<&Bound> {
        match &self.verdict {
            Verdict::Open(bound, _) => bound.as_ref(),
            _ => None,
        }
    }

    pub fn offer_bound(&mut self, offered: Bound) {
        if let Verdict::Open(bound, _) = &mut self.verdict
            && bound.as_ref().is_none_or(|bound| offered.value > bound.value)
        {
            *bound = Some(offered);
        }
    }

    pub fn stop(&mut self, why: Reason) {
        if let Verdict::Open(_, reason) = &mut self.verdict {
            *reason = why;
        }
    }

    /// Whether there is nothing left to find.
    pub fn is_settled(&self, context: Context<'_>) -> bool {
        match (&self.verdict, &self.best) {
            (Verdict::Open(Some(bound), _), Some(best)) => {
                best.value - bound.value <= context.allowed_gap(best.value)
            }
            (Verdict::Open(..), _) => false,
            (Verdict::Empty(_) | Verdict::Unbounded(_), _) => true,
        }
    }

    /// Whether it is settled, and no second try could make its proof more rigorous.
    pub fn is_beyond_doubt(&self, context: Context<'_>) -> bool {
        self.is_settled(context)
            && match &self.verdict {
                Verdict::Open(Some(Bound { proof, .. }), _) | Verdict::Empty(proof) => {
                    proof.rigour == Rigour::Rigorous
                }
                _ => true,
            }
    }

    /// The better of two tries from the same scope.
    pub fn or_better(mut self, context: Context<'_>, mut other: Self) -> Self {
        let grade =
            |findings: &Self| (findings.is_settled(context), findings.is_beyond_doubt(context));
        if grade(&other) > grade(&self) {
            other.weights = other.weights.or(self.weights);
            return other;
        }
        if !self.is_settled(context) {
            self.offer(other.best.take());
            other.bound().cloned().into_iter().for_each(|bound| self.offer_bound(bound));
        }
        self
    }

    /// The same findings, with the scope's steps in front of the proof.
    pub fn after(mut self, scope: &Scope<'_>) -> Self {
        self.verdict = match self.verdict {
            Verdict::Open(bound, reason) => Verdict::Open(
                bound.map(|Bound { value, proof }| Bound { value, proof: scope.finish(proof) }),
                reason,
            ),
            Verdict::Empty(proof) => Verdict::Empty(scope.finish(proof)),
            unbounded @ Verdict::Unbounded(_) => unbounded,
        };
        self
    }

    pub fn of_split(
        context: Context<'_>,
        on: impl Into<Quadratic>,
        above: Self,
        below: Self,
    ) -> Self {
        let reason = [&above, &below].into_iter().find_map(|half| match &half.verdict {
            Verdict::Open(_, reason) if !half.is_settled(context) => Some(reason.clone()),
            _ => None,
        });
        let as_bound = |verdict| match verdict {
            Verdict::Open(bound, _) => bound,
            Verdict::Empty(proof) => Some(Bound { value: f64::INFINITY, proof }),
            Verdict::Unbounded(_) => None,
        };
        let mut joined = Self::from(match (above.verdict, below.verdict) {
            (Verdict::Unbounded(curve), _) | (_, Verdict::Unbounded(curve)) => {
                Verdict::Unbounded(curve)
            }
            (Verdict::Empty(above), Verdict::Empty(below)) => {
                Verdict::Empty(Proof::split(on, above, below))
            }
            (above, below) => {
                let join = |(a, b): (Bound, Bound)| Bound {
                    value: a.value.min(b.value),
                    proof: Proof::split(on, a.proof, b.proof),
                };
                Verdict::Open(
                    as_bound(above).zip(as_bound(below)).map(join),
                    reason.unwrap_or(Reason::Numerical),
                )
            }
        });
        joined.offer(above.best);
        joined.offer(below.best);
        joined
    }
}
