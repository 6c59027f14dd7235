//! A local optimum of a general problem, with the proof that its multipliers give if it is the global one.

use super::staircase::has_only_equalities;
use super::{Case, Move, Strategy};
use crate::certify::Certifier;
use crate::findings::{Context, Findings};
use crate::local::Manifold;

pub const STRATEGY: Strategy = Strategy {
    name: "local",
    method: "a local optimum, which its own multipliers may prove",
    applies: |case| {
        let Context { problem, posed, .. } = case.context;
        super::is_sparse_case(case)
            && (problem.is_continuous()
                || has_only_equalities(problem) && problem.restrictions().len() == 0
                || posed.start().is_some())
    },
    // Out of time only one strategy runs, and the search is surer of a bound.
    is_needed: |case, known| !known.is_settled() && !case.context.budget.is_spent(),
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let (context, best) = (case.context, known.best.as_ref());
    let start = context.posed.start();
    let mut certifier = match Certifier::new(context, case.scope, best) {
        Ok(certifier) => certifier,
        Err(reason) => return Some(Move::Found(reason.into())),
    };
    if context.problem.is_continuous()
        || context.problem.restrictions().len() == 0 && Manifold::suits(&certifier.form)
    {
        certifier.solve_locally(start.as_deref());
        return Some(Move::Found(certifier.finish()));
    }

    // Among other constraints, discrete variables keep the start's values. What is proved then is of no use.
    let start = start?;
    let fixed = case.scope.with_discrete_at(&start);
    let mut certifier = Certifier::new(context, &fixed, best).ok()?;
    certifier.solve_locally(Some(&start));
    Some(Move::Found(Findings::starting_from(certifier.findings.best.as_ref())))
}
