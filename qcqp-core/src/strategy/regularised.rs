//! One quadratic constraint whose dual has no interior (Jin, chapter 3).

use super::{Case, Move, Strategy};
use crate::domain::Reduction;
use crate::findings::{Findings, Verdict};
use crate::form::Standard;
use crate::linalg::{dot, norm};
use crate::plan::Route;
use crate::prover::{Atom, Attempt, Enclosure, Leeway, Prover};
use crate::recover::{find_curve, polish, solve_regularised};
use crate::relax::Pattern;
use crate::tolerance;

/// Each solve takes about sixty eigendecompositions.
const LARGEST: usize = 300;

/// A coarse and a fine regularisation. Comparing them shows whether the point runs away.
const COARSE: f64 = 1e-10;
const FINE: f64 = 1e-14;

/// Finer ones are beyond the eigensolver in general, but on simple data they give better points.
const FINEST: [f64; 3] = [1e-15, 1e-16, 1e-18];

/// A value that falls by more than this share from the coarse to the fine has no limit.
const FALLING: f64 = 1e-3;

/// The point runs away if it grows by this factor, from at least this length.
const GROWTH: f64 = 3.0;
const LEAST_LENGTH: f64 = 10.0;

/// The value is then above the infimum by at most this many times what the penalty adds.
const PENALTIES: f64 = 1.5;

pub const STRATEGY: Strategy = Strategy {
    name: "regularised pencil",
    method: "a small penalty on the point's length, since no multiplier makes the pencil definite",
    applies: |case| {
        matches!(case.route, Route::Exact(exact) if exact.reduction == Reduction::Pencil
            && exact.standard.dimension <= LARGEST
            && !exact.falls_freely()
            && exact.reduced().lift.pattern == Pattern::Full)
    },
    is_needed: super::is_unsettled,
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let Route::Exact(exact) = case.route else { return None };
    let (context, standard) = (case.context, &exact.reduced().standard);
    let mut findings = Findings::starting_from(known.best.as_ref());
    for quadric in 0..standard.quadrics.len() {
        if !findings.is_settled() {
            solve_against(case, standard, quadric, &mut findings);
        }
    }
    let origin = &vec![0.0; standard.dimension];
    if findings.bound().is_none()
        && let Some(curve) = find_curve(context.problem, standard, origin, &[], context.budget)
    {
        findings.verdict = Verdict::Unbounded(curve);
    }
    Some(Move::Found(findings))
}

/// Solves as if this quadric were the only one.
fn solve_against(
    case: &Case<'_, '_>,
    standard: &Standard,
    quadric: usize,
    findings: &mut Findings,
) -> Option<()> {
    let solve = |epsilon| solve_regularised(standard, quadric, epsilon);
    let (coarse, fine) = (solve(COARSE)?, solve(FINE)?);
    let [before, value] = [&coarse, &fine].map(|found| standard.objective.value(&found.point));
    (before - value <= FALLING * before.abs().max(1.0)).then_some(())?;

    let runs_away = norm(&fine.point) > GROWTH * norm(&coarse.point).max(LEAST_LENGTH);
    let excess = if runs_away { PENALTIES * FINE * dot(&fine.point, &fine.point) } else { 0.0 };
    let value = standard.user_value(value - excess);
    let offer = |findings: &mut Findings, point: &[f64]| {
        findings.offer_point(case.context, standard.frame.user_point(point));
    };
    offer(findings, &fine.point);
    if runs_away {
        // A point farther out than it has to be leaves the proof fewer digits.
        for found in FINEST.into_iter().filter_map(solve) {
            if findings.best.as_ref().is_none_or(|best| best.value - value > 0.5 * best.gap.width())
            {
                offer(findings, &found.point);
            }
        }
    } else if let Some(polished) =
        polish(standard, &standard.objective, &coarse.point, tolerance::ACTIVE_GUESSES[2])
    {
        offer(findings, &polished.point);
    }

    findings.unattained = runs_away;
    let best = findings.best.as_ref()?;
    let (at, room) = (&standard.frame.own_point(&best.point), best.gap.width());
    let multipliers = &vec![(Atom::Quadric(quadric), fine.weight)];
    let prover = Prover::new(case.scope, standard, &Enclosure::default);
    let bound = prover.bound(&Attempt { multipliers, at, value, room }, Leeway::Tolerance)?;
    findings.offer_bound(Some(bound));
    Some(())
}
