//! Proofs of a bound on the objective.

use std::cell::OnceCell;

use super::lagrangian::{Convexified, convexify};
use super::{Atom, Enclosure, Factor, Leeway, Multipliers, first_with, rounding_cost};
use crate::certificate::{Goal, Rigour, Term};
use crate::form::{Proof, Scope, Standard};
use crate::problem::Quadratic;

/// How far to lower the bound, and how much of the enclosure to add, as shares of the room allowed.
const RUNGS: [(f64, f64); 5] = [(1e-3, 0.0), (2e-3, 1e-3), (0.04, 0.02), (0.5, 0.2), (0.95, 0.1)];

/// Weights below this are what the barrier left on slack rows. They would only lengthen a proof.
const NEGLIGIBLE: f64 = 1e-12;

/// A bound from multipliers as they are has at least this share of its value as room, and if that
/// fails, this many times more.
const LEAST_ROOM: f64 = 1e-10;
const MORE_ROOM: f64 = 1e4;

/// A lower bound on the objective, taken as one to minimise.
#[derive(Clone, Debug)]
pub struct Bound {
    pub value: f64,
    pub proof: Proof,
}

impl Bound {
    pub fn of_split(on: impl Into<Quadratic>, above: Self, below: Self) -> Self {
        Self {
            value: above.value.min(below.value),
            proof: Proof::split(on, above.proof, below.proof),
        }
    }
}

/// Multipliers for the form's objective that should prove `value` of the user's, or fall short by at
/// most `room`.
pub struct Attempt<'a> {
    pub multipliers: &'a Multipliers,
    /// Near where the remainder is least, in the form's variables.
    pub at: &'a [f64],
    pub value: f64,
    pub room: f64,
}

pub struct Prover<'a, 'p> {
    scope: &'a Scope<'p>,
    standard: &'a Standard,
    enclosure: OnceCell<Enclosure>,
    /// Most proofs have a margin of their own, and finding the enclosure can take a conic solve.
    find_enclosure: &'a dyn Fn() -> Enclosure,
}

impl<'a, 'p> Prover<'a, 'p> {
    pub fn new(
        scope: &'a Scope<'p>,
        standard: &'a Standard,
        find_enclosure: &'a dyn Fn() -> Enclosure,
    ) -> Self {
        Self { scope, standard, enclosure: OnceCell::new(), find_enclosure }
    }

