//! Files as other tools write them.

use qcqp::file::ErrorKind::Ambiguous;
use qcqp::file::Format::Lp;
use qcqp::file::{self, Error};

use crate::common::{assert_close, lines, refused};

const GUROBI: &str =
    "\\ Model m\n\\ LP format - for model browsing. Use MPS format to capture full model detail.";
const SCIP: &str = "\\ SCIP STATISTICS\n\\   Problem name     : model";

fn sample(name: &str) -> Result<f64, Error> {
    let path = format!("{}/tests/files/samples/peers/{name}", env!("CARGO_MANIFEST_DIR"));
    Ok(file::read(path)?.solve().unwrap().objective())
}

#[test]
fn ordinary_files_give_their_writers_optimum() {
    for (name, optimum) in [
        ("lazy-level.lp", 4.0),
        ("bound-then-binary.mps", 0.0),
        ("column-only-in-hessian.mps", -9.0),
        ("empty-columns.mps", -6.0),
        ("trailing-text.qplib", -2.0 / 3.0),
    ] {
        assert_close(sample(name).unwrap(), optimum);
    }
}

#[test]
fn files_that_solvers_read_differently_are_refused_with_the_cause() {
    for (name, line, words) in [
        ("hyphen-in-name.lp", 2, "`buy_2024-01` could be one variable's name"),
        ("text-after-comment.lp", 5, "text follows `*\\`"),
        ("qcmatrix-on-objective.mps", 10, "use `QMATRIX`"),
    ] {
        let error = sample(name).unwrap_err();
        assert_eq!((error.kind(), error.line()), (Ambiguous, Some(line)), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_banner_or_a_bound_shows_a_word_to_be_a_name() {
    let text = include_str!("samples/peers/hyphen-in-name.lp");
    let listed = text.replace("Bounds", "Bounds\n buy_2024-01 >= 0\n buy_2024-02 >= 0");
    for text in [format!("{GUROBI}\n{text}"), format!("{SCIP}\n{text}"), listed] {
        assert_close(file::parse(text, Lp).unwrap().solve().unwrap().objective(), 16.0);
    }
    for name in ["NY-LA", "a+b", "a*b", "a^2", "2024-Q1", "p[1]-up", "w-1"] {
        let text = format!("{GUROBI}\nmin\n 2 {name} + w + [ {name} ^2 + {name} * w ]\nend");
        let expected = format!("min +2 {name} +1 w +1 {name}*{name} +1 {name}*w");
        assert_eq!(lines(&text, Lp)[0], expected);
    }
    assert_eq!(lines(&format!("{SCIP}\nmin\n [ +1 a-1^2 ]\nend"), Lp)[0], "min +1 a-1*a-1");
}

#[test]
fn a_word_that_could_be_either_is_refused() {
    for (banner, objective, row) in [
        ("", "NY-LA + NY-SF", "NY-LA >= 1"),
        ("", "cost-1 + cost", "cost-1 >= 1"),
        ("", "2024-Q1 + s", "2024-Q1 >= 1"),
        ("", "t-1", "t-1 >= 1"),
        (GUROBI, "x-y + x", "y >= 1"),
        (GUROBI, "x*y + x", "y >= 1"),
    ] {
        let text = format!("{banner}\nmin {objective}\nst\n c: {row}\nend");
        refused(&text, Lp, Ambiguous, banner.lines().count().max(1) + 1, "put spaces");
    }
}

#[test]
fn sums_without_spaces_stay_sums() {
    for (text, row) in [
        ("min x + y\nst\n c: x-y >= 1\n d: x-y <= 2", "c: +1 x -1 y -1 >= 0"),
        ("min x + y\nst\n c: x-s = 1", "c: +1 x -1 s -1 = 0"),
        ("min x + y\nst\n c: x-1 >= 0", "c: +1 x -1 >= 0"),
        ("min x + y\nst\n c: x-2y >= 0\n d: x-2y <= 1", "c: +1 x -2 y >= 0"),
        (&format!("min a + b\nst\n c: x{} >= 1", "+y".repeat(300)), "c: +1 x +300 y -1 >= 0"),
        ("min x+y\nst\n c: x-y >= 1", "c: +1 x -1 y -1 >= 0"),
        ("min a + b\nst\n c: x-y >= 1\n d: a<=1", "c: +1 x -1 y -1 >= 0"),
        ("min gen + x + y\nst\n c: y +\n gen + x-y >= 1", "c: +1 gen +1 x -1 >= 0"),
        (&format!("{GUROBI}\nmin x\nst\n c: -x + [ x^2 ] >= 1"), "c: -1 x +1 x*x -1 >= 0"),
    ] {
        assert_eq!(lines(&format!("{text}\nend"), Lp)[1], row, "{text}");
    }
}

#[test]
fn only_a_number_alone_after_the_heading_is_a_level() {
    for (section, row) in [
        ("Lazy Constraints 3\n x <= 4", "R1: +1 x -4 <= 0"),
        ("Lazy Constraints -1\n - x <= 4", "R1: -1 x -4 <= 0"),
        ("Lazy Constraints 2 x <= 4", "R1: +2 x -4 <= 0"),
        ("Lazy Constraints\n 2\n x <= 4", "R1: +2 x -4 <= 0"),
    ] {
        assert_eq!(lines(&format!("min x\nst\n{section}\nend"), Lp)[1], row);
    }
}

#[test]
fn a_closed_comment_may_be_followed_only_by_another() {
    assert_eq!(
        lines("\\* a *\\ \\ b\nmin x \\* c *\\ \n + y\nend \\* d *\\", Lp)[0],
        "min +1 x +1 y"
    );
    for text in ["min x\n \\* a *\\ + y", "min x\nbounds \\* a *\\ x <= 1", "min\n 2 \\* a *\\ x"] {
        refused(&format!("{text}\nend"), Lp, Ambiguous, 2, "text follows");
    }
}
