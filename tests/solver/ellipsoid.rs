//! The direct path for one ellipsoid.

use qcqp::nalgebra::{DMatrix, DVector};
use qcqp::{Backend, Options, Problem, Solution, qcqp};

use crate::case::{Case, Function, agrees};
use crate::draw::Draw;
use crate::models::Step;
use crate::strategies::sole_strategy;

const N: usize = 60;

fn solve_by(strategy: &[&str], problem: &Problem, options: Options) -> Solution {
    let solution = problem.run(&options).unwrap().into_solution().unwrap();
    assert!(strategy.contains(&sole_strategy(solution.statistics())), "{}", solution.statistics());
    solution
}

/// It also has too little memory for a dense matrix of presolve's.
fn solve_directly(problem: &Problem) -> Solution {
    let options = Options::default().memory_limit(79 * problem.dimension().pow(2) as u64);
    solve_by(&["Krylov"], problem, options)
}

fn solve_by_the_lift(problem: &Problem) -> Solution {
    solve_by(
        &["lift", "compressed lift", "convex"],
        problem,
        Options::default().backend(Backend::Clarabel),
    )
}

#[test]
fn it_agrees_with_the_lift_on_ellipsoids_and_their_surfaces() {
    for seed in 0..24 {
        let mut draw = Draw::seeded(seed);
        let ellipsoid = Function { a: draw.definite(N), b: draw.vector(N) * 0.1, c: -1.0 };
        let objective = match seed % 3 {
            0 => draw.function(N),
            1 => Function { a: draw.definite(N), b: draw.vector(N) * 0.01, c: 1.0 },
            _ => Function { a: DMatrix::zeros(N, N), b: draw.vector(N), c: 0.0 },
        };
        let mut case = Case::new(objective, Vec::new());
        match seed % 4 {
            0 => case.eq.push(ellipsoid),
            1 => case.eq.push(ellipsoid.times(-3.0)),
            _ => case.le.push(ellipsoid.times(draw.uniform(0.01, 100.0))),
        }
        let problem = case.problem();
        let (direct, lifted) = (solve_directly(&problem), solve_by_the_lift(&problem));
        assert!(direct.is_rigorous() && case.violation(direct.vars()) < 1e-12, "seed {seed}");
        assert!(agrees(direct.objective(), lifted.objective()), "seed {seed}");
        assert!(agrees(direct.duals().unwrap()[0], lifted.duals().unwrap()[0]), "seed {seed}");
        assert_eq!(direct.domain(), lifted.domain(), "seed {seed}");
    }
}

#[test]
fn the_hard_case_and_its_neighbours_meet_their_closed_form() {
    let mut draw = Draw::seeded(7);
    let axes = draw.matrix(N, N).qr().q();
    for (repeats, nudge) in [(1, 0.0), (3, 0.0), (1, 1e-12), (1, 1e-8), (2, 1e-4), (1, 1e-2)] {
        // The least curvature is −1, and the minimiser's multiplier is `nudge` more than 1.
        let curvatures =
            DVector::from_fn(N, |i, _| if i < repeats { -1.0 } else { 0.02 * i as f64 - 1.0 });
        let h = &axes * DMatrix::from_diagonal(&curvatures) * axes.transpose();
        let best = draw.vector(N).normalize() * 2.0;
        let g = -(&h * &best + &best * (1.0 + nudge));
        let least = best.dot(&(&h * &best)) + 2.0 * g.dot(&best);
        let step =
            Step { h, g, walls: DMatrix::zeros(0, N), limits: DVector::zeros(0), radius: 2.0 };
        let solution = solve_directly(&step.problem().unwrap());
        assert!((solution.objective() - least).abs() < 1e-10, "{nudge}: {solution}");
        assert!(
            solution.is_rigorous() && agrees(solution.duals().unwrap()[0], -4.0 * (1.0 + nudge))
        );
    }
}

qcqp! {
    struct Chain {
        dim n;
        param pull: Vector<n>;
        var x: Vector<n>;

        maximize 2 * dot(x[1..n], x[0..n - 1]) + 2 * dot(pull, x);
        subject to { norm(x) <= 1; }
    }
}

#[test]
fn a_sparse_problem_stays_sparse() {
    let pull = Draw::seeded(8).vector(20_000).normalize();
    let solution = Chain { pull: pull.clone() }.solve().unwrap();
    // The pull's own direction gives about 2, and no point gives more than 4.
    assert!(solution.is_rigorous() && (2.5..4.0).contains(&solution.objective()), "{solution}");
}
