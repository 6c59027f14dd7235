//! The facts at one place in a proof, and the steps that established them.

use std::sync::Arc;

use super::{Proof, Subspace};
use crate::certificate::{Fact, Rigour, Step, Term};
use crate::linalg::{ROUNDOFF, norm, scaled};
use crate::problem::{Affine, Problem, Quadratic};
use crate::run::Budget;

/// It numbers facts exactly as the checker will.
#[derive(Clone)]
pub struct Scope<'p> {
    problem: &'p Problem,
    budget: &'p Budget,
    facts: Vec<Fact<'p>>,
    /// Facts that others have replaced. They still hold, but no standard form includes them.
    retired: Vec<bool>,
    steps: Vec<Step>,
    rigour: Rigour,
    subspace: Option<Arc<Subspace>>,
    /// That of this scope's own steps.
    cutoff: f64,
    /// Terms whose sum is strictly concave and at most one, for lemmas with no margin of their own.
    pub lemma_margin: Vec<Term>,
}

impl<'p> Scope<'p> {
    pub fn new(problem: &'p Problem, budget: &'p Budget) -> Self {
        let (facts, rigour) = (Fact::constraints(problem), Rigour::Rigorous);
        Self {
            problem,
            budget,
            facts,
            retired: Vec::new(),
            steps: Vec::new(),
            rigour,
            subspace: None,
            cutoff: f64::INFINITY,
            lemma_margin: Vec::new(),
        }
    }

    pub fn problem(&self) -> &'p Problem {
        self.problem
    }

    pub fn budget(&self) -> &'p Budget {
        self.budget
    }

    pub fn fact(&self, fact: usize) -> &Fact<'p> {
        &self.facts[fact]
    }

    pub fn fact_count(&self) -> usize {
        self.facts.len()
    }

    /// Whether its facts are the problem's constraints, and no more.
    pub fn is_as_given(&self) -> bool {
        self.facts.len() == self.problem.constraints().len()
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

    /// The most that a proof from here can have.
    pub fn rigour(&self) -> Rigour {
        self.rigour
    }

    /// A fork whose lemmas take the least margin that holds to a tolerance, and seek no more rigour.
    pub fn content_with_tolerance(&self) -> Self {
        Self { rigour: Rigour::ToTolerance, ..self.fork() }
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
        let (cutoff, lemma_margin) = (f64::INFINITY, self.lemma_margin.clone());
        Self { facts, retired, subspace, cutoff, lemma_margin, steps: Vec::new(), ..*self }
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

    /// A fork with each discrete variable fixed at the value nearest the point's. It is for finding points,
    /// since no proof can follow it.
    pub fn with_discrete_at(&self, point: &[f64]) -> Self {
        let mut fixed = self.fork();
        for (variable, values) in self.problem.discrete() {
            fixed
                .facts
                .push(Fact::zero(Affine::new([(variable, 1.0)], -values.nearest(point[variable]))));
        }
        fixed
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
        Proof { steps, rigour: self.rigour.min(rest.rigour), cutoff: self.cutoff.min(rest.cutoff) }
    }

    pub fn into_steps(self) -> Proof {
        Proof { steps: self.steps, rigour: self.rigour, cutoff: self.cutoff }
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

    /// Adds that the objective, as one to minimise, is at most `level`, and returns that fact. What
    /// follows then proves no bound above `level`.
    pub fn confine_objective(&mut self, level: f64) -> usize {
        let (sign, function) = (self.problem.sense().sign(), self.problem.objective());
        // Rounded so that it says no more than the fact which the checker adds.
        let constant = (sign * function.affine().constant() - level).next_down();
        let excess = function.scaled(sign).with_constant(constant);
        self.cutoff = self.cutoff.min(level);
        self.record(Step::Cutoff(sign * level), None, [Fact::signed(-1.0, excess)])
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

    pub fn subspace(&self) -> Option<&Subspace> {
        self.subspace.as_deref()
    }

    pub fn facts(&self) -> &[Fact<'p>] {
        &self.facts
    }
}
