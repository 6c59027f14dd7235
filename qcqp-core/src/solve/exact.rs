//! The routes that need no search: a convex problem, an exact lift, and a matrix program.

use super::findings::{Findings, Verdict};
use super::harvest::{Harvest, Leniency};
use super::{Context, degenerate};
use crate::conic::{ConicProgram, Status};
use crate::domain::{Reduction, centre_pencil, zoom};
use crate::linalg::random_vector;
use crate::outcome::Reason;
use crate::presolve::{FreeVariables, Standard};
use crate::problem::{Affine, Quadratic};
use crate::prover::{Atom, Enclosure, Factor, Prover, Scope};
use crate::relax::{self, Lift, MatrixLift, Pattern, Relaxed, diagonalise_pencil, reduce};

/// Weights of the pull towards a random point that breaks a tie, tried in turn.
const TILTS: [f64; 2] = [1e-4, 1e-6];

/// How often the coordinates are rescaled to the last solution before giving up.
const MAX_ZOOMS: usize = 3;

/// With more caps than this, they join the lift one at a time, as they are violated.
const FEW_CAPS: usize = 3;

/// A domain that reaches farther than this, in normalised coordinates, counts as unbounded.
const FARTHEST_SQUARED: f64 = 1e8;

/// An exact vector domain in normalised coordinates.
pub struct Exact {
    pub standard: Standard,
    pub reduction: Reduction,
    pub outer: Option<FreeVariables>,
    pub has_caps: bool,
}

/// `weight · ‖z − centre‖²`, less its constant.
fn bowl(weight: f64, centre: &[f64]) -> Quadratic {
    let squares = (0..centre.len()).map(|i| ((i, i), weight));
    Quadratic::new(squares, Vec::new(), Affine::from_dense(centre, 0.0).scaled(-2.0 * weight))
}

impl Exact {
    fn reduced(&self, mut standard: Standard) -> (Standard, Lift) {
        let pattern = match self.reduction {
            Reduction::None => Pattern::Full,
            Reduction::Rotation => reduce(&mut standard),
            Reduction::Pencil => {
                let diagonal = diagonalise_pencil(&mut standard);
                centre_pencil(&mut standard, diagonal.is_some());
                diagonal.unwrap_or(Pattern::Full)
            }
        };
        let lift = Lift::with_products(&standard, pattern);
        (standard, lift)
    }

    pub fn program(&self, context: Context<'_>, scope: &Scope<'_>) -> Result<ConicProgram, Reason> {
        let (standard, lift) = self.reduced(self.standard.clone());
        context.budget.reserve(lift.memory(&standard))?;
        Ok(lift.program(scope, &standard, &standard.objective))
    }

    pub fn solve(&self, context: Context<'_>, scope: &Scope<'_>) -> Findings {
        if self.has_caps
            && self.standard.cuts.len() > FEW_CAPS
            && self.standard.dimension > 2 * FEW_CAPS
        {
            return self.solve_cap_by_cap(context, scope);
        }
        self.solve_with(context, scope, self.standard.clone()).0
    }

