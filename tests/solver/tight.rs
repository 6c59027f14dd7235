//! Large problems in no exact domain: local optima that prove themselves, the staircase and the sparse lift.

use std::f64::consts::PI;
use std::time::Duration;

use fastrand::Rng;
use qcqp::model::{Builder, Expr, ModelError};
use qcqp::nalgebra::{DMatrix, DVector, Matrix2, Vector2};
use qcqp::problem::{Affine, Constraint, Quadratic};
use qcqp::{
    Ending, Error, Model, Options, Outcome, Problem, Reason, Sense, Solution, Strength, qcqp,
};

use crate::fields::graph::PoseGraph;
use crate::fields::{averaging, downlink, grid, phases, sensors};

fn answered_by<M: Model>(solution: &Solution<M>) -> &'static str {
    let mut stages = solution.statistics().stages().iter();
    stages.find(|stage| stage.ending == Ending::Answered).unwrap().name
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found} is not {expected}");
}

fn cost(graph: &PoseGraph<2>, r: &[Matrix2<f64>], t: &[Vector2<f64>]) -> f64 {
    let of_edge = |e: usize| {
        let (a, b) = (graph.from[e], graph.to[e]);
        graph.kappa[e] * (r[b] - r[a] * graph.turn[e]).norm_squared()
            + graph.tau[e] * (t[b] - t[a] - r[a] * graph.shift[e]).norm_squared()
    };
    (0..graph.from.len()).map(of_edge).sum()
}

#[test]
fn a_pose_graph_is_proved_by_its_local_optimum_in_any_units() {
    let graph = grid(14, 0.05, 1);
    let solution = graph.solve().unwrap();
    assert!(solution.is_rigorous() && solution.is_point_proved());
    assert_eq!(answered_by(&solution), "local");
    assert_near(cost(&graph, &solution.vars().r, &solution.vars().t), solution.objective(), 1e-10);
    for (length, weight) in [(1e6, 1.0), (1e-6, 1e-9), (1e3, 1e12)] {
        let mut other = graph.clone();
        other.shift.iter_mut().for_each(|shift| *shift *= length);
        other.tau.iter_mut().for_each(|tau| *tau *= weight / (length * length));
        other.kappa.iter_mut().for_each(|kappa| *kappa *= weight);
        let scaled = other.solve().unwrap();
        assert!(scaled.is_rigorous());
        assert_near(scaled.objective(), weight * solution.objective(), 1e-6);
    }
}

#[test]
fn exact_measurements_cost_nothing() {
    let (poses, turns) = (grid(8, 0.0, 2).solve().unwrap(), averaging(20, 0.0, 2).solve().unwrap());
    assert!(poses.is_rigorous() && poses.objective().abs() < 1e-8);
    assert!(turns.is_rigorous() && turns.objective().abs() < 1e-10);
    // That is less than rounding costs a rigorous proof in so many variables.
    let narrow = averaging(20, 0.0, 2).run(&Options::default().absolute_gap(1e-8)).unwrap();
    assert!(narrow.into_solution().unwrap().bound().abs() < 1e-8);
}

#[test]
fn too_much_noise_leaves_a_point_a_bound_and_that_reason() {
    let graph = grid(12, 0.9, 3);
    let Outcome::Unfinished(run) = graph.run(&Options::default()).unwrap() else {
        panic!("it is tight")
    };
    assert_eq!(*run.reason(), Reason::RelaxationGap);
    let (value, bound, vars) =
        (run.objective().unwrap(), run.bound().unwrap(), run.vars().unwrap());
    assert_near(cost(&graph, &vars.r, &vars.t), value, 1e-10);
    assert!(0.8 * value < bound && bound < value, "{bound} and {value}");
    assert!(graph.verify(run.certificate().unwrap()).unwrap().is_rigorous());
}

#[test]
fn a_free_translation_is_proved_only_to_a_tolerance() {
    let (graph, mut free) = (grid(8, 0.05, 4), Problem::default());
    let fixed = graph.problem().unwrap();
    free.add_variable("x", fixed.dimension(), 1).unwrap();
    free.set_objective(Sense::Minimize, fixed.objective().clone()).unwrap();
    for (name, constraint) in fixed.constraints().take(3 * graph.n) {
        free.add_constraint(name, constraint.clone()).unwrap();
    }
    let solution = free.solve().unwrap();
    assert!(!solution.is_rigorous());
    assert_near(solution.objective(), graph.solve().unwrap().objective(), 1e-6);
}

#[test]
fn rotations_and_phases_need_nothing_fixed() {
    let turns = averaging(40, 0.2, 1).solve().unwrap();
    assert!(turns.is_rigorous() && answered_by(&turns) == "local");
    assert!(turns.vars().r.iter().all(|r| (r.determinant() - 1.0).abs() < 1e-12));

    assert_near(phases(60, 0.0, 1).solve().unwrap().objective(), 3600.0, 1e-9);
    let noisy = phases(60, 1.0, 1).solve().unwrap();
    assert!(noisy.is_rigorous() && answered_by(&noisy) == "local");
}

