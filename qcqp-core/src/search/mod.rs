//! Branch and bound, for problems in no exact domain.
//!
//! Every node is the same relaxation over more half-spaces, either the lift or its linear part, and its
//! bound is proved as it is found. The tree is the certificate: its branches are splits, and its leaves
//! identities. `frontier` is the loop over nodes, and `rounds` the loop that adds rows to a lift.

mod alone;
mod bounds;
mod branching;
mod combination;
mod confine;
mod discrete;
mod explore;
mod frontier;
mod heuristics;
mod intervals;
mod jin;
mod lemma;
mod lift_node;
mod linear;
mod progress;
mod propagate;
mod roots;
mod rounds;
mod sections;
mod separators;
mod sparse_node;
mod tree;

use std::time::{Duration, Instant};

pub use alone::relax_alone;
pub use explore::suits_programs;
pub use jin::{CopositiveMultipliers, copositive_multipliers};
pub use lift_node::first_program;
pub use separators::Strength;
pub use sparse_node::branch_sparsely;

use explore::Search;
use frontier::Frontier;
use heuristics::Heuristics;
use intervals::Intervals;
use linear::LinearNode;

use crate::domain::{find_cones, normalised};
use crate::findings::{Context, Findings, Incumbent, Verdict};
use crate::form::{Scope, Standard};
use crate::presolve::{Effort, Halt};
use crate::run::Voice;

/// The share of the allowed gap that pruning uses. The rest is left to the proofs' margins.
const PRUNING_SHARE: f64 = 0.9;

/// Cones are looked for among this many quadrics in this many variables. Each takes a conic solve.
const FEW_QUADRICS: usize = 4;
const FEW_VARIABLES: usize = 30;

/// Searches the scope, for a better point than `best` if there is one.
pub fn branch_and_bound(
    context: Context<'_>,
    given: &Scope<'_>,
    best: Option<&Incumbent>,
) -> Findings {
    let context = Context { budget: &context.budget.lowered_to(Voice::Table), ..context };
    let (mut scope, heuristics) = (given.fork(), &Heuristics::of(context.problem));
    let for_bounds = sections::add_sections(&mut scope);
    let mut search = Search::new(context, heuristics, Findings::starting_from(best));
    if context.problem.dimension() > FEW_VARIABLES
        && suits_programs(context.problem)
        && LinearNode::suits(&scope)
    {
        // The root's own program bounds the variables, far more cheaply than conic solves would.
        roots::add_root_bounds(&mut scope);
        search.explore(&scope);
        if search.findings.verdict.proof().is_some() || context.budget.is_spent() {
            return search.findings.preceded_by(&scope);
        }
        search = Search::new(
            context,
            heuristics,
            Findings::starting_from(search.findings.best.as_ref()),
        );
    }
    let is_enclosed = bounds::derive(context, &mut scope);
    if is_enclosed && !bounds::are_loose(&scope) {
        if Intervals::of(&scope).are_complete() {
            let curved = for_bounds.into_iter().filter(|&fact| !scope.fact(fact).is_affine());
            curved.collect::<Vec<_>>().into_iter().for_each(|fact| scope.retire(fact));
        }
        search.explore(&scope);
        return search.findings.preceded_by(&scope);
    }
    match combination::refute(&scope) {
        Some(proof) => Findings::from(Verdict::Empty(proof)).preceded_by(&scope),
        None => confine::search_confined(search, given, &scope, is_enclosed),
    }
}

/// What the root of a linear tree finds, if the problem suits one.
pub fn scout(context: Context<'_>, scope: &Scope<'_>) -> Option<Findings> {
    let context = Context { budget: &context.budget.lowered_to(Voice::Silent), ..context };
    let (heuristics, root) = (&Heuristics::of(context.problem), LinearNode::root(context, scope)?);
    let (mut search, mut tree) =
        (Search::new(context, heuristics, Findings::default()), Frontier::new(scope, root));
    tree.advance(&mut search, 1);
    tree.finish(&mut search);
    Some(search.findings)
}

/// The bound at which a node can no longer hold a point that matters.
fn cutoff(context: Context<'_>, best: Option<&Incumbent>) -> f64 {
    let lowered = |value| value - PRUNING_SHARE * context.allowed_gap(best, value);
    context.to_beat(best).map_or(f64::INFINITY, lowered)
}

/// The form that a general lift is built on: presolved, normalised, and with its cones found.
fn prepare(scope: &mut Scope<'_>, effort: Effort) -> Result<Standard, Halt> {
    scope.budget().record().timed("presolve of nodes", || {
        let mut standard = normalised(scope, effort)?;
        let is_small =
            standard.quadrics.len() <= FEW_QUADRICS && standard.dimension <= FEW_VARIABLES;
        if is_small && effort == Effort::Thorough {
            find_cones(scope, &mut standard);
        }
        Ok(standard)
    })
}

/// The result of `prove`, with its time added to `total`. The checker will take about as long.
fn proving<T>(context: Context<'_>, total: &mut Duration, prove: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = context.budget.record().timed("proofs of nodes", prove);
    *total += start.elapsed();
    result
}
