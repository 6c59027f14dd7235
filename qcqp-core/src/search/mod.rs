//! Branch and bound, for problems in no exact domain.
//!
//! Every node is the same lift over more half-spaces, and its bound is proved as it is found. The
//! tree is the certificate: its branches are splits, and its leaves identities.

mod bounds;
mod branch;
mod ellipse_cuts;
mod jin;
mod lemma;
mod node;
mod points;
mod polygon_cuts;
mod propagate;
mod relaxation;
mod rounds;
mod sections;
mod tree;

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::time::{Duration, Instant};

use rayon::prelude::*;

pub use jin::Lagrangian;
pub use relaxation::Relaxation;

use crate::certificate::{Goal, MAX_DEPTH, Term};
use crate::conic::ConicProgram;
use crate::options::Progress;
use crate::outcome::Reason;
use crate::problem::Quadratic;
use crate::prover::{Bound, Proof, Scope};
use crate::solve::{Context, Findings, Incumbent, Verdict};
use node::{Node, Processed};
use tree::Tree;

/// Nodes are taken this many at a time. It does not depend on the number of threads, so neither
/// does the result.
const BATCH: usize = 16;

/// The checker's limit, less room for the lemmas inside a leaf.
const DEEPEST: usize = MAX_DEPTH - 16;

/// The share of the allowed gap that pruning uses. The rest is left to the proofs' margins.
const PRUNING_SHARE: f64 = 0.9;

/// A node that waits to be processed. The heap yields the lowest bound, and then the oldest.
struct Waiting<'p> {
    bound: f64,
    place: usize,
    node: Node<'p>,
}

impl Ord for Waiting<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(other.place.cmp(&self.place))
    }
}

impl PartialOrd for Waiting<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Waiting<'_> {}

/// The bound at which a node can no longer hold a point that matters.
fn cutoff(context: Context<'_>, best: Option<&Incumbent>) -> f64 {
    let lowered = |value| value - PRUNING_SHARE * context.allowed_gap(value);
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

pub fn solve(context: Context<'_>, given: &Scope<'_>) -> Findings {
    let (mut scope, mut findings) = (given.fork(), Findings::default());
    let for_bounds = sections::add_sections(&mut scope);
    if bounds::derive(context, &mut scope) {
        if propagate::Intervals::of(&scope).missing().next().is_none() {
            let curved = for_bounds.into_iter().filter(|&fact| !scope.fact(fact).is_affine());
            curved.collect::<Vec<_>>().into_iter().for_each(|fact| scope.retire(fact));
        }
        return explore(context, &scope, findings).after(&scope);
    }
    points::from_scratch(context, &scope, &mut findings);
    if matches!(findings.verdict, Verdict::Unbounded(_)) {
        return findings;
    }
    let Some(best) = findings.best.as_ref() else {
        return explore(context, &scope, findings).after(&scope);
    };

    // Only points that beat the best one matter, and those may be bounded where the domain is not.
    let (sign, objective) = (context.problem.sense().sign(), context.problem.objective());
    let level = best.value + 1e-3 * best.value.abs().max(context.allowed_gap(best.value));
    let excess = objective.scaled(sign).with_constant(sign * objective.affine().constant() - level);
    let Some(worse) = no_better_than(&scope, &excess, best.value) else {
        return explore(context, &scope, findings).after(&scope);
    };
    let mut better = scope.assuming(-1.0, excess.clone());
    bounds::derive(context, &mut better);
    let better = explore(context, &better, findings).after(&better);
    Findings::of_split(
        context,
        excess,
        Verdict::Open(Some(worse), Reason::Numerical).into(),
        better,
    )
    .after(&scope)
}

/// Where `excess` is nonnegative, the objective is plainly above `value`.
fn no_better_than(scope: &Scope<'_>, excess: &Quadratic, value: f64) -> Option<Bound> {
    let (problem, terms) =
        (scope.problem(), vec![Term::Fact { fact: scope.fact_count(), weight: 1.0 }]);
    let goal = Goal::Beyond {
        sign: problem.sense().sign(),
        function: problem.objective(),
        level: problem.sense().sign() * value,
    };
    let proof: Proof = scope.assuming(1.0, excess.clone()).plain_identity(
        goal,
        terms,
        &vec![0.0; problem.dimension()],
        None,
    )?;
    Some(Bound { value, proof })
}

fn explore(context: Context<'_>, root: &Scope<'_>, mut findings: Findings) -> Findings {
    let mut tree = Tree::default();
    let mut waiting = BinaryHeap::from([Waiting {
        bound: f64::NEG_INFINITY,
        place: tree.add(),
        node: Node::root(root),
    }]);
    let (mut nodes, mut lowest_stuck, mut checking) = (0, f64::INFINITY, Duration::ZERO);
    while !findings.settle_constant(root) {
        let limit = cutoff(context, findings.best.as_ref());
        let Some(lowest) = waiting.peek().map(|next| next.bound).filter(|&bound| bound < limit)
        else {
            break;
        };
        if nodes > 0 {
            report(context, nodes, findings.best.as_ref(), lowest.min(lowest_stuck));
            let memory = tree.bytes()
                + waiting.iter().next().map_or(0, |next| next.node.bytes()) * waiting.len();
            if let Err(reason) = context.budget.allow_nodes(nodes, memory as f64, checking) {
                findings.stop(reason);
                break;
            }
        }
        let size = BATCH
            .min(
                usize::try_from(context.budget.node_limit().saturating_sub(nodes)).unwrap_or(BATCH),
            )
            .max(1);
        let batch: Vec<_> = std::iter::from_fn(|| waiting.pop())
            .take(size)
            .filter(|next| next.bound < limit)
            .collect();
        let best = findings.best.as_ref();
        let process = |Waiting { bound, place, node }| {
            (bound, place, Node::process(node, context, best, place as u64))
        };
        let results: Vec<_> = if batch.len() == 1 {
            batch.into_iter().map(process).collect()
        } else {
            batch.into_par_iter().map(process).collect()
        };

        for (inherited, place, Processed { steps, findings: found, split, proving }) in results {
            (nodes, checking) = (nodes + 1, checking + proving);
            findings.offer(found.best);
            let (own, reason) = match found.verdict {
                Verdict::Unbounded(curve) => return Verdict::Unbounded(curve).into(),
                Verdict::Empty(proof) => {
                    (Some(Bound { value: f64::INFINITY, proof }), Reason::Numerical)
                }
                Verdict::Open(own, reason) => (own, reason),
            };
            let bound = own.as_ref().map_or(inherited, |own| own.value.max(inherited));
            tree.record(place, steps, own);
            match split.filter(|split| split.halves[0].depth() <= DEEPEST) {
                Some(split) => {
                    let places = tree.split(place, split.on);
                    waiting.extend(
                        split.halves.into_iter().zip(places).map(|(node, place)| Waiting {
                            bound,
                            place,
                            node,
                        }),
                    );
                }
                None if bound < cutoff(context, findings.best.as_ref()) && bound < lowest_stuck => {
                    lowest_stuck = bound;
                    findings.stop(reason);
                }
                None => {}
            }
        }
    }
    match tree.into_bound() {
        Some(Bound { value: f64::INFINITY, proof }) if findings.best.is_none() => {
            findings.verdict = Verdict::Empty(proof)
        }
        Some(bound) => findings.offer_bound(bound),
        None => {}
    }
    findings
}

/// The result of `work`, with its time added to `total`.
fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
