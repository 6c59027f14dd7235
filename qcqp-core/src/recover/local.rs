//! Local improvement from any start: a nearby feasible point that is a local minimiser.

use faer::Mat;

use super::{Polished, polish};
use crate::form::{Relation, Standard};
use crate::linalg::{self, Cholesky, add_scaled, dot, largest, moved};
use crate::problem::{Affine, Quadratic};
use crate::run::Budget;

/// A start that has not converged within these is given up for the next.
const MAX_ROUNDS: usize = 14;
const MAX_NEWTON_STEPS: usize = 25;
const MAX_SWEEPS: usize = 100;

/// The violation at which polishing takes over.
const CLOSE: f64 = 1e-6;

/// A point that the rounds leave within this of feasible is still worth polishing.
const POLISHABLE: f64 = 1e-3;

/// Slacks below which polishing takes a constraint for active, tried in turn.
const ACTIVE_GUESSES: [f64; 2] = [1e-5, 1e-8];

/// The first penalty is this many times the objective's curvature. It grows by as much after a round
/// that does not shrink the miss by as much.
const PENALTY_FACTOR: f64 = 10.0;

/// The Hessian's shift starts from a share of the last one, and grows until the matrix is definite.
const LEAST_SHIFT: f64 = 1e-8;
const SHIFT_KEPT: f64 = 1.0 / 16.0;
const SHIFT_GROWTH: f64 = 8.0;

/// The most times that a shift is raised, or a step halved.
const MAX_TRIALS: u32 = 24;

/// A step has to gain this share of what its slope promises (Armijo's rule).
const SUFFICIENT: f64 = 1e-4;

/// A step, or a sweep over a box, that promises less than this is the last.
const LEAST_DESCENT: f64 = 1e-11;
const LEAST_SWEEP: f64 = 1e-10;

/// The augmented Lagrangian of Hestenes, Powell and Rockafellar, minimised by Newton's method.
struct Augmented<'a> {
    objective: &'a Quadratic,
    constraints: Vec<(Quadratic, Relation)>,
    weights: Vec<f64>,
    penalty: f64,
}

/// Plain arithmetic is enough here, and several times faster than the compensated kind.
fn value(function: &Quadratic, z: &[f64]) -> f64 {
    let mut sum = function.affine().constant() + function.affine().slope(z);
    function.for_each_monomial(|i, j, value| sum += value * z[i] * z[j]);
    sum
}

fn gradient(function: &Quadratic, z: &[f64]) -> Affine {
    if function.monomial_count() > z.len() {
        let mut gradient = linalg::scaled(2.0, &function.form_times(z));
        function.affine().add_gradient(1.0, &mut gradient);
        return Affine::from_dense(&gradient, 0.0);
    }
    let mut terms = function.affine().terms().to_vec();
    function.for_each_monomial(|i, j, value| terms.extend([(i, value * z[j]), (j, value * z[i])]));
    Affine::new(terms, 0.0)
}

impl Augmented<'_> {
    /// Each constraint's next weight, given its value. It is zero where there is room enough.
    fn pulls_at(&self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let pull = |(((_, relation), weight), value): ((&(Quadratic, Relation), &f64), f64)| {
            let pull = weight - self.penalty * value;
            if *relation == Relation::Zero { pull } else { pull.max(0.0) }
        };
        self.constraints.iter().zip(&self.weights).zip(values).map(pull).collect()
    }

    fn pulls(&self, z: &[f64]) -> Vec<f64> {
        self.pulls_at(self.constraints.iter().map(|(function, _)| value(function, z)))
    }

    /// The merit along a line, on which each function is a parabola that is worked out once.
    fn along(&self, z: &[f64], step: &[f64]) -> impl Fn(f64) -> f64 {
        let parabola = |function: &Quadratic| {
            let affine = function.affine();
            let mut parts = [affine.constant() + affine.slope(z), affine.slope(step), 0.0];
            function.for_each_monomial(|i, j, value| {
                parts[0] += value * z[i] * z[j];
                parts[1] += value * (z[i] * step[j] + step[i] * z[j]);
                parts[2] += value * step[i] * step[j];
            });
            parts
        };
        let objective = parabola(self.objective);
        let constraints: Vec<_> =
            self.constraints.iter().map(|(function, _)| parabola(function)).collect();
        move |length| {
            let at = |[c, b, a]: &[f64; 3]| c + length * (b + length * a);
            let pulls = self.pulls_at(constraints.iter().map(at));
            at(&objective) + 0.5 * dot(&pulls, &pulls) / self.penalty
        }
    }

    /// The gradient, and a direction of descent from the Hessian shifted until it is definite.
    fn newton(&self, z: &[f64], shift: &mut f64, budget: &Budget) -> Option<(Vec<f64>, Vec<f64>)> {
        let (mut slope, mut lower) =
            (gradient(self.objective, z).gradient(z.len()), Mat::<f64>::zeros(z.len(), z.len()));
        let curve = |lower: &mut Mat<f64>, weight: f64, function: &Quadratic| {
            function.for_each_monomial(|i, j, value| {
                lower[(j, i)] += weight * value * if i == j { 2.0 } else { 1.0 }
            });
        };
        curve(&mut lower, 1.0, self.objective);
        for ((function, relation), pull) in self.constraints.iter().zip(self.pulls(z)) {
            if pull != 0.0 || *relation == Relation::Zero {
                let normal = gradient(function, z);
                normal.add_gradient(-pull, &mut slope);
                curve(&mut lower, -pull, function);
                for (at, &(j, a)) in normal.terms().iter().enumerate() {
                    normal.terms()[at..]
                        .iter()
                        .for_each(|&(i, b)| lower[(i, j)] += self.penalty * a * b);
                }
            }
        }
        *shift = (SHIFT_KEPT * *shift).max(LEAST_SHIFT);
        let factor = (0..MAX_TRIALS).take_while(|_| !budget.is_spent()).find_map(|_| {
            let mut shifted = lower.clone();
            (0..z.len()).for_each(|i| shifted[(i, i)] += *shift);
            Cholesky::new(shifted).or_else(|| {
                *shift *= SHIFT_GROWTH;
                None
            })
        })?;
        Some((linalg::scaled(-1.0, &factor.solve(&slope)), slope))
    }

    fn minimise(&self, z: &mut [f64], budget: &Budget) -> Option<()> {
        let mut shift = 0.0;
        for _ in (0..MAX_NEWTON_STEPS).take_while(|_| !budget.is_spent()) {
            let (step, slope) = self.newton(z, &mut shift, budget)?;
            let (descent, longest) =
                (dot(&step, &slope), (largest(&*z).max(1.0) / largest(&step)).min(1.0));
            let length = {
                let merit = self.along(z, &step);
                let now = merit(0.0);
                let mut trials = (0..MAX_TRIALS).map(|halvings| longest / f64::from(1 << halvings));
                (-descent >= LEAST_DESCENT * now.abs().max(1.0)).then(|| {
                    trials.find(|&length| merit(length) <= now + SUFFICIENT * length * descent)
                })
            };
            let Some(length) = length.flatten() else { break };
            add_scaled(z, length, &step);
        }
        Some(())
    }
}

