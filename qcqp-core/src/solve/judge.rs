//! The last step: findings become a certificate, and the checker decides what they are worth.

use nalgebra::DVector;
use tracing::info;

use crate::recover::duals;

use crate::certificate::{
    Certificate, Checked, Claim, Enclosure, Rejection, Tolerances, enclosure_by_point,
};
use crate::domain::Domain;
use crate::findings::{Context, Findings, Incumbent, Verdict, moved_inside};
use crate::outcome::{AtPoint, Outcome, Shown, Solution, Unfinished};
use crate::plan::Plan;
use crate::prover::Bound;
use crate::run::{Ending, Reason};

/// What the checker has made of one run's findings so far.
pub struct Judge<'a> {
    context: Context<'a>,
    /// The best bound that has passed without settling the problem.
    bound: Option<Checked<'a>>,
    rejection: Option<Rejection>,
    /// The problem is a restriction and was settled, which says nothing of the user's model.
    is_restriction_settled: bool,
    /// Only rounding keeps the bound from the best point, but by more than the user's absolute gap.
    is_down_to_rounding: bool,
}

pub enum Ruling {
    Final(Box<Outcome>),
    /// There was nothing to reject, and nothing is settled.
    Open,
    Rejected,
}

/// The outcome of a method that the user chose, which has no other to hand on to.
pub fn conclude(context: Context<'_>, method: &'static str, mut findings: Findings) -> Outcome {
    findings.allow_in_full();
    findings.reconcile(context);
    let (reason, record) = (findings.shortfall(context.budget), context.budget.record());
    let ending =
        if findings.is_settled() { Ending::Answered } else { Ending::Short(reason.clone()) };
    record.end_stage(method, ending);
    let domain = Plan::new(context).domain();
    record.end_stage("presolve", Ending::Done);
    let mut judge = Judge::new(context);
    match judge.rule(&mut findings, || domain.clone()) {
        Ruling::Final(outcome) => *outcome,
        Ruling::Open | Ruling::Rejected => judge.unfinished(findings.best, reason, domain),
    }
}

impl<'a> Judge<'a> {
    pub fn new(context: Context<'a>) -> Self {
        Self {
            context,
            bound: None,
            rejection: None,
            is_restriction_settled: false,
            is_down_to_rounding: false,
        }
    }

    /// Takes the proof out of the findings and checks it. A point that is refused goes too.
    pub fn rule(&mut self, findings: &mut Findings, domain: impl FnOnce() -> Domain) -> Ruling {
        let (problem, is_settled) = (self.context.posed.given, findings.is_settled());
        if !problem.restricted().is_empty() && !matches!(findings.verdict, Verdict::Unbounded(_)) {
            self.is_restriction_settled = is_settled;
            return Ruling::Open;
        }
        self.is_down_to_rounding = is_settled && !self.meets_requested_gap(findings);
        let is_settled = is_settled && !self.is_down_to_rounding;
        let Some(certificate) = self.certificate(findings, is_settled) else { return Ruling::Open };
        let checked = self.check(certificate, findings);
        let ending = match &checked {
            Ok(checked) => {
                info!("check: passed; {}", checked.verified());
                Ending::Done
            }
            Err(rejection) => {
                info!("check: rejected, because {rejection}");
                Ending::Short(Reason::Rejected(Box::new(rejection.clone())))
            }
        };
        self.context.budget.record().end_stage("check", ending);
        match checked {
            Ok(checked) if is_settled => self.accept(checked, findings, domain),
            Ok(checked) => {
                self.keep(checked);
                Ruling::Open
            }
            Err(rejection) => {
                self.rejection = Some(rejection);
                Ruling::Rejected
            }
        }
    }

    /// The solver stops once it is down to rounding. A user who gives an absolute gap accepts no more.
    fn meets_requested_gap(&self, findings: &Findings) -> bool {
        let Some((best, bound)) = findings.best.as_ref().zip(findings.bound()) else { return true };
        let relative = self.context.options.gap * best.value.abs();
        let requested = self.context.requested_gap(best.value);
        requested.is_none_or(|absolute| best.value - bound.value <= relative.max(absolute))
    }

    fn certificate(&self, findings: &mut Findings, is_settled: bool) -> Option<Certificate> {
        let Context { posed, options, .. } = self.context;
        let sign = posed.given.sense().sign();
        let absolute_gap = |best: &Incumbent| {
            self.context.requested_gap(best.value).unwrap_or(best.gap.absolute())
        };
        let tolerances = Tolerances {
            gap: options.gap,
            absolute_gap: findings.best.as_ref().map_or(0.0, absolute_gap),
            feasibility: options.feasibility.unwrap_or(0.0),
            floor: 0.0,
        };
        let claim = match (std::mem::take(&mut findings.verdict), &findings.best) {
            (Verdict::Open(None), _) => return None,
            (Verdict::Empty(proof), _) => Claim::Infeasible { proof: proof.steps },
            (Verdict::Unbounded(curve), _) => Claim::Unbounded { curve },
            (Verdict::Open(Some(Bound { value, proof })), Some(best)) if is_settled => {
                Claim::Optimal {
                    point: best.given.clone(),
                    bound: sign * value,
                    proof: proof.steps,
                }
            }
            (Verdict::Open(Some(Bound { value, proof })), best) => {
                let point = best.as_ref().map(|best| best.given.clone());
                Claim::Bound { point, bound: sign * value, proof: proof.steps }
            }
        };
        Some(posed.certificate(tolerances, claim))
    }

