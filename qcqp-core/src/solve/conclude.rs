//! The last step: findings become a certificate, and the checker decides what they are worth.

use nalgebra::DVector;

use super::findings::{Findings, Verdict};
use super::repair::moved_inside;
use super::{Context, Incumbent};
use crate::certificate::{Certificate, Claim, Point, Tolerances, check};
use crate::recover::{DualValues, duals};
use crate::{Domain, Outcome, Reason, Solution, Unfinished, Verified};

fn checked(
    context: Context<'_>,
    tolerances: Tolerances,
    claim: Claim,
) -> Option<(Certificate, Verified)> {
    let certificate = context.posed.certificate(tolerances, claim);
    check(context.posed.given, &certificate).ok().map(|verified| (certificate, verified))
}

/// The tolerances to claim optimality under. They state the point's floor only if that is needed.
fn tolerances_for(context: Context<'_>, best: &Incumbent, bound: f64) -> Tolerances {
    let (tolerances, distance) = (context.options.tolerances, (best.value - bound).abs());
    let is_needed = best.borrows_floor
        && !Point::new(context.posed.given, &best.given).is_within_gap(2.0 * distance, tolerances);
    Tolerances { floor: if is_needed { best.floor } else { 0.0 }, ..tolerances }
}

/// The best point, or one just inside its constraints if only that can be proved.
fn provable_point(
    context: Context<'_>,
    best: &Incumbent,
    bound: f64,
    tolerances: Tolerances,
) -> Vec<f64> {
    let is_proved =
        |x: &Vec<f64>| Point::new(context.posed.given, x).is_proved_near(bound, tolerances);
    if context.budget.is_spent() || is_proved(&best.given) {
        return best.given.clone();
    }
    moved_inside(context, &best.point).find(is_proved).unwrap_or_else(|| best.given.clone())
}

fn duals_at(
    context: Context<'_>,
    best: &Incumbent,
    known: Option<DualValues>,
) -> Option<DualValues> {
    let feasibility = context.options.tolerances.feasibility;
    duals(context.problem, &best.point, feasibility, known, context.budget)
}

pub fn conclude(context: Context<'_>, domain: Domain, mut findings: Findings) -> Outcome {
    findings.reconcile();
    let problem = context.posed.given;
    let (sign, settled) = (problem.sense().sign(), findings.is_settled());
    let Findings { best, verdict, unattained, weights } = findings;

    let tolerances = context.options.tolerances;
    let (outcome, certificate, reason) = match (verdict, &best) {
        (Verdict::Empty(proof), _) => {
            let found = checked(context, tolerances, Claim::Infeasible { proof: proof.steps });
            (found.map(|found| Outcome::Infeasible(found.0)), None, Reason::Numerical)
        }
        (Verdict::Unbounded(curve), _) => {
            let found = checked(context, tolerances, Claim::Unbounded { curve });
            (found.map(|found| Outcome::Unbounded(found.0)), None, Reason::Numerical)
        }
        (Verdict::Open(None, reason), _) => (None, None, reason),
        (Verdict::Open(Some(found), _), Some(best)) if settled => {
            let (bound, proof) = (sign * found.value, found.proof.steps);
            let tolerances = tolerances_for(context, best, found.value);
            let point = provable_point(context, best, bound, tolerances);
            let solution = checked(context, tolerances, Claim::Optimal { point, bound, proof })
                .and_then(|optimal| {
                    let duals = (!unattained).then(|| duals_at(context, best, weights)).flatten();
                    let active = context.active_constraints(&best.point);
                    Solution::new(problem, optimal, domain.clone(), (duals, active), unattained)
                });
            (solution.map(Outcome::Optimal), None, Reason::Numerical)
        }
        (Verdict::Open(Some(found), reason), _) => {
            let point = best.as_ref().map(|best| best.given.clone());
            let claim = Claim::Bound { point, bound: sign * found.value, proof: found.proof.steps };
            (None, checked(context, tolerances, claim), reason)
        }
    };
    outcome.unwrap_or_else(|| {
        let is_vague = matches!(reason, Reason::Numerical | Reason::NoBound);
        let reason = match (problem.restricted().first(), context.budget.reserve(0.0)) {
            (Some(name), _) if settled => Reason::Restricted { constraint: name.clone() },
            (_, Err(limit)) if is_vague => limit,
            _ => reason,
        };
        let with_value = |best: Incumbent| {
            let value = problem.objective().value(&best.given);
            (DVector::from_vec(best.given), value)
        };
        Outcome::Unfinished(Unfinished { best: best.map(with_value), certificate, reason, domain })
    })
}
