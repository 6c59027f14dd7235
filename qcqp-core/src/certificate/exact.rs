//! A small identity with no margin, decided in integers.
//!
//! The weights that make such an identity hold are rational, and seldom floating-point numbers. So
//! it states a whole number for its goal and for each term to be multiplied by.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::{BigInt, BigUint};

use super::{Expansion, Fact, Goal, Term};
use crate::linalg::{Dyadic, is_exactly_semidefinite};
use crate::problem::{Affine, Quadratic};

/// Exact elimination is tried on remainders with at most this many rows.
pub(super) const EXACT_SIDE: usize = 32;

/// The most terms in such an identity, and the most digits in one of its factors.
const MOST_TERMS: usize = 256;
const MOST_DIGITS: usize = 2000;

/// The coefficients of `yᵢyⱼ` for `i ≤ j`, with `y = (1, x)`.
#[derive(Clone, Default)]
pub(crate) struct Polynomial(pub BTreeMap<(usize, usize), Dyadic>);

/// An affine function over `y`, whose terms add up.
type Line = Vec<(usize, Dyadic)>;

impl Polynomial {
    fn add(&mut self, (i, j): (usize, usize), value: Dyadic) {
        let place = (i.min(j), i.max(j));
        let sum = self.0.remove(&place).unwrap_or_default() + value;
        self.0.extend((!sum.is_zero()).then_some((place, sum)));
    }

    fn add_product(&mut self, weight: &Dyadic, left: &Line, right: &Line) {
        for (i, a) in left {
            let a = a * weight;
            right.iter().for_each(|(j, b)| self.add((*i, *j), &a * b));
        }
    }

    fn add_affine(&mut self, weight: &Dyadic, line: &Line) {
        line.iter().for_each(|(j, value)| self.add((0, *j), value * weight));
    }

    fn add_quadratic(&mut self, weight: &Dyadic, function: &Quadratic, centre: &[f64]) {
        let variable = |i: usize| line(&Affine::new([(i, 1.0)], 0.0), centre);
        self.add_affine(weight, &line(function.affine(), centre));
        function.for_each_monomial(|i, j, value| {
            self.add_product(&(weight * &value.into()), &variable(i), &variable(j));
        });
    }

    fn add_squares(&mut self, weight: &Dyadic, rows: &[Affine], centre: &[f64]) {
        let rows = rows.iter().map(|row| line(row, centre));
        rows.for_each(|row| self.add_product(weight, &row, &row));
    }

    fn is_nonnegative(&self) -> bool {
        let used: BTreeSet<_> = self.0.keys().flat_map(|&(i, j)| [i, j]).collect();
        let doubled = |(&i, &j): (&usize, &usize)| {
            let entry = self.0.get(&(i.min(j), i.max(j))).cloned().unwrap_or_default();
            if i == j { entry.clone() + entry } else { entry }
        };
        let places = used.iter().flat_map(|i| used.iter().map(move |j| (i, j)));
        is_exactly_semidefinite(&places.map(doubled).collect::<Vec<_>>(), used.len())
    }
}

/// `function(x − centre)`.
fn line(function: &Affine, centre: &[f64]) -> Line {
    let mut constant = Dyadic::from(function.constant());
    for &(i, slope) in function.terms().iter().filter(|_| !centre.is_empty()) {
        constant = constant + &Dyadic::from(slope) * &Dyadic::from(-centre[i]);
    }
    let slopes = function.terms().iter().map(|&(i, slope)| (i + 1, slope.into()));
    [(0, constant)].into_iter().chain(slopes).collect()
}

