//! The checker: it walks a proof, and holds each step to the facts that stand at that place.

use std::borrow::Cow;

use super::{
    Certificate, Claim, Fact, Identity, MAX_COEFFICIENTS, Rejection, Remainder, Slack, Step, Term,
    Tolerances, Weights,
};
use crate::linalg::all_finite;
use crate::problem::{Affine, Problem, Quadratic, Validator};

/// How deeply a proof may nest lemmas and splits.
pub const MAX_DEPTH: usize = 256;

/// The checker's word that a certificate proves its claim. Nothing else can make one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verified {
    rigour: Rigour,
    tolerances: Tolerances,
    optimal: bool,
}

impl Verified {
    /// Whether the checker's own rounding is accounted for, so that the claim holds for the
    /// problem's coefficients as exact numbers. Otherwise it was checked to a tolerance.
    pub fn is_rigorous(&self) -> bool {
        self.rigour == Rigour::Rigorous
    }

    /// Whether the claim was a global optimum: a feasible point within the gap of a bound.
    pub fn is_optimal(&self) -> bool {
        self.optimal
    }

    /// The relative gap that the certificate allows itself.
    pub fn gap_tolerance(&self) -> f64 {
        self.tolerances.gap
    }

    /// The relative violation that the certificate allows its point.
    pub fn feasibility_tolerance(&self) -> f64 {
        self.tolerances.feasibility
    }
}

/// How well a claim is established. A proof is as good as its weakest step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rigour {
    ToTolerance,
    Rigorous,
}

/// The function that a proof shows to be nonnegative.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    /// `sign · (function − level)`.
    Beyond { sign: f64, function: &'a Quadratic, level: f64 },
    /// Minus the sum of the squares.
    Vanishing(&'a [Affine]),
    /// The constant −1.
    Absurd,
}

impl<'a> Goal<'a> {
    pub fn nonnegative(function: &'a Quadratic) -> Self {
        Self::Beyond { sign: 1.0, function, level: 0.0 }
    }

    /// The goal less the terms, expanded about `origin`.
    pub fn remainder<'o>(
        self,
        facts: &[Fact<'_>],
        terms: &[Term],
        origin: &'o [f64],
        step: usize,
    ) -> Result<Remainder<'o>, Rejection> {
        let mut remainder = Remainder::new(origin);
        match self {
            Self::Beyond { sign, function, level } => {
                remainder.add_quadratic(sign, function);
                remainder.add_constant(-sign * level);
            }
            Self::Vanishing(functions) => remainder.add_squares(-1.0, functions),
            Self::Absurd => remainder.add_constant(-1.0),
        }
        let cite = |fact| cite(facts, fact, step);
        let affine = |fact| match cite(fact)? {
            found if found.is_affine() => Ok(found),
            _ => Err(Rejection::WrongKind { step, fact, needed: "affine" }),
        };
        let allowed =
            |fact, weight: f64, free: bool| match weight.is_finite() && (free || weight >= 0.0) {
                true => Ok(weight),
                false => Err(Rejection::BadMultiplier { step, fact, weight }),
            };
        for term in terms {
            match *term {
                Term::Fact { fact, weight } => {
                    let found = cite(fact)?;
                    if matches!(found, Fact::Matrix(_)) {
                        return Err(Rejection::WrongKind { step, fact, needed: "a scalar" });
                    }
                    remainder.add_fact(-allowed(fact, weight, found.is_equality())?, found);
                }
                Term::Product { left, right, weight } => {
                    let a = remainder.linear_fact(affine(left)?);
                    let b = remainder.linear_fact(affine(right)?);
                    remainder.add_product(-allowed(left, weight, false)?, &a, &b);
                }
                Term::Multiple { fact, ref by } => {
                    if !affine(fact)?.is_equality() {
                        return Err(Rejection::WrongKind { step, fact, needed: "an equality" });
                    }
                    Validator { dimension: origin.len(), place: &|| place(step) }.affine(by)?;
                    let (a, b) = (remainder.linear_fact(cite(fact)?), remainder.linear(1.0, by));
                    remainder.add_product(-1.0, &a, &b);
                }
                Term::Section { fact, ref vectors, weight } => {
                    let Fact::Matrix(matrix) = cite(fact)? else {
                        return Err(Rejection::WrongKind { step, fact, needed: "a matrix" });
                    };
                    if !vectors.iter().all(|v| v.len() == matrix.side() && all_finite(v)) {
                        return Err(Rejection::BadVector { step });
                    }
                    remainder.add_section(-allowed(fact, weight, false)?, matrix, vectors);
                }
            }
        }
        if remainder.is_too_large() { Err(Rejection::TooLarge { step }) } else { Ok(remainder) }
    }
}

