//! Shor's relaxation alone, for a general problem with variables that have no bounds.
//!
//! It is often tight on such problems, such as those of poses and beams. A search would first have to
//! derive bounds, and loose ones cost its lifts their accuracy.

use super::{Case, Move, Role, Strategy};
use crate::certificate::Rigour;
use crate::findings::{Context, Findings};
use crate::plan::Route;
use crate::problem::{Constraint, Problem, Quadratic};
use crate::run::Voice;
use crate::search::{Strength, relax_alone};

/// Past this size a dense lift would take much of a search's time.
const LARGEST: usize = 150;

pub const STRATEGY: Strategy = Strategy {
    name: "Shor",
    method: "one relaxation with no products, in case it is tight",
    applies: |case| {
        matches!(case.route, Route::General)
            && case.role == Role::Whole
            && suits(case.context.problem)
    },
    // Out of time only one strategy runs, and the search is surer of a bound.
    is_needed: |case, known| {
        !known.is_settled()
            && !case.context.budget.is_spent()
            && (known.bound().is_none() || has_long_equation(case.context.problem))
    },
    run,
};

fn suits(problem: &Problem) -> bool {
    problem.dimension() <= LARGEST
        && problem.is_continuous()
        && !problem.has_matrices()
        && problem.bounds().iter().any(|ends| ends.iter().all(|end| end.is_infinite()))
}

/// The dense lift solves such an equation first, which can make it tighter than the sparse one.
fn has_long_equation(problem: &Problem) -> bool {
    let is_long = |f: &Quadratic| f.is_affine() && f.affine().terms().len() > 2;
    problem
        .constraints()
        .any(|(_, constraint)| matches!(constraint, Constraint::Zero(f) if is_long(f)))
}

fn run<'p>(case: &Case<'_, 'p>, _: &Findings) -> Option<Move<'p>> {
    let context =
        Context { budget: &case.context.budget.lowered_to(Voice::Silent), ..case.context };
    let mut scope = case.scope.fork();
    let found = relax_alone(context, &mut scope, Strength::Shor).0.preceded_by(&scope);
    // A proof to a tolerance would end the run, where a search may well find a rigorous one.
    let is_rigorous = found.verdict.proof().is_none_or(|proof| proof.rigour == Rigour::Rigorous);
    Some(Move::Found(if is_rigorous {
        found
    } else {
        Findings::starting_from(found.best.as_ref())
    }))
}
