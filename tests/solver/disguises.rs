//! Problems drawn from each exact domain give the same result however they are written.
//!
//! The long run is `cargo test --release --test solver long_run -- --ignored --nocapture`.

use qcqp::nalgebra::DVector;
use qcqp::{Options, Outcome};

use crate::case::Case;
use crate::draw::{Draw, FAMILIES, Family};

#[derive(Default)]
struct Tally {
    wrong: Vec<String>,
    unfinished: Vec<String>,
    /// Solved, but by a search, because the domain was not recognised.
    searched: Vec<String>,
    optimal: usize,
    rigorous: usize,
}

/// The least value among random points that are feasible, or are made so along a line.
fn sampled_minimum(case: &Case, draw: &mut Draw) -> Option<f64> {
    let mut feasible_value = |scale: f64| {
        let mut x = draw.vector(case.dimension()) * scale;
        if let Some(equality) = case.eq.first() {
            let along = draw.vector(case.dimension());
            let (a, b) =
                (along.dot(&(&equality.a * &along)), along.dot(&(&equality.a * &x + &equality.b)));
            x += along * ((b * b - a * equality.at(&x)).sqrt() - b) / a;
        }
        (x.amax() < 1e3 && x.iter().all(|v| v.is_finite()) && case.violation(&x) < 1e-13)
            .then(|| case.objective.at(&x))
    };
    (0..300).filter_map(|k| feasible_value([0.3, 0.6, 2.0][k % 3])).reduce(f64::min)
}

/// The optimal value, infinite where there is none, after checking what came with it.
fn checked_value(case: &Case, outcome: &Outcome) -> Result<Option<f64>, String> {
    match outcome {
        Outcome::Optimal(solution) if case.violation(solution.vars()) > 1e-8 => {
            Err("an infeasible point".into())
        }
        Outcome::Optimal(solution) => Ok(Some(solution.objective())),
        Outcome::Infeasible(_) => Ok(Some(f64::INFINITY)),
        Outcome::Unbounded(witness) => {
            let points = [1.0, 1e2, 1e4].map(|t| DVector::from_vec(witness.curve().unwrap().at(t)));
            let feasible = points.iter().all(|x| case.violation(x) < 1e-8);
            if feasible { Ok(Some(f64::NEG_INFINITY)) } else { Err("an infeasible curve".into()) }
        }
        Outcome::Unfinished(_) => Ok(None),
    }
}

/// Whether `low` is clearly below `high`. Either may be infinite.
fn beats(low: f64, high: f64) -> bool {
    let is_finite = low.is_finite() && high.is_finite();
    low < high && (!is_finite || high - low > 2e-6 * (1.0 + low.abs().min(high.abs())))
}

#[test]
fn infinite_values_are_compared_too() {
    let (unbounded, infeasible) = (f64::NEG_INFINITY, f64::INFINITY);
    assert!(beats(unbounded, infeasible) && beats(unbounded, 0.0) && beats(0.0, infeasible));
    assert!(
        !beats(infeasible, infeasible) && !beats(unbounded, unbounded) && !beats(1.0, 1.0 + 1e-7)
    );
}

fn try_one(name: &str, family: Family, seed: u64, tally: &mut Tally) {
    let mut draw = Draw::seeded(seed);
    let plain = family(&mut draw);
    let (disguised, factor) = if name == "matrix program" {
        // A change of variables would mix the columns, and so leave the domain.
        let mut rescaled = plain.clone();
        let factor = draw.rescale(&mut rescaled);
        (rescaled, factor)
    } else {
        draw.disguise(&plain)
    };
    let sampled = sampled_minimum(&plain, &mut draw).unwrap_or(f64::INFINITY);

    let mut values = Vec::new();
    for (case, factor, form) in [(&plain, 1.0, "plain"), (&disguised, factor, "disguised")] {
        let outcome = case.problem().run(&Options::default()).unwrap();
        if let Outcome::Optimal(solution) = &outcome {
            tally.optimal += 1;
            tally.searched.extend(
                solution
                    .domain()
                    .obstacle()
                    .map(|why| format!("{name}, seed {seed}, {form}: {why}")),
            );
            tally.rigorous += usize::from(solution.is_rigorous());
        }
        match checked_value(case, &outcome) {
            Ok(Some(value)) => values.push(value / factor),
            Ok(None) => tally.unfinished.push(format!("{name}, seed {seed}, {form}: {outcome}")),
            Err(fault) => tally.wrong.push(format!("{name}, seed {seed}, {form}: {fault}")),
        }
    }
    if values
        .iter()
        .any(|&value| beats(sampled, value) || values.iter().any(|&other| beats(other, value)))
    {
        tally.wrong.push(format!("{name}, seed {seed}: values {values:?}, sampled {sampled}"));
    }
}

/// Each draw is solved twice, plain and disguised. At most one draw in 1,000 may be unfinished
/// or unrecognised.
fn run(draws: u64) {
    let mut failures = Vec::new();
    for (name, family) in FAMILIES {
        let mut tally = Tally::default();
        (0..draws).for_each(|seed| try_one(name, family, seed, &mut tally));
        let Tally { wrong, unfinished, searched, optimal, rigorous } = tally;
        println!(
            "{name}: {} wrong, {} unfinished, {} searched, {optimal} optimal, {rigorous} rigorous",
            wrong.len(),
            unfinished.len(),
            searched.len()
        );
        failures.extend(wrong.into_iter().take(4));
        if (unfinished.len() + searched.len()) as u64 > draws / 1000 {
            failures.extend(unfinished.into_iter().chain(searched).take(4));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn quick_run() {
    run(40);
}

#[test]
#[ignore = "takes minutes"]
fn long_run() {
    run(std::env::var("DRAWS").map_or(2000, |draws| draws.parse().unwrap()));
}
