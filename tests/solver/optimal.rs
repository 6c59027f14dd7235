//! "Optimal" means that nothing is better, also where the answer is a small difference of large numbers.

use std::f64::consts::{FRAC_PI_2, TAU};

use fastrand::Rng;
use qcqp::file::{self, Format};
use qcqp::nalgebra::{DVector, Matrix5, Rotation2, Rotation3, Vector3, vector};
use qcqp::{Model, Options, Outcome, Problem, Reason, Solution, qcqp};

use crate::degenerate::problem;
use crate::faults::known_files;
use crate::fields::graph::{Measurement, PoseGraph};
use crate::fields::{averaging, camera_pose, wahba};

fn lp(text: &str) -> Problem {
    file::parse(text, Format::Lp).unwrap()
}

/// Optimal with both sides proved, and with no search.
#[track_caller]
fn assert_proved_at_once<M: Model>(solution: &Solution<M>) {
    let (lower, upper) = solution.enclosure().into_inner();
    let allowed = solution.verified().absolute_gap().unwrap_or(1e-6 * upper.abs());
    assert!(upper - lower <= 1.001 * allowed, "{solution}");
    assert_eq!(solution.statistics().nodes(), 0, "{solution}");
}

#[test]
fn each_file_has_its_known_answer() {
    let table = include_str!("../cases/optimal/expected.tsv");
    for (problem, [name, status, value]) in known_files("optimal", table) {
        let outcome = problem.run(&Options::default().node_limit(5000)).unwrap();
        let (enclosure, is_expected) = match &outcome {
            Outcome::Infeasible(_) if status.starts_with("infeasible") => continue,
            Outcome::Unfinished(_) if status == "infeasible or unfinished" => continue,
            Outcome::Unfinished(run) => (run.enclosure(), status.ends_with("or unfinished")),
            Outcome::Optimal(solution) => {
                let value: f64 = value.parse().unwrap();
                let error = (solution.objective() - value).abs();
                (solution.enclosure(), error <= 1e-6 * value.abs())
            }
            _ => panic!("{name}: {outcome}"),
        };
        assert!(is_expected, "{name}: {outcome}");
        // The table has eight digits or more.
        let value: f64 = value.parse().unwrap();
        let digits = 1e-7 * value.abs();
        assert!(*enclosure.start() <= value + digits, "{name}: {enclosure:?}");
        assert!(*enclosure.end() >= value - digits, "{name}: {enclosure:?}");
    }
}

#[test]
fn a_penalty_of_any_size_hides_no_cost() {
    qcqp! {
        struct Choice {
            param penalty: Scalar;
            var x: Vector<4> in {0, 1};
            minimize dot([7, 4, 5, 9], x) + penalty * (sum(x) - 2)^2;
        }
    }
    for digits in 1..=12 {
        let solution = Choice { penalty: 10f64.powi(digits) }.solve().unwrap();
        assert_eq!(solution.objective(), 9.0, "{digits}");
    }
}

#[test]
fn a_close_fit_is_proved_without_branching() {
    let targets = [(12, 1.0), (4, 0.0)];
    for (seed, (n, depth)) in (0..12).flat_map(|seed| targets.map(|target| (seed, target))) {
        for noise in [1e-3, 1e-5, 0.0] {
            assert_proved_at_once(&camera_pose(n, depth, noise, seed).solve().unwrap());
        }
    }
}

#[test]
fn points_with_rotations_are_proved() {
    for seed in 0..5 {
        assert_proved_at_once(&wahba(6, 0.01, seed).solve().unwrap());
        assert_proved_at_once(&averaging(8, 0.05, seed).solve().unwrap());
    }
}

#[test]
fn an_absolute_gap_is_shown_exactly_when_it_decides() {
    let loose = wahba(6, 0.01, 1).solve().unwrap();
    assert!(loose.verified().absolute_gap().is_none() && !loose.to_string().contains("absolute"));

    let close = wahba(6, 1e-6, 1).solve().unwrap();
    let allowed = close.verified().absolute_gap().unwrap();
    assert!(allowed < 1e-9 && close.objective() - close.bound() <= allowed, "{close}");
    assert!(close.to_string().lines().next().unwrap().contains("to an absolute gap of"));
}

