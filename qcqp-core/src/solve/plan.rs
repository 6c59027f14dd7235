//! Presolve and recognition: which route a problem takes.

use super::Context;
use super::exact::Exact;
use super::findings::{Findings, Verdict};
use super::{apex, direct};
use crate::certificate::Rigour;
use crate::conic::ConicProgram;
use crate::domain::{self, Domain, Halves, Obstacle, ObstacleKind, Recognised};
use crate::outcome::Reason;
use crate::presolve::{
    self, Effort, FreeVariables, Halt, Standard, dense_memory, eliminate_free_variables,
};
use crate::problem::{Affine, Constraint, Problem};
use crate::prover::{Proof, Scope};
use crate::relax::{MatrixLift, convex_program, prepare_convex};
use crate::search;

/// Convex problems up to this size are also searched for hidden equalities, with dense algebra.
const SMALL_CONVEX: usize = 200;

/// Past this size a dense convex objective over one quadric is far cheaper by the reduced lift.
const DENSE_CONVEX: usize = 100;

/// With no more quadrics than this a domain may be exact. Finding out, and reducing its lift, takes
/// about this many operations times the cube of the dimension.
const FEW_QUADRICS: usize = 8;
const RECOGNITION_COST: f64 = 12.0;

/// Past these sizes a matrix program is looked for first, since its lift is the smaller one: for one
/// matrix of variables with several quadratic constraints, and for any problem.
const LARGE_MATRIX: usize = 100;
const LARGE_VECTOR: usize = 2000;

/// A convex problem is kept from its cones' apexes until it has this many facts beyond its constraints.
const MOST_APEX_PLANES: usize = 3;

/// Each cone that is written as a quadratic holds its apex in full, and so does its proof.
const MOST_APEX_ENTRIES: usize = 20_000_000;

/// A route that ends short hands on to the search up to this size, and for this many nodes. Its
/// relaxation was exact, so more would only meet the same rounding again.
const LARGEST_HANDED_ON: usize = 300;
const NODES_HANDED_ON: u64 = 200;

/// Whether presolve could find no simpler domain than the matrix program that the problem looks like.
fn is_plainly_a_matrix_program(problem: &Problem) -> bool {
    let is_curved = |(_, constraint): &(_, &Constraint)| matches!(constraint, Constraint::AtMostZero(f) | Constraint::AtLeastZero(f) | Constraint::Zero(f) if !f.is_affine());
    matches!(problem.variables(), [only] if only.shape().1 > 1)
        && problem.dimension() > LARGE_MATRIX
        && !problem.has_matrices()
        && problem.constraints().filter(is_curved).count() > 2
        && !presolve::is_convex(&problem.objective().scaled(problem.sense().sign()))
}

pub struct Plan<'p> {
    pub domain: Domain,
    pub piece: Piece<'p>,
}

/// The problem, or one side of a split of it, with what has been proved about it so far.
pub struct Piece<'p> {
    scope: Scope<'p>,
    route: Route<'p>,
}

