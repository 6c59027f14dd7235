//! A primal-dual interior-point method on the Schur complement.
//!
//! With one dense block of side n and m rows, a step costs n³ + m³, where Clarabel's costs n⁶. It is
//! Mehrotra's predictor and corrector from an infeasible start, in the direction of Helmberg, Rendl,
//! Vanderbei and Wolkowicz for the block, and of Nesterov and Todd for the rows.

mod complement;
mod cones;
mod program;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::time::Duration;

use faer::{Mat, Scale};

pub use program::{Coefficients, DenseProgram};

use super::solver::{ConicSolver, Finish, Iteration, Monitor};
use super::{ConeType, Status};
use crate::linalg::{self, Cholesky, add_scaled, dot, largest, moved, product, symmetric_product};
use crate::run::{Budget, OPERATIONS_A_SECOND};
use crate::text::counted;
use cones::{Scaling, longest_step};
use program::{inner, symmetrised};

const MAX_ITERATIONS: usize = 80;

/// The relative residuals and gap at which it stops, and those at which a stall still counts as solved.
const ACCURACY: (f64, f64) = (1e-9, 1e-7);

/// Near the optimum it gives up after this many iterations in a row that gain next to nothing.
const MOST_STALLS: usize = 3;

/// Iterates this many times larger than the start are a ray.
const DIVERGED: f64 = 1e8;

/// Step lengths to the block's boundary are bracketed among these, by Cholesky factorisations, which
/// cost far less than an eigenvalue.
const STEPS: [f64; 15] =
    [1.03, 0.999, 0.99, 0.97, 0.93, 0.87, 0.8, 0.7, 0.6, 0.5, 0.38, 0.26, 0.15, 0.06, 0.01];

/// A search needs a value only well enough to compare it with the cutoff: to this share of their distance.
const ROUGH: f64 = 0.02;

/// About how many bytes a solve needs.
pub fn schur_memory(side: usize, rows: usize, dense_rows: usize) -> f64 {
    8.0 * ((24.0 + dense_rows as f64) * (side as f64).powi(2) + 2.0 * (rows as f64).powi(2))
}

pub struct DenseSolution {
    pub status: Status,
    pub value: f64,
    pub moments: Mat<f64>,
    /// One list for each cone.
    pub multipliers: Vec<Vec<f64>>,
}

/// An iterate, or a step from one.
#[derive(Clone)]
struct Point {
    primal: Mat<f64>,
    slack: Vec<f64>,
    remainder: Mat<f64>,
    dual: Vec<f64>,
}

struct Residuals {
    primal: Vec<f64>,
    dual: Mat<f64>,
}

/// The linearisation at one iterate.
struct Newton<'a> {
    program: &'a DenseProgram,
    cones: &'a [Range<usize>],
    point: &'a Point,
    residuals: &'a Residuals,
    inverse: Mat<f64>,
    scaling: Scaling<'a>,
    factor: Cholesky,
}

impl<'a> Newton<'a> {
    fn new(
        program: &'a DenseProgram,
        cones: &'a [Range<usize>],
        point: &'a Point,
        residuals: &'a Residuals,
        budget: &Budget,
    ) -> Option<Self> {
        let whitening = Cholesky::new(point.remainder.clone())?.whitening();
        let inverse = symmetric_product(whitening.as_ref(), whitening.transpose());
        let scaling = Scaling::new(cones, &point.slack, &point.dual);
        // Dependent rows, and rounding near the optimum, can leave the complement just indefinite.
        let factor = [1e-15, 1e-12, 1e-8].into_iter().find_map(|share| {
            let mut schur = program.schur(&point.primal, &inverse, budget)?;
            scaling.add_square(&mut schur);
            (0..schur.nrows())
                .for_each(|k| schur[(k, k)] = schur[(k, k)] * (1.0 + share) + f64::MIN_POSITIVE);
            Cholesky::new(schur)
        })?;
        Some(Self { program, cones, point, residuals, inverse, scaling, factor })
    }

