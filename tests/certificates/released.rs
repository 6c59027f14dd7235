//! Certificates that releases have saved.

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

/// A problem in `tests/cases`, with the text of a certificate that was saved for it.
fn saved(folder: &str, version: u32, name: &str) -> (Problem, String) {
    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/tests");
    let certificate = format!("{root}/certificates/fixtures/version{version}/{name}.json");
    let problem = qcqp::file::read(format!("{root}/cases/{folder}/{name}.lp")).unwrap();
    (problem, std::fs::read_to_string(certificate).unwrap())
}

#[test]
fn saved_optima_are_still_optimal_and_are_written_back_unchanged() {
    let second = ["zero-optimum", "single-point", "far-disc", "two-roots", "big-m-fixed-charge"];
    let third = ["zero-optimum", "two-roots"];
    for (version, name) in second.map(|it| (2, it)).into_iter().chain(third.map(|it| (3, it))) {
        let (problem, text) = saved("faults", version, name);
        let certificate = Certificate::from_json(&text).unwrap();
        let found = problem.verify(&certificate).unwrap();
        assert!(found.is_optimal() && found.is_rigorous() && found.is_point_proved(), "{name}");
        assert_eq!(certificate.to_json(), text.trim_end());
    }
}

#[test]
fn a_wrong_optimum_of_version_2_shows_the_gap_that_it_rests_on() {
    let (problem, text) = saved("optimal", 2, "penalty-assignment");
    let found = problem.verify(&Certificate::from_json(&text).unwrap()).unwrap();
    assert!(found.enclosure().contains(&31.0) && *found.enclosure().end() > 32.0);
    assert!(found.absolute_gap().unwrap() > 1.0);
}
