//! Local improvement where every variable is binary and every other constraint is affine.

use std::collections::BTreeSet;

use faer::Mat;

use crate::certificate::Fact;
use crate::linalg::{add_scaled, moved, times};
use crate::problem::{Affine, Constraint, Problem};
use crate::run::Budget;
use crate::tolerance;

/// Pairs of flips are tried only where a pass over them reads no more coefficients than this.
const MOST_WORK: usize = 4_000_000;

/// A descent makes at most this many moves for each variable.
const MOVES_A_VARIABLE: usize = 4;

pub struct Flips {
    /// The objective to minimise, as `xᵀ·form·x + slopeᵀx`.
    form: Mat<f64>,
    slope: Vec<f64>,
    /// The two values of each variable.
    values: Vec<[f64; 2]>,
    /// Each has a unit gradient, and is at least zero. An equality is there both ways.
    rows: Vec<Affine>,
    /// Their gradients, with a column for each variable.
    columns: Mat<f64>,
}

/// By how much a point misses the rows, and then its value. Less is better, in that order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Merit(f64, f64);

impl Flips {
    /// Whether every variable is binary, and every other constraint affine.
    pub fn suit(problem: &Problem) -> bool {
        let equations: BTreeSet<_> =
            problem.binaries().map(|(_, binary)| binary.equation).collect();
        let is_allowed = |(index, (_, constraint)): (usize, (_, &Constraint))| {
            equations.contains(&index) || constraint.function().is_some_and(|f| f.is_affine())
        };
        problem.binaries().count() == problem.dimension()
            && problem.constraints().enumerate().all(is_allowed)
    }

    /// The problem has to be one that flips suit.
    pub fn new(problem: &Problem) -> Self {
        let (dimension, mut rows) = (problem.dimension(), Vec::new());
        for fact in Fact::constraints(problem) {
            let Some((sign, function)) = fact.scalar().filter(|it| it.1.is_affine()) else {
                continue;
            };
            let length = function.affine().gradient_norm();
            let signs = [sign].into_iter().chain(fact.is_equality().then_some(-sign));
            let scaled = |sign: f64| function.affine().scaled(sign / length);
            rows.extend(signs.filter(|_| length > 0.0).map(scaled));
        }
        let values = problem.binaries().map(|(_, binary)| binary.values).collect();
        let mut columns = Mat::zeros(rows.len(), dimension);
        for (k, row) in rows.iter().enumerate() {
            row.terms().iter().for_each(|&(i, slope)| columns[(k, i)] = slope);
        }
        let objective = problem.objective().scaled(problem.sense().sign());
        let (form, slope) = (objective.form(dimension), objective.affine().gradient(dimension));
        Self { form, slope, values, rows, columns }
    }

    /// Rounds `start`, and then takes the best flip of one variable, or else of two, while one helps.
    pub fn descend(&self, start: &[f64], budget: &Budget) -> Vec<f64> {
        let nearer =
            |(&x, &[a, b]): (&f64, &[f64; 2])| if (x - a).abs() <= (x - b).abs() { a } else { b };
        let mut x: Vec<_> = start.iter().zip(&self.values).map(nearer).collect();
        let mut gradient = moved(&self.slope, 2.0, &times(self.form.as_ref(), &x));
        let mut slacks: Vec<_> = self.rows.iter().map(|row| row.value(&x)).collect();
        let (count, least_gain) = (
            x.len(),
            tolerance::RANK * self.form.norm_max().max(crate::linalg::largest(&gradient)),
        );
        let has_pairs = count.saturating_mul(count).saturating_mul(slacks.len() + 1) <= MOST_WORK;
        for _ in (0..MOVES_A_VARIABLE * count).take_while(|_| !budget.is_spent()) {
            let other = |i: usize| self.values[i][usize::from(x[i] == self.values[i][0])];
            let steps: Vec<_> = (0..count).map(|i| other(i) - x[i]).collect();
            let merit = |flips: &[usize]| {
                let slack = |k: usize| {
                    slacks[k] + flips.iter().map(|&i| steps[i] * self.columns[(k, i)]).sum::<f64>()
                };
                let missed =
                    (0..slacks.len()).map(|k| (-slack(k) - tolerance::ACTIVE).max(0.0)).sum();
                let bend =
                    |i: usize| flips.iter().map(|&j| self.form[(i, j)] * steps[j]).sum::<f64>();
                Merit(missed, flips.iter().map(|&i| steps[i] * (gradient[i] + bend(i))).sum())
            };
            let now = Merit(merit(&[]).0, -least_gain);
            let singles = || best((0..count).map(|i| [i]), &merit, now);
            let pairs = (0..count).filter(|_| has_pairs).flat_map(|j| (0..j).map(move |i| [i, j]));
            let Some(flips) = singles().or_else(|| best(pairs, &merit, now)) else { break };
            for (i, value) in flips.into_iter().map(|i| (i, other(i))).collect::<Vec<_>>() {
                add_scaled(&mut gradient, 2.0 * steps[i], self.form.col_as_slice(i));
                add_scaled(&mut slacks, steps[i], self.columns.col_as_slice(i));
                x[i] = value;
            }
        }
        x
    }
}

/// The move with the least merit, if that is below `now`.
fn best<const N: usize>(
    moves: impl Iterator<Item = [usize; N]>,
    merit: &impl Fn(&[usize]) -> Merit,
    now: Merit,
) -> Option<Vec<usize>> {
    let better = moves.map(|flips| (merit(&flips), flips)).filter(|entry| entry.0 < now);
    better
        .reduce(|kept, next| if next.0 < kept.0 { next } else { kept })
        .map(|entry| entry.1.to_vec())
}