    /// The step towards the complementarity `target`, corrected by a predictor if there is one.
    fn step(&self, target: f64, predictor: Option<&Point>) -> Point {
        let Point { primal, .. } = self.point;
        let zeros = vec![0.0; self.point.slack.len()];
        let centring = predictor.map_or_else(
            || self.scaling.centring(target, &zeros, &zeros),
            |p| self.scaling.centring(target, &p.slack, &p.dual),
        );
        let correction = predictor.map(|p| product(p.primal.as_ref(), p.remainder.as_ref()));
        let primal_step = |remainder: &Mat<f64>| {
            let mut left =
                correction.clone().unwrap_or_else(|| Mat::zeros(primal.nrows(), primal.nrows()));
            linalg::add_product(left.as_mut(), 1.0, primal.as_ref(), remainder.as_ref());
            (0..left.nrows()).for_each(|i| left[(i, i)] -= target);
            -(symmetrised(product(left.as_ref(), self.inverse.as_ref())) + primal)
        };

        let right = moved(
            &moved(&self.residuals.primal, 1.0, &centring),
            -1.0,
            &self.program.apply(&primal_step(&self.residuals.dual)),
        );
        let dual = self.factor.solve(&right);
        let remainder = &self.residuals.dual - self.program.adjoint(&dual);
        let slack =
            moved(&centring, -1.0, &self.scaling.times(&self.scaling.times(&dual, 1.0), 1.0));
        Point { primal: primal_step(&remainder), slack, remainder, dual }
    }

    /// The primal and dual step lengths: `share` of the way to the boundary, and at most one.
    fn lengths(&self, step: &Point, share: f64) -> (f64, f64) {
        let length = |matrix: &Mat<f64>, change: &Mat<f64>, rows: &[f64], row_change: &[f64]| {
            let limit = longest_step(self.cones, rows, row_change);
            let fails = |&length: &f64| {
                let length = length.min(limit);
                Cholesky::new(
                    faer::zip!(matrix, change)
                        .map(|faer::unzip!(entry, change)| entry + length * change),
                )
                .is_none()
            };
            let found = if fails(&STEPS[0]) {
                STEPS.get(1 + STEPS[1..].partition_point(fails))
            } else {
                STEPS.first()
            };
            let found = found.copied().or_else(|| {
                (1..12)
                    .map(|halvings| 0.01 / f64::from(1 << halvings))
                    .find(|length| !fails(length))
            });
            (share * found.unwrap_or(0.0).min(limit)).min(1.0)
        };
        let point = self.point;
        (
            length(&point.primal, &step.primal, &point.slack, &step.slack),
            length(&point.remainder, &step.remainder, &point.dual, &step.dual),
        )
    }
}

impl Point {
    fn start(program: &DenseProgram, cones: &[Range<usize>]) -> Self {
        let side = program.side();
        let size = 1.0 + 2.0 * program.objective.norm_l2() / (side as f64).sqrt();
        let mut slack = vec![0.0; program.rows.len()];
        cones.iter().for_each(|cone| slack[cone.start] = 1.0);
        let (primal, dual) = (Mat::identity(side, side), linalg::scaled(size, &slack));
        Self { remainder: &primal * Scale(size), primal, slack, dual }
    }

    fn advanced(&self, step: &Self, (primal, dual): (f64, f64)) -> Self {
        Self {
            primal: &self.primal + &step.primal * Scale(primal),
            slack: moved(&self.slack, primal, &step.slack),
            remainder: &self.remainder + &step.remainder * Scale(dual),
            dual: moved(&self.dual, dual, &step.dual),
        }
    }

    fn complementarity(&self) -> f64 {
        inner(&self.primal, &self.remainder) + dot(&self.slack, &self.dual)
    }

    fn residuals(&self, program: &DenseProgram) -> Residuals {
        let mut primal = moved(&self.slack, -1.0, &program.constants);
        add_scaled(&mut primal, -1.0, &program.apply(&self.primal));
        Residuals {
            primal,
            dual: &program.objective - program.adjoint(&self.dual) - &self.remainder,
        }
    }
}

pub struct Schur {
    /// With one, it stops as soon as it can tell which side of it the value is on.
    pub cutoff: Option<f64>,
}

impl ConicSolver for Schur {
    type Program = DenseProgram;
    type Solution = DenseSolution;

    const NAME: &'static str = "Schur method";

    fn describe(program: &DenseProgram) -> String {
        let rows = counted(program.rows.len(), "row");
        format!("SDP with {rows} on a semidefinite block of side {}", program.side())
    }

    fn iterate(
        &self,
        program: &DenseProgram,
        monitor: &Monitor,
    ) -> Option<(DenseSolution, Finish)> {
        Some(solve(program, self.cutoff, monitor))
    }
}

