//! Points whose equalities are dependent, because they are those of a rotation.

use qcqp::nalgebra::{Matrix3, Rotation3, vector};
use serde_json::{Value, json};

use crate::pair::Pair;
use crate::write::{identity, linear, minimize, quadratic};

/// `RᵀR = I`, then `RRᵀ = I`, then that each column is the cross product of the next two.
fn equalities() -> Vec<Value> {
    let at = |row: usize, column: usize| 3 * (column % 3) + row % 3;
    let product = |a: usize, b: usize, sign: f64| ((a.min(b), a.max(b)), sign);
    let pairs = || (0..3).flat_map(|j| (0..=j).map(move |i| (i, j)));
    let gram = |entry: &dyn Fn(usize, usize) -> usize, (i, j): (usize, usize)| {
        let products = [0, 1, 2].map(|k| product(entry(k, i), entry(k, j), 1.0));
        quadratic(&products, &[], if i == j { -1.0 } else { 0.0 })
    };
    let cross = |(row, column): (usize, usize)| {
        let products = [
            product(at(row + 1, column + 1), at(row + 2, column + 2), 1.0),
            product(at(row + 2, column + 1), at(row + 1, column + 2), -1.0),
        ];
        quadratic(&products, &[(at(row, column), -1.0)], 0.0)
    };
    let columns = pairs().map(|pair| gram(&at, pair));
    let rows = pairs().map(|pair| gram(&|a, b| at(b, a), pair));
    let crosses = (0..9).map(|k| cross((k % 3, k / 3)));
    columns.chain(rows).chain(crosses).map(|function| json!({"zero": function})).collect()
}

/// Whether the checker proves the point, in which case the exact checker has to agree.
fn is_proved(conditions: &[Value], point: Matrix3<f64>) -> bool {
    let claim =
        json!({"bound": {"point": point.as_slice(), "bound": 0.0, "proof": [identity(&[])]}});
    let mut pair = Pair::new(minimize(9, linear(&[], 0.0), conditions), claim).current(1e-6, 0.0);
    pair.tolerances["feasibility"] = json!(0.99);
    pair.is_proved() && pair.verify().unwrap().is_point_proved()
}

fn turn() -> Matrix3<f64> {
    Rotation3::new(vector![0.4, -1.3, 0.8]).into_inner()
}

#[test]
fn a_rotation_is_proved_with_any_of_its_redundant_equalities() {
    let all = equalities();
    for kept in [&all[..], &all[..12], &[&all[..6], &all[18..]].concat(), &all[6..]] {
        assert!(is_proved(kept, turn()), "{}", kept.len());
    }
}

#[test]
fn a_reflection_is_orthogonal_and_no_rotation() {
    let all = equalities();
    assert!(is_proved(&all[..12], -turn()));
    assert!(!is_proved(&all, -turn()));
}

#[test]
fn an_equality_that_is_only_nearly_implied_is_not_left_out() {
    for (changed, place) in [
        (0, "/affine/constant"),
        (6, "/affine/constant"),
        (7, "/monomials/0/1"),
        (20, "/affine/terms/0/1"),
    ] {
        let mut conditions = equalities();
        let number = conditions[changed]["zero"].pointer_mut(place).unwrap();
        *number = json!(number.as_f64().unwrap().next_up());
        assert!(!is_proved(&conditions, turn()), "{changed}");
    }
}
