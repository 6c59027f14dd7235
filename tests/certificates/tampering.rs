//! Seeded changes to sound certificates and to their problems.

use fastrand::Rng;
use num_traits::ToPrimitive;
use serde_json::{Value, json};

use crate::draw::{Draw, FAMILIES};
use crate::exact::feasible_costs;
use crate::fields::{camera_pose, wahba};
use crate::pair::{FIXTURES, Pair, items, variant};
use crate::polynomial::{Rational, number, numbers};
use crate::solved::{solve, solve_faults};

/// The JSON pointers to the values under `value` that are `wanted`.
fn places(value: &Value, wanted: &dyn Fn(&str, &Value) -> bool) -> Vec<String> {
    let (mut found, mut open) = (Vec::new(), vec![(String::new(), value)]);
    while let Some((place, value)) = open.pop() {
        let fields = value.as_object().into_iter().flatten();
        open.extend(fields.map(|(key, inner)| (format!("{place}/{key}"), inner)));
        let entries = value.as_array().into_iter().flatten().enumerate();
        open.extend(entries.map(|(at, inner)| (format!("{place}/{at}"), inner)));
        found.extend(wanted(&place, value).then_some(place));
    }
    found
}

fn pick<'v>(
    rng: &mut Rng,
    value: &'v mut Value,
    wanted: impl Fn(&str, &Value) -> bool,
) -> Option<&'v mut Value> {
    let place = rng.choice(places(value, &wanted))?;
    value.pointer_mut(&place)
}

/// Changes one of the numbers whose place mentions `part`, by anything from an ulp to overflow.
fn change_number(rng: &mut Rng, value: &mut Value, part: &str) -> Option<()> {
    let number = pick(rng, value, |place, value| value.is_f64() && place.contains(part))?;
    let (old, sign) = (number.as_f64()?, if rng.bool() { 1.0 } else { -1.0 });
    let new = match rng.usize(..8) {
        0 => old.next_up(),
        1 => old.next_down(),
        2 => -old,
        3 => sign * rng.choice([0.0, 5e-324, 1e-300, 1e-160, 1e160, f64::MAX])?,
        4 | 5 => old + sign * 10f64.powi(rng.i32(-12..2)),
        _ => old * (1.0 + sign * 10f64.powi(rng.i32(-12..1))),
    };
    *number = json!(new);
    Some(())
}

fn change_index(rng: &mut Rng, value: &mut Value) -> Option<()> {
    let index =
        pick(rng, value, |place, value| value.is_u64() && !place.starts_with("/variables"))?;
    let old = index.as_u64()?;
    *index =
        json!(rng.choice([old.saturating_add(1), old.saturating_sub(1), old / 2, 0, u64::MAX])?);
    Some(())
}

/// Drops, repeats or swaps entries of a list whose place ends with `end`.
fn change_list(rng: &mut Rng, value: &mut Value, end: &str) -> Option<()> {
    let filled = |value: &Value| value.as_array().is_some_and(|list| !list.is_empty());
    let wanted =
        |place: &str, value: &Value| filled(value) && place.ends_with(end) && place != "/variables";
    let list = pick(rng, value, wanted)?.as_array_mut()?;
    let (a, b) = (rng.usize(..list.len()), rng.usize(..list.len()));
    match rng.usize(..3) {
        0 => drop(list.remove(a)),
        1 => list.insert(b, list[a].clone()),
        _ => list.swap(a, b),
    }
    Some(())
}

fn body(pair: &mut Pair) -> &mut Value {
    pair.claim.as_object_mut().unwrap().values_mut().next().unwrap()
}

fn remove_point(pair: &mut Pair) {
    if let Some(claim) = pair.claim.get("optimal") {
        pair.claim =
            json!({"bound": {"point": null, "bound": claim["bound"], "proof": claim["proof"]}});
    }
}

fn raise_bound(rng: &mut Rng, pair: &mut Pair) -> Option<()> {
    let bound = body(pair).get_mut("bound")?;
    let old = bound.as_f64()?;
    *bound = json!(old + (1.0 + old.abs()) * 10f64.powf(-16.0 * rng.f64()));
    Some(())
}

