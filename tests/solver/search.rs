//! Problems beyond the exact domains: bounds, cuts, branching and limits.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use qcqp::nalgebra::{DMatrix, DVector, dvector};
use qcqp::{Backend, Error, Options, Outcome, Problem, Reason, Strength, Unfinished, qcqp};

use crate::case::{Case, Function, agrees, known};
use crate::degenerate::{assert_value, problem};
use crate::draw::Draw;
use crate::known::{DOMAINS, PAPERS};

qcqp! {
    struct Binary {
        dim n, m;
        param q: Symmetric<n>;
        param g: Vector<n>;
        param rows: Matrix<m, n>;
        param limits: Vector<m>;
        var z: Vector<n> in {0, 1};

        minimize z.T * q * z + g.T * z;
        subject to { rows * z <= limits; }
    }

    struct Cut {
        dim n;
        param weights: Symmetric<n>;
        var side: Vector<n> in {-1, 1};

        maximize side.T * weights * side;
    }

    struct Simplex {
        dim n;
        param q: Symmetric<n>;
        var x: Vector<n>;

        minimize x.T * q * x;
        subject to { sum(x) == 1; x >= 0; }
    }
}

fn paper(name: &str) -> Problem {
    Case::read(&known(PAPERS).find(|case| case.name == name).unwrap().json).problem()
}

fn bound(problem: &Problem, strength: Strength) -> Option<f64> {
    let relaxation = problem.relax(strength, &Options::default()).unwrap();
    relaxation.certificate().inspect(|certificate| _ = problem.verify(certificate).unwrap());
    relaxation.bound()
}

fn corners(n: usize) -> impl Iterator<Item = DVector<f64>> {
    (0..1 << n).map(move |bits| DVector::from_fn(n, |i, _| f64::from(bits >> i & 1)))
}

#[test]
fn binary_problems_match_enumeration() {
    for seed in 0..12 {
        let (mut draw, n) = (Draw::seeded(seed), 9);
        let model = Binary {
            q: draw.symmetric(n),
            g: draw.vector(n),
            rows: draw.matrix(3, n),
            limits: draw.vector(3),
        };
        let feasible = corners(n).filter(|z| (&model.rows * z - &model.limits).max() <= 0.0);
        match feasible.map(|z| z.dot(&(&model.q * &z)) + model.g.dot(&z)).reduce(f64::min) {
            Some(least) => {
                let solution = assert_value(&model.problem().unwrap(), least);
                assert!(
                    solution.is_rigorous()
                        && solution.vars().iter().all(|z| (z - z.round()).abs() < 1e-8),
                    "seed {seed}"
                );
            }
            None => assert!(matches!(model.solve(), Err(Error::Infeasible(_))), "seed {seed}"),
        }
        let cut = Cut { weights: draw.symmetric(n + 2) };
        let sides = corners(n + 2).map(|z| z.add_scalar(-0.5) * 2.0);
        let most = sides.map(|side| side.dot(&(&cut.weights * &side))).fold(f64::MIN, f64::max);
        assert!(assert_value(&cut.problem().unwrap(), most).is_rigorous(), "seed {seed}");
    }
}

#[test]
fn infeasibility_that_only_branching_shows() {
    let odd = problem!(x: 5, subject to { x .* x == 1; sum(x) == 0; });
    assert!(matches!(odd.solve(), Err(Error::Infeasible(_))));
}

#[test]
fn bounds_are_derived_where_none_are_given() {
    // Through a product, through linear rows, and from the objective itself.
    assert_value(
        &problem!(x: 4, minimize x[3]; subject to { -1 <= x[..2] <= 2; x[2] == x[0] * x[1]; x[3] >= x[2] * x[0] - x[1]; }),
        -3.0,
    );
    assert_value(
        &problem!(x: 5, maximize norm(x)^2; subject to { x >= 0; dot([1, 2, 3, 4, 5], x) <= 6; }),
        36.0,
    );
    assert_value(
        &problem!(x: 2, minimize norm(x)^2; subject to { x[0] * x[1] >= 1; x[0]^2 - x[1]^2 >= 1; }),
        5f64.sqrt(),
    );
}

#[test]
fn a_general_problem_that_is_unbounded_has_a_curve() {
    let open = problem!(x: 4, minimize x[0] * x[1] - x[2] * x[3]; subject to { x >= 0; x[0] + x[1] <= 1; x[2] <= x[3] + 1; });
    let outcome = open.run(&Options::default()).unwrap();
    assert!(matches!(outcome, Outcome::Unbounded(_)), "{outcome}");
}

