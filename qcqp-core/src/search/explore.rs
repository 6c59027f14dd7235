//! Which kind of tree is grown: one of linear programs, one of lifts, or first one and then the other.

use std::time::Duration;

use super::cutoff;
use super::frontier::Frontier;
use super::heuristics::Heuristics;
use super::lift_node::LiftNode;
use super::linear::LinearNode;
use super::progress::Table;
use crate::findings::{Context, Findings};
use crate::form::Scope;
use crate::problem::Problem;
use crate::run::Reason;

/// The linear tree gets one node for each this many entries of a lift's matrix before the lift is
/// tried, which is about as much work.
const ENTRIES_A_NODE: usize = 16;

/// It is closing in fast if that many nodes leave less than this share of its gap.
const FAST: f64 = 0.1;

/// The lift then takes over if its root leaves less than this share of the linear tree's gap.
const DECISIVE: f64 = 0.5;

/// That is for programs with up to this many columns for each variable, or this many in all.
const COLUMNS_A_VARIABLE: usize = 6;
const USUAL_COLUMNS: usize = 320;

/// A node that splits on a fraction narrows nothing, and is about this many times cheaper.
const DISCRETE_NODES: usize = 8;

/// Past this size a lift, and the conic solves that would bound its variables, take seconds.
const SLOW_LIFT: usize = 120;

/// Whether linear programs come first even if some variables have no bounds.
pub fn suits_programs(problem: &Problem) -> bool {
    !problem.is_continuous() || problem.dimension() > SLOW_LIFT
}

fn size_beside_usual(problem: &Problem, root: &LinearNode<'_>) -> f64 {
    root.columns() as f64 / (COLUMNS_A_VARIABLE * problem.dimension()).max(USUAL_COLUMNS) as f64
}

fn head_start(problem: &Problem, root: &LinearNode<'_>) -> usize {
    let share = size_beside_usual(problem, root).max(1.0).powi(-2);
    let nodes =
        problem.dimension().pow(2) * if problem.is_continuous() { 1 } else { DISCRETE_NODES };
    (share * (nodes / ENTRIES_A_NODE) as f64) as usize
}

/// What the trees of one search share.
pub struct Search<'a> {
    pub context: Context<'a>,
    pub heuristics: &'a Heuristics,
    pub findings: Findings,
    pub table: Table,
    pub nodes: u64,
    /// The highest bound that a tree has reached, and how long the proofs will take to check.
    pub bound: f64,
    pub checking: Duration,
    /// A point below this value ends the search, to be confined by it and begun again.
    pub restart_below: Option<f64>,
}

impl<'a> Search<'a> {
    pub fn new(context: Context<'a>, heuristics: &'a Heuristics, findings: Findings) -> Self {
        let (table, nodes, checking, restart_below) = Default::default();
        let bound = context.proved_bound;
        Self { context, heuristics, findings, table, nodes, bound, checking, restart_below }
    }

    pub fn cutoff(&self) -> f64 {
        cutoff(self.context, self.findings.best.as_ref())
    }

    pub fn has_to_restart(&self) -> bool {
        let both = self.findings.best.as_ref().zip(self.restart_below);
        both.is_some_and(|(best, below)| best.value < below)
    }

    /// A tree stops before the time is spent, to leave enough for checking its proofs.
    fn has_met_limit(&self) -> bool {
        self.context.budget.is_spent() || self.findings.reason == Some(Reason::TimeLimit)
    }

    /// Grows a linear tree where that does better, and a tree of lifts for whatever it leaves open.
    pub fn explore(&mut self, scope: &Scope<'_>) {
        let Context { problem, budget, .. } = self.context;
        let mut lifts = Frontier::new(scope, LiftNode::root(scope));
        match LinearNode::root(self.context, scope) {
            Some(root)
                if suits_programs(problem)
                    || root.is_rigorous_from(scope) && size_beside_usual(problem, &root) <= 1.0 =>
            {
                self.race(head_start(problem, &root), Frontier::new(scope, root), &mut lifts)
            }
            Some(root) => {
                // Dense forms suit the lift. Where variables lack bounds, a vertex's multipliers cancel exactly
                // when a lift's do not.
                lifts.advance(self, 1);
                if lifts.lowest() == f64::NEG_INFINITY && !budget.is_spent() {
                    let mut linear = Frontier::new(scope, root);
                    linear.advance(self, u64::MAX);
                    linear.finish(self);
                }
            }
            None => {}
        }
        if !self.findings.is_settled() {
            // A tree whose root is not begun when time runs out is begun only for want of any bound.
            if self.findings.bound().is_none() || !self.has_met_limit() {
                lifts.advance(self, u64::MAX);
            }
            lifts.finish(self);
        }
    }

    /// Gives the linear tree a head start, tries the lift's root, and goes on unless that is far ahead.
    fn race(
        &mut self,
        head_start: usize,
        mut linear: Frontier<'_, LinearNode<'_>>,
        lifts: &mut Frontier<'_, LiftNode<'_>>,
    ) {
        linear.advance(self, 1);
        // It keeps its lead for as long as it closes in fast. Each turn shrinks the gap or is the last.
        loop {
            let gap = (self.cutoff() - linear.lowest()).clamp(0.0, f64::MAX);
            linear.advance(self, head_start as u64);
            if !(0.0..FAST * gap).contains(&(self.cutoff() - linear.lowest())) {
                break;
            }
        }
        if linear.lowest() < self.cutoff() && !self.has_met_limit() {
            lifts.advance(self, 1);
            // Gaps can be compared only once there is a point.
            let (behind, mut before) = (linear.lowest(), 0);
            while self.findings.best.is_none()
                && std::mem::replace(&mut before, self.nodes) < self.nodes
            {
                linear.advance(self, 1 + head_start as u64);
            }
            let (limit, lifted) = (self.cutoff(), lifts.lowest());
            let is_decisive = lifted >= limit || limit - lifted < DECISIVE * (limit - behind);
            if !is_decisive {
                linear.advance(self, u64::MAX);
            }
        }
        linear.finish(self);
    }
}
