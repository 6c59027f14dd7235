//! Matrix programs.

use qcqp::nalgebra::{DMatrix, DVector};
use qcqp::{Backend, Domain, ObstacleKind, Options, qcqp};

use crate::case::agrees;
use crate::draw::Draw;
use crate::models::Budgets;
use crate::strategies::sole_strategy;

qcqp! {
    struct Procrustes {
        dim m, n;
        param a, b: Matrix<m, n>;
        var x: Matrix<n, n>;

        minimize norm(a * x - b)^2;
        subject to { x.T * x == identity(n); }
    }

    struct ProcrustesByRows {
        dim m, n;
        param a, b: Matrix<m, n>;
        var x: Matrix<n, n>;

        minimize norm(a * x - b)^2;
        subject to { x * x.T == identity(n); }
    }

    struct ProcrustesOnTheLeft {
        dim m, n;
        param a, b: Matrix<m, n>;
        var x: Matrix<n, n>;

        minimize norm(x * a.T - b.T)^2;
        subject to { x.T * x == identity(n); }
    }

    struct Frame {
        dim n, r;
        param a: Symmetric<n>;
        param b: Matrix<n, r>;
        var x: Matrix<n, r>;

        minimize trace(x.T * a * x) + 2 * trace(b.T * x);
        subject to { norm(x)^2 <= 1; }
    }
}

#[test]
fn procrustes_meets_the_singular_value_formula_however_it_is_written() {
    for (seed, (rows, n)) in [(6, 2), (5, 3), (2, 3), (12, 6), (3, 9)].into_iter().enumerate() {
        let mut draw = Draw::seeded(seed as u64);
        let (a, b) = (draw.matrix(rows, n), draw.matrix(rows, n));
        let least = a.norm_squared() + b.norm_squared()
            - 2.0 * (a.transpose() * &b).singular_values().sum();
        let problems = [
            Procrustes { a: a.clone(), b: b.clone() }.problem(),
            ProcrustesByRows { a: a.clone(), b: b.clone() }.problem(),
            ProcrustesOnTheLeft { a, b }.problem(),
        ];
        for problem in problems {
            let solution = problem.unwrap().solve().unwrap();
            let x = DMatrix::from_column_slice(n, n, solution.vars().as_slice());
            assert!((x.transpose() * x - DMatrix::identity(n, n)).amax() < 1e-8);
            assert!(agrees(solution.objective(), least) && solution.is_rigorous(), "{solution}");
            assert_eq!(solution.domain(), &Domain::Orthogonal);
        }
    }
}

pub fn budgets(seed: u64, n: usize, order: usize, constraints: usize) -> Budgets {
    let mut draw = Draw::seeded(seed);
    let forms = (0..constraints)
        .map(|i| if i == 0 { draw.definite(n) } else { draw.symmetric(n) * 4.0 })
        .collect();
    Budgets { a: draw.symmetric(n), b: draw.matrix(n, order) * 0.3, forms }
}

#[test]
fn a_relaxation_of_full_rank_is_reduced_to_a_minimiser() {
    // Every feasible matrix on the unit sphere is optimal.
    let n = 8;
    let mut model = budgets(1, n, 3, 3);
    (model.a, model.forms[0]) = (-DMatrix::identity(n, n), DMatrix::identity(n, n));
    model.b.fill(0.0);
    let solution = model.solve().unwrap();
    assert_eq!(solution.domain(), &Domain::MatrixProgram { order: 3 });
    assert!(agrees(solution.objective(), -1.0), "{solution}");
}

#[test]
fn one_constraint_too_many_is_named_as_the_obstacle() {
    let explanation = budgets(2, 4, 2, 3).explain().unwrap();
    assert_eq!(
        explanation.domain().obstacle().unwrap().kind(),
        ObstacleKind::ExceedsOrder { order: 2 }
    );
}

#[test]
fn a_frame_with_no_linear_term_takes_the_least_eigenvalue() {
    let a = DMatrix::from_diagonal(&DVector::from_fn(30, |i, _| i as f64 - 3.0));
    assert!(agrees(Frame { a, b: DMatrix::zeros(30, 4) }.solve().unwrap().objective(), -3.0));
}

#[test]
fn a_subspace_gives_what_the_whole_lift_does() {
    for (seed, slope) in [(4, 1.0), (5, 0.01), (6, 0.0)] {
        let mut model = budgets(seed, 80, 3, 3);
        model.b *= slope;
        let problem = model.problem().unwrap();
        let whole = problem.run(&Options::default().backend(Backend::Schur)).unwrap();
        // The whole lift needs more memory than this.
        let part = problem.run(&Options::default().memory_limit(1 << 20)).unwrap();
        let [whole, part] = [whole, part].map(|outcome| outcome.into_solution().unwrap());
        assert!(agrees(part.objective(), whole.objective()) && part.is_rigorous(), "{part}");
        let strategies = [&whole, &part].map(|solution| sole_strategy(solution.statistics()));
        assert_eq!(strategies, ["matrix lift", "matrix subspace"]);
    }
}
