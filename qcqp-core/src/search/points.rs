//! Good feasible points: from the relaxation, by seeded sampling, and by local improvement.

use super::node::prepare;
use super::propagate::Intervals;
use crate::linalg::{self, random_vector};
use crate::presolve::{self, Standard};
use crate::problem::Affine;
use crate::prover::Scope;
use crate::recover::{Flips, Range, descend, descend_in_box, find_curve, improve, polish};
use crate::relax::{Relaxed, Slab};
use crate::solve::{Context, Findings, Verdict};
use crate::tolerance;

/// A local minimiser this far out is only where the descent was stopped.
const RUNAWAY: f64 = 1e9;

/// A start's neighbourhood reaches this many times each variable's size, which is at least this share
/// of the largest's.
const NEIGHBOURHOOD: (f64, f64) = (4.0, 1e-3);

/// A start is shaken by ten times its violation, and by at most this much of the normalised domain.
const SHAKE: f64 = 0.1;

/// A range this many times wider than the neighbourhood of a start is no guide to scale.
const VAST: f64 = 10.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Root,
    Node,
}

impl Effort {
    /// How many samples are improved in general, and in a box, where each is far cheaper.
    fn samples(self) -> (usize, usize) {
        match self {
            Self::Root => (4, 200),
            Self::Node => (0, 20),
        }
    }
}

/// The variables' ranges, if the form is a box and nothing else.
fn as_box(standard: &Standard, slabs: &[Slab]) -> Option<Vec<Range>> {
    let binaries = slabs.iter().filter(|slab| slab.binary.is_some()).count();
    (2 * slabs.len() == standard.cuts.len()
        && binaries == standard.quadrics.len()
        && standard.matrices.is_empty())
    .then_some(())?;
    let mut ranges = vec![None; standard.dimension];
    for slab in slabs {
        let [first, second] = [slab.cuts.0, slab.cuts.1].map(|cut| &standard.cuts[cut].function);
        let (&[(variable, a)], &[(_, b)]) = (first.terms(), second.terms()) else { return None };
        let (from, to) = (-first.constant() / a, -second.constant() / b);
        ranges[variable] =
            Some(Range { low: from.min(to), high: from.max(to), is_binary: slab.binary.is_some() });
    }
    ranges.into_iter().collect()
}

/// Improves the first start and as many more as the effort allows.
fn improve_each(
    context: Context<'_>,
    standard: &Standard,
    slabs: &[Slab],
    starts: impl Iterator<Item = Vec<f64>>,
    effort: Effort,
    findings: &mut Findings,
) {
    let Some(ranges) = as_box(standard, slabs) else {
        if let Some(flips) = Flips::of(context.problem) {
            for start in starts.take(1 + effort.samples().1 / 4) {
                let point = flips.descend(&standard.frame.user_point(&start), context.budget);
                findings.offer_point(context, point);
            }
            return;
        }
        let more = effort.samples().0 + usize::from(findings.best.is_none());
        // Out of time, or where descent fails, a start may still be feasible as it is.
        let best = findings.best.as_ref().filter(|_| effort == Effort::Node);
        let to_beat =
            best.map_or(f64::INFINITY, |best| (best.value - standard.offset) / standard.unit);
        let improved = |start: Vec<f64>| {
            let found = match standard.matrices.is_empty() {
                true => improve(standard, &start, context.budget),
                false => descend(standard, &start, to_beat, context.budget),
            };
            found.map_or(start, |found| found.point)
        };
        let found = starts
            .take(1 + more)
            .map(improved)
            .filter(|point| standard.violation(point) < tolerance::TIGHT);
        return found.for_each(|point| {
            _ = findings.offer_point(context, standard.frame.user_point(&point))
        });
    };
    let (form, slope) = (
        standard.objective.form(standard.dimension),
        standard.objective.affine().gradient(standard.dimension),
    );
    let starts = starts
        .take(1 + effort.samples().1)
        .enumerate()
        .take_while(|(k, _)| *k == 0 || !context.budget.is_spent());
    let descended = starts.map(|(_, mut z)| (descend_in_box(&form, &slope, &ranges, &mut z), z));
    let Some((value, point)) = descended.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
    if findings.best.as_ref().is_none_or(|best| standard.user_value(value) < best.value) {
        findings.offer_point(context, standard.frame.user_point(&point));
        let is_inside =
            point.iter().zip(&ranges).any(|(z, range)| range.low < *z && *z < range.high);
        let polished = (is_inside && !context.budget.is_spent())
            .then(|| polish(standard, &standard.objective, &point, tolerance::ACTIVE));
        polished.flatten().into_iter().for_each(|found| {
            _ = findings.offer_point(context, standard.frame.user_point(&found.point))
        });
    }
}

