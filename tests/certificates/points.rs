//! The rules for points: what counts as feasible, as within the gap, and as proved.

use qcqp::{Certificate, Error, Rejection, file};
use serde_json::{Value, json};

use crate::pair::Pair;
use crate::write::{affine, fact, identity, linear, minimize, quadratic};

const SCALES: [f64; 5] = [1.0, 1024.0, 1.0 / 1024.0, 1073741824.0, 1.0 / 1073741824.0];

/// The claim that `point` is a feasible point of a problem with no objective.
pub fn feasible(conditions: &[Value], point: &[f64]) -> Pair {
    let claim = json!({"optimal": {"point": point, "bound": 0.0, "proof": [identity(&[])]}});
    Pair::new(minimize(point.len(), linear(&[], 0.0), conditions), claim)
}

/// Whether the checker proves the point. It has to take it for feasible.
#[track_caller]
fn is_proved(conditions: &[Value], point: &[f64]) -> bool {
    let pair = feasible(conditions, point);
    assert!(pair.is_proved());
    pair.verify().unwrap().is_point_proved()
}

fn circle(centre: f64, radius_squared: f64) -> Value {
    let squares = [((0, 0), 1.0), ((1, 1), 1.0)];
    quadratic(&squares, &[(0, -2.0 * centre)], centre * centre - radius_squared)
}

#[test]
fn a_far_point_does_not_make_a_contradiction_feasible() {
    let problem = file::parse(include_str!("fixtures/far-point.lp"), file::Format::Lp).unwrap();
    let saved = include_str!("fixtures/far-point.json");
    for text in [saved.to_owned(), saved.replace("\"version\": 1", "\"version\": 2")] {
        let result = problem.verify(&Certificate::from_json(&text).unwrap());
        assert!(matches!(result, Err(Error::Rejected(Rejection::PointInfeasible { .. }))));
    }
}

#[test]
fn what_a_point_may_miss_by_follows_the_domain_and_not_the_origin() {
    for (unit, centre) in SCALES.into_iter().flat_map(|unit| [(unit, 0.0), (unit, 5e6 * unit)]) {
        let outside = [json!({"at_least_zero": circle(centre, unit * unit)})];
        let at = |radius: f64| feasible(&outside, &[centre + radius * unit, 0.0]);
        assert!(at(1.0).is_proved() && at(1.0 - 1e-9).is_proved(), "{unit} {centre}");
        assert!(matches!(at(1.0 - 1e-7).rejection(), Rejection::PointInfeasible { .. }));
    }
}

#[test]
fn a_binary_has_its_value_exactly_and_lends_a_big_m_no_room() {
    let binary = json!({"zero": quadratic(&[((1, 1), 1.0)], &[(1, -1.0)], 0.0)});
    let switch = |constant| json!({"at_most_zero": linear(&[(0, 1.0), (1, -1e16)], constant)});
    let off = [binary.clone(), switch(0.0)];
    assert!(is_proved(&off, &[0.0, 0.0]) && is_proved(&off, &[1.0, 1.0]));
    for value in [1e-16, 5e-324, 1f64.next_down()] {
        assert!(matches!(feasible(&off, &[0.0, value]).rejection(), Rejection::NotDiscrete { .. }));
    }
    let missed = feasible(&[binary, switch(1e16)], &[1.0, 1.0]);
    assert!(matches!(missed.rejection(), Rejection::PointInfeasible { .. }));
}

#[test]
fn version_1_may_have_a_binary_a_hair_off_unless_that_matters() {
    let binary = json!({"zero": quadratic(&[((1, 1), 1.0)], &[(1, -1.0)], 0.0)});
    let conditions = [binary, json!({"at_most_zero": linear(&[(0, 1.0), (1, -1e8)], 0.0)})];
    let old = |point: &[f64]| Pair { version: 1, ..feasible(&conditions, point) };
    assert!(old(&[0.0, 1e-8]).verify().unwrap().is_optimal());
    assert!(matches!(old(&[1.0, 1e-8]).rejection(), Rejection::PointInfeasible { .. }));
}

#[test]
fn the_gap_near_zero_follows_the_objectives_own_variation() {
    // The least power with (gain · w)² ≥ 1, under a cap that is far from binding.
    for (gain, version) in [1.0, 16384.0, 1073741824.0].into_iter().flat_map(|g| [(g, 1), (g, 2)]) {
        let heard = json!({"at_least_zero": quadratic(&[((0, 0), gain * gain)], &[], -1.0)});
        let problem = minimize(1, quadratic(&[((0, 0), 1.0)], &[], 0.0), &[heard]);
        let least = (gain * gain).recip();
        let pair = |factor: f64| {
            let proof = [identity(&[fact(0, least)])];
            let claim =
                json!({"optimal": {"point": [factor / gain], "bound": least, "proof": proof}});
            Pair { version, ..Pair::new(problem.clone(), claim) }
        };
        assert!(pair(1.0).is_proved());
        assert!(matches!(pair(9.0).rejection(), Rejection::Gap { .. }), "{gain}");
    }
}