/// Where the proof that begins at `start` ends.
fn end_of_proof(steps: &[Value], start: usize) -> Option<usize> {
    let mut open = 1;
    let closes = |step| {
        open += match variant(step).0 {
            "lemma" | "vanishing" | "split" => 1,
            "identity" | "contradiction" => -1,
            _ => 0,
        };
        open == 0
    };
    steps[start..].iter().position(closes).map(|length| start + length + 1)
}

/// The steps, and the range that one step of this kind takes with the first proof after it.
fn find_step<'p>(
    rng: &mut Rng,
    pair: &'p mut Pair,
    kind: &str,
) -> Option<(&'p mut Vec<Value>, std::ops::Range<usize>)> {
    let steps = body(pair).get_mut("proof")?.as_array_mut()?;
    let at = rng
        .choice((0..steps.len()).filter(|&at| steps[at].get(kind).is_some()).collect::<Vec<_>>())?;
    let end = end_of_proof(steps, at + 1)?;
    Some((steps, at..end))
}

fn drop_branch(rng: &mut Rng, pair: &mut Pair) -> Option<()> {
    let (steps, first) = find_step(rng, pair, "split")?;
    let second = first.end..end_of_proof(steps, first.end)?;
    steps.drain(if rng.bool() { first.start + 1..first.end } else { second });
    // With the split gone too, the proof is well formed, and only its missing fact gives it away.
    if rng.bool() {
        steps.remove(first.start);
    }
    Some(())
}

fn swap_branches(rng: &mut Rng, pair: &mut Pair) -> Option<()> {
    let (steps, first) = find_step(rng, pair, "split")?;
    let end = end_of_proof(steps, first.end)?;
    steps[first.start + 1..end].rotate_left(first.len() - 1);
    Some(())
}

fn move_lemma(rng: &mut Rng, pair: &mut Pair) -> Option<()> {
    let (steps, lemma) = find_step(rng, pair, "lemma")?;
    let moved: Vec<_> = steps.drain(lemma).collect();
    let to = rng.usize(..=steps.len());
    steps.splice(to..to, moved);
    Some(())
}

fn negate_weight(rng: &mut Rng, pair: &mut Pair) -> Option<()> {
    let weight = pick(rng, &mut pair.claim, |place, _| place.ends_with("weight"))?;
    *weight = json!(-weight.as_f64()? * rng.choice([1.0, 1e-12])?);
    Some(())
}

fn change_relation(rng: &mut Rng, pair: &mut Pair) -> Option<()> {
    let wanted =
        |place: &str, value: &Value| place.ends_with("condition") && value.get("cone").is_none();
    let condition = pick(rng, &mut pair.problem, wanted)?;
    *condition =
        json!({rng.choice(["at_most_zero", "at_least_zero", "zero"])?: variant(condition).1});
    Some(())
}

fn claim_infeasible(_: &mut Rng, pair: &mut Pair) -> Option<()> {
    pair.claim = json!({"infeasible": {"proof": body(pair).get("proof")?}});
    Some(())
}

fn flip_sense(_: &mut Rng, pair: &mut Pair) -> Option<()> {
    pair.problem["sense"] =
        json!(if pair.problem["sense"] == "minimize" { "maximize" } else { "minimize" });
    Some(())
}

/// A change, which is `None` where it does not apply.
type Change = fn(&mut Rng, &mut Pair) -> Option<()>;

const CHANGES: [(&str, Change); 20] = [
    ("raised bound", raise_bound),
    ("negative weight", negate_weight),
    ("dropped branch", drop_branch),
    ("swapped branches", swap_branches),
    ("moved lemma", move_lemma),
    ("claim of infeasibility", claim_infeasible),
    ("weight", |rng, pair| change_number(rng, &mut pair.claim, "weight")),
    ("direction", |rng, pair| change_number(rng, &mut pair.claim, "direction")),
    ("origin", |rng, pair| change_number(rng, &mut pair.claim, "origin")),
    ("number in the claim", |rng, pair| change_number(rng, &mut pair.claim, "")),
    ("index in the claim", |rng, pair| change_index(rng, &mut pair.claim)),
    ("steps", |rng, pair| change_list(rng, &mut pair.claim, "proof")),
    ("list in the claim", |rng, pair| change_list(rng, &mut pair.claim, "")),
    ("sense", flip_sense),
    ("relation", change_relation),
    ("objective", |rng, pair| change_number(rng, &mut pair.problem, "objective")),
    ("constraint", |rng, pair| change_number(rng, &mut pair.problem, "constraints")),
    ("index in the problem", |rng, pair| change_index(rng, &mut pair.problem)),
    ("constraints", |rng, pair| change_list(rng, &mut pair.problem, "constraints")),
    ("list in the problem", |rng, pair| change_list(rng, &mut pair.problem, "")),
];

