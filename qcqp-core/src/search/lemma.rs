//! Lemmas that take a search of their own to prove.

use crate::certificate::{Fact, Step};
use crate::findings::{Context, Posed, Verdict};
use crate::form::{Proof, Scope};
use crate::problem::{Constraint, Problem, Quadratic, Sense};
use crate::run::{Options, Voice};

/// A lemma's own gap has to be well inside the one that it serves.
const GAP: f64 = 1e-8;
const MAX_NODES: u64 = 400;

/// The problem whose constraints are the scope's facts, so that its proofs number them alike.
fn restated(scope: &Scope<'_>, objective: &Quadratic) -> Option<Problem> {
    let mut problem = Problem::default();
    problem.add_variable("x", scope.problem().dimension(), 1).ok()?;
    problem.set_objective(Sense::Minimize, objective.clone()).ok()?;
    for fact in 0..scope.fact_count() {
        let constraint = match scope.fact(fact) {
            Fact::Signed { sign, function } => Constraint::AtLeastZero(function.scaled(*sign)),
            Fact::Zero(function) => Constraint::Zero(function.clone().into_owned()),
            Fact::Cone { rows, height } => {
                Constraint::Cone { rows: rows.to_vec(), height: (*height).clone() }
            }
            Fact::Matrix(matrix) => Constraint::Semidefinite((*matrix).clone()),
            Fact::Support { .. } => return None,
        };
        problem.add_constraint("", constraint).ok()?;
    }
    Some(problem)
}

/// Minimises `function` over the facts, and adds `function + shortfall ≥ 0` with the least shortfall
/// that was proved. Returns the new fact and that shortfall.
pub fn add_by_search(
    context: Context<'_>,
    scope: &mut Scope<'_>,
    function: &Quadratic,
) -> Option<(usize, f64)> {
    let (lemma, proof, shortfall) = least_by_search(context, scope, function)?;
    Some((scope.add_lemma(lemma, proof), shortfall))
}

pub fn least_by_search(
    context: Context<'_>,
    scope: &Scope<'_>,
    function: &Quadratic,
) -> Option<(Quadratic, Proof, f64)> {
    let (problem, options) = (&restated(scope, function)?, &Options::default().gap(GAP));
    let mut inner = Scope::new(problem, context.budget);
    inner.retire_all_but(&scope.facts_in_use().map(|entry| entry.0).collect::<Vec<_>>());
    let (posed, budget) =
        (Posed::as_given(problem), &context.budget.nested(MAX_NODES).lowered_to(Voice::Silent));
    let findings = super::branch_and_bound(posed.context(options, budget), &inner, None);
    let Verdict::Open(Some(mut bound)) = findings.verdict else { return None };
    let constant = (function.affine().constant() - bound.value).next_up();
    // The lemma's function differs from the objective by a constant, and so do its cutoffs.
    for step in &mut bound.proof.steps {
        if let Step::Cutoff(level) = step {
            *level = (*level + (constant - function.affine().constant())).max(0.0);
        }
    }
    Some((function.clone().with_constant(constant), bound.proof, -bound.value))
}
