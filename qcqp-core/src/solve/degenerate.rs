//! One quadratic constraint whose dual has no interior (Jin, chapter 3).

use super::findings::{Findings, Verdict};
use super::{Context, Incumbent};
use crate::linalg::{dot, norm};
use crate::presolve::{FreeVariables, Standard};
use crate::prover::{Atom, Attempt, Enclosure, Leeway, Prover, Scope};
use crate::recover::{find_curve, polish, solve_regularised};
use crate::tolerance;

/// Each solve takes about sixty eigendecompositions.
const LARGEST: usize = 300;

/// A coarse and a fine regularisation. Comparing them shows whether the point runs away.
const EPSILONS: [f64; 2] = [1e-10, 1e-14];

/// Finer ones are beyond the eigensolver in general, but on simple data they give better points.
const LAST_EPSILONS: [f64; 3] = [1e-15, 1e-16, 1e-18];

pub fn solve(
    context: Context<'_>,
    scope: &Scope<'_>,
    standard: &Standard,
    outer: Option<&FreeVariables>,
    findings: &mut Findings,
) {
    if standard.dimension > LARGEST || outer.is_some_and(|outer| outer.escape.is_some()) {
        return;
    }
    let enclosure = Enclosure::default;
    let prover = Prover::new(scope, standard, &enclosure);
    for quadric in 0..standard.quadrics.len() {
        let [Some(coarse), Some(fine)] =
            EPSILONS.map(|epsilon| solve_regularised(standard, quadric, epsilon))
        else {
            continue;
        };
        let [before, value] = [&coarse, &fine].map(|found| standard.objective.value(&found.point));
        if before - value > 1e-3 * before.abs().max(1.0) {
            continue;
        }
        // Where the infimum is not attained, the value is above it by about what the penalty adds.
        let runs_away = norm(&fine.point) > 3.0 * norm(&coarse.point).max(10.0);
        let shortfall =
            if runs_away { 1.5 * EPSILONS[1] * dot(&fine.point, &fine.point) } else { 0.0 };
        let mut points = vec![fine.point];
        match runs_away {
            true => {
                points.extend(LAST_EPSILONS.iter().filter_map(|&epsilon| {
                    Some(solve_regularised(standard, quadric, epsilon)?.point)
                }))
            }
            false => points.extend(
                polish(standard, &standard.objective, &coarse.point, tolerance::ACTIVE_GUESSES[2])
                    .map(|found| found.point),
            ),
        }
        let value = standard.user_value(value - shortfall);
        for point in points {
            let is_short = |best: &Incumbent| best.value - value > 0.5 * best.gap;
            if !runs_away || findings.best.as_ref().is_none_or(is_short) {
                findings.offer_point(context, standard.frame.user_point(&point));
            }
        }
        let Some(best) = &findings.best else { continue };
        let (at, room) = (standard.frame.own_point(&best.point), best.gap);
        let attempt = Attempt {
            multipliers: &vec![(Atom::Quadric(quadric), fine.weight)],
            at: &at,
            value,
            room,
        };
        if let Some(bound) = prover.bound(&attempt, Leeway::Tolerance) {
            findings.offer_bound(bound);
            findings.unattained = runs_away;
        }
        if findings.is_settled() {
            return;
        }
    }
    if findings.bound().is_none()
        && let Some(curve) = find_curve(
            context.problem,
            standard,
            &vec![0.0; standard.dimension],
            &[],
            context.budget,
        )
    {
        findings.verdict = Verdict::Unbounded(curve);
    }
}
