//! What the bounds on a discrete variable prove about its value.

use super::intervals::{Intervals, Limit};
use crate::certificate::{Goal, Term};
use crate::form::{Proof, Scope};
use crate::problem::{Affine, Binary, Quadratic, Values};
use crate::prover::Leeway;

/// A number within this share of the way from one value to the next counts as that value.
const ON_VALUE: f64 = 1e-6;

/// The coefficient of the square in a binary's equation.
pub fn square_of(scope: &Scope<'_>, binary: Binary) -> Option<f64> {
    Some(scope.problem().named()[binary.equation].condition.function()?.univariate()?.1[0])
}

/// Gives each binary its two values for bounds, where it has none as tight.
pub fn add_bounds(scope: &mut Scope<'_>) {
    let intervals = Intervals::of(scope);
    for (variable, binary) in scope.problem().binaries() {
        let [low, high] = binary.values;
        let Some(square) = square_of(scope, binary) else { continue };
        for ((side, value), known) in
            [(1.0, low), (-1.0, high)].into_iter().zip(intervals.limits()[variable])
        {
            if known.is_some_and(|known| side * known.limit >= side * value) {
                continue;
            }
            // At the distance `d` from this value, the equation is `square · d · (d − width)`. The slope is
            // chosen so that its weight needs no division, and simple data then leave the identity exact.
            let terms = vec![Term::Fact { fact: binary.equation, weight: -square.signum() }];
            let slope = side * square.abs() * (high - low);
            let lemma = Quadratic::from(Affine::new([(variable, slope)], -slope * value));
            let mut about = vec![0.0; scope.problem().dimension()];
            about[variable] = value;
            if let Some(proof) =
                scope.plain_identity(Goal::Lemma(&lemma), terms, &about, Leeway::Tolerance)
            {
                scope.add_lemma(lemma, proof);
            }
        }
    }
}

/// Moves a bound of a discrete variable in to the next value, and returns the new fact.
pub fn round_bound(
    scope: &mut Scope<'_>,
    variable: usize,
    Limit { fact, slope, limit }: Limit,
) -> Option<usize> {
    let (values, sign) = (scope.problem().values(variable)?, slope.signum());
    let value = values.from(limit, sign).filter(|&value| value != limit)?;
    scope.round(fact, Affine::new([(variable, sign)], -sign * value))
}

/// Does so for all of them.
pub fn round_bounds(scope: &mut Scope<'_>) -> Intervals {
    let mut known = Intervals::of(scope);
    for (variable, _) in scope.problem().discrete() {
        for limit in known.limits()[variable].into_iter().flatten() {
            if let Some(added) = round_bound(scope, variable, limit) {
                known.note(added, scope.fact(added));
            }
        }
    }
    known
}

/// The proof that there is no point, if some variable's bounds have crossed by `2d`. Their sum is then `−2d`,
/// and their product, `d²` less a square, gives the margin.
pub fn refute_crossed(scope: &Scope<'_>, known: &Intervals) -> Option<Proof> {
    known.limits().iter().enumerate().find_map(|(variable, &[low, high])| {
        let (low, high) = low.zip(high).filter(|(low, high)| low.limit > high.limit)?;
        let [left, right] =
            [low, high].map(|it| (0.5 * (low.limit - high.limit) * it.slope.abs()).recip());
        let mut about = vec![0.0; known.limits().len()];
        about[variable] = low.limit.midpoint(high.limit);
        let terms = vec![
            Term::Fact { fact: low.fact, weight: 2.0 * left },
            Term::Fact { fact: high.fact, weight: 2.0 * right },
            Term::Product { left: low.fact, right: high.fact, weight: left * right },
        ];
        scope.plain_identity(Goal::Absurd, terms, &about, Leeway::None)
    })
}

/// A discrete variable that a relaxation has put between two of its values.
#[derive(Clone, Copy)]
pub struct Fraction {
    pub variable: usize,
    pub between: [f64; 2],
    /// How far it is from the first to the second.
    pub share: f64,
}

impl Fraction {
    pub fn of(variable: usize, values: Values<'_>, x: f64) -> Option<Self> {
        let (between, share) = values.around(x)?;
        (ON_VALUE < share && share < 1.0 - ON_VALUE).then_some(Self { variable, between, share })
    }

    /// How far it is from the nearer value.
    pub fn distance(self) -> f64 {
        self.share.min(1.0 - self.share)
    }

    /// The function to split on. Each half's bound is then rounded to its own value.
    pub fn split(self) -> Affine {
        Affine::new([(self.variable, 1.0)], -self.between[0].midpoint(self.between[1]))
    }
}