fn solve(
    program: &DenseProgram,
    cutoff: Option<f64>,
    monitor: &Monitor,
) -> (DenseSolution, Finish) {
    let (budget, mut iterations) = (monitor.budget(), 0);
    let scalars = |(cone, range): &(ConeType, Range<usize>)| match cone {
        ConeType::SecondOrder => vec![range.clone()],
        ConeType::NonNegative => range.clone().map(|k| k..k + 1).collect(),
        _ => Vec::new(),
    };
    let cones: Vec<_> = program.cones.iter().flat_map(scalars).collect();
    let degree = (program.side() + cones.len()) as f64;
    let mut point = Point::start(program, &cones);
    let size = point.remainder[(0, 0)];
    let (mut best, mut least, mut stalls, mut status) = (point.clone(), f64::INFINITY, 0, None);

    let dense_rows =
        program.rows.iter().filter(|row| matches!(row, Coefficients::Dense(_))).count();
    let step_time = schur_step_time(program.side(), program.rows.len(), dense_rows);

    for _ in 0..MAX_ITERATIONS {
        let residuals = point.residuals(program);
        let (upper, lower) =
            (inner(&program.objective, &point.primal), -dot(&program.constants, &point.dual));
        let (primal_miss, dual_miss) =
            (largest(&residuals.primal), residuals.dual.norm_max() / size);
        let gap = (upper - lower).abs().max(point.complementarity());
        let error = (gap / lower.abs().max(1.0)).max(primal_miss).max(dual_miss);
        let decided = cutoff.is_some_and(|cutoff| {
            lower >= cutoff || (primal_miss < 1e-4 && gap < ROUGH * (cutoff - upper))
        });
        status = if error < ACCURACY.0 || (decided && dual_miss < ACCURACY.0) {
            Some(Status::Solved)
        } else if lower > DIVERGED * size {
            Some(Status::Infeasible)
        } else {
            (-upper > DIVERGED * size).then_some(Status::Unbounded)
        };
        stalls = if error < 0.9 * least || least > ACCURACY.1.sqrt() { 0 } else { stalls + 1 };
        if error < least || status.is_some() {
            (best, least) = (point.clone(), error);
        }
        let infeasibility = primal_miss.max(dual_miss);
        let goes_on = monitor.goes_on(Iteration { number: iterations, gap, infeasibility });
        let is_stuck = stalls > MOST_STALLS || !gap.is_finite();
        if status.is_some() || is_stuck || !goes_on || !budget.has_time_for(step_time) {
            break;
        }
        iterations += 1;

        let Some(newton) = Newton::new(program, &cones, &point, &residuals, budget) else { break };
        let predictor = newton.step(0.0, None);
        if budget.is_spent() {
            break;
        }
        let reach = newton.lengths(&predictor, 1.0);
        let (now, shortest) = (point.complementarity(), reach.0.min(reach.1));
        let shrink = (point.advanced(&predictor, reach).complementarity() / now).clamp(0.0, 1.0);
        let step = newton.step(
            shrink.powf((3.0 * shortest * shortest).max(1.0)) * now / degree,
            Some(&predictor),
        );
        let lengths = newton.lengths(&step, 0.9 + 0.08 * shortest);
        if lengths.0.max(lengths.1) < 1e-4 {
            break;
        }
        point = point.advanced(&step, lengths);
    }
    // An infeasible program can stall on its way up, where the last multipliers are the useful ones.
    if status.is_none() && least > ACCURACY.1.sqrt() && linalg::all_finite(&point.dual) {
        best.dual = point.dual;
    }
    let status =
        status.unwrap_or(if least < ACCURACY.1 { Status::Solved } else { Status::Stalled });
    let solution = DenseSolution {
        status,
        value: -dot(&program.constants, &best.dual),
        multipliers: program
            .cones
            .iter()
            .map(|(_, range)| best.dual[range.clone()].to_vec())
            .collect(),
        moments: best.primal,
    };
    (solution, Finish { status, iterations })
}

/// About how long one step takes. A large one is not begun if it would end past the time limit.
pub fn schur_step_time(side: usize, rows: usize, dense_rows: usize) -> Duration {
    let [side, rows, dense_rows] = [side, rows, dense_rows].map(|count| count as f64);
    // Each dense row is transformed, and then read against every other row at the speed of memory.
    let of_dense_rows = dense_rows * side * side * (4.0 * side + 30.0 * dense_rows + 8.0 * rows);
    let work = 20.0 * side.powi(3) + 0.6 * rows.powi(3) + of_dense_rows;
    Duration::from_secs_f64((work / OPERATIONS_A_SECOND).min(1e9))
}
