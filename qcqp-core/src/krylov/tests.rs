//! Each answer is judged by the conditions for a global minimiser: the Lagrangian is stationary and
//! convex, and the multiplier is zero inside the ball.

use faer::Mat;
use proptest::prelude::*;

use super::*;
use crate::linalg::{Eigen, norm, seeded, symmetric_product, upper_triangle};
use crate::problem::{Affine, Constraint, Problem};
use crate::run::Options;

/// `xᵀAx + 2bᵀx` in turned axes, where `A` has these eigenvalues and `b` these parts along them.
fn turned(parts: &[(f64, f64)]) -> Quadratic {
    let side = parts.len();
    let mixed = Mat::from_fn(side, side, |i, j| ((i + 1) as f64 * (j + 1) as f64).sin());
    let axes = Eigen::new(mixed.as_ref()).unwrap().vectors;
    let stretched = Mat::from_fn(side, side, |i, j| axes[(i, j)] * parts[j].0);
    let form = symmetric_product(stretched.as_ref(), axes.transpose());
    let slope = times(axes.as_ref(), &parts.iter().map(|part| 2.0 * part.1).collect::<Vec<_>>());
    let entry = |(i, j)| ((i, j), form[(i, j)] * if i == j { 1.0 } else { 2.0 });
    Quadratic::new(upper_triangle(side).map(entry), Vec::new(), Affine::from_dense(&slope, 0.0))
}

fn minimise(objective: &Quadratic, side: usize, is_surface: bool) -> Minimiser {
    let (mut problem, bowl) = (Problem::default(), Quadratic::bowl(1.0, &vec![0.0; side]));
    problem.add_variable("x", side, 1).unwrap();
    let relation = if is_surface { Constraint::Zero } else { Constraint::AtMostZero };
    problem.add_constraint("ball", relation(bowl.with_constant(-1.0))).unwrap();
    let pencil = Pencil { sign: 1.0, objective, ellipsoid: &Ellipsoid::of(&problem).unwrap() };
    pencil.minimise(&Budget::new(&Options::default())).unwrap()
}

/// Whole eigenvalues repeat, and a slope that is often zero makes the hard case common.
fn parts() -> impl Strategy<Value = Vec<(f64, f64)>> {
    let slope = prop_oneof![3 => Just(0.0), 1 => -0.3..0.3];
    prop::collection::vec(((-20..=20).prop_map(f64::from), slope), 1..60)
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn it_ends_on_a_global_minimiser(parts in parts(), is_surface: bool) {
        let objective = turned(&parts);
        let Minimiser { point, multiplier, .. } = minimise(&objective, parts.len(), is_surface);
        let gradient = objective.tangent(&point).gradient(point.len());
        let least = parts.iter().map(|part| part.0).fold(f64::INFINITY, f64::min);
        let room = 1.0 - norm(&point);
        prop_assert!(norm(&moved(&gradient, 2.0 * multiplier, &point)) < 1e-7);
        prop_assert!(least + multiplier > -1e-7);
        match is_surface {
            true => prop_assert!(room.abs() < 1e-10),
            false => prop_assert!(room > -1e-10 && multiplier >= 0.0 && multiplier * room < 1e-8),
        }
    }
}
