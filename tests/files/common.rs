//! One problem in each format, and a way to state what a file should give.

use qcqp::file::{self, ErrorKind, Format};
use qcqp::problem::{Constraint, Quadratic};
use qcqp::{Problem, Sense};

pub const SAMPLES: [(Format, &str); 3] = [
    (Format::Lp, include_str!("samples/mixed.lp")),
    (Format::Mps, include_str!("samples/mixed.mps")),
    (Format::Qplib, include_str!("samples/mixed.qplib")),
];

/// These formats have no end mark, and hold what the others cannot.
pub const CONIC_SAMPLES: [(Format, &str); 2] = [
    (Format::Sdpa, include_str!("samples/mixed.dat-s")),
    (Format::Cbf, include_str!("samples/mixed.cbf")),
];

/// The objective and then each constraint, as lines such as `c: +2 x -1 x*y +3 <= 0`.
pub fn spelled(problem: &Problem) -> Vec<String> {
    let sum = |function: &Quadratic| {
        let name = |index| problem.variable_name(index);
        let linear = function.affine().terms().iter();
        let mut terms: Vec<_> =
            linear.map(|&(i, value)| format!("{value:+} {}", name(i))).collect();
        function.for_each_monomial(|i, j, v| terms.push(format!("{v:+} {}*{}", name(i), name(j))));
        let constant = function.affine().constant();
        terms.extend((constant != 0.0 || terms.is_empty()).then(|| format!("{constant:+}")));
        terms.join(" ")
    };
    let sense = if problem.sense() == Sense::Minimize { "min" } else { "max" };
    let constraints = problem.constraints().map(|(name, constraint)| match constraint {
        Constraint::AtMostZero(function) => format!("{name}: {} <= 0", sum(function)),
        Constraint::AtLeastZero(function) => format!("{name}: {} >= 0", sum(function)),
        Constraint::Zero(function) => format!("{name}: {} = 0", sum(function)),
        other => panic!("no file gives {other:?}"),
    });
    [format!("{sense} {}", sum(problem.objective()))].into_iter().chain(constraints).collect()
}

#[track_caller]
pub fn lines(text: &str, format: Format) -> Vec<String> {
    spelled(&file::parse(text, format).unwrap_or_else(|error| panic!("{error}, in\n{text}")))
}

/// The names of the constraints, which for bounds say all there is to say.
#[track_caller]
pub fn names(text: &str, format: Format) -> Vec<String> {
    let problem = file::parse(text, format).unwrap_or_else(|error| panic!("{error}, in\n{text}"));
    problem.constraints().map(|(name, _)| name.to_owned()).collect()
}

#[track_caller]
pub fn refused(text: &str, format: Format, kind: ErrorKind, line: usize, words: &str) {
    let error = file::parse(text, format).expect_err(text);
    assert_eq!((error.kind(), error.line()), (kind, Some(line)), "{error}, in\n{text}");
    assert!(error.to_string().contains(words), "{error}");
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 2e-6 * expected.abs().max(1.0), "{found} for {expected}");
}