    /// Any few of the caps make an exact domain too. The ball's minimiser violates at most one, and
    /// the lift's cost grows with the sixth power of their number.
    fn solve_cap_by_cap(&self, context: Context<'_>, scope: &Scope<'_>) -> Findings {
        let mut part = self.standard.clone();
        let mut waiting = std::mem::take(&mut part.cuts);
        loop {
            let (findings, reached) = self.solve_with(context, scope, part.clone());
            let reached = reached
                .map(|point| part.frame.own_point(&point))
                .filter(|_| !findings.is_settled(context));
            let slacks = reached
                .iter()
                .flat_map(|point| waiting.iter().map(|cut| cut.function.value(point)).enumerate());
            match slacks.min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((worst, slack)) if slack < 0.0 => part.cuts.push(waiting.remove(worst)),
                Some(_) => part.cuts.append(&mut waiting),
                None => return findings,
            }
        }
    }

    /// Also returns where the last relaxation pointed, if that was outside a cap left out.
    fn solve_with(
        &self,
        context: Context<'_>,
        scope: &Scope<'_>,
        given: Standard,
    ) -> (Findings, Option<Vec<f64>>) {
        let is_partial = given.cuts.len() < self.standard.cuts.len();
        let (mut standard, mut lift) = self.reduced(given);
        let mut findings = Findings::default();
        if self.reduction == Reduction::Pencil && lift.pattern == Pattern::Full {
            degenerate::solve(context, scope, &standard, self.outer.as_ref(), &mut findings);
        }
        for _ in 0..=MAX_ZOOMS {
            if findings.is_settled(context) {
                break;
            }
            let solve =
                |objective: &Quadratic| lift.solve(scope, &standard, objective, context.budget);
            let relaxed = match solve(&standard.objective) {
                Ok(relaxed) => relaxed,
                Err(reason) => {
                    findings.stop(reason);
                    break;
                }
            };
            let first = crate::recover::candidates(&standard, &relaxed)
                .into_iter()
                .next()
                .map(|z| standard.frame.user_point(&z));
            if is_partial
                && first.as_ref().is_some_and(|x| {
                    self.standard.violation(&self.standard.frame.own_point(x))
                        > crate::tolerance::TIGHT
                })
            {
                return (findings, first);
            }
            let enclosure = || enclose(&standard, &solve);
            let leniency = if self.outer.is_some() || scope.is_inexact() {
                Leniency::Always
            } else {
                Leniency::IfUnbounded
            };
            let prover = &Prover::new(scope, &standard, &enclosure);
            let harvest = Harvest {
                context,
                standard: &standard,
                prover,
                leniency,
                outer: self.outer.as_ref(),
            };
            harvest.gather(&relaxed, &mut findings);
            break_ties(&harvest, &relaxed, &solve, &mut findings);
            if findings.is_settled(context) || is_partial {
                return (findings, first);
            }
            if !prover.enclosure().is_complete && relaxed.status != Status::Unbounded {
                harvest.escape(&relaxed, &mut findings);
            }
            let best = findings.best.as_ref().map(|best| standard.frame.own_point(&best.point));
            let target = best.unwrap_or_else(|| relaxed.mean(standard.dimension));
            if findings.is_settled(context) || !zoom(&mut standard, &target) {
                break;
            }
            if self.reduction == Reduction::Rotation {
                (standard, lift) = self.reduced(standard);
            }
        }
        (findings, None)
    }
}

/// The evident enclosure, or else the one that bounds `‖z‖²` in the lift.
fn enclose(
    standard: &Standard,
    solve: &dyn Fn(&Quadratic) -> Result<Relaxed, Reason>,
) -> Enclosure {
    let evident = Enclosure::evident(standard);
    if evident.is_complete || standard.cuts.is_empty() {
        return evident;
    }
    match solve(&bowl(-1.0, &vec![0.0; standard.dimension])) {
        Ok(found)
            if matches!(found.status, Status::Solved | Status::Stalled)
                && (-FARTHEST_SQUARED..0.0).contains(&found.value) =>
        {
            Enclosure::complete(found.multipliers, -found.value)
        }
        _ => evident,
    }
}

/// Moves to an extreme point of the optimal face, which has rank one, by tilting the objective.
fn break_ties(
    harvest: &Harvest<'_, '_>,
    relaxed: &Relaxed,
    solve: &dyn Fn(&Quadratic) -> Result<Relaxed, Reason>,
    findings: &mut Findings,
) {
    let (standard, mut rng) = (harvest.standard, fastrand::Rng::with_seed(2));
    for tilt in TILTS {
        if findings.is_settled(harvest.context)
            || !matches!(relaxed.status, Status::Solved | Status::Stalled)
        {
            return;
        }
        let pull = bowl(tilt, &random_vector(&mut rng, standard.dimension));
        if let Ok(tilted) =
            solve(&Quadratic::combination([(1.0, &standard.objective), (1.0, &pull)]))
        {
            let polished = harvest.points(&Relaxed { value: relaxed.value, ..tilted }, findings);
            harvest.prove(relaxed, polished.as_ref(), findings);
        }
    }
}