    /// Where the fault is only in the point, the bound is checked without it and kept.
    fn check(
        &mut self,
        certificate: Certificate,
        findings: &mut Findings,
    ) -> Result<Checked<'a>, Rejection> {
        let problem = self.context.posed.given;
        let (rejection, certificate) = match Checked::new(problem, certificate) {
            Ok(checked) => return Ok(checked),
            Err(refused) => *refused,
        };
        let is_infeasible =
            matches!(rejection, Rejection::PointInfeasible { .. } | Rejection::NotDiscrete { .. });
        if is_infeasible {
            findings.best = None;
        }
        if (is_infeasible || matches!(rejection, Rejection::Gap { .. }))
            && let Ok(checked) = Checked::new(problem, certificate.without_point())
        {
            self.keep(checked);
        }
        Err(rejection)
    }

    fn keep(&mut self, checked: Checked<'a>) {
        let sign = self.context.posed.given.sense().sign();
        let value = |checked: &Checked<'_>| checked.certificate().bound().map(|bound| sign * bound);
        if self.bound.as_ref().is_none_or(|kept| value(&checked) >= value(kept)) {
            self.bound = Some(checked);
        }
    }

    fn accept(
        &self,
        mut checked: Checked<'_>,
        findings: &mut Findings,
        domain: impl FnOnce() -> Domain,
    ) -> Ruling {
        let context = self.context;
        if checked.certificate().curve().is_some() {
            return Ruling::Final(Outcome::Unbounded(checked.into_parts().0).into());
        }
        let Some(best) = findings.best.as_ref().filter(|_| checked.verified().is_optimal()) else {
            return Ruling::Final(Outcome::Infeasible(checked.into_parts().0).into());
        };
        // Where more constraints meet than there are variables, only a point inside can be proved.
        if !checked.verified().is_point_proved() {
            moved_inside(context, &best.point).any(|point| checked.take_if_proved(point));
        }
        if context.options.absolute_gap.is_none() {
            checked.narrow_absolute_gap();
        }
        let (feasibility, weights) = (context.options.nearness(), findings.weights.take());
        let duals = match findings.unattained {
            true => None,
            false => duals(context.problem, &best.point, feasibility, weights, context.budget),
        };
        let at_point = AtPoint {
            duals,
            active: context.active_constraints(&best.point),
            unattained: findings.unattained,
        };
        let domain = domain();
        context.budget.record().end_stage("duals", Ending::Done);
        let statistics = context.budget.record().statistics();
        let solution = Solution::new(checked, domain, at_point, statistics);
        solution.map_or(Ruling::Open, |solution| Ruling::Final(Outcome::Optimal(solution).into()))
    }

    /// The best that has passed, where nothing was settled for the given reason.
    pub fn unfinished(self, best: Option<Incumbent>, reason: Reason, domain: Domain) -> Outcome {
        let problem = self.context.posed.given;
        let reason = match (problem.restricted().first(), self.rejection) {
            (Some(name), _) if self.is_restriction_settled => {
                Reason::Restricted { constraint: name.clone() }
            }
            _ if self.is_down_to_rounding => Reason::Numerical,
            (_, Some(rejection)) if reason != Reason::Stopped => Reason::Rejected(rejection.into()),
            _ => reason,
        };
        let stated = problem.notes().objective;
        let bound = self.bound.as_ref().and_then(|checked| checked.certificate().bound());
        let mut enclosure =
            self.bound.as_ref().map_or(Enclosure::UNKNOWN, |it| it.verified().proved_enclosure());
        let checked_point = self.bound.as_ref().and_then(|checked| checked.certificate().point());
        if let Some(best) = best.as_ref().filter(|best| checked_point != Some(&best.given)) {
            enclosure = enclosure.intersection(enclosure_by_point(problem, &best.given));
        }
        let with_value = |best: Incumbent| {
            let value = stated.value(problem.objective().value(&best.given));
            (DVector::from_vec(best.given), value)
        };
        Outcome::Unfinished(Unfinished {
            shown: best.iter().map(|best| Shown::of(problem).lines(&best.given)).collect(),
            best: best.map(with_value),
            bound: bound.map(|bound| stated.value(bound)),
            certificate: self.bound.map(|checked| checked.into_parts().into()),
            enclosure,
            reason,
            domain,
            statistics: self.context.budget.record().statistics(),
        })
    }
}
