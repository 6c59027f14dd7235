//! The node loop: one branch-and-bound tree, worked through from its lowest bound in batches.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::time::Duration;

use rayon::prelude::*;

use super::branching::{Lesson, Pseudocosts};
use super::explore::Search;
use super::heuristics::Heuristics;
use super::progress::Standing;
use super::tree::Tree;
use crate::certificate::MAX_DEPTH;
use crate::findings::{Context, Findings, Incumbent, Verdict};
use crate::form::{Proof, Scope};
use crate::problem::Affine;
use crate::run::Reason;

/// Nodes are taken this many at a time. It does not depend on the number of threads, so neither
/// does the result.
const BATCH: u64 = 16;

/// A search tries for this many nodes to do without a deferred allowance on the gap.
const STRICT_NODES: u64 = 200;

/// The checker's limit, less room for the lemmas inside a leaf.
const DEEPEST: usize = MAX_DEPTH - 16;

/// A bound that is above its parent's by less than this share of the allowed gap counts as the same.
const LEVEL: f64 = 0.01;

/// A part of the feasible set, with a way of bounding it.
pub trait Node: Sized + Send {
    /// What the log calls a tree of these.
    const KIND: &'static str;

    fn process(self, visit: Visit<'_>) -> Processed<Self>;

    /// How deeply its proof is nested in the tree's.
    fn nesting(&self) -> usize;

    fn bytes(&self) -> usize;
}

/// What a node is given to work with.
#[derive(Clone, Copy)]
pub struct Visit<'a> {
    pub context: Context<'a>,
    pub heuristics: &'a Heuristics,
    pub best: Option<&'a Incumbent>,
    pub pseudocosts: &'a Pseudocosts,
    /// It is zero at the root, and no two nodes of a tree share one.
    pub place: u64,
}

pub struct Split<N> {
    pub on: Affine,
    /// Where the function is at least zero, and where it is at most zero.
    pub halves: [N; 2],
}

pub struct Processed<N> {
    /// The lemmas that the node's verdict and its halves all follow.
    pub steps: Proof,
    pub findings: Findings,
    pub split: Option<Split<N>>,
    /// About how long the checker will take over this node.
    pub proving: Duration,
    pub lessons: Vec<Lesson>,
}

/// A node that waits to be processed. The heap yields the lowest bound, and then the newest, which goes deep on a plateau.
struct Waiting<N> {
    bound: f64,
    place: usize,
    node: N,
}

impl<N> Ord for Waiting<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.place.cmp(&other.place))
    }
}

impl<N> PartialOrd for Waiting<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<N> PartialEq for Waiting<N> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<N> Eq for Waiting<N> {}

pub struct Frontier<'a, N> {
    scope: &'a Scope<'a>,
    tree: Tree,
    waiting: BinaryHeap<Waiting<N>>,
    /// The lowest bound among the nodes that are open and cannot be split.
    lowest_stuck: f64,
    pseudocosts: Pseudocosts,
}

impl<'a, N: Node> Frontier<'a, N> {
    pub fn new(scope: &'a Scope<'a>, node: N) -> Self {
        let mut tree = Tree::default();
        let waiting =
            BinaryHeap::from([Waiting { bound: f64::NEG_INFINITY, place: tree.add(), node }]);
        Self {
            scope,
            tree,
            waiting,
            lowest_stuck: f64::INFINITY,
            pseudocosts: Pseudocosts::default(),
        }
    }

    pub fn lowest(&self) -> f64 {
        self.waiting.peek().map_or(f64::INFINITY, |next| next.bound).min(self.lowest_stuck)
    }

    /// Processes up to `most` nodes, or stops sooner at a limit. The root is processed in any case.
    pub fn advance(&mut self, search: &mut Search<'_>, most: u64) {
        let (context, end) = (search.context, search.nodes.saturating_add(most));
        while search.nodes < end && self.goes_on(search) {
            search.table.begin(context, N::KIND);
            let size = end.min(context.budget.node_limit()).saturating_sub(search.nodes);
            self.process_batch(search, size.clamp(1, BATCH) as usize);
            if matches!(search.findings.verdict, Verdict::Unbounded(_)) {
                return self.waiting.clear();
            }
            if search.nodes >= STRICT_NODES {
                search.findings.allow_in_full();
            }
            search.bound = search.bound.max(self.lowest());
            search
                .table
                .update(context, self.standing(&search.findings, search.nodes, search.bound));
        }
        search.table.end(context, self.standing(&search.findings, search.nodes, search.bound));
    }

