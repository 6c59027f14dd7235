//! Reading SDPA and CBF.

use qcqp::file::{self, ErrorKind, Format};

use crate::common::{CONIC_SAMPLES, assert_close, refused};

const SDPA: &str = CONIC_SAMPLES[0].1;
const CBF: &str = CONIC_SAMPLES[1].1;

#[test]
fn the_samples_have_their_optima_and_are_known_by_their_content() {
    // `x₁ + 4x₂` with `x₁x₂ ≥ 1` and `x₁ ≥ 3`. And `10 + 3X₁₀ + x₂` with a trace of one and `x₂² ≤ 2·2·9`.
    let folder = tempfile::tempdir().unwrap();
    for ((format, text), optimum) in CONIC_SAMPLES.into_iter().zip([3.0 + 4.0 / 3.0, 17.5]) {
        let (problem, path) = (file::parse(text, format).unwrap(), folder.path().join("unnamed"));
        assert_close(problem.solve().unwrap().objective(), optimum);
        std::fs::write(&path, text.replace('\n', "\r\n")).unwrap();
        assert_eq!(file::read(&path).unwrap(), problem);
    }
}

#[test]
fn sdpa_takes_either_triangle_and_lists_over_several_lines() {
    let other = SDPA.replace("0 1 1 2", "0 1 2 1").replace("{1.0, 4.0}", "+1\n4e0");
    assert_eq!(file::parse(other, Format::Sdpa).unwrap(), file::parse(SDPA, Format::Sdpa).unwrap());
}

#[test]
fn faults_in_sdpa_are_named() {
    for (from, to, kind, line, words) in [
        ("1 1 1 1 1.0", "0 1 2 1 1.0", ErrorKind::Ambiguous, 7, "line 6 gave this"),
        ("1 1 1 1 1.0", "3 1 1 1 1.0", ErrorKind::Malformed, 7, "no matrix 3"),
        ("1 2 1 1 1.0", "1 2 1 2 1.0", ErrorKind::Malformed, 10, "diagonal"),
        ("4.0}", "4.0, 5.0}", ErrorKind::Malformed, 5, "more numbers follow"),
        ("(2, -2)", "(2000000, -2)", ErrorKind::TooLarge, 4, "the limit"),
        ("2 2 2 2 -1\n", "2 2 2 2 -1\n*INTEGER\n*3\n", ErrorKind::Malformed, 14, "no variable 3"),
        (
            "2 2 2 2 -1\n",
            "2 2 2 2 -1\n*INTEGER\n*OTHER\n*1\n",
            ErrorKind::Malformed,
            15,
            "another comment",
        ),
    ] {
        refused(&SDPA.replace(from, to), Format::Sdpa, kind, line, words);
    }
}

#[test]
fn faults_in_cbf_are_named() {
    for (from, to, kind, line, words) in [
        ("QR 3", "EXP 3", ErrorKind::Unsupported, 14, "exponential"),
        ("QR 3", "QR 2", ErrorKind::Malformed, 13, "2 entries, not 3"),
        ("OBJBCOORD\n10", "INT\n1\n3", ErrorKind::Malformed, 35, "no variable 3"),
        ("1\n2 1\n", "1\n3 1\n", ErrorKind::Malformed, 31, "no variable 3"),
        ("BCOORD\n2\n", "BCOORD\n1\n", ErrorKind::Malformed, 48, "a keyword"),
    ] {
        refused(&CBF.replace(from, to), Format::Cbf, kind, line, words);
    }
}

#[test]
fn both_formats_have_integer_variables() {
    // With `x₂` whole, the least `x₁ + 4x₂` has `x₂ = 1`.
    for heading in ["*INTEGER", "*INTEGERS*", "* integer variables"] {
        let problem =
            file::parse(format!("{SDPA}{heading}\n*2\n* 1 in all\n"), Format::Sdpa).unwrap();
        assert_close(problem.solve().unwrap().objective(), 7.0);
    }
    let least_above_half = "VER\n3\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nINT\n1\n0\nCON\n1 1\nL+ 1\n\
        OBJACOORD\n1\n0 1\nACOORD\n1\n0 0 1\nBCOORD\n1\n0 -0.5\n";
    assert_eq!(
        file::parse(least_above_half, Format::Cbf).unwrap().solve().unwrap().objective(),
        1.0
    );
}

#[test]
fn a_rotated_cone_loses_neither_side_to_rounding() {
    // The least `x` with `2·x·(qx) ≥ 1`.
    for q in [0.3f64, 1e-9, 2e-17, 3e-25, 7e19] {
        let text = format!(
            "VER\n3\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nCON\n3 1\nQR 3\nOBJACOORD\n1\n0 1\n\
             ACOORD\n2\n0 0 1\n1 0 {q:e}\nBCOORD\n1\n2 1\n"
        );
        let least = file::parse(text, Format::Cbf).unwrap().solve().unwrap().objective();
        assert_close(least * (2.0 * q).sqrt(), 1.0);
    }
}