fn harvest_once(
    context: Context<'_>,
    scope: &Scope<'_>,
    standard: &Standard,
    relaxed: &Relaxed,
    leniency: Leniency,
) -> Findings {
    let (mut findings, enclosure) = (Findings::default(), || Enclosure::evident(standard));
    let harvest = Harvest {
        context,
        standard,
        prover: &Prover::new(scope, standard, &enclosure),
        leniency,
        outer: None,
    };
    harvest.gather(relaxed, &mut findings);
    if !findings.is_settled(context)
        && relaxed.status != Status::Unbounded
        && !harvest.prover.enclosure().is_complete
    {
        harvest.escape(relaxed, &mut findings);
    }
    findings
}

pub fn solve_matrix(
    context: Context<'_>,
    scope: &Scope<'_>,
    standard: &Standard,
    lift: &MatrixLift,
) -> Findings {
    match lift.solve(scope, standard, context.budget) {
        Ok(relaxed) => harvest_once(context, scope, standard, &relaxed, Leniency::IfUnbounded),
        Err(reason) => Verdict::Open(None, reason).into(),
    }
}

pub fn solve_convex(context: Context<'_>, scope: &Scope<'_>, standard: &Standard) -> Findings {
    let solve =
        |objective: &Quadratic| relax::solve_convex(scope, standard, objective, context.budget);
    let relaxed = match solve(&standard.objective) {
        Ok(relaxed) => relaxed,
        Err(reason) => return Verdict::Open(None, reason).into(),
    };
    let mut findings = harvest_once(context, scope, standard, &relaxed, Leniency::Always);
    if relaxed.status == Status::Unbounded && !findings.is_settled(context) {
        // The ray needs a feasible point to start from, and there may be none.
        let Ok(feasible) = solve(&Quadratic::default()) else { return findings };
        let enclosure = Enclosure::default;
        let harvest = Harvest {
            context,
            standard,
            prover: &Prover::new(scope, standard, &enclosure),
            leniency: Leniency::Always,
            outer: None,
        };
        if feasible.status == Status::Infeasible {
            harvest.gather(&feasible, &mut findings);
        } else if findings
            .offer_point(context, standard.frame.user_point(&feasible.mean(standard.dimension)))
        {
            harvest.escape(&relaxed, &mut findings);
        }
    }
    let untouched = scope.fact_count() == context.problem.constraints().len()
        && standard.dimension == context.problem.dimension();
    findings.weights = (untouched && relaxed.status == Status::Solved)
        .then(|| user_weights(context, standard, &relaxed));
    findings
}

/// The weight that a convex solve puts on each constraint's slack, a cone's being measured by norm.
fn user_weights(context: Context<'_>, standard: &Standard, relaxed: &Relaxed) -> Vec<f64> {
    let mut weights = vec![0.0; context.problem.constraints().len()];
    let point = relaxed.mean(standard.dimension);
    for (atom, weight) in &relaxed.multipliers {
        let (fact, scale) = match *atom {
            Atom::Plane(k) => (standard.planes[k].source.fact, standard.planes[k].source.scale),
            Atom::Linear(Factor::Cut(k)) => {
                (standard.cuts[k].source.fact, standard.cuts[k].source.scale)
            }
            Atom::Linear(Factor::Support { quadric, .. }) => (
                standard.quadrics[quadric].source.fact,
                standard.quadrics[quadric].source.scale.sqrt(),
            ),
            Atom::Quadric(k) => match (
                standard.quadrics[k].source,
                &context.problem.named()[standard.quadrics[k].source.fact].condition,
            ) {
                (source, crate::problem::Constraint::Cone { height, .. }) => (
                    source.fact,
                    2.0 * source.scale * height.value(&standard.frame.user_point(&point)),
                ),
                (source, _) => (source.fact, source.scale),
            },
            Atom::Product(..) => continue,
        };
        weights[fact] += weight * scale * standard.unit;
    }
    weights
}
