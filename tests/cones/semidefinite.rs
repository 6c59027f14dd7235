//! Semidefinite programs with answers in closed form, one for each path through the method.

use qcqp::nalgebra::DMatrix;
use qcqp::problem::{Affine, Constraint, QuadraticMatrix};
use qcqp::{Backend, Options, Outcome, Problem, Sense, qcqp};

use crate::{assert_near, random, symmetric};

qcqp! {
    struct Lyapunov {
        dim n;
        param a: Matrix<n, n>;
        var p: Symmetric<n>;

        minimize trace(p);
        subject to { psd(p); psd(-a.T * p - p * a - identity(n)); }
    }

    /// The usual test, which has no objective.
    struct Stability {
        dim n;
        param a: Matrix<n, n>;
        var p: Symmetric<n>;

        minimize 0;
        subject to { psd(p - identity(n)); psd(-a.T * p - p * a - identity(n)); }
    }

    struct Falling {
        var x, y: Scalar;

        minimize y - 2 * x;
        subject to { psd([[x, y], [y, x + 1]]); }
    }

    /// A quadratic objective, an equality, a half-space and a cone beside the block.
    struct NearestDensity {
        dim n;
        param a: Symmetric<n>;
        var p: Symmetric<n>;

        minimize norm(p - a)^2;
        subject to { psd(p); trace(p) == 1; p[0, 0] <= 2; norm(p) <= 3; }
    }
}

/// A random system whose rightmost eigenvalue has this real part.
fn system(seed: u64, order: usize, abscissa: f64) -> DMatrix<f64> {
    let a = random(&mut fastrand::Rng::with_seed(seed), order, order);
    let rightmost = a.complex_eigenvalues().iter().map(|it| it.re).fold(f64::MIN, f64::max);
    a + DMatrix::identity(order, order) * (abscissa - rightmost)
}

/// The trace of the `P` with `AᵀP + PA = −I`.
fn gramian_trace(a: &DMatrix<f64>) -> f64 {
    let identity = DMatrix::identity(a.nrows(), a.nrows());
    let operator = identity.kronecker(&a.transpose()) + a.transpose().kronecker(&identity);
    let flat = DMatrix::from_column_slice(identity.len(), 1, identity.as_slice());
    -operator.lu().solve(&flat).unwrap().dot(&flat)
}

/// For each of the four results, whether it is rigorous, or `None` if it is unfinished.
fn test_stability(seed: u64, order: usize, options: &Options) -> [Option<bool>; 4] {
    let margin = [0.5, 0.1, 0.02][seed as usize % 3];
    [(-margin, true), (-margin, false), (margin, true), (margin, false)].map(
        |(abscissa, is_least)| {
            let a = system(seed, order, abscissa);
            let problem = match is_least {
                true => Lyapunov { a: a.clone() }.problem().unwrap(),
                false => Stability { a: a.clone() }.problem().unwrap(),
            };
            match problem.run(options).unwrap() {
                Outcome::Optimal(solution) if abscissa < 0.0 => {
                    if is_least && order <= 20 {
                        assert_near(solution.objective(), gramian_trace(&a), 2e-6);
                    }
                    Some(solution.is_rigorous())
                }
                Outcome::Infeasible(proof) if abscissa > 0.0 => {
                    Some(problem.verify(&proof).unwrap().is_rigorous())
                }
                Outcome::Unfinished(run) => {
                    println!(
                        "order {order}, seed {seed}, abscissa {abscissa}: {run}\n{}",
                        run.statistics()
                    );
                    None
                }
                wrong => panic!("order {order}, seed {seed}: {wrong}"),
            }
        },
    )
}

#[test]
fn lyapunovs_inequality_tells_stable_systems_from_unstable_ones() {
    for (seed, order) in [(0, 3), (1, 3), (2, 3), (0, 5), (7, 6), (6, 12)] {
        assert!(!test_stability(seed, order, &Options::default()).contains(&None), "{order}");
    }
    assert!(!test_stability(0, 3, &Options::default().backend(Backend::Clarabel)).contains(&None));
}

#[test]
#[ignore = "takes minutes"]
fn lyapunov_sweep() {
    let mut unfinished = 0;
    for order in [3, 4, 5, 6, 8, 10, 15, 20, 30, 40] {
        let start = std::time::Instant::now();
        let runs: Vec<_> =
            (0..20).map(|seed| test_stability(seed, order, &Options::default())).collect();
        let count =
            |wanted| [0, 1, 2, 3].map(|k| runs.iter().filter(|run| run[k] == wanted).count());
        let (time, rigorous, open) = (start.elapsed() / 80, count(Some(true)), count(None));
        println!(
            "order {order}: {time:.3?} each; of 20, rigorous {rigorous:?}, unfinished {open:?}"
        );
        unfinished += open.iter().sum::<usize>();
    }
    assert_eq!(unfinished, 0);
}

#[test]
fn a_block_beside_every_other_kind_of_constraint() {
    for side in [2, 5, 12] {
        let a = symmetric(&mut fastrand::Rng::with_seed(2), side);
        // The eigenvalues are projected onto the simplex.
        let values = a.symmetric_eigenvalues();
        let mut level = (values.min() - 1.0, values.max());
        for _ in 0..60 {
            let middle = (level.0 + level.1) / 2.0;
            let total = values.map(|it| (it - middle).max(0.0)).sum();
            level = if total > 1.0 { (middle, level.1) } else { (level.0, middle) };
        }
        let expected = values.map(|it| it.min(level.0)).norm_squared();
        assert_near(NearestDensity { a }.solve().unwrap().objective(), expected, 2e-6);
    }
}

/// The dual of the relaxation of the largest cut in a cycle.
fn cycle_bound(side: usize) -> Problem {
    let mut problem = Problem::default();
    problem.add_variable("y", side, 1).unwrap();
    problem
        .set_objective(Sense::Minimize, Affine::new((0..side).map(|i| (i, 1.0)), 0.0).into())
        .unwrap();
    let diagonal = (0..side).map(|i| ((i, i), Affine::new([(i, 1.0)], -0.5).into()));
    let edges = (1..side)
        .map(|i| (i - 1, i))
        .chain([(0, side - 1)])
        .map(|at| (at, Affine::from(0.25).into()));
    let matrix = QuadraticMatrix::new(side, diagonal.chain(edges));
    problem.add_constraint("cut", Constraint::Semidefinite(matrix)).unwrap();
    problem
}

#[test]
fn a_sparse_block_is_split_and_its_multiplier_completed() {
    for side in [5, 301] {
        let expected = side as f64 * (1.0 + (std::f64::consts::PI / side as f64).cos()) / 2.0;
        // Whole, the larger block would need nearly 20 MB.
        let solution = cycle_bound(side).run(&Options::default().memory_limit(16 << 20)).unwrap();
        let solution = solution.into_solution().unwrap();
        assert_near(solution.objective(), expected, 1e-6);
    }
}

#[test]
fn a_program_with_no_least_value_is_unbounded() {
    let outcome = Falling.run(&Options::default()).unwrap();
    assert!(matches!(outcome, Outcome::Unbounded(_)), "{outcome}");
}
