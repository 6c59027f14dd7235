//! Lemmas that discrete variables give a linear relaxation: implied bounds, and big-M rows cut down to size.

use super::implications::{Implications, Implied, Inequality};
use super::layout::Layout;
use crate::certificate::{Goal, Term};
use crate::form::{Proof, Scope};
use crate::problem::{Affine, Quadratic};
use crate::prover::Leeway;
use crate::search::discrete::{round_bound, round_bounds};
use crate::search::intervals::{Intervals, Limit};
use crate::search::propagate::add_implied;

/// Each pass carries bounds one constraint further, at least.
const MAX_PASSES: usize = 4;

/// A big M is lowered only by at least this share of itself.
const WORTHWHILE: f64 = 0.02;

/// The lowered row is loosened by this share of its terms, which is its proof's margin.
const MARGIN: f64 = 1e-12;

/// A range is loose if a row leaves less than this share of it.
const LOOSE: f64 = 0.1;

/// Which implied bounds are worth their proofs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// Those of discrete variables that tell a linear program something new.
    Discrete,
    /// Also those that replace loose ones, since a program's accuracy is relative to its ranges.
    Tight,
}

/// Rounds the bounds of the discrete variables, and adds bounds that single constraints imply.
pub fn narrow_by_rows(scope: &mut Scope<'_>, layout: &Layout, wanted: Wanted) -> Intervals {
    let (problem, mut known) = (scope.problem(), round_bounds(scope));
    let (mut ends, mut found) = (known.ends(), Vec::new());
    for _ in (0..MAX_PASSES).take_while(|_| wanted == Wanted::Tight || !problem.is_continuous()) {
        let before = scope.fact_count();
        for row in &layout.implications.rows {
            // The linear program refutes a row that cannot be met.
            if !row.implies(&ends, |it| found.push(it)) {
                return known;
            }
            for implied @ Implied { variable, sign, limit, doubt } in found.drain(..) {
                // It also knows the bound itself, which adds something only by rounding or in a product.
                let [low, high] = ends[variable];
                let is_new = |end: f64| {
                    let left = if sign > 0.0 { high - end } else { end - low };
                    problem.values(variable).is_some()
                        && ((end - limit).abs() > doubt || layout.factors.contains(&variable))
                        || wanted == Wanted::Tight && doubt < left && left < LOOSE * (high - low)
                };
                if !implied.end(problem, &ends).is_some_and(is_new) || scope.budget().is_spent() {
                    continue;
                }
                let own = Term::Fact { fact: row.fact, weight: row.weight };
                let Some(added) = add_implied(scope, &known, (&own, &row.function), variable)
                else {
                    continue;
                };
                known.note(added, scope.fact(added));
                let rounded =
                    known.limit(variable, sign).and_then(|it| round_bound(scope, variable, it));
                rounded.into_iter().for_each(|fact| known.note(fact, scope.fact(fact)));
                ends[variable] = known.ends_of(variable);
            }
        }
        if scope.fact_count() == before {
            break;
        }
    }
    known
}

/// Where one value of a binary leaves a row slack whatever the others are, replaces the row with one that it
/// leaves just met.
pub fn lower_big_ms(scope: &mut Scope<'_>) {
    let (problem, budget, known) = (scope.problem(), scope.budget(), Intervals::of(scope));
    let rows = Implications::of(scope).rows.into_iter().take_while(|_| !budget.is_spent());
    for row in rows.filter(|row| row.function.is_affine()) {
        let is_two_valued = |variable: usize| {
            let [low, high] = known.ends_of(variable);
            problem
                .values(variable)
                .is_some_and(|it| it.contains(low) && it.beyond(low, 1.0) == Some(high))
        };
        let reach =
            |&(i, slope): &(usize, f64)| slope.abs() * (known.ends_of(i)[1] - known.ends_of(i)[0]);
        let binaries = row.function.affine().terms().iter().filter(|term| is_two_valued(term.0));
        if let Some(&switch) = binaries.max_by(|a, b| reach(a).total_cmp(&reach(b)))
            && !scope.fact(row.fact).is_equality()
            && let Some((lemma, proof)) = lowered(scope, &known, &row, switch)
        {
            scope.add_lemma(lemma, proof);
            scope.retire(row.fact);
        }
    }
}

/// The lowered row, with a proof for each value of the binary that has this slope in it.
fn lowered(
    scope: &Scope<'_>,
    known: &Intervals,
    row: &Inequality,
    (switch, slope): (usize, f64),
) -> Option<(Quadratic, Proof)> {
    let (affine, sign) = (row.function.affine(), slope.signum());
    let (on, off) = (known.limit(switch, sign)?, known.limit(switch, -sign)?);
    let (mut corner, mut of_bounds) = (vec![0.0; known.limits().len()], Vec::new());
    for &(i, slope) in affine.terms().iter().filter(|term| term.0 != switch) {
        let least = known.limit(i, slope)?;
        corner[i] = least.limit;
        of_bounds.push(Term::Fact { fact: least.fact, weight: slope / least.slope });
    }
    corner[switch] = off.limit;
    let change = affine.value(&corner) / (off.limit - on.limit);
    (WORTHWHILE..1.0 - WORTHWHILE).contains(&(change / slope)).then_some(())?;
    let margin = MARGIN * affine.magnitude(|i| corner[i].abs());
    let terms = affine.terms().iter().copied().chain([(switch, -change)]);
    let lemma = Quadratic::from(Affine::new(terms, affine.constant() + change * on.limit + margin));

    let split = Affine::new([(switch, sign)], -sign * on.limit.midpoint(off.limit));
    let mut prove = |side: f64, value: Limit, mut terms: Vec<Term>| {
        let mut half = scope.assuming(side, split.clone());
        let rounded = half.round(
            scope.fact_count(),
            Affine::new([(switch, side * sign)], -side * sign * value.limit),
        )?;
        // The range is closed, so the product of its bounds is minus a square, which outweighs any slope.
        let weight = slope * slope / (margin * value.slope.abs());
        terms.push(Term::Product { left: rounded, right: value.fact, weight });
        corner[switch] = value.limit;
        Some(half.finish(half.plain_identity(Goal::Lemma(&lemma), terms, &corner, Leeway::None)?))
    };
    let when_off = prove(1.0, off, of_bounds)?;
    let when_on = prove(-1.0, on, vec![Term::Fact { fact: row.fact, weight: row.weight }])?;
    Some((lemma, Proof::split(split, when_off, when_on)))
}
