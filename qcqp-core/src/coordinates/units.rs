//! A unit for each variable, from the sizes of the coefficients and the constants.
//!
//! This is the scaling of Curtis and Reid ("On the automatic scaling of matrices for Gaussian
//! elimination"): least squares on the logarithms, with a factor for each function and each
//! variable. The constants take part with the unit one, which is what sets the size of the domain.
//! Outliers, such as a big M or a bound of 10⁹, are weighed down.

use crate::linalg::{add_scaled, dot};
use crate::problem::{Affine, Constraint, Problem, Quadratic};
use crate::run::Budget;

/// Bounds are often far wider than the values that matter, so a range counts for this little.
const RANGE_WEIGHT: f64 = 0.1;

/// Each exponent is drawn to their mean by this much, so that a long chain of equations cannot make
/// them drift, and the mean to zero by the next.
const COHESION: f64 = 0.01;
const ANCHOR: f64 = 1e-6;

/// An observation that is this many binary digits off counts half.
const OUTLIER: f64 = 4.0;

/// How often the observations are weighed anew, and the most steps of each fit.
const FITS: usize = 4;
const MAX_STEPS: usize = 100;

/// A fit is done when it has shrunk its squared residual by this factor.
const CONVERGED: f64 = 1e-9;

/// Exponents that differ by no more than this share one unit, which keeps a problem's symmetries.
const SHARED_SPREAD: f64 = 8.0;

/// The user's own unit is kept if it is within this many binary digits of the right one.
const NEAR_ENOUGH: f64 = 7.0;

/// Units stay within these exponents, so that their squares cannot overflow.
const MOST_EXPONENT: f64 = 300.0;

/// A form with more monomials than this for each square is represented by its squares.
/// So is one with so many squares that the fit's time counts, unless they are most of it.
const MONOMIALS_A_SQUARE: usize = 8;
const MANY_SQUARES: usize = 100;

/// A gap within this share of either end of a cluster counts for no more than its part beyond that.
const EDGE: f64 = 0.1;

/// The equation `level + Σ added − subtracted = 0`, over some of the unknowns.
struct Observation {
    added: [usize; 2],
    subtracted: usize,
    level: f64,
    weight: f64,
    /// It is the constant of a constraint that the centre misses, so the domain is at least that far.
    is_forced: bool,
}

/// The unknowns are the variables' exponents, then these two, and then each function's size.
struct Fit {
    /// Stands for no unknown, and stays zero.
    none: usize,
    mean: usize,
    unknowns: usize,
    observations: Vec<Observation>,
}

impl Observation {
    fn sum(&self, unknowns: &[f64]) -> f64 {
        unknowns[self.added[0]] + unknowns[self.added[1]] - unknowns[self.subtracted]
    }

    fn spread(&self, value: f64, sums: &mut [f64]) {
        self.added.iter().for_each(|&unknown| sums[unknown] += value);
        sums[self.subtracted] -= value;
    }
}

impl Fit {
    fn observe(&mut self, added: [usize; 2], subtracted: usize, value: f64, weight: f64) {
        if value.is_normal() {
            let level = value.abs().log2();
            self.observations.push(Observation {
                added,
                subtracted,
                level,
                weight,
                is_forced: false,
            });
        }
    }

    fn begin_function(&mut self) {
        self.unknowns += 1;
    }

    fn add_coefficient(&mut self, variables: [usize; 2], value: f64) {
        self.observe(variables, self.unknowns - 1, value, 1.0);
    }

    fn add_affine(&mut self, function: &Affine, constant: f64) {
        self.add_coefficient([self.none; 2], constant);
        function.terms().iter().for_each(|&(i, slope)| self.add_coefficient([i, self.none], slope));
    }

    fn add_quadratic(&mut self, function: &Quadratic, tangent: &Affine) {
        self.add_affine(tangent, tangent.constant());
        let mut squares = Vec::new();
        function.for_each_square(|i, value| squares.extend((value != 0.0).then_some((i, value))));
        let most = if squares.len() > MANY_SQUARES { 2 } else { MONOMIALS_A_SQUARE };
        if !squares.is_empty() && function.monomial_count() > most * squares.len() {
            squares.into_iter().for_each(|(i, value)| self.add_coefficient([i, i], value));
        } else {
            function.for_each_monomial(|i, j, value| self.add_coefficient([i, j], value));
        }
    }

    fn add_constraint(&mut self, constraint: &Constraint, centre: &[f64]) {
        self.begin_function();
        match constraint {
            Constraint::AtMostZero(f) | Constraint::AtLeastZero(f) | Constraint::Zero(f) => {
                let (tangent, first) = (f.tangent(centre), self.observations.len());
                self.add_quadratic(f, &tangent);
                let is_missed = match constraint {
                    Constraint::AtMostZero(_) => tangent.constant() > 0.0,
                    Constraint::AtLeastZero(_) => tangent.constant() < 0.0,
                    _ => true,
                };
                if is_missed && tangent.constant().is_normal() {
                    self.observations[first].is_forced = true;
                }
            }
            Constraint::Cone { rows, height } => {
                rows.iter().chain([height]).for_each(|row| self.add_affine(row, row.value(centre)));
            }
            Constraint::Semidefinite(matrix) => {
                matrix.functions().for_each(|f| self.add_quadratic(f, &f.tangent(centre)));
            }
        }
    }