#[test]
fn a_stated_floor_is_reported() {
    let problem = minimize(
        1,
        linear(&[(0, 1.0)], 0.0),
        &[json!({"at_least_zero": linear(&[(0, 1.0)], 0.0)})],
    );
    let claim =
        json!({"optimal": {"point": [1e-7], "bound": 0.0, "proof": [identity(&[fact(0, 1.0)])]}});
    let plain = Pair::new(problem, claim);
    assert!(matches!(plain.rejection(), Rejection::Gap { .. }));
    let with = |floor: f64| Pair {
        tolerances: json!({"gap": 1e-6, "feasibility": 1e-8, "floor": floor}),
        ..plain.clone()
    };
    assert_eq!(with(0.5).verify().unwrap().gap_floor(), Some(0.5));
    assert!(matches!(with(-1.0).rejection(), Rejection::OutOfRange { .. }));
}

#[test]
fn what_a_miss_could_buy_counts_against_the_gap() {
    // In y ≥ 10⁶·(1 − x) − 1 with x ≤ 1 in effect, a miss of 5·10⁻⁹ in x is worth 0.005 in y.
    let conditions = [
        json!({"at_least_zero": linear(&[(0, 1e6), (1, 1.0)], -1e6 - 1.0)}),
        json!({"at_most_zero": quadratic(&[((0, 0), 1.0)], &[], -1.0)}),
        json!({"at_most_zero": quadratic(&[((1, 1), 1.0)], &[], -16.0)}),
    ];
    let problem = minimize(2, linear(&[(1, 1.0)], 0.0), &conditions);
    let pair = |miss: f64| {
        let (point, proof) =
            ([1.0 + miss, 1.0 - 1e6 * miss], [identity(&[fact(0, 1.0), fact(1, 5e5)])]);
        Pair::new(
            problem.clone(),
            json!({"optimal": {"point": point, "bound": point[1] - 5e-7, "proof": proof}}),
        )
    };
    assert!(pair(0.0).is_proved());
    assert!(matches!(pair(2f64.powi(-30)).rejection(), Rejection::Gap { .. }));
}

#[test]
fn regular_points_are_proved_in_any_units() {
    let root = 0.5f64.sqrt();
    for unit in SCALES {
        let on = json!({"zero": circle(0.0, unit * unit)});
        let diagonal = |factor: f64| json!({"zero": linear(&[(0, factor), (1, -factor)], 0.0)});
        let point = [root * unit; 2];
        assert!(is_proved(std::slice::from_ref(&on), &point));
        assert!(is_proved(&[on.clone(), diagonal(1.0)], &point));
        assert!(is_proved(&[on.clone(), diagonal(1.0), on, diagonal(-3.0)], &point), "repeats");
        let rows = [affine(&[(0, 1.0)], 0.0), affine(&[(1, 1.0)], 0.0)];
        assert!(is_proved(&[json!({"cone": {"rows": rows, "height": affine(&[], unit)}})], &point));
    }
}

#[test]
fn no_point_is_proved_of_a_set_that_is_empty_by_a_hair() {
    let sum = |constant: f64| linear(&[(0, 1.0), (1, 1.0)], constant);
    let less = 1f64.next_down();
    let apart =
        [json!({"at_most_zero": circle(0.0, less)}), json!({"at_most_zero": circle(2.0, 1.0)})];
    assert!(!is_proved(&apart, &[1.0, 0.0]));
    let crossed = [json!({"at_least_zero": sum(-1.0)}), json!({"at_most_zero": sum(-less)})];
    assert!(!is_proved(&crossed, &[0.5, 0.5]));
    assert!(!is_proved(&[json!({"zero": sum(-1.0)}), json!({"zero": sum(-less)})], &[0.5, 0.5]));

    // The equality's root lies just past a bound, or past the other constraint.
    let third = json!({"zero": linear(&[(0, 3.0)], -1.0)});
    let below = json!({"at_most_zero": linear(&[(0, 1.0)], -1.0 / 3.0)});
    assert!(!is_proved(&[third.clone(), below], &[1.0 / 3.0]));
    let entries = json!([[[0, 0], linear(&[(0, -1.0)], 1.0 / 3.0)]]);
    assert!(!is_proved(
        &[third, json!({"semidefinite": {"side": 1, "entries": entries}})],
        &[1.0 / 3.0]
    ));

    // The slope points to a root that the curvature takes away.
    let shallow = quadratic(&[((0, 0), 1.0)], &[(0, -2.0)], 1f64.next_up());
    let ends = [1.0, -1.0].map(|sign| json!({"at_least_zero": linear(&[(0, sign)], 4.0)}));
    assert!(!is_proved(&[&[json!({"zero": shallow})][..], &ends].concat(), &[1.0 + 1e-8]));
}

