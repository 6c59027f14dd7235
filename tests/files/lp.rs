//! The LP reader.

use qcqp::file::ErrorKind::{Ambiguous, Malformed, Unsupported};
use qcqp::file::Format::Lp;

use crate::common::{lines, names, refused};

fn objective(sum: &str) -> String {
    lines(&format!("min\n{sum}\nend"), Lp).remove(0)
}

/// The constraints from some rows, in which `x` and `y` are free.
fn rows(text: &str) -> Vec<String> {
    lines(&format!("min 0 x + 0 y\nst\n{text}\nbounds\nx free\ny free\nend"), Lp).split_off(1)
}

fn bounds(sections: &str) -> Vec<String> {
    names(&format!("min x\n{sections}\nend"), Lp)
}

#[test]
fn a_bracket_is_halved_only_where_the_file_says_so() {
    assert_eq!(objective("[ 4 x^2 + 6 x * y ] / 2"), "min +2 x*x +3 x*y");
    assert_eq!(objective("[ 4 x^2 + 6 x * y ]"), "min +4 x*x +6 x*y");
    assert_eq!(objective("- [4x ^ 2-6x*y]/2 + [y*y]"), "min -2 x*x +3 x*y +1 y*y");
    assert_eq!(rows("c: [ x^2 - x * y ]\n / 2 <= 1"), ["c: +0.5 x*x -0.5 x*y -1 <= 0"]);
}

#[test]
fn terms_are_read_as_each_dialect_spells_them() {
    for (sum, expected) in [
        ("obj: 2x + 1e1y - .5 + 2 x", "min +4 x +10 y -0.5"),
        ("obj : + -3 x - -2 * y", "min -3 x +2 y"),
        ("2e + 3 e1 + 1E+1 e", "min +12 e +3 e1"),
        ("Obj: +1 x + [ +2 x y -1 y^2 ]", "min +1 x +2 x*y -1 y*y"),
        ("x^2 + 2 x * y", "min +1 x*x +2 x*y"),
        ("x[0] + [ x[0] * x[1,-2]]", "min +1 x[0] +1 x[0]*x[1,-2]"),
        ("e(p1) + a.b_c#2 + débit", "min +1 e(p1) +1 a.b_c#2 +1 débit"),
        ("\\* two\nlines *\\ x \\ + y\n + 2", "min +1 x +2"),
        ("obj:", "min +0"),
    ] {
        assert_eq!(objective(sum), expected, "{sum}");
    }
}

#[test]
fn rows_keep_their_direction_and_ranges_give_two() {
    assert_eq!(
        rows(
            "a: x < 1\nx => -2\n R--3: x + 1 == 3 b: y =< 1e30\n4: 1 <= x - y <= 2\n3 >= y\ne: >= 1"
        ),
        [
            "a: +1 x -1 <= 0",
            "R2: +1 x +2 >= 0",
            "R--3: +1 x -2 = 0",
            "4 >= 1: +1 x -1 y -1 >= 0",
            "4 <= 2: +1 x -1 y -2 <= 0",
            "R6: +1 y -3 <= 0",
            "e: -1 >= 0",
        ]
    );
    assert_eq!(rows("a: 0 <= 1\n- x <= 2"), ["a: +1 >= 0", "R2: -1 x -2 <= 0"]);
    assert_eq!(rows("Lazy Constraints\n a: x <= 1"), ["a: +1 x -1 <= 0"]);
}

#[test]
fn bounds_become_named_constraints() {
    assert_eq!(bounds(""), ["x >= 0"]);
    assert_eq!(bounds("bounds\n x <= -1"), ["x >= 0", "x <= -1"]);
    assert_eq!(bounds("bounds\n -INF <= x <= 2.5"), ["x <= 2.5"]);
    assert_eq!(bounds("bounds\n +Infinity >= x >= -1e20"), [""; 0]);
    assert_eq!(bounds("bounds\n x Free\n 1 <= x"), ["x >= 1"]);
    assert_eq!(bounds("bounds\n x = 3"), ["x = 3"]);
}

