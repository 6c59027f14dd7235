//! Branch and bound, for problems in no exact domain.
//!
//! Every node is the same relaxation over more half-spaces, either the lift or its linear part, and its
//! bound is proved as it is found. The tree is the certificate: its branches are splits, and its leaves
//! identities.

mod blame;
mod bounds;
mod branch;
mod combination;
mod discrete;
mod ellipse_cuts;
mod frontier;
mod jin;
mod lemma;
mod linear;
mod node;
mod points;
mod polygon_cuts;
mod propagate;
mod relaxation;
mod rounds;
mod sections;
mod tree;

use std::time::{Duration, Instant};

pub use jin::Lagrangian;
pub use relaxation::Relaxation;

use crate::certificate::Rigour;
use crate::conic::ConicProgram;
use crate::options::Progress;
use crate::outcome::Reason;
use crate::prover::Scope;
use crate::solve::{Context, Findings, Incumbent, Verdict};
use frontier::{Frontier, Search};
use linear::LinearNode;
use node::LiftNode;

/// The share of the allowed gap that pruning uses. The rest is left to the proofs' margins.
const PRUNING_SHARE: f64 = 0.9;

/// Where a search is confined to points that beat a known one, a lift needs this share of its value
/// as room.
const INTERIOR: f64 = 1e-3;

/// How often a search of an unbounded domain may begin.
const MAX_CONFINEMENTS: usize = 5;

/// The linear tree gets one node for each this many entries of a lift's matrix before the lift is
/// tried, which is about as much work.
const ENTRIES_A_NODE: usize = 16;

/// The lift then takes over if its root leaves less than this share of the linear tree's gap.
const DECISIVE: f64 = 0.5;

/// The bound at which a node can no longer hold a point that matters.
fn cutoff(context: Context<'_>, best: Option<&Incumbent>) -> f64 {
    let lowered = |value| value - PRUNING_SHARE * context.allowed_gap(best, value);
    context.to_beat(best).map_or(f64::INFINITY, lowered)
}

/// Tells the caller's callback how far the search is, in the user's sense.
fn report(context: Context<'_>, nodes: u64, best: Option<&Incumbent>, bound: f64) {
    let sign = context.problem.sense().sign();
    let bound = Some(sign * best.map_or(bound, |best| bound.min(best.value)))
        .filter(|bound| bound.is_finite());
    context.budget.report(|elapsed| Progress {
        elapsed,
        nodes,
        objective: best.map(|best| sign * best.value),
        bound,
    });
}

/// The root's first relaxation, before any bound is derived or any row is separated.
pub fn first_program(
    context: Context<'_>,
    scope: &Scope<'_>,
) -> Result<Option<ConicProgram>, Reason> {
    node::first_program(context, scope.fork())
}

