//! The checker: what each kind of claim has to show.

use std::cell::LazyCell;

use super::legacy::{self, Slack};
use super::walk::check_proof;
use super::{
    Certificate, Claim, Edition, Enclosure, Goal, Point, Rejection, Rigour, Step, Verified,
};
use crate::linalg::{Ball, on_one_thread};
use crate::problem::{Problem, Sense, Stated};

/// What is established of a claim's point.
#[derive(Clone, Copy, Default)]
struct CheckedPoint {
    /// A value that some exactly feasible point is no worse than.
    attained: Option<f64>,
    /// The absolute gap that a claim of optimality needs, if its relative gap is not met.
    absolute_gap: Option<f64>,
    distance: f64,
    value: f64,
}

/// The end of an enclosure of the objective at which it is worse.
fn worse_end(problem: &Problem, value: Ball) -> f64 {
    let sign = problem.sense().sign();
    sign * (value * sign).upper()
}

/// Checks that the point is feasible and goes with the bound, and tries to prove it.
fn check_point(
    point: &Point<'_>,
    certificate: &Certificate,
    bound: f64,
) -> Result<CheckedPoint, Rejection> {
    let (problem, tolerances) = (point.problem(), certificate.tolerances);
    let is_current = certificate.edition == Edition::Third;
    let gain = if is_current {
        point.check_feasible(tolerances.feasibility)?;
        point.gain_beyond_rounding()
    } else {
        legacy::check_feasible(point, certificate)?;
        legacy::gain_from_infeasibility(point)
    };

    let value = point.value();
    let relative_gap = tolerances.gap * value.mid.abs();
    let absolute_gap = LazyCell::new(|| match is_current {
        true => tolerances.absolute_gap,
        false => legacy::absolute_gap(point, certificate, bound),
    });
    let is_within_gap = |distance: f64| distance <= relative_gap || distance <= *absolute_gap;
    // Far from zero, cancellation can hide most of a value, so its error counts too.
    let excess = |value: Ball| (value + Ball::from(-bound)) * problem.sense().sign();
    let stated = problem.notes().objective;
    let mismatch =
        Rejection::Gap { objective: stated.value(value.mid), bound: stated.value(bound) };
    if !value.mid.is_finite() {
        return Err(mismatch);
    }

    if !matches!(certificate.claim, Claim::Optimal { .. }) {
        if !(excess(value).is_nonnegative() || is_within_gap(excess(value).size())) {
            return Err(mismatch);
        }
        let attained = point.proved_value(|_| true).map(|it| worse_end(problem, it));
        return Ok(CheckedPoint { attained, value: value.mid, ..CheckedPoint::default() });
    }
    let distance = excess(value).size().max((excess(value) + gain.into()).size());
    if !is_within_gap(distance) {
        return Err(mismatch);
    }
    let proved = point.proved_value(|nearby| is_within_gap(excess(nearby).size()));
    let distance = proved.map_or(distance, |nearby| distance.max(excess(nearby).size()));
    Ok(CheckedPoint {
        attained: proved.map(|it| worse_end(problem, it)),
        absolute_gap: (distance > relative_gap).then(|| *absolute_gap),
        distance,
        value: value.mid,
    })
}

/// Checks all that comes before the mathematics.
fn check_form(problem: &Problem, certificate: &Certificate) -> Result<(), Rejection> {
    let (found, expected) = (&certificate.problem, problem.fingerprint());
    if *found != expected {
        return Err(Rejection::OtherProblem { found: found.chars().take(32).collect(), expected });
    }
    certificate.tolerances.validate(certificate.edition)?;
    if let Some(name) = problem.restricted().first().filter(|_| certificate.curve().is_none()) {
        return Err(Rejection::Restricted { constraint: name.clone() });
    }
    let centre = Some(&certificate.centre[..]).filter(|centre| !centre.is_empty());
    centre.iter().chain(&certificate.point()).try_for_each(|x| problem.validate_point(x))?;
    match certificate.bound() {
        Some(value) if !value.is_finite() => Err(Rejection::OutOfRange { name: "bound", value }),
        _ => Ok(()),
    }
}

/// Checks the claim's proof, or its curve.
fn check_claim(problem: &Problem, certificate: &Certificate) -> Result<Rigour, Rejection> {
    let prove = |goal, steps: &[Step]| {
        let slack =
            (certificate.edition == Edition::First).then(|| Slack::new(problem, certificate));
        check_proof(problem, &certificate.centre, goal, steps, slack.as_ref())
    };
    match &certificate.claim {
        Claim::Optimal { bound, proof, .. } | Claim::Bound { bound, proof, .. } => {
            let (sign, function) = (problem.sense().sign(), problem.objective());
            prove(Goal::Beyond { sign, function, level: *bound }, proof)
        }
        Claim::Infeasible { proof } => prove(Goal::Absurd, proof),
        Claim::Unbounded { curve } => curve.check(problem),
    }
}

