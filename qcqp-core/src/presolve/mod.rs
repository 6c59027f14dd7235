//! From the user's constraints to a well-scaled [`Standard`] form, and the way back.
//!
//! Whatever presolve discovers and later relies on, such as an equality that two inequalities
//! imply, it proves in the [`Scope`]. Dropping a constraint needs no proof: a bound stays valid, and
//! points are checked against the user's problem.

mod degenerate;
mod equalities;
mod farkas;
mod free;
mod repeats;
mod scaling;

pub use farkas::{combination_of_cuts, drop_implied_cuts};
pub use free::{FreeVariables, eliminate_free_variables};

use crate::form::{Proof, Scope, Standard};
use crate::run::Reason;
use degenerate::Recorded;

/// Each round removes a dimension or a quadric, and few problems need more than two.
const MAX_ROUNDS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Only what one constraint, or two parallel ones, show. It is for the nodes of a search.
    Light,
    Thorough,
}

/// Why presolve gives no form.
pub enum Halt {
    /// The facts have no solution.
    Empty(Proof),
    Stopped(Reason),
}

/// Presolve and the reduced lift hold about ten dense square matrices at once.
pub fn dense_memory(dimension: usize) -> f64 {
    80.0 * (dimension as f64).powi(2)
}

/// The facts in standard form and without repeats, in the user's own variables.
pub fn as_given(scope: &Scope<'_>) -> Standard {
    let mut standard = Standard::new(scope);
    repeats::drop_repeats(&mut standard);
    standard
}

/// The facts in standard form, scaled and without repeats, but as sparse as they were given.
pub fn tidy(scope: &Scope<'_>) -> Standard {
    let mut standard = Standard::new(scope);
    scaling::equilibrate(&mut standard);
    repeats::drop_repeats(&mut standard);
    standard
}

/// The facts in standard form on their affine hull, so that the domain has an interior.
pub fn presolve(scope: &mut Scope<'_>, effort: Effort) -> Result<Standard, Halt> {
    scope.budget().fits(dense_memory(scope.problem().dimension())).map_err(Halt::Stopped)?;
    let mut rounds = 0;
    loop {
        let mut standard = Standard::new(scope);
        equalities::substitute_fixed(scope, &mut standard);
        scaling::equilibrate(&mut standard);
        equalities::eliminate(scope, &mut standard).map_err(Halt::Stopped)?;
        repeats::drop_repeats(&mut standard);
        rounds += 1;
        let recorded = degenerate::record_discoveries(scope, &mut standard, effort);
        // Out of time, parts of the form may have been left out.
        scope.budget().allow_operations(0.0).map_err(Halt::Stopped)?;
        match recorded {
            Recorded::Empty(proof) => return Err(Halt::Empty(proof)),
            Recorded::NewFacts if rounds < MAX_ROUNDS => {}
            Recorded::NewFacts | Recorded::Nothing => {
                standard.planes.clear();
                standard.cuts.retain(|cut| !cut.function.is_constant());
                return Ok(standard);
            }
        }
    }
}
