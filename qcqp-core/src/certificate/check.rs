//! The checker: what each kind of claim has to show.

use std::borrow::Cow;
use std::fmt::{self, Display, Formatter};

use super::version1::{self, Slack};
use super::walk::check_proof;
use super::{Certificate, Claim, Edition, Goal, Point, Rejection, Step, Tolerances};
use crate::linalg::Ball;
use crate::problem::Problem;

/// The checker's word that a certificate proves its claim. Nothing else can make one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verified {
    rigour: Rigour,
    /// How well the point's feasibility is established, if the claim has a point.
    point: Option<Rigour>,
    tolerances: Tolerances,
    optimal: bool,
}

impl Verified {
    /// Whether the checker's own rounding is accounted for, so that the bound, the infeasibility or
    /// the curve holds for the problem's coefficients as exact numbers. Otherwise it was checked to
    /// a tolerance.
    pub fn is_rigorous(&self) -> bool {
        self.rigour == Rigour::Rigorous
    }

    /// Whether an exactly feasible point is proved to lie at or next to the claim's, with a value
    /// within the gap. Otherwise the claim's point, if it has one, is feasible to a tolerance.
    pub fn is_point_proved(&self) -> bool {
        self.point == Some(Rigour::Rigorous)
    }

    /// Whether the claim was a global optimum: a feasible point within the gap of a bound.
    pub fn is_optimal(&self) -> bool {
        self.optimal
    }

    pub(crate) fn tolerances(&self) -> Tolerances {
        self.tolerances
    }

    /// The relative gap that the certificate allows itself.
    pub fn gap_tolerance(&self) -> f64 {
        self.tolerances.gap
    }

    /// The least that the certificate lets that gap be relative to, if it states one. The solver
    /// does so only where the point gives the gap nothing to go by, as on the way to an optimum that is
    /// not attained.
    pub fn gap_floor(&self) -> Option<f64> {
        Some(self.tolerances.floor).filter(|&floor| floor > 0.0)
    }

    /// The relative violation that the certificate allows its point.
    pub fn feasibility_tolerance(&self) -> f64 {
        self.tolerances.feasibility
    }
}

/// What was proved of each side, such as "the bound is rigorous, and the point is proved feasible".
impl Display for Verified {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rigour = if self.is_rigorous() { "rigorous" } else { "checked to a tolerance" };
        let point = match self.point {
            None => return f.write_str(rigour),
            Some(Rigour::Rigorous) => "proved feasible",
            Some(Rigour::ToTolerance) => "feasible to a tolerance",
        };
        write!(f, "the bound is {rigour}, and the point is {point}")
    }
}

/// How well a claim is established. A proof is as good as its weakest step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rigour {
    ToTolerance,
    Rigorous,
}

/// Checks that the point is feasible and goes with the bound, and tries to prove it.
fn check_point(
    point: &Point<'_>,
    certificate: &Certificate,
    tolerances @ Tolerances { gap, feasibility, .. }: Tolerances,
    bound: f64,
) -> Result<Rigour, Rejection> {
    let sign = point.problem().sense().sign();
    let is_version_1 = certificate.edition == Edition::First;
    point.check_feasible(feasibility).or_else(|rejection| match is_version_1 {
        true => version1::check_feasible(point, feasibility),
        false => Err(rejection),
    })?;

    let value = point.value();
    // In version 1 no point beat its bound, unless that comes of putting its binaries on their values.
    let has_old_gap = is_version_1
        && (sign * value.mid >= sign * bound || point.problem().binaries().next().is_some());
    let is_within_gap = |distance: f64| {
        point.is_within_gap(distance, tolerances)
            || has_old_gap && version1::is_within_gap(point, distance, gap)
    };
    // Far from zero, cancellation can hide most of a value, so its error counts too.
    let beyond = |value: Ball, level: f64| (value + Ball::from(-level)) * sign;
    let excess = beyond(value, bound);
    let is_optimal = matches!(certificate.claim, Claim::Optimal { .. });
    let goes_with_bound = match is_optimal {
        true => is_within_gap(excess.size().max((excess + point.purchase().into()).size())),
        false => excess.is_nonnegative() || is_within_gap(excess.size()),
    };
    if !(value.mid.is_finite() && goes_with_bound) {
        return Err(Rejection::Gap { objective: value.mid, bound });
    }
    let target = if is_optimal { bound } else { value.mid };
    Ok(match point.is_proved(|nearby| is_within_gap(beyond(nearby, target).size())) {
        true => Rigour::Rigorous,
        false => Rigour::ToTolerance,
    })
}

