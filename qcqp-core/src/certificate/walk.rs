//! The walk through a proof, which holds each step to the facts that stand at that place.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::identity::Placement;
use super::legacy::Slack;
use super::{Fact, Goal, Grid, Identity, MAX_COEFFICIENTS, Rejection, Rigour, Site, Step};
use crate::problem::{Affine, Problem, Validator};

/// How deeply a proof may nest lemmas and splits.
pub const MAX_DEPTH: usize = 256;

/// A fact about the problem's own variables, and one that the proof wrote about its centre.
const GIVEN: Placement = Placement { is_centred: false, offset: 0.0 };
const WRITTEN: Placement = Placement { is_centred: true, offset: 0.0 };

struct Walk<'a> {
    problem: &'a Problem,
    centre: &'a [f64],
    steps: &'a [Step],
    next: usize,
    facts: Vec<Fact<'a>>,
    placements: Vec<Placement>,
    zero: &'a [f64],
    /// What a certificate of version 1 is granted too.
    older_slack: Option<&'a Slack<'a>>,
    rigour: Rigour,
    grid: OnceCell<Option<Grid>>,
}

impl<'a> Walk<'a> {
    fn site(&self, step: usize) -> Site<'_> {
        let Self { facts, placements, centre, .. } = self;
        Site { facts, placements, centre, dimension: self.zero.len(), step }
    }

    fn add(&mut self, facts: impl IntoIterator<Item = Fact<'a>>, placement: Placement) {
        self.facts.extend(facts);
        self.placements.resize(self.facts.len(), placement);
    }

    /// Reads a proof of `goal` that may assume `case`, and forgets its facts afterwards.
    fn prove(
        &mut self,
        mut goal: Goal<'a>,
        case: Option<Fact<'a>>,
        depth: usize,
    ) -> Result<(), Rejection> {
        if depth > MAX_DEPTH {
            return Err(Rejection::TooDeep { step: self.next - 1 });
        }
        let known = self.facts.len();
        self.add(case, WRITTEN);
        loop {
            let step = self.next;
            let found = self.steps.get(step).ok_or(Rejection::Incomplete { steps: step })?;
            self.next += 1;
            let valid = Validator { dimension: self.zero.len(), place: &|| format!("step {step}") };
            let signed = |sign, function| Fact::Signed { sign, function: Cow::Borrowed(function) };
            match found {
                Step::Lemma(function) => {
                    valid.quadratic(function)?;
                    self.prove(Goal::Lemma(function), None, depth + 1)?;
                    self.add([signed(1.0, function)], WRITTEN);
                }
                Step::Vanishing(functions) => {
                    functions.iter().try_for_each(|function| valid.affine(function))?;
                    self.prove(Goal::Vanishing(functions), None, depth + 1)?;
                    self.add(functions.iter().cloned().map(Fact::zero), WRITTEN);
                }
                Step::Cutoff(level) => self.cut_off(goal, *level, step)?,
                Step::Support { cone, direction } => self.support(*cone, direction, step)?,
                Step::Orthogonal { columns, facts } => self.transpose(columns, facts, step)?,
                Step::Round { fact, bound } => {
                    valid.affine(bound)?;
                    let follows = self.site(step).rounds_to(self.problem, *fact, bound);
                    follows.ok_or(Rejection::BadRounding { step })?;
                    self.add([Fact::signed(1.0, bound.clone())], WRITTEN);
                }
                Step::Suffices(level) => {
                    goal = self.weakened(goal, *level).ok_or(Rejection::BadRounding { step })?;
                }
                Step::Split(function) => {
                    valid.quadratic(function)?;
                    self.prove(goal, Some(signed(1.0, function)), depth + 1)?;
                    break self.prove(goal, Some(signed(-1.0, function)), depth + 1)?;
                }
                Step::Identity(identity) => break self.identity(goal, identity, step)?,
                Step::Contradiction(identity) => {
                    break self.identity(Goal::Absurd, identity, step)?;
                }
            }
        }
        self.facts.truncate(known);
        self.placements.truncate(known);
        Ok(())
    }

    /// Sets aside the points at which the goal's function is past `cutoff`, since the goal holds there.
    fn cut_off(&mut self, goal: Goal<'a>, cutoff: f64, step: usize) -> Result<(), Rejection> {
        let (sign, function, level, placement) = match goal {
            Goal::Beyond { sign, function, level } => (sign, function, level, GIVEN),
            Goal::Lemma(function) => (1.0, function, 0.0, WRITTEN),
            Goal::Vanishing(_) | Goal::Absurd => return Err(Rejection::BadCutoff { step }),
        };
        if !(cutoff.is_finite() && sign * cutoff >= sign * level) {
            return Err(Rejection::BadCutoff { step });
        }
        let fact = Fact::Signed { sign: -sign, function: Cow::Borrowed(function) };
        self.add([fact], Placement { offset: sign * cutoff, ..placement });
        Ok(())
    }

    /// The goal that the objective is no better than `weaker`, if that implies this one.
    fn weakened(&self, goal: Goal<'a>, weaker: f64) -> Option<Goal<'a>> {
        let Goal::Beyond { sign, function, level } = goal else { return None };
        let raised = (*self.grid.get_or_init(|| Grid::of(self.problem)))?.raised(sign * weaker)?;
        (raised >= sign * level).then_some(Goal::Beyond { sign, function, level: weaker })
    }

    fn support(&mut self, cone: usize, direction: &[f64], step: usize) -> Result<(), Rejection> {
        self.site(step).cite(cone)?;
        let found @ Fact::Cone { .. } = &self.facts[cone] else {
            return Err(Rejection::WrongKind { step, fact: cone, needed: "a cone" });
        };
        let support = found.support(direction).ok_or(Rejection::BadDirection { step })?;
        self.add([support], GIVEN);
        Ok(())
    }

    fn transpose(
        &mut self,
        columns: &[Vec<usize>],
        facts: &[usize],
        step: usize,
    ) -> Result<(), Rejection> {
        // Each fact added has a monomial for each column, and a proof can repeat the step.
        if (self.facts.len() + facts.len()).saturating_mul(columns.len()) > MAX_COEFFICIENTS / 2 {
            return Err(Rejection::TooLarge { step });
        }
        let site = self.site(step);
        let cited: Result<Vec<_>, _> = facts.iter().map(|&fact| site.cite(fact)).collect();
        // Every variable named must appear in a cited fact, so none is out of range. The proof's own
        // equalities are affine, so those cited are in the problem's variables.
        let rows = Fact::transposed(columns, &cited?).ok_or(Rejection::NotOrthogonal { step })?;
        self.add(rows, GIVEN);
        Ok(())
    }

    fn identity(
        &mut self,
        goal: Goal<'a>,
        identity: &Identity,
        step: usize,
    ) -> Result<(), Rejection> {
        let Identity { origin, terms, flat, factors } = identity;
        let origin = if origin.is_empty() { self.zero } else { origin };
        self.problem.validate_point(origin)?;
        let valid = Validator { dimension: origin.len(), place: &|| format!("step {step}") };
        flat.iter().try_for_each(|&index| valid.affine(&Affine::new([(index, 1.0)], 0.0)))?;

        let expansion = self.site(step).expand(goal, terms, origin)?;
        let mut remainder = expansion.remainder();
        if remainder.is_too_large() {
            return Err(Rejection::TooLarge { step });
        }
        let is_proved = !flat.is_empty() && expansion.holds_when_flat(flat)
            || !factors.is_empty() && expansion.holds_with_factors(factors)
            || remainder.is_proved_nonnegative();
        if !is_proved {
            let seems_to_hold = expansion.holds_to_tolerance()
                || self.older_slack.is_some_and(|slack| slack.forgives(goal, remainder, origin));
            seems_to_hold.then_some(()).ok_or(Rejection::NotSemidefinite { step })?;
            self.rigour = Rigour::ToTolerance;
        }
        Ok(())
    }
}

pub(super) fn check_proof(
    problem: &Problem,
    centre: &[f64],
    goal: Goal<'_>,
    steps: &[Step],
    older_slack: Option<&Slack<'_>>,
) -> Result<Rigour, Rejection> {
    let (zero, facts) = (&vec![0.0; problem.dimension()], Fact::constraints(problem));
    let (placements, rigour) = (vec![GIVEN; facts.len()], Rigour::Rigorous);
    let mut walk = Walk {
        problem,
        centre,
        steps,
        next: 0,
        facts,
        placements,
        zero,
        older_slack,
        rigour,
        grid: OnceCell::new(),
    };
    walk.prove(goal, None, 0)?;
    match walk.next == steps.len() {
        true => Ok(walk.rigour),
        false => Err(Rejection::LeftOver { step: walk.next }),
    }
}
