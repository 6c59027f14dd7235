//! A second checker in exact rational arithmetic, which follows `docs/certificates.md` and shares
//! no code with the library. It takes well-formed files, and leaves a point's feasibility alone,
//! since that is never claimed exactly.

use std::collections::BTreeSet;

use num_traits::{One, Signed, Zero};
use serde_json::Value;

use crate::pair::{Pair, index, items, variant};
use crate::polynomial::{Polynomial, Rational, number, numbers, upper_triangle};

type Verdict<T = ()> = Result<T, &'static str>;

fn require(holds: bool, fault: &'static str) -> Verdict {
    holds.then_some(()).ok_or(fault)
}

type Entry = (usize, usize, Polynomial);

#[derive(Clone)]
struct Fact {
    function: Polynomial,
    is_equality: bool,
    /// The rows and the height, for a cone.
    cone: Option<(Vec<Polynomial>, Polynomial)>,
    /// The side and the entries, for a matrix. Its function is then zero, and may not be cited.
    matrix: Option<(usize, Vec<Entry>)>,
}

impl Fact {
    fn nonnegative(function: Polynomial) -> Self {
        Self { function, is_equality: false, cone: None, matrix: None }
    }

    fn zero(function: Polynomial) -> Self {
        Self { is_equality: true, ..Self::nonnegative(function) }
    }

    fn read(constraint: &Value) -> Self {
        match variant(&constraint["condition"]) {
            ("at_most_zero", g) => Self::nonnegative(Polynomial::quadratic(g).negated()),
            ("at_least_zero", g) => Self::nonnegative(Polynomial::quadratic(g)),
            ("zero", g) => Self::zero(Polynomial::quadratic(g)),
            ("semidefinite", matrix) => {
                let entry =
                    |e: &Value| (index(&e[0][0]), index(&e[0][1]), Polynomial::quadratic(&e[1]));
                let entries = items(&matrix["entries"]).iter().map(entry).collect();
                let matrix = Some((index(&matrix["side"]), entries));
                Self { matrix, ..Self::nonnegative(Polynomial::default()) }
            }
            (_, cone) => {
                let rows: Vec<_> = items(&cone["rows"]).iter().map(Polynomial::affine).collect();
                let height = Polynomial::affine(&cone["height"]);
                let function = height.times(&height).minus_squares(&rows);
                Self { cone: Some((rows, height)), ..Self::nonnegative(function) }
            }
        }
    }

    /// Functions that are all nonnegative exactly where the fact holds.
    fn sides(&self) -> impl Iterator<Item = Polynomial> {
        let mirror = self.is_equality.then(|| self.function.negated());
        let height = self.cone.as_ref().map(|cone| cone.1.clone());
        [self.function.clone()].into_iter().chain(mirror).chain(height)
    }
}

fn constraints(problem: &Value) -> Vec<Fact> {
    items(&problem["constraints"]).iter().map(Fact::read).collect()
}

/// The objective to be minimised, and the sign that it took.
fn cost(problem: &Value) -> (Polynomial, Rational) {
    let objective = Polynomial::quadratic(&problem["objective"]);
    match problem["sense"] == "minimize" {
        true => (objective, Rational::one()),
        false => (objective.negated(), -Rational::one()),
    }
}

fn cite<'f>(facts: &'f [Fact], number: &Value) -> Verdict<&'f Fact> {
    let fact = facts.get(index(number)).ok_or("it cites a fact that does not hold there")?;
    require(fact.matrix.is_none(), "it cites a matrix as a function").map(|()| fact)
}

fn cite_affine<'f>(facts: &'f [Fact], number: &Value) -> Verdict<&'f Fact> {
    let fact = cite(facts, number)?;
    require(fact.cone.is_none() && fact.function.is_affine(), "a factor is not affine")?;
    Ok(fact)
}

