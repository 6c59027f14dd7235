//! `psd`, and norms with quadratic terms.

use qcqp::model::{Builder, Expr};
use qcqp::nalgebra::{DMatrix, Matrix2, dmatrix, matrix};
use qcqp::problem::{Constraint, Quadratic, QuadraticMatrix};
use qcqp::{Certificate, Domain, Error, ObstacleKind, Options, Outcome, Problem, Strength, qcqp};

use crate::{assert_near, random, symmetric};

qcqp! {
    pub struct Conic {
        var x: Vector<2>;

        minimize x[0] * x[1];
        subject to { psd([[1 - x[0]^2, x[1]], [x[1], 1 + x[0]]]); }
    }

    /// Jin, Example 47.
    struct Jin {
        var x: Vector<3>;

        minimize x.T * [[-2, 10, 2], [10, 4, 1], [2, 1, -7]] * x + 2 * dot([-12, -6, 56], x);
        subject to {
            g: psd([
                [
                    -norm(x)^2 + 2 * x[0] + 16 * x[2] - 64,
                    x[0]^2 + x[1]^2 - 25 * x[2]^2 + 350 * x[2] - 1200
                ],
                [
                    x[0]^2 + x[1]^2 - 25 * x[2]^2 + 350 * x[2] - 1200,
                    -x[0]^2 + x[1]^2 - 4 * x[2]^2 + 2 * x[1] + 64 * x[2] - 256
                ]
            ]);
        }
    }

    struct LeastEigenvalue {
        dim n;
        param a: Matrix<n, n>;
        var t: Scalar;

        maximize t;
        subject to { below: psd(a - t * identity(n)); }
    }

    struct Quartic {
        param radius: Scalar;
        var x: Vector<2>;

        maximize x[0] * x[1];
        subject to { ball: norm(x .* x) <= radius; }
    }

    /// A random matrix of quadratics, inside a box.
    struct Planar {
        param cost: Symmetric<3>;
        param entry: [Symmetric<3>; 3];
        var x: Vector<2>;

        minimize [1, x].T * cost * [1, x];
        subject to {
            -1 <= x <= 1;
            psd([
                [[1, x].T * entry[0] * [1, x], [1, x].T * entry[1] * [1, x]],
                [[1, x].T * entry[1] * [1, x], [1, x].T * entry[2] * [1, x]]
            ]);
        }
    }
}

#[test]
fn the_conic_model_reaches_its_optimum_with_a_proof_that_survives_a_file() {
    // On the boundary x₁² = (1 − x₀²)(1 + x₀), and x₀·x₁ is least where 5x₀² − x₀ − 2 = 0.
    let at = (1.0 + 41f64.sqrt()) / 10.0;
    let solution = Conic.solve().unwrap();
    assert_near(solution.objective(), -at * (1.0 + at) * (1.0 - at).sqrt(), 1e-6);
    assert_eq!(solution.domain().obstacle().unwrap().kind(), ObstacleKind::MatrixConstraint);

    let problem = Problem::from_json(&Conic.problem().unwrap().to_json()).unwrap();
    let proof = Certificate::from_json(&solution.certificate().to_json()).unwrap();
    assert_eq!(problem, Conic.problem().unwrap());
    assert!(problem.verify(&proof).unwrap().is_rigorous());
    assert!(proof.display(&problem).to_string().contains("Σ vᵀ[psd("));
}

#[test]
fn jins_example_47_has_its_value_multiplier_and_plain_bound() {
    let solution = Jin.solve().unwrap();
    assert_near(solution.objective(), 448.0, 1e-6);
    let dual = solution.duals().unwrap().g;
    assert!((dual - matrix![4.0, 0.0; 0.0, 2.0]).norm() < 1e-4, "{dual}");

    let (problem, options) = (Jin.problem().unwrap(), Options::default());
    assert_near(problem.relax(Strength::Shor, &options).unwrap().bound().unwrap(), 445.826, 2e-6);
    let found = problem.copositive_lagrangian(&options).unwrap();
    assert_eq!(found.nonnegative_variables(), [0, 1, 2]);
    assert_near(found.outcome().clone().into_solution().unwrap().objective(), 448.0, 1e-6);
    let multiplier = found.matrix_multiplier(0).unwrap();
    assert!((multiplier - dmatrix![4.0, 0.0; 0.0, 2.0]).norm() < 1e-4, "{multiplier}");
}

#[test]
fn a_linear_matrix_inequality_is_one_conic_program_with_a_matrix_dual() {
    let mut rng = fastrand::Rng::with_seed(1);
    for side in [1, 2, 3, 8, 20] {
        let model = LeastEigenvalue { a: symmetric(&mut rng, side) };
        let (solution, eigen) = (model.solve().unwrap(), model.a.clone().symmetric_eigen());
        assert_eq!(*solution.domain(), Domain::Convex);
        assert_near(solution.objective(), eigen.eigenvalues.min(), 1e-7);
        let lowest = eigen.eigenvectors.column(eigen.eigenvalues.imin());
        let miss = &solution.duals().unwrap().below + lowest * lowest.transpose();
        assert!(miss.norm() < 1e-4, "{miss}");
    }
}

