//! Bounds from one constraint at a time, by interval arithmetic that comes with its proof.

use super::discrete;
use crate::certificate::{Fact, Goal, Term};
use crate::linalg::roots;
use crate::options::Budget;
use crate::problem::{Affine, Quadratic};
use crate::prover::{Leeway, Scope, best_of};

const MAX_PASSES: usize = 12;

/// Margins for a lemma, as shares of its size. Exact data needs none.
const MARGINS: [f64; 4] = [0.0, 1e-12, 1e-9, 1e-6];

/// The fact `slope · (x − limit) ≥ 0`.
#[derive(Clone, Copy)]
pub struct Limit {
    pub fact: usize,
    pub slope: f64,
    pub limit: f64,
}

/// Each variable's tightest lower and upper bound.
pub struct Intervals(Vec<[Option<Limit>; 2]>);

fn side_of(slope: f64) -> usize {
    usize::from(slope < 0.0)
}

/// The functions that a fact says are nonnegative, each with its weight on the fact.
fn sides(fact: &Fact<'_>) -> Vec<(f64, Quadratic)> {
    match fact {
        Fact::Signed { sign, function } => vec![(1.0, function.scaled(*sign))],
        Fact::Zero(function) => [1.0, -1.0].map(|sign| (sign, function.scaled(sign))).into(),
        Fact::Cone { .. } | Fact::Support { .. } | Fact::Matrix(_) => Vec::new(),
    }
}

/// Adds the two bounds of each concave quadratic in one variable. They replace it if it is an inequality.
pub fn add_root_bounds(scope: &mut Scope<'_>) {
    discrete::add_bounds(scope);
    discrete::close_ranges(scope);
    let intervals = Intervals::of(scope);
    let is_univariate = |fact: &Fact<'_>| matches!(fact, Fact::Signed { function, .. } | Fact::Zero(function) if !function.is_affine() && function.univariate().is_some());
    let found: Vec<_> = scope
        .facts_in_use()
        .filter(|entry| is_univariate(entry.1))
        .map(|(fact, found)| (fact, found.is_equality(), sides(found)))
        .collect();
    for (fact, is_equality, sides) in found {
        let concave = sides.iter().find_map(|(weight, function)| {
            Some((*weight, function.univariate().filter(|found| found.1[0] < 0.0)?))
        });
        let Some((weight, (variable, [square, linear, constant]))) = concave else { continue };
        let ends: Vec<_> = roots(square, 0.5 * linear, constant).collect();
        let &[a, b] = &ends[..] else { continue };
        let mut add = |(end, other): (f64, f64)| {
            // The function is `|square|·d·(width − d)` at the distance `d` from this end.
            let (sign, width) = ((other - end).signum(), (other - end).abs());
            if intervals.0[variable][side_of(sign)]
                .is_some_and(|known| sign * known.limit >= sign * end)
            {
                return true;
            }
            let mut about = vec![0.0; scope.problem().dimension()];
            about[variable] = end;
            let terms = vec![Term::Fact { fact, weight: -weight / (square * width) }];
            let found = best_of(MARGINS, |margin| {
                let lemma = Quadratic::from(Affine::new(
                    [(variable, sign)],
                    margin * (width + end.abs()) - sign * end,
                ));
                scope
                    .plain_identity(Goal::Lemma(&lemma), terms.clone(), &about, Leeway::None)
                    .map(|proof| (lemma, proof))
            });
            found.map(|(lemma, proof)| scope.add_lemma(lemma, proof)).is_some()
        };
        if a != b && add((a, b)) & add((b, a)) && !is_equality {
            scope.retire(fact);
        }
    }
}

impl Intervals {
    pub fn of(scope: &Scope<'_>) -> Self {
        let mut intervals = Self(vec![[None; 2]; scope.problem().dimension()]);
        scope.facts_in_use().for_each(|(fact, found)| intervals.note(fact, found));
        intervals
    }

