//! What a route has found, before the checker has had its say.

use super::{Context, Incumbent};
use crate::certificate::{Curve, Goal, Rigour};
use crate::outcome::Reason;
use crate::presolve::Halt;
use crate::problem::Quadratic;
use crate::prover::{Bound, Leeway, Proof, Scope};
use crate::recover::DualValues;

#[derive(Clone, Debug)]
pub enum Verdict {
    /// The best bound so far, and why it would fall short if it does.
    Open(Option<Bound>, Reason),
    Empty(Proof),
    Unbounded(Curve),
}

impl Verdict {
    /// What a bound shows. It holds only up to where its proof set the other points aside.
    pub fn of(Bound { value, proof }: Bound, reason: Reason) -> Self {
        match value.min(proof.cutoff) {
            f64::INFINITY => Self::Empty(proof),
            value => Self::Open(Some(Bound { value, proof }), reason),
        }
    }
}

impl From<Halt> for Verdict {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Empty(proof) => Self::Empty(proof),
            Halt::Stopped(reason) => Self::Open(None, reason),
        }
    }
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
        self.offer(Incumbent::new(context, &point))
    }

    pub fn offer(&mut self, incumbent: Option<Incumbent>) -> bool {
        let better = incumbent.filter(|incumbent| incumbent.beats(self.best.as_ref()));
        better.map(|better| self.best = Some(better)).is_some()
    }

    /// A constant objective is its own bound, so any feasible point settles it.
    pub fn settle_constant(&mut self, scope: &Scope<'_>) -> bool {
        let function = scope.problem().objective();
        if self.best.is_none() || function.largest_coefficient() > 0.0 {
            return false;
        }
        let value = scope.problem().sense().sign() * function.affine().constant();
        self.prove_unconstrained(
            scope,
            value,
            &vec![0.0; scope.problem().dimension()],
            Rigour::Rigorous,
        )
    }

    /// Where a convex objective is least at the best point anyway, it needs no multipliers, whose
    /// rounding could only spoil the proof.
    pub fn settle_unconstrained(&mut self, scope: &Scope<'_>, least: Rigour) {
        if let Some(Incumbent { point, value, gap, .. }) =
            self.best.clone().filter(|_| !self.is_beyond_doubt())
        {
            self.prove_unconstrained(scope, value - 0.5 * gap, &point, least);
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
        if matches!(self.verdict, Verdict::Open(..)) {
            self.verdict = Verdict::Open(Some(Bound { value, proof }), Reason::Numerical);
        }
        true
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

    /// Gives up the weaker of a point and a proof that contradict each other. Both have to be about
    /// the whole problem. True if it was the point.
    pub fn reconcile(&mut self) -> bool {
        let (bound, rigour) = match &self.verdict {
            Verdict::Open(Some(bound), _) => (bound.value, bound.proof.rigour),
            Verdict::Empty(proof) => (f64::INFINITY, proof.rigour),
            Verdict::Open(None, _) | Verdict::Unbounded(_) => return false,
        };
        match self.best.as_ref().filter(|best| best.beats_bound(bound)) {
            Some(best) if best.is_clean && rigour == Rigour::ToTolerance => {
                self.verdict = Verdict::Open(None, Reason::Numerical);
                false
            }
            Some(_) => self.best.take().is_some(),
            None => false,
        }
    }

    /// Whether there is nothing left to find.
    pub fn is_settled(&self) -> bool {
        match (&self.verdict, &self.best) {
            (Verdict::Open(Some(bound), _), Some(best)) => best.value - bound.value <= best.gap,
            (Verdict::Open(..), _) => false,
            (Verdict::Empty(_) | Verdict::Unbounded(_), _) => true,
        }
    }

    /// Whether it is settled, and no second try could make its proof more rigorous.
    pub fn is_beyond_doubt(&self) -> bool {
        self.is_settled()
            && match &self.verdict {
                Verdict::Open(Some(Bound { proof, .. }), _) | Verdict::Empty(proof) => {
                    proof.rigour == Rigour::Rigorous
                }
                _ => true,
            }
    }

    /// The better of two tries from the same scope.
    pub fn or_better(mut self, mut other: Self) -> Self {
        let grade = |findings: &Self| (findings.is_settled(), findings.is_beyond_doubt());
        if grade(&other) > grade(&self) {
            other.weights = other.weights.or(self.weights);
            return other;
        }
        if !self.is_settled() {
            self.offer(other.best.take());
            other.bound().cloned().into_iter().for_each(|bound| self.offer_bound(bound));
        }
        self
    }

    /// The same findings, with the scope's steps in front of the proof.
    pub fn after(mut self, scope: &Scope<'_>) -> Self {
        self.verdict = match self.verdict {
            Verdict::Open(Some(Bound { value, proof }), reason) => {
                Verdict::of(Bound { value, proof: scope.finish(proof) }, reason)
            }
            Verdict::Empty(proof) => Verdict::of(
                Bound { value: f64::INFINITY, proof: scope.finish(proof) },
                Reason::Numerical,
            ),
            without_proof => without_proof,
        };
        self
    }

    pub fn of_split(on: impl Into<Quadratic>, above: Self, below: Self) -> Self {
        let reason = [&above, &below].into_iter().find_map(|half| match &half.verdict {
            Verdict::Open(_, reason) if !half.is_settled() => Some(reason.clone()),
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
