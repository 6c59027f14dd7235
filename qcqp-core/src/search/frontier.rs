//! One branch-and-bound tree, worked through from its lowest bound in batches.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::time::Duration;

use rayon::prelude::*;

use super::tree::Tree;
use super::{cutoff, report};
use crate::certificate::MAX_DEPTH;
use crate::outcome::Reason;
use crate::problem::Affine;
use crate::prover::{Bound, Proof, Scope};
use crate::solve::{Context, Findings, Incumbent, Verdict};

/// Nodes are taken this many at a time. It does not depend on the number of threads, so neither
/// does the result.
const BATCH: u64 = 16;

/// The checker's limit, less room for the lemmas inside a leaf.
const DEEPEST: usize = MAX_DEPTH - 16;

/// A bound that is above its parent's by less than this share of the allowed gap counts as the same.
const LEVEL: f64 = 0.01;

/// A part of the feasible set, with a way of bounding it.
pub trait Node: Sized + Send {
    /// `place` is zero at the root, and no two nodes of a tree share one.
    fn process(self, context: Context<'_>, best: Option<&Incumbent>, place: u64)
    -> Processed<Self>;

    /// How deeply its proof is nested in the tree's.
    fn nesting(&self) -> usize;

    fn bytes(&self) -> usize;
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

/// What the trees of one search share.
pub struct Search<'a, 'p> {
    pub context: Context<'a>,
    pub scope: &'a Scope<'p>,
    pub findings: Findings,
    pub nodes: u64,
    /// The highest bound that a tree has reached, and how long the proofs will take to check.
    pub bound: f64,
    pub checking: Duration,
    /// A point below this value ends the search, to be confined by it and begun again.
    pub restart_below: Option<f64>,
}

impl Search<'_, '_> {
    fn has_to_restart(&self) -> bool {
        self.findings
            .best
            .as_ref()
            .zip(self.restart_below)
            .is_some_and(|(best, at)| best.value < at)
    }
}

pub struct Frontier<N> {
    tree: Tree,
    waiting: BinaryHeap<Waiting<N>>,
    /// The lowest bound among the nodes that are open and cannot be split.
    lowest_stuck: f64,
}

impl<N: Node> Frontier<N> {
    pub fn new(node: N) -> Self {
        let mut tree = Tree::default();
        let waiting =
            BinaryHeap::from([Waiting { bound: f64::NEG_INFINITY, place: tree.add(), node }]);
        Self { tree, waiting, lowest_stuck: f64::INFINITY }
    }

    pub fn lowest(&self) -> f64 {
        self.waiting.peek().map_or(f64::INFINITY, |next| next.bound).min(self.lowest_stuck)
    }

    /// Processes up to `most` nodes, or stops sooner at a limit. The root is processed in any case.
    pub fn advance(&mut self, search: &mut Search<'_, '_>, most: u64) {
        let (context, end) = (search.context, search.nodes.saturating_add(most));
        while search.nodes < end && !search.findings.settle_constant(search.scope) {
            let limit = cutoff(context, search.findings.best.as_ref());
            let Some(next) = self.waiting.peek().filter(|next| next.bound < limit) else { return };
            if next.place > 0 {
                if search.has_to_restart() {
                    return;
                }
                search.bound = search.bound.max(self.lowest());
                report(context, search.nodes, search.findings.best.as_ref(), search.bound);
                let memory = self.tree.bytes() + next.node.bytes() * self.waiting.len();
                if let Err(reason) =
                    context.budget.allow_nodes(search.nodes, memory as f64, search.checking)
                {
                    return search.findings.stop(reason);
                }
            }
            let size =
                end.min(context.budget.node_limit()).saturating_sub(search.nodes).clamp(1, BATCH);
            let batch: Vec<_> = std::iter::from_fn(|| self.waiting.pop())
                .take(size as usize)
                .filter(|next| next.bound < limit)
                .collect();
            let best = search.findings.best.as_ref();
            let process = |Waiting { bound, place, node }: Waiting<N>| {
                (bound, place, node.process(context, best, place as u64))
            };
            let results: Vec<_> = match batch.len() {
                1 => batch.into_iter().map(process).collect(),
                _ => batch.into_par_iter().map(process).collect(),
            };
            for (inherited, place, processed) in results {
                self.record(search, inherited, place, processed);
            }
            if matches!(search.findings.verdict, Verdict::Unbounded(_)) {
                return self.waiting.clear();
            }
        }
    }

    fn record(
        &mut self,
        search: &mut Search<'_, '_>,
        inherited: f64,
        place: usize,
        processed: Processed<N>,
    ) {
        let (Processed { steps, findings: found, split, proving }, findings) =
            (processed, &mut search.findings);
        (search.nodes, search.checking) = (search.nodes + 1, search.checking + proving);
        findings.offer(found.best);
        let (own, reason) = match found.verdict {
            unbounded @ Verdict::Unbounded(_) => {
                *findings = unbounded.into();
                return;
            }
            Verdict::Empty(proof) => {
                (Some(Bound { value: f64::INFINITY, proof }), Reason::Numerical)
            }
            Verdict::Open(own, reason) => (own, reason),
        };
        let bound = own.as_ref().map_or(inherited, |own| own.value.max(inherited));
        self.tree.record(place, steps, own);
        match split.filter(|split| split.halves[0].nesting() <= DEEPEST) {
            Some(Split { on, halves }) => {
                // A rise that is only rounding would order the nodes of a plateau at random.
                let is_level = bound - inherited
                    < LEVEL * search.context.allowed_gap(findings.best.as_ref(), bound);
                let bound = if is_level { inherited } else { bound };
                let halves = halves.into_iter().zip(self.tree.split(place, on));
                self.waiting.extend(halves.map(|(node, place)| Waiting { bound, place, node }));
            }
            None if bound
                < cutoff(search.context, findings.best.as_ref()).min(self.lowest_stuck) =>
            {
                self.lowest_stuck = bound;
                findings.stop(reason);
            }
            None => {}
        }
    }

    /// Adds what the tree proves to the findings.
    pub fn finish(self, findings: &mut Findings) {
        match self.tree.into_bound().map(|bound| Verdict::of(bound, Reason::Numerical)) {
            Some(Verdict::Open(Some(bound), _)) => findings.offer_bound(bound),
            Some(empty) => findings.verdict = empty,
            None => {}
        }
    }
}