    /// Improves the weighted least-squares solution by conjugate gradients, scaled by the diagonal.
    fn refine(&self, weights: &[f64], solution: &mut [f64], budget: &Budget) {
        let weighted = || self.observations.iter().zip(weights);
        let gathered = |value: &dyn Fn(&Observation) -> f64| {
            let mut sums = vec![0.0; self.unknowns];
            weighted().for_each(|(seen, weight)| seen.spread(weight * value(seen), &mut sums));
            sums
        };
        let mut diagonal = vec![f64::MIN_POSITIVE; self.unknowns];
        for (seen, weight) in weighted() {
            seen.added.iter().chain([&seen.subtracted]).for_each(|&k| diagonal[k] += weight);
        }
        diagonal[self.none] = f64::INFINITY;

        let mut residual = gathered(&|seen| -seen.level - seen.sum(solution));
        let (mut direction, mut last, mut first) = (vec![0.0; self.unknowns], f64::INFINITY, None);
        for _ in (0..MAX_STEPS).take_while(|_| !budget.is_spent()) {
            let scaled: Vec<_> = residual.iter().zip(&diagonal).map(|(r, d)| r / d).collect();
            let size = dot(&residual, &scaled);
            if size <= CONVERGED * first.get_or_insert(size).max(1.0) {
                break;
            }
            direction = crate::linalg::moved(&scaled, size / last, &direction);
            let image = gathered(&|seen| seen.sum(&direction));
            let length = size / dot(&direction, &image);
            add_scaled(solution, length, &direction);
            add_scaled(&mut residual, -length, &image);
            last = size;
        }
    }

    fn solve(&self, budget: &Budget) -> Vec<f64> {
        let mut solution = vec![0.0; self.unknowns];
        let mut weights: Vec<_> = self.observations.iter().map(|seen| seen.weight).collect();
        for _ in 0..FITS {
            self.refine(&weights, &mut solution, budget);
            for (weight, seen) in weights.iter_mut().zip(&self.observations) {
                let miss = (seen.level + seen.sum(&solution)) / OUTLIER;
                let doubt = 1.0 + miss * miss;
                *weight =
                    seen.weight * if seen.is_forced && miss > 0.0 { doubt } else { doubt.recip() };
            }
        }
        solution
    }
}

/// The binary logarithm of each variable's unit, for the problem expanded about `centre`.
pub fn exponents(
    problem: &Problem,
    bounds: &[[f64; 2]],
    centre: &[f64],
    budget: &Budget,
) -> Vec<f64> {
    let (none, mean) = (centre.len(), centre.len() + 1);
    let mut fit = Fit { none, mean, unknowns: mean + 1, observations: Vec::new() };
    let width = |variable: usize| super::centre::width(bounds[variable]).unwrap_or(f64::INFINITY);
    fit.observe([fit.mean, none], none, 1.0, ANCHOR);
    for variable in 0..centre.len() {
        fit.observe([variable, none], fit.mean, 1.0, COHESION);
        let weight = if problem.binary(variable).is_some() { 1.0 } else { RANGE_WEIGHT };
        fit.observe([variable, none], none, width(variable).recip(), weight);
    }
    fit.begin_function();
    fit.add_quadratic(problem.objective(), &problem.objective().tangent(centre).with_constant(0.0));
    let is_end_of_range = |constraint: &Constraint| {
        constraint.as_bound().is_some_and(|(variable, _)| width(variable).is_normal())
    };
    for (_, constraint) in problem.constraints().filter(|entry| !is_end_of_range(entry.1)) {
        fit.add_constraint(constraint, centre);
    }

    let within_range = |(variable, exponent): (usize, f64)| match width(variable).log2() {
        range if problem.binary(variable).is_some() && range.is_finite() => range,
        range if range.is_finite() => exponent.min(range),
        _ => exponent,
    };
    let found = fit.solve(budget).into_iter().take(centre.len());
    let found = found.map(|exponent| if exponent.is_finite() { exponent } else { 0.0 });
    found.enumerate().map(within_range).map(|e| e.clamp(-MOST_EXPONENT, MOST_EXPONENT)).collect()
}

/// Powers of two for the exponents, with one for each cluster of them.
pub fn rounded(problem: &Problem, exponents: &[f64]) -> Vec<f64> {
    let mut order: Vec<_> = (0..exponents.len()).filter(|&i| problem.binary(i).is_none()).collect();
    order.sort_by(|&a, &b| exponents[a].total_cmp(&exponents[b]));
    let mut units: Vec<_> = exponents.iter().map(|&exponent| unit_for(exponent)).collect();
    let mut clusters = vec![&order[..]];
    while let Some(cluster) = clusters.pop() {
        let ([first, ..], [.., last]) = (cluster, cluster) else { continue };
        let (least, spread) = (exponents[*first], exponents[*last] - exponents[*first]);
        if spread <= SHARED_SPREAD {
            let unit = unit_for(exponents[cluster[(cluster.len() - 1) / 2]]);
            cluster.iter().for_each(|&variable| units[variable] = unit);
            continue;
        }
        // It is cut at its widest gap, if that leaves a fair part on each side.
        let gap = |at: usize| {
            let [below, above] = [at - 1, at].map(|k| (exponents[cluster[k]] - least) / spread);
            above.min(1.0 - EDGE) - below.max(EDGE)
        };
        let widest = (1..cluster.len()).max_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(1);
        let (lower, upper) = cluster.split_at(widest);
        clusters.extend([lower, upper]);
    }
    units
}

fn unit_for(exponent: f64) -> f64 {
    if exponent.abs() <= NEAR_ENOUGH { 1.0 } else { 2f64.powi(exponent.round() as i32) }
}
