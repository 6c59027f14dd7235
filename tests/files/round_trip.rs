//! What the LP writer writes, the reader gives back.

use fastrand::Rng;
use qcqp::file::{self, ErrorKind, Format};
use qcqp::nalgebra::matrix;
use qcqp::{Problem, qcqp};

use crate::common::{SAMPLES, assert_close, spelled};
use crate::random;

fn through_lp(problem: &Problem) -> Problem {
    let text = file::to_lp(problem).unwrap();
    file::parse(&text, Format::Lp).unwrap_or_else(|error| panic!("{error}, in\n{text}"))
}

#[test]
fn every_name_and_every_bit_comes_back() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..500 {
        let problem = random::problem(&mut rng);
        assert_eq!(through_lp(&problem), problem);
    }
}

#[test]
fn bounds_and_binaries_go_back_to_their_sections() {
    let problem = file::parse(SAMPLES[0].1, Format::Lp).unwrap();
    assert_eq!(through_lp(&problem), problem);
    let text = file::to_lp(&problem).unwrap();
    assert!(
        text.ends_with("Bounds\n x free\n 0 <= y <= 3\n 0 <= on <= 1\nBinaries\n on\nEnd\n"),
        "{text}"
    );
}

#[test]
fn a_models_vectors_blocks_and_binaries_are_kept() {
    qcqp! {
        struct Choice {
            param q: Matrix<2, 2>;
            var z: Vector<2> in {0, 1};

            maximize z.T * q * z;
            subject to { one: sum(z) <= 1; }
        }
    }
    let problem = Choice { q: matrix![1.0, 0.25; 0.5, 3.0] }.problem().unwrap();
    assert!(file::to_lp(&problem).unwrap().contains("Binaries\n z(0) z(1)\n"));
    let [mut before, mut after] = [&problem, &through_lp(&problem)].map(spelled);
    before.sort();
    after.sort();
    assert_eq!(before, after);
}

#[test]
fn a_cone_keeps_its_one_nappe() {
    qcqp! {
        struct Cone {
            var x: Vector<2>;
            var t: Scalar;

            minimize t;
            subject to {
                cone: norm([x[0] - 3, x[1]]) <= 2 * t + 1;
                disc: norm(x) <= 1;
            }
        }
    }
    let again = through_lp(&Cone.problem().unwrap());
    assert_eq!(again.dimension(), 5);
    assert_close(again.solve().unwrap().objective(), 0.5);
}

#[test]
fn what_lp_cannot_say_is_an_error() {
    qcqp! {
        struct Matrix {
            var t: Scalar;

            minimize t;
            subject to { square: psd([[t, 1], [1, t]]); }
        }
    }
    qcqp! {
        struct Huge {
            var t: Scalar;

            minimize t;
            subject to { far: t >= -1e25; }
        }
    }
    for (problem, words) in [(Matrix.problem(), "`square`"), (Huge.problem(), "infinity")] {
        let error = file::to_lp(&problem.unwrap()).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Unsupported && error.to_string().contains(words),
            "{error}"
        );
    }
}
