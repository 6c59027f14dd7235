//! The emitted programs and the printed results, as text.

use insta::assert_snapshot;
use qcqp::nalgebra::{DMatrix, DVector, dmatrix, dvector};
use qcqp::{Error, Explanation, ObstacleKind, Options, Strength, qcqp};

use crate::models::{Budgets, Slab, Step};

fn with_programs(explanation: Explanation) -> String {
    let programs: Vec<_> = explanation.programs().iter().map(ToString::to_string).collect();
    format!("{explanation}\n\n{}", programs.join("\n\n"))
}

/// A step in `n` dimensions whose Hessian is diagonal, with walls across the first axis.
fn step(n: usize, limits: &[f64]) -> Step {
    Step {
        h: DMatrix::from_diagonal(&DVector::from_fn(n, |i, _| 0.5 * i as f64 - 1.0)),
        g: DVector::repeat(n, 0.125),
        walls: DMatrix::from_fn(
            limits.len(),
            n,
            |i, j| if j == 0 { 1.0 - 2.0 * i as f64 } else { 0.0 },
        ),
        limits: DVector::from_column_slice(limits),
        radius: 1.0,
    }
}

#[test]
fn one_constraint_is_an_socp() {
    assert_snapshot!(with_programs(step(2, &[]).explain().unwrap()));
}

#[test]
fn caps_have_one_small_block_for_each_remaining_variable() {
    assert_snapshot!(with_programs(step(4, &[0.5, 0.75]).explain().unwrap()));
}

#[test]
fn cone_with_a_slab() {
    assert_snapshot!(with_programs(Slab.explain().unwrap()));
}

#[test]
fn matrix_program_has_one_block_of_side_n_plus_r() {
    let forms = vec![DMatrix::identity(2, 2), dmatrix![2.0, 0.0; 0.0, -1.0]];
    let model =
        Budgets { a: dmatrix![-1.0, 0.5; 0.5, 0.0], b: dmatrix![0.25, 0.0; 0.0, 0.5], forms };
    assert_snapshot!(with_programs(model.explain().unwrap()));
}

#[test]
fn convex_problem_is_not_lifted() {
    qcqp! {
        struct Nearest {
            var x: Vector<2>;

            minimize norm(x - [1, 2])^2;
            subject to {
                budget: sum(x) == 1;
                sign: x >= 0;
            }
        }
    }
    assert_snapshot!(with_programs(Nearest.explain().unwrap()));
}

#[test]
fn solution_and_its_proof_use_the_models_names() {
    let model = step(2, &[0.5, 0.75]);
    let solution = model.solve().unwrap();
    assert_snapshot!(solution);

    // The weights of a proof are not unique, so only its words are compared.
    let proof = solution.certificate().display(&model.problem().unwrap()).to_string();
    assert!(
        proof.starts_with("The objective is at least")
            && proof.contains("objective − bound = a sum of squares"),
        "{proof}"
    );
    assert!(proof.contains("·[ball]") && proof.contains("·[caps[1]]"), "{proof}");
}

#[test]
fn caps_that_intersect_break_the_promise_by_name() {
    let model = Step { walls: DMatrix::identity(2, 2), limits: dvector![0.5, 0.5], ..step(2, &[]) };
    let Err(Error::NotExact(obstacle)) = model.solve() else {
        panic!("the caps meet at (0.5, 0.5)")
    };
    assert_eq!(obstacle.kind(), ObstacleKind::CapsIntersect);
    assert_eq!(obstacle.constraints(), ["caps[0]", "caps[1]"]);
    assert_snapshot!(model.explain().unwrap());
}

#[test]
fn a_printed_dual_is_that_of_the_comparison_as_written() {
    qcqp::qcqp! {
        struct Away {
            var x: Vector<2>;
            minimize norm(x - [2, 0])^2;
            subject to { clear: norm(x) >= 5; }
        }
    }
    // The least value is (r − 2)² at the radius r.
    let solution = Away.solve().unwrap();
    assert!(crate::case::agrees(solution.duals().unwrap().clear, 6.0));
    assert!(solution.to_string().contains("clear (dual 6)"), "{solution}");
}

#[test]
fn an_error_from_main_is_its_message() {
    let error = step(2, &[-2.0]).solve().unwrap_err();
    assert_eq!(format!("{error:?}"), "the problem is infeasible");
}

#[test]
fn a_gap_that_is_not_relative_to_the_value_is_printed_as_a_distance() {
    qcqp! {
        struct Touch {
            var x: Vector<2>;

            minimize norm(x - [0.6, 0.8])^2 + x[0] * x[1] - 0.48 - dot([0.8, 0.6], x - [0.6, 0.8]);
            subject to { norm(x) == 1; x[0] <= 0.9; }
        }
    }
    let printed = Touch.solve().unwrap().to_string();
    assert!(printed.contains("(absolute gap "), "{printed}");
}

#[test]
fn an_unfinished_run_prints_its_point_and_a_solution_its_inequalities_first() {
    qcqp! {
        struct Cut {
            var s: Vector<3>;

            minimize s[0] * s[1] + s[1] * s[2] + s[2] * s[0];
            subject to {
                signs: for i in 0..3 { s[i]^2 == 1 }
                first: s[0] * s[1] <= 1;
                second: s[1] * s[2] <= 1;
                third: s[2] * s[0] <= 1;
            }
        }
    }
    let relaxed = Cut.problem().unwrap().relax(Strength::Shor, &Options::default()).unwrap();
    let printed = relaxed.outcome().to_string();
    assert!(printed.starts_with("Unfinished") && printed.contains("\n  s =        ["), "{printed}");
    let printed = Cut.solve().unwrap().to_string();
    assert!(printed.contains("signs[0]") && !printed.contains("active     signs"), "{printed}");
}
