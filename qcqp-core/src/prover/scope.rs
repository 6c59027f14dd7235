//! The facts at one place in a proof, and the steps that established them.

use std::sync::Arc;

use super::Subspace;
use crate::certificate::{
    Fact, Goal, Identity, Rigour, Slack, Step, Term, Weights, check_identity,
};
use crate::linalg::{ROUNDOFF, norm, scaled};
use crate::problem::{Affine, Problem, Quadratic};

/// A finished proof, from some scope.
#[derive(Clone, Debug)]
pub struct Proof {
    pub steps: Vec<Step>,
    pub rigour: Rigour,
}

impl Proof {
    /// These steps, which only add facts, followed by a proof from them.
    pub fn then(mut self, rest: Self) -> Self {
        self.steps.extend(rest.steps);
        Self { steps: self.steps, rigour: self.rigour.min(rest.rigour) }
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let term = |term: &Term| {
            size_of::<Term>()
                + match term {
                    Term::Multiple { by, .. } => size_of_val(by.terms()),
                    Term::Section { vectors, .. } => {
                        vectors.iter().map(|v| size_of_val(&v[..])).sum()
                    }
                    Term::Fact { .. } | Term::Product { .. } => 0,
                }
        };
        let held = |step: &Step| match step {
            Step::Identity(identity) | Step::Contradiction(identity) => {
                size_of_val(&identity.origin[..]) + identity.terms.iter().map(term).sum::<usize>()
            }
            Step::Lemma(function) | Step::Split(function) => {
                24 * (function.monomial_count() + function.affine().terms().len())
            }
            _ => 0,
        };
        self.steps.iter().map(|step| size_of::<Step>() + held(step)).sum()
    }

    pub fn split(on: impl Into<Quadratic>, above: Self, below: Self) -> Self {
        let steps =
            [Step::Split(on.into())].into_iter().chain(above.steps).chain(below.steps).collect();
        Self { steps, rigour: above.rigour.min(below.rigour) }
    }
}

/// It numbers facts exactly as the checker will.
#[derive(Clone)]
pub struct Scope<'p> {
    problem: &'p Problem,
    facts: Vec<Fact<'p>>,
    /// Facts that others have replaced. They still hold, but no standard form includes them.
    retired: Vec<bool>,
    steps: Vec<Step>,
    rigour: Rigour,
    subspace: Option<Arc<Subspace>>,
    weights: Arc<Weights>,
    /// Terms whose sum is strictly concave and at most one, for lemmas with no margin of their own.
    pub lemma_margin: Vec<Term>,
}