enum Route<'p> {
    Empty(Proof),
    Convex(Standard),
    Lift(Box<Exact>),
    Matrix(Standard, Box<MatrixLift>),
    Split(Affine, Box<[Piece<'p>; 2]>),
    Search,
    Refused(Reason),
}

impl<'p> Plan<'p> {
    pub fn new(context: Context<'p>) -> Self {
        let mut plan = Self::as_stated(context);
        if let names @ [_, ..] = context.problem.restricted() {
            plan.domain =
                Domain::General(Obstacle::named(ObstacleKind::Restricted, names.to_vec()));
        }
        plan
    }

    /// Takes the route. The search takes over from one that ends short with no limit reached, and
    /// starts again if its own point turns out to beat its bound.
    pub fn solve(&self, context: Context<'_>) -> Findings {
        let mut findings = self.piece.solve(context);
        let has_lost_point = findings.reconcile();
        let is_searched = matches!(self.piece.route, Route::Search) && !has_lost_point;
        let is_stuck =
            matches!(findings.verdict, Verdict::Open(_, Reason::Numerical | Reason::NoBound));
        let fits = context.budget.reserve(dense_memory(context.problem.dimension())).is_ok();
        let is_small = context.problem.dimension() <= LARGEST_HANDED_ON;
        if findings.is_settled() || is_searched || !(is_stuck && fits && is_small) {
            return findings;
        }
        let rigorous = findings.bound().filter(|bound| bound.proof.rigour == Rigour::Rigorous);
        let proved_bound = rigorous.map_or(f64::NEG_INFINITY, |bound| bound.value);
        let budget = &if has_lost_point {
            context.budget.clone()
        } else {
            context.budget.nested(NODES_HANDED_ON)
        };
        let (context, scope) = (
            Context { proved_bound, budget, ..context },
            Scope::new(context.problem, context.budget),
        );
        let searched = search::solve(context, &scope, findings.best.clone());
        findings.or_better(searched)
    }

    /// Scopes whose lifts with all products together relax the feasible set, and whether they do so
    /// exactly, for every quadratic objective. The problem's own has to be strictly concave.
    pub fn cover(context: Context<'p>) -> (Vec<Scope<'p>>, bool) {
        let Piece { scope, route } =
            Self::lifted(context, Scope::new(context.problem, context.budget), true).piece;
        let is_exact = |route: &Route<'_>| {
            matches!(
                route,
                Route::Empty(_) | Route::Lift(_) | Route::Convex(Standard { dimension: 0, .. })
            )
        };
        match route {
            Route::Split(_, halves) => {
                let both = halves.iter().all(|half| is_exact(&half.route));
                (halves.map(|half| half.scope).into(), both)
            }
            Route::Matrix(..) => (vec![Scope::new(context.problem, context.budget)], false),
            route => (vec![scope], is_exact(&route)),
        }
    }

    fn as_stated(context: Context<'p>) -> Self {
        let scope = Scope::new(context.problem, context.budget);
        if is_plainly_a_matrix_program(context.problem)
            && let Ok(plan) = Self::matrix(scope.clone())
        {
            return plan;
        }
        let mut standard = presolve::tidy(&scope);
        let dimension = standard.dimension;
        let is_dense = dimension > DENSE_CONVEX
            && standard.objective.monomial_count() > dimension * dimension / 8;
        let small = dimension <= SMALL_CONVEX && scope.fact_count() <= 10 * SMALL_CONVEX;
        // Presolve would find the same cones, but only after making every function dense.
        let has_room = dimension.saturating_mul(standard.quadrics.len()) <= MOST_APEX_ENTRIES;
        let is_convex = prepare_convex(&mut standard, |standard, index| {
            !small
                && has_room
                && standard.quadrics.len() > 1
                && domain::choose_nappe(&scope, standard, index)
        });
        let liftable = is_dense
            && standard.matrices.is_empty()
            && standard.quadrics.len() == 1
            && standard.cuts.len() + standard.planes.len() <= 4;
        if is_convex && !small && !liftable {
            return Self::of(Domain::Convex, scope, Route::Convex(standard));
        }
        let sparse = is_convex.then_some(standard);
        match (Self::lifted(context, scope.clone(), sparse.is_some() && liftable), sparse) {
            // Presolve had nothing to add, so the problem keeps its sparsity.
            (plan, Some(standard)) if !plan.domain.is_exact() || plan.is_plainly_convex() => {
                Self::of(Domain::Convex, scope, Route::Convex(standard))
            }
            (plan, Some(_)) if liftable && plan.domain != Domain::Empty => {
                Self { domain: Domain::Convex, ..plan }
            }
            (plan, _) => plan,
        }
    }

    fn of(domain: Domain, scope: Scope<'p>, route: Route<'p>) -> Self {
        Self { domain, piece: Piece { scope, route } }
    }

    fn refused(scope: Scope<'p>, reason: Reason) -> Self {
        Self::of(Domain::too_large(), scope, Route::Refused(reason))
    }

    fn is_plainly_convex(&self) -> bool {
        let scope = &self.piece.scope;
        matches!(&self.piece.route, Route::Convex(standard) if standard.dimension > 0)
            && scope.fact_count() == scope.problem().constraints().len()
    }

    fn matrix(mut scope: Scope<'p>) -> Result<Self, Option<Obstacle>> {
        let (domain, standard, lift) = domain::recognise_matrix(&mut scope)?;
        Ok(Self::of(domain, scope, Route::Matrix(standard, Box::new(lift))))
    }

    /// The plan from presolve on. With `always_lift`, a convex problem is treated like any other.
    fn lifted(context: Context<'_>, given: Scope<'p>, always_lift: bool) -> Self {
        let dimension = context.problem.dimension();
        let is_whole = given.fact_count() == context.problem.constraints().len()
            && !context.problem.has_matrices();
        if let Some(Ok(plan)) =
            (dimension > LARGE_VECTOR && is_whole).then(|| Self::matrix(given.clone()))
        {
            return plan;
        }
        let mut scope = given.clone();
        let mut standard = match presolve::presolve(&mut scope, Effort::Thorough) {
            Ok(standard) => standard,
            Err(Halt::Empty(proof)) => return Self::of(Domain::Empty, scope, Route::Empty(proof)),
            Err(Halt::Stopped(reason)) => return Self::refused(given, reason),
        };
        let all_cones = |standard: &mut Standard| {
            standard.matrices.iter().all(|given| given.matrix.is_affine())
                && (0..standard.quadrics.len())
                    .all(|index| domain::choose_nappe(&scope, standard, index))
        };
        if !always_lift && presolve::is_convex(&standard.objective) && all_cones(&mut standard) {
            return Self::of(Domain::Convex, scope, Route::Convex(standard));
        }
        if !standard.matrices.is_empty() {
            let at_fault = standard.matrices.iter().map(|given| given.source);
            let obstacle = Obstacle::new(ObstacleKind::MatrixConstraint, &scope, at_fault);
            return Self::of(Domain::General(obstacle), given, Route::Search);
        }
        if standard.quadrics.len() <= FEW_QUADRICS
            && let Err(reason) = context
                .budget
                .allow_operations(RECOGNITION_COST * (standard.dimension as f64).powi(3))
        {
            return Self::refused(given, reason);
        }
        let mut outer = None;
        let mut obstacle = match Self::vector(context, &mut scope, &mut standard, &mut outer) {
            Ok((domain, route)) => return Self::of(domain, scope, route),
            Err(obstacle) => obstacle,
        };
        let near_matrix = match is_whole.then(|| Self::matrix(given.clone())) {
            Some(Ok(plan)) => return plan,
            other => other.and_then(Result::err).flatten(),
        };
        if domain::drop_redundant(&scope, &mut standard, context.budget) {
            match Self::vector(context, &mut scope, &mut standard, &mut outer) {
                Ok((domain, route)) => return Self::of(domain, scope, route),
                Err(remaining) => obstacle = remaining,
            }
        }
        let obstacle = near_matrix.unwrap_or(obstacle);
        Self::of(Domain::General(obstacle), given, Route::Search)
    }

    fn vector(
        context: Context<'_>,
        scope: &mut Scope<'p>,
        standard: &mut Standard,
        outer: &mut Option<FreeVariables>,
    ) -> Result<(Domain, Route<'p>), Obstacle> {
        if let Some(free) = (standard.quadrics.len() <= FEW_QUADRICS)
            .then(|| eliminate_free_variables(standard))
            .flatten()
        {
            outer.get_or_insert(free);
        }
        match domain::recognise(scope, standard)? {
            Recognised::Lift(domain, reduction) => {
                let exact = Exact {
                    standard: std::mem::take(standard),
                    reduction,
                    outer: outer.take(),
                    has_caps: matches!(domain, Domain::EllipsoidWithCaps { .. }),
                };
                Ok((domain, Route::Lift(Box::new(exact))))
            }
            Recognised::Halves(Halves { plane, above, below }) => {
                let half = |(sign, kept): (f64, usize)| {
                    let mut branch = scope.assuming(sign, plane.clone());
                    branch.retire_all_but(&[kept, scope.fact_count()]);
                    Self::lifted(context, branch, false).piece
                };
                let halves = Box::new([(1.0, above), (-1.0, below)].map(half));
                Ok((Domain::SimilarEllipsoids, Route::Split(plane, halves)))
            }
        }
    }
}

