//! Certificates that version 0.1.0 saved.

use qcqp::nalgebra::dvector;
use qcqp::{Certificate, Problem, Verified};

qcqp::qcqp! {
    /// Sums of short squares, whose coefficients depend on the order of summation.
    struct Springs {
        dim n;
        param rest: Vector<n>;
        var p: Matrix<2, n>;

        minimize sum(i in 0..n, j in 0..i, rest[i] * norm(rest[j] * p[.., i] - p[.., j] / 3 - [rest[i], 0.7])^2);
        subject to { norm(p) <= 1.1; }
    }
}

fn verified(problem: &str, certificate: &str) -> Verified {
    let certificate = Certificate::from_json(certificate).unwrap();
    Problem::from_json(problem).unwrap().verify(&certificate).unwrap()
}

#[test]
fn a_model_is_still_the_problem_that_its_certificate_was_made_for() {
    let saved = Certificate::from_json(include_str!("fixtures/springs.json")).unwrap();
    assert!(Springs { rest: dvector![0.1, 0.7, 1.3] }.verify(&saved).unwrap().is_rigorous());
}

#[test]
fn an_optimum_that_is_not_attained_verifies_and_reports_its_floor() {
    let found = verified(
        include_str!("fixtures/unattained.problem.json"),
        include_str!("fixtures/unattained.json"),
    );
    assert_eq!((found.is_optimal(), found.gap_floor()), (true, Some(1.0)));
}

#[test]
fn a_tiny_weight_on_a_vast_fact_verifies() {
    assert!(
        verified(include_str!("fixtures/vast.problem.json"), include_str!("fixtures/vast.json"))
            .is_optimal()
    );
}