/// Changes to what is new in version 2, and to what a point's proof rests on.
const LATER_CHANGES: [(&str, Change); 8] = [
    ("centre", |rng, pair| change_number(rng, &mut pair.centre, "")),
    ("cutoff", |rng, pair| change_number(rng, &mut pair.claim, "cutoff")),
    ("flat variables", |rng, pair| change_list(rng, &mut pair.claim, "flat")),
    ("factors", |rng, pair| change_list(rng, &mut pair.claim, "factors")),
    ("curve", |rng, pair| change_number(rng, &mut pair.claim, "curve")),
    ("point", |rng, pair| change_number(rng, &mut pair.claim, "point")),
    ("constraint at the point", |rng, pair| change_number(rng, &mut pair.problem, "constraints")),
    ("relation at the point", change_relation),
];

struct Original {
    pair: Pair,
    /// The least value, to the accuracy of a polished point.
    optimum: Option<f64>,
    /// Exactly feasible points near the best one. They refute a bound with no appeal to any proof.
    witnesses: Vec<Vec<Rational>>,
}

impl Original {
    fn new(pair: Pair, optimum: Option<f64>, rng: &mut Rng) -> Self {
        let point = &variant(&pair.claim).1["point"];
        let mut near = |radius: f64| {
            let moved =
                items(point).iter().map(|x| x.as_f64().unwrap() + radius * (rng.f64() - 0.5));
            numbers(&moved.collect())
        };
        let radii = [0.0, 1e-12, 1e-12, 1e-12, 1e-9, 1e-9, 1e-6, 1e-6, 1e-3, 1e-3, 0.1, 0.1];
        let witnesses = (radii.into_iter().filter(|_| point.is_array()).map(&mut near))
            .filter(|x| !feasible_costs(&pair.problem, std::slice::from_ref(x)).is_empty());
        let witnesses = witnesses.take(1).collect();
        Self { pair, optimum, witnesses }
    }

    /// Holds an accepted claim to what is known of the problem.
    fn assert_consistent(&self, changed: &Pair) {
        let (kind, claim) = variant(&changed.claim);
        let costs = feasible_costs(&changed.problem, &self.witnesses);
        assert!(kind != "infeasible" || costs.is_empty(), "{}\n{claim}", changed.problem);
        let Some(bound) = claim.get("bound").map(number) else { return };
        let bound = if changed.problem["sense"] == "minimize" { bound } else { -bound };
        assert!(costs.iter().all(|cost| bound <= *cost), "{}\n{claim}", changed.problem);
        if let Some(optimum) = self.optimum.filter(|_| changed.problem == self.pair.problem) {
            let excess = bound.to_f64().unwrap() - optimum;
            assert!(excess <= 1e-12 * (1.0 + optimum.abs()), "{}\n{claim}", changed.problem);
        }
    }
}

