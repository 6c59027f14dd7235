//! A small convex problem that ends short of a rigorous proof gets a second try through the lift,
//! whose normalised coordinates and products supply both accuracy and a margin.

use super::{Case, Move, Part, Role, Strategy};
use crate::findings::Findings;
use crate::plan::{Convexity, Route};

/// The sizes up to which the lift costs no more than a few milliseconds.
const MOST_VARIABLES: usize = 12;
const MOST_FACTS: usize = 64;
const LARGEST_MATRIX: usize = 6;

pub const STRATEGY: Strategy = Strategy {
    name: "lifted convex",
    method: "the problem again as if it were not convex, for a rigorous proof",
    applies,
    // No proof from the scope is more rigorous than the scope's own facts.
    is_needed: |case, known| {
        if case.scope.is_inexact() { !known.is_settled() } else { !known.is_beyond_doubt() }
    },
    run,
};

fn applies(case: &Case<'_, '_>) -> bool {
    let Route::Convex(standard) = case.route else { return false };
    (1..=MOST_VARIABLES).contains(&standard.dimension)
        && case.scope.fact_count() <= MOST_FACTS
        && standard.matrices.iter().all(|given| given.matrix.side() <= LARGEST_MATRIX)
}

fn run<'p>(case: &Case<'_, 'p>, _: &Findings) -> Option<Move<'p>> {
    let scope = case.scope.fork();
    Some(Move::Again(Box::new(Part {
        scope,
        convexity: Convexity::Ignored,
        role: Role::SecondTry,
    })))
}
