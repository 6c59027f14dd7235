//! The strategies, in the order that they are tried.

use crate::strategy::{
    Strategy, apex, cap_by_cap, complex, compressed, convex, first_program, halves, krylov, lift,
    lifted_convex, local, magnified, matrix, matrix_subspace, other_solver, projection,
    regularised, search, second_search, shor, sparse_lift, sparse_search, staircase,
};

/// Each runs if it applies to the plan, and if those before it have left it something to add.
pub const STRATEGIES: &[Strategy] = &[
    // One ellipsoid, before presolve.
    krylov::STRATEGY,
    // Convex problems.
    convex::STRATEGY,
    magnified::STRATEGY,
    other_solver::STRATEGY,
    lifted_convex::STRATEGY,
    // Exact vector domains, from the cheapest to the whole lift.
    halves::STRATEGY,
    regularised::STRATEGY,
    cap_by_cap::STRATEGY,
    compressed::STRATEGY,
    lift::STRATEGY,
    // Complex problems.
    complex::STRATEGY,
    // Matrix programs.
    matrix_subspace::STRATEGY,
    matrix::STRATEGY,
    // General problems.
    local::STRATEGY,
    staircase::STRATEGY,
    first_program::STRATEGY,
    sparse_lift::STRATEGY,
    shor::STRATEGY,
    sparse_search::STRATEGY,
    search::STRATEGY,
    // What is left to try when a route ends short.
    apex::STRATEGY,
    projection::STRATEGY,
    second_search::STRATEGY,
];