/// Starts from the mean of the moments, and from the normal distribution that has them.
pub fn from_relaxation(
    context: Context<'_>,
    standard: &Standard,
    slabs: &[Slab],
    relaxed: &Relaxed,
    (effort, seed): (Effort, u64),
    findings: &mut Findings,
) {
    let (mean, mut rng) = (relaxed.mean(standard.dimension), fastrand::Rng::with_seed(seed));
    let samples = std::iter::repeat_with(|| {
        let mut sample = mean.clone();
        for (vector, weight) in
            relaxed.factor.iter().zip(random_vector(&mut rng, relaxed.factor.len()))
        {
            linalg::add_scaled(
                &mut sample,
                weight,
                &linalg::moved(&vector[1..], -vector[0], &mean),
            );
        }
        sample
    });
    improve_each(
        context,
        standard,
        slabs,
        [mean.clone()].into_iter().chain(samples),
        effort,
        findings,
    );
}

/// Starts from the middle of the normalised domain, and from around it.
pub fn from_centre(
    context: Context<'_>,
    standard: &Standard,
    slabs: &[Slab],
    findings: &mut Findings,
) {
    let mut rng = fastrand::Rng::with_seed(0);
    let around = std::iter::repeat_with(|| random_vector(&mut rng, standard.dimension));
    improve_each(
        context,
        standard,
        slabs,
        [vec![0.0; standard.dimension]].into_iter().chain(around),
        Effort::Root,
        findings,
    );
}

/// Starts from near one of the user's points. A vertex is often a saddle, where descent would stay.
pub fn from_point(context: Context<'_>, start: &[f64], seed: u64, findings: &mut Findings) {
    let mut scope = Scope::new(context.problem, context.budget);
    // Coordinates are scaled to the ranges, so one that is vast beside the start is cut down to size.
    let floor = 1.0 + NEIGHBOURHOOD.1 * linalg::largest(start);
    for (variable, width) in Intervals::of(&scope).widths().into_iter().enumerate() {
        let (at, reach) = (start[variable], NEIGHBOURHOOD.0 * (start[variable].abs() + floor));
        for sign in [1.0, -1.0].into_iter().filter(|_| width > VAST * reach) {
            scope.assume(sign, Affine::new([(variable, 1.0)], sign * reach - at));
        }
    }
    let Ok(standard) = prepare(&mut scope, presolve::Effort::Light) else { return };
    let (slabs, start) = (Slab::all(&scope, &standard), standard.frame.own_point(start));
    let shake = random_vector(&mut fastrand::Rng::with_seed(seed), standard.dimension);
    let start = linalg::moved(&start, (10.0 * standard.violation(&start)).min(SHAKE), &shake);
    improve_each(context, &standard, &slabs, [start].into_iter(), Effort::Node, findings);
}

/// Looks for a point before any relaxation is solved.
pub fn from_scratch(context: Context<'_>, scope: &Scope<'_>, findings: &mut Findings) {
    let mut scope = scope.fork();
    let Ok(standard) = prepare(&mut scope, presolve::Effort::Light) else { return };
    from_centre(context, &standard, &Slab::all(&scope, &standard), findings);
}

/// Looks for a curve to infinity if the best point is far out, in that point's direction. A point
/// that is only where a descent was stopped is given up.
pub fn follow_runaway(context: Context<'_>, scope: &Scope<'_>, findings: &mut Findings) {
    let Some(best) = findings.best.as_ref().filter(|best| best.is_distant()) else { return };
    let mut scope = scope.fork();
    let Ok(standard) = prepare(&mut scope, presolve::Effort::Light) else { return };
    let (far, origin) = (standard.frame.own_point(&best.point), vec![0.0; standard.dimension]);
    match find_curve(context.problem, &standard, &origin, &[far], context.budget) {
        Some(curve) => *findings = Verdict::Unbounded(curve).into(),
        None if linalg::largest(&best.point) > RUNAWAY => findings.best = None,
        None => {}
    }
}