/// Checks one identity: rigorously if it can, and otherwise with the slack, if one is given.
pub(crate) fn check_identity(
    goal: Goal<'_>,
    facts: &[Fact<'_>],
    (terms, origin): (&[Term], &[f64]),
    slack: Option<Slack<'_>>,
    step: usize,
) -> Result<Rigour, Rejection> {
    let mut remainder = goal.remainder(facts, terms, origin, step)?;
    if remainder.is_proved_nonnegative() {
        return Ok(Rigour::Rigorous);
    }
    let holds = slack.is_some_and(|slack| {
        slack.grant(goal, &mut remainder);
        remainder.seems_nonnegative()
    });
    holds.then_some(Rigour::ToTolerance).ok_or(Rejection::NotSemidefinite { step })
}

/// A walk through one proof.
struct Walk<'a> {
    problem: &'a Problem,
    steps: &'a [Step],
    next: usize,
    facts: Vec<Fact<'a>>,
    zero: &'a [f64],
    slack: Slack<'a>,
    rigour: Rigour,
}

impl<'a> Walk<'a> {
    /// Reads a proof of `goal` that may assume `given`, and forgets its facts afterwards.
    fn prove(
        &mut self,
        goal: Goal<'a>,
        given: Option<Fact<'a>>,
        depth: usize,
    ) -> Result<(), Rejection> {
        if depth > MAX_DEPTH {
            return Err(Rejection::TooDeep { step: self.next - 1 });
        }
        let known = self.facts.len();
        self.facts.extend(given);
        loop {
            let step = self.next;
            let found = self.steps.get(step).ok_or(Rejection::Incomplete { steps: step })?;
            self.next += 1;
            let valid = Validator { dimension: self.zero.len(), place: &|| place(step) };
            match found {
                Step::Lemma(function) => {
                    valid.quadratic(function)?;
                    self.prove(Goal::nonnegative(function), None, depth + 1)?;
                    self.facts.push(Fact::Signed { sign: 1.0, function: Cow::Borrowed(function) });
                }
                Step::Vanishing(functions) => {
                    functions.iter().try_for_each(|function| valid.affine(function))?;
                    self.prove(Goal::Vanishing(functions), None, depth + 1)?;
                    self.facts.extend(functions.iter().cloned().map(Fact::zero));
                }
                Step::Support { cone, direction } => self.support(*cone, direction, step)?,
                Step::Orthogonal { columns, facts } => self.transpose(columns, facts, step)?,
                Step::Split(function) => {
                    valid.quadratic(function)?;
                    let side = |sign| Fact::Signed { sign, function: Cow::Borrowed(function) };
                    self.prove(goal, Some(side(1.0)), depth + 1)?;
                    break self.prove(goal, Some(side(-1.0)), depth + 1)?;
                }
                Step::Identity(identity) => break self.identity(goal, identity, step)?,
                Step::Contradiction(identity) => {
                    break self.identity(Goal::Absurd, identity, step)?;
                }
            }
        }
        self.facts.truncate(known);
        Ok(())
    }

