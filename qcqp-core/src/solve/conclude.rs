//! The last step: findings become a certificate, and the checker decides what they are worth.

use nalgebra::DVector;

use super::Context;
use super::findings::{Findings, Verdict};
use crate::certificate::{Certificate, Claim, check};
use crate::recover::duals;
use crate::{Domain, Outcome, Reason, Solution, Unfinished};

pub fn conclude(context: Context<'_>, domain: Domain, findings: Findings) -> Outcome {
    let (problem, tolerances) = (context.problem, context.options.tolerances);
    let (sign, settled) = (problem.sense().sign(), findings.is_settled(context));
    let Findings { best, verdict, unattained, weights } = findings;
    let checked = |claim| {
        let certificate = Certificate::new(problem, tolerances, claim);
        check(problem, &certificate).ok().map(|verified| (certificate, verified))
    };

    let (outcome, certificate, reason) = match verdict {
        Verdict::Empty(proof) => (
            checked(Claim::Infeasible { proof: proof.steps })
                .map(|found| Outcome::Infeasible(found.0)),
            None,
            Reason::Numerical,
        ),
        Verdict::Unbounded(curve) => (
            checked(Claim::Unbounded { curve }).map(|found| Outcome::Unbounded(found.0)),
            None,
            Reason::Numerical,
        ),
        Verdict::Open(None, reason) => (None, None, reason),
        Verdict::Open(Some(found), reason) => {
            // A point that uses its tolerance may lie a hair beyond the bound.
            let bound =
                sign * best.as_ref().map_or(found.value, |best| found.value.min(best.value));
            let (point, proof) = (best.as_ref().map(|best| best.point.clone()), found.proof.steps);
            match point {
                Some(point) if settled => {
                    let duals = (!unattained)
                        .then(|| {
                            duals(problem, &point, tolerances.feasibility, weights, context.budget)
                        })
                        .flatten();
                    let optimal = checked(Claim::Optimal { point, bound, proof });
                    let solution = optimal.and_then(|optimal| {
                        Solution::new(problem, optimal, domain.clone(), duals, unattained)
                    });
                    (solution.map(Outcome::Optimal), None, Reason::Numerical)
                }
                point => (
                    None,
                    checked(Claim::Bound { point, bound, proof }).map(|found| found.0),
                    reason,
                ),
            }
        }
    };
    outcome.unwrap_or_else(|| {
        let reason = context
            .budget
            .reserve(0.0)
            .err()
            .filter(|_| matches!(reason, Reason::Numerical | Reason::NoBound))
            .unwrap_or(reason);
        let reason = match problem.restricted().first() {
            Some(name) if settled => Reason::Restricted { constraint: name.clone() },
            _ => reason,
        };
        let best = best.map(|best| (DVector::from_vec(best.point), sign * best.value));
        Outcome::Unfinished(Unfinished { best, certificate, reason, domain })
    })
}