impl Piece<'_> {
    pub fn solve(&self, context: Context<'_>) -> Findings {
        let scope = &self.scope;
        let mut findings = match &self.route {
            Route::Empty(proof) => Findings::from(Verdict::Empty(proof.clone())),
            Route::Refused(reason) => Findings::from(Verdict::Open(None, reason.clone())),
            Route::Convex(standard) => {
                let whole = self.solve_convex(context, standard);
                let has_room =
                    scope.fact_count() < context.problem.constraints().len() + MOST_APEX_PLANES;
                let half = |scope| Plan::lifted(context, scope, false).piece.solve(context);
                if has_room { apex::avoid(context, scope, standard, whole, half) } else { whole }
            }
            Route::Search => search::solve(context, scope, None),
            Route::Lift(exact) => self.solve_lift(context, exact),
            Route::Matrix(standard, lift) => direct::solve_matrix(context, scope, standard, lift),
            Route::Split(plane, halves) => {
                let [above, below] = halves.each_ref().map(|half| half.solve(context));
                Findings::of_split(plane.clone(), above, below)
            }
        };
        findings.settle_constant(scope);
        findings.after(scope)
    }

    fn solve_lift(&self, context: Context<'_>, exact: &Exact) -> Findings {
        let half = |scope| {
            let Piece { scope, route } = Plan::lifted(context, scope, true).piece;
            match route {
                Route::Lift(exact) => exact.solve(context, &scope).after(&scope),
                Route::Empty(proof) => Findings::from(Verdict::Empty(proof)).after(&scope),
                _ => Findings::default(),
            }
        };
        apex::avoid(context, &self.scope, &exact.standard, exact.solve(context, &self.scope), half)
    }

    /// A small convex problem that ends short of a rigorous proof gets a second try through the
    /// lift, whose normalised coordinates and products supply both accuracy and a margin.
    fn solve_convex(&self, context: Context<'_>, standard: &Standard) -> Findings {
        let first = direct::solve_convex(context, &self.scope, standard);
        if first.is_beyond_doubt()
            || !(1..=12).contains(&standard.dimension)
            || self.scope.fact_count() > 64
            || standard.matrices.iter().any(|given| given.matrix.side() > 6)
        {
            return first;
        }
        let context = Context { budget: &context.budget.nested(1), ..context };
        let lifted = Plan::lifted(context, self.scope.fork(), true).piece.solve(context);
        first.or_better(lifted)
    }

    pub fn programs(&self, context: Context<'_>) -> Result<Vec<ConicProgram>, Reason> {
        let scope = &self.scope;
        Ok(match &self.route {
            Route::Empty(_) => Vec::new(),
            Route::Refused(reason) => return Err(reason.clone()),
            Route::Convex(standard) => {
                let program = convex_program(scope, standard, &standard.objective);
                vec![program.in_user_units(scope, standard)]
            }
            Route::Search => search::first_program(context, scope)?.into_iter().collect(),
            Route::Lift(exact) => vec![exact.program(context, scope)?],
            Route::Matrix(standard, lift) => vec![lift.user_program(scope, standard)],
            Route::Split(_, halves) => {
                [halves[0].programs(context)?, halves[1].programs(context)?].concat()
            }
        })
    }
}
