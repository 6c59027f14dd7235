//! False claims whose proofs would go through if one rule of the checker were missing.

use qcqp::Rejection;
use serde_json::{Value, json};

use crate::exact;
use crate::pair::Pair;
use crate::write::{affine, bound, fact, identity, linear, minimize, product, quadratic, ray};

fn x(sign: f64) -> Value {
    linear(&[(0, sign)], 0.0)
}

/// Why both checkers refuse the claim that `x ≥ 0` follows from the conditions.
#[track_caller]
fn refusal(conditions: &[Value], proof: &[Value]) -> Rejection {
    let pair = Pair::new(minimize(2, x(1.0), conditions), bound(0.0, proof));
    assert!(exact::check(&pair).is_err());
    pair.rejection()
}

#[test]
fn a_fact_holds_only_in_its_own_scope() {
    let (split, lemma) = (json!({"split": x(1.0)}), json!({"lemma": x(1.0)}));
    let cite = |k| identity(&[fact(k, 1.0)]);
    let unknown = |step, fact, known| Rejection::UnknownFact { step, fact, known };

    assert_eq!(refusal(&[], &[lemma.clone(), cite(0), cite(0)]), unknown(1, 0, 0));
    let other_branch = [split.clone(), lemma, cite(0), cite(1), cite(1)];
    assert_eq!(refusal(&[], &other_branch), unknown(4, 1, 1));
    let after_lemma =
        [json!({"lemma": linear(&[], 1.0)}), split.clone(), identity(&[]), identity(&[]), cite(1)];
    assert_eq!(refusal(&[], &after_lemma), unknown(4, 1, 1));
    assert_eq!(
        refusal(&[], &[split.clone(), cite(0), cite(0)]),
        Rejection::NotSemidefinite { step: 2 }
    );
    assert_eq!(refusal(&[], &[split, cite(0)]), Rejection::Incomplete { steps: 2 });
    let given = [json!({"at_least_zero": x(1.0)})];
    assert_eq!(refusal(&given, &[cite(0), cite(0)]), Rejection::LeftOver { step: 1 });
}

#[test]
fn a_term_has_to_be_nonnegative() {
    let below = [json!({"at_most_zero": x(1.0)}), json!({"at_least_zero": linear(&[], 1.0)})];
    for term in [fact(0, -1.0), product(0, 1, -1.0)] {
        assert!(matches!(refusal(&below, &[identity(&[term])]), Rejection::BadMultiplier { .. }));
    }
    let multiple = |by| identity(&[json!({"multiple": {"fact": 0, "by": affine(&[], by)}})]);
    assert!(matches!(refusal(&below, &[multiple(-1.0)]), Rejection::WrongKind { fact: 0, .. }));

    // The affine part of x + y² = 0 is the goal.
    let curved = [json!({"zero": quadratic(&[((1, 1), 1.0)], &[(0, 1.0)], 0.0)}), below[1].clone()];
    for step in [multiple(1.0), identity(&[product(0, 1, 1.0)]), identity(&[product(1, 0, 1.0)])] {
        assert!(matches!(refusal(&curved, &[step]), Rejection::WrongKind { fact: 0, .. }));
    }
}

#[test]
fn weights_that_cancel_cannot_drown_the_goal_in_their_tolerance() {
    let tied = json!({"zero": linear(&[(0, 1.0), (1, -1.0)], 0.0)});
    let proof = [identity(&[fact(0, 1e20), fact(1, -1e20)])];
    assert_eq!(refusal(&[tied.clone(), tied], &proof), Rejection::NotSemidefinite { step: 0 });
}

#[test]
fn a_support_has_to_contain_its_cone() {
    let disc = [
        json!({"cone": {"rows": [affine(&[(0, 1.0)], 0.0), affine(&[(1, 1.0)], 0.0)], "height": affine(&[], 1.0)}}),
    ];
    let proof = |direction: &[f64]| {
        [json!({"support": {"cone": 0, "direction": direction}}), identity(&[fact(1, 1.0)])]
    };
    assert!(Pair::new(minimize(2, x(1.0), &disc), bound(-1.0, &proof(&[-1.0, 0.0]))).is_proved());
    // As exact numbers, the squares of 0.6 and 0.8 add up to more than one.
    let long: [&[f64]; 6] =
        [&[-1f64.next_up(), 0.0], &[0.6, 0.8], &[-1.0, 1e-200], &[1e200, 0.0], &[-1.0], &[0.0; 3]];
    for direction in long {
        assert_eq!(refusal(&disc, &proof(direction)), Rejection::BadDirection { step: 0 });
    }
    let wall = [json!({"at_most_zero": x(1.0)})];
    assert!(matches!(refusal(&wall, &proof(&[])), Rejection::WrongKind { fact: 0, .. }));
}

