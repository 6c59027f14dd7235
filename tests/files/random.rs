//! Seeded problems with awkward names and numbers.

use fastrand::Rng;
use qcqp::problem::{Affine, Constraint, Quadratic};
use qcqp::{Problem, Sense};

const NAMES: [&str; 24] = [
    "x", "x_2", "x[0]", "x(0)", "e1", "2x", "a b", "a_b", "", "end", "St", "free", "inf", "inflow",
    "débit", "a\nb", "\"q\"", "*\\", "(", "a/2", "x <= 1", "c:", "bin", "a,",
];

fn name(rng: &mut Rng) -> String {
    let name = NAMES[rng.usize(..NAMES.len())];
    if rng.u8(..20) == 0 { name.repeat(300) } else { name.to_owned() }
}

fn number(rng: &mut Rng) -> f64 {
    match rng.u8(..3) {
        0 => f64::from(rng.i8(-2..=2)),
        1 => f64::from(rng.i32(..)) / 7e9,
        _ => f64::from(rng.i32(..)) * 10f64.powi(rng.i32(-320..9)),
    }
}

fn function(dimension: usize, rng: &mut Rng) -> Quadratic {
    let most = 3 * dimension;
    let linear: Vec<_> =
        (0..rng.usize(..=most)).map(|_| (rng.usize(..dimension), number(rng))).collect();
    let monomials: Vec<_> = (0..rng.usize(..=most))
        .map(|_| ((rng.usize(..dimension), rng.usize(..dimension)), number(rng)))
        .collect();
    Quadratic::new(monomials, Vec::new(), Affine::new(linear, number(rng)))
}

pub fn problem(rng: &mut Rng) -> Problem {
    let (mut problem, dimension) = (Problem::default(), rng.usize(..7));
    for _ in 0..dimension {
        problem.add_variable(name(rng), 1, 1).unwrap();
    }
    let sense = if rng.bool() { Sense::Minimize } else { Sense::Maximize };
    problem.set_objective(sense, function(dimension, rng)).unwrap();
    for _ in 0..rng.usize(..7) {
        let relation =
            [Constraint::AtMostZero, Constraint::AtLeastZero, Constraint::Zero][rng.usize(..3)];
        problem.add_constraint(name(rng), relation(function(dimension, rng))).unwrap();
    }
    problem
}