fn identity(goal: Polynomial, facts: &[Fact], identity: &Value) -> Verdict {
    let mut remainder = goal;
    for (kind, term) in items(&identity["terms"]).iter().map(variant) {
        remainder = match kind {
            "fact" => {
                let (fact, weight) = (cite(facts, &term["fact"])?, number(&term["weight"]));
                require(fact.is_equality || !weight.is_negative(), "a weight is negative")?;
                remainder.plus(&-weight, &fact.function)
            }
            "section" => {
                let fact = facts.get(index(&term["fact"])).and_then(|fact| fact.matrix.as_ref());
                let ((side, entries), weight) =
                    (fact.ok_or("it needs a matrix")?, number(&term["weight"]));
                require(!weight.is_negative(), "a section's weight is negative")?;
                for vector in items(&term["vectors"]).iter().map(numbers) {
                    require(vector.len() == *side, "a vector does not fit")?;
                    for (i, j, entry) in entries {
                        let share = &weight * &vector[*i] * &vector[*j];
                        remainder =
                            remainder.plus(&-if i == j { share } else { &share + &share }, entry);
                    }
                }
                remainder
            }
            "product" => {
                let left = cite_affine(facts, &term["left"])?;
                let (right, weight) =
                    (cite_affine(facts, &term["right"])?, number(&term["weight"]));
                require(!weight.is_negative(), "a product's weight is negative")?;
                remainder.plus(&-weight, &left.function.times(&right.function))
            }
            _ => {
                let fact = cite_affine(facts, &term["fact"])?;
                require(fact.is_equality, "it takes a multiple of an inequality")?;
                remainder.minus(&fact.function.times(&Polynomial::affine(&term["by"])))
            }
        };
    }
    require(remainder.is_nonnegative_everywhere(), "a remainder is not semidefinite")
}

fn support(facts: &[Fact], step: &Value) -> Verdict<Fact> {
    let (rows, height) = cite(facts, &step["cone"])?.cone.as_ref().ok_or("it needs a cone")?;
    let direction = numbers(&step["direction"]);
    require(direction.is_empty() || direction.len() == rows.len(), "a direction does not fit")?;
    let square: Rational = direction.iter().map(|d| d * d).sum();
    require(square <= Rational::one(), "a direction is too long")?;
    let parts = direction.iter().zip(rows);
    Ok(Fact::nonnegative(parts.fold(height.clone(), |sum, (d, row)| sum.plus(&-d, row))))
}

fn orthogonal(facts: &[Fact], step: &Value) -> Verdict<Vec<Fact>> {
    let (columns, cited) = (items(&step["columns"]), items(&step["facts"]));
    let side = columns.len();
    require(columns.iter().all(|column| items(column).len() == side), "it is not square")?;
    let variables: BTreeSet<_> = columns.iter().flat_map(items).map(index).collect();
    require(variables.len() == side * side, "a variable is repeated")?;
    require(cited.len() == side * (side + 1) / 2, "an entry has no equality")?;
    let entry = |(i, j): (usize, usize), of_rows: bool| {
        let variable =
            |a: usize, k: usize| index(if of_rows { &columns[k][a] } else { &columns[a][k] });
        let mut entry =
            Polynomial::constant(if i == j { -Rational::one() } else { Rational::zero() });
        (0..side)
            .for_each(|k| entry.add_term(variable(i, k) + 1, variable(j, k) + 1, Rational::one()));
        entry
    };
    for (at, number) in upper_triangle(side).zip(cited) {
        let (fact, entry) = (cite(facts, number)?, entry(at, false));
        let (key, _) = entry.0.last_key_value().unwrap();
        let factor = fact.function.0.get(key).ok_or("an equality lacks a term")?;
        let multiple = Polynomial::default().plus(factor, &entry);
        require(fact.is_equality && fact.function == multiple, "an equality is not its entry")?;
    }
    Ok(upper_triangle(side).map(|at| Fact::zero(entry(at, true))).collect())
}