/// Searches the scope, for a better point than `best` if there is one.
pub fn solve(context: Context<'_>, given: &Scope<'_>, best: Option<Incumbent>) -> Findings {
    let (mut scope, mut findings) = (given.fork(), Findings { best, ..Findings::default() });
    let for_bounds = sections::add_sections(&mut scope);
    let is_enclosed = bounds::derive(context, &mut scope);
    if is_enclosed && !bounds::are_loose(&scope) {
        if propagate::Intervals::of(&scope).missing().next().is_none() {
            let curved = for_bounds.into_iter().filter(|&fact| !scope.fact(fact).is_affine());
            curved.collect::<Vec<_>>().into_iter().for_each(|fact| scope.retire(fact));
        }
        return explore(context, &scope, findings, None).after(&scope);
    }
    if let Some(proof) = combination::refute(&scope) {
        return Findings::from(Verdict::Empty(proof)).after(&scope);
    }
    points::from_scratch(context, &scope, &mut findings);
    // Only points that beat the best one matter, and those may be bounded where the domain is not.
    // So the search starts again, more tightly confined, each time that it finds a better one.
    for round in 1..=MAX_CONFINEMENTS {
        // To a tolerance this would shut out a rigorous proof, which a bounded domain is sure to have.
        findings.settle_unconstrained(
            given,
            if is_enclosed { Rigour::Rigorous } else { Rigour::ToTolerance },
        );
        if !findings.is_settled() {
            points::follow_runaway(context, &scope, &mut findings);
        }
        if findings.is_settled() {
            break;
        }
        let (mut confined, best) = (scope.fork(), findings.best.clone());
        let is_bounded = best.as_ref().is_some_and(|best| {
            confine(&mut confined, best, INTERIOR);
            bounds::derive(context, &mut confined) && !bounds::are_loose(&confined)
        });
        let worth_confining = best
            .as_ref()
            .map_or(f64::INFINITY, |best| best.value - (INTERIOR * best.value.abs()).max(best.gap));
        let restart_below = (!is_bounded && round < MAX_CONFINEMENTS).then_some(worth_confining);
        let start = Findings { best, ..Findings::default() };
        let found = explore(context, &confined, start, restart_below);
        findings = found.after(&confined).after(&scope).or_better(findings);
        let has_improved = findings.best.as_ref().is_some_and(|best| best.value < worth_confining);
        if is_bounded || !has_improved || context.budget.is_spent() {
            break;
        }
    }
    findings
}

/// Adds that the objective is at most the best point's, and a share `room` of it more.
fn confine(scope: &mut Scope<'_>, best: &Incumbent, room: f64) -> usize {
    // A later point may count as better for being more nearly feasible, with a value up to a gap worse.
    scope.confine_objective(
        best.value + (room * best.value.abs().max(best.floor)).max(2.0 * best.gap),
    )
}

/// Grows a linear tree where that does better, and a tree of lifts for whatever it leaves open.
fn explore(
    context: Context<'_>,
    scope: &Scope<'_>,
    findings: Findings,
    restart_below: Option<f64>,
) -> Findings {
    let (bound, checking) = (f64::NEG_INFINITY, Duration::ZERO);
    let mut search = Search { context, scope, findings, nodes: 0, bound, checking, restart_below };
    let mut lifts = Frontier::new(LiftNode::root(scope));
    match LinearNode::root(context, scope) {
        Some(root) if root.is_rigorous_from(scope) => {
            race(&mut search, Frontier::new(root), &mut lifts)
        }
        Some(root) => {
            // Where variables lack bounds, a vertex's multipliers cancel exactly when a lift's do not.
            lifts.advance(&mut search, 1);
            if lifts.lowest() == f64::NEG_INFINITY && !context.budget.is_spent() {
                let mut linear = Frontier::new(root);
                linear.advance(&mut search, u64::MAX);
                linear.finish(&mut search.findings);
            }
        }
        None => {}
    }
    if !search.findings.is_settled() {
        // A tree whose root is not begun when time runs out is begun only for want of any bound.
        if search.findings.bound().is_none() || !context.budget.is_spent() {
            lifts.advance(&mut search, u64::MAX);
        }
        lifts.finish(&mut search.findings);
    }
    search.findings
}

/// Gives the linear tree a head start, tries the lift's root, and goes on unless that is far ahead.
fn race(
    search: &mut Search<'_, '_>,
    mut linear: Frontier<LinearNode<'_>>,
    lifts: &mut Frontier<LiftNode<'_>>,
) {
    let context = search.context;
    let limit = |search: &Search<'_, '_>| cutoff(context, search.findings.best.as_ref());

    linear.advance(search, 1 + (context.problem.dimension().pow(2) / ENTRIES_A_NODE) as u64);
    if linear.lowest() < limit(search) && !context.budget.is_spent() {
        lifts.advance(search, 1);
        let (limit, lifted) = (limit(search), lifts.lowest());
        let is_decisive = lifted >= limit || limit - lifted < DECISIVE * (limit - linear.lowest());
        if !is_decisive {
            linear.advance(search, u64::MAX);
        }
    }
    linear.finish(&mut search.findings);
}

/// The result of `work`, with its time added to `total`.
fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
