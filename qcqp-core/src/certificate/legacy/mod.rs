//! The rules that earlier versions of the format made their claims under.
//!
//! They decide only whether an old certificate is accepted, and whether it is called optimal. Its
//! enclosure is proved as any other is.

mod version1;
mod version2;

use std::borrow::Cow;

pub(super) use version1::Slack;

use crate::certificate::{Certificate, Claim, Edition, Point, Rejection};
use crate::problem::Problem;

/// The point that a certificate stands for. Version 1 could leave a binary a little off its value.
pub(super) fn point<'a>(problem: &Problem, certificate: &'a Certificate) -> Option<Cow<'a, [f64]>> {
    let x = certificate.point()?;
    Some(match certificate.edition {
        Edition::First => version1::rounded(problem, x, certificate.tolerances.feasibility).into(),
        Edition::Second | Edition::Third => x.into(),
    })
}

pub(super) fn check_feasible(
    point: &Point<'_>,
    certificate: &Certificate,
) -> Result<(), Rejection> {
    let tolerance = certificate.tolerances.feasibility;
    match version2::check_feasible(point, tolerance) {
        Err(_) if certificate.edition == Edition::First => {
            version1::check_feasible(point, tolerance)
        }
        result => result,
    }
}

/// The floor on the gap that an old certificate states, or that version 2 would have stated for it.
pub(super) fn stated_floor(problem: &Problem, certificate: &Certificate) -> f64 {
    let stated = certificate.tolerances.floor;
    match (certificate.edition, &certificate.claim) {
        (Edition::First, Claim::Optimal { point, bound, .. }) => {
            stated.max(version1::floor(problem, point, *bound))
        }
        _ => stated,
    }
}

/// The absolute gap that an old certificate's floors come to at its point.
pub(super) fn absolute_gap(point: &Point<'_>, certificate: &Certificate, bound: f64) -> f64 {
    let (problem, gap) = (point.problem(), certificate.tolerances.gap);
    let mut floor = version2::floor(point, gap).max(stated_floor(problem, certificate));
    if !floor.is_finite() {
        floor = 0.0;
    }
    // In version 1 no point beat its bound, unless that comes of putting its binaries on their values.
    let sign = problem.sense().sign();
    let is_as_written = sign * point.value().mid >= sign * bound || problem.binaries().len() > 0;
    if certificate.edition == Edition::First && is_as_written {
        floor = floor.max(version1::capped_floor(point));
    }
    gap * floor
}

/// What the point's violations add to its distance from the bound.
pub(super) fn gain_from_infeasibility(point: &Point<'_>) -> f64 {
    match version2::check_feasible(point, version2::UNCHARGED_VIOLATION) {
        Ok(()) => 0.0,
        Err(_) => point.gain_from_infeasibility(),
    }
}
