//! The route of an exact vector domain: one lift, and what to try when it does not close.

use super::findings::Findings;
use super::harvest::{Harvest, Leniency};
use super::{Context, degenerate};
use crate::conic::{ConicProgram, Status};
use crate::domain::{Reduction, centre_pencil, zoom};
use crate::linalg::random_vector;
use crate::outcome::Reason;
use crate::presolve::{FreeVariables, Standard};
use crate::problem::Quadratic;
use crate::prover::{Enclosure, Prover, Scope};
use crate::recover::candidates;
use crate::relax::{Lift, Pattern, Relaxed, diagonalise_pencil, reduce};
use crate::tolerance;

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
        // The lift leaves out the free direction along which the objective falls.
        if self.outer.as_ref().is_some_and(|outer| outer.escape.is_some()) {
            return Err(Reason::NoBound);
        }
        let (standard, lift) = self.reduced(self.standard.clone());
        context.budget.reserve(lift.program_memory(&standard))?;
        Ok(lift.program(scope, &standard, &standard.objective).in_user_units(scope, &standard))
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
                .filter(|_| !findings.is_settled());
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

    /// Also returns where the relaxation pointed, if that was outside a cap that was left out.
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
        let mut compressed = (self.reduction == Reduction::Rotation)
            .then(|| lift.solve_compressed(scope, &standard, context.budget))
            .flatten();
        for _ in 0..=MAX_ZOOMS + usize::from(compressed.is_some()) {
            if findings.is_settled() {
                break;
            }
            let solve =
                |objective: &Quadratic| lift.solve(scope, &standard, objective, context.budget);
            let is_compressed = compressed.is_some();
            let relaxed = match compressed.take().map_or_else(|| solve(&standard.objective), Ok) {
                Ok(relaxed) => relaxed,
                Err(reason) => {
                    findings.stop(reason);
                    break;
                }
            };
            let reached = is_partial
                .then(|| candidates(&standard, &relaxed))
                .into_iter()
                .flatten()
                .next()
                .map(|z| standard.frame.user_point(&z));
            if reached.as_ref().is_some_and(|x| {
                self.standard.violation(&self.standard.frame.own_point(x)) > tolerance::TIGHT
            }) {
                return (findings, reached);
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
            if is_compressed {
                // A subspace's value is no lower bound, so only a rigorous proof may rest on it.
                let polished = harvest.points(&relaxed, &mut findings);
                harvest.prove_sharpened(&relaxed, polished.as_ref(), &mut findings);
                continue;
            }
            harvest.gather(&relaxed, &mut findings);
            break_ties(&harvest, &relaxed, &solve, &mut findings);
            if findings.is_settled() || is_partial {
                return (findings, reached);
            }
            if !prover.enclosure().is_complete && relaxed.status != Status::Unbounded {
                harvest.escape(&relaxed, &mut findings);
            }
            let best = findings.best.as_ref().map(|best| standard.frame.own_point(&best.point));
            let target = best.unwrap_or_else(|| relaxed.mean(standard.dimension));
            if findings.is_settled()
                || relaxed.status == Status::Infeasible
                || !zoom(&mut standard, &target)
            {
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
pub fn enclose(
    standard: &Standard,
    solve: &dyn Fn(&Quadratic) -> Result<Relaxed, Reason>,
) -> Enclosure {
    let evident = Enclosure::evident(standard);
    if evident.is_complete || standard.cuts.is_empty() && standard.matrices.is_empty() {
        return evident;
    }
    match solve(&Quadratic::bowl(-1.0, &vec![0.0; standard.dimension])) {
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
        if findings.is_settled() || !matches!(relaxed.status, Status::Solved | Status::Stalled) {
            return;
        }
        let pull = Quadratic::bowl(tilt, &random_vector(&mut rng, standard.dimension));
        if let Ok(tilted) =
            solve(&Quadratic::combination([(1.0, &standard.objective), (1.0, &pull)]))
        {
            let polished = harvest.points(&Relaxed { value: relaxed.value, ..tilted }, findings);
            harvest.prove(relaxed, polished.as_ref(), findings);
        }
    }
}
