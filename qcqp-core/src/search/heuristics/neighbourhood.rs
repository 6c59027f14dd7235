//! A search near the best point, among the discrete variables on which a relaxation differs from it. See
//! Danna, Rothberg and Le Pape, "Exploring relaxation induced neighborhoods to improve MIP solutions".

use super::plunge::{Order, plunge};
use super::{Heuristic, Vertex};
use crate::findings::Findings;
use crate::problem::Problem;
use crate::search::discrete::Fraction;

/// Up to this share of the others is left free too, so that no two neighbourhoods are the same.
const MOST_FREED: f64 = 0.2;

struct Neighbourhood;

pub fn start(problem: &Problem) -> Option<Box<dyn Heuristic>> {
    (!problem.is_continuous()).then(|| Box::new(Neighbourhood) as _)
}

impl Heuristic for Neighbourhood {
    fn name(&self) -> &'static str {
        "neighbourhoods"
    }

    fn explore(&self, vertex: &Vertex<'_>, findings: &mut Findings) -> Option<Vec<f64>> {
        let (problem, best) = (vertex.context.problem, &findings.best.as_ref()?.point);
        let (relaxed, mut rng) =
            (vertex.program.user_point(), fastrand::Rng::with_seed(vertex.seed));
        // It reaches past the node, which may not hold the best point.
        let (mut ends, freed) = (vertex.program.layout.root_ends.clone(), MOST_FREED * rng.f64());
        for (i, values) in problem.discrete() {
            let agrees = Fraction::of(i, values, relaxed[i]).is_none()
                && values.nearest(relaxed[i]) == best[i];
            if agrees && rng.f64() >= freed {
                ends[i] = [best[i]; 2];
            }
        }
        plunge(vertex, ends, Order::Nearest, findings);
        None
    }
}
