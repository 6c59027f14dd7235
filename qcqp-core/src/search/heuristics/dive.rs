//! A dive: a linear node's program in ever smaller boxes, each about the last solution.
//!
//! The products' errors shrink with the square of the box. Unlike a penalty, this owes nothing to the
//! scale of the ranges.

use super::{Heuristic, Vertex};
use crate::findings::Findings;
use crate::problem::Problem;
use crate::search::linear::{Program, Range};

/// A dive ends after this many programs, or after some number up to this of those with no solution.
const MAX_STEPS: usize = 50;
const MAX_SETBACKS: usize = 14;

/// What a dive's box is multiplied by after a step, which varies between dives, and after a setback.
const SHRINK: (f64, f64) = (0.35, 0.7);
const GROW: f64 = 1.6;

/// A dive is done once its box is within this share of each variable's size.
const CLOSE: f64 = 1e-3;

struct Dive;

pub fn start(problem: &Problem) -> Option<Box<dyn Heuristic>> {
    problem.is_continuous().then(|| Box::new(Dive) as _)
}

impl Heuristic for Dive {
    fn name(&self) -> &'static str {
        "dives"
    }

    fn explore(&self, vertex: &Vertex<'_>, findings: &mut Findings) -> Option<Vec<f64>> {
        Some(dive(vertex, findings))
    }
}

/// Returns where it ends.
fn dive(
    &Vertex { context, scope, program, seed, effort }: &Vertex<'_>,
    findings: &mut Findings,
) -> Vec<f64> {
    let mut point = program.user_point();
    let (mut start, mut work) = (program.start(), 0);
    let mut rng = fastrand::Rng::with_seed(seed);
    let (shrink, patience) =
        (SHRINK.0 + (SHRINK.1 - SHRINK.0) * rng.f64(), rng.usize(..=MAX_SETBACKS));
    let (mut share, mut setbacks) = (shrink, 0);
    for _ in (0..MAX_STEPS).take_while(|_| !context.budget.is_spent()) {
        let reach =
            |i: usize| program.layout.factors.contains(&i).then(|| share * program.ranges[i].half);
        let is_close = (0..point.len())
            .all(|i| reach(i).is_none_or(|reach| reach <= CLOSE * point[i].abs().max(1.0)));
        let near =
            |(i, range): (usize, &Range)| range.around(point[i], reach(i).unwrap_or(f64::INFINITY));
        let mut inner = Program::new(
            program.layout,
            scope,
            program.ranges.iter().enumerate().map(near).collect(),
            None,
            &start,
        );
        let is_solved = inner.solve_roughly(f64::INFINITY).is_ok();
        work += inner.simplex.work;
        if is_solved {
            start = inner.start();
            (point, share) = (inner.user_point(), share * shrink);
            if findings.offer_point(context, point.clone()) || is_close || work > effort.work {
                break;
            }
        } else if setbacks < patience && work <= effort.work {
            (share, setbacks) = (share * GROW, setbacks + 1);
        } else {
            break;
        }
    }
    point
}
