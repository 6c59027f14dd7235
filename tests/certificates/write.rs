//! Shorthand for the JSON of functions, problems and proofs.

use serde_json::{Value, json};

pub fn affine(terms: &[(usize, f64)], constant: f64) -> Value {
    json!({"terms": terms, "constant": constant})
}

pub fn quadratic(
    monomials: &[((usize, usize), f64)],
    terms: &[(usize, f64)],
    constant: f64,
) -> Value {
    json!({"monomials": monomials, "blocks": [], "affine": affine(terms, constant)})
}

pub fn linear(terms: &[(usize, f64)], constant: f64) -> Value {
    quadratic(&[], terms, constant)
}

/// The sum of the squares of the first `count` variables, in a few bytes.
pub fn squares(count: usize) -> Value {
    let block = json!({"start": 0, "columns": count, "side": 1, "upper": [1.0]});
    json!({"monomials": [], "blocks": [block], "affine": affine(&[], 0.0)})
}

pub fn minimize(dimension: usize, objective: Value, conditions: &[Value]) -> Value {
    let named = |(k, condition)| json!({"name": format!("c{k}"), "condition": condition});
    json!({
        "variables": [{"name": "x", "rows": dimension, "cols": 1}],
        "sense": "minimize",
        "objective": objective,
        "constraints": conditions.iter().enumerate().map(named).collect::<Vec<_>>(),
        "exact": false,
    })
}

pub fn fact(fact: usize, weight: f64) -> Value {
    json!({"fact": {"fact": fact, "weight": weight}})
}

pub fn product(left: usize, right: usize, weight: f64) -> Value {
    json!({"product": {"left": left, "right": right, "weight": weight}})
}

pub fn identity(terms: &[Value]) -> Value {
    json!({"identity": {"origin": [], "terms": terms}})
}

pub fn bound(bound: f64, proof: &[Value]) -> Value {
    json!({"bound": {"point": null, "bound": bound, "proof": proof}})
}

pub fn ray(start: &[f64], direction: &[f64]) -> Value {
    let zero = vec![0.0; start.len()];
    json!({"unbounded": {"curve": {"inverse": zero, "start": start, "direction": direction, "bend": zero}}})
}
