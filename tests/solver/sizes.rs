//! Sizes at which only the reduced lift, or a sparse program, would finish.

use qcqp::nalgebra::{DMatrix, DVector};
use qcqp::{ConeType, Domain, Options, Outcome, Reason, qcqp};

use crate::case::{Case, Function, agrees};
use crate::draw::Draw;
use crate::models::Step;
use crate::strategies::sole_strategy;

const N: usize = 150;

/// Solves the case, and checks that no semidefinite block of its program is larger than `side`,
/// and which strategy answers.
fn solve_reduced(case: &Case, side: usize, strategy: &str) -> qcqp::Solution {
    let problem = case.problem();
    for block in problem.explain().programs()[0].blocks() {
        assert!(!matches!(block.cone(), ConeType::Semidefinite { side: found } if found > side));
    }
    let solution = problem.solve().unwrap();
    assert!(case.violation(solution.vars()) < 1e-8 && solution.is_rigorous(), "{solution}");
    assert_eq!(sole_strategy(solution.statistics()), strategy);
    solution
}

#[test]
fn the_hard_case_takes_the_least_eigenvalue() {
    let a = Draw::seeded(1).symmetric(N);
    let least = a.symmetric_eigenvalues().min();
    let case = Case::new(
        Function { a, b: DVector::zeros(N), c: 0.0 },
        vec![Function::ball(&DVector::zeros(N), 2.0)],
    );
    assert!(agrees(solve_reduced(&case, 0, "Krylov").objective(), 4.0 * least));
}

#[test]
fn an_indefinite_constraint_is_diagonalised_with_the_objective() {
    let mut draw = Draw::seeded(2);
    let constraint = draw.function(N);
    let objective =
        Function { a: draw.definite(N) - &constraint.a * 0.7, b: draw.vector(N), c: 0.0 };
    assert_eq!(
        solve_reduced(&Case::new(objective, vec![constraint]), 0, "lift").domain(),
        &Domain::OneInequality
    );
}

#[test]
fn an_ellipsoid_with_a_slab() {
    let mut draw = Draw::seeded(3);
    let (ellipsoid, normal) = (
        Function { a: draw.definite(N), b: draw.vector(N) * 0.01, c: -1.0 },
        draw.vector(N).normalize(),
    );
    let case = Case::new(
        draw.function(N),
        vec![ellipsoid, Function::cut(&normal, 0.4), Function::cut(&-normal, -0.3)],
    );
    assert_eq!(
        solve_reduced(&case, 3, "compressed lift").domain(),
        &Domain::EllipsoidWithCaps { caps: 2 }
    );
}

#[test]
fn a_cone_with_a_slab() {
    let mut draw = Draw::seeded(4);
    let axes = DMatrix::identity(N, N) + draw.matrix(N, N) * 0.03;
    let axis = axes.row(0).transpose();
    let mut case =
        Case::new(draw.function(N), vec![Function::cut(&axis, 2.0), Function::cut(&-&axis, -1.0)]);
    case.cones.push(crate::case::Cone {
        rows: axes.rows(1, N - 1).into(),
        shift: draw.vector(N - 1),
        axis,
        offset: 0.0,
    });
    assert_eq!(solve_reduced(&case, 3, "compressed lift").domain(), &Domain::ConeWithSlab);
}

#[test]
fn sixty_caps_including_those_on_both_ends_of_the_best_axis() {
    let n = 40;
    let h =
        DMatrix::from_diagonal(&DVector::from_fn(
            n,
            |i, _| if i == 0 { -2.0 } else { -1.0 / i as f64 },
        ));
    let walls =
        DMatrix::from_fn(60, n, |i, j| f64::from(i / 2 == j) * if i % 2 == 0 { 1.0 } else { -1.0 });
    let solution =
        Step { h, g: DVector::zeros(n), walls, limits: DVector::repeat(60, 0.8), radius: 1.0 }
            .solve()
            .unwrap();
    assert_eq!(solution.domain(), &Domain::EllipsoidWithCaps { caps: 60 });
    assert_eq!(sole_strategy(solution.statistics()), "cap by cap");
    assert!(agrees(solution.objective(), -2.0 * 0.64 - 0.36), "{solution}");
}

qcqp! {
    struct Smooth {
        dim n;
        param signal: Vector<n>;
        param curvature: Scalar;
        var x: Vector<n>;

        minimize curvature * norm(x - signal)^2 + norm(x[1..n] - x[0..n - 1])^2;
        subject to { -1 <= x <= 1; }
    }
}

#[test]
fn a_sparse_convex_problem_stays_sparse_up_to_its_proof() {
    let solution =
        Smooth { signal: Draw::seeded(5).vector(20_000) * 2.0, curvature: 1.0 }.solve().unwrap();
    assert!(
        solution.domain() == &Domain::Convex
            && solution.is_rigorous()
            && solution.duals().is_some()
    );
    assert_eq!(sole_strategy(solution.statistics()), "convex");
}

#[test]
fn a_sparse_box_whose_local_optimum_proves_itself_needs_no_lift() {
    let solution = Smooth { signal: DVector::zeros(20_000), curvature: -1.0 }.solve().unwrap();
    assert!(solution.is_rigorous() && agrees(solution.objective(), -20_000.0));
}

#[test]
fn a_lift_that_would_not_fit_is_refused_with_its_size() {
    let outcome = Smooth { signal: Draw::seeded(5).vector(20_000), curvature: -1.0 }
        .run(&Options::default())
        .unwrap();
    let Outcome::Unfinished(unfinished) = outcome else { panic!("{outcome}") };
    assert!(
        matches!(unfinished.reason(), Reason::TooLarge { needed, limit } if needed > limit),
        "{unfinished}"
    );
}

qcqp! {
    /// Each distance is a cone written as a quadratic, as in an LP or MPS file.
    struct Depot {
        dim m;
        param towns: Matrix<m, 2>;
        var place: Vector<2>;
        var offsets: Matrix<m, 2>;
        var distances: Vector<m>;

        minimize sum(distances);
        subject to {
            distances >= 0;
            for k in 0..m {
                offsets[k, 0] == place[0] - towns[k, 0];
                offsets[k, 1] == place[1] - towns[k, 1];
                offsets[k, 0]^2 + offsets[k, 1]^2 <= distances[k]^2;
            }
        }
    }
}

#[test]
fn many_small_cones_written_as_quadratics_stay_sparse() {
    let count = 120;
    let angle = |k: usize| std::f64::consts::TAU * k as f64 / count as f64;
    let towns = DMatrix::from_fn(count, 2, |k, j| 3.0 + 2.0 * [angle(k).cos(), angle(k).sin()][j]);
    // Presolve's dense matrices would not fit in this.
    let outcome = Depot { towns }.run(&Options::default().memory_limit(1 << 20)).unwrap();
    assert!(agrees(outcome.into_solution().unwrap().objective(), 2.0 * count as f64));
}