/// Changes each original `each` times. Returns how many were rejected and how many proved.
fn tamper(
    originals: &[Original],
    changes: &[(&str, Change)],
    each: usize,
    rng: &mut Rng,
) -> (usize, usize) {
    let (mut rejected, mut proved, mut tried) = (0, 0, vec![0; changes.len()]);
    for original in originals {
        let mut done = 0;
        while done < each {
            let (mut pair, kind) = (original.pair.clone(), rng.usize(..changes.len()));
            // Without its point, a claim cannot be caught by the gap test.
            if rng.usize(..4) > 0 && !changes[kind].0.contains("point") {
                remove_point(&mut pair);
            }
            // A flaw is only useful together with a better bound.
            if rng.usize(..3) == 0 {
                raise_bound(rng, &mut pair);
            }
            let before = pair.clone();
            let applied = changes[kind].1(rng, &mut pair).is_some();
            if !applied || pair == before {
                continue;
            }
            (done, tried[kind]) = (done + 1, tried[kind] + 1);
            match pair.verify() {
                Ok(verified) if verified.is_rigorous() => {
                    pair.confirm();
                    original.assert_consistent(&pair);
                    proved += 1;
                }
                Ok(_) => {}
                Err(_) => rejected += 1,
            }
        }
    }
    for (count, (name, _)) in tried.into_iter().zip(changes) {
        assert!(count >= 20, "`{name}` was tried only {count} times");
    }
    println!("of {} changes, {rejected} were rejected and {proved} proved", each * originals.len());
    (rejected, proved)
}

#[test]
fn no_change_to_a_solved_problem_proves_a_falsehood() {
    let (mut draw, mut rng) = (Draw::seeded(5), Rng::with_seed(5));
    let mut originals = Vec::new();
    for (_, family) in FAMILIES.iter().cycle().take(2 * FAMILIES.len()) {
        let case = std::iter::repeat_with(|| family(&mut draw)).find(|case| case.dimension() <= 4);
        let (pair, optimum) = solve(&case.unwrap()).unwrap();
        originals.push(Original::new(pair, optimum, &mut rng));
    }
    assert!(originals.iter().filter(|original| !original.witnesses.is_empty()).count() >= 25);
    let (rejected, proved) = tamper(&originals, &CHANGES, 160, &mut rng);
    assert!(rejected >= 4000 && proved >= 400, "{rejected} rejected, {proved} proved");
}

#[test]
fn no_change_to_a_fixture_proves_a_falsehood() {
    let mut rng = Rng::with_seed(6);
    // The first has every kind of step, so it gets half of the changes.
    let originals = [0, 0, 0, 1, 2, 3]
        .map(|k| Original::new(Pair::read(FIXTURES[k]), (k < 2).then_some(-0.25), &mut rng));
    let (rejected, proved) = tamper(&originals, &CHANGES, 700, &mut rng);
    assert!(rejected >= 2000 && proved >= 200, "{rejected} rejected, {proved} proved");
}

#[test]
fn no_change_to_a_far_or_marginless_proof_proves_a_falsehood() {
    let mut rng = Rng::with_seed(7);
    let originals: Vec<_> =
        solve_faults().map(|pair| Original::new(pair, None, &mut rng)).collect();
    let (rejected, proved) =
        tamper(&originals, &[&CHANGES[..], &LATER_CHANGES].concat(), 150, &mut rng);
    assert!(rejected >= 1000 && proved >= 300, "{rejected} rejected, {proved} proved");
}

/// Changes to what a point with rotations, and a claim's gap, rest on.
const ROTATION_CHANGES: [(&str, Change); 6] = [
    ("point", |rng, pair| change_number(rng, &mut pair.claim, "point")),
    ("order of the point", |rng, pair| change_list(rng, &mut pair.claim, "point")),
    ("gap at the point", |rng, pair| change_number(rng, &mut pair.tolerances, "gap")),
    ("constraint at the point", |rng, pair| change_number(rng, &mut pair.problem, "constraints")),
    ("index at the point", |rng, pair| change_index(rng, &mut pair.problem["constraints"])),
    ("constraints at the point", |rng, pair| change_list(rng, &mut pair.problem, "constraints")),
];

#[test]
fn no_change_to_a_rotation_or_a_gap_proves_a_falsehood() {
    let mut rng = Rng::with_seed(8);
    let problems = [wahba(3, 1e-6, 1).problem(), camera_pose(5, 1.0, 1e-3, 1).problem()];
    let originals = problems.map(Result::unwrap).map(|problem| {
        let solution = problem.solve().unwrap();
        let pair = Pair::read((&problem.to_json(), &solution.certificate().to_json()));
        Original::new(pair, None, &mut rng)
    });
    let (rejected, proved) = tamper(&originals, &ROTATION_CHANGES, 120, &mut rng);
    assert!(rejected >= 100 && proved >= 20, "{rejected} rejected, {proved} proved");
}
