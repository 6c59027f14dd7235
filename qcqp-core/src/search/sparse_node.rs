//! A node that is bounded by the sparse lift, with the products of bounds on its pattern.

use std::time::Duration;

use super::cutoff;
use super::explore::Search;
use super::frontier::{Frontier, Node, Processed, Split, Visit};
use super::heuristics::Heuristics;
use crate::certify::Certifier;
use crate::findings::{Context, Findings, Incumbent};
use crate::form::Scope;
use crate::problem::Affine;
use crate::run::{Reason, Voice};
use crate::sparse::{Moments, Rows, SparseForm};

/// The most operations that a step of one node's lift may take.
const MOST_OPERATIONS: f64 = 3e9;

/// A split leaves at least this share of the range on each side.
const LEAST_SHARE: f64 = 0.1;

/// The first round has about this many variables in all its nodes, and each later one twice as many.
const FIRST_ROUND: usize = 1500;

/// The tree is given up after a round that closes less than this share of the gap.
const LEAST_GAIN: f64 = 0.15;

/// A local solve follows the lift at each node down to this depth, and then at every so many.
const LOCAL_SOLVES: usize = 4;

struct SparseNode<'p> {
    scope: Scope<'p>,
    depth: usize,
}

/// The variable with a range that the lift spreads most, split at about its mean.
fn choose(form: &SparseForm<'_>, moments: &Moments) -> Option<Affine> {
    let (variances, is_nonconvex) = (moments.variances(), form.nonconvex_variables());
    let range = |i: usize| Some((i, [form.ends[i][0]?.limit, form.ends[i][1]?.limit]));
    let candidates = (0..form.dimension).filter(|&i| is_nonconvex[i]).filter_map(range);
    let (variable, [low, high]) =
        candidates.max_by(|a, b| variances[a.0].total_cmp(&variances[b.0]))?;
    let room = LEAST_SHARE * (high - low);
    let at = moments.mean[variable].max(low + room).min(high - room);
    (low < at && at < high).then(|| Affine::new([(form.user_variable(variable), 1.0)], -at))
}

impl Node for SparseNode<'_> {
    const KIND: &'static str = "sparse lifts";

    fn nesting(&self) -> usize {
        self.depth
    }

    fn bytes(&self) -> usize {
        self.scope.bytes()
    }

    fn process(self, Visit { context, best, .. }: Visit<'_>) -> Processed<Self> {
        let Self { scope, depth } = self;
        let (findings, on) = match Certifier::new(context, &scope, best) {
            Err(reason) => (reason.into(), None),
            Ok(mut certifier) => {
                let moments = certifier.relax(Rows::Products, MOST_OPERATIONS);
                let is_open =
                    |it: &Findings| it.verdict.value() < cutoff(context, it.best.as_ref());
                let moments = moments.filter(|_| is_open(&certifier.findings));
                if let Some(moments) =
                    moments.as_ref().filter(|_| depth < LOCAL_SOLVES || depth % LOCAL_SOLVES == 0)
                {
                    certifier.round(moments);
                }
                let on = moments
                    .filter(|_| is_open(&certifier.findings))
                    .and_then(|it| choose(&certifier.form, &it));
                (certifier.findings, on)
            }
        };
        let half = |sign: f64, on: &Affine| Self {
            scope: scope.assuming(sign, on.clone()),
            depth: depth + 1,
        };
        let split = on.map(|on| Split { halves: [1.0, -1.0].map(|sign| half(sign, &on)), on });
        // Checking an identity takes about a microsecond for each fact, and some more for its factor.
        let proving = Duration::from_micros(4 * scope.fact_count() as u64);
        Processed { steps: scope.into_steps(), findings, split, proving, lessons: Vec::new() }
    }
}

/// Grows a tree of sparse lifts for as long as it gains on the gap between `best` and the proved bound.
pub fn branch_sparsely(context: Context<'_>, scope: &Scope<'_>, best: &Incumbent) -> Findings {
    let context = Context { budget: &context.budget.lowered_to(Voice::Table), ..context };
    let (heuristics, root) = (&Heuristics::default(), SparseNode { scope: scope.fork(), depth: 0 });
    let mut search = Search::new(context, heuristics, Findings::starting_from(Some(best)));
    let (mut tree, mut gap) = (Frontier::new(scope, root), search.cutoff() - search.bound);
    let mut nodes = (FIRST_ROUND / context.problem.dimension()).max(1) as u64;
    // Each round shrinks the gap or is the last.
    let has_stalled = loop {
        let done = search.nodes;
        tree.advance(&mut search, nodes);
        let left = search.cutoff() - search.bound;
        if search.nodes - done < nodes || left <= 0.0 || left > (1.0 - LEAST_GAIN) * gap {
            break !search.findings.reason.as_ref().is_some_and(Reason::is_limit);
        }
        (gap, nodes) = (left, 2 * nodes);
    };
    tree.finish(&mut search);
    if has_stalled {
        search.findings.stop(Reason::RelaxationGap);
    }
    search.findings
}
