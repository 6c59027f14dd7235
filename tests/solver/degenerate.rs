//! Problems with no interior, no multipliers, no minimiser, no feasible point or no bound.

use qcqp::nalgebra::DVector;
use qcqp::{Domain, Error, Options, Outcome, Problem};

use crate::case::{Case, Function, agrees, known};
use crate::draw::Draw;
use crate::known::PAPERS;

/// The problem of a model in `x: Vector<n>`.
macro_rules! problem {
    ($x:ident: $n:literal, $($body:tt)*) => {{
        qcqp::qcqp! { struct Inline { var $x: Vector<$n>; $($body)* } }
        Inline.problem().unwrap()
    }};
}
pub(crate) use problem;

#[track_caller]
pub fn assert_value(problem: &Problem, value: f64) -> qcqp::Solution {
    let solution = problem.solve().unwrap();
    assert!(agrees(solution.objective(), value), "{solution}");
    solution
}

#[track_caller]
fn assert_infeasible(problem: &Problem) {
    let outcome = problem.run(&Options::default()).unwrap();
    let Outcome::Infeasible(proof) = outcome else { panic!("{outcome}") };
    assert!(!problem.verify(&proof).unwrap().is_optimal());
}

#[track_caller]
fn assert_unbounded(problem: &Problem) {
    let outcome = problem.run(&Options::default()).unwrap();
    let Outcome::Unbounded(witness) = outcome else { panic!("{outcome}") };
    problem.verify(&witness).unwrap();
    let [near, far] =
        [1e3, 1e6].map(|t| problem.objective_at(&witness.curve().unwrap().at(t)).unwrap());
    assert!(far < near - 1.0, "{near} then {far}");
}

#[test]
fn domains_with_no_interior() {
    let point = assert_value(
        &problem!(x: 2, minimize x[0] - x[1]^2; subject to { norm(x - [1, 2])^2 <= 0; }),
        -3.0,
    );
    assert!(point.duals().is_none());
    assert_value(&problem!(x: 2, minimize x[0] * x[1]; subject to { norm(x - [3, 2]) <= 0; }), 6.0);
    assert_value(&problem!(x: 2, minimize x[1]; subject to { norm(x) <= 1; x[0] >= 1; }), 0.0);
    assert_value(
        &problem!(x: 2, minimize x[0] - x[1]^2; subject to { x[0]^2 <= x[1]; x[1] <= 2 * x[0] - 1; }),
        0.0,
    );
    assert_value(
        &problem!(x: 3, minimize x[0] - x[1]^2; subject to { norm(x[..2]) <= x[2]; x[2] <= 0; }),
        0.0,
    );
    assert_value(&problem!(x: 2, minimize x[0] - x[1]^2; subject to { x >= 1; sum(x) <= 2; }), 0.0);
    assert_value(
        &problem!(x: 2, minimize x[0] - x[1]^2; subject to { norm(x) <= 1; norm(x - [2, 0]) <= 1; }),
        1.0,
    );
    assert_value(
        &problem!(x: 2, minimize x[0]^2 - x[1]^2; subject to { (x[0] - 2 * x[1])^2 == 0; }),
        0.0,
    );
}

#[test]
fn a_quadratic_that_is_affine_on_the_subspace() {
    let fixed = problem!(x: 3, minimize -x[1]^2 - x[2]^2; subject to { x[0] == 2; x[0] * x[1] <= 6; x[1] >= 0; x[0] * x[2] == 4; });
    assert_value(&fixed, -13.0);
}

#[test]
fn a_dual_set_that_is_one_point() {
    let solution = assert_value(
        &problem!(x: 3, minimize x[1]^2 - x[0]^2 + x[2]^2 - 2 * x[2]; subject to { x[0]^2 - x[1]^2 <= 1; }),
        -2.0,
    );
    assert!(!solution.is_unattained() && (solution.duals().unwrap()[0] + 1.0).abs() < 1e-6);
    assert_value(&problem!(x: 2, minimize x[1] - 2 * x[0]; subject to { x[0]^2 == x[1]; }), -1.0);
}

#[test]
fn an_infimum_that_is_not_attained_is_approached_and_reported() {
    let solution =
        assert_value(&problem!(x: 2, minimize x[0]^2; subject to { x[0] * x[1] >= 1; }), 0.0);
    assert!(solution.is_unattained() && solution.duals().is_none());
    assert!(
        assert_value(&problem!(x: 2, minimize x[0]^2 + 5; subject to { x[0] * x[1] == 1; }), 5.0)
            .is_unattained()
    );
}

