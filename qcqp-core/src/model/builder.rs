//! Collecting variables, an objective and constraints into a problem.

use std::collections::BTreeMap;

use super::algebra::count;
use super::comparison::{Relation, Row};
use super::expr::Owner;
use super::limits::{self, MAX_ENTRIES, MAX_MODEL_COEFFICIENTS};
use super::norm::{Body, misplaced};
use super::parts::{Parts, is_rounding};
use super::read::{Multiplier, Source};
use super::semidefinite::{Mirrors, real_form, symmetric_matrix};
use super::{Checked, Comparison, Dual, Expr, ModelError, SCALAR, Shape};
use crate::error::{Error, at_most, entry_name};
use crate::problem::{Constraint, Problem, Quadratic, Sense, Stated, Validator};

/// A [`Problem`] under construction. See the [module](super) for an example.
///
/// Names appear in messages and printed results, and need not be unique.
#[derive(Debug, Default)]
pub struct Builder {
    pub(super) problem: Problem,
    owner: Owner,
    has_objective: bool,
    pub(super) coefficients: usize,
    /// The factor from a constraint's dual to its comparison's, where that is not one.
    pub(super) rates: BTreeMap<usize, f64>,
    pub(super) mirrors: Mirrors,
}

impl Builder {
    /// A model with no variables, no constraints and no objective.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a scalar the objective, to be minimised. A model has at most one objective.
    ///
    /// It may be a multiple of one norm. The problem then has its square, as does a certificate, and
    /// results give the value, bound and duals of the norm itself.
    pub fn minimize(&mut self, objective: impl Into<Expr>) -> Result<(), Error> {
        self.set_objective(Sense::Minimize, objective.into())
    }

    /// Makes a scalar the objective, to be maximised. A model has at most one objective.
    pub fn maximize(&mut self, objective: impl Into<Expr>) -> Result<(), Error> {
        self.set_objective(Sense::Maximize, objective.into())
    }

    /// Adds one constraint for each entry of a comparison, named `name`, `name[i]` or `name[i, j]`.
    ///
    /// A complex equality adds one for each part, `re(name)` and `im(name)`.
    ///
    /// After an error, the model is as it was before the call.
    pub fn constrain(&mut self, name: &str, comparison: Comparison) -> Result<Dual, Error> {
        let (shape, rows, coefficients) =
            self.rows(comparison).map_err(|error| in_constraint(error, name))?;
        let is_complex = rows.len() > count(shape);
        let name_of = |k: usize| {
            let (part, k) = (["re", "im"][k / count(shape)], k % count(shape));
            let name = entry_name(name, shape, (k % shape.0, k / shape.0));
            if is_complex { format!("{part}({name})") } else { name }
        };
        // An overflow in a later entry must not leave the earlier ones behind.
        if rows.len() > 1 {
            for (k, row) in rows.iter().enumerate() {
                let place = || format!("the constraint `{}`", name_of(k));
                let dimension = self.problem.dimension();
                let validator = Validator { dimension, place: &place };
                row.iter().try_for_each(|row| validator.constraint(&row.constraint))?;
            }
        }
        let mut multipliers = Vec::with_capacity(rows.len());
        for (k, row) in rows.into_iter().enumerate() {
            let add = |Row { constraint, rate }| {
                self.problem
                    .add_constraint(name_of(k), constraint)
                    .map(|index| Multiplier { index, rate })
            };
            multipliers.push(row.map(add).transpose()?);
        }
        self.coefficients = coefficients;
        Ok(self.dual(shape, multipliers))
    }

    pub(super) fn dual(&mut self, shape: Shape, multipliers: Vec<Option<Multiplier>>) -> Dual {
        let rescaled = multipliers.iter().flatten().filter(|multiplier| multiplier.rate != 1.0);
        self.rates.extend(rescaled.map(|multiplier| (multiplier.index, multiplier.rate)));
        Dual { shape, source: Source::Entries(multipliers) }
    }

    /// Requires a symmetric or Hermitian matrix of quadratics to be positive semidefinite. Its dual is a
    /// matrix of the same kind.
    pub fn psd(&mut self, name: &str, matrix: impl Into<Expr>) -> Result<Dual, Error> {
        let within = |error| in_constraint(error, name);
        let parts = self.own(matrix.into()).and_then(Body::into_plain).map_err(within)?;
        let (shape, source): (_, fn(_) -> _) = (
            parts.shape(),
            if parts.imaginary.is_some() { Source::Hermitian } else { Source::Matrix },
        );
        let matrix = real_form(parts)
            .and_then(|value| symmetric_matrix(value, shape.0, &self.mirrors))
            .map_err(within)?;
        if matrix.side() == 0 {
            return Ok(Dual { shape, source: Source::Entries(Vec::new()) });
        }
        let constraint = Constraint::Semidefinite(matrix);
        let coefficients = self.coefficients_with([&constraint]).map_err(within)?;
        let index = self.problem.add_constraint(name, constraint)?;
        self.coefficients = coefficients;
        Ok(Dual { shape, source: source(index) })
    }

    /// Makes solving fail unless the problem has an exact relaxation, as `#[exact]` does.
    pub fn promise_exact(&mut self) {
        self.problem.promise_exact();
    }