#[test]
fn vast_bounds_excuse_neither_a_gross_miss_nor_a_gross_gap() {
    let within = |count: usize, wide: f64| -> Vec<_> {
        let ends = (0..count).flat_map(|i| [(i, 1.0), (i, -1.0)]);
        ends.map(|end| json!({"at_least_zero": linear(&[end], wide)})).collect()
    };
    for missed in [
        json!({"at_most_zero": circle(0.0, 1.0)}),
        json!({"zero": linear(&[(0, 1.0), (1, 1.0)], -1.0)}),
    ] {
        let pair = feasible(&[within(2, 1e9), vec![missed]].concat(), &[1.0, 0.01]);
        assert!(matches!(pair.rejection(), Rejection::PointInfeasible { .. }));
    }

    let optimal = |point: &[f64], terms: &[Value]| json!({"optimal": {"point": point, "bound": 0.0, "proof": [identity(terms)]}});
    let bowl = minimize(1, quadratic(&[((0, 0), 1.0)], &[(0, -2.0)], 1.0), &within(1, 1e6));
    assert!(Pair::new(bowl.clone(), optimal(&[1.0], &[])).is_proved());
    assert!(matches!(Pair::new(bowl, optimal(&[2.5], &[])).rejection(), Rejection::Gap { .. }));

    // One variable in a short range is not outvoted by four in long ones.
    let floors = (0..5).map(|i| json!({"at_least_zero": linear(&[(i, 1.0)], 0.0)}));
    let ceilings = (0..5)
        .map(|i| json!({"at_least_zero": linear(&[(i, -1.0)], if i == 0 { 1.0 } else { 1e8 })}));
    let sum = linear(&[0, 1, 2, 3, 4].map(|i| (i, 1.0)), 0.0);
    let claim = optimal(&[1.0, 0.0, 0.0, 0.0, 0.0], &[0, 1, 2, 3, 4].map(|k| fact(k, 1.0)));
    let pair = Pair::new(minimize(5, sum, &floors.chain(ceilings).collect::<Vec<_>>()), claim);
    assert!(matches!(pair.rejection(), Rejection::Gap { .. }));
}

#[test]
fn a_slight_miss_in_a_matrix_hides_no_gross_one() {
    let entries = json!([[[0, 0], linear(&[(0, 1.0)], -0.5)], [[1, 1], linear(&[(1, 1.0)], -5.0)]]);
    let ends = [1.0, -1.0].map(|sign| json!({"at_least_zero": linear(&[(0, sign)], 1.0)}));
    let conditions =
        [&ends[..], &[json!({"semidefinite": {"side": 2, "entries": entries}})]].concat();
    assert!(feasible(&conditions, &[0.5 - 1e-9, 5.0]).verify().is_ok());
    assert!(matches!(
        feasible(&conditions, &[0.5 - 1e-9, 4.0]).rejection(),
        Rejection::PointInfeasible { .. }
    ));
}

#[test]
fn a_vast_length_excuses_no_miss() {
    // The second row curves so slowly along x₁ that it gives that variable a length of 10²⁸.
    let product = json!({"at_least_zero": quadratic(&[((0, 1), 1.0)], &[], -1.0)});
    let slow = json!({"at_most_zero": quadratic(&[((0, 0), 1.0), ((0, 1), 2.0)], &[], -3.0)});
    let far = feasible(&[product, slow], &[2.4e-10, 2.1e9]);
    assert!(matches!(far.rejection(), Rejection::PointInfeasible { .. }));

    for (bound, miss) in [(1e12, 1e-3), (1e19, 1.0)] {
        let mut conditions = vec![
            json!({"at_least_zero": linear(&[(0, 1.0), (1, 1.0)], -miss)}),
            json!({"at_most_zero": linear(&[(0, 1.0), (1, 1.0)], 0.0)}),
        ];
        let sides = [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)];
        conditions.extend(sides.map(|side| json!({"at_most_zero": linear(&[side], -bound)})));
        for point in [[0.0, 0.0], [miss, 0.0]] {
            let rejection = feasible(&conditions, &point).rejection();
            assert!(matches!(rejection, Rejection::PointInfeasible { .. }), "{bound} {point:?}");
        }
    }
}
