//! Matrix constraints: what a section may claim, against the exact checker.

use qcqp::Rejection;
use serde_json::{Value, json};

use crate::pair::{MATRIX, Pair};

/// The fixture's matrix is `[1, t; t, 2 − t²]`, so `t` runs from −1 to 1.
fn with_term(bound: f64, term: Value) -> Pair {
    let proof = json!([{"identity": {"origin": [], "terms": [term]}}]);
    let claim = json!({"bound": {"point": null, "bound": bound, "proof": proof}});
    Pair { claim, ..Pair::read(MATRIX) }
}

fn section(vectors: Value, weight: f64) -> Value {
    json!({"section": {"fact": 0, "vectors": vectors, "weight": weight}})
}

#[test]
fn the_saved_proof_holds() {
    let (problem, certificate) = MATRIX;
    let problem = qcqp::Problem::from_json(problem).unwrap();
    let verified = problem.verify(&qcqp::Certificate::from_json(certificate).unwrap()).unwrap();
    assert!(verified.is_optimal() && verified.is_rigorous() && Pair::read(MATRIX).is_proved());
}

#[test]
fn no_section_proves_more_than_is_true() {
    let (mut rng, mut proved) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..1000 {
        let size = 10f64.powi(-rng.i32(2..17));
        let mut near = |value: f64| value + size * (rng.f64() - 0.5);
        let (bound, weight) = (near(-1.0), near(0.25));
        let vectors = json!([[near(0.6), near(0.6)], [near(0.8), near(0.8)]]);
        if with_term(bound, section(vectors, weight)).is_proved() {
            assert!(bound <= -1.0);
            proved += 1;
        }
    }
    assert!(proved > 200, "only {proved} were proved");
}

#[test]
fn a_matrix_is_cited_only_by_a_section_that_fits() {
    let rejection = |term| with_term(-2.0, term).rejection();
    let short = rejection(section(json!([[1.0]]), 1.0));
    assert_eq!(short, Rejection::BadVector { step: 0 });
    let negative = rejection(section(json!([[1.0, 1.0]]), -1.0));
    assert!(matches!(negative, Rejection::BadMultiplier { .. }));
    for term in [
        json!({"fact": {"fact": 0, "weight": 1.0}}),
        json!({"product": {"left": 0, "right": 0, "weight": 1.0}}),
    ] {
        assert!(matches!(rejection(term), Rejection::WrongKind { .. }));
    }
}

#[test]
fn a_point_or_a_curve_outside_the_matrix_is_refused() {
    let mut pair = Pair::read(MATRIX);
    pair.claim["optimal"]["point"] = json!([-1.00000005]);
    assert!(matches!(pair.rejection(), Rejection::PointInfeasible { .. }));
    let curve = json!({"inverse": [0.0], "start": [0.0], "direction": [-1.0], "bend": [0.0]});
    pair.claim = json!({"unbounded": {"curve": curve}});
    assert!(matches!(pair.rejection(), Rejection::CurveInfeasible { .. }));
}

#[test]
fn the_solvers_proof_is_confirmed_exactly() {
    let problem = qcqp::Problem::from_json(MATRIX.0).unwrap();
    let proof = problem.solve().unwrap().certificate().to_json();
    assert!(Pair::read((MATRIX.0, &proof)).is_proved());
}
