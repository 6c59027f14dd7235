//! The cones that CBF puts runs of variables and of rows in.

use std::collections::BTreeMap;

use crate::Problem;
use crate::file::draft::unfit;
use crate::file::{Error, Result};
use crate::problem::{Affine, Constraint, Quadratic};

#[derive(Clone, Copy)]
enum Kind {
    Free,
    /// Each entry by itself.
    Linear(fn(Quadratic) -> Constraint, &'static str),
    Quadratic,
    Rotated,
}

#[derive(Clone, Copy)]
pub struct Cone {
    kind: Kind,
    pub length: usize,
}

impl Cone {
    pub fn new(name: &str, length: usize) -> Result<Self> {
        let (kind, least) = match name.to_ascii_uppercase().as_str() {
            "F" => (Kind::Free, 0),
            "L+" => (Kind::Linear(Constraint::AtLeastZero, ">= 0"), 0),
            "L-" => (Kind::Linear(Constraint::AtMostZero, "<= 0"), 0),
            "L=" => (Kind::Linear(Constraint::Zero, "= 0"), 0),
            "Q" => (Kind::Quadratic, 1),
            "QR" => (Kind::Rotated, 2),
            "EXP" | "EXP*" => return Err(Error::unsupported("exponential cones")),
            "SVECPSD" => return Err(Error::unsupported("vectorised semidefinite cones")),
            other if other.starts_with('@') => return Err(Error::unsupported("power cones")),
            _ => return Err(Error::expected("a cone: F, L+, L-, L=, Q or QR", name)),
        };
        match length >= least {
            true => Ok(Self { kind, length }),
            false => Err(Error::malformed(format!("a cone {name} needs at least {least} entries"))),
        }
    }
}

/// Adds that the runs of the functions lie in the cones. The `k`th function is called `{letter}{k}`.
pub fn add_cones(
    problem: &mut Problem,
    cones: &[Cone],
    letter: char,
    mut function: impl FnMut(usize) -> Affine,
) -> Result<()> {
    let mut first = 0;
    for &Cone { kind, length } in cones {
        let (run, name) = (first..first + length, format!("cone from {letter}{first}"));
        match kind {
            Kind::Free => {}
            Kind::Linear(relation, sign) => {
                for k in run {
                    add(problem, format!("{letter}{k} {sign}"), relation(function(k).into()))?;
                }
            }
            Kind::Quadratic => {
                let (height, rows) = (function(first), run.skip(1).map(&mut function).collect());
                add(problem, name, Constraint::Cone { rows, height })?;
            }
            Kind::Rotated => {
                let (p, q) = (function(first), function(first + 1));
                let [height, row] = rotated_axes(problem, p, q, &format!("{letter}{first}"))?;
                let rows = [row].into_iter().chain(run.skip(2).map(&mut function)).collect();
                add(problem, name, Constraint::Cone { rows, height })?;
            }
        }
        first += length;
    }
    Ok(())
}

fn add(problem: &mut Problem, name: String, constraint: Constraint) -> Result<()> {
    problem.add_constraint(name, constraint).map(drop).map_err(unfit)
}

/// `p + q/2` and `p − q/2`, the difference of whose squares is `2pq`.
///
/// Where those sums would be rounded, which can lose `q` altogether, `p` and `q` are first given
/// variables of their own, named after the row. Those stand for `p/s` and `q·s`, where the power of two `s`
/// makes their coefficients about equal.
fn rotated_axes(problem: &mut Problem, p: Affine, q: Affine, row: &str) -> Result<[Affine; 2]> {
    if let [Some(sum), Some(difference)] = [0.5, -0.5].map(|share| exact_sum(&p, share, &q)) {
        return Ok([sum, difference]);
    }
    let size = |it: &Affine| it.terms().iter().fold(it.constant().abs(), |a, b| a.max(b.1.abs()));
    let balance = (0.5 * (size(&p).log2() - size(&q).log2())).round().exp2();
    let balance = if balance.is_normal() { balance } else { 1.0 };
    let mut variable_for = |function: Affine, factor: f64, name: String| {
        let index = problem.dimension();
        problem.add_variable(name.clone(), 1, 1).map_err(unfit)?;
        let terms = function.terms().iter().copied().chain([(index, -factor)]);
        let definition = Constraint::Zero(Affine::new(terms, function.constant()).into());
        add(problem, format!("definition of {name}"), definition).map(|()| index)
    };
    let p = variable_for(p, balance, format!("{row}.p"))?;
    let q = variable_for(q, balance.recip(), format!("{row}.q"))?;
    Ok([0.5, -0.5].map(|share| Affine::new([(p, 1.0), (q, share)], 0.0)))
}

/// `p + share·q` for a power of two `share`, unless a coefficient of it is not a floating-point number.
fn exact_sum(p: &Affine, share: f64, q: &Affine) -> Option<Affine> {
    let sum = |a: f64, b: f64| {
        let (part, sum) = (share * b, a + share * b);
        // Taking the larger term from a rounded sum is exact, so one of these sees any rounding.
        (part / share == b && sum - a == part && sum - part == a).then_some(sum)
    };
    let mut terms: BTreeMap<_, _> = p.terms().iter().copied().collect();
    for &(index, slope) in q.terms() {
        let entry = terms.entry(index).or_default();
        *entry = sum(*entry, slope)?;
    }
    Some(Affine::new(terms, sum(p.constant(), q.constant())?))
}