impl Expansion<'_> {
    fn centre_of(&self, fact: usize) -> &[f64] {
        if self.site.placement(fact).is_centred { self.site.centre } else { &[] }
    }

    /// The function of a scalar fact.
    fn exact_fact(&self, fact: usize) -> Polynomial {
        let (mut sum, centre, one) = (Polynomial::default(), self.centre_of(fact), &1.0.into());
        sum.add((0, 0), self.site.placement(fact).offset.into());
        match &self.site.facts[fact] {
            Fact::Signed { sign, function } => sum.add_quadratic(&(*sign).into(), function, centre),
            Fact::Zero(function) => sum.add_quadratic(one, function, centre),
            Fact::Cone { rows, height } => {
                sum.add_squares(one, std::slice::from_ref(height), centre);
                sum.add_squares(&(-1.0).into(), rows, centre);
            }
            Fact::Support { rows, height, direction } => {
                let parts = direction.iter().map(|d| -d).zip(*rows).chain([(1.0, *height)]);
                parts.for_each(|(share, row)| sum.add_affine(&share.into(), &line(row, centre)));
            }
            Fact::Matrix(_) => {}
        }
        sum
    }

    fn exact_line(&self, fact: usize) -> Line {
        self.exact_fact(fact).0.into_iter().map(|((_, j), value)| (j, value)).collect()
    }

    fn exact_goal(&self) -> Polynomial {
        let (mut sum, centre) = (Polynomial::default(), self.site.centre);
        match self.goal {
            Goal::Beyond { sign, function, level } => {
                sum.add_quadratic(&sign.into(), function, &[]);
                sum.add((0, 0), (-sign * level).into());
            }
            Goal::Lemma(function) => sum.add_quadratic(&1.0.into(), function, centre),
            Goal::Vanishing(rows) => sum.add_squares(&(-1.0).into(), rows, centre),
            Goal::Absurd => sum.add((0, 0), (-1.0).into()),
        }
        sum
    }

    fn exact_negated(&self, term: &Term) -> Polynomial {
        let mut sum = Polynomial::default();
        match *term {
            Term::Fact { fact, weight } => {
                let parts = self.exact_fact(fact).0.into_iter();
                parts.for_each(|(place, value)| sum.add(place, &value * &(-weight).into()));
            }
            Term::Product { left, right, weight } => {
                sum.add_product(&(-weight).into(), &self.exact_line(left), &self.exact_line(right));
            }
            Term::Multiple { fact, ref by } => {
                sum.add_product(
                    &(-1.0).into(),
                    &self.exact_line(fact),
                    &line(by, self.site.centre),
                );
            }
            Term::Section { fact, ref vectors, weight } => {
                let Fact::Matrix(matrix) = &self.site.facts[fact] else { return sum };
                for &((i, j), ref entry) in matrix.entries() {
                    let products = vectors.iter().map(|v| &Dyadic::from(v[i]) * &v[j].into());
                    let share = products.fold(Dyadic::default(), |sum, product| sum + product);
                    let mirrored = Dyadic::from(if i == j { -1.0 } else { -2.0 });
                    sum.add_quadratic(&(&(&share * &weight.into()) * &mirrored), entry, &[]);
                }
            }
        }
        sum
    }

    /// The goal, and then each term negated, unless there are too many terms or variables.
    pub fn exact_parts(&self) -> Option<Vec<Polynomial>> {
        (self.terms.len() <= MOST_TERMS).then_some(())?;
        // With doubt on every weight, nothing cancels, and so every variable shows.
        let (mut doubted, mut used) = (self.doubted_remainder(), BTreeSet::new());
        doubted.for_each(|i, j, _| {
            if used.len() <= EXACT_SIDE {
                used.extend([i, j]);
            }
        });
        (used.len() <= EXACT_SIDE && !doubted.is_too_large()).then_some(())?;
        let is_weighted = |term: &&Term| term.weight() != 0.0;
        let negated = |term| Some(term).filter(is_weighted).map(|term| self.exact_negated(term));
        let terms = self.terms.iter().map(|term| negated(term).unwrap_or_default());
        Some([self.exact_goal()].into_iter().chain(terms).collect())
    }

    /// Whether the identity holds exactly once its goal and its terms are multiplied by these whole
    /// numbers, the first of which is positive.
    pub fn holds_with_factors(&self, factors: &[String]) -> bool {
        let parse = |digits: &String| (digits.len() <= MOST_DIGITS).then(|| digits.parse().ok())?;
        let holds = || {
            (factors.len() == self.terms.len() + 1).then_some(())?;
            let factors: Vec<BigUint> = factors.iter().map(parse).collect::<Option<_>>()?;
            (factors[0] != BigUint::ZERO).then_some(())?;
            let mut remainder = Polynomial::default();
            for (part, factor) in self.exact_parts()?.into_iter().zip(factors) {
                let factor = Dyadic::from(BigInt::from(factor));
                part.0.into_iter().for_each(|(at, value)| remainder.add(at, &value * &factor));
            }
            Some(remainder.is_nonnegative())
        };
        holds().unwrap_or(false)
    }
}
