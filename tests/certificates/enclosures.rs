//! The enclosure, and the rules of version 3 for the gap and for a point.

use qcqp::Rejection;
use serde_json::{Value, json};

use crate::pair::{FIXTURES, Pair};
use crate::points::feasible;
use crate::write::{affine, bound, fact, identity, linear, minimize, quadratic};

const INFINITY: f64 = f64::INFINITY;

/// The claim that `point` is the least `x` with `x ≥ least`.
fn least_above(least: f64, point: f64) -> Pair {
    let floor = json!({"at_least_zero": linear(&[(0, 1.0)], -least)});
    let proof = [identity(&[fact(0, 1.0)])];
    let claim = json!({"optimal": {"point": [point], "bound": least, "proof": proof}});
    Pair::new(minimize(1, linear(&[(0, 1.0)], 0.0), &[floor]), claim)
}

fn is_feasible(condition: Value, point: &[f64]) -> bool {
    feasible(&[condition], point).current(1e-6, 0.0).verify().is_ok()
}

#[test]
fn the_gap_is_relative_to_the_value_or_absolute_and_nothing_else() {
    for size in [1e-30, 1.0, 1e30] {
        let at =
            |share: f64, absolute| least_above(size, size * (1.0 + share)).current(1e-6, absolute);
        assert!(at(9e-7, 0.0).is_proved() && at(1e-3, 2e-3 * size).is_proved());
        assert!(matches!(at(2e-6, 0.0).rejection(), Rejection::Gap { .. }));
        assert!(matches!(at(1e-3, 9e-4 * size).rejection(), Rejection::Gap { .. }));

        let reported = |share| at(share, size).verify().unwrap().absolute_gap();
        assert_eq!((reported(9e-7), reported(1e-3)), (None, Some(size)));
    }
    assert!(matches!(
        least_above(0.0, 1e-300).current(0.5, 0.0).rejection(),
        Rejection::Gap { .. }
    ));
}

#[test]
fn each_version_has_only_its_own_tolerances() {
    let with = |version, name: &str, value: f64| {
        let mut pair = Pair { version, ..least_above(1.0, 1.0) };
        pair.tolerances[name] = json!(value);
        pair
    };
    assert!(with(3, "absolute_gap", 1.0).is_proved() && with(2, "floor", 1.0).is_proved());
    for pair in [
        with(3, "floor", 1.0),
        with(2, "absolute_gap", 1.0),
        with(3, "absolute_gap", -1.0),
        with(2, "feasibility", 0.0),
    ] {
        assert!(matches!(pair.rejection(), Rejection::OutOfRange { .. }));
    }
}

#[test]
fn the_enclosure_does_not_depend_on_the_tolerances() {
    let mut floored = least_above(1.0, 1000.0);
    floored.tolerances["floor"] = json!(1e12);
    for pair in [least_above(1.0, 1000.0).current(1e-6, 1e4), floored] {
        assert!(pair.is_proved());
        let verified = pair.verify().unwrap();
        assert_eq!(verified.enclosure(), 1.0..=1000.0);
        assert!(verified.absolute_gap().unwrap() >= 999.0);
    }
}

#[test]
fn an_end_that_is_not_proved_is_infinite() {
    let enclosure = |pair: Pair| pair.verify().unwrap().enclosure();
    let no_point =
        Pair { claim: bound(1.0, &[identity(&[fact(0, 1.0)])]), ..least_above(1.0, 1.0) };
    assert_eq!(enclosure(no_point), 1.0..=INFINITY);

    // The point is feasible to rounding, and the domain is empty.
    let mut empty = least_above(1.0, 1.0).current(1e-6, 0.0);
    let ceiling = json!({"at_most_zero": linear(&[(0, 1.0)], -1f64.next_down())});
    empty.problem["constraints"]
        .as_array_mut()
        .unwrap()
        .push(json!({"name": "c", "condition": ceiling}));
    assert_eq!(enclosure(empty), 1.0..=INFINITY);

    // The weight is a little off, and the variable is free.
    let mut inexact = least_above(1.0, 1.0).current(1e-6, 0.0);
    inexact.claim["optimal"]["proof"] = json!([identity(&[fact(0, 1.0 + 1e-14)])]);
    assert_eq!(enclosure(inexact), -INFINITY..=1.0);

    assert_eq!(enclosure(Pair::read(FIXTURES[2])), INFINITY..=INFINITY);
    let endless = enclosure(Pair::read(FIXTURES[3]));
    assert!(endless.start().is_infinite() && endless.start() == endless.end());
}

#[test]
fn a_point_is_allowed_rounding_and_no_more() {
    let difference =
        json!({"at_least_zero": quadratic(&[((0, 0), 1.0), ((1, 1), -1.0)], &[], -1.0)});
    assert!(!is_feasible(difference.clone(), &[1e4, 1e4]));
    assert!(is_feasible(difference, &[(1e8f64 + 1.0).sqrt().next_down(), 1e4]));

    let budget = json!({"at_most_zero": linear(&[(0, 0.1)], -0.7)});
    assert!(is_feasible(budget.clone(), &[7.0]) && !is_feasible(budget, &[7.0 + 1e-12]));

    // The height and the first row nearly cancel, so their size excuses nothing.
    let rows = [affine(&[(0, 1.0)], 0.0), affine(&[(1, 1.0)], 0.0)];
    let thin = json!({"cone": {"rows": rows, "height": affine(&[(0, 1.0)], 0.0)}});
    assert!(is_feasible(thin.clone(), &[1e9, 0.0]) && !is_feasible(thin, &[1e9, 1.0]));
}

#[test]
fn what_a_tolerated_violation_could_buy_counts_against_the_gap() {
    // The least `x` with `x + y ≥ 10` and `x ≥ y` is 5.
    let rows = [
        linear(&[(0, 1.0), (1, 1.0)], -10.0),
        linear(&[(0, 1.0), (1, -1.0)], 0.0),
        linear(&[(0, -1.0)], 99.0),
        linear(&[(1, -1.0)], 99.0),
    ];
    let problem =
        minimize(2, linear(&[(0, 1.0)], 0.0), &rows.map(|it| json!({"at_least_zero": it})));
    let proof = [identity(&[fact(0, 0.5), fact(1, 0.5)])];
    let claim = json!({"optimal": {"point": [3.0, 3.0], "bound": 3.0, "proof": proof}});
    let mut pair = Pair::new(problem, claim).current(1e-6, 0.0);
    pair.tolerances["feasibility"] = json!(0.9);
    assert!(matches!(pair.rejection(), Rejection::Gap { .. }));
}