/// Reads one proof. It owns its copy of the facts, so nothing that it adds can outlive it.
fn prove(
    goal: &Polynomial,
    mut facts: Vec<Fact>,
    steps: &mut std::slice::Iter<'_, Value>,
) -> Verdict {
    loop {
        match variant(steps.next().ok_or("a step is missing")?) {
            ("lemma", function) => {
                let function = Polynomial::quadratic(function);
                prove(&function, facts.clone(), steps)?;
                facts.push(Fact::nonnegative(function));
            }
            ("vanishing", functions) => {
                let functions: Vec<_> = items(functions).iter().map(Polynomial::affine).collect();
                prove(&Polynomial::default().minus_squares(&functions), facts.clone(), steps)?;
                facts.extend(functions.into_iter().map(Fact::zero));
            }
            ("support", step) => facts.push(support(&facts, step)?),
            ("orthogonal", step) => facts.extend(orthogonal(&facts, step)?),
            ("split", function) => {
                let function = Polynomial::quadratic(function);
                return [function.clone(), function.negated()].into_iter().try_for_each(|side| {
                    prove(goal, [&facts[..], &[Fact::nonnegative(side)]].concat(), steps)
                });
            }
            ("identity", step) => return identity(goal.clone(), &facts, step),
            (_, step) => return identity(Polynomial::constant(-Rational::one()), &facts, step),
        }
    }
}

/// The coefficients of the powers −2 to 4 of `t`.
fn along(curve: &Value, function: &Polynomial) -> [Rational; 7] {
    let y = |k: usize| {
        ["inverse", "start", "direction", "bend"].map(|part| match (k, part) {
            (0, "start") => Rational::one(),
            (0, _) => Rational::zero(),
            _ => number(&curve[part][k - 1]),
        })
    };
    let mut series: [Rational; 7] = Default::default();
    for (&(i, j), value) in &function.0 {
        for (p, a) in y(i).iter().enumerate() {
            y(j).iter().enumerate().for_each(|(q, b)| series[p + q] += value * a * b);
        }
    }
    series
}

/// `Ok` if the claim is proved, and otherwise the first fault.
pub fn check(pair: &Pair) -> Verdict {
    let (facts, (cost, sign)) = (constraints(&pair.problem), cost(&pair.problem));
    let (kind, claim) = variant(&pair.claim);
    if kind == "unbounded" {
        require(facts.iter().all(|fact| fact.matrix.is_none()), "it has no test for a matrix")?;
        let mut sides = facts.iter().flat_map(Fact::sides);
        let leaves =
            sides.any(|side| along(&claim["curve"], &side).iter().any(Signed::is_negative));
        require(!leaves, "the curve is not feasible")?;
        let series = along(&claim["curve"], &cost);
        let leading = series[3..].iter().rfind(|c| !c.is_zero());
        return require(leading.is_some_and(Signed::is_negative), "the curve is bounded");
    }
    let goal = match kind {
        "infeasible" => Polynomial::constant(-Rational::one()),
        _ => cost.clone().minus(&Polynomial::constant(sign * number(&claim["bound"]))),
    };
    if kind == "optimal" {
        let point = numbers(&claim["point"]);
        let slopes = cost.0.iter().filter(|term| *term.0 != (0, 0)).map(|term| term.1.abs());
        let scale =
            cost.at(&point).abs().max(slopes.max().unwrap_or_default().min(Rational::one()));
        require(goal.at(&point) <= number(&pair.tolerances["gap"]) * scale, "the gap is too wide")?;
    }
    let mut steps = items(&claim["proof"]).iter();
    prove(&goal, facts, &mut steps)?;
    require(steps.next().is_none(), "a step is left over")
}

/// The objective's value at the points that are exactly feasible, negated if it is maximised.
pub fn feasible_costs(problem: &Value, points: &[Vec<Rational>]) -> Vec<Rational> {
    let sides: Vec<_> = constraints(problem).iter().flat_map(Fact::sides).collect();
    let feasible = points.iter().filter(|x| sides.iter().all(|side| !side.at(x).is_negative()));
    let (cost, _) = cost(problem);
    feasible.map(|x| cost.at(x)).collect()
}