/// Checks that `certificate` proves its claim about `problem`.
pub(crate) fn check(problem: &Problem, certificate: &Certificate) -> Result<Verified, Rejection> {
    let (found, expected) = (&certificate.problem, problem.fingerprint());
    if *found != expected {
        return Err(Rejection::OtherProblem { found: found.chars().take(32).collect(), expected });
    }
    let mut tolerances = certificate.tolerances;
    let Tolerances { gap, feasibility, floor } = tolerances;
    if !(0.0..f64::INFINITY).contains(&floor) {
        return Err(Rejection::OutOfRange { name: "floor for the gap", value: floor });
    }
    for (name, value) in [("gap tolerance", gap), ("feasibility tolerance", feasibility)] {
        if !Tolerances::is_valid(value) {
            return Err(Rejection::OutOfRange { name, value });
        }
    }
    if let Some(name) = problem.restricted().first().filter(|_| certificate.curve().is_none()) {
        return Err(Rejection::Restricted { constraint: name.clone() });
    }
    let centre = Some(&certificate.centre[..]).filter(|centre| !centre.is_empty());
    centre.iter().chain(&certificate.point()).try_for_each(|x| problem.validate_point(x))?;

    if let (Edition::First, Claim::Optimal { point, bound, .. }) =
        (certificate.edition, &certificate.claim)
    {
        tolerances.floor = floor.max(version1::floor(problem, point, *bound));
    }

    let prove = |goal, steps: &[Step]| {
        let slack =
            (certificate.edition == Edition::First).then(|| Slack::new(problem, certificate));
        check_proof(problem, &certificate.centre, goal, steps, slack.as_ref())
    };
    let (rigour, point) = match &certificate.claim {
        Claim::Optimal { bound, proof, .. } | Claim::Bound { bound, proof, .. } => {
            let (sign, function, level) = (problem.sense().sign(), problem.objective(), *bound);
            if !level.is_finite() {
                return Err(Rejection::OutOfRange { name: "bound", value: level });
            }
            let point = certificate.point().map(|x| match certificate.edition {
                Edition::First => version1::rounded(problem, x, feasibility).into(),
                Edition::Second => Cow::from(x),
            });
            let point = point
                .map(|x| check_point(&Point::new(problem, &x), certificate, tolerances, level));
            let point = point.transpose()?;
            (prove(Goal::Beyond { sign, function, level }, proof)?, point)
        }
        Claim::Infeasible { proof } => (prove(Goal::Absurd, proof)?, None),
        Claim::Unbounded { curve } => (curve.check(problem)?, None),
    };
    let optimal = matches!(certificate.claim, Claim::Optimal { .. });
    Ok(Verified { rigour, point, tolerances, optimal })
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
        certificate: Certificate,
    ) -> Result<Self, Box<(Rejection, Certificate)>> {
        match check(problem, &certificate) {
            Ok(verified) => Ok(Self { problem, certificate, verified }),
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

    /// Claims optimality for another point, if that one is proved. From version 2 on, the proof of
    /// the bound does not depend on the point, so it need not be checked again.
    pub fn take_if_proved(&mut self, other: Vec<f64>) -> bool {
        let Self { problem, certificate, .. } = &*self;
        let Claim::Optimal { bound, .. } = certificate.claim else { return false };
        let is_proved = certificate.edition != Edition::First
            && problem.validate_point(&other).is_ok()
            && check_point(
                &Point::new(problem, &other),
                certificate,
                certificate.tolerances,
                bound,
            ) == Ok(Rigour::Rigorous);
        if is_proved && let Claim::Optimal { point, .. } = &mut self.certificate.claim {
            (*point, self.verified.point) = (other, Some(Rigour::Rigorous));
        }
        is_proved
    }
}
