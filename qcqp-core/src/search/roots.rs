//! Bounds from the roots of a quadratic in one variable.

use super::discrete;
use super::intervals::Intervals;
use super::propagate::{MARGINS, sides};
use crate::certificate::{Fact, Goal, Term};
use crate::form::Scope;
use crate::linalg::roots;
use crate::problem::{Affine, Quadratic};
use crate::prover::{Leeway, best_of};

/// `square · (x − a)(x − b) ≥ 0` with a negative square, which is `weight` times a fact.
struct Arch {
    fact: usize,
    weight: f64,
    variable: usize,
    square: f64,
    ends: [f64; 2],
}

/// Adds the two bounds of each concave quadratic in one variable. They replace it if it is an inequality.
pub fn add_root_bounds(scope: &mut Scope<'_>) {
    discrete::add_bounds(scope);
    let known = discrete::round_bounds(scope);
    let arches: Vec<_> = scope.facts_in_use().filter_map(Arch::of).collect();
    for arch @ &Arch { fact, ends: [a, b], .. } in &arches {
        let added = [(a, b), (b, a)].map(|(end, other)| arch.add_bound(scope, &known, end, other));
        if added == [true; 2] && !scope.fact(fact).is_equality() {
            scope.retire(fact);
        }
    }
}

impl Arch {
    fn of((fact, found): (usize, &Fact<'_>)) -> Option<Self> {
        found.scalar().filter(|(_, function)| !function.is_affine())?.1.univariate()?;
        sides(found).into_iter().find_map(|(weight, function)| {
            let (variable, [square, linear, constant]) = function.univariate()?;
            let ends: [f64; 2] =
                roots(square, 0.5 * linear, constant).collect::<Vec<_>>().try_into().ok()?;
            (square < 0.0 && ends[0] != ends[1]).then_some(Self {
                fact,
                weight,
                variable,
                square,
                ends,
            })
        })
    }

    /// True if the variable then has a bound at least as tight as this end.
    fn add_bound(&self, scope: &mut Scope<'_>, known: &Intervals, end: f64, other: f64) -> bool {
        let Self { fact, weight, variable, square, .. } = *self;
        let (sign, width) = ((other - end).signum(), (other - end).abs());
        if known.limit(variable, sign).is_some_and(|known| sign * known.limit >= sign * end) {
            return true;
        }
        let mut about = vec![0.0; scope.problem().dimension()];
        about[variable] = end;
        // The function is `|square|·d·(width − d)` at the distance `d` from this end.
        let terms = vec![Term::Fact { fact, weight: -weight / (square * width) }];
        let found = best_of(MARGINS, |margin| {
            let constant = margin * (width + end.abs()) - sign * end;
            let lemma = Quadratic::from(Affine::new([(variable, sign)], constant));
            let proof =
                scope.plain_identity(Goal::Lemma(&lemma), terms.clone(), &about, Leeway::None)?;
            Some((lemma, proof))
        });
        found.map(|(lemma, proof)| scope.add_lemma(lemma, proof)).is_some()
    }
}