qcqp! {
    /// The downlink with each beam's phase chosen, which makes it convex.
    struct ConvexDownlink {
        dim n, k;
        param h: ComplexMatrix<n, k>;
        param factor: Scalar;
        var w: ComplexMatrix<n, k>;

        minimize norm(w)^2;
        subject to { for i in 0..k { norm([w.H * h[.., i], 1]) <= factor * re(h[.., i].H * w[.., i]) } }
    }
}

#[test]
fn the_downlink_agrees_with_its_convex_form() {
    let model = downlink(8, 6, 3.0, 1);
    let convex =
        ConvexDownlink { h: DMatrix::from_columns(&model.h), factor: (4.0f64 / 3.0).sqrt() };
    let solution = model.solve().unwrap();
    assert!(solution.is_rigorous() && answered_by(&solution) == "local");
    assert_near(solution.objective(), convex.solve().unwrap().objective(), 1e-6);
    // The power is proportional to the noise, which is on the right side three times over.
    assert_near(
        3.0 * solution.duals().unwrap().sinr.iter().sum::<f64>(),
        solution.objective(),
        1e-7,
    );
}

#[test]
fn more_receivers_than_the_antennas_can_serve_is_infeasible() {
    let model = downlink(4, 10, 2.0, 1);
    let Outcome::Infeasible(proof) = model.run(&Options::default()).unwrap() else {
        panic!("feasible")
    };
    assert!(model.verify(&proof).unwrap().is_rigorous());
}

#[test]
fn exact_ranges_place_the_sensors() {
    for seed in 1..=3 {
        let (model, truth) = sensors(40, 0.45, seed);
        let solution = model.solve().unwrap();
        assert!(
            solution
                .vars()
                .x
                .iter()
                .zip(&truth)
                .all(|(found, true_place)| (found - true_place).norm() < 1e-7)
        );
    }
}

#[test]
fn the_staircase_reaches_the_known_bound_of_an_odd_cycle() {
    let (n, mut builder) = (151, Builder::new());
    let side = builder.vector("side", n).unwrap();
    builder.constrain("sign", side.component_mul(&side).equals(1.0)).unwrap();
    builder
        .maximize((0..n).map(|k| (1.0 - side.at(k) * side.at((k + 1) % n)) / 2.0).sum::<Expr>())
        .unwrap();
    let problem = builder.finish();
    let relaxation = problem.relax(Strength::Shor, &Options::default()).unwrap();
    assert_near(relaxation.bound().unwrap(), 0.5 * n as f64 * (1.0 + (PI / n as f64).cos()), 2e-6);
    assert!(problem.verify(relaxation.certificate().unwrap()).unwrap().is_rigorous());
    assert!(
        problem.objective_at(relaxation.point().unwrap().as_slice()).unwrap() >= 0.97 * n as f64
    );
}

type Terms = (Vec<((usize, usize), f64)>, Vec<(usize, f64)>);

/// Adds seven variables: four in a ball under random constraints, one tied to those, the height of a cone, and
/// one whose bounds meet. Returns their objective's terms.
fn add_part(problem: &mut Problem, rng: &mut Rng) -> Terms {
    let first = problem.add_variable("x", 7, 1).unwrap().start;
    let mut random = || {
        let pairs = (first..first + 5).flat_map(|j| (first..=j).map(move |i| (i, j)));
        let monomials: Vec<_> = pairs.map(|pair| (pair, rng.f64() - 0.5)).collect();
        (monomials, (first..first + 7).map(|i| (i, rng.f64() - 0.5)).collect::<Vec<_>>())
    };
    let line = |terms: &[(usize, f64)], constant| {
        Affine::new(terms.iter().map(|&(i, a)| (first + i, a)), constant)
    };
    let rows = |count: usize| (0..count).map(|i| line(&[(i, 1.0)], 0.0)).collect();
    let mut constraints = vec![
        Constraint::Cone { rows: rows(4), height: 2.0.into() },
        Constraint::Cone { rows: rows(2), height: line(&[(5, 1.0)], 0.0) },
        Constraint::AtMostZero(line(&[(5, 1.0)], -1.5).into()),
        Constraint::Zero(line(&[(4, 2.0), (0, 0.7)], -0.3).into()),
        Constraint::AtMostZero(line(&[(6, 1.0)], -0.25).into()),
        Constraint::AtLeastZero(line(&[(6, 1.0)], -0.25).into()),
    ];
    for (monomials, slopes) in [random(), random()] {
        constraints.push(Constraint::AtMostZero(Quadratic::new(
            monomials,
            Vec::new(),
            Affine::new(slopes, -0.6),
        )));
    }
    for constraint in constraints {
        problem.add_constraint("part", constraint).unwrap();
    }
    random()
}