#[test]
fn shors_bound_matches_the_known_ones_and_strength_only_raises_it() {
    for case in known(DOMAINS).chain(known(PAPERS)).filter(|case| case.json.get("shor").is_some()) {
        let (problem, name, value) =
            (Case::read(&case.json).problem(), &case.name, case.value.unwrap());
        let [shor, products] =
            [Strength::Shor, Strength::Products].map(|strength| bound(&problem, strength));
        match (shor, case.json["shor"].as_f64()) {
            (Some(found), Some(expected)) => {
                assert!((found - expected).abs() < 1e-4 * (1.0 + expected.abs()), "{name}: {found}")
            }
            (found, expected) => assert_eq!(found, expected, "{name}"),
        }
        let products = products.unwrap_or_else(|| panic!("{name}"));
        assert!(
            products >= shor.unwrap_or(f64::MIN) - 1e-6 * (1.0 + value.abs())
                && (products <= value || agrees(products, value)),
            "{name}"
        );
    }
}

#[test]
fn cuts_close_the_plane_cases_that_products_leave_open() {
    let mut needed_cuts = 0;
    for case in
        known(DOMAINS).filter(|case| ["polygon", "two_ellipsoids"].contains(&case.family.as_str()))
    {
        let problem = Case::read(&case.json).problem();
        if problem.dimension() == 2 {
            let relaxation = problem.relax(Strength::Cuts, &Options::default()).unwrap();
            assert!(
                problem.verify(relaxation.certificate().unwrap()).unwrap().is_rigorous(),
                "{}",
                case.name
            );
            let (found, value) = (relaxation.bound().unwrap(), case.value.unwrap());
            assert!(
                agrees(found, value),
                "{}: {found}, not {value}, after {} cuts",
                case.name,
                relaxation.cuts()
            );
            needed_cuts += usize::from(relaxation.cuts() > 0);
        }
    }
    assert!(needed_cuts >= 5, "{needed_cuts}");
}

#[test]
fn triangle_inequalities_close_a_triangle() {
    let cut =
        Cut { weights: DMatrix::identity(3, 3) - DMatrix::repeat(3, 3, 1.0) }.problem().unwrap();
    assert!(agrees(bound(&cut, Strength::Products).unwrap(), 3.0));
    assert!(agrees(bound(&cut, Strength::Cuts).unwrap(), 2.0));
}

#[test]
fn the_doubly_nonnegative_bound_of_the_five_cycle() {
    // Over the simplex the minimum is 1/2, and the relaxation gives Lovász's 1/√5.
    let q = DMatrix::from_fn(5, 5, |i, j| f64::from(matches!((5 + i - j) % 5, 0 | 1 | 4)));
    let problem = Simplex { q }.problem().unwrap();
    assert!(agrees(bound(&problem, Strength::Products).unwrap(), 0.2f64.sqrt()));
    assert!(assert_value(&problem, 0.5).is_rigorous());
}

#[test]
fn jins_algorithm_gives_his_multipliers() {
    let expected = [
        ("jin-32", -1108.57, dvector![41.0, 35.0, 0.0, 20.0, 0.0, 13.0, 70.0, 0.0, 88.0, 0.0]),
        ("jin-33", 448.0, dvector![1.0, 2.0]),
        ("jin-33-with-signs", 448.0, dvector![1.0, 2.0, 0.0, 0.0, 0.0]),
    ];
    for (name, value, multipliers) in expected {
        let found = paper(name).copositive_lagrangian(&Options::default()).unwrap();
        let Outcome::Optimal(solution) = found.outcome() else {
            panic!("{name}: {}", found.outcome())
        };
        assert!(
            agrees(solution.objective(), value) && solution.is_rigorous(),
            "{name}: {solution}"
        );
        assert!(
            (found.multipliers().unwrap() - &multipliers).amax() < 1e-6,
            "{name}: {:?}",
            found.multipliers()
        );
        assert_eq!(found.nonnegative_variables().len(), solution.vars().len());
        if name != "jin-33-with-signs" {
            assert!(
                (paper(name).solve().unwrap().duals().unwrap() + multipliers).amax() < 1e-6,
                "{name}"
            );
        }
    }
    let sphere = problem!(x: 2, subject to { norm(x) == 1; });
    assert!(matches!(
        sphere.copositive_lagrangian(&Options::default()),
        Err(Error::Unsupported { .. })
    ));
}

/// Ellipsoids and indefinite quadrics around the origin, which take a few dozen nodes.
fn tangle(seed: u64, n: usize) -> Case {
    let mut draw = Draw::seeded(seed);
    let mut le = vec![Function::ball(&DVector::zeros(n), 1.0)];
    le.extend((0..2 * n).map(|_| Function { c: -0.2, ..draw.function(n) }));
    Case::new(draw.function(n), le)
}

#[test]
fn searched_problems_beat_every_sample_with_either_back_end() {
    for seed in 0..10 {
        let (case, mut draw) = (tangle(seed, 3), Draw::seeded(seed));
        let [clarabel, schur] = [Backend::Clarabel, Backend::Schur].map(|backend| {
            case.problem()
                .run(&Options::default().backend(backend))
                .unwrap()
                .into_solution()
                .unwrap()
        });
        assert!(
            agrees(clarabel.objective(), schur.objective()) && schur.is_rigorous(),
            "seed {seed}"
        );
        let samples = (0..5000).map(|_| draw.vector(3) * 0.5).filter(|x| case.violation(x) == 0.0);
        assert!(
            samples.map(|x| case.objective.at(&x)).all(|value| value >= schur.bound()),
            "seed {seed}"
        );
    }
}

