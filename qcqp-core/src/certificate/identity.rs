//! One identity: a goal less some terms, which has to be nonnegative everywhere.

use std::borrow::Cow;

use super::remainder::Linear;
use super::{Fact, Rejection, Remainder, Term};
use crate::linalg::{Ball, all_finite};
use crate::problem::{Affine, Quadratic, Validator};

/// The function that a proof shows to be nonnegative.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    /// `sign · (objective − level)`.
    Beyond {
        sign: f64,
        function: &'a Quadratic,
        level: f64,
    },
    Lemma(&'a Quadratic),
    /// Minus the sum of the squares.
    Vanishing(&'a [Affine]),
    /// The constant −1.
    Absurd,
}

/// How a fact's function is to be read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Placement {
    /// It was written by the proof, and so is a function of `x − centre`.
    pub is_centred: bool,
    /// It has this constant too, which is kept apart so that adding it rounds nothing.
    pub offset: f64,
}

/// The facts that stand at one step of a proof.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub facts: &'a [Fact<'a>],
    /// Empty if every fact is to be read as it is.
    pub placements: &'a [Placement],
    /// Empty for zero.
    pub centre: &'a [f64],
    pub dimension: usize,
    pub step: usize,
}

impl<'a> Site<'a> {
    /// A site in a proof with no centre.
    pub fn plain(facts: &'a [Fact<'a>], dimension: usize) -> Self {
        Self { facts, placements: &[], centre: &[], dimension, step: 0 }
    }

    pub fn cite(&self, fact: usize) -> Result<&'a Fact<'a>, Rejection> {
        let (step, known) = (self.step, self.facts.len());
        self.facts.get(fact).ok_or(Rejection::UnknownFact { step, fact, known })
    }

    pub(super) fn placement(&self, fact: usize) -> Placement {
        self.placements.get(fact).copied().unwrap_or_default()
    }

    /// Checks that the facts make the term nonnegative.
    fn admit(&self, term: &Term) -> Result<(), Rejection> {
        let step = self.step;
        let require = |fact, is_right: fn(&Fact<'_>) -> bool, needed| match self.cite(fact)? {
            found if is_right(found) => Ok(found),
            _ => Err(Rejection::WrongKind { step, fact, needed }),
        };
        let weigh = |fact, weight: f64, is_free: bool| {
            let is_allowed = weight.is_finite() && (is_free || weight >= 0.0);
            is_allowed.then_some(()).ok_or(Rejection::BadMultiplier { step, fact, weight })
        };
        match *term {
            Term::Fact { fact, weight } => {
                let found = require(fact, |found| !matches!(found, Fact::Matrix(_)), "a scalar")?;
                weigh(fact, weight, found.is_equality())
            }
            Term::Product { left, right, weight } => {
                require(left, |found| found.is_affine(), "affine")?;
                require(right, |found| found.is_affine(), "affine")?;
                weigh(left, weight, false)
            }
            Term::Multiple { fact, ref by } => {
                require(fact, |found| found.is_affine(), "affine")?;
                require(fact, |found| found.is_equality(), "an equality")?;
                let place = &|| format!("step {step}");
                Ok(Validator { dimension: self.dimension, place }.affine(by)?)
            }
            Term::Section { fact, ref vectors, weight } => {
                let Fact::Matrix(matrix) = self.cite(fact)? else {
                    return Err(Rejection::WrongKind { step, fact, needed: "a matrix" });
                };
                if !vectors.iter().all(|v| v.len() == matrix.side() && all_finite(v)) {
                    return Err(Rejection::BadVector { step });
                }
                weigh(fact, weight, false)
            }
        }
    }

    /// The identity of `goal` and `terms`, to be expanded about `centre + origin`.
    pub fn expand(
        self,
        goal: Goal<'a>,
        terms: &'a [Term],
        origin: &'a [f64],
    ) -> Result<Expansion<'a>, Rejection> {
        terms.iter().try_for_each(|term| self.admit(term))?;
        // The two have to be one point exactly. Which point it is affects only rounding.
        let both = |(&centre, origin): (&f64, &f64)| {
            let offset = Ball::from(centre + origin) + Ball::from(-centre);
            if offset.error() == 0.0 { (centre + origin, offset.mid) } else { (centre, 0.0) }
        };
        let (origin, centred_origin) = match self.centre {
            [] => (origin.into(), origin.into()),
            centre => {
                let (own, centred): (Vec<_>, Vec<_>) = centre.iter().zip(origin).map(both).unzip();
                (own.into(), centred.into())
            }
        };
        Ok(Expansion { site: self, goal, terms, origin, centred_origin })
    }
}

