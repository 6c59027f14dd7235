//! One step of a proof, tried on the checker's own test as it is written.

use super::marginless::Mender;
use crate::certificate::{Fact, Goal, Identity, Rigour, Site, Step, Term};
use crate::form::{Proof, Scope};
use crate::problem::Affine;

/// What may be made of an identity whose remainder has no margin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leeway {
    /// Nothing: it fails.
    None,
    /// Its weights may be adjusted, and it is then checked to a tolerance if it has to be.
    Tolerance,
}

impl Scope<'_> {
    fn site(&self) -> Site<'_> {
        Site::plain(self.facts(), self.problem().dimension())
    }

    /// A one-step proof of `goal` from the terms and the affine equalities, if the checker takes it.
    pub fn identity(
        &self,
        goal: Goal<'_>,
        terms: Vec<Term>,
        origin: &[f64],
        leeway: Leeway,
    ) -> Option<Proof> {
        (!self.budget().is_overdue()).then_some(())?;
        let Some(subspace) = self.subspace() else {
            return self.plain_identity(goal, terms, origin, leeway);
        };
        let remainder = || Some(self.site().expand(goal, &terms, origin).ok()?.remainder());
        let attempt = |more: Vec<Term>| {
            self.plain_identity(goal, [terms.clone(), more].concat(), origin, leeway)
        };
        // What is left of squares that vanish is all rounding, and no guide to a penalty.
        let least_penalty = match goal {
            Goal::Vanishing(rows) => {
                rows.iter().map(|f| f.in_units(&subspace.units).gradient_norm().powi(2)).sum()
            }
            _ => 0.0,
        };
        let curved = attempt(subspace.multiples(self.facts(), remainder()?, origin, least_penalty));
        if leeway == Leeway::None || curved.as_ref().is_some_and(|p| p.rigour == Rigour::Rigorous) {
            return curved;
        }
        // Constant multiples leave a flat remainder flat along the variables' own axes.
        let plain = attempt(subspace.constant_multiples(remainder()?));
        plain.into_iter().chain(curved).max_by_key(|proof| proof.rigour)
    }

    /// The same, from the terms alone.
    pub fn plain_identity(
        &self,
        goal: Goal<'_>,
        terms: Vec<Term>,
        origin: &[f64],
        leeway: Leeway,
    ) -> Option<Proof> {
        (!self.budget().is_overdue()).then_some(())?;
        let mut remainder = self.site().expand(goal, &terms, origin).ok()?.remainder();
        let (identity, rigour) = match leeway {
            _ if remainder.is_too_large() => return None,
            _ if remainder.is_proved_nonnegative() => {
                (Identity { terms, ..Identity::default() }, Rigour::Rigorous)
            }
            Leeway::None => return None,
            Leeway::Tolerance => Mender { site: self.site(), goal, origin, budget: self.budget() }
                .mend(&terms, self.rigour())?,
        };
        if matches!(goal, Goal::Absurd)
            && !self.is_clear_contradiction(&identity.terms, origin, rigour)
        {
            return None;
        }
        let origin = if origin.iter().all(|&x| x == 0.0) { Vec::new() } else { origin.to_vec() };
        let step = match goal {
            Goal::Absurd => Step::Contradiction(Identity { origin, ..identity }),
            _ => Step::Identity(Identity { origin, ..identity }),
        };
        Some(Proof { steps: vec![step], rigour, cutoff: f64::INFINITY })
    }

    /// Adds `bound ≥ 0` in place of the bound on a discrete variable that it is rounded from, if it is.
    pub fn round(&mut self, fact: usize, bound: Affine) -> Option<usize> {
        self.site().rounds_to(self.problem(), fact, &bound)?;
        self.retire(fact);
        let added = Fact::signed(1.0, bound.clone());
        Some(self.record(Step::Round { fact, bound }, None, [added]))
    }
}