#[test]
fn the_back_ends_agree_on_a_matrix_program() {
    let problem = crate::matrix::budgets(3, 12, 3, 3).problem().unwrap();
    let [clarabel, schur] = [Backend::Clarabel, Backend::Schur].map(|backend| {
        problem
            .run(&Options::default().backend(backend))
            .unwrap()
            .into_solution()
            .unwrap()
            .objective()
    });
    assert!(agrees(clarabel, schur));
}

#[test]
fn the_result_does_not_depend_on_the_number_of_threads() {
    let problem = tangle(1, 4).problem();
    let with_threads = |count| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(count)
            .build()
            .unwrap()
            .install(|| problem.solve().unwrap())
    };
    assert_eq!(with_threads(1).certificate(), with_threads(4).certificate());
}

/// Runs a problem that needs a long search, and checks what it returns when cut short.
fn cut_short(options: Options) -> Unfinished {
    let problem = tangle(2, 14).problem();
    let outcome = problem.run(&options).unwrap();
    let Outcome::Unfinished(unfinished) = outcome else { panic!("{outcome}") };
    assert!(problem.verify(unfinished.certificate().unwrap()).unwrap().is_rigorous());
    assert!(unfinished.objective().is_none_or(|value| unfinished.bound().unwrap() < value));
    unfinished
}

#[test]
fn every_limit_returns_a_checked_bound() {
    let (one, several) =
        (cut_short(Options::default().node_limit(1)), cut_short(Options::default().node_limit(15)));
    assert!(
        several.reason() == &Reason::NodeLimit
            && one.bound() < several.bound()
            && several.vars().is_some()
    );
    assert_eq!(
        cut_short(Options::default().time_limit(Duration::ZERO)).reason(),
        &Reason::TimeLimit
    );
    assert!(matches!(
        cut_short(Options::default().memory_limit(30_000)).reason(),
        Reason::TooLarge { limit: 30_000, .. }
    ));
}

#[test]
fn the_callback_sees_the_bound_rise_and_can_stop_the_run() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = Arc::clone(&seen);
    let stopped = cut_short(Options::default().on_progress(move |progress| {
        record.lock().unwrap().extend(progress.bound);
        if progress.nodes > 5 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }));
    let seen = seen.lock().unwrap();
    assert!(stopped.reason() == &Reason::Stopped && seen.len() > 1 && seen.is_sorted());
    assert_eq!(seen.last().copied(), stopped.bound());
}

#[test]
fn a_wider_gap_ends_the_search_sooner() {
    let outcome = tangle(2, 14).problem().run(&Options::default().gap(0.9).node_limit(15)).unwrap();
    assert!(outcome.into_solution().unwrap().gap() <= 0.9);
}

/// Burer's experiment of §9. Run it with `--ignored --nocapture`.
#[test]
#[ignore = "prints figures for the docs"]
fn polygon_experiment() {
    let (mut by_cuts, mut open) = (std::collections::BTreeMap::new(), 0);
    for seed in 0..1000 {
        let mut draw = Draw::seeded(seed);
        let mut case = draw.polygon(5 + seed as usize % 6);
        // A concave objective about a point inside makes several corners compete.
        case.objective = Function { a: -draw.definite(2), b: draw.vector(2) * 0.05, c: 0.0 };
        let relaxation = case.problem().relax(Strength::Cuts, &Options::default()).unwrap();
        match relaxation.outcome() {
            Outcome::Optimal(solution) => {
                assert!(agrees(solution.objective(), case.problem().solve().unwrap().objective()));
                *by_cuts.entry(relaxation.cuts()).or_insert(0) += 1;
            }
            _ => open += 1,
        }
    }
    println!("closed, by the number of cuts: {by_cuts:?}; left open: {open}");
}

#[test]
fn a_domain_that_only_spheres_enclose_is_searched_with_derived_bounds() {
    qcqp::qcqp! {
        struct Arm {
            var elbow, wrist: Vector<2>;

            minimize norm(elbow - [0, 425])^2 + norm(wrist - [392, 425])^2;
            subject to {
                norm(elbow) == 425;
                norm(wrist - elbow) == 392;
                norm(wrist - [600, 0]) == 100;
                norm(elbow - [250, 300]) >= 150;
            }
        }
    }
    let solution = Arm.run(&Options::default().node_limit(50)).unwrap().into_solution().unwrap();
    assert!(
        solution.is_rigorous() && (solution.objective() - 459857.636).abs() < 0.5,
        "{solution}"
    );
}
