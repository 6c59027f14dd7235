//! Integers and finite sets: answers against enumeration, and the rounding steps against both checkers.

use qcqp::model::{Builder, Expr};
use qcqp::{Options, Outcome, Problem, Rejection};
use serde_json::{Value, json};

use crate::pair::Pair;

const SETS: [&[f64]; 4] = [&[-3.0, -1.0, 1.0, 3.0], &[0.0, 1.0], &[-2.5, 0.125, 7.0], &[4.0]];

/// A quadratic in the distances from `origin`, which is convex if it is a square.
struct Drawn {
    form: Vec<Vec<f64>>,
    slopes: Vec<f64>,
    constant: f64,
}

impl Drawn {
    fn new(rng: &mut fastrand::Rng, n: usize, unit: f64) -> Self {
        let kind = rng.u8(..3);
        let mut vector = || (0..n).map(|_| unit * f64::from(rng.i8(-4..=4))).collect::<Vec<_>>();
        let (root, slopes, constant) = (vector(), vector(), vector()[0]);
        let row = |i: usize| match kind {
            0 => vec![0.0; n],
            1 => root.iter().map(|it| it * root[i] / unit).collect(),
            _ => vector(),
        };
        Self { form: (0..n).map(row).collect(), slopes, constant }
    }

    fn at(&self, d: &[f64]) -> f64 {
        let row = |i: usize| self.form[i].iter().zip(d).map(|(a, b)| a * b).sum::<f64>();
        (0..d.len()).map(|i| (row(i) + self.slopes[i]) * d[i]).sum::<f64>() + self.constant
    }

    fn of(&self, d: &[Expr]) -> Expr {
        let row = |i: usize| {
            (0..d.len()).fold(Expr::from(self.slopes[i]), |sum, j| sum + &d[j] * self.form[i][j])
        };
        (0..d.len()).fold(Expr::from(self.constant), |sum, i| sum + row(i) * &d[i])
    }
}

/// A problem, and its least value if it has a point.
fn drawn(seed: u64) -> (Problem, Option<f64>) {
    let (rng, mut builder) = (&mut fastrand::Rng::with_seed(seed), Builder::new());
    let (n, origin) = (rng.usize(1..=4), [0.0, 0.0, 4096.0][rng.usize(..3)]);
    let (mut distances, mut points) = (Vec::new(), vec![Vec::new()]);
    for _ in 0..n {
        let x = builder.scalar("x").unwrap();
        let values: Vec<f64> = match SETS.get(rng.usize(..2 * SETS.len())) {
            Some(set) => {
                builder
                    .restrict_to("x", &x, &set.iter().map(|it| it + origin).collect::<Vec<_>>())
                    .unwrap();
                set.to_vec()
            }
            None => {
                let (low, high) = (rng.i8(-4..=0), rng.i8(0..=4));
                builder.restrict_to_integers("x", &x).unwrap();
                builder.constrain("low", x.at_least(origin + f64::from(low) - 0.25)).unwrap();
                builder.constrain("high", x.at_most(origin + f64::from(high))).unwrap();
                (low..=high).map(f64::from).collect()
            }
        };
        points = points
            .iter()
            .flat_map(|start| values.iter().map(move |&it| [&start[..], &[it]].concat()))
            .collect();
        distances.push(x - origin);
    }
    for _ in 0..rng.usize(..3) {
        let (row, is_equality) = (Drawn::new(rng, n, 0.5), rng.u8(..4) == 0);
        let function = row.of(&distances);
        builder
            .constrain(
                "row",
                if is_equality { function.equals(0.0) } else { function.at_most(0.0) },
            )
            .unwrap();
        points.retain(|d| if is_equality { row.at(d) == 0.0 } else { row.at(d) <= 0.0 });
    }
    let unit = if origin == 0.0 { [1.0, 0.1, 3e5][rng.usize(..3)] } else { 1.0 };
    let cost = Drawn::new(rng, n, unit);
    builder.minimize(cost.of(&distances)).unwrap();
    (builder.finish(), points.iter().map(|d| cost.at(d)).reduce(f64::min))
}

