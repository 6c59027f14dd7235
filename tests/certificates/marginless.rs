//! Steps for proofs with no margin or far from the origin, and what would forge them.

use qcqp::Rejection;
use serde_json::{Value, json};

use crate::exact;
use crate::pair::Pair;
use crate::write::{bound, fact, identity, linear, minimize, quadratic};

fn at_least(terms: &[(usize, f64)], constant: f64) -> Value {
    json!({"at_least_zero": linear(terms, constant)})
}

fn with(evidence: (&str, Value), terms: &[Value]) -> Value {
    json!({"identity": {"origin": [], "terms": terms, evidence.0: evidence.1}})
}

#[test]
fn weights_next_to_the_stated_ones_make_a_free_variable_rigorous() {
    let problem = minimize(1, linear(&[(0, 1.0)], 0.0), &[at_least(&[(0, 3.0)], -3.0)]);
    let pair = |level: f64, step: Value| Pair::new(problem.clone(), bound(level, &[step]));
    let terms = [fact(0, 1.0 / 3.0)];
    assert!(!pair(0.999, identity(&terms)).verify().unwrap().is_rigorous());
    assert!(pair(0.999, with(("flat", json!([0])), &terms)).is_proved());
    assert!(pair(1.0, with(("factors", json!(["3", "1"])), &[fact(0, 1.0)])).is_proved());
    for evidence in [("flat", json!([0])), ("factors", json!(["3", "1"]))] {
        assert!(!pair(1f64.next_up(), with(evidence, &[fact(0, 1.0)])).is_proved());
    }
    let outside = pair(0.999, with(("flat", json!([1])), &terms));
    assert!(matches!(outside.rejection(), Rejection::Malformed(_)));
}

#[test]
fn flat_variables_need_independent_conditions_and_weights_that_keep_their_signs() {
    // Along x = −y the objective falls, by an ulp for each unit.
    let sloping = minimize(
        2,
        linear(&[(0, 1.0), (1, 1f64.next_up())], 0.0),
        &[at_least(&[(0, 1.0), (1, 1.0)], 0.0)],
    );
    for terms in [vec![fact(0, 1.0)], vec![fact(0, 0.5), fact(0, 0.5)]] {
        for flat in [json!([0]), json!([1]), json!([0, 1]), json!([0, 0, 1])] {
            let claim = bound(-1.0, &[with(("flat", flat), &terms)]);
            assert!(!Pair::new(sloping.clone(), claim).is_proved());
        }
    }
    // Only a negative weight on x ≥ 0 would bound −x.
    for size in [1e-300, 1e-17, 1.0] {
        let falling = minimize(1, linear(&[(0, -size)], 0.0), &[at_least(&[(0, 1.0)], 0.0)]);
        for weight in [0.0, 1e-300, 1e-17, 1.0] {
            let claim = bound(-1.0, &[with(("flat", json!([0])), &[fact(0, weight)])]);
            assert!(!Pair::new(falling.clone(), claim).is_proved());
        }
    }
}

#[test]
fn factors_are_whole_numbers_and_the_goals_is_positive() {
    let falling = minimize(1, linear(&[(0, -1.0)], 0.0), &[at_least(&[(0, 1.0)], 0.0)]);
    let long = "1".repeat(3000);
    for factors in [
        json!(["0", "0"]),
        json!(["1", "-1"]),
        json!(["-1", "1"]),
        json!(["1"]),
        json!(["", "x"]),
        json!([long, "0"]),
    ] {
        let pair =
            Pair::new(falling.clone(), bound(0.0, &[with(("factors", factors), &[fact(0, 1.0)])]));
        assert_eq!(pair.rejection(), Rejection::NotSemidefinite { step: 0 });
    }
}

