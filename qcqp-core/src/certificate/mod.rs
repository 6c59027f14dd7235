//! Certificates and their checker.
//!
//! The checker reads a problem and a certificate, and nothing else: it imports `problem` and
//! `linalg` only. `docs/certificates.md` specifies the format and gives the soundness argument.

mod check;
mod curve;
mod exact;
mod fact;
mod flat;
mod identity;
mod legacy;
mod nonnegative;
mod point;
mod proof;
mod regular;
mod rejection;
mod remainder;
mod rounding;
mod slack;
mod tolerances;
mod verified;
mod walk;

use serde::{Deserialize, Serialize};

pub(crate) use check::{Checked, check, enclosure_by_point};
pub use curve::Curve;
pub(crate) use exact::Polynomial;
pub(crate) use fact::Fact;
pub(crate) use flat::Condition;
pub(crate) use identity::{Expansion, Goal, Site};
pub(crate) use point::{Point, Residual};
pub(crate) use proof::{Identity, Step, Term};
pub use rejection::Rejection;
pub(crate) use remainder::{MAX_COEFFICIENTS, Remainder};
pub(crate) use rounding::{Grid, common_measure};
pub(crate) use tolerances::Tolerances;
pub(crate) use tolerances::{COEFFICIENT_SLACK, ROUNDING_CLEARANCE};
pub use verified::Verified;
pub(crate) use verified::{Enclosure, Rigour};
pub(crate) use walk::MAX_DEPTH;

use crate::problem::Problem;

/// A claim about one problem, with its proof.
///
/// Check it with `verify`, keep it with [`to_json`](Self::to_json), and read it with
/// [`display`](Self::display).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// The [fingerprint](Problem::fingerprint) of the problem.
    pub(crate) problem: String,
    pub(crate) tolerances: Tolerances,
    /// The functions that the proof writes are of `x − centre`. It is empty for zero.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) centre: Vec<f64>,
    pub(crate) claim: Claim,
    #[serde(skip)]
    pub(crate) edition: Edition,
    #[serde(skip)]
    pub(crate) remark: Remark,
}

/// How the solver's own check of a certificate went, so that a printed verdict can say so. It is no
/// part of the certificate: it is not saved, and the checker does not read it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Remark(Option<Rigour>);

impl PartialEq for Remark {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The version of the format, whose tolerances a claim is made under.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Edition {
    First = 1,
    Second = 2,
    #[default]
    Third = 3,
}

/// What a certificate states. Bounds are in the problem's own sense.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Claim {
    /// No feasible point beats `bound`, and `point` is feasible and within the gap of it.
    Optimal { point: Vec<f64>, bound: f64, proof: Vec<Step> },
    /// No feasible point beats `bound`, and `point` is feasible.
    Bound { point: Option<Vec<f64>>, bound: f64, proof: Vec<Step> },
    /// There is no feasible point.
    Infeasible { proof: Vec<Step> },
    /// The objective improves without limit along a feasible curve.
    Unbounded { curve: Curve },
}

/// A number that is left out of a file.
fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

impl Certificate {
    pub(crate) fn new(problem: &Problem, tolerances: Tolerances, claim: Claim) -> Self {
        let (centre, edition, remark) = Default::default();
        Self { problem: problem.fingerprint(), tolerances, centre, claim, edition, remark }
    }

    /// The words that follow a verdict which the solver could check only to a tolerance.
    pub(crate) fn caveat(&self) -> &'static str {
        if self.remark.0 == Some(Rigour::ToTolerance) { ", checked to a tolerance" } else { "" }
    }

    /// The claim of its bound alone.
    pub(crate) fn without_point(self) -> Self {
        let claim = match self.claim {
            Claim::Optimal { bound, proof, .. } | Claim::Bound { bound, proof, .. } => {
                Claim::Bound { point: None, bound, proof }
            }
            other => other,
        };
        Self { claim, ..self }
    }

    /// The bound that it claims on the problem's objective, if it claims one. Where the model's
    /// objective is a norm, the problem's is its square; [`Verified::bound`] is in the norm's terms.
    pub fn bound(&self) -> Option<f64> {
        match self.claim {
            Claim::Optimal { bound, .. } | Claim::Bound { bound, .. } => Some(bound),
            Claim::Infeasible { .. } | Claim::Unbounded { .. } => None,
        }
    }

    /// The point that it claims is feasible, with the variables in order and matrices by columns.
    pub fn point(&self) -> Option<&[f64]> {
        match &self.claim {
            Claim::Optimal { point, .. } => Some(point),
            Claim::Bound { point, .. } => point.as_deref(),
            Claim::Infeasible { .. } | Claim::Unbounded { .. } => None,
        }
    }

    /// The curve along which it claims that the problem is unbounded.
    pub fn curve(&self) -> Option<&Curve> {
        match &self.claim {
            Claim::Unbounded { curve } => Some(curve),
            _ => None,
        }
    }
}
