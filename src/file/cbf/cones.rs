//! The cones that CBF puts runs of variables and of rows in.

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
        let mut add =
            |name, constraint| problem.add_constraint(name, constraint).map(|_| ()).map_err(unfit);
        let (run, name) = (first..first + length, || format!("cone from {letter}{first}"));
        match kind {
            Kind::Free => {}
            Kind::Linear(relation, sign) => {
                run.into_iter().try_for_each(|k| {
                    add(format!("{letter}{k} {sign}"), relation(function(k).into()))
                })?;
            }
            Kind::Quadratic => {
                let (height, rows) = (function(first), run.skip(1).map(&mut function).collect());
                add(name(), Constraint::Cone { rows, height })?;
            }
            // `2pq` is `(p + q/2)² − (p − q/2)²`, which needs no irrational factor.
            Kind::Rotated => {
                let (p, q) = (function(first), function(first + 1));
                let with = |share: f64| {
                    let of_q = q.terms().iter().map(|&(i, slope)| (i, share * slope));
                    Affine::new(
                        p.terms().iter().copied().chain(of_q),
                        p.constant() + share * q.constant(),
                    )
                };
                let rows = [with(-0.5)].into_iter().chain(run.skip(2).map(&mut function)).collect();
                add(name(), Constraint::Cone { rows, height: with(0.5) })?;
            }
        }
        first += length;
    }
    Ok(())
}