#[test]
fn jins_degenerate_examples_survive_a_rotation() {
    for example in known(PAPERS)
        .filter(|case| ["jin-61", "jin-3.3.2", "sturm-zhang-5.1"].contains(&case.name.as_str()))
    {
        let case = Case::read(&example.json);
        for seed in 0..10 {
            let (mut draw, n) = (Draw::seeded(seed), case.dimension());
            let turned = case.of(&draw.matrix(n, n).qr().q(), &DVector::zeros(n));
            let solution = turned
                .problem()
                .solve()
                .unwrap_or_else(|error| panic!("{}, seed {seed}: {error}", example.name));
            assert!(
                agrees(solution.objective(), example.value.unwrap()),
                "{}: {solution}",
                example.name
            );
        }
    }
}

#[test]
fn infeasible_problems_come_with_a_proof() {
    assert_infeasible(&problem!(x: 2, minimize x[0] * x[1]; subject to { norm(x) <= -1; }));
    assert_infeasible(&problem!(x: 2, subject to { sum(x) == 1; 2 * sum(x) == 3; }));
    assert_infeasible(
        &problem!(x: 3, minimize x[0]; subject to { x >= 0.1; 3 * x[0] + x[1] + 0.7 * x[2] <= 0.4; }),
    );
    assert_infeasible(
        &problem!(x: 2, minimize x[0] * x[1]; subject to { norm(x) <= 1; norm(x - [3, 0]) <= 1; }),
    );
    assert_infeasible(
        &problem!(x: 2, minimize x[0] * x[1]; subject to { norm(x) <= 1; sum(x) == 2; }),
    );
    assert_infeasible(
        &problem!(x: 3, minimize x[0] * x[1]; subject to { norm(x[..2]) <= x[2]; x[2] <= -1; }),
    );
    assert_infeasible(
        &problem!(x: 2, minimize x[0] * x[1]; subject to { 2 <= x[0]^2 - x[1]^2 <= 1; }),
    );
    assert_infeasible(
        &problem!(x: 2, minimize x[0]; subject to { x[0]^2 <= x[1]; x[1] <= x[0] - 1; }),
    );
    // The objective has a direction of descent, but there is no point to start from.
    assert_infeasible(
        &problem!(x: 3, minimize x[2]; subject to { norm(x[..2]) <= 1; x[0] >= 0.8; x[1] >= 0.8; }),
    );
    assert!(matches!(problem!(x: 1, subject to { x^2 == -1; }).solve(), Err(Error::Infeasible(_))));
}

#[test]
fn unbounded_problems_come_with_a_curve() {
    assert_unbounded(&problem!(x: 2, minimize -x[0]; subject to { x >= 0; x[0] - x[1] <= 1; }));
    assert_unbounded(&problem!(x: 2, minimize x[0]; subject to { x[0]^2 == x[1]; }));
    assert_unbounded(&problem!(x: 3, minimize x[0] + x[2]^2; subject to { x[0]^2 <= x[1]; }));
    assert_unbounded(&problem!(x: 2, minimize -x[0]^2; subject to { x[0]^2 - 2 * x[1]^2 == 1; }));
    assert_unbounded(&problem!(x: 2, minimize x[0]; subject to { x[0] * x[1] == 1; }));
    assert_unbounded(
        &problem!(x: 2, minimize x[0] * x[1]; subject to { x[0]^2 <= x[1]; x[1] >= 1; }),
    );
    assert_unbounded(&problem!(x: 3, minimize x[0] * x[2]; subject to { norm(x[..2]) <= 1; }));
    assert_unbounded(&problem!(x: 3, minimize x[0]^2 - x[2]; subject to { norm(x[..2]) <= x[2]; }));
    assert_unbounded(&problem!(x: 2, minimize x[0]^2 - 1e-14 * x[1]^2;));
}

#[test]
fn a_large_unbounded_lp_has_its_ray_cleaned() {
    let mut draw = Draw::seeded(1);
    let (normals, inside) = (draw.matrix(120, 30), draw.vector(120).abs());
    let signs =
        (0..120).map(|i| Function::cut(&DVector::from_fn(120, |j, _| -f64::from(i == j)), 0.0));
    let mut case = Case::new(Function::cut(&-draw.vector(120).abs(), 0.0), signs.collect());
    case.eq = normals
        .column_iter()
        .map(|normal| Function::cut(&normal.into(), normal.dot(&inside)))
        .collect();
    assert_unbounded(&case.problem());
}

#[test]
fn any_feasible_point_settles_a_constant_objective() {
    assert!(
        assert_value(&problem!(x: 3, subject to { x[0] * x[1] - 0.3 * x[2]^2 == 0.7; }), 0.0)
            .is_rigorous()
    );
    assert_value(
        &problem!(x: 3, minimize 4; subject to { x[0] * x[1] == 2; x[1] * x[2] == 3; x[0] * x[2] >= 1; }),
        4.0,
    );
}

