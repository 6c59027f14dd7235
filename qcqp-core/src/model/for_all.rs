//! Constraints that have to hold for every point of a set.
//!
//! Such a constraint can have degree three: two in the uncertain point and one in the variables. No
//! expression holds that, so its coefficients are read off by giving the variables numbers.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::algebra::{Polynomial, count, positions};
use super::builder::in_constraint;
use super::comparison::Relation;
use super::norm::{Body, misplaced};
use super::read::Multiplier;
use super::{Builder, Checked, Comparison, Dual, Expr, ModelError, Shape, limits};
use crate::counterpart::{Counterpart, Uncertain};
use crate::error::{Error, entry_name};
use crate::outcome::Outcome;
use crate::problem::{Affine, Problem, Quadratic, Sense, Validator};
use crate::run::Options;

/// A variable's coefficient is read at this value, 2¹⁰⁰, beside which the rest loses no digit of it.
const LARGE: f64 = (1u128 << 100) as f64;

/// What is left of the rest, as a share of it, if it was summed in another order.
const RESIDUE: f64 = 1e-12;

/// An affine body agrees with its coefficients to this share of its terms.
const AFFINE: f64 = 1e-8;

impl Builder {
    /// Requires an inequality to hold at every point of a set.
    ///
    /// `set` holds the uncertain variables and their constraints. `body` is called several times,
    /// with numbers in place of the `given` expressions, and has to be affine in those. It may be
    /// quadratic in the uncertain variables.
    ///
    /// Where the set has no exact relaxation, a stricter constraint stands in for this one, and
    /// solving ends with [`Reason::Restricted`](crate::Reason::Restricted) at best.
    ///
    /// ```
    /// # use qcqp_core as qcqp;
    /// use qcqp::model::Builder;
    ///
    /// let mut disc = Builder::new();
    /// let u = disc.vector("u", 2)?;
    /// disc.constrain("disc", u.norm().at_most(1.0))?;
    ///
    /// let mut builder = Builder::new();
    /// let t = builder.scalar("t")?;
    /// builder.maximize(&t)?;
    /// builder.for_all("below", disc, &[t], |given| Ok((u.at(0) * u.at(1)).at_least(&given[0])))?;
    /// assert!((builder.finish().solve()?.objective() + 0.5).abs() < 1e-6);
    /// # Ok::<(), qcqp::Error>(())
    /// ```
    pub fn for_all(
        &mut self,
        name: &str,
        set: Self,
        given: &[Expr],
        body: impl FnMut(&[Expr]) -> Result<Comparison, Error>,
    ) -> Result<ForAll, Error> {
        let within = |error| in_constraint(error, name);
        if !set.problem.restricted().is_empty() {
            let rule = "the set of `for_all` cannot itself hold a restriction";
            return Err(within(ModelError::ForAll { rule }).into());
        }
        let given = given.iter().map(|expr| self.own(expr.clone()).and_then(affine_entries));
        let (shapes, inputs): (_, Vec<_>) = given.collect::<Checked<_>>().map_err(within)?;
        let probe = Probe { set: &set, shapes, inputs: inputs.concat(), body };
        let Entries { shape, rate, functions } =
            probe.coefficients().map_err(|error| match error {
                Error::Model(error) => within(error).into(),
                other => other,
            })?;
        let start = self.problem.dimension();
        let Counterpart { dimension, entries, is_exact } =
            Counterpart::new(&set.problem, &functions, start).map_err(within)?;

        let (first, mut added, mut multipliers) =
            (self.problem.constraints().len(), Vec::new(), Vec::new());
        let mut implied_runs = Vec::new();
        for (position, (room, rest)) in positions(shape).zip(entries) {
            let name = entry_name(name, shape, position);
            let implied = first + added.len()..first + added.len() + rest.len();
            implied_runs.push(implied);
            added.extend(rest.into_iter().map(|(role, part)| (format!("{name}: {role}"), part)));
            multipliers.push(Some(Multiplier { index: first + added.len(), rate }));
            added.push((name, room));
        }
        let coefficients =
            self.coefficients_with(added.iter().map(|entry| &entry.1)).map_err(within)?;
        let validator = Validator { dimension, place: &|| format!("the constraint `{name}`") };
        added.iter().try_for_each(|entry| validator.constraint(&entry.1))?;
        self.problem.add_variable(format!("{name}: multipliers"), dimension - start, 1)?;
        let (place, notes) = (self.problem.variables().len() - 1, self.problem.notes_mut());
        notes.auxiliary.insert(place);
        implied_runs.into_iter().for_each(|run| notes.imply(run));
        for (name, constraint) in added {
            self.problem.add_constraint(name, constraint)?;
        }
        if !is_exact {
            self.problem.mark_restricted(name.to_owned());
        }
        self.coefficients = coefficients;
        let dual = self.dual(shape, multipliers);
        Ok(ForAll { dual, set: set.problem.into(), entries: functions.into(), dimension })
    }
}

/// Stands for one constraint from [`Builder::for_all`] in any result of its problem.
#[derive(Clone, Debug)]
pub struct ForAll {
    dual: Dual,
    set: Arc<Problem>,
    entries: Arc<[Uncertain]>,
    /// The number of variables that the problem had with this constraint.
    dimension: usize,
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
struct Entries<T> {
    shape: Shape,
    /// The factor that turns their duals into the comparison's.
    rate: f64,
    functions: Vec<T>,
}

struct Probe<'a, F> {
    set: &'a Builder,
    /// The shapes of the expressions that the body is affine in, their numbers of parts, and all their
    /// entries.
    shapes: Vec<(Shape, usize)>,
    inputs: Vec<Affine>,
    body: F,
}

fn rule<T>(rule: &'static str) -> Checked<T> {
    Err(ModelError::ForAll { rule })
}

/// The shape and entries of an expression that a body may depend on.
fn affine_entries(body: Body) -> Checked<((Shape, usize), Vec<Affine>)> {
    let value = body.into_plain()?;
    if value.degree() > 1 {
        return rule("the expressions given to `for_all` have to be affine");
    }
    Ok((
        (value.shape(), value.each().count()),
        value.into_entries()?.into_iter().map(Polynomial::into_affine).collect(),
    ))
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
        let numbers = self.shapes.iter().map(|&((rows, cols), parts)| {
            let mut part = || {
                Expr::from(DMatrix::from_iterator(
                    rows,
                    cols,
                    next.by_ref().take(rows * cols).map(&input),
                ))
            };
            if parts == 1 { part() } else { Expr::complex(part(), part()) }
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
        let (shape, value) = (value.shape(), value.into_real("an inequality")?);
        let function = |entry: Polynomial| Ok(entry.scaled(rate).into_quadratic()?.flattened());
        let functions = value.into_entries()?.into_iter().map(function).collect::<Checked<_>>()?;
        Ok(Entries { shape, rate, functions })
    }

    fn coefficients(mut self) -> Result<Entries<Uncertain>, Error> {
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
