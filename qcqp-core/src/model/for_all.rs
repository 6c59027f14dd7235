//! Constraints that have to hold for every point of a set.
//!
//! Such a constraint can have degree three: two in the uncertain point and one in the variables. No
//! expression holds that, so its coefficients are read off by giving the variables numbers.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::algebra::{Polynomial, count};
use super::comparison::Relation;
use super::norm::{Body, misplaced};
use super::{Builder, Checked, Comparison, Dual, Expr, ModelError, Shape, limits};
use crate::problem::{Affine, Quadratic};
use crate::robust::Uncertain;
use crate::{Error, Options, Outcome, Problem, Sense};

/// A variable's coefficient is read at this value, 2¹⁰⁰, beside which the rest loses no digit of it.
const LARGE: f64 = (1u128 << 100) as f64;

/// What is left of the rest, as a share of it, if it was summed in another order.
const RESIDUE: f64 = 1e-12;

/// An affine body agrees with its coefficients to this share of its terms.
const AFFINE: f64 = 1e-8;

/// Stands for one constraint from [`Builder::for_all`] in any result of its problem.
#[derive(Clone, Debug)]
pub struct ForAll {
    pub(super) dual: Dual,
    pub(super) set: Arc<Problem>,
    pub(super) entries: Arc<[Uncertain]>,
    /// The number of variables that the problem had with this constraint.
    pub(super) dimension: usize,
}

impl ForAll {
    /// The dual of the comparison, for [`dual_of`](crate::Solution::dual_of).
    pub fn dual(&self) -> &Dual {
        &self.dual
    }

    /// The point of the set at which the constraint has the least room, given the problem's
    /// variables. Among several entries, it is that of the one with the least.
    ///
    /// It is the global worst case unless `options` stop the search for it, and `None` if no point
    /// is found, as in an empty set, or the room falls without limit.
    pub fn worst_case(
        &self,
        point: &[f64],
        options: &Options,
    ) -> Result<Option<DVector<f64>>, Error> {
        if point.len() < self.dimension {
            return Err(ModelError::ForeignConstraint.into());
        }
        let (mut set, mut found) = (Problem::clone(&self.set), Vec::new());
        for entry in self.entries.iter() {
            set.set_objective(Sense::Minimize, entry.at(point))?;
            found.extend(match set.run(options)? {
                Outcome::Optimal(least) => Some((least.objective(), least.vars().clone())),
                Outcome::Unfinished(best) => best.objective().zip(best.vars().cloned()),
                Outcome::Infeasible(_) | Outcome::Unbounded(_) => return Ok(None),
            });
        }
        Ok(found.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|worst| worst.1))
    }

    pub(super) fn shape_of_point(&self) -> Shape {
        self.set.variables().first().map_or((0, 0), |variable| variable.shape())
    }
}

/// A comparison's entries as functions that have to be nonnegative.
pub(super) struct Entries<T> {
    pub shape: Shape,
    /// The factor that turns their duals into the comparison's.
    pub rate: f64,
    pub functions: Vec<T>,
}

pub(super) struct Probe<'a, F> {
    pub set: &'a Builder,
    /// The shapes of the expressions that the body is affine in, and all their entries.
    pub shapes: Vec<Shape>,
    pub inputs: Vec<Affine>,
    pub body: F,
}

fn rule<T>(rule: &'static str) -> Checked<T> {
    Err(ModelError::ForAll { rule })
}

/// The shape and entries of an expression that a body may depend on.
pub(super) fn affine_entries(body: Body) -> Checked<(Shape, Vec<Affine>)> {
    let value = body.into_plain()?;
    if value.degree() > 1 {
        return rule("the expressions given to `for_all` have to be affine");
    }
    Ok((value.shape(), value.into_entries()?.into_iter().map(Polynomial::into_affine).collect()))
}

fn without_residue(function: &Quadratic, least: f64) -> Quadratic {
    let kept = |value: f64| if value.abs() <= least { 0.0 } else { value };
    let mut monomials = Vec::new();
    function.for_each_monomial(|i, j, value| monomials.push(((i, j), kept(value))));
    let linear = function.affine().terms().iter().map(|&(i, value)| (i, kept(value)));
    Quadratic::new(monomials, Vec::new(), Affine::new(linear, kept(function.affine().constant())))
}

impl<F: FnMut(&[Expr]) -> Result<Comparison, Error>> Probe<'_, F> {
    fn at(&mut self, input: impl Fn(usize) -> f64) -> Result<Entries<Quadratic>, Error> {
        let mut next = 0..;
        let numbers = self.shapes.iter().map(|&(rows, cols)| {
            let values = next.by_ref().take(rows * cols).map(&input);
            Expr::from(DMatrix::from_iterator(rows, cols, values))
        });
        let Comparison { difference, relation } = (self.body)(&numbers.collect::<Vec<_>>())?;
        let rate = match relation {
            Relation::AtLeast => 1.0,
            Relation::AtMost => -1.0,
            Relation::Equal => rule("only an inequality can hold for all points of a set")?,
        };
        let Body { value, norm: None } = self.set.own(difference)? else {
            return Ok(misplaced("a norm under `forall` has to be squared")?);
        };
        let shape = value.shape();
        let function = |entry: Polynomial| Ok(entry.scaled(rate).into_quadratic()?.flattened());
        let functions = value.into_entries()?.into_iter().map(function).collect::<Checked<_>>()?;
        Ok(Entries { shape, rate, functions })
    }

    pub fn coefficients(mut self) -> Result<Entries<Uncertain>, Error> {
        const NOT_AFFINE: &str = "a constraint under `forall` has to be affine in the variables";
        let Entries { shape, rate, functions: base } = self.at(|_| 0.0)?;
        limits::coefficients(count(shape).saturating_mul(self.inputs.len()))?;
        // Each entry at an irregular point, less what its coefficients come to there.
        let irregular = |k: usize| 1.0 + (0.618 * k as f64).fract();
        let check = self.at(irregular)?;
        let mut misses: Vec<_> = check
            .functions
            .into_iter()
            .zip(&base)
            .map(|(at, base)| vec![(-1.0, at), (1.0, base.clone())])
            .collect();
        let mut parts: Vec<_> = base.iter().map(|base| vec![(1.0.into(), base.clone())]).collect();
        let mut stored = 0;
        for k in 0..self.inputs.len() {
            let far = self.at(|other| if other == k { LARGE } else { 0.0 })?;
            if [far.shape, check.shape] != [shape; 2] || [far.rate, check.rate] != [rate; 2] {
                return Ok(rule(NOT_AFFINE)?);
            }
            for (entry, (far, base)) in far.functions.iter().zip(&base).enumerate() {
                let change = Quadratic::combination([(1.0, far), (-1.0, base)]);
                let change = without_residue(&change, RESIDUE * base.magnitude(|_| 1.0));
                if change != Quadratic::default() {
                    stored += change.monomial_count() + change.affine().terms().len();
                    limits::coefficients(stored)?;
                    let coefficient = change.scaled(LARGE.recip());
                    misses[entry].push((irregular(k), coefficient.clone()));
                    parts[entry].push((self.inputs[k].clone(), coefficient));
                }
            }
        }
        for terms in &misses {
            let miss = Quadratic::combination(terms.iter().map(|(weight, term)| (*weight, term)));
            let size: f64 = terms.iter().map(|term| term.1.magnitude(|_| 1.0)).sum();
            if miss.magnitude(|_| 1.0) > AFFINE * size {
                return Ok(rule(NOT_AFFINE)?);
            }
        }
        Ok(Entries { shape, rate, functions: parts.into_iter().map(Uncertain).collect() })
    }
}
