//! The primal-dual interior-point method for programs with semidefinite blocks.
//!
//! It starts from a point that need not be feasible, and works on the Schur complement: with blocks of
//! side n and m variables, a step costs n³ + m³ at most.

mod block;
mod complement;
mod cones;
mod iterate;
mod newton;
mod program;
mod project;
mod step;
mod system;

use std::time::Duration;

pub use block::{Block, Coefficients};
pub use iterate::Iterate;
pub use program::Program;
pub use project::FactoredDual;

use super::Status;
use super::solver::{Finish, Iteration, Monitor};
use crate::linalg::{all_finite, dot, moved};
use crate::run::{OPERATIONS_A_SECOND, Reason};
use iterate::{Data, Residuals};
use newton::Newton;
use system::System;

const MAX_ITERATIONS: u64 = 100;

/// The dual starts this many times as large as the costs. Slacks then stay above the primal residual, which
/// falls in step with them, so that the last point is inside its cones.
const DUAL_START: f64 = 10.0;

/// Within this of an answer, it gives up after this many iterations that keep this share of the
/// error, with none between them that is the best so far.
const NEAR: f64 = 3e-4;
const MOST_STALLS: usize = 3;
const NO_PROGRESS: f64 = 0.9;

/// Within this of a solution there is taken to be one, and the embedding has done its job.
const SOLVABLE: f64 = 0.1;

/// A stall within this many times the accuracy still counts as solved.
const NEARLY_SOLVED: f64 = 100.0;

/// A stall on a ray counts as that ray within this.
const NEARLY_A_RAY: f64 = 1e-5;

/// Mixed steps stop early, but not before the primal residual is this share of the accuracy. A point that is
/// just outside a block with many small eigenvalues cannot be repaired.
const INSIDE: f64 = 1e-4;

/// The embedding follows a ray to this error, since a proof needs it to rounding.
const RAY_ACCURACY: f64 = 1e-10;

/// Guesses at the share of a multiplier's largest eigenvalue below which it is what the barrier left.
const FAINT: [f64; 6] = [1e-6, 1e-8, 1e-4, 1e-10, 1e-7, 1e-5];

/// A value is needed only well enough to compare it with a cutoff: to this share of their distance,
/// from a dual that misses by no more than the next.
const ROUGH: f64 = 0.02;
const ROUGHLY_FEASIBLE: f64 = 1e-4;

/// A step holds this many matrices of each block's size, and takes this many times the cube of its side.
const MATRICES: f64 = 26.0;
const CUBES: f64 = 16.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Steps {
    /// In the homogeneous embedding of Ye, Todd and Mizuno, which is steady where a program has no
    /// interior or no solution.
    Embedded,
    /// Of their own lengths for the primal and the dual, which is quicker where both have an interior.
    /// The objective has to be affine.
    Separate,
    /// Embedded until the error is under [`SOLVABLE`], and then separate.
    Mixed,
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub steps: Steps,
    /// The relative residuals and gap at which it stops.
    pub accuracy: f64,
    /// The least value that the gap is relative to.
    pub least_value: f64,
    /// With one, it stops as soon as it can tell which side of it the value is on.
    pub cutoff: Option<f64>,
}

/// A program while it is being solved.
pub struct Method<'a> {
    program: &'a Program,
    data: Data,
    system: System,
    monitor: &'a Monitor,
}

pub struct Solution {
    pub finish: Finish,
    pub point: Iterate,
    /// Without the objective's constant.
    pub primal_value: f64,
}

/// The least error so far of one kind.
struct Least(f64);

impl Least {
    /// Whether the error is clearly less.
    fn improves(&mut self, error: f64) -> bool {
        let improves = error < NO_PROGRESS * self.0;
        self.0 = self.0.min(error);
        improves
    }
}

impl Settings {
    fn error(&self, at: &Residuals) -> f64 {
        let gap = at.gap() / at.primal_value.abs().max(self.least_value);
        if gap.is_nan() { f64::NAN } else { gap.max(at.primal_miss).max(at.dual_miss) }
    }

    /// How the method ends at this iterate, if it does.
    fn ending(&self, at: &Residuals) -> Option<Status> {
        let is_decided = |cutoff: f64| {
            at.primal_value <= cutoff
                || at.dual_miss < ROUGHLY_FEASIBLE && at.gap() < ROUGH * (at.dual_value - cutoff)
        };
        let is_inside = self.steps != Steps::Mixed || at.primal_miss < INSIDE * self.accuracy;
        let is_solved = self.error(at) < self.accuracy && is_inside
            || at.primal_miss < self.accuracy && self.cutoff.is_some_and(is_decided);
        if is_solved {
            Some(Status::Solved)
        } else {
            let accuracy = if self.steps == Steps::Separate { self.accuracy } else { RAY_ACCURACY };
            (at.ray.1 < accuracy).then_some(at.ray.0)
        }
    }
}

impl<'a> Method<'a> {
    pub fn new(program: &'a Program, monitor: &'a Monitor) -> Result<Self, Reason> {
        let system = System::new(program);
        let squares: f64 = program.blocks.iter().map(|block| (block.side() as f64).powi(2)).sum();
        monitor.budget().fits(8.0 * MATRICES * squares + system.cost(program).0)?;
        Ok(Self { program, data: Data::of(program), system, monitor })
    }

    /// About how many operations a step takes.
    pub fn operations(&self) -> f64 {
        let of_block =
            |block: &Block| CUBES * (block.side() as f64).powi(3) + block.complement_operations();
        self.program.blocks.iter().map(of_block).sum::<f64>() + self.system.cost(self.program).1
    }

