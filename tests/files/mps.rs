//! The MPS reader.

use qcqp::file::ErrorKind::{Ambiguous, Malformed, Unsupported};
use qcqp::file::Format::Mps;
use qcqp::problem::Kind;

use crate::common::{lines, names, refused};

/// Seven lines that minimise `x` where `x + y <= 0`, and then `sections`.
fn with(sections: &str) -> String {
    format!("NAME\nROWS\n N obj\n L c\nCOLUMNS\n x obj 1 c 1\n y c 1\n{sections}\nENDATA")
}

#[test]
fn each_quadratic_section_has_its_own_convention() {
    for section in [
        "QUADOBJ\n x x 4\n y x 3",
        "QSECTION obj\n x x 4 y 3",
        "QMATRIX\n x x 4\n x y 3\n y x 3",
        "QUADOBJ\n x x 5\n x y 1\n x y 2\n x x -1",
    ] {
        assert_eq!(lines(&with(section), Mps)[0], "min +1 x +2 x*x +3 x*y", "{section}");
    }
    for section in ["QCMATRIX c\n x x 2\n x y 1.5\n y x 1.5", "QSECTION c\n x x 4\n x y 3"] {
        assert_eq!(lines(&with(section), Mps)[1], "c: +1 x +1 y +2 x*x +3 x*y <= 0");
    }
}

#[test]
fn a_triangle_with_some_products_mirrored_adds_them_up() {
    let text = with(" z c 1\nQUADOBJ\n x y 1\n y x 1\n x z 5");
    assert_eq!(lines(&text, Mps)[0], "min +1 x +2 x*y +5 x*z");
}

#[test]
fn ranges_follow_the_type_of_their_row() {
    for (letter, range, expected) in [
        ('L', "-3", ["c >= 2", "c <= 5"]),
        ('G', "-3", ["c >= 5", "c <= 8"]),
        ('E', "3", ["c >= 5", "c <= 8"]),
        ('E', "-3", ["c >= 2", "c <= 5"]),
    ] {
        let text =
            with(&format!("RANGES\n c {range}\nRHS\n c 5")).replace(" L ", &format!(" {letter} "));
        assert_eq!(names(&text, Mps)[..2], expected);
    }
}

#[test]
fn every_bound_type_is_read_with_or_without_a_set() {
    let binary = &["x in {0, 1}", "x >= 0", "x <= 1"][..];
    for (bounds, expected) in [
        (" UP @ x 4", &["x >= 0", "x <= 4"][..]),
        (" UP @ x -4", &["x <= -4"]),
        (" UP @ x 0", &["x = 0"]),
        (" UP @ x -4\n LO @ x 0", &["x >= 0", "x <= -4"]),
        (" LO @ x -1.5D+1\n UP @ x 1e30", &["x >= -15"]),
        (" FX @ x 2", &["x = 2"]),
        (" FR @ x", &[]),
        (" MI @ x\n UP @ x 1", &["x <= 1"]),
        (" UP @ x 1\n PL @ x", &["x >= 0"]),
        (" BV @ x", binary),
        (" BV @ x 1", binary),
        (" UP @ x 0\n BV @ x", &["x = 0"]),
        (" LO @ x 1\n BV @ x", &["x = 1"]),
        (" BV @ x\n UP @ x 0", &["x = 0"]),
        (" BV @ x\n UI @ x 5", binary),
        (" FR @ x\n BV @ x", binary),
        (" LI @ x 0\n UI @ x 1", binary),
    ] {
        for set in ["BND", ""] {
            let found = names(&with(&format!("BOUNDS\n{}", bounds.replace('@', set))), Mps);
            assert_eq!(found[1..found.len() - 1], *expected, "{bounds}");
        }
    }
}

#[test]
fn a_column_may_be_only_in_quadratic_terms() {
    for (bound, name) in [("FR B", "z"), ("FR B", "12"), ("FR", "z"), ("MI B", "1")] {
        let text = with(&format!("BOUNDS\n {bound} {name}\nQUADOBJ\n {name} w 1"));
        assert_eq!(lines(&text, Mps)[0], format!("min +1 x +1 {name}*w"));
        assert_eq!(names(&text, Mps), ["c", "x >= 0", "y >= 0", "w >= 0"]);
    }
    assert_eq!(names(&with("BOUNDS\n BV z 1\nQCMATRIX c\n z z 1"), Mps)[3], "z in {0, 1}");
}

