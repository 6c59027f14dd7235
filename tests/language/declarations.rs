//! What each declaration becomes.

use qcqp::nalgebra::{DMatrix, DVector, SMatrix, SVector, dvector, matrix, vector};
use qcqp::{Problem, qcqp};

use crate::common::{General, Step, assert_close, general, names, residuals};

fn shapes(problem: &Problem) -> Vec<(&str, (usize, usize))> {
    problem.variables().iter().map(|variable| (variable.name(), variable.shape())).collect()
}

qcqp! {
    #[derive(PartialEq)]
    struct Fit<const M: usize, const N: usize> {
        param a: Matrix<M, N>;
        param b: Vector<M>;
        var x: Vector<N>;
        minimize norm(a * x - b)^2;
        subject to { floor: x >= -1; }
    }

    struct Mixed {
        dim n, k, free;
        param gains: [Scalar; k];
        param corners: [Vector<2>; 3];
        param basis: Matrix<2, n>;
        var y: Vector<free + 1>;
        var u, v: Matrix<2, 3>;
        var path: [Vector<n>; k];
        subject to { for i in 0..k { basis * path[i] == gains[i] * corners[i] } }
    }

    struct Choice {
        var z: Vector<2> in {0, 1};
        var s: Scalar in {-1, 1};
    }

    struct Covariance {
        var s: Symmetric<2>;
    }
}

#[test]
fn const_generics_give_fixed_size_fields() {
    let fit = Fit { a: matrix![1.0, 0.0; 0.0, 2.0; 1.0, 1.0], b: vector![1.0, 2.0, 2.0] };
    assert_eq!(fit.clone(), fit);
    assert_eq!(fit.problem().unwrap().objective_at(&[0.0, 0.0]).unwrap(), 9.0);
    let solution = fit.solve().unwrap();
    let (x, floor): (SVector<f64, 2>, SVector<f64, 2>) =
        (solution.vars().x, solution.duals().unwrap().floor);
    assert_close(x.as_slice(), &[1.0, 1.0], 1e-6);
    assert_close(floor.as_slice(), &[0.0, 0.0], 1e-6);
}

fn mixed() -> Mixed {
    let corners = vec![vector![1.0, 2.0], vector![3.0, 4.0], vector![5.0, 6.0]];
    Mixed { free: 4, gains: vec![1.0, -1.0], corners, basis: DMatrix::identity(2, 2) }
}

#[test]
fn sizes_come_from_data_fields_and_literals() {
    let expected =
        [("y", (5, 1)), ("u", (2, 3)), ("v", (2, 3)), ("path[0]", (2, 1)), ("path[1]", (2, 1))];
    assert_eq!(shapes(&mixed().problem().unwrap()), expected);
}

#[test]
fn a_feasibility_problem_returns_each_variable_in_its_shape() {
    let solution = mixed().solve().unwrap();
    let MixedVars { y, u, path, .. } = solution.vars();
    let (y, _, path): (&DVector<f64>, &SMatrix<f64, 2, 3>, &Vec<DVector<f64>>) = (y, u, path);
    assert_eq!((y.len(), path.len(), solution.objective()), (5, 2, 0.0));
    assert_close(path[1].as_slice(), &[-3.0, -4.0], 1e-6);
}

#[test]
fn lists_may_be_empty() {
    let empty =
        General { a: vec![], b: vec![], c: dvector![], f: vec![], axis: vec![], ..general() };
    assert_eq!(empty.problem().unwrap().constraints().len(), 0);
}

#[test]
fn a_dim_that_only_empty_lists_mention_is_zero() {
    qcqp! {
        struct Lists {
            dim k, p, q;
            param first: [Vector<k>; p];
            param second: [Vector<k>; q];
            var x: Vector<k>;
        }
    }
    let dimension = |second| Lists { first: vec![], second }.problem().unwrap().dimension();
    assert_eq!(dimension(vec![]), 0);
    assert_eq!(dimension(vec![DVector::zeros(3)]), 3);
}

#[test]
fn a_binary_variable_is_an_equality_and_both_bounds() {
    let problem = Choice.problem().unwrap();
    assert_eq!(names(&problem)[3..6], ["z[1] in {0, 1}", "z[1] >= 0", "z[1] <= 1"]);
    assert_eq!(names(&problem)[6..], ["s in {-1, 1}", "s >= -1", "s <= 1"]);
    let expected = [0.0, 1.0, 0.0, -0.25, 0.5, -0.5, 8.0, 4.0, 2.0];
    assert_eq!(residuals(&problem, &[1.0, 0.5, 3.0]), expected);
}

#[test]
fn a_symmetric_variable_is_tied_to_its_transpose() {
    let problem = Covariance.problem().unwrap();
    assert_eq!(names(&problem), ["s[0, 1] == s[1, 0]"]);
    assert_eq!(residuals(&problem, &[1.0, 2.0, 5.0, 3.0]), [3.0]);
}

#[test]
fn a_model_can_be_cloned_printed_and_shared_between_threads() {
    let model: Step = crate::common::step();
    let text = std::thread::scope(|scope| scope.spawn(|| format!("{:?}", model.clone())).join());
    assert!(text.unwrap().contains("radius: 1.0"));
}