#[test]
fn an_orthogonal_step_needs_exactly_its_equalities() {
    let dot = |a: usize, b: usize, factor: f64, constant| {
        quadratic(&[((a, b), factor), ((a + 1, b + 1), factor)], &[], constant)
    };
    let sound = [dot(0, 0, 3.0, -3.0), dot(0, 2, -0.1, 0.0), dot(2, 2, 1.0, -1.0)]
        .map(|f| json!({"zero": f}));
    let pair = |conditions: &[Value], columns: Value, facts: &[usize]| {
        let proof = [json!({"orthogonal": {"columns": columns, "facts": facts}}), identity(&[])];
        Pair::new(minimize(4, linear(&[], 0.0), conditions), bound(0.0, &proof))
    };
    let (square, refused) = (json!([[0, 1], [2, 3]]), Rejection::NotOrthogonal { step: 0 });
    assert!(pair(&sound, square.clone(), &[0, 1, 2]).is_proved());

    for first in [
        json!({"at_most_zero": dot(0, 0, 1.0, -1.0)}),
        json!({"zero": dot(0, 0, 1.0, -1f64.next_up())}),
        json!({"zero": linear(&[], 0.0)}),
        json!({"zero": quadratic(&[((0, 0), 1.0), ((1, 1), 2.0)], &[], -1.0)}),
        json!({"zero": quadratic(&[((0, 0), 1.0), ((1, 1), 1.0)], &[(0, 1.0)], -1.0)}),
        json!({"zero": quadratic(&[((0, 0), 1.0), ((1, 1), 1.0), ((3, 3), 1.0)], &[], -1.0)}),
    ] {
        let conditions = [first, sound[1].clone(), sound[2].clone()];
        assert_eq!(pair(&conditions, square.clone(), &[0, 1, 2]).rejection(), refused);
    }
    assert_eq!(pair(&sound, square.clone(), &[0, 1]).rejection(), refused);
    assert_eq!(pair(&sound, square, &[0, 2, 1]).rejection(), refused);
    assert_eq!(pair(&sound, json!([[0, 1]]), &[0]).rejection(), refused);
    assert_eq!(pair(&sound, json!([[0, 1], [2, usize::MAX]]), &[0, 1, 2]).rejection(), refused);

    // A repeated column would let two equalities stand for any number.
    let twice = [sound[0].clone(), json!({"zero": dot(0, 0, 1.0, 0.0)})];
    assert_eq!(pair(&twice, json!([[0, 1], [0, 1]]), &[0, 1, 0]).rejection(), refused);
}

#[test]
fn underflow_and_overflow_prove_nothing() {
    let square = |a, constant| quadratic(&[((0, 0), a)], &[], constant);
    let proof =
        |origin: f64, terms: &[Value]| [json!({"identity": {"origin": [origin], "terms": terms}})];
    for origin in [0.0, 1e-200, 1.0, 1e200, f64::MAX] {
        for size in [5e-324, 1e-300, 1e-170, 1e170, f64::MAX] {
            // Zero is no more than `size`, whatever is taken off for `size · (x² + 1) ≥ 0`.
            let conditions = [json!({"at_least_zero": square(size, size)})];
            for terms in [vec![], vec![fact(0, size)], vec![fact(0, size), fact(0, f64::MAX)]] {
                let claim = bound(size, &proof(origin, &terms));
                assert!(!Pair::new(minimize(1, square(0.0, 0.0), &conditions), claim).is_proved());
            }
            let falling = minimize(1, square(-size, 1.0), &[]);
            assert!(!Pair::new(falling, bound(0.0, &proof(origin, &[]))).is_proved());
        }
    }
}

