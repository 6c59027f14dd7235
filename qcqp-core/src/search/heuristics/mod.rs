//! Heuristics: each looks for good feasible points, and all that apply get a turn.

mod box_descent;
mod descent;
mod dive;
mod fixing;
mod flips;
mod local_solve;
mod neighbourhood;
mod plunge;
mod scatter;
mod starts;

pub use starts::{Around, Care, Starts};

use super::intervals::Intervals;
use super::linear::{Ends, Program};
use super::prepare;
use crate::findings::{Context, Findings};
use crate::form::Scope;
use crate::linalg::{largest, moved, random_vector};
use crate::presolve;
use crate::problem::{Affine, Problem};
use crate::relax::Slab;

/// Gives the heuristic for a problem, if it applies. It is called once for each search.
type Start = fn(&Problem) -> Option<Box<dyn Heuristic>>;

/// In the order of their turns.
const HEURISTICS: &[Start] = &[
    fixing::start,
    neighbourhood::start,
    dive::start,
    scatter::start,
    box_descent::start,
    flips::start,
    local_solve::start,
    descent::start,
];

/// Up to this size a dense local solve is as quick as a sparse one.
const SMALL: usize = 60;

/// A start's neighbourhood reaches this many times each variable's size, which is at least this share
/// of the largest's.
const REACH: f64 = 4.0;
const LEAST_SIZE: f64 = 1e-3;

/// A range this many times wider than the neighbourhood of a start is no guide to scale.
const VAST: f64 = 10.0;

/// A start is shaken by this many times its violation, and by at most this much of the domain.
const SHAKE: f64 = 10.0;
const MOST_SHAKE: f64 = 0.1;

/// A heuristic offers its points to the findings, which keep the best feasible one.
pub trait Heuristic: Send + Sync {
    /// What the log and the statistics call it.
    fn name(&self) -> &'static str;

    /// Works from points that need not be feasible.
    fn improve(&self, _starts: &Starts<'_>, _findings: &mut Findings) {}

    /// Works from a linear node's solution. It may return a point for the others to improve.
    fn explore(&self, _vertex: &Vertex<'_>, _findings: &mut Findings) -> Option<Vec<f64>> {
        None
    }
}

/// A linear node at its optimum.
pub struct Vertex<'a> {
    pub context: Context<'a>,
    pub scope: &'a Scope<'a>,
    pub program: &'a Program<'a>,
    pub seed: u64,
    pub effort: Effort,
}

impl Vertex<'_> {
    fn ends(&self) -> Ends {
        self.program.ranges.iter().map(|range| range.ends).collect()
    }
}

/// How many linear programs a heuristic may solve, and about how many operations they may take.
#[derive(Clone, Copy)]
pub struct Effort {
    programs: usize,
    work: usize,
}

impl Effort {
    /// Enough to finish a point that is nearly there.
    pub const SLIGHT: Self = Self { programs: 1, work: 20_000_000 };

    /// A dive has to reach the bottom, and may need a program for every few discrete variables.
    pub fn at_node(problem: &Problem) -> Self {
        Self { programs: 40 + problem.discrete().count() / 4, work: 100_000_000 }
    }

    /// For when there is no point yet, which matters more than any bound.
    pub fn in_need(problem: &Problem) -> Self {
        let Self { programs, work } = Self::at_root(problem);
        Self { programs, work: 6 * work }
    }

    pub fn at_root(problem: &Problem) -> Self {
        let Self { programs, work } = Self::at_node(problem);
        Self { programs: 3 * programs, work: 5 * work }
    }
}

/// Those that apply to one problem.
#[derive(Default)]
pub struct Heuristics(Vec<Box<dyn Heuristic>>);

/// One heuristic's turn, with its time and its point put down to it.
fn turn<T>(
    context: Context<'_>,
    name: &'static str,
    findings: &mut Findings,
    work: impl FnOnce(&mut Findings) -> T,
) -> T {
    let before = findings.best.as_ref().map(|best| best.value);
    let result = context.budget.record().timed(name, || work(findings));
    if let Some(best) = findings.best.as_mut().filter(|best| Some(best.value) != before) {
        best.found_by = Some(name);
    }
    result
}

impl Heuristics {
    pub fn of(problem: &Problem) -> Self {
        Self(HEURISTICS.iter().filter_map(|start| start(problem)).collect())
    }

    pub fn improve(&self, starts: &Starts<'_>, findings: &mut Findings) {
        for heuristic in &self.0 {
            turn(starts.context, heuristic.name(), findings, |it| heuristic.improve(starts, it));
        }
    }

    pub fn explore(&self, vertex: &Vertex<'_>, findings: &mut Findings) {
        for heuristic in &self.0 {
            let explore = |findings: &mut Findings| heuristic.explore(vertex, findings);
            if let Some(start) = turn(vertex.context, heuristic.name(), findings, explore) {
                self.improve_near(vertex.context, &start, vertex.seed, findings);
            }
        }
    }

    pub fn before_any_relaxation(
        &self,
        context: Context<'_>,
        scope: &Scope<'_>,
        findings: &mut Findings,
    ) {
        let mut scope = scope.fork();
        let Ok(standard) = &prepare(&mut scope, presolve::Effort::Light) else { return };
        let (slabs, care) = (&Slab::all(&scope, standard), Care::Thorough);
        self.improve(&Starts { context, standard, slabs, around: Around::Centre, care }, findings);
    }

    /// Starts from near one of the user's points. A vertex is often a saddle, where descent would stay.
    fn improve_near(
        &self,
        context: Context<'_>,
        start: &[f64],
        seed: u64,
        findings: &mut Findings,
    ) {
        if start.len() > SMALL {
            turn(context, "local solves", findings, |it| {
                local_solve::solve_from(context, start, it)
            });
            return;
        }
        let mut scope = Scope::new(context.problem, context.budget);
        // Coordinates are scaled to the ranges, so one that is vast beside the start is cut down to size.
        let floor = 1.0 + LEAST_SIZE * largest(start);
        for (variable, width) in Intervals::of(&scope).widths().into_iter().enumerate() {
            let (at, reach) = (start[variable], REACH * (start[variable].abs() + floor));
            for sign in [1.0, -1.0].into_iter().filter(|_| width > VAST * reach) {
                scope.assume(sign, Affine::new([(variable, 1.0)], sign * reach - at));
            }
        }
        let Ok(standard) = &prepare(&mut scope, presolve::Effort::Light) else { return };
        let (slabs, start) = (&Slab::all(&scope, standard), standard.frame.own_point(start));
        let shake = random_vector(&mut fastrand::Rng::with_seed(seed), standard.dimension);
        let shaken = moved(&start, (SHAKE * standard.violation(&start)).min(MOST_SHAKE), &shake);
        let (around, care) = (Around::Point(&shaken), Care::Quick);
        self.improve(&Starts { context, standard, slabs, around, care }, findings);
    }
}
