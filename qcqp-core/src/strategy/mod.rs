//! The ways to settle a problem, one to a file. `solve::table` gives their order.
//!
//! A strategy never plans, and never calls the checker. Where it needs other problems solved, it
//! hands them back as [`Part`]s.

pub mod apex;
pub mod cap_by_cap;
pub mod complex;
pub mod compressed;
pub mod convex;
pub mod first_program;
pub mod halves;
pub mod krylov;
pub mod lift;
pub mod lifted_convex;
pub mod local;
pub mod magnified;
pub mod matrix;
pub mod matrix_subspace;
pub mod other_solver;
pub mod projection;
pub mod regularised;
pub mod search;
pub mod second_search;
pub mod shor;
pub mod sparse_lift;
pub mod sparse_search;
pub mod staircase;

use crate::findings::{Context, Findings};
use crate::form::Scope;
use crate::plan::{Convexity, Route};
use crate::problem::Affine;

pub struct Strategy {
    /// What `explain`, the log and the statistics call it.
    pub name: &'static str,
    /// What it does, in a few words for the log.
    pub method: &'static str,
    /// Whether it suits the plan.
    pub applies: fn(&Case<'_, '_>) -> bool,
    /// Whether it has anything to add to what is known.
    pub is_needed: fn(&Case<'_, '_>, &Findings) -> bool,
    pub run: Run,
}

/// Starts from what is known. `None` if it comes to nothing.
pub type Run = for<'p> fn(&Case<'_, 'p>, &Findings) -> Option<Move<'p>>;

/// What a strategy is to settle.
#[derive(Clone, Copy)]
pub struct Case<'a, 'p> {
    pub context: Context<'a>,
    pub scope: &'a Scope<'p>,
    pub route: &'a Route,
    pub role: Role,
}

/// How a case came about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Whole,
    /// One side of the plane between two ellipsoids.
    Half,
    /// One side of a plane that keeps a proof from a cone's apex.
    BesideApex,
    /// The same facts over again, by another route.
    SecondTry,
}

/// What a strategy comes back with.
pub enum Move<'p> {
    /// Findings whose proof follows the case's scope.
    Found(Findings),
    /// Findings whose proof starts from the problem's own constraints.
    FoundAfresh(Findings),
    /// Settling this would settle the case.
    Again(Box<Part<'p>>),
    /// So would settling where the function is at least zero, and where it is at most zero.
    Split(Affine, Box<[Part<'p>; 2]>),
}

/// Facts that are yet to be planned.
pub struct Part<'p> {
    pub scope: Scope<'p>,
    pub convexity: Convexity,
    pub role: Role,
}

/// The usual test of whether a strategy is needed.
fn is_unsettled(_: &Case<'_, '_>, known: &Findings) -> bool {
    !known.is_settled()
}

/// Whether no exact domain was found, and the sparse form can hold every constraint.
fn is_sparse_case(case: &Case<'_, '_>) -> bool {
    matches!(case.route, Route::General | Route::Refused(_))
        && case.role == Role::Whole
        && !case.context.problem.has_matrices()
}
