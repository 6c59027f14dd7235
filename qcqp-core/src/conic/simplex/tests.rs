//! Each answer is judged by duality, which needs no second solver.

use proptest::prelude::*;

use super::*;
use crate::linalg::seeded;
use crate::run::Options;

/// Small whole coefficients make degenerate vertices common.
fn function(columns: usize) -> impl Strategy<Value = Affine> {
    let whole = || (-3..=3).prop_map(f64::from);
    (prop::collection::vec(whole(), columns), whole())
        .prop_map(|(slopes, constant)| Affine::from_dense(&slopes, 0.5 * constant + 0.5))
}

fn program() -> impl Strategy<Value = (usize, Vec<Affine>, [Affine; 2])> {
    (1..7_usize).prop_flat_map(|columns| {
        let rows = prop::collection::vec(function(columns), 0..10);
        (Just(columns), rows, [function(columns), function(columns)])
    })
}

fn with_rows<'a>(
    columns: usize,
    rows: &[Affine],
    cost: &Affine,
    tight: &Tight,
    budget: &'a Budget,
) -> Simplex<'a> {
    let rows = rows
        .iter()
        .filter(|row| !row.is_constant())
        .map(|row| row.scaled(row.gradient_norm().recip()));
    Simplex::new(columns, rows.collect(), cost, tight, budget)
}

/// The least over the box of the cost less the weighted rows, which bounds the cost from below.
fn dual_bound(simplex: &Simplex<'_>, cost: &Affine, weights: &RowWeights) -> f64 {
    assert!(weights.iter().all(|&(_, weight)| weight > 0.0));
    let rows = weights.iter().map(|&(row, weight)| (-weight, simplex.row(row)));
    let left = Affine::combination(rows.chain([(1.0, cost)]));
    left.constant() - left.with_constant(0.0).magnitude(|_| 1.0)
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn it_ends_on_an_optimum_or_a_refutation((columns, rows, costs) in program(), seed: u64) {
        // Any rows may be named as the start, however many and however dependent.
        let (budget, mut rng) = (Budget::new(&Options::default()), fastrand::Rng::with_seed(seed));
        let count = rows.iter().filter(|row| !row.is_constant()).count();
        let faces = (0..columns).filter(|_| rng.u8(..4) == 0).map(|j| (j, -1.0)).collect();
        let tight = Tight { faces, rows: (0..count).filter(|_| rng.bool()).collect() };
        let mut simplex = with_rows(columns, &rows, &costs[0], &tight, &budget);
        if let Err(ray) = simplex.satisfy_rows() {
            prop_assert!(dual_bound(&simplex, &Affine::default(), &ray) > 0.0);
            return Ok(());
        }
        // The second cost starts from the first one's vertex.
        for cost in &costs {
            simplex.minimise(cost);
            let slacks = simplex.rows.all.iter().map(|row| row.value(simplex.point()));
            prop_assert!(slacks.fold(0.0, f64::min) > -1e-8);
            let bound = dual_bound(&simplex, cost, &simplex.multipliers(cost));
            prop_assert!((cost.value(simplex.point()) - bound).abs() < 1e-7);
        }
    }
}

#[test]
fn a_row_added_later_moves_the_vertex() {
    let cost = Affine::from_dense(&[-1.0, -2.0], 0.0);
    let budget = Budget::new(&Options::default());
    let mut simplex = with_rows(2, &[], &cost, &Tight::default(), &budget);
    assert_eq!(simplex.point(), [1.0, 1.0]);
    simplex.add(Affine::from_dense(&[-0.6, -0.8], 0.5));
    simplex.satisfy_rows().unwrap();
    assert!((cost.value(simplex.point()) + 1.5).abs() < 1e-12, "{:?}", simplex.point());
    // With x ≥ 0 it would be at (0, 0.625).
    assert!((simplex.rise((0, 1.0), 0.0, 5) - 0.25).abs() < 1e-4);
}
