//! Branch and bound on the sparse lift, where Shor's relaxation of a network has left only a small gap.

use super::{Case, Move, Strategy};
use crate::findings::Findings;
use crate::problem::{Constraint, Problem};
use crate::search::branch_sparsely;

/// With fewer quadratic equalities than this, the dense lift and its cuts are the better tree.
const FEWEST_EQUALITIES: usize = 50;

/// A network's functions have at most this many products for each variable, all together.
const PRODUCTS_A_VARIABLE: usize = 30;

/// A gap above this share of the value calls for other rows than this lift has.
const SMALL_GAP: f64 = 0.05;

pub const STRATEGY: Strategy = Strategy {
    name: "sparse search",
    method: "branch and bound on the sparse lift, for as long as it gains",
    applies: |case| super::is_sparse_case(case) && is_network(case.context.problem),
    is_needed: |_, known| !known.is_settled() && has_small_gap(known),
    run,
};

/// Whether it is sparse and continuous, with many quadratic equalities, and has some range to split.
pub(super) fn is_network(problem: &Problem) -> bool {
    let constraints = || problem.constraints().map(|(_, constraint)| constraint);
    let equalities = constraints().filter(|it| matches!(it, Constraint::Zero(f) if !f.is_affine()));
    let functions = constraints().filter_map(Constraint::function).chain([problem.objective()]);
    problem.is_continuous()
        && equalities.count() >= FEWEST_EQUALITIES
        && functions.map(|it| it.monomial_count()).sum::<usize>()
            <= PRODUCTS_A_VARIABLE * problem.dimension()
        && problem.bounds().iter().any(|[low, high]| (high - low).is_normal())
}

pub(super) fn has_small_gap(known: &Findings) -> bool {
    let both = known.best.as_ref().zip(known.bound());
    both.is_some_and(|(best, bound)| best.value - bound.value <= SMALL_GAP * best.value.abs())
}

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    Some(Move::Found(branch_sparsely(case.context, case.scope, known.best.as_ref()?)))
}
