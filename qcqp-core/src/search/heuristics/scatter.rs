//! Local solves from several starts: points between a linear node's solution and anywhere in its ranges.

use super::local_solve::solve_from;
use super::{Heuristic, Vertex};
use crate::findings::Findings;
use crate::problem::Problem;

/// Each start counts as this many programs of the effort.
const PROGRAMS_A_START: usize = 40;

struct Scatter;

pub fn start(problem: &Problem) -> Option<Box<dyn Heuristic>> {
    problem.is_continuous().then(|| Box::new(Scatter) as _)
}

impl Heuristic for Scatter {
    fn name(&self) -> &'static str {
        "scattered starts"
    }

    fn explore(&self, vertex: &Vertex<'_>, findings: &mut Findings) -> Option<Vec<f64>> {
        let (mut rng, count) =
            (fastrand::Rng::with_seed(vertex.seed), vertex.effort.programs / PROGRAMS_A_START);
        for _ in (0..count).take_while(|_| !vertex.context.budget.is_spent()) {
            let (mut start, share) = (vertex.program.user_point(), rng.f64().powi(2));
            for (x, range) in
                start.iter_mut().zip(&vertex.program.ranges).filter(|it| it.1.is_bounded())
            {
                *x += share * (range.value(2.0 * rng.f64() - 1.0) - *x);
            }
            solve_from(vertex.context, &start, findings);
        }
        None
    }
}
