//! The problems with known answers in `tests/cases`, through the macro.

use qcqp::nalgebra::DMatrix;
use qcqp::{Domain, Options, Outcome, Solution, qcqp};
use serde_json::Value;

use crate::case::{Case, Known, Model, agrees, known, list, matrix};

pub const DOMAINS: &str = include_str!("../cases/domains.jsonl");
pub const PAPERS: &str = include_str!("../cases/papers.jsonl");
const EDGES: &str = include_str!("../cases/edges.jsonl");
const MATRIX: &str = include_str!("../cases/matrix.jsonl");

/// The families and single cases that are in no exact domain.
const SEARCHED: [&str; 8] = [
    "polygon",
    "two_ellipsoids",
    "crossing_caps",
    "box",
    "zero-diagonal-row",
    "jin-32",
    "jin-33",
    "jin-33-with-signs",
];

/// The families and single cases whose domain may be unbounded or have no interior.
const WITHOUT_MARGIN: [&str; 7] =
    ["one_inequality", "one_equality", "two_sided", "cone", "cone_floor", "jin-3.3.2", "jin-61"];

fn is_among(case: &Known, names: &[&str]) -> bool {
    names.contains(&case.family.as_str()) || names.contains(&case.name.as_str())
}

/// Checks the outcome against the known one, and returns the solution if there is one.
fn solve(known: &Known) -> Option<Solution<Model>> {
    let (case, name) = (Case::read(&known.json), &known.name);
    let outcome = case.model().run(&Options::default()).unwrap();
    let verified = case
        .model()
        .verify(outcome.certificate().unwrap_or_else(|| panic!("{name}: {outcome}")))
        .unwrap();
    match (outcome, known.status.as_deref()) {
        (Outcome::Infeasible(_), Some("infeasible"))
        | (Outcome::Unbounded(_), Some("unbounded")) => None,
        (Outcome::Optimal(solution), status @ (None | Some("not_attained"))) => {
            assert!(agrees(solution.objective(), known.value.unwrap()), "{name}: {solution}");
            assert!(agrees(case.objective.at(&solution.vars().x), solution.objective()), "{name}");
            assert!(case.violation(&solution.vars().x) < 1e-8, "{name}: {solution}");
            assert!(solution.bound() <= solution.objective() && solution.gap() <= 1e-6, "{name}");
            assert!(
                verified.is_optimal() && verified.is_rigorous() == solution.is_rigorous(),
                "{name}"
            );
            assert_eq!(solution.is_unattained(), status.is_some(), "{name}");
            Some(solution)
        }
        (outcome, _) => panic!("{name}: {outcome}"),
    }
}

#[test]
fn vector_cases_are_right_and_rigorous_wherever_there_is_a_margin() {
    let (mut marginal, mut to_tolerance) = (0, Vec::new());
    let (mut solved, mut unproved) = (0, Vec::new());
    for case in [DOMAINS, PAPERS, EDGES].into_iter().flat_map(known) {
        let Some(solution) = solve(&case) else { continue };
        assert!(
            solution.domain().is_exact() || is_among(&case, &SEARCHED),
            "{}: {solution}",
            case.name
        );
        assert!(
            solution.is_rigorous() || is_among(&case, &WITHOUT_MARGIN),
            "{}: {solution}",
            case.name
        );
        solved += 1;
        unproved.extend((!solution.is_point_proved()).then(|| case.name.clone()));
        marginal += usize::from(is_among(&case, &WITHOUT_MARGIN));
        to_tolerance.extend((!solution.is_rigorous()).then_some(case.name));
    }
    println!(
        "of {marginal} cases that may have no margin, these are checked to a tolerance: {to_tolerance:?}"
    );
    println!("of {solved} points, these are not proved: {unproved:?}");
    assert!(10 * unproved.len() <= solved);
}

#[test]
fn a_disguised_case_has_the_domain_of_its_original() {
    let cases: Vec<_> = known(DOMAINS).collect();
    let domain =
        |case: &Known| Case::read(&case.json).model().explain().unwrap().domain().to_string();
    for case in cases.iter().filter(|case| case.name.contains("-disguised")) {
        let original =
            cases.iter().find(|other| other.name == case.name.replace("-disguised", "")).unwrap();
        assert_eq!(domain(case), domain(original), "{}", case.name);
    }
}

qcqp! {
    struct MatrixModel {
        dim n, r, p, e;
        param a: [Symmetric<n>; 1];
        param b: [Matrix<n, r>; 1];
        param c: [Scalar; 1];
        param le_a: [Symmetric<n>; p];
        param le_b: [Matrix<n, r>; p];
        param le_c: [Scalar; p];
        param eq_a: [Symmetric<n>; e];
        param eq_b: [Matrix<n, r>; e];
        param eq_c: [Scalar; e];
        var x: Matrix<n, r>;

        minimize trace(x.T * a[0] * x) + 2 * trace(b[0].T * x) + c[0];
        subject to {
            for i in 0..p { trace(x.T * le_a[i] * x) + 2 * trace(le_b[i].T * x) + le_c[i] <= 0 }
            for i in 0..e { trace(x.T * eq_a[i] * x) + 2 * trace(eq_b[i].T * x) + eq_c[i] == 0 }
        }
    }
}

fn matrix_model(json: &Value) -> MatrixModel {
    let side = list(&json["objective"], "B").len();
    let parts = |functions: &[Value]| -> (Vec<_>, Vec<_>, Vec<_>) {
        functions
            .iter()
            .map(|f| (matrix(&f["A"], side), matrix(&f["B"], 0), f["c"].as_f64().unwrap()))
            .collect()
    };
    let (a, b, c) = parts(&[json["objective"].clone()]);
    let ((le_a, le_b, le_c), (eq_a, eq_b, eq_c)) =
        (parts(list(json, "le")), parts(list(json, "eq")));
    MatrixModel { a, b, c, le_a, le_b, le_c, eq_a, eq_b, eq_c }
}

#[test]
fn matrix_cases_are_right_and_rigorous() {
    for case in known(MATRIX) {
        let (model, name) = (matrix_model(&case.json), &case.name);
        let solution = model.solve().unwrap_or_else(|error| panic!("{name}: {error}"));
        let x = &solution.vars().x;
        let at = |a: &DMatrix<f64>, b: &DMatrix<f64>, c: f64| x.dot(&(a * x)) + 2.0 * b.dot(x) + c;
        assert!(
            agrees(at(&model.a[0], &model.b[0], model.c[0]), case.value.unwrap()),
            "{name}: {solution}"
        );
        assert!(
            (0..model.le_c.len()).all(|i| at(&model.le_a[i], &model.le_b[i], model.le_c[i]) < 1e-8),
            "{name}"
        );
        assert!(
            (0..model.eq_c.len())
                .all(|i| at(&model.eq_a[i], &model.eq_b[i], model.eq_c[i]).abs() < 1e-8),
            "{name}"
        );
        // A draw whose other constraints always hold is one ball.
        let domains = [Domain::MatrixProgram { order: x.ncols() }, Domain::OneInequality];
        assert!(domains.contains(solution.domain()), "{name}: {solution}");
        let verified = model.verify(solution.certificate()).unwrap();
        assert!(verified.is_rigorous() && verified.is_point_proved(), "{name}");
    }
}
