//! Presolve and recognition: which route a problem takes. Nothing here solves it.

mod ellipsoid;
mod exact;
mod plain;
mod programs;
mod recognise;
mod redundancy;

use tracing::info;

pub use ellipsoid::OneEllipsoid;
pub use exact::{Exact, Reduced};
pub use recognise::Convexity;

use crate::domain::{ComplexProgram, Domain, Halves, Obstacle, ObstacleKind, choose_nappe};
use crate::findings::{Context, Findings, Verdict};
use crate::form::{Proof, Scope, Standard, is_convex};
use crate::presolve::tidy;
use crate::problem::Problem;
use crate::relax::{MatrixLift, prepare_convex};
use crate::run::{Backend, Reason, Voice};

/// Convex problems up to this size are also searched for hidden equalities, with dense algebra.
const SMALL_CONVEX: usize = 200;
const SMALL_CONVEX_FACTS: usize = 2000;

/// Past this size a dense convex objective over one quadric is far cheaper by the reduced lift. That
/// lift's cost grows with the sixth power of the half-spaces, so there have to be few.
const DENSE_CONVEX: usize = 100;
const FEW_ROWS: usize = 4;

/// An objective is dense if it has one in this many of a full matrix's entries.
const DENSE_SHARE: usize = 8;

/// Past this size, one matrix of variables with more quadratic constraints than a vector domain may
/// have is looked at as a matrix program first, since that lift is the smaller one.
const LARGE_MATRIX: usize = 100;
const MOST_IN_VECTOR_DOMAIN: usize = 2;

/// Each cone that is written as a quadratic holds its apex in full, and so does its proof.
const MOST_APEX_ENTRIES: usize = 20_000_000;

/// A problem, or a part of one, with what presolve has proved about it.
pub struct Plan<'p> {
    domain: Domain,
    pub scope: Scope<'p>,
    pub route: Route,
}

/// What the strategies have to work with.
pub enum Route {
    /// It is read straight from the problem, since presolve would cost more than the solve.
    Ellipsoid(Box<OneEllipsoid>),
    Empty(Proof),
    Convex(Standard),
    Exact(Box<Exact>),
    Complex(Standard, Box<ComplexProgram>),
    Matrix(Standard, Box<MatrixLift>),
    Halves(Halves),
    General,
    Refused(Reason),
}

impl<'p> Plan<'p> {
    /// The plan for a problem that needs no presolve, if it is one.
    pub fn direct(context: Context<'p>) -> Option<Self> {
        (context.budget.backend() == Backend::Automatic
            && !context.budget.is_spent()
            && context.problem.restrictions().len() == 0)
            .then_some(())?;
        let route = Route::Ellipsoid(Box::new(OneEllipsoid::of(context.problem)?));
        Some(Self::of(Domain::OneInequality, Scope::new(context.problem, context.budget), route))
    }

    pub fn new(context: Context<'p>) -> Self {
        let mut plan = Self::as_stated(context);
        if let names @ [_, ..] = context.problem.restricted() {
            plan.domain =
                Domain::General(Obstacle::named(ObstacleKind::Restricted, names.to_vec()));
        }
        plan
    }

    pub fn domain(&self) -> Domain {
        match &self.route {
            Route::Ellipsoid(direct) => direct.domain(self.scope.problem()),
            _ => self.domain.clone(),
        }
    }

    /// What planning has shown by itself.
    pub fn findings(&self) -> Findings {
        match &self.route {
            Route::Empty(proof) => {
                Findings::from(Verdict::Empty(proof.clone())).preceded_by(&self.scope)
            }
            Route::Refused(reason) => reason.clone().into(),
            _ => Findings::default(),
        }
    }

    fn of(domain: Domain, scope: Scope<'p>, route: Route) -> Self {
        Self { domain, scope, route }
    }

    fn as_stated(context: Context<'p>) -> Self {
        let scope = Scope::new(context.problem, context.budget);
        if context.problem.restrictions().len() > 0 {
            let names =
                context.problem.restrictions().map(|it| context.problem.variable_name(it.0));
            return Self::general(scope, Obstacle::named(ObstacleKind::Discrete, names.collect()));
        }
        if is_plainly_a_matrix_program(context.problem)
            && let Ok(plan) = Self::matrix(scope.clone())
        {
            return plan;
        }
        if let Some(obstacle) = plain::plain_obstacle(context.problem) {
            return Self::matrix(scope.clone()).unwrap_or_else(|near_matrix| {
                Self::general(scope, near_matrix.unwrap_or(obstacle))
            });
        }
        let mut sparse = tidy(&scope);
        let is_small = sparse.dimension <= SMALL_CONVEX && scope.fact_count() <= SMALL_CONVEX_FACTS;
        let is_liftable = is_cheaper_lifted(&sparse);
        // Presolve would find the same cones, but only after making every function dense.
        let entries = sparse.dimension.saturating_mul(sparse.quadrics.len());
        let seeks_cones = !is_small && sparse.quadrics.len() > 1 && entries <= MOST_APEX_ENTRIES;
        let as_cone = |form: &mut Standard, index| seeks_cones && choose_nappe(&scope, form, index);
        if !prepare_convex(&mut sparse, as_cone) {
            return Self::presolved(context, scope, Convexity::Exploited);
        }
        if is_small || is_liftable {
            let convexity = if is_liftable { Convexity::Ignored } else { Convexity::Exploited };
            let plan = Self::presolved(context, scope.clone(), convexity);
            if plan.domain.is_exact() && !plan.has_added_nothing() {
                let keeps_name = !is_liftable || plan.domain == Domain::Empty;
                return if keeps_name { plan } else { Self { domain: Domain::Convex, ..plan } };
            }
        }
        if context.budget.voice() == Voice::Full {
            info!("presolve: the problem is convex, and stays as sparse as it was given: {sparse}");
        }
        Self::of(Domain::Convex, scope, Route::Convex(sparse))
    }

    /// Whether presolve has found a convex problem and no new fact, at the price of its sparsity.
    fn has_added_nothing(&self) -> bool {
        matches!(&self.route, Route::Convex(standard) if standard.dimension > 0)
            && self.scope.is_as_given()
    }
}

/// The scope of one side of the plane where two quadrics of the same shape are equal. Only one of
/// them matters there.
pub fn half<'p>(scope: &Scope<'p>, halves: &Halves, sign: f64) -> Scope<'p> {
    let mut half = scope.assuming(sign, halves.plane.clone());
    half.retire_all_but(&[
        if sign > 0.0 { halves.above } else { halves.below },
        scope.fact_count(),
    ]);
    half
}

/// Whether presolve could find no simpler domain than the matrix program that the problem looks like.
fn is_plainly_a_matrix_program(problem: &Problem) -> bool {
    let functions = problem.constraints().filter_map(|(_, constraint)| constraint.function());
    matches!(problem.variables(), [only] if only.shape().1 > 1)
        && problem.dimension() > LARGE_MATRIX
        && !problem.has_matrices()
        && functions.filter(|function| !function.is_affine()).count() > MOST_IN_VECTOR_DOMAIN
        && !is_convex(&problem.objective().scaled(problem.sense().sign()))
}

fn is_cheaper_lifted(convex: &Standard) -> bool {
    convex.dimension > DENSE_CONVEX
        && convex.objective.monomial_count() > convex.dimension.pow(2) / DENSE_SHARE
        && convex.matrices.is_empty()
        && convex.quadrics.len() == 1
        && convex.cuts.len() + convex.planes.len() <= FEW_ROWS
}
