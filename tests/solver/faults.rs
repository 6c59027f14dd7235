//! Ordinary problems that a threshold in the wrong units, or a point that is only nearly feasible,
//! would get wrong.

use std::path::Path;

use qcqp::nalgebra::{DMatrix, DVector, Matrix3, dvector};
use qcqp::problem::Kind;
use qcqp::{Domain, Options, Outcome, Problem, file, qcqp};

use crate::degenerate::{assert_value, problem};
use crate::draw::Draw;

#[track_caller]
fn assert_relative(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * expected.abs(), "{found} is not {expected}");
}

/// Each problem in a folder of `tests/cases`, with its name, status and value in the folder's table.
pub fn known_files(folder: &str, table: &'static str) -> Vec<(Problem, [&'static str; 3])> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(folder);
    let read = |line: &'static str| {
        let row: [_; 3] = line.split('\t').collect::<Vec<_>>().try_into().expect(line);
        (file::read(folder.join(row[0])).unwrap(), row)
    };
    table.lines().skip(1).map(read).collect()
}

#[test]
fn each_file_has_its_known_answer() {
    let table = include_str!("../cases/faults/expected.tsv");
    for (problem, [name, status, value]) in known_files("faults", table) {
        let outcome = problem.run(&Options::default()).unwrap();
        match (&outcome, status) {
            (Outcome::Optimal(solution), "optimal") => {
                let value: f64 = value.parse().unwrap();
                let error = (solution.objective() - value).abs();
                assert!(error <= 1e-6 * value.abs() + 1e-9, "{name}: {solution}");
                assert!(solution.is_point_proved(), "{name}: {solution}");
            }
            (Outcome::Infeasible(proof), "infeasible")
            | (Outcome::Unbounded(proof), "unbounded") => {
                assert!(problem.verify(proof).unwrap().is_rigorous(), "{name}");
            }
            _ => panic!("{name}: {outcome}"),
        }
    }
}

#[test]
fn a_big_m_of_any_size_is_paid_for() {
    qcqp! {
        struct FixedCharge {
            param big: Scalar;
            var x: Scalar;
            var z: Scalar in {0, 1};
            minimize x + 100 * z;
            subject to { x <= big * z; x >= 1; }
        }
    }
    for digits in 1..=15 {
        let model = FixedCharge { big: 10f64.powi(digits) };
        let solution = model.solve().unwrap_or_else(|error| panic!("{digits}: {error}"));
        assert_eq!((solution.vars().z, solution.objective()), (1.0, 101.0), "{digits}");
        let problem = model.problem().unwrap();
        assert_eq!([0, 1].map(|i| problem.kind(i)), [Kind::Continuous, Kind::Binary([0.0, 1.0])]);
    }
}

#[test]
fn a_variable_with_two_values_keeps_to_its_bounds() {
    assert_value(
        &problem!(x: 2, minimize x[0] * x[1]; subject to { x[1]^2 == 4; 1 <= x[0] <= 2; -1 <= x[1] <= 3; }),
        2.0,
    );
    let irrational = problem!(x: 2, minimize x[0] * x[1]; subject to { x[1]^2 == 2; 1 <= x[0] <= 2; 0 <= x[1] <= 3; });
    assert_eq!(irrational.kind(1), Kind::Continuous);
    assert!(assert_value(&irrational, 2f64.sqrt()).is_point_proved());
}

#[test]
fn a_beamformers_power_falls_with_the_square_of_its_gains() {
    qcqp! {
        struct Multicast {
            dim n, k;
            param h: [Vector<n>; k];
            param cap: Scalar;
            var w: Vector<n>;
            minimize norm(w)^2;
            subject to { for i in 0..k { dot(h[i], w)^2 >= 1 } norm(w)^2 <= cap; }
        }
    }
    for seed in 0..3 {
        let mut draw = Draw::seeded(seed);
        let channels: Vec<_> = (0..3).map(|_| draw.vector(4)).collect();
        let power = |gain: f64, cap: f64| {
            let model = Multicast { h: channels.iter().map(|h| h * gain).collect(), cap };
            let solution = model.solve().unwrap_or_else(|error| panic!("{gain}: {error}"));
            assert!(solution.is_rigorous() && solution.is_point_proved(), "{solution}");
            assert_relative(solution.bound(), solution.objective());
            solution.objective() * gain * gain
        };
        for (gain, cap) in [(1e4, 1.0), (1e4, 1e4), (1e-6, 1e16), (3e7, 1.0)] {
            assert_relative(power(gain, cap), power(1.0, 1e4));
        }
    }
}