#[test]
fn small_problems_agree_with_enumeration_and_the_exact_checker() {
    let (mut proved, mut steps) = (0, String::new());
    for seed in 0..300 {
        let (problem, least) = drawn(seed);
        assert_eq!(Problem::from_json(&problem.to_json()).unwrap(), problem);
        let outcome = problem.run(&Options::default()).unwrap();
        match (&outcome, least) {
            (Outcome::Optimal(found), Some(least)) => {
                assert!(
                    (found.objective() - least).abs() <= 1e-6 * least.abs() + 1e-9,
                    "{seed}: {least}, {outcome}"
                );
            }
            (Outcome::Infeasible(_), None) => {}
            _ => panic!("{seed}: {least:?}, {outcome}"),
        }
        let certificate = outcome.certificate().unwrap().to_json();
        proved += usize::from(Pair::read((&problem.to_json(), &certificate)).is_proved());
        steps += &certificate;
    }
    assert!(proved >= 295, "{proved}");
    assert!(steps.contains("\"round\"") && steps.contains("\"suffices\""));
}

fn linear(slope: f64, constant: f64) -> Value {
    json!({"terms": [[0, slope]], "constant": constant})
}

/// Minimises `x ≥ least` over the set, and claims the bound with this proof.
fn claimed(set: Option<Value>, least: f64, bound: f64, proof: Value) -> Pair {
    let mut builder = Builder::new();
    let x = builder.scalar("x").unwrap();
    builder.constrain("least", x.at_least(least)).unwrap();
    builder.minimize(x).unwrap();
    let mut problem =
        serde_json::from_str::<Value>(&builder.finish().to_json()).unwrap()["content"].take();
    problem["discrete"] = set.into_iter().map(|set| json!([0, set])).collect();
    Pair::new(problem, json!({"bound": {"bound": bound, "point": null, "proof": proof}}))
}

#[test]
fn a_bound_is_rounded_only_past_values_that_it_excludes() {
    let by = |fact: usize| json!({"identity": {"origin": [], "terms": [{"fact": {"fact": fact, "weight": 1.0}}]}});
    let (integers, odd) = (|| Some(json!("integers")), || Some(json!({"values": [1.0, 3.0, 5.0]})));
    for (set, least, bound, is_sound) in [
        (integers(), 2.5, 3.0, true),
        (integers(), -2.5, -2.0, true),
        (odd(), 3.5, 5.0, true),
        (integers(), 2.5, 4.0, false),
        (integers(), 2.5, 3.5, false),
        (integers(), 2.0, 3.0, false),
        (odd(), 3.0, 5.0, false),
        (odd(), 3.5, 7.0, false),
        (None, 2.5, 3.0, false),
    ] {
        let of_variable = json!([{"round": {"fact": 0, "bound": linear(1.0, -bound)}}, by(1)]);
        for proof in [of_variable, json!([{"suffices": least}, by(0)])] {
            let pair = claimed(set.clone(), least, bound, proof);
            assert_eq!(pair.is_proved(), is_sound, "{least} to {bound}: {:?}", pair.verify());
            assert_eq!(crate::exact::check(&pair).is_ok(), is_sound, "{least} to {bound}");
        }
    }
    // An upper bound does not follow from a lower one, and a hair's breadth excludes nothing.
    for (least, slope, constant) in [(2.5, -1.0, 2.0), (2.0 + 1e-9, 1.0, -3.0)] {
        let proof = json!([{"round": {"fact": 0, "bound": linear(slope, constant)}}, by(0)]);
        let verdict = claimed(integers(), least, 2.0, proof).verify();
        assert!(
            matches!(verdict, Err(qcqp::Error::Rejected(Rejection::BadRounding { step: 0 }))),
            "{verdict:?}"
        );
    }
}

#[test]
fn points_and_curves_have_to_keep_to_the_values() {
    let mut pair = claimed(Some(json!("integers")), 2.5, 2.5, json!([]));
    pair.claim["bound"]["point"] = json!([2.5]);
    let is_refused = |pair: &Pair| {
        matches!(pair.verify(), Err(qcqp::Error::Rejected(Rejection::NotDiscrete { .. })))
    };
    assert!(is_refused(&pair));

    pair.problem["sense"] = json!("maximize");
    let ray = |start: f64, direction: f64| json!({"unbounded": {"curve": {"inverse": [0.0], "start": [start], "direction": [direction], "bend": [0.0]}}});
    pair.claim = ray(3.0, 2.0);
    assert!(pair.is_proved());
    assert!(
        [ray(3.5, 1.0), ray(3.0, 0.3)]
            .into_iter()
            .all(|claim| is_refused(&Pair { claim, ..pair.clone() }))
    );
    pair.problem["discrete"] = json!([[0, {"values": [3.0, 5.0]}]]);
    assert!(is_refused(&pair));
}
