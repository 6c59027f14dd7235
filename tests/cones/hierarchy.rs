//! Lasserre's hierarchies.

use qcqp::copositive::{Hierarchy, HierarchyError, Measure, Membership, on_simplex};
use qcqp::nalgebra::{DMatrix, dmatrix};
use qcqp::{Error, Options};

use crate::{assert_near, symmetric};

fn level(measure: &Measure, degree: u32) -> Hierarchy {
    Hierarchy::new(measure.clone(), degree).unwrap()
}

/// The least `b` for which `[1 b; b 1]` is in the outer cone.
fn threshold(hierarchy: &Hierarchy) -> f64 {
    let (mut outside, mut inside) = (-8.0, 0.0f64);
    for _ in 0..40 {
        let b = inside.midpoint(outside);
        *if hierarchy.outer_contains(&dmatrix![1.0, b; b, 1.0]).unwrap() {
            &mut inside
        } else {
            &mut outside
        } = b;
    }
    inside
}

#[test]
fn example_1_has_its_matrix_and_determinant() {
    let first = level(&Measure::exponential(2), 1);
    for [a, b, c] in [[1.0f64, 0.0, 0.0], [0.0, 1.0, 0.0], [2.0, -3.0, 5.0], [0.5, 7.0, -1.0]] {
        let half = first.localizing_matrix(&dmatrix![a, b; b, c]).unwrap() / 2.0;
        let (p, q, r) = (3.0 * a + 2.0 * b + c, a + 2.0 * b + 3.0 * c, 3.0 * a + 4.0 * b + 3.0 * c);
        let printed = dmatrix![
            a + b + c, p, q;
            p, 12.0 * a + 6.0 * b + 2.0 * c, r;
            q, r, 2.0 * a + 6.0 * b + 12.0 * c
        ];
        assert_eq!(half, printed);
        let side = |a: f64, c: f64| a * (3.0 * a * a + 15.0 * a * b + 29.0 * a * c + 16.0 * b * b);
        let cubic = side(a, c) + side(c, a) + 50.0 * a * b * c + 4.0 * b.powi(3);
        assert_near(half.determinant(), cubic, 1e-12);
    }
}

#[test]
fn the_thresholds_are_the_corrected_ones() {
    let known = [-2.0, -2.0, -1.261387, -1.261387, -1.120754, -1.120754, -1.069640];
    for (degree, expected) in (0..).zip(known) {
        assert_near(threshold(&level(&Measure::exponential(2), degree)), expected, 1e-6);
    }
}

#[test]
fn high_degrees_stay_outside_the_copositive_cone_and_close_in_on_it() {
    for (measure, degrees) in
        [(Measure::exponential(2), [6, 10, 16]), (Measure::simplex(2), [2, 6, 12])]
    {
        let found = degrees.map(|degree| threshold(&level(&measure, degree)));
        assert!(found[0] < found[1] && found[1] < found[2], "{found:?}");
        assert!((-1.03..-1.0).contains(&found[2]), "{found:?}");
    }
}

#[test]
fn given_moments_and_generators_agree_with_the_built_in_measure() {
    let factorials =
        |exponents: &[u32]| exponents.iter().flat_map(|&e| 1..=e).map(f64::from).product();
    let (matrix, rays) = (dmatrix![1.0, -2.0; -2.0, 3.0], dmatrix![1.0, 1.0, 2.0; 0.0, 1.0, 1.0]);
    let least =
        |measure, matrix: &DMatrix<f64>| level(&measure, 3).least_eigenvalue(matrix).unwrap();
    let exponential = least(Measure::exponential(2), &matrix);
    assert_near(least(Measure::from_moments(2, factorials), &matrix), exponential, 1e-9);
    let on_weights = least(Measure::exponential(3), &(rays.transpose() * &matrix * &rays));
    assert_near(least(Measure::polyhedral(rays.clone()), &matrix), on_weights, 1e-12);
    // On that cone x₀ ≥ x₁, so this form is nonnegative though it is not copositive.
    assert!(least(Measure::polyhedral(rays), &dmatrix![1.0, 0.0; 0.0, -1.0]) > 0.0);
}

#[test]
fn bounds_on_the_simplex_fall_towards_the_minimum_by_either_method() {
    let matrix = symmetric(&mut fastrand::Rng::with_seed(1), 3);
    let least = on_simplex(&matrix).unwrap().solve().unwrap().objective();
    for measure in [Measure::exponential(3), Measure::simplex(3)] {
        let bounds =
            [0, 1, 3, 6].map(|degree| level(&measure, degree).simplex_bound(&matrix).unwrap());
        assert!(bounds.is_sorted_by(|a, b| a > b) && bounds[3] > least, "{bounds:?}");
        let total = [(DMatrix::repeat(3, 3, 1.0), 1.0)];
        let found =
            level(&measure, 3).minimize_over_inner(&matrix, &total, &Options::default()).unwrap();
        assert_near(found.value, bounds[2], 1e-7);
        assert!(found.matrix.min() > 0.0 && (found.matrix.sum() - 1.0).abs() < 1e-7);
    }
}

#[test]
fn the_inner_cones_grow_and_a_matrix_outside_is_separated() {
    let (measure, matrix) = (Measure::exponential(2), dmatrix![1.0, 0.9; 0.9, 1.0]);
    let ask =
        |degree| level(&measure, degree).inner_contains(&matrix, &Options::default()).unwrap();
    let Membership::Outside(separator) = ask(2) else { panic!("inside too early") };
    assert!(separator.dot(&matrix) < 0.0);
    assert!(level(&measure, 2).least_eigenvalue(&separator).unwrap() > -1e-7);
    // The threshold of degree 6 is −1.0696, and 0.9 is below its reciprocal.
    assert_eq!(ask(6), Membership::Inside);
}

#[test]
fn what_cannot_be_done_is_refused_with_its_cause() {
    let refusal = |measure, degree| match Hierarchy::new(measure, degree) {
        Err(Error::Hierarchy(error)) => error,
        other => panic!("{other:?}"),
    };
    let too_large = HierarchyError::TooLarge { degree: 10, side: 184_756, matrices: 55 };
    assert_eq!(refusal(Measure::exponential(10), 10), too_large);
    assert!(matches!(
        refusal(Measure::simplex(usize::MAX), u32::MAX),
        HierarchyError::TooLarge { .. }
    ));
    assert_eq!(refusal(Measure::exponential(0), 1), HierarchyError::Empty);
    assert_eq!(
        refusal(Measure::from_moments(2, |_| f64::NAN), 1),
        HierarchyError::NotFinite { degree: 1 }
    );
    assert_eq!(
        refusal(Measure::from_moments(2, |_| 1.0), 1),
        HierarchyError::IllConditioned { degree: 1 }
    );

    let (second, ones) = (level(&Measure::exponential(2), 2), DMatrix::repeat(2, 2, 1.0));
    assert!(second.outer_contains(&DMatrix::identity(3, 3)).is_err());
    let solve = |cost: &DMatrix<f64>, rows: &[_]| {
        second.minimize_over_inner(cost, rows, &Options::default())
    };
    assert!(matches!(
        solve(&ones, &[(ones.clone(), -1.0)]),
        Err(Error::Hierarchy(HierarchyError::Infeasible { .. }))
    ));
    assert!(matches!(solve(&-&ones, &[]), Err(Error::Hierarchy(HierarchyError::Unbounded { .. }))));
}