#[test]
fn integers_with_two_values_or_one_are_binary_or_fixed() {
    let binary = ["x in {0, 1}", "x >= 0", "x <= 1"];
    assert_eq!(bounds("binary\n x"), binary);
    assert_eq!(bounds("bounds\n -0.5 <= x <= 1.5\ngenerals\n x"), binary);
    assert_eq!(bounds("bounds\n x >= 0.5\nbin\n x\ngen\nsemi\nsos"), ["x = 1"]);
    assert_eq!(lines("min x\nbin\n x\nend", Lp)[1], "x in {0, 1}: -1 x +1 x*x = 0");
}

#[test]
fn general_integers_are_read_solved_and_written() {
    let text =
        "max x + y\nst\n c: [ x^2 + 2 y^2 ] <= 40\nbounds\n x <= 5.5\n y free\ngeneral\n x y\nend";
    let problem = qcqp::file::parse(text, Lp).unwrap();
    assert_eq!([problem.kind(0), problem.kind(1)], [qcqp::problem::Kind::Integer; 2]);
    assert_eq!(names(text, Lp), ["c", "x >= 0", "x <= 5"]);
    assert_eq!(problem.solve().unwrap().objective(), 7.0);
    assert_eq!(qcqp::file::parse(qcqp::file::to_lp(&problem).unwrap(), Lp).unwrap(), problem);
}

#[test]
fn keywords_can_be_names() {
    let text =
        "min gen + bin\nst\n end: gen +\n bin\n >= 1\nbounds\n gen <= 2\nbinaries\n bin\nend";
    assert_eq!(
        names(text, Lp),
        ["end", "gen >= 0", "gen <= 2", "bin in {0, 1}", "bin >= 0", "bin <= 1"]
    );
}

#[test]
fn what_cannot_be_solved_is_refused_by_name() {
    for (text, line, words) in [
        ("semi-continuous\n x", 3, "`x` is semi-continuous"),
        ("sos\n s: S1:: x:1", 3, "SOS"),
        ("st\n s: S2:: x:1 y:2", 3, "SOS"),
        ("st\n c: b = 1 -> x <= 2", 3, "indicator"),
        ("General Constraints\n g: y = MAX ( x , 0 )", 3, "general constraints"),
        ("st\n c: [ x * y * z ] <= 1", 3, "degree three"),
    ] {
        refused(&format!("min x\n{text}\nend"), Lp, Unsupported, line, words);
    }
}

#[test]
fn what_a_person_would_read_otherwise_is_refused() {
    for (row, kind, words) in [
        ("x <= 2 y", Malformed, "variables go on the left"),
        ("x <= y", Malformed, "variables go on the left"),
        ("x y <= 1", Malformed, "found `y`"),
        ("1,5 x <= 1", Malformed, "decimal point"),
        ("x−y <= 1", Malformed, "U+2212"),
        ("x² <= 1", Malformed, "U+00B2"),
        ("[ x^3 ] <= 1", Malformed, "the exponent 2"),
        ("[ x^2 ] / 4 <= 1", Malformed, "the divisor 2"),
        ("[ x^2 + y ] <= 1", Malformed, "only squares and products"),
        ("1 <= x >= 0", Malformed, "point one way"),
        ("1e999 x <= 1", Malformed, "not finite"),
        ("x >= inf", Malformed, "only infinity"),
        ("2 (x + y) <= 1", Ambiguous, "no parentheses"),
        ("x/2 <= 1", Ambiguous, "no division"),
        ("x + nan <= 1", Ambiguous, "`nan`"),
    ] {
        refused(&format!("min x\nst\n c: {row}\nend"), Lp, kind, 3, words);
    }
    refused("min x\nst\n c: x >= 1\n\n", Lp, Malformed, 3, "cut short");
    refused("min x\nend\nbounds", Lp, Malformed, 3, "nothing after `End`");
    refused("min\n a: x\n b: y\nend", Lp, Malformed, 3, "several objectives");
    refused("max: 3x;", Lp, Malformed, 1, "CPLEX");
}
