//! Bad options and extreme numbers get an error or an honest outcome, never a panic.

use qcqp::problem::{Affine, Constraint, ProblemError};
use qcqp::{Error, Options, Outcome, Problem};

use crate::draw::{Draw, FAMILIES};
use crate::models::Slab;

#[test]
fn a_tolerance_out_of_range_is_named() {
    for value in [0.0, -1.0, 1.0, f64::NAN] {
        assert!(matches!(
            Slab.run(&Options::default().gap(value)),
            Err(Error::InvalidTolerance { name: "gap", .. })
        ));
        assert!(matches!(
            Slab.run(&Options::default().feasibility(value)),
            Err(Error::InvalidTolerance { name: "feasibility", .. })
        ));
    }
}

#[test]
fn a_function_that_does_not_fit_is_refused_and_the_problem_kept() {
    let mut problem = Slab.problem().unwrap();
    let mut add =
        |terms| problem.add_constraint("extra", Constraint::Zero(Affine::new([terms], 0.0).into()));
    assert!(matches!(
        add((3, 1.0)),
        Err(ProblemError::UnknownVariable { index: 3, dimension: 3, .. })
    ));
    assert!(matches!(add((0, f64::INFINITY)), Err(ProblemError::NotFinite { .. })));
    assert!(matches!(
        problem.add_variable("huge", usize::MAX, 2),
        Err(ProblemError::TooManyVariables { .. })
    ));
    assert_eq!(problem, Slab.problem().unwrap());
}

fn assert_honest(problem: &Problem) {
    let outcome = problem.run(&Options::default().node_limit(50)).unwrap();
    assert!(!problem.explain().to_string().is_empty());
    match outcome.certificate() {
        Some(certificate) => assert_eq!(
            problem.verify(certificate).unwrap().is_optimal(),
            matches!(outcome, Outcome::Optimal(_))
        ),
        None => assert!(matches!(outcome, Outcome::Unfinished(_))),
    }
}

#[test]
fn coefficients_at_the_ends_of_the_range() {
    const EXTREMES: [f64; 8] = [0.0, 5e-324, 1e-300, 1e-160, 1e-20, 1e20, 1e160, 1e300];
    for (seed, (_, family)) in (0..12).flat_map(|seed| FAMILIES.map(|family| (seed, family))) {
        let mut draw = Draw::seeded(seed);
        let mut case = family(&mut draw);
        for function in case.le.iter_mut().chain(&mut case.eq).chain([&mut case.objective]) {
            let (factor, i) = (EXTREMES[draw.0.usize(..8)], draw.0.usize(..function.b.len()));
            match draw.0.usize(..8) {
                0 => *function = function.times(factor),
                1 => function.a[(i, i)] = factor,
                2 => function.b[i] = factor,
                3 => function.c = -factor,
                _ => {}
            }
        }
        assert_honest(&case.problem());
    }
}
