//! Short files that ask for deep recursion or for much memory.

use qcqp::Rejection;
use serde_json::{Value, json};

use crate::pair::Pair;
use crate::write::{affine, bound, fact, identity, linear, minimize, product, squares};

/// The proof that 1 ≥ 0, under `depth` steps that each open another proof.
fn nested(step: &Value, depth: usize) -> Pair {
    let proof = [vec![step.clone(); depth], vec![identity(&[]); depth + 1]].concat();
    Pair::new(minimize(1, linear(&[], 1.0), &[]), bound(0.0, &proof))
}

#[test]
fn proofs_nest_256_deep_and_no_deeper() {
    let one = linear(&[], 1.0);
    for step in [json!({"lemma": one}), json!({"split": one}), json!({"vanishing": []})] {
        let deepest = nested(&step, 256);
        assert!(deepest.verify().unwrap().is_rigorous());
        assert_eq!(deepest.display().matches("a sum of squares").count(), 257);
        for pair in [257, 5_000].map(|depth| nested(&step, depth)) {
            assert_eq!(pair.rejection(), Rejection::TooDeep { step: 256 });
            assert!(pair.display().contains("nested too deeply"));
        }
    }
}

#[test]
fn a_remainder_too_large_to_store_is_refused() {
    // Each of these has 5·10⁹ coefficients.
    let terms: Vec<_> = (0..100_000).map(|i| (i, 1.0)).collect();
    let cone = json!({"cone": {"rows": [affine(&terms, 0.0)], "height": affine(&[], 1.0)}});
    let problem =
        minimize(terms.len(), linear(&[], 0.0), &[json!({"zero": linear(&terms, 0.0)}), cone]);
    for term in [product(0, 0, 1.0), fact(1, 1.0)] {
        let pair = Pair::new(problem.clone(), bound(0.0, &[identity(&[term])]));
        assert_eq!(pair.rejection(), Rejection::TooLarge { step: 0 });
    }
}

#[test]
fn repeated_terms_add_up_in_a_large_sparse_remainder() {
    let problem = minimize(20_000, squares(20_000), &[json!({"at_least_zero": squares(20_000)})]);
    let pair =
        |count| Pair::new(problem.clone(), bound(0.0, &[identity(&vec![fact(0, 0.0625); count])]));
    assert!(pair(16).verify().unwrap().is_rigorous());
    assert_eq!(pair(17).rejection(), Rejection::NotSemidefinite { step: 0 });
}

#[test]
fn variables_that_appear_nowhere_get_no_slack() {
    let pair = Pair::new(minimize(10_000_000, squares(1), &[]), bound(1.0, &[identity(&[])]));
    assert_eq!(pair.rejection(), Rejection::NotSemidefinite { step: 0 });
}

#[test]
fn a_huge_block_is_not_written_out() {
    let pair = |dimension, columns| {
        let proof = [json!({"split": squares(columns)}), identity(&[]), identity(&[])];
        Pair::new(minimize(dimension, linear(&[], 0.0), &[]), bound(0.0, &proof))
    };
    let foreign = pair(2, usize::MAX / 2);
    assert!(matches!(foreign.rejection(), Rejection::Malformed(_)));
    assert!(foreign.display().contains("but the problem has 2 variables"));
    assert!(pair(1_000_000, 1_000_000).display().contains("a quadratic with 1000000 monomials"));
}

#[test]
fn an_orthogonal_step_too_large_to_store_is_refused() {
    let step = json!({"orthogonal": {"columns": vec![[0]; 600], "facts": vec![0; 600 * 601 / 2]}});
    let pair = Pair::new(minimize(1, linear(&[], 0.0), &[]), bound(0.0, &[step]));
    assert_eq!(pair.rejection(), Rejection::TooLarge { step: 0 });
}
