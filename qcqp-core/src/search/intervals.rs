//! The bounds on single variables among a scope's facts.

use crate::certificate::Fact;
use crate::form::Scope;

/// The fact `slope · (x − limit) ≥ 0`.
#[derive(Clone, Copy)]
pub struct Limit {
    pub fact: usize,
    pub slope: f64,
    pub limit: f64,
}

/// Each variable's tightest lower and upper bound.
pub struct Intervals(Vec<[Option<Limit>; 2]>);

/// The index of the bound whose fact has a slope of this sign.
fn side_of(slope: f64) -> usize {
    usize::from(slope < 0.0)
}

impl Intervals {
    pub fn of(scope: &Scope<'_>) -> Self {
        let mut intervals = Self(vec![[None; 2]; scope.problem().dimension()]);
        scope.facts_in_use().for_each(|(fact, found)| intervals.note(fact, found));
        intervals
    }

    /// Takes the fact in, if it is a tighter bound.
    pub fn note(&mut self, fact: usize, found: &Fact<'_>) {
        if let Fact::Signed { sign, function } = found
            && function.is_affine()
            && let &[(variable, slope)] = function.affine().terms()
        {
            let new =
                Limit { fact, slope: sign * slope, limit: -function.affine().constant() / slope };
            let known = &mut self.0[variable][side_of(new.slope)];
            if new.limit.is_finite()
                && known.is_none_or(|known| new.slope * (new.limit - known.limit) > 0.0)
            {
                *known = Some(new);
            }
        }
    }

    /// The bounds that are not known, each as a variable and the sign that it would have in it.
    pub fn missing(&self) -> impl Iterator<Item = (usize, f64)> {
        let sides =
            self.0.iter().enumerate().flat_map(|(variable, sides)| {
                [(variable, 1.0, sides[0]), (variable, -1.0, sides[1])]
            });
        sides.filter(|side| side.2.is_none()).map(|(variable, sign, _)| (variable, sign))
    }

    pub fn limits(&self) -> &[[Option<Limit>; 2]] {
        &self.0
    }

    /// The width of each variable's range, which is infinite where it lacks a bound.
    pub fn widths(&self) -> Vec<f64> {
        let width =
            |[low, high]: &[Option<Limit>; 2]| Some(high.as_ref()?.limit - low.as_ref()?.limit);
        self.0.iter().map(|sides| width(sides).unwrap_or(f64::INFINITY)).collect()
    }

    /// A variable's two bounds, which are infinite where it lacks them.
    pub fn ends_of(&self, variable: usize) -> [f64; 2] {
        let [low, high] = self.0[variable].map(|end| end.map(|end| end.limit));
        [low.unwrap_or(f64::NEG_INFINITY), high.unwrap_or(f64::INFINITY)]
    }

    pub fn ends(&self) -> Vec<[f64; 2]> {
        (0..self.0.len()).map(|variable| self.ends_of(variable)).collect()
    }

    pub fn are_complete(&self) -> bool {
        self.missing().next().is_none()
    }

    /// The lower bound for a positive sign, and the upper for a negative one.
    pub fn limit(&self, variable: usize, sign: f64) -> Option<Limit> {
        self.0[variable][side_of(sign)]
    }

    /// Both bounds, if there is room between them.
    pub fn range(&self, variable: usize) -> Option<(Limit, Limit)> {
        self.0[variable][0].zip(self.0[variable][1]).filter(|(low, high)| low.limit < high.limit)
    }
}