    pub fn standard(&self) -> &'a Standard {
        self.standard
    }

    pub fn enclosure(&self) -> &Enclosure {
        self.enclosure.get_or_init(self.find_enclosure)
    }

    /// About the most that rounding costs a bound from these multipliers, in the user's units.
    pub fn rounding_cost(&self, multipliers: &Multipliers, at: &[f64]) -> f64 {
        let (Standard { objective, unit, frame, .. }, problem) =
            (self.standard, self.scope.problem());
        let rows: Vec<_> = multipliers
            .iter()
            .map(|(atom, weight)| (*weight, atom.function(self.standard)))
            .collect();
        let terms = rows.iter().map(|(weight, function)| (*weight, &**function));
        let of_form =
            unit * rounding_cost(terms.chain([(1.0, objective)]), at, problem.dimension());
        // The checker also sums the terms in the variables that presolve has eliminated.
        let given = [(1.0, problem.objective())];
        of_form.max(rounding_cost(given, &frame.user_point(at), problem.dimension()))
    }

    /// The best bound that the attempt gives with this leeway in its last step.
    pub fn bound(&self, attempt: &Attempt<'_>, leeway: Leeway) -> Option<Bound> {
        // A rigorous half-space of a cone is tilted by its margin, which free variables cannot bear.
        let is_support =
            |(atom, _): &(Atom, f64)| matches!(atom, Atom::Linear(Factor::Support { .. }));
        let may_be_tilted =
            leeway == Leeway::Tolerance && attempt.multipliers.iter().any(is_support);
        self.bound_from(self.scope.fork(), attempt, leeway).or_else(|| {
            may_be_tilted
                .then(|| self.bound_from(self.scope.content_with_tolerance(), attempt, leeway))?
        })
    }

    /// The first bound that the attempt gives, rigorous or not.
    pub fn any_bound(&self, attempt: &Attempt<'_>) -> Option<Bound> {
        self.bound_from(self.scope.content_with_tolerance(), attempt, Leeway::Tolerance)
    }

    fn bound_from(
        &self,
        mut inner: Scope<'p>,
        attempt: &Attempt<'_>,
        leeway: Leeway,
    ) -> Option<Bound> {
        let problem = self.scope.problem();
        let (sign, function) = (problem.sense().sign(), problem.objective());
        let origin = self.standard.frame.user_point(attempt.at);

        let in_user_units =
            |(atom, weight): &(Atom, f64)| (atom.clone(), weight * self.standard.unit);
        let terms = inner.terms(
            self.standard,
            &attempt.multipliers.iter().map(in_user_units).collect(),
            &origin,
        );
        let mut enclosed = None;
        let (value, proof) = first_with(inner.rigour(), RUNGS, |(drop, margin)| {
            let value = attempt.value - drop * attempt.room;
            let mut terms = terms.clone();
            if margin > 0.0 && !self.enclosure().is_empty() {
                if enclosed.is_none() {
                    enclosed = Some(inner.terms(
                        self.standard,
                        &self.enclosure().times(attempt.room),
                        &origin,
                    ));
                }
                terms.extend(enclosed.iter().flatten().map(|term| term.scaled(margin)));
            }
            let goal = Goal::Beyond { sign, function, level: sign * value };
            inner.identity(goal, merged(terms), &origin, leeway).map(|proof| (value, proof))
        })?;
        Some(Bound { value, proof: inner.finish(proof) })
    }

    /// The rigorous bound that the multipliers give as they are, to within `room` if rounding allows.
    pub fn settle(&self, multipliers: &Multipliers, room: f64) -> Option<Bound> {
        let significant = multipliers
            .iter()
            .filter(|multiplier| multiplier.1.abs() > NEGLIGIBLE)
            .cloned()
            .collect();
        let Convexified { multipliers, value, at } =
            convexify(self.standard, &significant, self.enclosure())?;
        let least = LEAST_ROOM * self.standard.unit * value.abs().max(1.0);
        let attempt = |room| Attempt {
            multipliers: &multipliers,
            at: &at,
            value: self.standard.user_value(value),
            room,
        };
        [room.max(least), room.max(least) * MORE_ROOM]
            .into_iter()
            .find_map(|room| self.bound(&attempt(room), Leeway::None))
    }

    pub fn refute(&self, multipliers: &Multipliers, at: &[f64]) -> Option<Proof> {
        let plain = self.scope.refute(self.standard, multipliers, at, None);
        match plain {
            Some(Proof { rigour: Rigour::Rigorous, .. }) => plain,
            _ => self.scope.refute(self.standard, multipliers, at, Some(self.enclosure())),
        }
    }
}

/// The terms with each fact, and each product, listed once.
fn merged(terms: Vec<Term>) -> Vec<Term> {
    let (mut weights, mut others) = (Vec::new(), Vec::new());
    for term in terms {
        match term {
            Term::Fact { fact, weight } => weights.push(((None, fact), weight)),
            Term::Product { left, right, weight } => {
                weights.push(((Some(left.min(right)), left.max(right)), weight))
            }
            Term::Multiple { .. } | Term::Section { .. } => others.push(term),
        }
    }
    crate::problem::merge(&mut weights);
    let term = |(key, weight)| match key {
        (None, fact) => Term::Fact { fact, weight },
        (Some(left), right) => Term::Product { left, right, weight },
    };
    weights.into_iter().map(term).chain(others).collect()
}
