//! What becomes of a strategy's faults, which no problem can be relied on to bring out.

use super::*;
use crate::certificate::{Identity, Rejection, Rigour, Step};
use crate::findings::{Findings, Gap, Verdict};
use crate::form::Proof;
use crate::problem::{Affine, Constraint, Quadratic, Sense};
use crate::prover::Bound;
use crate::strategy::{Move, lift};

/// Minimise `−x²` where `−1 ≤ x ≤ 2`. The optimum is −4.
fn interval() -> Problem {
    let mut problem = Problem::default();
    problem.add_variable("x", 1, 1).unwrap();
    let objective = Quadratic::new([((0, 0), -1.0)], Vec::new(), 0.0.into());
    problem.set_objective(Sense::Minimize, objective).unwrap();
    for (slope, constant) in [(1.0, 1.0), (-1.0, 2.0)] {
        let end = Constraint::AtLeastZero(Affine::new([(0, slope)], constant).into());
        problem.add_constraint("end", end).unwrap();
    }
    problem
}

const fn always(name: &'static str, run: crate::strategy::Run) -> Strategy {
    Strategy { name, method: "", applies: |_| true, is_needed: |_, _| true, run }
}

/// It takes the local minimiser for the global one.
const OVERCLAIM: Strategy = always("overclaim", |case, _| {
    let steps = vec![Step::Identity(Identity::default())];
    let proof = Proof { steps, rigour: Rigour::Rigorous, cutoff: f64::INFINITY };
    let mut findings = Findings::from(Verdict::from(Bound { value: -1.0, proof }));
    findings.offer_point(case.context, vec![-1.0]);
    Some(Move::FoundAfresh(findings))
});

/// It proves the true bound, and keeps its point to itself.
const BOUND_ALONE: Strategy = always("bound alone", |case, known| {
    let Move::Found(findings) = (lift::STRATEGY.run)(case, known)? else { return None };
    Some(Move::Found(findings.verdict.into()))
});

/// It has the true bound, and vouches for a point outside the interval.
const FALSE_POINT: Strategy = always("false point", |case, known| {
    let Move::Found(findings) = (BOUND_ALONE.run)(case, known)? else { return None };
    let best = Some(Incumbent::unjudged(vec![-2.0], -4.0, Gap::plain(case.context, -4.0)));
    Some(Move::Found(Findings { best, ..findings }))
});

fn run(table: &[Strategy]) -> Outcome {
    let (problem, options) = (&interval(), &Options::default());
    let (posed, budget) = (Posed::as_given(problem), &Budget::new(options));
    let context = posed.context(options, budget);
    follow(context, &Plan::new(context), None, table)
}

fn unfinished(table: &[Strategy]) -> Unfinished {
    match run(table) {
        Outcome::Unfinished(unfinished) => unfinished,
        other => panic!("{other}"),
    }
}

fn not_semidefinite() -> Reason {
    Reason::Rejected(Box::new(Rejection::NotSemidefinite { step: 0 }))
}

#[test]
fn a_rejection_is_the_reason_and_the_point_is_kept() {
    let found = unfinished(&[OVERCLAIM]);
    assert_eq!(
        (found.reason(), found.objective(), found.bound()),
        (&not_semidefinite(), Some(-1.0), None)
    );
    assert!(found.to_string().contains("step 0 is not positive semidefinite"), "{found}");
}

#[test]
fn a_rejection_hands_on_to_the_next_strategy() {
    let solution = run(&[OVERCLAIM, lift::STRATEGY]).into_solution().unwrap();
    assert_eq!(solution.objective(), -4.0);
    let stages: Vec<_> =
        solution.statistics().stages().iter().map(|it| (it.name, &it.ending)).collect();
    assert_eq!(
        stages[..4],
        [
            ("overclaim", &Ending::Answered),
            ("check", &Ending::Short(not_semidefinite())),
            ("lift", &Ending::Answered),
            ("check", &Ending::Done)
        ]
    );
}

#[test]
fn a_rejection_falls_back_on_the_bound_before_it() {
    let found = unfinished(&[BOUND_ALONE, OVERCLAIM]);
    assert_eq!((found.reason(), found.objective()), (&not_semidefinite(), Some(-1.0)));
    assert!((-4.0001..=-4.0).contains(&found.bound().unwrap()), "{found}");
}

#[test]
fn a_rejected_point_is_dropped_and_its_bound_kept() {
    let found = unfinished(&[FALSE_POINT]);
    let Reason::Rejected(rejection) = found.reason() else { panic!("{found}") };
    assert!(matches!(**rejection, Rejection::PointInfeasible { .. }), "{found}");
    assert!(
        found.vars().is_none() && (-4.0001..=-4.0).contains(&found.bound().unwrap()),
        "{found}"
    );
}

#[test]
fn a_bound_with_no_point_says_so() {
    assert_eq!(unfinished(&[BOUND_ALONE]).reason(), &Reason::NoPoint);
}
