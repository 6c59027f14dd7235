//! The exact checker's view of discrete variables, and its two rounding steps.

use num_traits::{One, Signed, Zero};
use serde_json::Value;

use crate::pair::{index, items};
use crate::polynomial::{Polynomial, Rational, numbers};

pub enum Set {
    Integers,
    /// In ascending order.
    Listed(Vec<Rational>),
}

/// Each variable's set, if it has one. A binary has that of the roots of its equality.
pub struct Lattice(Vec<Option<Set>>);

fn coefficient(function: &Polynomial, key: (usize, usize)) -> Rational {
    function.0.get(&key).cloned().unwrap_or_default()
}

/// The one variable of a function, counted from one.
fn only_variable(function: &Polynomial) -> Option<usize> {
    let mut variables = function.0.keys().flat_map(|&(i, j)| [i, j]).filter(|&k| k > 0);
    let first = variables.next()?;
    variables.all(|k| k == first).then_some(first)
}

fn roots(function: &Polynomial, k: usize) -> Option<Vec<Rational>> {
    let [a, b, c] = [(k, k), (0, k), (0, 0)].map(|key| coefficient(function, key));
    let discriminant = &b * &b - Rational::from_integer(4.into()) * &a * c;
    (!a.is_zero() && discriminant.is_positive()).then_some(())?;
    let root = Rational::new(discriminant.numer().sqrt(), discriminant.denom().sqrt());
    let mut found = vec![(-&b - &root) / (&a + &a), (-&b + &root) / (&a + &a)];
    found.sort();
    (&root * &root == discriminant).then_some(found)
}

fn common_measure(a: Rational, b: Rational) -> Rational {
    if b.is_zero() { a.abs() } else { common_measure(b.clone(), a % b) }
}

impl Lattice {
    pub fn of<'a>(problem: &Value, equalities: impl Iterator<Item = &'a Polynomial>) -> Self {
        let size = |it: &Value| index(&it["rows"]) * index(&it["cols"]);
        let mut sets: Vec<_> =
            (0..items(&problem["variables"]).iter().map(size).sum()).map(|_: usize| None).collect();
        for (function, k) in equalities.filter_map(|it| Some((it, only_variable(it)?))) {
            sets[k - 1] = sets[k - 1].take().or(roots(function, k).map(Set::Listed));
        }
        for entry in problem.get("discrete").map_or(&[][..], items) {
            sets[index(&entry[0])] =
                Some(entry[1].get("values").map_or(Set::Integers, |it| Set::Listed(numbers(it))));
        }
        Self(sets)
    }

    /// Whether `new ≥ 0` at every value where `old ≥ 0`.
    pub fn rounds(&self, old: &Polynomial, new: &Polynomial) -> Option<()> {
        let k = only_variable(old).filter(|&k| only_variable(new) == Some(k) && old.is_affine())?;
        let at = |f: &Polynomial, x: &Rational| coefficient(f, (0, k)) * x + coefficient(f, (0, 0));
        let (slope, limit) =
            (coefficient(old, (0, k)), -coefficient(old, (0, 0)) / coefficient(old, (0, k)));
        let holds = match self.0[k - 1].as_ref()? {
            Set::Listed(values) => {
                values.iter().all(|x| at(old, x).is_negative() || !at(new, x).is_negative())
            }
            Set::Integers => {
                let first = if slope.is_positive() { limit.ceil() } else { limit.floor() };
                (slope * coefficient(new, (0, k))).is_positive() && !at(new, &first).is_negative()
            }
        };
        holds.then_some(())
    }

    /// Whether `goal ≥ −slack` leaves `goal ≥ 0`. A quadratic's values on a lattice are its value at one point
    /// plus whole multiples of its differences at the points of up to two steps from there.
    pub fn has_no_value_within(&self, goal: &Polynomial, slack: &Rational) -> Option<()> {
        let (mut first, mut steps) =
            (vec![Rational::zero(); self.0.len()], vec![Rational::zero(); self.0.len()]);
        for i in goal.0.keys().flat_map(|&(i, j)| [i, j]).filter_map(|k| k.checked_sub(1)) {
            (first[i], steps[i]) = match self.0[i].as_ref()? {
                Set::Integers => (Rational::zero(), Rational::one()),
                Set::Listed(values) => (
                    values[0].clone(),
                    values.iter().map(|it| it - &values[0]).fold(Rational::zero(), common_measure),
                ),
            };
        }
        let base = goal.at(&first);
        let difference = |moves: &[usize]| {
            let mut x = first.clone();
            moves.iter().for_each(|&i| x[i] += &steps[i]);
            goal.at(&x) - &base
        };
        let pairs =
            goal.0.keys().filter(|key| key.0 > 0).map(|&(i, j)| difference(&[i - 1, j - 1]));
        let step = (0..first.len())
            .map(|i| difference(&[i]))
            .chain(pairs)
            .fold(Rational::zero(), common_measure);
        (!step.is_zero()).then_some(())?;
        let greatest_negative = &base - ((&base / &step).floor() + Rational::one()) * &step;
        (greatest_negative < -slack).then_some(())
    }
}
