//! Saving and loading.

use qcqp::problem::ProblemError;
use qcqp::{Certificate, Error, FormatError, Problem, Rejection};
use serde_json::json;

use crate::pair::{BOUNDED, FIXTURES, OPTIMAL, Pair};
use crate::write::{bound, fact, identity, linear, minimize, quadratic};

/// The error for a file of either kind, once `change` has damaged it.
fn errors(change: impl Fn(&str) -> String) -> [FormatError; 2] {
    let problem = Problem::from_json(&change(BOUNDED)).unwrap_err();
    [problem, Certificate::from_json(&change(OPTIMAL)).unwrap_err()].map(|error| match error {
        Error::Format(error) => error,
        other => panic!("{other:?}"),
    })
}

#[test]
fn version_1_files_open_verify_and_save_unchanged() {
    for files @ (problem_file, certificate_file) in FIXTURES {
        let problem = Problem::from_json(problem_file).unwrap();
        let certificate = Certificate::from_json(certificate_file).unwrap();
        let verified = problem.verify(&certificate).unwrap();
        assert!(verified.is_rigorous() && Pair::read(files).is_proved());
        assert_eq!(verified.is_optimal(), certificate_file == OPTIMAL);
        assert_eq!((verified.gap_tolerance(), verified.feasibility_tolerance()), (1e-3, 1e-4));
        assert_eq!(problem.to_json(), problem_file.trim_end());
        assert_eq!(certificate.to_json(), certificate_file.trim_end());
    }
}

#[test]
fn version_2_files_open_verify_and_save_unchanged() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    for (name, field) in [
        ("far-concave", "centre"),
        ("free-infeasible", "factors"),
        ("units-free-lp", "flat"),
        ("free-outside-parabola", "cutoff"),
        ("free-ray", "from"),
    ] {
        let problem = qcqp::file::read(root.join(format!("cases/faults/{name}.lp"))).unwrap();
        let saved = root.join(format!("certificates/fixtures/version2/{name}.json"));
        let text = std::fs::read_to_string(saved).unwrap();
        let certificate = Certificate::from_json(&text).unwrap();
        assert!(text.contains(&format!("\"{field}\":")), "{name}");
        assert!(problem.verify(&certificate).unwrap().is_rigorous(), "{name}");
        assert_eq!(certificate.to_json(), text.trim_end());
    }
}

#[test]
fn the_fixtures_use_the_whole_format() {
    let text: String = FIXTURES.iter().flat_map(|files| [files.0, files.1]).collect();
    let names = "optimal bound infeasible unbounded lemma vanishing support orthogonal split identity \
        contradiction fact product multiple at_most_zero at_least_zero zero cone";
    for name in names.split_whitespace() {
        assert!(text.contains(&format!("{{\"{name}\":")), "{name}");
    }
}

#[test]
fn every_number_reads_back_bit_for_bit() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut values = vec![5e-324, f64::MIN_POSITIVE.next_down(), f64::MAX, f64::MIN, 0.1, 1e23];
    values.extend((0..5000).map(|_| f64::from_bits(rng.u64(..))).filter(|value| value.is_finite()));
    let terms: Vec<_> = values.iter().copied().enumerate().collect();
    let claim = json!({"bound": {"point": values, "bound": -0.0, "proof": []}});
    let (problem, certificate) =
        Pair::new(minimize(values.len(), linear(&terms, -0.0), &[]), claim).open().unwrap();

    let problem = Problem::from_json(&problem.to_json()).unwrap();
    let certificate = Certificate::from_json(&certificate.to_json()).unwrap();
    assert_eq!(problem.objective().affine().terms(), terms);
    assert_eq!(certificate.point().unwrap(), values);
    for zero in [problem.objective().affine().constant(), certificate.bound().unwrap()] {
        assert_eq!(zero.to_bits(), (-0f64).to_bits());
    }
}

#[test]
fn names_and_the_promise_of_exactness_are_kept() {
    let mut problem = Problem::default();
    problem.add_variable("θ \"quoted\"\n", 2, 3).unwrap();
    problem.promise_exact();
    assert_eq!(Problem::from_json(&format!("\u{feff}{}\r\n", problem.to_json())).unwrap(), problem);
}

#[test]
fn terms_may_be_unsorted_and_repeated() {
    let open =
        |objective| Pair::new(minimize(2, objective, &[]), bound(0.0, &[])).open().unwrap().0;
    let shuffled = quadratic(
        &[((1, 0), 1.0), ((0, 0), 0.0), ((0, 1), 2.0)],
        &[(1, 1.0), (0, 4.0), (1, 1.0)],
        0.0,
    );
    assert_eq!(open(shuffled), open(quadratic(&[((0, 1), 3.0)], &[(0, 4.0), (1, 2.0)], 0.0)));
}

