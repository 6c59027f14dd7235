//! The QPLIB reader.

use qcqp::file::ErrorKind::{Ambiguous, Malformed, TooLarge};
use qcqp::file::Format::Qplib;

use crate::common::{SAMPLES, lines, names, refused};

/// Records are separated by commas here.
fn file(records: &str) -> String {
    records.replace(", ", "\n")
}

#[test]
fn the_type_letters_say_which_records_there_are() {
    let unconstrained =
        file("p, QBN, minimize, 2, 2, 1 1 4, 2 1 6, 0, 0, 0, 1e30, 0, 0, 0, 0, 0, 0");
    assert_eq!(
        lines(&unconstrained, Qplib)[..2],
        ["min +2 x1*x1 +3 x1*x2", "x1 in {0, 1}: -1 x1 +1 x1*x1 = 0"]
    );
    let boxed = file("p, LCB, maximize, 2, 1, 0, 7, 100, -1, 0, 100, 1, 2 99, 0, 0, 0, 0, 0, 0");
    assert_eq!(lines(&boxed, Qplib)[0], "max +1 x1 +1 x2 +7");
    assert_eq!(names(&boxed, Qplib), ["x1 >= -1", "x2 >= -1", "x2 <= 99"]);
    let linear = "p, LIL, minimize, 1, 1, 0, 0, 0, 1, 1 1 2, 9, 2, 0, 2, 0, 0, 0, 1, 0";
    let linear = file(&format!("{linear}, 0, 0, 0, 0, 0, 0, 0, 0"));
    assert_eq!(
        lines(&linear, Qplib)[1..3],
        ["c1: +2 x1 -2 = 0", "x1 in {0, 1}: -1 x1 +1 x1*x1 = 0"]
    );
}

#[test]
fn lines_may_end_in_text_and_a_file_with_no_rows_may_omit_their_names() {
    let records = "p, QCB, minimize, 1, 1, 1 1 4, 0, 0, 0, 1e30, 0, 0, 2, 0, 0, 0, 0, 0, 0";
    let expected = ["min +2 x1*x1", "x1 >= 0: +1 x1 >= 0", "x1 <= 2: +1 x1 -2 <= 0"];
    for text in ["", " 3 lines of text", " infinity", " | 1 2", " # 1"] {
        for last in ["", ", 0"] {
            let spelled = format!("{records}{last}").replace(", ", &format!("{text}\n"));
            assert_eq!(lines(&spelled, Qplib), expected);
        }
    }
}

#[test]
fn an_integer_with_three_values_is_general() {
    let text = file("p, LIB, maximize, 1, 1, 0, 0, 100, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0");
    assert_eq!(qcqp::file::parse(text, Qplib).unwrap().kind(0), qcqp::problem::Kind::Integer);
}

#[test]
fn faults_are_refused_with_their_line() {
    for (right, wrong, kind, line, words) in [
        ("QMQ", "QXQ", Malformed, 2, "type letters"),
        ("3 # variables", "3000000000", TooLarge, 4, "2000000 variables"),
        ("2 # rows", "2000001", TooLarge, 5, "2000000 rows"),
        ("2 # quadratic terms in the objective", "1", Malformed, 8, "1 field for"),
        ("2 # quadratic terms in the objective", "99999999999999", Malformed, 9, "3 fields for"),
        ("2 1 -3", "4 1 -3", Malformed, 8, "an index from 1 to 3"),
        ("2 1 -3", "0 1 -3", Malformed, 8, "an index from 1 to 3"),
        ("2 -2\n3 3", "2 -2\n2 3", Ambiguous, 12, "entry 2 twice"),
        ("2 y", "2 x", Ambiguous, 46, "two variables"),
        ("2 band", "", Malformed, 50, "cut short"),
    ] {
        refused(&SAMPLES[2].1.replace(right, wrong), Qplib, kind, line, words);
    }
}
