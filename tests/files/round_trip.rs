//! What the writers write, the readers give back.

use std::collections::HashSet;

use fastrand::Rng;
use qcqp::file::{self, ErrorKind, Format};
use qcqp::nalgebra::{DVector, matrix};
use qcqp::{Problem, qcqp};

use crate::common::{SAMPLES, assert_close, spelled};
use crate::random;

fn through_lp(problem: &Problem) -> Problem {
    let text = file::to_lp(problem).unwrap();
    file::parse(&text, Format::Lp).unwrap_or_else(|error| panic!("{error}, in\n{text}"))
}

fn through_mps(problem: &Problem) -> Problem {
    let text = file::to_mps(problem).unwrap();
    file::parse(&text, Format::Mps).unwrap_or_else(|error| panic!("{error}, in\n{text}"))
}

#[test]
fn every_name_and_every_bit_comes_back() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..500 {
        let problem = random::problem(&mut rng);
        assert_eq!(through_lp(&problem), problem);
        assert_eq!(through_mps(&problem), problem);
    }
}

#[test]
fn every_kind_of_bound_comes_back() {
    let text = "max a + b + c + d + e + f + g + 7.25\nst\n r: -1 <= a - b <= 2\nbounds\n a free\n \
                -inf <= b <= -1\n c = 3\n -2 <= d <= 5\n e free\nbinaries\n f\ngenerals\n d e g\nend";
    let problem = file::parse(text, Format::Lp).unwrap();
    assert_eq!([through_lp(&problem), through_mps(&problem)], [problem.clone(), problem]);
}

#[test]
fn a_constant_is_written_as_a_variable_that_is_fixed_at_one() {
    let problem = file::parse("min x - 2.5\nst\n c: x >= 1\nend", Format::Lp).unwrap();
    let text = file::to_lp(&problem).unwrap();
    assert!(text.contains(" + 1 x - 2.5 objective_constant\n"), "{text}");
    assert!(text.contains(" objective_constant = 1\n"), "{text}");
    // Once it is edited to be more than that, it stays a variable.
    for (old, new, optimum) in
        [("constant = 1", "constant = 2", -4.0), ("x >= 1", "x - objective_constant >= 1", -0.5)]
    {
        let edited = file::parse(text.replace(old, new), Format::Lp).unwrap();
        assert_close(edited.solve().unwrap().objective(), optimum);
    }
}

#[test]
fn a_point_comes_back_under_any_names() {
    let (mut rng, folder) = (Rng::with_seed(3), tempfile::tempdir().unwrap());
    let path = folder.path().join("point.sol");
    for _ in 0..200 {
        let problem = random::problem(&mut rng);
        let point = DVector::from_fn(problem.dimension(), |_, _| rng.f64() - 0.5);
        let names: HashSet<_> = (0..point.len()).map(|i| problem.variable_name(i)).collect();
        match file::to_sol(&problem, &point) {
            Ok(text) => {
                std::fs::write(&path, text).unwrap();
                assert_eq!(file::read_point(&path, &problem).unwrap(), point);
            }
            Err(error) => assert!(names.len() < point.len(), "{error}"),
        }
        assert!(file::to_sol(&problem, &point.push(0.0)).is_err());
    }
}

#[test]
fn another_solvers_answer_to_an_export_is_a_point_of_the_problem() {
    let problem = file::parse("min x[0] + 2 + [ y^2 ]\nend", Format::Lp).unwrap();
    let path = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&path, "x(0) 3\ny 4\nobjective_constant 1\nquadobjvar 16 (obj:1)\n").unwrap();
    assert_eq!(file::read_point(&path, &problem).unwrap().as_slice(), [3.0, 4.0]);
}

#[test]
fn bounds_and_binaries_go_back_to_their_sections() {
    let problem = file::parse(SAMPLES[0].1, Format::Lp).unwrap();
    assert_eq!(through_lp(&problem), problem);
    let text = file::to_lp(&problem).unwrap();
    assert!(
        text.ends_with("Bounds\n x free\n 0 <= y <= 3\n 0 <= on <= 1\n objective_constant = 1\nBinaries\n on\nEnd\n"),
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
fn what_lp_and_mps_cannot_say_is_an_error() {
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
        let problem = problem.unwrap();
        for error in [file::to_lp, file::to_mps].map(|write| write(&problem).unwrap_err()) {
            assert!(
                error.kind() == ErrorKind::Unsupported && error.to_string().contains(words),
                "{error}"
            );
        }
    }
}