    fn note(&mut self, fact: usize, found: &Fact<'_>) {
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

    fn range(&self, variable: usize) -> Option<(Limit, Limit)> {
        self.0[variable][0].zip(self.0[variable][1]).filter(|(low, high)| low.limit < high.limit)
    }

    pub fn propagate(&mut self, scope: &mut Scope<'_>, budget: &Budget) {
        let functions: Vec<_> = scope
            .facts_in_use()
            .flat_map(|(fact, found)| sides(found).into_iter().map(move |side| (fact, side)))
            .collect();
        for _ in 0..MAX_PASSES {
            let before = scope.fact_count();
            for (fact, (weight, function)) in functions.iter().take_while(|_| !budget.is_spent()) {
                for &(variable, slope) in function.affine().terms() {
                    if self.0[variable][side_of(slope)].is_none()
                        && let Some(added) = self.bound(
                            scope,
                            Term::Fact { fact: *fact, weight: *weight },
                            function,
                            (variable, slope),
                        )
                    {
                        self.note(added, scope.fact(added));
                    }
                }
            }
            if scope.fact_count() == before {
                break;
            }
        }
    }

    /// From `slope · target + rest ≥ 0`, adds `slope · target + (the most that rest can be) ≥ 0`.
    ///
    /// A variable with two bounds is covered by their product, and one with a single bound by that.
    /// The target keeps its coefficient, so that it cancels exactly.
    fn bound(
        &self,
        scope: &mut Scope<'_>,
        own: Term,
        function: &Quadratic,
        (target, slope): (usize, f64),
    ) -> Option<usize> {
        let mut centre = vec![0.0; self.0.len()];
        let mut spread = std::collections::BTreeMap::new();
        let mut is_bounded = true;
        let half_width = |variable: usize| {
            self.range(variable).map(|(low, high)| 0.5 * (high.limit - low.limit))
        };
        function.for_each_monomial(|i, j, value| match (half_width(i), half_width(j)) {
            (Some(a), Some(b)) if i != target && j != target => {
                let size = if i == j { value.max(0.0) } else { value.abs() } * a * b;
                [i, j]
                    .into_iter()
                    .for_each(|variable| *spread.entry(variable).or_insert(0.0) += 0.5 * size);
            }
            _ => is_bounded = false,
        });
        is_bounded.then_some(())?;
        let mut terms = vec![own];
        for &(variable, value) in function.affine().terms().iter().filter(|term| term.0 != target) {
            if self.range(variable).is_some() {
                spread.entry(variable).or_insert(0.0);
            } else {
                let limit = self.0[variable][side_of(-value)]?;
                centre[variable] = limit.limit;
                terms.push(Term::Fact { fact: limit.fact, weight: -value / limit.slope });
            }
        }
        let ranges: Vec<_> = spread
            .into_iter()
            .map(|(variable, curvature)| Some((variable, curvature, self.range(variable)?)))
            .collect::<Option<_>>()?;
        ranges.iter().for_each(|(variable, _, (low, high))| {
            centre[*variable] = 0.5 * (low.limit + high.limit)
        });

        // With d across a range from −1 to 1, both c·d² and s·d are at most their peak less a multiple of 1 − d².
        let tangent = function.tangent(&centre);
        let (slopes, mut most, mut size) =
            (tangent.gradient(centre.len()), tangent.constant(), tangent.constant().abs());
        let mut products = Vec::new();
        for &(variable, curvature, (low, high)) in &ranges {
            let half = 0.5 * (high.limit - low.limit);
            let rise = (slopes[variable] * half).abs();
            (most, size) = (most + curvature + rise, size + curvature + rise);
            products.push((
                low.fact,
                high.fact,
                curvature + 0.5 * rise,
                -(low.slope * high.slope * half * half).recip(),
            ));
        }
        let (lemma, proof) =
            best_of(
                MARGINS.into_iter().filter(|&margin| margin > 0.0 || products.is_empty()),
                |margin| {
                    let extra = margin * if size > 0.0 { size } else { slope.abs() };
                    let constant = most + (products.len() + 1) as f64 * extra;
                    // A limit that overflows bounds nothing, and would be derived again and again.
                    (constant / slope).is_finite().then_some(())?;
                    let lemma = Quadratic::from(Affine::new([(target, slope)], constant));
                    let covers = products.iter().map(|&(left, right, weight, unit)| {
                        Term::Product { left, right, weight: (weight + extra) * unit }
                    });
                    scope
                        .plain_identity(
                            Goal::Lemma(&lemma),
                            terms.iter().cloned().chain(covers).collect(),
                            &centre,
                            Leeway::Tolerance,
                        )
                        .map(|proof| (lemma, proof))
                },
            )?;
        Some(scope.add_lemma(lemma, proof))
    }
}