    /// The origin, with a slack and a dual as large as the data.
    pub fn start(&self) -> Iterate {
        let typical = |block: &faer::Mat<f64>| block.norm_l2() / (block.nrows() as f64).sqrt();
        let size = self.data.constants.blocks.iter().map(typical).fold(1.0, f64::max);
        Iterate::central(
            self.program,
            vec![0.0; self.program.variables],
            size,
            DUAL_START * self.data.cost_size,
        )
    }

    /// The error is that which kept it from taking even one step.
    pub fn solve(&mut self, mut point: Iterate, settings: Settings) -> Result<Solution, Reason> {
        let (program, budget) = (self.program, self.monitor.budget());
        let step_time = Duration::from_secs_f64((self.operations() / OPERATIONS_A_SECOND).min(1e9));
        let (mut least, mut least_ray) = (Least(f64::INFINITY), Least(f64::INFINITY));
        let (mut best, mut stalls, mut iterations, mut last_error) = (None, 0, 0, f64::INFINITY);
        let last = loop {
            let residuals = Residuals::of(program, &self.data, &point);
            let Residuals { primal_value, ray, .. } = residuals;
            let solution = |point, status| Solution {
                finish: Finish { status, iterations },
                point,
                primal_value,
            };
            if let Some(status) = settings.ending(&residuals) {
                return Ok(solution(point, status));
            }
            let (error, infeasibility) =
                (settings.error(&residuals), residuals.primal_miss.max(residuals.dual_miss));
            let is_best = error.min(ray.1) < least.0.min(least_ray.0);
            let status = match ray {
                _ if error < NEARLY_SOLVED * settings.accuracy => Status::Solved,
                (status, error) if error < NEARLY_A_RAY && least.0 > NEAR => status,
                _ => Status::Stalled,
            };
            let has_improved = least.improves(error) | least_ray.improves(ray.1);
            let is_recovering = error < NO_PROGRESS * std::mem::replace(&mut last_error, error);
            stalls = match has_improved || least.0.min(ray.1) > NEAR {
                true => 0,
                false => stalls + usize::from(!is_recovering),
            };
            let goes_on = self.monitor.goes_on(Iteration {
                number: iterations,
                gap: residuals.gap(),
                infeasibility,
            });
            let steps = match settings.steps {
                Steps::Mixed if least.0 < SOLVABLE => Steps::Separate,
                steps => steps,
            };

            let next = if !(goes_on && budget.has_time_for(step_time)) {
                Err(budget.allow_more().err().unwrap_or(Reason::TimeLimit))
            } else if stalls > MOST_STALLS || iterations >= MAX_ITERATIONS || !error.is_finite() {
                Err(Reason::SolverStalled)
            } else {
                self.step(&point, &residuals, steps, error.min(ray.1).min(1.0))
            };
            match next {
                Ok(next) => {
                    let left = std::mem::replace(&mut point, next);
                    best = if is_best { Some(solution(left, status)) } else { best };
                    iterations += 1;
                }
                Err(reason) if iterations == 0 => return Err(reason),
                Err(_) => {
                    // Far from any answer, the last iterate is the one that shows where it was heading.
                    let is_lost = least.0.min(least_ray.0) > NEAR && error.is_finite();
                    let best = best.filter(|_| !is_best && !is_lost);
                    break best.unwrap_or_else(|| solution(point, status));
                }
            }
        };
        Ok(Solution { finish: Finish { iterations, ..last.finish }, ..last })
    }

    fn step(
        &mut self,
        point: &Iterate,
        residuals: &Residuals,
        steps: Steps,
        error: f64,
    ) -> Result<Iterate, Reason> {
        let (given, budget) = ((self.program, &self.data), self.monitor.budget());
        let newton = Newton::new(given, (point, residuals), &mut self.system, error, budget)?;
        let next = match steps {
            Steps::Separate => newton.separate_step(),
            Steps::Embedded | Steps::Mixed => newton.embedded_step(),
        };
        next.filter(|next| all_finite(&next.x) && all_finite(&next.dual.rows))
            .ok_or(Reason::SolverStalled)
    }

    /// What multipliers that cancel the gradient at `x` prove, without the objective's constant.
    pub fn value_of(&self, multipliers: &FactoredDual, x: &[f64]) -> f64 {
        -self.data.constants.dot(&multipliers.squared()) - 0.5 * dot(&self.program.bend(x), x)
    }

    /// The solution's multipliers, made to cancel its gradient, or each other along a ray.
    pub fn multipliers(&mut self, Solution { finish, point, .. }: &Solution) -> FactoredDual {
        let (program, budget) = (self.program, self.monitor.budget());
        let gradient = match finish.status {
            Status::Unbounded => return FactoredDual::of(&point.dual),
            Status::Infeasible => vec![0.0; program.variables],
            Status::Solved | Status::Stalled => {
                moved(&self.data.costs, 1.0, &program.bend(&point.x))
            }
        };
        let mut project =
            |start: FactoredDual| start.project(program, &mut self.system, &gradient, budget);
        let mut best = project(FactoredDual::of(&point.dual));
        // A solution's multipliers can still give a bound as they are. A ray's give nothing.
        let is_ray = finish.status == Status::Infeasible;
        for share in FAINT.into_iter().cycle().take(if is_ray { 2 * FAINT.len() } else { 1 }) {
            if best.excess <= 1.0 || budget.is_spent() {
                break;
            }
            let next =
                FactoredDual::without_faint(&best.multipliers.squared(), share).map(&mut project);
            best = next
                .filter(|it| it.excess < if is_ray { best.excess } else { 1.0 })
                .unwrap_or(best);
        }
        best.multipliers
    }
}
