//! Shor's relaxation of a general problem, in the cliques of its pattern.

use super::{Case, Move, Strategy};
use crate::certify::Certifier;
use crate::findings::Findings;
use crate::local::Manifold;
use crate::sparse::Rows;

/// The most operations that a step may take: about a minute's work in all for a first bound, and a few
/// seconds' to improve on the staircase's.
const FOR_FIRST_BOUND: f64 = 5e10;
const FOR_BETTER_BOUND: f64 = 3e9;

pub const STRATEGY: Strategy = Strategy {
    name: "sparse lift",
    method: "Shor's relaxation, in the cliques of its pattern",
    applies: |case| super::is_sparse_case(case) && case.context.problem.is_continuous(),
    is_needed: |case, known| !known.is_settled() && !case.context.budget.is_spent(),
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let mut certifier = Certifier::new(case.context, case.scope, known.best.as_ref()).ok()?;
    let mut most_operations = FOR_FIRST_BOUND;
    if known.bound().is_some() && Manifold::suits(&certifier.form) {
        certifier.has_redundant_rows().then_some(())?;
        most_operations = FOR_BETTER_BOUND;
    }
    if let Some(moments) = certifier.relax(Rows::Enclosed, most_operations) {
        certifier.round(&moments);
    }
    Some(Move::Found(certifier.finish()))
}