fn of_parts(seeds: std::ops::Range<u64>) -> Problem {
    let mut problem = Problem::default();
    let parts = seeds.map(|seed| add_part(&mut problem, &mut Rng::with_seed(seed)));
    let (monomials, slopes): (Vec<_>, Vec<_>) = parts.unzip();
    let objective =
        Quadratic::new(monomials.concat(), Vec::new(), Affine::new(slopes.concat(), 0.0));
    problem.set_objective(Sense::Minimize, objective).unwrap();
    problem
}

#[test]
fn the_sparse_lift_of_separate_parts_is_the_sum_of_their_dense_ones() {
    let shor = |problem: &Problem| problem.relax(Strength::Shor, &Options::default()).unwrap();
    for first in [0, 20, 40] {
        let sum: f64 =
            (first..first + 20).map(|seed| shor(&of_parts(seed..seed + 1)).bound().unwrap()).sum();
        let whole = of_parts(first..first + 20);
        let relaxation = shor(&whole);
        assert_near(relaxation.bound().unwrap(), sum, 3e-6);
        assert!(whole.verify(relaxation.certificate().unwrap()).unwrap().is_rigorous());
        let run = whole.run(&Options::default().node_limit(1)).unwrap();
        assert!(run.certificate().unwrap().bound().unwrap() >= sum * (1.0 + 3e-6));
    }
}

#[test]
fn a_sparse_trust_region_stays_sparse_near_the_hard_case() {
    let (n, mut problem) = (20_000, Problem::default());
    problem.add_variable("x", n, 1).unwrap();
    let diagonal = (0..n).map(|i| ((i, i), if i == n / 2 { -3.0 } else { 1.0 }));
    let form = diagonal.chain((1..n).map(|i| ((i - 1, i), 1.0)));
    let slope = Affine::new((0..n).map(|i| (i, 1e-9 * (i as f64).sin())), 0.0);
    problem.set_objective(Sense::Minimize, Quadratic::new(form, Vec::new(), slope)).unwrap();
    let rows = (0..n).map(|i| Affine::new([(i, 1.0)], 0.0)).collect();
    problem.add_constraint("ball", Constraint::Cone { rows, height: 1.0.into() }).unwrap();
    let solution =
        problem.run(&Options::default().memory_limit(200 << 20)).unwrap().into_solution().unwrap();
    assert!(solution.is_rigorous());
    // One impurity in a chain binds a state at this energy.
    assert_near(solution.objective(), 1.0 - 17f64.sqrt(), 1e-6);
}

#[test]
fn a_start_is_proved_or_beaten() {
    let (graph, options) = (grid(10, 0.05, 5), &Options::default());
    let solution = graph.solve().unwrap();
    let iterations = |it: &Solution<_>| {
        it.statistics().stages().iter().map(|stage| stage.iterations).sum::<u64>()
    };
    let again = graph.run_from(solution.vars(), options).unwrap().into_solution().unwrap();
    assert!(again.is_rigorous() && iterations(&again) <= 1 && iterations(&solution) > 1);

    let mut start = solution.vars().clone();
    start.r.iter_mut().enumerate().for_each(|(k, r)| *r = Matrix2::repeat(k as f64));
    let from_afar = graph.run_from(&start, options).unwrap().into_solution().unwrap();
    assert_near(from_afar.objective(), solution.objective(), 1e-6);

    let model = downlink(6, 4, 2.0, 2);
    let beams = model.solve().unwrap();
    let kept =
        model.run_from(beams.vars(), &Options::default().time_limit(Duration::ZERO)).unwrap();
    let Outcome::Unfinished(kept) = kept else { panic!("there was no time for a proof") };
    assert_near(kept.objective().unwrap(), beams.objective(), 1e-12);
}

#[test]
fn a_start_that_does_not_fit_is_named() {
    let (model, options) = (downlink(3, 2, 1.0, 1), &Options::default());
    let vars = model.solve().unwrap().vars().clone();
    let message = |change: fn(&mut Vec<DVector<_>>)| {
        let mut start = vars.clone();
        change(&mut start.w);
        model.run_from(&start, options).unwrap_err()
    };
    assert!(matches!(
        message(|w| w.clear()),
        Error::Model(ModelError::StartLength { declared: 2, found: 0, .. })
    ));
    assert_eq!(
        message(|w| w[1] = DVector::zeros(4)).to_string(),
        "the start of `w[1]` is 4×1, but `w[1]` is 3×1"
    );
    assert!(message(|w| w[0][2].im = f64::NAN).to_string().contains("finite"));
    assert!(model.problem().unwrap().run_from(&DVector::zeros(1), options).is_err());
}