#[test]
fn a_cutoff_sets_aside_only_points_at_which_the_goal_holds() {
    let problem = minimize(1, linear(&[(0, 1.0)], 0.0), &[at_least(&[(0, 1.0)], -3.0)]);
    let refuted = json!({"contradiction": {"origin": [], "terms": [fact(0, 1.0), fact(1, 1.0)]}});
    let proof = [json!({"cutoff": 2.0}), refuted];
    assert!(Pair::new(problem.clone(), bound(2.0, &proof)).is_proved());
    for claim in [bound(2f64.next_up(), &proof), json!({"infeasible": {"proof": proof}})] {
        let pair = Pair::new(problem.clone(), claim);
        assert_eq!(pair.rejection(), Rejection::BadCutoff { step: 0 });
        assert!(exact::check(&pair).is_err());
    }
}

#[test]
fn only_the_proofs_own_functions_are_measured_from_its_centre() {
    let problem = minimize(1, linear(&[(0, 1.0)], 0.0), &[at_least(&[(0, 1.0)], -1024.0)]);
    let pair = |centre: f64, level: f64| {
        let lemma = json!({"lemma": linear(&[(0, 1.0)], 0.0)});
        let proof = [lemma, identity(&[fact(0, 1.0)]), identity(&[fact(1, 1.0)])];
        Pair { centre: json!([centre]), ..Pair::new(problem.clone(), bound(level, &proof)) }
    };
    assert!(pair(1024.0, 1024.0).is_proved() && pair(512.0, 512.0).is_proved());
    assert_eq!(pair(512.0, 1024.0).rejection(), Rejection::NotSemidefinite { step: 2 });
    assert_eq!(pair(2048.0, 2048.0).rejection(), Rejection::NotSemidefinite { step: 1 });
    let long = Pair { centre: json!([0.0, 0.0]), ..pair(0.0, 0.0) };
    assert!(matches!(long.rejection(), Rejection::Malformed(_)));
}

#[test]
fn a_tolerance_is_a_share_of_each_coefficients_own_terms() {
    for unit in [1e-9, 1.0, 1e9] {
        // Nothing holds y, however slight its cost is beside that of x.
        let problem =
            minimize(2, linear(&[(0, 1e6), (1, -1e-6 * unit)], 0.0), &[at_least(&[(0, 1.0)], 0.0)]);
        let pair = Pair::new(problem, bound(-1.0, &[identity(&[fact(0, 1e6)])]));
        assert_eq!(pair.rejection(), Rejection::NotSemidefinite { step: 0 });

        let problem = minimize(1, linear(&[(0, unit)], 0.0), &[at_least(&[(0, unit)], 0.0)]);
        let pair =
            |weight| Pair::new(problem.clone(), bound(-1.0, &[identity(&[fact(0, weight)])]));
        assert!(!pair(1.0 + 1e-13).verify().unwrap().is_rigorous());
        assert_eq!(pair(1.0 + 1e-11).rejection(), Rejection::NotSemidefinite { step: 0 });
    }
}

#[test]
fn a_curve_may_begin_late_and_lie_next_to_an_exact_one() {
    // On 3xy = 1 with y ≤ 1, the hyperbola is feasible only from x = 1/3 on.
    let conditions =
        [json!({"zero": quadratic(&[((0, 1), 3.0)], &[], -1.0)}), at_least(&[(1, -1.0)], 1.0)];
    let pair = |conditions: &[Value], from: f64| {
        let curve = json!({"inverse": [0.0, 1.0 / 3.0], "start": [0.0, 0.0], "direction": [1.0, 0.0], "bend": [0.0, 0.0], "from": from});
        Pair::new(
            minimize(2, linear(&[(0, -1.0)], 0.0), conditions),
            json!({"unbounded": {"curve": curve}}),
        )
    };
    assert!(pair(&conditions, 1.0).is_proved());
    assert!(matches!(pair(&conditions, 0.25).rejection(), Rejection::CurveInfeasible { .. }));
    assert!(matches!(pair(&conditions, -1.0).rejection(), Rejection::OutOfRange { .. }));
    let rival = json!({"zero": quadratic(&[((0, 1), 1.0)], &[], -1.0 / 3.0)});
    assert!(!pair(&[conditions[0].clone(), rival], 1.0).is_proved());
}