#[test]
fn cancellation_does_not_hide_a_points_value() {
    // In x² + (y − z)², the first square is lost beside terms near 10⁴⁰.
    let monomials = [((0, 0), 1.0), ((1, 1), 1.0), ((1, 2), -2.0), ((2, 2), 1.0)];
    let problem = minimize(3, quadratic(&monomials, &[], 0.0), &[]);
    let claim = |point: [f64; 3]| json!({"optimal": {"point": point, "bound": 0.0, "proof": [identity(&[])]}});
    assert!(Pair::new(problem.clone(), claim([0.0, 1234.5, 1234.5])).is_proved());
    for far in (1..40).map(|k| 1.1e20 * f64::from(k) / 7.0) {
        let pair = Pair::new(problem.clone(), claim([1.0, far, far]));
        assert!(matches!(pair.rejection(), Rejection::Gap { .. }), "{far}");
    }
}

#[test]
fn a_point_has_to_be_feasible_and_near_its_bound() {
    let problem = minimize(1, x(1.0), &[json!({"at_least_zero": x(1.0)})]);
    let pair = |point: &[f64]| {
        let proof = [identity(&[fact(0, 1.0)])];
        Pair::new(
            problem.clone(),
            json!({"optimal": {"point": point, "bound": 0.0, "proof": proof}}),
        )
    };
    assert!(pair(&[0.0]).is_proved());
    // Nothing here has a size, so no distance from the bound, or from the set, is small.
    assert!(matches!(pair(&[9e-7]).rejection(), Rejection::Gap { .. }));
    assert!(matches!(pair(&[-9e-9]).rejection(), Rejection::PointInfeasible { .. }));
    let old = |point| Pair { version: 1, ..pair(point) };
    assert!(old(&[9e-7]).is_proved());
    assert!(matches!(old(&[1.1e-6]).rejection(), Rejection::Gap { .. }));
    assert!(matches!(old(&[-9e-9]).rejection(), Rejection::Gap { .. }));
    let proof = [identity(&[fact(0, 1.0)])];
    let noisy = json!({"optimal": {"point": [-1e-20], "bound": -1e-9, "proof": proof}});
    assert!(Pair { version: 1, ..Pair::new(problem.clone(), noisy) }.verify().is_ok());
    assert!(matches!(old(&[-1.1e-8]).rejection(), Rejection::PointInfeasible { .. }));
    assert!(matches!(pair(&[]).rejection(), Rejection::Malformed(_)));
    let lax = Pair { tolerances: json!({"gap": 1.0, "feasibility": 1e-8}), ..pair(&[0.5]) };
    assert!(matches!(lax.rejection(), Rejection::OutOfRange { .. }));
}

#[test]
fn a_curve_has_to_stay_feasible_and_improve() {
    let pair = |conditions: &[Value], direction| {
        Pair::new(minimize(1, x(-1.0), conditions), ray(&[0.0], &[direction]))
    };
    assert!(pair(&[], 1.0).is_proved());
    assert_eq!(pair(&[], -1.0).rejection(), Rejection::CurveBounded);
    assert_eq!(pair(&[], 0.0).rejection(), Rejection::CurveBounded);

    let interval = json!({"at_most_zero": quadratic(&[((0, 0), 1.0)], &[], -1.0)});
    let wrong_nappe = json!({"cone": {"rows": [], "height": affine(&[(0, -1.0)], 0.0)}});
    for condition in [interval, wrong_nappe, json!({"zero": x(1.0)})] {
        // The square of the smallest underflows, and that of the largest overflows.
        for direction in [1e-200, 1.0, 1e200] {
            let rejection = pair(std::slice::from_ref(&condition), direction).rejection();
            assert!(matches!(rejection, Rejection::CurveInfeasible { .. }), "{direction}");
        }
    }
}

#[test]
fn one_step_to_a_tolerance_makes_the_whole_proof_inexact() {
    // The lemma is false by a hair, and its weight turns that into the false claim −x² ≥ 0.
    let lemma = quadratic(&[((0, 0), -2f64.powi(-40)), ((1, 1), 1.0)], &[], 0.0);
    let flat = [json!({"zero": quadratic(&[((1, 1), 1.0)], &[], 0.0)})];
    let terms = [fact(1, 2f64.powi(40)), fact(0, -2f64.powi(40))];
    let proof = [json!({"lemma": lemma}), identity(&[]), identity(&terms)];
    let problem = minimize(2, quadratic(&[((0, 0), -1.0)], &[], 0.0), &flat);
    assert!(
        !Pair { version: 1, ..Pair::new(problem, bound(0.0, &proof)) }
            .verify()
            .unwrap()
            .is_rigorous()
    );
}