#[test]
fn a_norm_of_quadratics_has_its_optimum_and_dual() {
    let solution = Quartic { radius: 3.0 }.solve().unwrap();
    assert_near(solution.objective(), 3.0 / 2f64.sqrt(), 1e-6);
    assert_near(solution.duals().unwrap().ball, 0.5f64.sqrt(), 1e-4);
    assert!(solution.is_rigorous());
    let outcome = Quartic { radius: -1.0 }.run(&Options::default()).unwrap();
    assert!(matches!(outcome, Outcome::Infeasible(_)), "{outcome}");
}

#[test]
fn random_matrix_constraints_agree_with_a_grid() {
    let (mut rng, mut solved) = (fastrand::Rng::with_seed(2), 0);
    for draw in 0..24 {
        let mut fixed = || symmetric(&mut rng, 3).fixed_view::<3, 3>(0, 0).into_owned();
        let model = Planar { cost: fixed(), entry: vec![fixed(), fixed(), fixed()] };
        let grid = (0..=60).flat_map(|i| (0..=60).map(move |j| [i, j]));
        let values = grid.filter_map(|at| {
            let [a, b] = at.map(|k| f64::from(k) / 30.0 - 1.0);
            let y = matrix![1.0; a; b];
            let [p, q, r] = [0, 1, 2].map(|k| y.dot(&(model.entry[k] * y)));
            let matrix = Matrix2::new(p, q, q, r);
            (p.min(r).min(matrix.determinant()) >= 0.0).then(|| y.dot(&(model.cost * y)))
        });
        let least = values.fold(f64::INFINITY, f64::min);
        match model.run(&Options::default()).unwrap() {
            Outcome::Optimal(found) => {
                assert!(found.is_rigorous() && found.bound() <= least, "draw {draw}: {found}");
                solved += 1;
            }
            Outcome::Infeasible(_) => assert_eq!(least, f64::INFINITY, "draw {draw}"),
            other => panic!("draw {draw}: {other}"),
        }
    }
    assert!(solved >= 8, "only {solved} draws were feasible");
}

#[test]
fn an_unbounded_matrix_inequality_has_a_curve() {
    qcqp! {
        struct Open {
            var s, t: Scalar;

            maximize s + t;
            subject to { psd([[s, 1], [1, t]]); }
        }
    }
    let outcome = Open.run(&Options::default()).unwrap();
    assert!(matches!(outcome, Outcome::Unbounded(_)), "{outcome}");
}

#[test]
fn bad_matrices_are_refused_by_name() {
    let lopsided = LeastEigenvalue { a: dmatrix![1.0, 2.0; 3.0, 1.0] }.solve().unwrap_err();
    assert_eq!(
        lopsided.to_string(),
        "in the constraint `below`: `psd` needs a symmetric matrix, \
         but the entries [0, 1] and [1, 0] differ"
    );
    let empty = LeastEigenvalue { a: DMatrix::zeros(0, 0) }.solve();
    assert!(matches!(empty, Err(Error::Unbounded(_))));
    let add = |side, places: &[(usize, usize)]| {
        let matrix =
            QuadraticMatrix::new(side, places.iter().map(|&at| (at, Quadratic::default())));
        Problem::default().add_constraint("m", Constraint::Semidefinite(matrix))
    };
    assert!(add(2, &[(0, 1)]).is_ok());
    for (side, places) in [(2, &[(0, 1), (1, 0)][..]), (2, &[(2, 0)]), (0, &[]), (usize::MAX, &[])]
    {
        assert!(add(side, places).unwrap_err().to_string().starts_with("the constraint `m`"));
    }
}

/// Beck's Theorem 4.3, also with more constraints than the order, where neither is exact.
#[test]
fn the_matrix_and_the_vectorised_relaxation_have_the_same_value() {
    for count in 1..=8 {
        let mut rng = fastrand::Rng::with_seed(count);
        let mut function = |k| {
            let form = if k == 1 { DMatrix::identity(4, 4) } else { symmetric(&mut rng, 4) };
            (form, random(&mut rng, 4, 2))
        };
        let functions: Vec<_> = (0..=count).map(&mut function).collect();
        // `square` stands for XXᵀ.
        let finish = |mut builder: Builder, x: &Expr, square: &Expr| {
            let mut values = functions.iter().map(|(a, b)| (square * a).trace() + x.dot(b));
            builder.minimize(values.next().unwrap()).unwrap();
            values.for_each(|value| drop(builder.constrain("row", value.at_most(0.3)).unwrap()));
            builder.finish()
        };
        let mut builder = Builder::new();
        let x = builder.matrix("x", 4, 2).unwrap();
        let program = finish(builder, &x, &(&x * x.t()));
        let vectorised = program.relax(Strength::Shor, &Options::default()).unwrap().bound();

        let mut builder = Builder::new();
        let (x, square) = (builder.matrix("x", 4, 2).unwrap(), builder.symmetric("s", 4).unwrap());
        let rows = [[square.clone(), x.clone()], [x.t(), Expr::identity(2)]].map(Expr::hstack);
        builder.psd("lift", Expr::vstack(rows)).unwrap();
        let matrix = finish(builder, &x, &square).solve().unwrap().objective();
        assert_near(vectorised.unwrap(), matrix, 1e-6);
        if count <= 2 {
            assert_near(program.solve().unwrap().objective(), matrix, 1e-6);
        }
    }
}
