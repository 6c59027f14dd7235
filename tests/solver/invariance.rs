//! A problem has the same answer in any units and about any origin.
//!
//! The long run is `DRAWS=3000 cargo test --release --test solver invariance`.

use fastrand::Rng;
use qcqp::problem::{Affine, Constraint, Quadratic};
use qcqp::{Options, Outcome, Problem, Sense};

/// Terms in `y = (1, x)` with whole coefficients.
type Terms = Vec<(usize, usize, i64)>;

/// A function, and what makes a constraint of it.
type Row = (Terms, fn(Quadratic) -> Constraint);

/// A problem in small whole numbers, which a change of units and origin leaves exact.
struct Plain {
    dimension: usize,
    objective: Terms,
    constraints: Vec<Row>,
}

fn function(rng: &mut Rng, dimension: usize, products: usize) -> Terms {
    let mut term = |is_product: bool| {
        let i = if is_product { rng.usize(1..=dimension) } else { 0 };
        (i, rng.usize(1..=dimension), rng.i64(1..=3) * if rng.bool() { 1 } else { -1 })
    };
    (0..products + 3).map(|k| term(k < products)).collect()
}

/// Boxes, balls, binaries, and convex problems with free variables, about a point that is mostly feasible.
fn draw(seed: u64) -> Plain {
    let rng = &mut Rng::with_seed(seed);
    let (dimension, family) = (rng.usize(2..=4), seed % 4);
    let mut y: Vec<_> = (0..=dimension).map(|_| rng.i64(-3..=3)).collect();
    y[0] = 1;
    let mut constraints: Vec<Row> = Vec::new();
    let mut require = |mut terms: Terms, room: i64, relation: fn(Quadratic) -> Constraint| {
        let value: i64 = terms.iter().map(|&(i, j, c)| c * y[i] * y[j]).sum();
        terms.push((0, 0, room - value));
        constraints.push((terms, relation));
    };
    for i in 1..=dimension {
        for sign in [1, -1] {
            if family < 2 || family == 3 && rng.bool() {
                require(vec![(0, i, sign)], rng.i64(1..=4), Constraint::AtLeastZero);
            }
        }
    }
    if family == 1 {
        require(vec![(1, 1, 1), (0, 1, -2 * y[1] - 1)], 0, Constraint::Zero);
    } else if family == 2 {
        require(
            (1..=dimension).map(|i| (i, i, -1)).collect(),
            rng.i64(1..=9),
            Constraint::AtLeastZero,
        );
    }
    let most_products = if family == 3 { 0 } else { 2 };
    for _ in 0..rng.usize(1..=3) {
        let products = rng.usize(..=most_products);
        let terms = function(rng, dimension, products);
        match rng.usize(..5) {
            0 => require(terms, 0, Constraint::Zero),
            _ => require(terms, rng.i64(-2..=4), Constraint::AtLeastZero),
        }
    }
    let mut objective = function(rng, dimension, most_products);
    objective.extend((1..=dimension).filter(|_| family == 3 && rng.bool()).map(|i| (i, i, 1)));
    Plain { dimension, objective, constraints }
}

impl Plain {
    /// The problem in `units · (x + shifts)`, with each function multiplied by the next factor.
    fn disguised(&self, units: &[f64], shifts: &[i64], mut factor: impl FnMut() -> f64) -> Problem {
        let unit = |i: usize| i.checked_sub(1).map_or(1.0, |i| units[i]);
        let old = |i: usize| if i == 0 { vec![(0, 1)] } else { vec![(i, 1), (0, -shifts[i - 1])] };
        let mut changed = |terms: &Terms| {
            let mut sums = vec![vec![0i64; self.dimension + 1]; self.dimension + 1];
            for &(i, j, c) in terms {
                for (a, p) in old(i) {
                    old(j).into_iter().for_each(|(b, q)| sums[a.min(b)][a.max(b)] += c * p * q);
                }
            }
            let (factor, count) = (factor(), self.dimension);
            let at = |i: usize, j: usize| {
                assert!(sums[i][j].abs() < 1 << 53);
                factor * sums[i][j] as f64 / (unit(i) * unit(j))
            };
            let products = (0..count).flat_map(|j| (0..=j).map(move |i| (i, j)));
            let affine = Affine::new((0..count).map(|i| (i, at(0, i + 1))), at(0, 0));
            Quadratic::new(products.map(|(i, j)| ((i, j), at(i + 1, j + 1))), Vec::new(), affine)
        };
        let mut problem = Problem::default();
        problem.add_variable("x", self.dimension, 1).unwrap();
        problem.set_objective(Sense::Minimize, changed(&self.objective)).unwrap();
        for (terms, relation) in &self.constraints {
            problem.add_constraint("", relation(changed(terms))).unwrap();
        }
        problem
    }
}

/// The optimal value, which is infinite where there is none.
fn value(problem: &Problem) -> Result<f64, String> {
    match problem.run(&Options::default().node_limit(2000)).unwrap() {
        Outcome::Optimal(solution) => Ok(solution.objective()),
        Outcome::Infeasible(_) => Ok(f64::INFINITY),
        Outcome::Unbounded(_) => Ok(f64::NEG_INFINITY),
        Outcome::Unfinished(run) => Err(run.to_string()),
    }
}

#[test]
fn units_and_origins_change_neither_status_nor_value() {
    let mut failures = Vec::new();
    for seed in 0..std::env::var("DRAWS").map_or(200, |draws| draws.parse().unwrap()) {
        let (plain, mut rng) = (draw(seed), Rng::with_seed(!seed));
        let count = plain.dimension;
        let expected = value(&plain.disguised(&vec![1.0; count], &vec![0; count], || 1.0));
        for (digits, reach) in [(30, 0), (0, 10_000_000), (30, 10_000_000), (12, 3000)] {
            let shifts: Vec<_> = (0..count).map(|_| rng.i64(-reach..=reach)).collect();
            let mut powers = std::iter::repeat_with(|| 2f64.powi(rng.i32(-digits..=digits)));
            let units: Vec<_> = powers.by_ref().take(count).collect();
            let factors: Vec<_> = powers.take(plain.constraints.len() + 1).collect();
            let mut each = factors.iter().copied();
            let problem = plain.disguised(&units, &shifts, || each.next().unwrap());
            let found = value(&problem).map(|value| value / factors[0]);
            let agree =
                |a: f64, b: f64| a == b || (a - b).abs() <= 2e-6 * (1.0 + a.abs().min(b.abs()));
            if !matches!((&found, &expected), (Ok(a), Ok(b)) if agree(*a, *b)) {
                failures.push(format!(
                    "seed {seed}, 2^{digits}, {reach}: {found:?}, not {expected:?}\n{}",
                    problem.to_json()
                ));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