#[test]
fn a_run_that_is_down_to_rounding_stops_and_says_so() {
    let outcome = wahba(6, 1e-6, 1).run(&Options::default().absolute_gap(0.0)).unwrap();
    let Outcome::Unfinished(run) = outcome else { panic!("{outcome}") };
    assert_eq!((run.reason(), run.statistics().nodes()), (&Reason::Numerical, 0));
    assert!(run.enclosure().end() - run.enclosure().start() < 1e-9, "{run}");
}

#[test]
fn an_absolute_gap_has_to_be_a_distance() {
    let problem = problem!(x: 1, minimize x[0]^2;);
    for gap in [-1.0, f64::NAN, f64::INFINITY] {
        let error = problem.run(&Options::default().absolute_gap(gap)).unwrap_err();
        assert!(error.to_string().contains("absolute gap"), "{error}");
    }
}

#[test]
fn a_norms_enclosure_is_in_the_norms_terms() {
    let nearest = problem!(x: 2, minimize norm(x - [30, 40]); subject to { dot(x, x) == 100; });
    let solution = nearest.solve().unwrap();
    let (lower, upper) = solution.enclosure().into_inner();
    assert!(lower <= 40.0 && 40.0 <= upper && upper - lower <= 40e-6, "{lower} {upper}");
    assert_eq!(solution.verified().bound(), Some(lower));
}

#[test]
fn a_budget_in_cents_can_be_met_exactly() {
    let mut rng = Rng::with_seed(1);
    for relation in ["<=", "="].repeat(40) {
        let (cents, count) = (rng.u32(1..300), rng.u32(1..20));
        let [price, budget] = [cents, cents * count].map(|cents| f64::from(cents) / 100.0);
        let text = format!("max\n k\nst\n {price} k {relation} {budget}\ngeneral\n k\nend");
        assert_eq!(lp(&text).solve().unwrap().objective(), f64::from(count), "{text}");
    }
}

#[test]
fn an_arm_reaches_its_own_pose() {
    qcqp! {
        struct Arm {
            param twist, goal: Matrix<3, 3>;
            var shoulder, elbow: Rotation<3>;
            subject to {
                shoulder[.., 2] == [0, 0, 1];
                elbow[.., 2] == shoulder * twist[.., 2];
                elbow == goal;
            }
        }
    }
    // Its entry `cos(π/2)` is 6·10⁻¹⁷, and not zero.
    let twist = Rotation3::new(Vector3::x() * FRAC_PI_2).into_inner();
    for angles in [vector![0.3, -1.1], vector![1.9, 0.2], vector![-0.7, 2.6]] {
        let [first, second] = [0, 1].map(|k| Rotation3::new(Vector3::z() * angles[k]).into_inner());
        let solution = Arm { twist, goal: first * twist * second }.solve().unwrap();
        assert!((solution.vars().shoulder - first).norm() < 1e-9);
    }
}

#[test]
fn rows_that_are_nearly_parallel_meet() {
    let wedge = |objective: &str, [first, second]: [&str; 2], slope: f64| {
        let rows = format!(" x + 3 y {first} 2\n x + {slope} y {second} 0");
        lp(&format!("min\n {objective}\nst\n{rows}\nbounds\n x free\n y free\nend"))
    };
    for relations in [[">=", "<="], ["=", "="]] {
        for slope in (3..=9).map(|digits| 3.0 + 10f64.powi(-digits)) {
            let solution = wedge("0 x", relations, slope).solve().unwrap();
            assert!(solution.vars()[1] <= -1.999 / (slope - 3.0), "{slope}: {solution}");
            let outcome = wedge("x", relations, slope).run(&Options::default()).unwrap();
            assert!(!matches!(outcome, Outcome::Infeasible(_)), "{slope} {relations:?}");
        }
        let parallel = wedge("0 x", relations, 3.0).run(&Options::default()).unwrap();
        assert!(matches!(parallel, Outcome::Infeasible(_)));
    }
}

