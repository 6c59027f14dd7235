//! From presolve to a route: each kind of domain is looked for in turn.

use tracing::info;

use super::redundancy::drop_redundant;
use super::{Exact, Plan, Route};
use crate::domain::{
    self, Domain, Obstacle, ObstacleKind, Recognised, choose_nappe, normalised, recognise_complex,
    recognise_matrix,
};
use crate::findings::Context;
use crate::form::{Scope, Standard, is_convex};
use crate::presolve::{Effort, FreeVariables, Halt, eliminate_free_variables, presolve};
use crate::relax::MatrixLift;
use crate::run::{Reason, Voice};
use crate::text::counted;

/// With no more quadrics than this a domain may be exact. Finding out, and reducing its lift, takes
/// about this many operations times the cube of the dimension.
const FEW_QUADRICS: usize = 8;
const RECOGNITION_COST: f64 = 12.0;

/// Past this size presolve's dense algebra is slow, so a matrix program is looked for before it.
const LARGE_VECTOR: usize = 2000;

/// What is made of a problem that turns out to be convex.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Convexity {
    /// It goes to the conic solver as it is.
    Exploited,
    /// It is lifted like any other.
    Ignored,
}

/// A presolved form while it is being recognised.
struct Candidate<'p> {
    scope: Scope<'p>,
    standard: Standard,
    outer: Option<FreeVariables>,
}

impl<'p> Plan<'p> {
    /// The plan for the facts of a scope, from presolve on.
    pub fn presolved(context: Context<'_>, given: Scope<'p>, convexity: Convexity) -> Self {
        let may_be_matrix = given.is_as_given() && !context.problem.has_matrices();
        let as_matrix = || if may_be_matrix { Self::matrix(given.clone()) } else { Err(None) };
        if context.problem.dimension() > LARGE_VECTOR
            && let Ok(plan) = as_matrix()
        {
            return plan;
        }
        let mut scope = given.clone();
        let mut standard = match presolve(&mut scope, Effort::Thorough) {
            Ok(standard) => standard,
            Err(Halt::Empty(proof)) => return Self::of(Domain::Empty, scope, Route::Empty(proof)),
            Err(Halt::Stopped(reason)) => return Self::refused(given, reason),
        };
        if context.budget.voice() == Voice::Full {
            let proved = counted(scope.fact_count() - given.fact_count(), "new fact");
            info!("presolve: proved {proved}, solved the linear equations, and left {standard}");
        }
        if convexity == Convexity::Exploited && is_all_convex(&scope, &mut standard) {
            return Self::of(Domain::Convex, scope, Route::Convex(standard));
        }
        if !standard.matrices.is_empty() {
            let at_fault = standard.matrices.iter().map(|given| given.source);
            let obstacle = Obstacle::new(ObstacleKind::MatrixConstraint, &scope, at_fault);
            return Self::general(given, obstacle);
        }
        let cost = RECOGNITION_COST * (standard.dimension as f64).powi(3);
        if standard.quadrics.len() <= FEW_QUADRICS
            && let Err(reason) = context.budget.allow_operations(cost)
        {
            return Self::refused(given, reason);
        }

        let mut candidate = Candidate { scope, standard, outer: None };
        let mut obstacle = match candidate.recognise() {
            Ok(recognised) => return candidate.into_plan(recognised),
            Err(obstacle) => obstacle,
        };
        let near_matrix = match as_matrix() {
            Ok(plan) => return plan,
            Err(obstacle) => obstacle,
        };
        if let Some(plan) = Self::complex(context, &given) {
            return plan;
        }
        let quietly = &context.budget.lowered_to(Voice::Silent);
        if drop_redundant(&candidate.scope, &mut candidate.standard, quietly) {
            match candidate.recognise() {
                Ok(recognised) => return candidate.into_plan(recognised),
                Err(remaining) => obstacle = remaining,
            }
        }
        Self::general(given, near_matrix.unwrap_or(obstacle))
    }

    /// On a miss, the obstacle if it was meant for a matrix program.
    pub(super) fn matrix(mut scope: Scope<'p>) -> Result<Self, Option<Obstacle>> {
        let (domain, standard, program) = recognise_matrix(&mut scope)?;
        let lift = Box::new(MatrixLift::new(&standard, program));
        Ok(Self::of(domain, scope, Route::Matrix(standard, lift)))
    }

    fn complex(context: Context<'_>, given: &Scope<'p>) -> Option<Self> {
        given.is_as_given().then_some(())?;
        let ((domain, program), mut scope) =
            (recognise_complex(context.posed.given)?, given.clone());
        let standard = normalised(&mut scope, Effort::Light).ok()?;
        Some(Self::of(domain, scope, Route::Complex(standard, program.into())))
    }

    pub(super) fn general(scope: Scope<'p>, obstacle: Obstacle) -> Self {
        Self::of(Domain::General(obstacle), scope, Route::General)
    }

    fn refused(scope: Scope<'p>, reason: Reason) -> Self {
        Self::of(Domain::too_large(), scope, Route::Refused(reason))
    }
}

/// Gives the quadrics their cones, as far as the first that has none.
fn is_all_convex(scope: &Scope<'_>, standard: &mut Standard) -> bool {
    is_convex(&standard.objective)
        && standard.matrices.iter().all(|given| given.matrix.is_affine())
        && (0..standard.quadrics.len()).all(|index| choose_nappe(scope, standard, index))
}

impl<'p> Candidate<'p> {
    fn recognise(&mut self) -> Result<Recognised, Obstacle> {
        if self.standard.quadrics.len() <= FEW_QUADRICS
            && let Some(free) = eliminate_free_variables(&mut self.standard)
        {
            self.outer.get_or_insert(free);
        }
        domain::recognise(&mut self.scope, &mut self.standard)
    }

    fn into_plan(self, recognised: Recognised) -> Plan<'p> {
        let Self { scope, standard, outer } = self;
        match recognised {
            Recognised::Lift(domain, reduction) => {
                let exact = Exact::new(standard, &domain, reduction, outer);
                Plan::of(domain, scope, Route::Exact(Box::new(exact)))
            }
            Recognised::Halves(halves) => {
                Plan::of(Domain::SimilarEllipsoids, scope, Route::Halves(halves))
            }
        }
    }
}
