//! Each answer is judged by duality, or by a closed form.

use faer::Scale;
use proptest::prelude::*;

use super::*;
use crate::linalg::{eigenvalues, inner_product, norm, seeded};
use crate::run::{Budget, Options};

fn solved(program: &DenseProgram, cutoff: Option<f64>) -> DenseSolution {
    Schur { cutoff }.solve(program, &Budget::new(&Options::default())).unwrap()
}

fn least(matrix: &Mat<f64>) -> f64 {
    eigenvalues(matrix.as_ref()).unwrap()[0]
}

fn symmetric(side: usize) -> impl Strategy<Value = Mat<f64>> {
    prop::collection::vec(-4..=4, side * side).prop_map(move |entries| {
        Mat::from_fn(side, side, |i, j| f64::from(entries[i.min(j) * side + i.max(j)]))
    })
}

/// The matrices of trace one.
fn spectraplex(objective: Mat<f64>) -> DenseProgram {
    let trace = Coefficients::of(Mat::identity(objective.nrows(), objective.nrows()));
    let mut program = DenseProgram::new(objective);
    program.push(ConeType::Zero, [(trace, -1.0)]);
    program
}

/// Half-spaces and a cone, each with room at the middle of the spectraplex.
fn program() -> impl Strategy<Value = Vec<Mat<f64>>> {
    (1..8_usize).prop_flat_map(|side| prop::collection::vec(symmetric(side), 4..9))
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_primal_and_the_dual_are_feasible_and_meet(matrices in program()) {
        let side = matrices[0].nrows();
        let middle = Mat::<f64>::identity(side, side) * Scale(1.0 / side as f64);
        let row = |matrix: &Mat<f64>, room| (Coefficients::of(matrix.clone()), room - inner_product(matrix, &middle));
        let mut program = spectraplex(matrices[0].clone());
        program.push(ConeType::SecondOrder, [row(&matrices[1], 1.0), row(&matrices[2], 0.0), row(&matrices[3], 0.0)]);
        program.push(ConeType::NonNegative, matrices[4..].iter().map(|matrix| row(matrix, 0.5)));

        let DenseSolution { status, value, moments, multipliers } = solved(&program, None);
        let (identity, dual) = (Mat::identity(side, side), multipliers.concat());
        let parts = || [&identity].into_iter().chain(&matrices[1..]);
        let rows: Vec<_> = parts().zip(&program.constants).map(|(part, it)| inner_product(part, &moments) + it).collect();
        let slack = parts().zip(&dual).fold(matrices[0].clone(), |sum, (part, &it)| sum - part * Scale(it));
        prop_assert_eq!(status, Status::Solved);
        prop_assert!(rows[0].abs() < 1e-6 && least(&moments) > -1e-9);
        for values in [&rows, &dual] {
            prop_assert!(values[1] > norm(&values[2..4]) - 1e-6 && values[4..].iter().all(|&it| it > -1e-6));
        }
        prop_assert!(least(&slack) > -1e-6);
        prop_assert!((inner_product(&program.objective, &moments) - value).abs() < 1e-5);
    }

    #[test]
    fn the_spectraplex_gives_the_least_eigenvalue(objective in (1..12_usize).prop_flat_map(symmetric)) {
        let expected = least(&objective);
        let program = spectraplex(objective);
        prop_assert!((solved(&program, None).value - expected).abs() < 1e-6);
        // With a cutoff it may stop early, but only on the right side of it.
        let early = solved(&program, Some(expected - 1.0)).value;
        prop_assert!((expected - 1.0..expected + 1e-6).contains(&early));
    }
}

#[test]
fn infeasible_and_unbounded_programs_are_told() {
    let mut empty = spectraplex(Mat::identity(3, 3));
    empty.push(ConeType::NonNegative, [(Coefficients::Products(vec![(0, 0, 1.0)]), -2.0)]);
    assert_eq!(solved(&empty, None).status, Status::Infeasible);

    let mut falling = DenseProgram::new(-Mat::<f64>::identity(3, 3));
    falling.fix_identity(1);
    assert_eq!(solved(&falling, None).status, Status::Unbounded);
}
