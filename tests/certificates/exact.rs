//! A second checker in exact rational arithmetic, which follows `docs/certificates.md` and shares
//! no code with the library. It takes well-formed files, and confirms what is claimed exactly: the
//! proof, and that a proved point or curve has an exact one next to it.

use std::collections::BTreeSet;

use num_traits::{One, Signed, Zero};
use qcqp::Verified;
use serde_json::Value;

use crate::lattice::Lattice;
use crate::pair::{Pair, index, items, variant};
use crate::polynomial::{Polynomial, Rational, number, numbers, upper_triangle};
use crate::refine::{Condition, converges};
use crate::weights;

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

fn term(facts: &[Fact], (kind, term): (&str, &Value), centre: &[Rational]) -> Verdict<Polynomial> {
    let times =
        |weight: Rational, function: &Polynomial| Polynomial::default().plus(&weight, function);
    Ok(match kind {
        "fact" => {
            let (fact, weight) = (cite(facts, &term["fact"])?, number(&term["weight"]));
            require(fact.is_equality || !weight.is_negative(), "a weight is negative")?;
            times(weight, &fact.function)
        }
        "section" => {
            let fact = facts.get(index(&term["fact"])).and_then(|fact| fact.matrix.as_ref());
            let ((side, entries), weight) =
                (fact.ok_or("it needs a matrix")?, number(&term["weight"]));
            require(!weight.is_negative(), "a section's weight is negative")?;
            let mut sum = Polynomial::default();
            for vector in items(&term["vectors"]).iter().map(numbers) {
                require(vector.len() == *side, "a vector does not fit")?;
                for (i, j, entry) in entries {
                    let share = &weight * &vector[*i] * &vector[*j];
                    sum = sum.plus(&if i == j { share } else { &share + &share }, entry);
                }
            }
            sum
        }
        "product" => {
            let left = cite_affine(facts, &term["left"])?;
            let (right, weight) = (cite_affine(facts, &term["right"])?, number(&term["weight"]));
            require(!weight.is_negative(), "a product's weight is negative")?;
            times(weight, &left.function.times(&right.function))
        }
        _ => {
            let fact = cite_affine(facts, &term["fact"])?;
            require(fact.is_equality, "it takes a multiple of an inequality")?;
            fact.function.times(&Polynomial::affine(&term["by"]).centred(centre))
        }
    })
}

