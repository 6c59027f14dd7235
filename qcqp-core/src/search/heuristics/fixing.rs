//! Dives that fix the discrete variables one after another, and then solve locally.

use super::plunge::{Order, plunge};
use super::{Heuristic, Vertex};
use crate::findings::Findings;
use crate::problem::Problem;

const ORDERS: [Order; 3] = [Order::Upwards, Order::Nearest, Order::Random];

struct Fixing;

pub fn start(problem: &Problem) -> Option<Box<dyn Heuristic>> {
    (!problem.is_continuous()).then(|| Box::new(Fixing) as _)
}

impl Heuristic for Fixing {
    fn name(&self) -> &'static str {
        "fixing dives"
    }

    /// The orders take turns, and go on until there is some point.
    fn explore(&self, vertex: &Vertex<'_>, findings: &mut Findings) -> Option<Vec<f64>> {
        let first = if vertex.seed == 0 {
            0
        } else {
            fastrand::Rng::with_seed(vertex.seed).usize(..ORDERS.len())
        };
        for &order in ORDERS.iter().cycle().skip(first).take(ORDERS.len()) {
            plunge(vertex, vertex.ends(), order, findings);
            if findings.best.is_some() {
                break;
            }
        }
        None
    }
}