#[test]
fn a_certificate_for_another_problem_is_refused() {
    let other = Problem::from_json(&BOUNDED.replacen("0.25", "0.25000000000000006", 1)).unwrap();
    let result = other.verify(&Certificate::from_json(OPTIMAL).unwrap());
    assert!(matches!(result, Err(Error::Rejected(Rejection::OtherProblem { .. }))), "{result:?}");
}

#[test]
fn a_file_cut_anywhere_is_truncated() {
    for length in 0..BOUNDED.trim_end().len().min(OPTIMAL.trim_end().len()) {
        for error in errors(|text| text.replace("0.25", "2.5e-1")[..length].to_owned()) {
            assert_eq!(error, FormatError::Truncated { line: 1, column: length });
        }
    }
}

#[test]
fn a_newer_version_is_named_whatever_it_holds() {
    let errors = errors(|text| {
        text.replace(r#""version":1,"content":{"#, r#""version":4,"new":[],"content":{"new":0,"#)
    });
    assert_eq!(errors, [2, 3].map(|newest| FormatError::UnknownVersion { found: 4, newest }));
}

#[test]
fn the_two_formats_are_told_apart() {
    for error in errors(|text| if text == BOUNDED { OPTIMAL } else { BOUNDED }.to_owned()) {
        assert!(matches!(error, FormatError::OtherFormat { .. }), "{error}");
    }
}

#[test]
fn malformed_files_are_errors() {
    let brackets = "[".repeat(100_000) + &"]".repeat(100_000);
    let numbers = ["NaN", "Infinity", "null", "1e999", "\"1\"", &brackets];
    let mut changes =
        numbers.map(|number| (r#""constant":0.0"#, format!(r#""constant":{number}"#))).to_vec();
    changes.extend(
        ["version", "content", "monomials", "constant"]
            .map(|key| (key, format!(r#"extra":0,"{key}"#))),
    );
    changes.extend(
        ["[[-4,", "[[4.5,", "[[18446744073709551616,"].map(|index| ("[[4,", index.to_owned())),
    );
    changes.extend(["e", "{}"].map(|tail| ("\n", tail.to_owned())));
    for (from, to) in changes {
        for error in errors(|text| text.replacen(from, &to, 1)) {
            assert!(matches!(error, FormatError::Malformed { .. }), "{from}: {error}");
        }
    }
}

#[test]
fn a_function_that_does_not_fit_is_an_error_in_either_file() {
    let block = |start: usize, side: usize| {
        let mut function = linear(&[], 0.0);
        function["blocks"] = json!([{"start": start, "columns": 1, "side": side, "upper": [1.0]}]);
        function
    };
    let kind = |error: &ProblemError| match error {
        ProblemError::UnknownVariable { .. } => "index",
        ProblemError::DamagedBlock { .. } => "block",
        ProblemError::NotFinite { .. } => "overflow",
        _ => "other",
    };
    for (function, expected) in [
        (linear(&[(2, 1.0)], 0.0), "index"),
        (quadratic(&[((usize::MAX, 0), 1.0)], &[], 0.0), "index"),
        (block(2, 1), "index"),
        (block(usize::MAX, 1), "block"),
        (block(0, 2), "block"),
        (block(0, usize::MAX), "block"),
        (linear(&[(0, f64::MAX), (0, f64::MAX)], 0.0), "overflow"),
    ] {
        let opened = Pair::new(minimize(2, function.clone(), &[]), bound(0.0, &[])).open();
        assert!(
            matches!(&opened, Err(Error::Problem(error)) if kind(error) == expected),
            "{opened:?}"
        );
        for step in ["lemma", "split"] {
            let proof = [json!({step: function}), identity(&[]), identity(&[])];
            let pair = Pair::new(minimize(2, linear(&[], 0.0), &[]), bound(0.0, &proof));
            assert!(
                matches!(pair.rejection(), Rejection::Malformed(error) if kind(&error) == expected)
            );
            assert!(pair.display().contains("(a function that"));
        }
    }
}

#[test]
fn other_sizes_out_of_range_are_errors() {
    let pair = |dimension, step| {
        Pair::new(minimize(dimension, linear(&[], 0.0), &[]), bound(0.0, &[step]))
    };
    let opened = pair(usize::MAX, identity(&[])).open();
    assert!(matches!(opened, Err(Error::Problem(ProblemError::TooManyVariables { .. }))));
    let rejection = pair(2, identity(&[fact(usize::MAX, 1.0)])).rejection();
    assert_eq!(rejection, Rejection::UnknownFact { step: 0, fact: usize::MAX, known: 0 });
    let rejection = pair(2, json!({"identity": {"origin": [0.0], "terms": []}})).rejection();
    assert_eq!(
        rejection,
        Rejection::Malformed(ProblemError::WrongLength { found: 1, dimension: 2 })
    );
}
