//! A local solve under general constraints.

use super::{Care, Heuristic, SMALL, Starts};
use crate::findings::Findings;
use crate::problem::Problem;
use crate::recover::improve;
use crate::recover::{Flips, descend};
use crate::tolerance;

/// A thorough look tries this many samples beyond the first start.
const SAMPLES: usize = 4;

struct Descent;

/// Where flips reach every feasible point, a continuous method has nothing to add. Nor has a dense one to
/// rounding, unless the problem is small.
pub fn start(problem: &Problem) -> Option<Box<dyn Heuristic>> {
    let is_of_use =
        problem.is_continuous() || problem.has_matrices() || problem.dimension() <= SMALL;
    (is_of_use && !Flips::suit(problem)).then(|| Box::new(Descent) as _)
}

impl Heuristic for Descent {
    fn name(&self) -> &'static str {
        "local descent"
    }

    fn improve(&self, starts: &Starts<'_>, findings: &mut Findings) {
        // Descent in a box reaches the same points more cheaply.
        if starts.as_box().is_some() {
            return;
        }
        let (standard, budget) = (starts.standard, starts.context.budget);
        let (samples, to_beat) = match (starts.care, &findings.best) {
            (Care::Thorough, Some(_)) => (SAMPLES, f64::INFINITY),
            (Care::Thorough, None) => (SAMPLES + 1, f64::INFINITY),
            (Care::Quick, Some(best)) => (0, (best.value - standard.offset) / standard.unit),
            (Care::Quick, None) => (1, f64::INFINITY),
        };
        for start in starts.points(samples) {
            let found = match standard.matrices.is_empty() {
                true => improve(standard, &start, budget),
                false => descend(standard, &start, to_beat, budget),
            };
            // Out of time, or where descent fails, a start may still be feasible as it is.
            let point = found.map_or(start, |found| found.point);
            if standard.violation(&point) < tolerance::TIGHT {
                starts.offer(&point, findings);
            }
        }
    }
}