/// A local minimiser near `start`, if the search reaches a feasible point.
pub fn improve(standard: &Standard, start: &[f64], budget: &Budget) -> Option<Polished> {
    budget.allow_more().ok()?;
    let constraints = standard.functions();
    let penalty = PENALTY_FACTOR * (1.0 + standard.objective.form(standard.dimension).norm_l2());
    let mut augmented = Augmented {
        objective: &standard.objective,
        weights: vec![0.0; constraints.len()],
        constraints,
        penalty,
    };
    let (mut z, mut before) = (start.to_vec(), f64::INFINITY);
    for _ in 0..MAX_ROUNDS {
        augmented.minimise(&mut z, budget)?;
        let pulls = augmented.pulls(&z);
        let miss = largest(&moved(&pulls, -1.0, &augmented.weights)) / augmented.penalty;
        if miss < CLOSE || budget.is_spent() {
            break;
        }
        augmented.weights = pulls;
        augmented.penalty *= if miss > before / PENALTY_FACTOR { PENALTY_FACTOR } else { 1.0 };
        before = miss;
    }
    (standard.violation(&z) < POLISHABLE && !budget.is_spent()).then_some(())?;
    ACTIVE_GUESSES.into_iter().find_map(|near| polish(standard, &standard.objective, &z, near))
}

/// One variable's range in a box.
#[derive(Clone, Copy)]
pub struct Range {
    pub low: f64,
    pub high: f64,
    /// Only the two ends are allowed.
    pub is_binary: bool,
}

/// Minimises `zᵀ·form·z + slopeᵀz` over a box one variable at a time, and returns the value.
pub fn descend_in_box(form: &Mat<f64>, slope: &[f64], ranges: &[Range], z: &mut [f64]) -> f64 {
    for (z, range) in z.iter_mut().zip(ranges) {
        let nearer = if 2.0 * *z < range.low + range.high { range.low } else { range.high };
        *z = if range.is_binary { nearer } else { z.max(range.low).min(range.high) };
    }
    let mut gradient = moved(slope, 2.0, &linalg::times(form.as_ref(), z));
    for _ in 0..MAX_SWEEPS {
        let mut gained = 0.0;
        for (i, range) in ranges.iter().enumerate() {
            let change = |to: f64| (to - z[i]) * (gradient[i] + form[(i, i)] * (to - z[i]));
            let to = match form[(i, i)] > 0.0 && !range.is_binary {
                true => (z[i] - 0.5 * gradient[i] / form[(i, i)]).max(range.low).min(range.high),
                false if change(range.low) < change(range.high) => range.low,
                false => range.high,
            };
            if change(to) < 0.0 {
                gained -= change(to);
                add_scaled(&mut gradient, 2.0 * (to - z[i]), form.col_as_slice(i));
                z[i] = to;
            }
        }
        if gained < LEAST_SWEEP {
            break;
        }
    }
    0.5 * (dot(&gradient, z) + dot(slope, z))
}