impl<'p> Scope<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let (facts, rigour) = (Fact::constraints(problem), Rigour::Rigorous);
        Self {
            problem,
            facts,
            retired: Vec::new(),
            steps: Vec::new(),
            rigour,
            subspace: None,
            weights: Arc::default(),
            lemma_margin: Vec::new(),
        }
    }

    pub fn problem(&self) -> &'p Problem {
        self.problem
    }

    pub fn fact(&self, fact: usize) -> &Fact<'p> {
        &self.facts[fact]
    }

    pub fn fact_count(&self) -> usize {
        self.facts.len()
    }

    /// About how much memory its facts take.
    pub fn bytes(&self) -> usize {
        200 * self.facts.len()
    }

    pub fn facts_in_use(&self) -> impl Iterator<Item = (usize, &Fact<'p>)> {
        self.facts.iter().enumerate().filter(|&(fact, _)| self.retired.get(fact) != Some(&true))
    }

    /// The user's name for a fact.
    pub fn name(&self, fact: usize) -> String {
        self.problem
            .named()
            .get(fact)
            .map_or_else(|| format!("lemma {fact}"), |named| named.name.clone())
    }

    /// Whether some fact here has been checked only to a tolerance.
    pub fn is_inexact(&self) -> bool {
        self.rigour == Rigour::ToTolerance
    }

    pub fn retire(&mut self, fact: usize) {
        self.retired.resize(self.facts.len(), false);
        self.retired[fact] = true;
    }

    /// Retires every fact but these and the affine equalities.
    pub fn retire_all_but(&mut self, kept: &[usize]) {
        for fact in 0..self.facts.len() {
            if !(kept.contains(&fact)
                || self.facts[fact].is_affine() && self.facts[fact].is_equality())
            {
                self.retire(fact);
            }
        }
    }

    pub fn set_subspace(&mut self, subspace: Arc<Subspace>) {
        self.subspace = Some(subspace);
    }

    /// A scope with the same facts, for a proof that follows this one's steps.
    pub fn fork(&self) -> Self {
        let (facts, retired, subspace) =
            (self.facts.clone(), self.retired.clone(), self.subspace.clone());
        let (weights, lemma_margin) = (self.weights.clone(), self.lemma_margin.clone());
        Self { facts, retired, subspace, weights, lemma_margin, steps: Vec::new(), ..*self }
    }

    /// The scope of one side of a split, where `sign · function ≥ 0`.
    pub fn assuming(&self, sign: f64, function: impl Into<Quadratic>) -> Self {
        let mut branch = self.fork();
        branch.assume(sign, function);
        branch
    }

    /// Adds `sign · function ≥ 0` with no step. A proof from here on has to follow a split on it.
    pub fn assume(&mut self, sign: f64, function: impl Into<Quadratic>) {
        self.facts.push(Fact::signed(sign, function));
    }

    /// Runs `prove` on one side of a split that adds no facts of its own, without copying the scope.
    pub fn supposing<T>(
        &mut self,
        sign: f64,
        function: &Affine,
        prove: impl FnOnce(&Self) -> T,
    ) -> T {
        self.facts.push(Fact::signed(sign, function.clone()));
        let result = prove(self);
        self.facts.pop();
        result
    }

    /// This scope's steps, followed by a proof from its facts.
    pub fn finish(&self, rest: Proof) -> Proof {
        let steps = self.steps.iter().cloned().chain(rest.steps).collect();
        Proof { steps, rigour: self.rigour.min(rest.rigour) }
    }

    pub fn into_steps(self) -> Proof {
        Proof { steps: self.steps, rigour: self.rigour }
    }

    /// Records a step with its proof, and returns the number of the first fact that it adds.
    pub fn record(
        &mut self,
        step: Step,
        proof: Option<Proof>,
        facts: impl IntoIterator<Item = Fact<'p>>,
    ) -> usize {
        self.steps.push(step);
        if let Some(proof) = proof {
            self.steps.extend(proof.steps);
            self.rigour = self.rigour.min(proof.rigour);
        }
        let first = self.facts.len();
        self.facts.extend(facts);
        first
    }

    pub fn add_lemma(&mut self, function: Quadratic, proof: Proof) -> usize {
        self.record(Step::Lemma(function.clone()), Some(proof), [Fact::signed(1.0, function)])
    }

    /// Adds that the objective, as one to minimise, is at most a little above `value`, and returns
    /// that fact. The proof that follows has to be of a bound no higher than `value`.
    ///
    /// It is a split whose first side is settled at once, so it counts towards the proof's depth.
    pub fn confine_objective(&mut self, value: f64, allowance: f64) -> Option<usize> {
        let (sign, function) = (self.problem.sense().sign(), self.problem.objective());
        let constant = sign * function.affine().constant() - (value + allowance);
        let excess = function.scaled(sign).with_constant(constant);
        let goal = Goal::Beyond { sign, function, level: sign * value };
        let terms = vec![Term::Fact { fact: self.fact_count(), weight: 1.0 }];
        let zero = vec![0.0; self.problem.dimension()];
        let worse = self.assuming(1.0, excess.clone()).plain_identity(goal, terms, &zero, None)?;
        Some(self.record(Step::Split(excess.clone()), Some(worse), [Fact::signed(-1.0, excess)]))
    }

    /// Adds a half-space of a cone, shortening the direction until the checker can see that it fits.
    pub fn add_support(&mut self, cone: usize, direction: &[f64]) -> Option<usize> {
        let length = norm(direction).max(1.0);
        let rooms = [0.0, 4.0 * (direction.len() as f64 + 4.0) * ROUNDOFF];
        let (direction, fact) = rooms.into_iter().find_map(|room| {
            let shortened = scaled((1.0 - room) / length, direction);
            self.facts[cone].support(&shortened).map(|fact| (shortened, fact))
        })?;
        Some(self.record(Step::Support { cone, direction }, None, [fact]))
    }

    /// A one-step proof of `goal` from the terms and the affine equalities, if the checker takes it.
    ///
    /// With a `centre`, a check to a tolerance about that point will do.
    pub fn identity(
        &self,
        goal: Goal<'_>,
        mut terms: Vec<Term>,
        origin: &[f64],
        centre: Option<&[f64]>,
    ) -> Option<Proof> {
        if let Some(subspace) = &self.subspace {
            let remainder = goal.remainder(&self.facts, &terms, origin, 0).ok()?;
            terms.extend(subspace.multiples(&self.facts, remainder, origin));
        }
        self.plain_identity(goal, terms, origin, centre)
    }

    /// The same, from the terms alone.
    pub fn plain_identity(
        &self,
        goal: Goal<'_>,
        terms: Vec<Term>,
        origin: &[f64],
        centre: Option<&[f64]>,
    ) -> Option<Proof> {
        let slack =
            centre.map(|centre| Slack { problem: self.problem, weights: &self.weights, centre });
        let rigour = check_identity(goal, &self.facts, (&terms, origin), slack, 0).ok()?;
        let origin = if origin.iter().all(|&x| x == 0.0) { Vec::new() } else { origin.to_vec() };
        let step = match goal {
            Goal::Absurd => Step::Contradiction(Identity { origin, terms }),
            _ => Step::Identity(Identity { origin, terms }),
        };
        Some(Proof { steps: vec![step], rigour })
    }
}