/// An identity whose terms are all allowed, with the point that it is expanded about.
pub(crate) struct Expansion<'a> {
    pub(super) site: Site<'a>,
    pub(super) goal: Goal<'a>,
    pub(super) terms: &'a [Term],
    origin: Cow<'a, [f64]>,
    pub(super) centred_origin: Cow<'a, [f64]>,
}

impl Expansion<'_> {
    fn origin_of(&self, fact: usize) -> &[f64] {
        if self.site.placement(fact).is_centred { &self.centred_origin } else { &self.origin }
    }

    fn linear(&self, fact: usize) -> Linear {
        let mut linear = Linear::of_fact(&self.site.facts[fact], self.origin_of(fact));
        linear.add_constant(self.site.placement(fact).offset);
        linear
    }

    fn add_goal(&self, remainder: &mut Remainder, factor: Ball) {
        match self.goal {
            Goal::Beyond { sign, function, level } => {
                remainder.add_quadratic(factor * sign, function, -level, &self.origin);
            }
            Goal::Lemma(f) => remainder.add_quadratic(factor, f, 0.0, &self.centred_origin),
            Goal::Vanishing(rows) => remainder.add_squares(-factor, rows, &self.centred_origin),
            Goal::Absurd => remainder.add_constant(-1.0),
        }
    }

    fn add_term(&self, remainder: &mut Remainder, term: &Term, factor: Ball) {
        match *term {
            Term::Fact { fact, weight } => {
                let offset = self.site.placement(fact).offset;
                let found = &self.site.facts[fact];
                remainder.add_fact(factor * weight, found, offset, self.origin_of(fact));
            }
            Term::Product { left, right, weight } => {
                remainder.add_product(factor * weight, &self.linear(left), &self.linear(right));
            }
            Term::Multiple { fact, ref by } => {
                let by = Linear::of_affine(by, &self.centred_origin);
                remainder.add_product(factor, &self.linear(fact), &by);
            }
            Term::Section { fact, ref vectors, weight } => {
                if let Fact::Matrix(matrix) = &self.site.facts[fact] {
                    remainder.add_section(factor * weight, matrix, vectors, &self.origin);
                }
            }
        }
    }

    /// One term by itself.
    pub(super) fn part(&self, term: &Term) -> Remainder {
        let mut part = Remainder::new(self.site.dimension);
        self.add_term(&mut part, term, 1.0.into());
        part
    }

    /// The goal less the terms.
    pub fn remainder(&self) -> Remainder {
        self.weighted_remainder(1.0.into(), |_| 1.0.into())
    }

    /// The same, with a factor on the goal and one on each term.
    pub(super) fn weighted_remainder(
        &self,
        on_goal: Ball,
        on_term: impl Fn(usize) -> Ball,
    ) -> Remainder {
        let mut remainder = Remainder::new(self.site.dimension);
        self.add_goal(&mut remainder, on_goal);
        for (index, term) in self.terms.iter().enumerate() {
            self.add_term(&mut remainder, term, -on_term(index));
        }
        remainder
    }

    /// The remainder that no terms would leave.
    pub(super) fn goal_alone(&self) -> Remainder {
        let mut remainder = Remainder::new(self.site.dimension);
        self.add_goal(&mut remainder, 1.0.into());
        remainder
    }
}