#[test]
fn a_source_is_located_as_well_ten_kilometres_away() {
    qcqp! {
        struct Ranges {
            dim k;
            param anchors: [Vector<2>; k];
            param ranges: [Scalar; k];
            var x: Vector<2>;
            var distances: Vector<k>;
            minimize sum(i in 0..k, (distances[i] - ranges[i])^2);
            subject to { distances >= 0; for i in 0..k { norm(x - anchors[i])^2 == distances[i]^2 } }
        }
    }
    let anchors =
        [dvector![0.0, 0.0], dvector![30.5, 1.25], dvector![2.75, 25.0], dvector![28.0, 31.5]];
    let noise = [0.3, -0.2, 0.25, 0.4];
    let ranges: Vec<_> = anchors
        .iter()
        .zip(noise)
        .map(|(a, noise)| (a - dvector![12.0, 9.0]).norm() + noise)
        .collect();
    let [near, far] = [0.0, 1e4].map(|offset: f64| {
        let anchors =
            anchors.iter().map(|anchor| anchor.add_scalar(offset).fixed_rows::<2>(0).into());
        let solution =
            Ranges { anchors: anchors.collect(), ranges: ranges.clone() }.solve().unwrap();
        (solution.objective(), solution.vars().x.add_scalar(-offset))
    });
    assert_relative(far.0, near.0);
    assert!((far.1 - near.1).norm() < 1e-5);
}

#[test]
fn a_pose_is_the_same_in_millimetres() {
    qcqp! {
        struct Pose {
            dim k;
            param from, to: Matrix<3, k>;
            var r: Matrix<3, 3>;
            var t: Vector<3>;
            minimize sum(i in 0..k, norm(r * from[.., i] + t - to[.., i])^2);
            subject to { r.T * r == identity(3); }
        }
    }
    let mut draw = Draw::seeded(4);
    let (from, turn) = (draw.matrix(3, 8), draw.matrix(3, 3).qr().q());
    let to =
        &turn * &from + DMatrix::from_fn(3, 8, |i, _| 2.0 + i as f64) + draw.matrix(3, 8) * 0.01;
    let [metres, millimetres] = [1.0, 1e3].map(|unit: f64| {
        let [from, to] = [&from, &to].map(|points| points * unit);
        let solution = Pose { from, to }.solve().unwrap_or_else(|error| panic!("{unit}: {error}"));
        assert!(solution.is_rigorous() && solution.is_point_proved(), "{solution}");
        solution.objective() / (unit * unit)
    });
    assert_relative(millimetres, metres);
}

#[test]
fn a_rotation_is_not_taken_for_any_orthogonal_matrix() {
    qcqp! {
        struct Nearest {
            param m: Matrix<3, 3>;
            var r: Matrix<3, 3>;
            minimize norm(r - m)^2;
            subject to {
                r.T * r == identity(3);
                for i in 0..3 {
                    r[(i + 1) % 3, 0] * r[(i + 2) % 3, 1] - r[(i + 2) % 3, 0] * r[(i + 1) % 3, 1] == r[i, 2]
                }
            }
        }
    }
    let solution = Nearest { m: Matrix3::from_diagonal(&[3.0, 2.0, -1.0].into()) }.solve().unwrap();
    assert_ne!(solution.domain(), &Domain::Orthogonal);
    assert_relative(solution.objective(), 9.0);
}

#[test]
fn bounds_far_wider_than_the_details_hide_none_of_them() {
    qcqp! {
        struct Lazy {
            param wide: Scalar;
            var x: Vector<2>;
            minimize (x[0] - 0.25)^2 + x[1]^2;
            subject to { -wide <= x <= wide; norm(x) >= 1; x[0] + x[1] <= 0.5; }
        }
    }
    let value =
        |wide: f64| Lazy { wide }.solve().unwrap_or_else(|e| panic!("{wide}: {e}")).objective();
    for wide in [1e4, 1e6, 1e9] {
        assert_relative(value(wide), value(4.0));
    }
}

#[test]
fn a_large_constant_does_not_widen_the_gap_past_the_whole_objective() {
    let saddle = problem!(x: 3, minimize 1e10 + x[0] * x[1] - 2 * x[1] * x[2] + x[0] * x[2] + 0.5 * x[0];
        subject to { -1 <= x <= 2; sum(x) <= 3; });
    let solution = saddle.solve().unwrap();
    assert!(solution.objective() - solution.bound() < 1e-3, "{solution}");
    let x: &DVector<f64> = solution.vars();
    assert!((x - dvector![-1.0, 2.0, 2.0]).norm() < 1e-6, "{solution}");
}