    fn support(&mut self, cone: usize, direction: &[f64], step: usize) -> Result<(), Rejection> {
        let found @ Fact::Cone { .. } = cite(&self.facts, cone, step)? else {
            return Err(Rejection::WrongKind { step, fact: cone, needed: "a cone" });
        };
        self.facts.push(found.support(direction).ok_or(Rejection::BadDirection { step })?);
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
        let cited: Result<Vec<_>, _> =
            facts.iter().map(|&fact| cite(&self.facts, fact, step)).collect();
        // Every variable named must appear in a cited fact, so none is out of range.
        let rows = Fact::transposed(columns, &cited?).ok_or(Rejection::NotOrthogonal { step })?;
        self.facts.extend(rows);
        Ok(())
    }

    fn identity(
        &mut self,
        goal: Goal<'_>,
        identity: &Identity,
        step: usize,
    ) -> Result<(), Rejection> {
        let origin = if identity.origin.is_empty() { self.zero } else { &identity.origin };
        self.problem.validate_point(origin)?;
        let found =
            check_identity(goal, &self.facts, (&identity.terms, origin), Some(self.slack), step)?;
        self.rigour = self.rigour.min(found);
        Ok(())
    }
}

fn cite<'f, 'a>(
    facts: &'f [Fact<'a>],
    fact: usize,
    step: usize,
) -> Result<&'f Fact<'a>, Rejection> {
    facts.get(fact).ok_or(Rejection::UnknownFact { step, fact, known: facts.len() })
}

fn place(step: usize) -> String {
    format!("step {step}")
}

fn check_proof(
    problem: &Problem,
    goal: Goal<'_>,
    steps: &[Step],
    point: Option<&[f64]>,
) -> Result<Rigour, Rejection> {
    let zero = &vec![0.0; problem.dimension()];
    let facts = Fact::constraints(problem);
    let slack = Slack { problem, weights: &Weights::default(), centre: point.unwrap_or(zero) };
    let mut walk = Walk { problem, steps, next: 0, facts, zero, slack, rigour: Rigour::Rigorous };
    walk.prove(goal, None, 0)?;
    match walk.next == steps.len() {
        true => Ok(walk.rigour),
        false => Err(Rejection::LeftOver { step: walk.next }),
    }
}

/// Checks that `certificate` proves its claim about `problem`.
pub(crate) fn check(problem: &Problem, certificate: &Certificate) -> Result<Verified, Rejection> {
    let (found, expected) = (&certificate.problem, problem.fingerprint());
    if *found != expected {
        return Err(Rejection::OtherProblem { found: found.chars().take(32).collect(), expected });
    }
    let tolerances @ Tolerances { gap, feasibility } = certificate.tolerances;
    for (name, value) in [("gap tolerance", gap), ("feasibility tolerance", feasibility)] {
        if !Tolerances::is_valid(value) {
            return Err(Rejection::OutOfRange { name, value });
        }
    }
    if let Some(name) = problem.restricted().first().filter(|_| certificate.curve().is_none()) {
        return Err(Rejection::Restricted { constraint: name.clone() });
    }
    let optimal = matches!(certificate.claim, Claim::Optimal { .. });
    let rigour = match &certificate.claim {
        Claim::Optimal { bound, proof, .. } | Claim::Bound { bound, proof, .. } => {
            let (sign, function, bound) = (problem.sense().sign(), problem.objective(), *bound);
            if !bound.is_finite() {
                return Err(Rejection::OutOfRange { name: "bound", value: bound });
            }
            if let Some(point) = certificate.point() {
                super::point::check(problem, point, feasibility)?;
                let value = function.wide_value(point).ball();
                let (objective, gap) = (value.mid, sign * (value.mid - bound));
                let most =
                    if optimal { tolerances.allowed_gap(function, objective) } else { f64::MAX };
                // Far from zero, cancellation can hide most of the value, so its error counts too.
                if !(objective.is_finite() && gap >= 0.0 && gap + value.error() <= most) {
                    return Err(Rejection::Gap { objective, bound });
                }
            }
            let goal = Goal::Beyond { sign, function, level: bound };
            check_proof(problem, goal, proof, certificate.point())?
        }
        Claim::Infeasible { proof } => check_proof(problem, Goal::Absurd, proof, None)?,
        Claim::Unbounded { curve } => curve.check(problem)?,
    };
    Ok(Verified { rigour, tolerances, optimal })
}