#[test]
fn infeasibility_that_is_not_rigorous_says_so_in_its_first_line() {
    let certain = problem!(x: 2, subject to { norm(x) <= 1; x[0] >= 2; });
    // So many free variables under a matrix constraint leave a proof no margin.
    qcqp! {
        struct Stability {
            param a: Matrix<5, 5>;
            var p: Symmetric<5>;
            subject to { psd(p - identity(5)); psd(-a.T * p - p * a - identity(5)); }
        }
    }
    let mut rng = Rng::with_seed(1);
    let unstable = Matrix5::from_fn(|i, j| rng.f64() - if i == j { 0.3 } else { 0.5 });
    let marginless = Stability { a: unstable }.problem().unwrap();
    for (problem, is_rigorous) in [(certain, true), (marginless, false)] {
        let outcome = problem.run(&Options::default()).unwrap();
        assert_eq!(
            problem.verify(outcome.certificate().unwrap()).unwrap().is_rigorous(),
            is_rigorous
        );
        let headline = outcome.to_string().lines().next().unwrap().to_owned();
        assert!(headline.starts_with("Infeasible"), "{headline}");
        assert_eq!(headline.contains("to a tolerance"), !is_rigorous, "{headline}");
    }
}

#[test]
fn whole_numbers_far_from_the_origin_are_told_apart() {
    for far in [1e6, 1e9, 1e12, 1e14] {
        // The best is x = far + 1 and y = far + 2, however the ranges are stated.
        let ranges = format!(" x <= {0}\n y <= {0}\n x >= {far}\n y >= {far}\n", far + 4.0);
        let start =
            format!("max\n 3 x + 2 y - {}\nst\n 5 x + 3 y <= {}\n", 5.0 * far, 8.0 * far + 11.0);
        for heading in ["bounds\n", ""] {
            let text = format!("{start}{heading}{ranges}general\n x y\nend");
            match lp(&text).run(&Options::default()).unwrap() {
                Outcome::Optimal(solution) => assert_eq!(solution.objective(), 7.0, "{text}"),
                other => panic!("{text}\n{other}"),
            }
        }
    }
}

#[test]
fn an_integer_may_pass_its_bound_by_rounding_but_is_then_not_proved() {
    for (bound, kind, most, is_proved) in [
        (0.7 / 0.1, "general", 7.0, false),
        (1f64.next_down(), "general", 1.0, false),
        (1f64.next_down(), "binary", 1.0, false),
        (7f64.next_up(), "general", 7.0, true),
        (3e14 + 0.75, "general", 3e14, true),
    ] {
        let text = format!("max\n k\nst\nbounds\n k <= {bound}\n{kind}\n k\nend");
        let solution = lp(&text).solve().unwrap();
        assert_eq!((solution.vars()[0], solution.is_point_proved()), (most, is_proved), "{text}");
    }
}

#[test]
fn a_square_that_rounding_makes_negative_is_no_exact_zero() {
    qcqp! {
        struct Nearest {
            param place: Scalar;
            var x: Scalar;
            minimize norm([x - place, 0.001]);
        }
    }
    let mut count = 0;
    for place in (1..20).map(|k| 1e6 + 0.1 * f64::from(k)) {
        let solution = Nearest { place }.solve().unwrap();
        count += usize::from(solution.objective() == 0.0);
        assert!(*solution.enclosure().end() > 0.0, "{place}");
    }
    assert!(count > 0);
}

#[test]
fn a_norms_absolute_gap_is_no_more_than_was_asked_for() {
    let exact_fit = problem!(x: 2, minimize norm(x - [0.6, 0.8]); subject to { dot(x, x) == 1; });
    let run = |options| exact_fit.run(&options).unwrap().into_solution().unwrap();
    assert!(run(Options::default().absolute_gap(1e-3)).verified().absolute_gap() <= Some(1e-3));
    assert!(run(Options::default()).verified().absolute_gap() <= Some(1e-6));
}

/// The outcome has to be the optimum, or unfinished with no bound that passes it.
#[track_caller]
fn assert_not_wrong(problem: &Problem, optimum: f64) {
    let near = 1e-3 * optimum.abs();
    match problem.run(&Options::default().node_limit(300)).unwrap() {
        Outcome::Optimal(found) => assert!((found.objective() - optimum).abs() <= near, "{found}"),
        Outcome::Unfinished(run) => {
            assert!(run.bound().is_none_or(|bound| bound <= optimum + near), "{run}")
        }
        other => panic!("{other}"),
    }
}

