//! Sparse bilinear and concave problems, which the search bounds by linear programs.

use qcqp::nalgebra::{DMatrix, DVector};
use qcqp::{Certificate, Options, Outcome, Problem, qcqp};

use crate::case::agrees;
use crate::degenerate::{assert_value, problem};
use crate::draw::Draw;
use crate::strategies::sole_strategy;

qcqp! {
    struct Concave {
        dim n, m;
        param weights, centre: Vector<n>;
        param rows: Matrix<m, n>;
        param limits: Vector<m>;
        var x: Vector<n>;

        minimize -dot(weights, (x - centre) .* (x - centre));
        subject to { rows * x <= limits; }
    }

    /// Haverly's pooling problem. Two sources are mixed in a pool, and a third goes direct.
    struct Pooling {
        param demand, price, most_quality: Scalar;
        var source, pooled, direct: Vector<2>;
        var quality: Scalar;

        maximize 9 * (pooled[0] + direct[0]) + 15 * (pooled[1] + direct[1])
            - 6 * source[0] - price * source[1] - 10 * sum(direct);
        subject to {
            source >= 0; pooled >= 0; direct >= 0; quality >= 0;
            quality <= most_quality;
            sum(source) == sum(pooled);
            3 * source[0] + source[1] == quality * sum(pooled);
            quality * pooled[0] + 2 * direct[0] <= 2.5 * (pooled[0] + direct[0]);
            quality * pooled[1] + 2 * direct[1] <= 1.5 * (pooled[1] + direct[1]);
            pooled[0] + direct[0] <= demand;
            pooled[1] + direct[1] <= 200;
        }
    }
}

/// The points where `n` of the rows meet and none is violated.
fn vertices(rows: &DMatrix<f64>, limits: &DVector<f64>) -> Vec<DVector<f64>> {
    let (count, n) = rows.shape();
    let choices = (0u32..1 << count).filter(|bits| bits.count_ones() as usize == n);
    let meeting = choices.filter_map(|bits| {
        let chosen: Vec<_> = (0..count).filter(|row| bits >> row & 1 == 1).collect();
        rows.select_rows(&chosen).lu().solve(&limits.select_rows(&chosen))
    });
    meeting.filter(|x| (rows * x - limits).max() < 1e-9).collect()
}

#[test]
fn concave_problems_match_the_best_vertex() {
    let n = 5;
    for seed in 0..20 {
        let mut draw = Draw::seeded(seed);
        let (mut rows, mut limits) = (draw.matrix(2 * n + 4, n), DVector::repeat(2 * n + 4, 1.0));
        rows.rows_mut(0, n).copy_from(&DMatrix::identity(n, n));
        rows.rows_mut(n, n).copy_from(&-DMatrix::identity(n, n));
        limits.rows_mut(0, 2 * n).fill(2.0);
        let (weights, centre) = (draw.vector(n).abs(), draw.vector(n) * 0.2);
        let value = |x: &DVector<f64>| -weights.dot(&(x - &centre).map(|d| d * d));
        let least = vertices(&rows, &limits).iter().map(value).fold(f64::MAX, f64::min);
        let solution = Concave { weights, centre, rows, limits }.solve().unwrap();
        assert!(agrees(solution.objective(), least) && solution.is_rigorous(), "seed {seed}");
    }
}

#[test]
fn pooling_has_its_known_optima_however_loose_the_bound_on_quality() {
    for (demand, price, profit) in
        [(100.0, 16.0, 400.0), (600.0, 16.0, 600.0), (100.0, 13.0, 750.0)]
    {
        for most_quality in [3.0, 1e5] {
            let solution = Pooling { demand, price, most_quality }.solve().unwrap();
            assert!(agrees(solution.objective(), profit), "{solution}");
        }
    }
}

#[test]
fn products_of_variables_with_one_bound_are_settled() {
    assert_value(
        &problem!(x: 2, minimize 2 * x[1] + 5 * x[0] * x[1]; subject to { x >= 0; x[1] + x[0] * x[1] <= 7; }),
        0.0,
    );
    // Complementarity, with multipliers that nothing bounds.
    assert_value(
        &problem!(x: 4, maximize x[0] + 2 * x[1]; subject to {
            x >= 0; x[0] + x[1] <= 3; x[0] * x[2] == 0; x[1] * x[3] == 0; x[3] - x[2] == 1;
        }),
        3.0,
    );
}

#[test]
fn products_that_cannot_all_hold_are_refuted() {
    let crowded = problem!(x: 3, subject to {
        0 <= x <= 1; x[0] * x[1] == 0.3; x[1] * x[2] == 0.3; x[0] * x[2] == 0.3; sum(x) <= 1.64;
    });
    let (outcome, statistics) = crowded.run_with_statistics(&Options::default()).unwrap();
    let Outcome::Infeasible(proof) = outcome else { panic!("3·√0.3 is above 1.64") };
    assert_eq!(sole_strategy(&statistics), "search");
    assert!(crowded.verify(&proof).unwrap().is_rigorous());
}

#[test]
fn a_term_that_is_tiny_only_beside_the_others_is_not_rounding() {
    let options = Options::default().node_limit(200);
    let far_out = problem!(x: 4, minimize x[0]; subject to {
        x >= 0; x[0] == x[1]^2; x[1] == x[2]^2; x[2] * x[3] >= 1e4; x[3] <= 1;
    });
    let bound_of = |problem: &Problem| {
        let outcome = problem.run(&options).unwrap();
        outcome.certificate().and_then(Certificate::bound).unwrap_or_else(|| panic!("{outcome}"))
    };
    assert!((0.0..=1e16).contains(&bound_of(&far_out)));

    // With x[0] = 1, the value is −1 at x[3] = 1e18.
    let costly = problem!(x: 5, minimize x[3] * x[4] - x[0]; subject to {
        x >= 0; x[0]^2 == x[0]; x[1..3] <= 1e9; x[1] * x[2] + x[3] >= 2e18 * x[0];
    });
    assert!((-1.001..=-1.0).contains(&bound_of(&costly)));
}

#[test]
fn a_variable_that_an_equality_fixes_is_fixed_in_every_node() {
    // With x[0] = 1 the others can be at most 1 each. Its bounds alone would allow them 3.
    let pinned = problem!(x: 5, maximize x[1] * x[2] + x[3] * x[4]; subject to {
        0 <= x <= 3; x[0] == 1; x[1..] <= x[0]; x[1] * x[3] + x[2] * x[4] <= 1.5;
    });
    let solution =
        pinned.run(&Options::default().node_limit(400)).unwrap().into_solution().unwrap();
    assert!(agrees(solution.objective(), 1.5625) && solution.is_rigorous(), "{solution}");
}