    fn standing<'f>(&self, findings: &'f Findings, nodes: u64, bound: f64) -> Standing<'f> {
        Standing { nodes, open: self.waiting.len(), best: findings.best.as_ref(), bound }
    }

    /// Whether a node is left that matters, and the limits allow for it.
    fn goes_on(&self, search: &mut Search<'_>) -> bool {
        let (context, limit) = (search.context, search.cutoff());
        if search.findings.settle_constant(self.scope) || context.proved_bound >= limit {
            return false;
        }
        let Some(next) = self.waiting.peek().filter(|next| next.bound < limit) else {
            return false;
        };
        if next.place == 0 {
            return true;
        }
        if search.has_to_restart() {
            return false;
        }
        self.standing(&search.findings, search.nodes, search.bound).report(context);
        let memory = self.tree.bytes() + next.node.bytes() * self.waiting.len();
        let allowed = context.budget.allow_nodes(search.nodes, memory as f64, search.checking);
        allowed.map_err(|reason| search.findings.stop(reason)).is_ok()
    }

    fn process_batch(&mut self, search: &mut Search<'_>, size: usize) {
        let (limit, lowest) = (search.cutoff(), std::iter::from_fn(|| self.waiting.pop()));
        let batch: Vec<_> = lowest.take(size).filter(|next| next.bound < limit).collect();
        let (Search { context, heuristics, .. }, best) = (&*search, search.findings.best.as_ref());
        let pseudocosts = &self.pseudocosts;
        let process = |Waiting { bound, place, node }: Waiting<N>| {
            let visit =
                Visit { context: *context, heuristics, best, pseudocosts, place: place as u64 };
            (bound, place, node.process(visit))
        };
        let results: Vec<_> = match batch.len() {
            1 => batch.into_iter().map(process).collect(),
            _ => batch.into_par_iter().map(process).collect(),
        };
        for (inherited, place, processed) in results {
            self.record(search, inherited, place, processed);
        }
    }

    fn record(
        &mut self,
        search: &mut Search<'_>,
        inherited: f64,
        place: usize,
        node: Processed<N>,
    ) {
        let Processed { steps, findings: found, split, proving, lessons } = node;
        lessons.into_iter().for_each(|lesson| self.pseudocosts.learn(lesson));
        (search.nodes, search.checking) = (search.nodes + 1, search.checking + proving);
        search.context.budget.record().count_node();
        search.findings.offer(found.best);
        if matches!(found.verdict, Verdict::Unbounded(_)) {
            search.findings = found.verdict.into();
            return;
        }
        let bound = found.verdict.value().max(inherited);
        self.tree.record(place, steps, found.verdict.into_bound());
        match split.filter(|split| split.halves[0].nesting() <= DEEPEST) {
            Some(Split { on, halves }) => {
                // A rise that is only rounding would order the nodes of a plateau at random.
                let gap = search.context.allowed_gap(search.findings.best.as_ref(), bound);
                let bound = if bound - inherited < LEVEL * gap { inherited } else { bound };
                let halves = halves.into_iter().zip(self.tree.split(place, on));
                self.waiting.extend(halves.map(|(node, place)| Waiting { bound, place, node }));
            }
            None if bound < search.cutoff().min(self.lowest_stuck) => {
                self.lowest_stuck = bound;
                search.findings.stop(found.reason.unwrap_or(Reason::SearchStalled));
            }
            None => {}
        }
    }

    /// Adds what the tree proves to the findings.
    pub fn finish(self, search: &mut Search<'_>) {
        let (context, findings) = (search.context, &mut search.findings);
        match self.tree.into_bound().map(Verdict::from).unwrap_or_default() {
            Verdict::Open(bound) => findings.offer_bound(bound.map(|it| context.rounded(it))),
            empty => findings.verdict = empty,
        }
    }
}