#[test]
fn a_marked_column_with_no_bounds_is_binary() {
    let text = with(" m 'MARKER' 'INTORG'\n z c 1\n m 'MARKER' 'INTEND'\n w c 1");
    assert_eq!(names(&text, Mps)[3..], ["z in {0, 1}", "z >= 0", "z <= 1", "w >= 0"]);
}

#[test]
fn the_objective_is_the_first_free_row_unless_one_is_named() {
    let rest = "ROWS\n N a\n N b\nCOLUMNS\nx a 1 b 2 $ a comment\nRHS\nRHS a 3 b 4\nENDATA";
    assert_eq!(lines(rest, Mps), ["min +1 x -3", "x >= 0: +1 x >= 0"]);
    assert_eq!(lines(&format!("OBJSENSE MAXIMIZE\nOBJNAME\n b\n{rest}"), Mps)[0], "max +2 x -4");
    assert_eq!(lines(&format!("*SENSE:Maximize\n{rest}"), Mps)[0], "max +1 x -3");
}

#[test]
fn names_in_fixed_columns_may_hold_spaces() {
    let text = "\
NAME          TWO WORDS
ROWS
 N  COST
 G  ROW  1
COLUMNS
    MY X      COST                1.   ROW  1             -.5           00000010
RHS
              ROW  1             -2.
BOUNDS
 UP BND 1     MY X                3.
QCMATRIX   ROW  1
    MY X      MY X                2.
ENDATA";
    assert_eq!(lines(text, Mps)[..2], ["min +1 MY X", "ROW  1: -0.5 MY X +2 MY X*MY X +2 >= 0"]);
    refused(&text.replace("-2.", "-2x"), Mps, Malformed, 8, "`-2x`");
}

#[test]
fn an_integer_bound_makes_an_integer() {
    let problem = qcqp::file::parse(with("BOUNDS\n UI B x 3"), Mps).unwrap();
    assert_eq!([problem.kind(0), problem.kind(1)], [Kind::Integer, Kind::Continuous]);
}

#[test]
fn what_is_unclear_or_unsupported_is_refused_with_its_line() {
    for (sections, kind, line, words) in [
        ("QUADOBJ\n x y 1\n y x 1", Ambiguous, 9, "both triangles"),
        ("QMATRIX\n x x 1\n x y 1", Ambiguous, 10, "one triangle"),
        ("QCMATRIX c\n x y 1", Ambiguous, 9, "one triangle"),
        ("QCMATRIX obj\n x x 1", Ambiguous, 8, "use `QMATRIX`"),
        ("QUADOBJ\n x x 1\nQMATRIX\n x x 1", Ambiguous, 10, "second quadratic section"),
        ("RHS\n A c 1\n B obj 1", Ambiguous, 10, "two sets"),
        ("RHS\n c 1\n c 2", Ambiguous, 10, "two right-hand sides"),
        ("NAME c 1", Ambiguous, 8, "indent it"),
        ("ROWS\n G c", Ambiguous, 9, "two rows"),
        ("ENDATA\nQUADOBJ\n x x 1", Ambiguous, 9, "follows `ENDATA`"),
        ("BOUNDS\n SC B x 3", Unsupported, 9, "`x` is semi-continuous"),
        ("SOS\n S1 SOS s 1", Unsupported, 9, "SOS"),
        ("INDICATORS\n IF c x 1", Unsupported, 9, "indicator"),
        ("BOUNDS\n UP B z 3", Malformed, 9, "no column `z`"),
        ("BOUNDS\n UP B x", Malformed, 9, "value"),
        ("RHS\n d 1", Malformed, 9, "no row `d`"),
        ("RHS\n c NaN", Malformed, 9, "a number"),
        ("QUADRATIC\n x x 1", Malformed, 8, "a known section"),
    ] {
        refused(&with(sections), Mps, kind, line, words);
    }
    refused("ROWS\n N obj\nCOLUMNS\n x obj 1", Mps, Malformed, 4, "cut short");
}
