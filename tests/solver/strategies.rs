//! What a run says of itself: the strategies that it would try, those that it did, and why it stopped.

use std::time::Duration;

use qcqp::{Ending, Options, Outcome, Problem, Reason, Statistics, Strength};

use crate::degenerate::problem;

/// The one strategy that was tried, which has to have answered.
#[track_caller]
pub fn sole_strategy(statistics: &Statistics) -> &'static str {
    let is_strategy = |name: &str| !["scaling", "presolve", "check", "duals"].contains(&name);
    let mut tried: Vec<_> = statistics.stages().iter().filter(|it| is_strategy(it.name)).collect();
    // A search comes after the cheap tries at a tight relaxation.
    if tried.last().is_some_and(|last| last.name == "search") {
        tried.retain(|it| !["local", "sparse lift"].contains(&it.name));
    }
    assert!(tried.len() == 1 && tried[0].ending == Ending::Answered, "{statistics}");
    tried[0].name
}

fn pentagon_cut() -> Problem {
    problem!(x: 5, minimize x[0] * x[1] + x[1] * x[2] + x[2] * x[3] + x[3] * x[4] + x[4] * x[0];
        subject to { x .* x == 1; })
}

#[test]
fn explain_lists_the_strategies_and_the_first_one_answers() {
    let cases: [(Problem, &[&str]); 5] = [
        (
            problem!(x: 2, minimize x[0] * x[1] + x[0]; subject to { dot(x, x) <= 1; }),
            &["Krylov", "lift", "projection", "second search"],
        ),
        (
            problem!(x: 2, minimize dot(x, x); subject to { x[0] + x[1] >= 1; }),
            &[
                "convex",
                "magnified",
                "other solver",
                "lifted convex",
                "projection",
                "second search",
            ],
        ),
        (
            problem!(x: 2, minimize x[0] * x[1]; subject to { x >= -1; sum(x) <= 1; }),
            &["lift", "projection", "second search"],
        ),
        (
            problem!(x: 2, minimize x[0] * x[1]; subject to { dot(x, x) <= 1; dot(x, x) <= 2 * x[0]; }),
            &["halves", "projection", "second search"],
        ),
        (
            problem!(x: 3, minimize x[0] * x[1] + x[1] * x[2] + x[0]; subject to { x .* x == 1; }),
            &["local", "search", "projection", "second search"],
        ),
    ];
    for (problem, strategies) in cases {
        assert_eq!(problem.explain().strategies(), strategies);
        assert_eq!(sole_strategy(problem.solve().unwrap().statistics()), strategies[0]);
    }
}

#[test]
fn statistics_count_nodes_and_iterations_and_account_for_the_time() {
    let started = std::time::Instant::now();
    let solution = pentagon_cut().solve().unwrap();
    let (statistics, taken) = (solution.statistics(), started.elapsed());
    let names: Vec<_> = statistics.stages().iter().map(|stage| stage.name).collect();
    assert_eq!(names, ["scaling", "presolve", "local", "search", "check", "duals"]);
    assert!(statistics.nodes() >= 1 && statistics.iterations() >= 5, "{statistics}");
    assert_eq!(statistics.stages()[3].nodes, statistics.nodes());
    assert!(statistics.time() > Duration::ZERO && statistics.time() <= taken);
}

#[test]
fn an_infeasible_run_has_statistics_too() {
    let odd = problem!(x: 5, subject to { x .* x == 1; sum(x) == 0; });
    let (outcome, statistics) = odd.run_with_statistics(&Options::default()).unwrap();
    assert!(matches!(outcome, Outcome::Infeasible(_)) && statistics.nodes() >= 1);
    assert_eq!(sole_strategy(&statistics), "search");
}

#[test]
fn a_limit_is_the_ending_of_the_strategy_that_met_it() {
    // With whole weights even the crudest bound would be rounded to the optimum.
    let uneven = problem!(x: 3, minimize 0.3 * x[0] * x[1] + 0.7 * x[1] * x[2] + 0.9 * x[2] * x[0]; subject to { x .* x == 1; });
    let outcome = uneven.run(&Options::default().time_limit(Duration::ZERO)).unwrap();
    let Outcome::Unfinished(run) = outcome else { panic!("{outcome}") };
    let last_short =
        run.statistics().stages().iter().rfind(|it| it.ending != Ending::Done).unwrap();
    assert_eq!(
        (run.reason(), &last_short.ending),
        (&Reason::TimeLimit, &Ending::Short(Reason::TimeLimit))
    );
}

#[test]
fn bounds_are_advised_only_where_some_are_lacking() {
    let reason = |problem: Problem| match problem
        .relax(Strength::Shor, &Options::default())
        .unwrap()
        .outcome()
    {
        Outcome::Unfinished(run) => run.reason().clone(),
        other => panic!("{other}"),
    };
    assert_eq!(
        reason(problem!(x: 2, minimize x[0] * x[1]; subject to { x >= 0; })),
        Reason::NoBound
    );
    assert_eq!(
        reason(problem!(x: 2, minimize x[0] * x[1]; subject to { 0 <= x <= 1; })),
        Reason::RelaxationGap
    );
    assert_eq!(reason(pentagon_cut()), Reason::RelaxationGap);
}

#[test]
fn a_relaxation_that_happens_to_be_tight_is_not_called_inexact() {
    let problem = problem!(x: 3, minimize -sum(x) * sum(x); subject to { x .* x == 1; });
    let printed = [problem.solve().unwrap().to_string(), problem.explain().to_string()].concat();
    assert!(printed.contains("not guaranteed to be exact") && !printed.contains("not exact"));
}