/// What a claim and a point that have passed come to.
fn verified(
    problem: &Problem,
    certificate: &Certificate,
    rigour: Rigour,
    point: Option<CheckedPoint>,
) -> Verified {
    let CheckedPoint { attained, absolute_gap, distance, value } = point.unwrap_or_default();
    let worst = problem.sense().sign() * f64::INFINITY;
    let enclosure = match (&certificate.claim, rigour) {
        (_, Rigour::ToTolerance) => Enclosure::new(problem, None, attained),
        (Claim::Infeasible { .. }, _) => Enclosure::new(problem, Some(worst), None),
        (Claim::Unbounded { .. }, _) => Enclosure::new(problem, None, Some(-worst)),
        _ => Enclosure::new(problem, certificate.bound(), attained),
    };
    let (stated, gap) = (problem.notes().objective, certificate.tolerances.gap);
    let better_end =
        |bound| stated.interval(bound)[usize::from(problem.sense() == Sense::Maximize)];
    let floor = legacy::stated_floor(problem, certificate).max(absolute_gap.unwrap_or(0.0) / gap);
    // A norm stops at zero, so the gap in its square can stand for far more than separates the two.
    let stated_gap = |own: f64| match (stated, certificate.bound()) {
        (Stated::Norm | Stated::NegatedNorm, Some(bound)) => {
            let width = |end| Enclosure::new(problem, Some(bound), Some(end)).width();
            let apart = width(value).max(attained.map_or(0.0, width));
            stated.stated_gap(value, own).min(2.0 * apart)
        }
        _ => own,
    };
    Verified {
        rigour,
        point: point
            .map(|_| if attained.is_some() { Rigour::Rigorous } else { Rigour::ToTolerance }),
        bound: certificate.bound().map(better_end),
        enclosure,
        optimal: matches!(certificate.claim, Claim::Optimal { .. }),
        gap,
        absolute_gap: absolute_gap.map(stated_gap),
        distance,
        gap_floor: (floor > 0.0).then_some(floor),
        feasibility: certificate.tolerances.feasibility,
    }
}

/// Checks that `certificate` proves its claim about `problem`.
pub(crate) fn check(problem: &Problem, certificate: &Certificate) -> Result<Verified, Rejection> {
    on_one_thread(|| {
        check_form(problem, certificate)?;
        let point = match legacy::point(problem, certificate).zip(certificate.bound()) {
            Some((x, bound)) => Some(check_point(&Point::new(problem, &x), certificate, bound)?),
            None => None,
        };
        Ok(verified(problem, certificate, check_claim(problem, certificate)?, point))
    })
}

/// What a point shows of the optimum by itself, with no bound.
pub(crate) fn enclosure_by_point(problem: &Problem, x: &[f64]) -> Enclosure {
    if problem.validate_point(x).is_err() {
        return Enclosure::UNKNOWN;
    }
    let proved = on_one_thread(|| Point::new(problem, x).proved_value(|_| true));
    Enclosure::new(problem, None, proved.map(|it| worse_end(problem, it)))
}

/// A certificate that has passed, with the problem that it is about.
pub(crate) struct Checked<'p> {
    problem: &'p Problem,
    certificate: Certificate,
    verified: Verified,
}

impl<'p> Checked<'p> {
    /// A certificate that is rejected comes back with the reason.
    pub fn new(
        problem: &'p Problem,
        mut certificate: Certificate,
    ) -> Result<Self, Box<(Rejection, Certificate)>> {
        match check(problem, &certificate) {
            Ok(verified) => {
                certificate.remark.0 = Some(verified.rigour);
                Ok(Self { problem, certificate, verified })
            }
            Err(rejection) => Err(Box::new((rejection, certificate))),
        }
    }

    pub fn problem(&self) -> &'p Problem {
        self.problem
    }

    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    pub fn verified(&self) -> Verified {
        self.verified
    }

    pub fn into_parts(self) -> (Certificate, Verified) {
        (self.certificate, self.verified)
    }

    /// Lowers the absolute gap that the claim rests on to about what it needs.
    pub fn narrow_absolute_gap(&mut self) {
        // Another machine may enclose the point a little less tightly.
        let (needed, allowed) =
            (2.0 * self.verified.distance, self.certificate.tolerances.absolute_gap);
        if self.verified.absolute_gap.is_none() || needed >= allowed {
            return;
        }
        self.certificate.tolerances.absolute_gap = needed;
        let Self { problem, certificate, .. } = &*self;
        let checked = certificate.point().zip(certificate.bound()).and_then(|(x, bound)| {
            on_one_thread(|| check_point(&Point::new(problem, x), certificate, bound)).ok()
        });
        match checked {
            Some(_) => {
                self.verified = verified(problem, certificate, self.verified.rigour, checked)
            }
            None => self.certificate.tolerances.absolute_gap = allowed,
        }
    }

    /// Claims optimality for another point, if that one is proved. The proof of the bound does not
    /// depend on the point, except in version 1, so it need not be checked again.
    pub fn take_if_proved(&mut self, other: Vec<f64>) -> bool {
        let Self { problem, certificate, .. } = &*self;
        let Claim::Optimal { bound, .. } = certificate.claim else { return false };
        if certificate.edition == Edition::First || problem.validate_point(&other).is_err() {
            return false;
        }
        let checked =
            on_one_thread(|| check_point(&Point::new(problem, &other), certificate, bound));
        let Some(checked) = checked.ok().filter(|it| it.attained.is_some()) else { return false };
        if let Claim::Optimal { point, .. } = &mut self.certificate.claim {
            *point = other;
        }
        self.verified =
            verified(self.problem, &self.certificate, self.verified.rigour, Some(checked));
        true
    }
}