    /// The finished problem. Without an objective, it asks for any feasible point.
    pub fn finish(self) -> Problem {
        self.problem
    }

    pub(super) fn expr(&self, value: Parts) -> Expr {
        Expr::new(Ok(value.into()), Some(self.owner))
    }

    /// The body of an expression in this builder's variables.
    pub(super) fn own(&self, expr: Expr) -> Checked<Body> {
        expr.owned_by(self.owner)
    }

    /// The number of coefficients in the model with these constraints, if it has room for them.
    pub(super) fn coefficients_with<'a>(
        &self,
        more: impl IntoIterator<Item = &'a Constraint>,
    ) -> Checked<usize> {
        let sizes: Vec<_> = more.into_iter().map(size).collect();
        let total = self.coefficients + sizes.iter().sum::<usize>();
        self.has_room(sizes.len())?;
        at_most(MAX_MODEL_COEFFICIENTS, "coefficients in all", total).map(|()| total)
    }

    fn set_objective(&mut self, sense: Sense, objective: Expr) -> Result<(), Error> {
        if self.has_objective {
            return Err(ModelError::SecondObjective.into());
        }
        let (function, stated) =
            self.objective(objective).map_err(|error| error.within("the objective"))?;
        self.problem.set_objective(sense, function)?;
        (self.has_objective, self.problem.notes_mut().objective) = (true, stated);
        Ok(())
    }

    fn objective(&self, objective: Expr) -> Checked<(Quadratic, Stated)> {
        let body = self.own(objective)?;
        if body.value.shape() != SCALAR {
            let requirement = "an objective has to be a scalar";
            return Err(ModelError::WrongShape { requirement, found: body.value.shape() });
        }
        let (value, stated) = match body.lone_norm() {
            Some(norm) if norm.weight < 0.0 => (norm.squared()?.scaled(-1.0), Stated::NegatedNorm),
            Some(norm) => (norm.squared()?, Stated::Norm),
            None if body.norm.is_some() => {
                return misplaced("a norm in an objective has to stand alone, or be squared");
            }
            None => (body.value.into_real("an objective")?, Stated::AsItIs),
        };
        Ok((value.into_entries()?.pop().unwrap_or_default().into_quadratic()?, stated))
    }

    pub(super) fn has_room(&self, constraints: usize) -> Checked<()> {
        let total = self.problem.constraints().len().saturating_add(constraints);
        at_most(MAX_ENTRIES, "constraints", total)
    }

    /// A comparison's shape and rows, and the number of coefficients in the model with them.
    pub(super) fn rows(&self, comparison: Comparison) -> Checked<(Shape, Vec<Option<Row>>, usize)> {
        let (Body { mut value, norm }, relation) =
            (self.own(comparison.difference)?, comparison.relation);
        if relation != Relation::Equal || norm.is_some() {
            value = value.into_real("an inequality, or a bound on a norm,")?.into();
        }
        let (shape, count) = (value.shape(), count(value.shape()));
        self.has_room(count.saturating_mul(value.each().count()))?;
        if let Some(norm) = norm.as_ref().filter(|_| count > 0) {
            limits::coefficients(norm.at((0, 0))?.inside.weight().saturating_mul(count))?;
        }
        let (mut rows, mut coefficients) =
            (Vec::<Option<Row>>::with_capacity(count), self.coefficients);
        for (k, entry) in value.into_entries()?.into_iter().enumerate() {
            let norm = norm.as_ref().map(|norm| norm.at((k % shape.0, k / shape.0))).transpose()?;
            let mut row = relation.row(norm.as_ref(), entry)?;
            if let Some(Some(real)) = k.checked_sub(count).map(|k| &rows[k]) {
                row.take_if(|imaginary| says_nothing(&imaginary.constraint, &real.constraint));
            }
            coefficients += row.as_ref().map_or(0, |row| size(&row.constraint));
            at_most(MAX_MODEL_COEFFICIENTS, "coefficients in all", coefficients)?;
            rows.push(row);
        }
        Ok((shape, rows, coefficients))
    }
}

/// Whether an equality's imaginary part is zero, or is what rounding left of products that cancel.
fn says_nothing(imaginary: &Constraint, real: &Constraint) -> bool {
    imaginary.function().zip(real.function()).is_some_and(|(imaginary, real)| {
        *imaginary == Quadratic::default() || !imaginary.is_affine() && is_rounding(imaginary, real)
    })
}

pub(super) fn in_constraint(error: ModelError, name: &str) -> ModelError {
    error.within(format_args!("the constraint `{name}`"))
}

/// The number of coefficients in a constraint.
fn size(constraint: &Constraint) -> usize {
    let terms = |f: &Quadratic| f.monomial_count() + f.affine().terms().len();
    match constraint {
        Constraint::AtMostZero(f) | Constraint::AtLeastZero(f) | Constraint::Zero(f) => terms(f),
        Constraint::Semidefinite(matrix) => matrix.functions().map(|f| 1 + terms(f)).sum(),
        Constraint::Cone { rows, height } => {
            rows.iter().chain([height]).map(|row| 1 + row.terms().len()).sum()
        }
    }
}