#[test]
fn curvature_that_is_tiny_only_in_the_users_units_is_not_missed() {
    assert_value(
        &problem!(x: 2, minimize x[0]^2 - 1e-14 * x[1]^2; subject to { -1 <= x[0] <= 1; -1e9 <= x[1] <= 1e9; }),
        -1e4,
    );
    assert_value(
        &problem!(x: 2, minimize x[0]^2 - 1e-14 * x[1]^2; subject to { x[0]^2 + 1e-18 * x[1]^2 <= 1; }),
        -1e4,
    );
    let tiny = problem!(x: 2, minimize 1e-12 * (x[0] * x[1]); subject to { norm(x) <= 1; })
        .solve()
        .unwrap();
    assert!(agrees(1e12 * tiny.objective(), -0.5) && agrees(1e12 * tiny.bound(), -0.5));
}

#[test]
fn a_ball_far_from_the_origin_is_still_rigorous() {
    let far = problem!(x: 2, minimize (x[0] - 1e6) * (x[1] + 1e6); subject to { norm(x - [1e6, -1e6]) <= 1; x[0] <= 1e6 + 0.5; });
    assert!(assert_value(&far, -0.5).is_rigorous());
}

#[test]
fn spellings_of_a_cone() {
    let domain = |problem: Problem| problem.solve().unwrap().domain().clone();
    assert_eq!(
        domain(
            problem!(x: 3, minimize x[2]^2 - x[0] * x[1] - x[0]; subject to { norm(x[..2])^2 <= x[2]^2; x[2] >= 0; })
        ),
        Domain::Cone
    );
    assert_eq!(
        domain(
            problem!(x: 3, minimize x[0] * x[1]; subject to { x[0]^2 <= x[1] * x[2]; x[1..] >= 0; x[1] + x[2] <= 2; })
        ),
        Domain::ConeWithCeiling
    );
    assert_eq!(
        domain(
            problem!(x: 3, minimize x[0] * x[1]; subject to { norm(x[..2]) <= x[2]; 1 <= x[2] + 0.3 * x[0] <= 2; })
        ),
        Domain::ConeWithSlab
    );
    assert_eq!(
        domain(problem!(x: 2, minimize x[0] * x[1]; subject to { norm(x) <= 1 + 0.5 * x[0]; })),
        Domain::OneInequality
    );
}

#[test]
fn redundant_constraints_do_not_hide_a_domain() {
    let domain = |problem: Problem| problem.solve().unwrap().domain().clone();
    assert_eq!(
        domain(
            problem!(x: 2, minimize x[0] * x[1]; subject to { x >= 0; sum(x) <= 1; norm(x) <= 5; })
        ),
        Domain::Triangle
    );
    assert_eq!(
        domain(
            problem!(x: 2, minimize x[0] * x[1]; subject to { norm(x) <= 1; -2 <= x <= 2; x[0]^2 + 2 * x[1]^2 <= 9; })
        ),
        Domain::OneInequality
    );
}

#[test]
fn a_problem_with_no_variables_has_its_constant() {
    assert_eq!(Problem::default().solve().unwrap().objective(), 0.0);
}

#[test]
fn many_cones_written_as_quadratics_share_one_sign() {
    // The smallest circle about the corners of a rectangle, far enough out to blur each apex.
    let circle = problem!(x: 3, minimize x[2]; subject to {
        x[2] >= 0;
        norm(x[..2] - [30.1, 20.3])^2 <= x[2]^2;
        norm(x[..2] - [36.1, 20.3])^2 <= x[2]^2;
        norm(x[..2] - [30.1, 28.3])^2 <= x[2]^2;
        norm(x[..2] - [36.1, 28.3])^2 <= x[2]^2;
        norm(x[..2] - [33.7, 22.9])^2 <= x[2]^2;
    });
    assert_eq!(assert_value(&circle, 5.0).domain(), &Domain::Convex);
}

#[test]
fn a_half_space_that_is_only_rounding_does_not_spoil_the_rest() {
    assert_value(
        &problem!(x: 20, minimize sum(x); subject to {
            norm(x[1..]) <= x[0] + 1; 1e-15 * x[0] + 3e-16 * x[1] <= 0.01; x[0] <= 1;
        }),
        1.0 - 2.0 * 19f64.sqrt(),
    );
}

#[test]
fn a_least_value_of_zero_under_a_huge_objective() {
    let solution = assert_value(
        &problem!(x: 4, minimize (x[0] - 50000)^2 + (x[1] - 42000)^2; subject to {
            x >= 0; 1044.8 * x[2] + 74.5 * x[3] == x[0]; 36.8 * x[3] <= x[1];
        }),
        0.0,
    );
    assert!(solution.vars().min() >= 0.0);
}
