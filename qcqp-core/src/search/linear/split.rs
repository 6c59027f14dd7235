//! Where to split a linear node: on the variable most to blame for its products' errors.

use super::program::Program;
use crate::certificate::Term;
use crate::conic::RowWeights;
use crate::linalg::largest;
use crate::problem::{Affine, Problem};
use crate::search::blame::{MISSED_WEIGHT, shares};
use crate::search::branch::place_between;
use crate::solve::Incumbent;

/// A solution whose products are right to this, across the ranges, is worth a local search.
const NEARLY_EXACT: f64 = 1e-4;

/// A range that is thinner than this share of its variable's size is not split.
const THINNEST: f64 = 1e-9;

/// The solution with each product's column at the product's true value.
fn made_exact(program: &Program<'_>, solution: &[f64]) -> Vec<f64> {
    let mut exact = solution.to_vec();
    program
        .layout
        .products
        .iter()
        .for_each(|(&(i, j), &column)| exact[column] = exact[i] * exact[j]);
    exact
}

/// The rows of the constraints themselves, which the exact point can miss, each with its miss.
fn missed<'a>(
    program: &'a Program<'_>,
    exact: &'a [f64],
) -> impl Iterator<Item = (usize, f64)> + 'a {
    let own = (0..program.terms.len())
        .filter(|&row| matches!(program.terms[row], Some(Term::Fact { .. })));
    own.map(|row| (row, -program.simplex.row(row).value(exact))).filter(|entry| entry.1 > 0.0)
}

pub fn is_nearly_feasible(program: &Program<'_>, solution: &[f64]) -> bool {
    let exact = made_exact(program, solution);
    let error = program.objective.slope(&exact) - program.objective.slope(solution);
    error <= NEARLY_EXACT * program.objective.gradient_norm()
        && missed(program, &exact).all(|(_, miss)| miss <= NEARLY_EXACT)
}

pub fn choose(
    problem: &Problem,
    program: &Program<'_>,
    solution: &[f64],
    weights: &RowWeights,
    spans: &[f64],
    best: Option<&Incumbent>,
) -> Option<Affine> {
    let (exact, ranges) = (made_exact(program, solution), &program.ranges);
    let mut row_weights = vec![0.0; program.terms.len()];
    weights.iter().for_each(|&(row, weight)| row_weights[row] = weight);
    // Each column's error counts where it makes the objective look better, or a missed row look met.
    let mut errors = vec![0.0; exact.len()];
    let mut charge = |function: &Affine, weight: f64| {
        for &(column, slope) in function.terms() {
            errors[column] += (weight * slope * (solution[column] - exact[column])).max(0.0);
        }
    };
    charge(&program.objective, -1.0);
    let unit = largest(&row_weights).max(program.objective.gradient_norm()).max(f64::MIN_POSITIVE);
    for (row, _) in missed(program, &exact) {
        charge(program.simplex.row(row), row_weights[row] + MISSED_WEIGHT * unit);
    }

    let left = |i: usize| spans.get(i).map_or(1.0, |span| 2.0 * ranges[i].half / span);
    // Where nothing is to blame, the range with most of its width left is split.
    let mut blame: Vec<_> = (0..ranges.len()).map(|i| 1e-12 * unit * left(i).min(1.0)).collect();
    for (&(i, j), &column) in &program.layout.products {
        let [first, second] = shares([left(i), left(j)]);
        blame[i] += first * errors[column];
        blame[j] += second * errors[column];
    }
    let can_split = |&i: &usize| ranges[i].half > THINNEST * ranges[i].middle.abs().max(1.0);
    let candidates = program.layout.factors.iter().copied().filter(can_split);
    let variable = candidates.max_by(|&a, &b| blame[a].total_cmp(&blame[b]))?;

    let range = &ranges[variable];
    let is_inside = |best: &&Incumbent| {
        ranges
            .iter()
            .zip(&best.point)
            .all(|(range, &x)| (-1e-6..1.0 + 1e-6).contains(&range.share(x)))
    };
    // A range with one end is searched in steps that double.
    let at = match range.limits {
        _ if problem.binary(variable).is_some() => range.middle,
        [Some(only), None] | [None, Some(only)] => {
            only.limit + only.slope.signum() * only.limit.abs().max(1.0)
        }
        [None, None] => 0.0,
        [Some(_), Some(_)] => {
            let at_best = best.filter(is_inside).map(|best| range.share(best.point[variable]));
            range.value(2.0 * place_between(0.5 + 0.5 * solution[variable], at_best) - 1.0)
        }
    };
    Some(Affine::new([(variable, 1.0)], -at))
}
