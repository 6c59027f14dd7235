//! A linear node is split on the variable most to blame for its products' errors.

use super::blame::{MISSED_WEIGHT, shares};
use super::{OpenVertex, Rule, place_between};
use crate::findings::Incumbent;
use crate::linalg::largest;
use crate::problem::Affine;

/// A range that is thinner than this share of its variable's size is not split.
const THINNEST: f64 = 1e-9;

/// A range's blame for its width alone, which decides where nothing else is to blame.
const FOR_WIDTH: f64 = 1e-12;

/// The node holds the best point if that is no farther outside any range than this share of it.
const JUST_OUTSIDE: f64 = 1e-6;

/// A coefficient is big if it is this many times those of the row's continuous terms.
const BIG: f64 = 100.0;

pub struct BlamedFactor;

impl Rule for BlamedFactor {
    fn at_vertex(&self, node: &OpenVertex<'_>) -> Option<Affine> {
        let (blame, ranges) = (blame(node), &node.program.ranges);
        let can_split = |&i: &usize| ranges[i].half > THINNEST * ranges[i].middle.abs().max(1.0);
        let discrete = node.problem.discrete().map(|entry| entry.0);
        let candidates =
            discrete.chain(node.program.layout.factors.iter().copied()).filter(can_split);
        let variable = candidates.max_by(|&a, &b| blame[a].total_cmp(&blame[b]))?;
        let at = place(node, variable);
        let around = node.problem.values(variable).and_then(|values| values.around(at));
        Some(Affine::new(
            [(variable, 1.0)],
            -around.map_or(at, |([low, high], _)| low.midpoint(high)),
        ))
    }
}

/// Each column's error counts where it makes the objective look better, or a missed row look met.
fn blame(node: &OpenVertex<'_>) -> Vec<f64> {
    let OpenVertex { program, solution, weights, spans, .. } = *node;
    let (exact, ranges) = (program.made_exact(solution), &program.ranges);
    let mut row_weights = vec![0.0; program.row_count()];
    weights.iter().for_each(|&(row, weight)| row_weights[row] = weight);
    let mut errors = vec![0.0; exact.len()];
    let mut charge = |function: &Affine, weight: f64| {
        for &(column, slope) in function.terms() {
            errors[column] += (weight * slope * (solution[column] - exact[column])).max(0.0);
        }
    };
    charge(&program.objective, -1.0);
    let unit = largest(&row_weights).max(program.objective.gradient_norm()).max(f64::MIN_POSITIVE);
    for (row, _) in program.missed(&exact) {
        charge(program.simplex.row(row), row_weights[row] + MISSED_WEIGHT * unit);
    }

    let left = |i: usize| spans.get(i).map_or(1.0, |span| 2.0 * ranges[i].half / span);
    let mut blame: Vec<_> =
        (0..ranges.len()).map(|i| FOR_WIDTH * unit * left(i).min(1.0)).collect();
    for (&(i, j), &column) in &program.layout.products {
        let [first, second] = shares([left(i), left(j)]);
        blame[i] += first * errors[column];
        blame[j] += second * errors[column];
    }
    for (variable, miss) in hidden_misses(node) {
        blame[variable] += MISSED_WEIGHT * unit * miss;
    }
    blame
}

/// Behind a big coefficient, a binary can meet a row by missing its own value too little to be blamed.
/// Each such binary, with what the row misses by once it is rounded, beside the row's other terms.
fn hidden_misses(
    &OpenVertex { problem, program, solution, .. }: &OpenVertex<'_>,
) -> Vec<(usize, f64)> {
    let is_binary =
        |column: usize| column < program.layout.variables && problem.binary(column).is_some();
    let round =
        |(column, &value): (usize, &f64)| if is_binary(column) { value.signum() } else { value };
    let rounded = program.made_exact(&solution.iter().enumerate().map(round).collect::<Vec<_>>());
    let of_row = |(row, miss): (usize, f64)| {
        let terms = program.simplex.row(row).terms().iter();
        let rest = largest(terms.clone().filter(|term| !is_binary(term.0)).map(|term| &term.1));
        let big = terms.filter(move |term| rest > 0.0 && term.1.abs() > BIG * rest);
        big.map(move |term| (term.0, (miss / rest).min(1.0)))
    };
    program.missed(&rounded).flat_map(of_row).collect()
}

fn place(node: &OpenVertex<'_>, variable: usize) -> f64 {
    let (ranges, range) = (&node.program.ranges, &node.program.ranges[variable]);
    let is_inside = |best: &&Incumbent| {
        let mut shares = ranges.iter().zip(&best.point).map(|(range, &x)| range.share(x));
        shares.all(|share| (-JUST_OUTSIDE..1.0 + JUST_OUTSIDE).contains(&share))
    };
    match range.limits {
        // A range with one end is searched in steps that double.
        [Some(only), None] | [None, Some(only)] => {
            only.limit + only.slope.signum() * only.limit.abs().max(1.0)
        }
        [None, None] => 0.0,
        [Some(_), Some(_)] => {
            let at_best = node.best.filter(is_inside).map(|best| range.share(best.point[variable]));
            range.value(2.0 * place_between(0.5 + 0.5 * node.solution[variable], at_best) - 1.0)
        }
    }
}