fn identity(goal: &Polynomial, facts: &[Fact], identity: &Value, centre: &[Rational]) -> Verdict {
    let terms = items(&identity["terms"]).iter().map(|found| term(facts, variant(found), centre));
    let terms = &terms.collect::<Verdict<Vec<_>>>()?;
    let holds = |factors: Vec<Rational>| {
        let is_allowed = factors.len() == terms.len() + 1
            && factors[0].is_positive()
            && !factors.iter().any(Signed::is_negative);
        is_allowed && {
            let goal = Polynomial::default().plus(&factors[0], goal);
            let less = |sum: Polynomial, (term, factor): (_, &Rational)| sum.plus(&-factor, term);
            terms.iter().zip(&factors[1..]).fold(goal, less).is_nonnegative_everywhere()
        }
    };
    let listed = |key| identity.get(key).map_or(&[][..], items);
    let stated = listed("factors").iter().map_while(|digits| digits.as_str()?.parse().ok());
    let flat: Vec<_> = listed("flat").iter().map(index).collect();
    let is_proved = holds(stated.collect())
        || !flat.is_empty() && holds(weights::factors(goal, terms, &flat))
        || holds(vec![Rational::one(); terms.len() + 1]);
    require(is_proved, "a remainder is not semidefinite")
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

/// A function to be proved nonnegative.
#[derive(Clone)]
struct Goal {
    function: Polynomial,
    /// Where it is `sign · (f − level)` for the objective or a lemma `f`, that sign and level.
    beyond: Option<(Rational, Rational)>,
}

impl Goal {
    fn plain(function: Polynomial) -> Self {
        Self { function, beyond: None }
    }

    fn absurd() -> Self {
        Self::plain(Polynomial::constant(-Rational::one()))
    }

    /// The fact that the goal is at most what it is where `f` is at the cutoff.
    fn cut_off(&self, cutoff: Rational) -> Verdict<Fact> {
        let (sign, level) = self.beyond.as_ref().ok_or("the goal takes no cutoff")?;
        let most = sign * (cutoff - level);
        require(!most.is_negative(), "a cutoff is too tight")?;
        Ok(Fact::nonnegative(Polynomial::constant(most).minus(&self.function)))
    }
}

/// Reads one proof. It owns its copy of the facts, so nothing that it adds can outlive it.
fn prove(
    goal: &Goal,
    mut facts: Vec<Fact>,
    steps: &mut std::slice::Iter<'_, Value>,
    setting @ (centre, lattice): (&[Rational], &Lattice),
) -> Verdict {
    let goal = &mut goal.clone();
    loop {
        match variant(steps.next().ok_or("a step is missing")?) {
            ("lemma", function) => {
                let function = Polynomial::quadratic(function).centred(centre);
                let lemma = Goal { function, beyond: Some((Rational::one(), Rational::zero())) };
                prove(&lemma, facts.clone(), steps, setting)?;
                facts.push(Fact::nonnegative(lemma.function));
            }
            ("vanishing", functions) => {
                let written = |function| Polynomial::affine(function).centred(centre);
                let functions: Vec<_> = items(functions).iter().map(written).collect();
                let squares = Goal::plain(Polynomial::default().minus_squares(&functions));
                prove(&squares, facts.clone(), steps, setting)?;
                facts.extend(functions.into_iter().map(Fact::zero));
            }
            ("cutoff", level) => facts.push(goal.cut_off(number(level))?),
            ("support", step) => facts.push(support(&facts, step)?),
            ("orthogonal", step) => facts.extend(orthogonal(&facts, step)?),
            ("round", step) => {
                let (old, new) = (
                    cite_affine(&facts, &step["fact"])?,
                    Polynomial::affine(&step["bound"]).centred(centre),
                );
                lattice.rounds(&old.function, &new).ok_or("a rounded bound loses a value")?;
                facts.push(Fact::nonnegative(new));
            }
            ("suffices", weaker) => {
                let (sign, level) = goal.beyond.clone().ok_or("the goal is no bound")?;
                let slack = &sign * (level - number(weaker));
                lattice
                    .has_no_value_within(&goal.function, &slack)
                    .ok_or("a weaker goal lets a value in")?;
                let function = goal.function.clone().minus(&Polynomial::constant(-slack));
                *goal = Goal { function, beyond: Some((sign, number(weaker))) };
            }
            ("split", function) => {
                let function = Polynomial::quadratic(function).centred(centre);
                return [function.clone(), function.negated()].into_iter().try_for_each(|side| {
                    prove(goal, [&facts[..], &[Fact::nonnegative(side)]].concat(), steps, setting)
                });
            }
            ("identity", step) => return identity(&goal.function, &facts, step, centre),
            (_, step) => return identity(&Goal::absurd().function, &facts, step, centre),
        }
    }
}

/// The coefficients of the powers −2 to 4 along a curve, as functions of its entries, part after part.
fn along(function: &Polynomial, dimension: usize) -> [Polynomial; 7] {
    let y = |k: usize| match k {
        0 => vec![(1, 0)],
        _ => (0..4).map(|part| (part, part * dimension + k)).collect(),
    };
    let mut series: [Polynomial; 7] = Default::default();
    for (&(i, j), value) in &function.0 {
        for (p, a) in y(i) {
            y(j).into_iter().for_each(|(q, b)| series[p + q].add_term(a, b, value.clone()));
        }
    }
    series
}

/// Confirms that the curve, or one next to it, is feasible and improving for all large `t`.
fn check_curve(curve: &Value, facts: &[Fact], cost: &Polynomial) -> Verdict {
    require(facts.iter().all(|fact| fact.matrix.is_none()), "it has no test for a matrix")?;
    let entries =
        &["inverse", "start", "direction", "bend"].map(|part| numbers(&curve[part])).concat();
    let sizes: &Vec<_> = &entries.iter().map(Signed::abs).collect();
    // With the share zero, the curve is held to be exact itself.
    let holds = |share: Rational| {
        let mut conditions = Vec::<Condition>::new();
        let mut leads = |series: &[Polynomial]| {
            series.iter().rev().any(|coefficient| {
                let terms =
                    Polynomial(coefficient.0.iter().map(|(at, c)| (*at, c.abs())).collect());
                conditions.push((coefficient.clone(), false));
                coefficient.at(entries) > &share * terms.at(sizes)
            })
        };
        let series = |function: &Polynomial| along(function, entries.len() / 4);
        facts.iter().flat_map(Fact::sides).for_each(|side| _ = leads(&series(&side)));
        leads(&series(&cost.negated())[3..])
            && converges(&conditions, entries, &|i| !share.is_zero() && !entries[i].is_zero())
    };
    require(
        holds(Rational::zero()) || holds(Rational::from_float(1e-13).unwrap()),
        "the curve fails",
    )
}

/// `Ok` if the claim's proof or curve holds, and otherwise the first fault.
pub fn check(pair: &Pair) -> Verdict {
    let (facts, (cost, sign)) = (constraints(&pair.problem), cost(&pair.problem));
    let goal = match variant(&pair.claim) {
        ("unbounded", claim) => return check_curve(&claim["curve"], &facts, &cost),
        ("infeasible", _) => Goal::absurd(),
        (_, claim) => {
            let level = number(&claim["bound"]);
            let function = cost.minus(&Polynomial::constant(&sign * &level));
            Goal { function, beyond: Some((sign, level)) }
        }
    };
    let mut steps = items(&variant(&pair.claim).1["proof"]).iter();
    let lattice =
        Lattice::of(&pair.problem, facts.iter().filter(|it| it.is_equality).map(|it| &it.function));
    prove(&goal, facts, &mut steps, (&numbers(&pair.centre), &lattice))?;
    require(steps.next().is_none(), "a step is left over")
}

/// `Ok` if the scalar constraints have an exact solution next to the claim's point.
pub fn check_point(pair: &Pair) -> Verdict {
    let point = &numbers(&variant(&pair.claim).1["point"]);
    let conditions = constraints(&pair.problem).into_iter().flat_map(|fact| {
        let height = fact.cone.map(|cone| (cone.1, false));
        [(fact.function, fact.is_equality)].into_iter().chain(height)
    });
    require(
        converges(&conditions.collect::<Vec<_>>(), point, &|_| true),
        "its point is next to none",
    )
}

/// `Ok` if the enclosure and the gap that the library reports for a rigorous claim are what it shows.
pub fn check_figures(pair: &Pair, verified: Verified) -> Verdict {
    let (kind, claim) = variant(&pair.claim);
    let (lower, upper) = verified.enclosure().into_inner();
    require(lower <= upper, "the enclosure is empty")?;
    // A norm's figures are roots, which are not rational.
    let is_norm = pair.problem["notes"]["objective"].as_str().is_some_and(|it| it != "as_it_is");
    let Some(bound) = claim.get("bound").filter(|_| !is_norm).map(number) else { return Ok(()) };
    let (cost, sign) = cost(&pair.problem);
    let [near, far] = if sign.is_positive() { [lower, upper] } else { [upper, lower] }
        .map(|end| Rational::from_float(end).map(|end| &sign * end));
    let bound = &sign * bound;
    require(near.as_ref() == Some(&bound), "the enclosure does not end at the bound")?;
    require(far.is_some() == verified.is_point_proved(), "an end rests on no proved point")?;
    // Version 1 may move its point's binaries first.
    if !claim["point"].is_array() || pair.version == 1 {
        return Ok(());
    }
    let value = cost.at(&numbers(&claim["point"]));
    require(far.as_ref().is_none_or(|far| *far >= value), "the point is outside the enclosure")?;

    let exact = |gap: f64| Rational::from_float(gap).unwrap();
    let relative = exact(verified.gap_tolerance()) * value.abs();
    let allowed = verified.absolute_gap().map_or(relative, exact) * exact(1.0 + 1e-12);
    let is_within = |value: &Rational| (value - &bound).abs() <= allowed;
    let meets_gap = is_within(&value) && far.as_ref().is_none_or(is_within);
    require(kind != "optimal" || meets_gap, "the reported gap is not met")
}

/// The objective's value at the points that are exactly feasible, negated if it is maximised.
pub fn feasible_costs(problem: &Value, points: &[Vec<Rational>]) -> Vec<Rational> {
    let sides: Vec<_> = constraints(problem).iter().flat_map(Fact::sides).collect();
    let feasible = points.iter().filter(|x| sides.iter().all(|side| !side.at(x).is_negative()));
    let (cost, _) = cost(problem);
    feasible.map(|x| cost.at(x)).collect()
}