#[test]
fn a_local_optimum_of_zero_hides_no_cost_that_is_folded_into_a_penalty() {
    qcqp! {
        struct Agreement {
            param penalty, cost: Scalar;
            var x: Vector<4>;
            minimize penalty * (dot(x, 1 - x) + norm(x[..3] - x[1..])^2) + cost * (x[0] - 1);
            subject to { 0 <= x <= 1; }
        }
    }
    for (penalty, cost) in [(1e7, 2.0), (1e9, 2.0), (1e11, 2.0), (1e9, 0.7), (1e7, 0.003)] {
        assert_not_wrong(&Agreement { penalty, cost }.problem().unwrap(), -cost);
    }
}

#[test]
fn a_point_partway_down_a_stiff_valley_is_not_optimal() {
    qcqp! {
        struct Valley {
            param stiffness, square, product, slope, end: Scalar;
            var x: Vector<10>;
            minimize stiffness * norm(x[..9] - x[1..])^2 + square * x[0]^2 + product * x[0] * x[1] + slope * x[0];
            subject to { -end <= x <= end; }
        }
    }
    for stiffness in [1e9, 1e10, 1e11] {
        let convex = Valley { stiffness, square: 1.0, product: 0.0, slope: -12.0, end: 100.0 };
        assert_not_wrong(&convex.problem().unwrap(), -36.0);
    }
    // A rounded coefficient is told apart only down to what rounding costs a proof, and an exact one further.
    for (stiffness, product) in
        [(1e9, -1.0 / 3.0), (1e10, -1.0 / 3.0), (1e11, -0.375), (1e12, -0.375)]
    {
        let nearly_convex = Valley { stiffness, square: 0.0, product, slope: 0.0, end: 1.0 };
        assert_not_wrong(&nearly_convex.problem().unwrap(), product);
    }
    let free = problem!(x: 40, minimize 1e11 * norm(x[..39] - x[1..])^2 + x[0]^2 - 12 * x[0];);
    assert_not_wrong(&free, -36.0);
}

#[test]
fn no_curve_creeps_past_a_narrow_corner() {
    let corner = problem!(x: 7, minimize -x[0]; subject to {
        dot([3, 5, 6, 1, 4], x[..5]) == 1;
        dot([3.0000008, 5, 6, 1, 4], x[..5]) <= 0;
        x[5] * x[6] == 1;
    });
    assert_not_wrong(&corner, 1.25e6);
}

#[test]
fn a_variable_with_a_vast_coefficient_may_be_next_to_zero() {
    let text = "min\n y + 2 k\nst\n 1e150 x + 2 y + k = -3\n x + 3 y - k <= 1\nbounds\n -5 <= x <= 5\n \
        -5 <= y <= 5\n -2 <= k <= 3\ngeneral\n k\nend";
    assert_eq!(lp(text).solve().unwrap().objective(), -9.0);
}

/// A robot drives once round a circle. Going twice round one of half the size is a local optimum.
#[test]
fn a_local_optimum_of_a_large_graph_is_not_put_down_to_rounding() {
    let n = 1000;
    let angle = TAU / n as f64;
    let step = |k: usize| Measurement {
        ends: [k, (k + 1) % n],
        turn: Rotation2::new(angle).into(),
        shift: vector![1.0, 0.0],
        weights: [50.3, 1000.7],
    };
    let problem = PoseGraph::<2>::new(&(0..n).map(step).collect::<Vec<_>>()).problem().unwrap();
    let (mut headings, mut places, mut place) = (Vec::new(), Vec::new(), vector![0.0, 0.0]);
    for heading in (0..n).map(|k| Rotation2::new(2.0 * angle * k as f64)) {
        headings.extend(heading.matrix().iter());
        places.extend(place.iter());
        place += heading * vector![1.0, 0.0];
    }
    let twice_round = DVector::from_vec([headings, places].concat());
    let local = problem.objective_at(twice_round.as_slice()).unwrap();
    let outcome = problem.run_from(&twice_round, &Options::default()).unwrap();
    let solution = outcome.into_solution().unwrap();
    assert!(local > 1.0 && solution.objective() < 1e-3, "{local}: {}", solution.objective());
}
