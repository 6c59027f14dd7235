//! Collecting variables, an objective and constraints into a problem.

use std::collections::BTreeMap;

use super::algebra::{Value, count, positions};
use super::comparison::Row;
use super::expr::Owner;
use super::limits::{self, MAX_ENTRIES, MAX_MODEL_COEFFICIENTS};
use super::norm::{Body, misplaced};
use super::read::{Multiplier, Source};
use super::semidefinite::{Mirrors, symmetric_matrix};
use super::{Checked, Comparison, Dual, Expr, ModelError, SCALAR, Shape};
use crate::error::{Error, at_most, entry_name};
use crate::problem::{Constraint, Problem, Quadratic, Sense, Validator};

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
    mirrors: Mirrors,
}

/// The two values that a binary variable may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Binary {
    /// 0 or 1.
    ZeroOne,
    /// −1 or 1.
    PlusMinusOne,
}

impl Builder {
    /// A model with no variables, no constraints and no objective.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one variable.
    pub fn scalar(&mut self, name: &str) -> Result<Expr, Error> {
        self.matrix(name, 1, 1)
    }

    /// Adds a column vector of variables.
    pub fn vector(&mut self, name: &str, len: usize) -> Result<Expr, Error> {
        self.matrix(name, len, 1)
    }

    /// Adds a matrix of variables.
    pub fn matrix(&mut self, name: &str, rows: usize, cols: usize) -> Result<Expr, Error> {
        limits::entries((rows, cols))
            .map_err(|error| error.within(format_args!("the variable `{name}`")))?;
        let start = self.problem.add_variable(name, rows, cols)?.start;
        Ok(Expr::new(Ok(Value::variables(start, (rows, cols)).into()), Some(self.owner)))
    }

    /// Adds a square matrix of variables, and the equalities that make it symmetric.
    pub fn symmetric(&mut self, name: &str, side: usize) -> Result<Expr, Error> {
        let start = self.problem.dimension();
        let matrix = self.matrix(name, side, side)?;
        self.mirrors.0.insert(start, side);
        for (row, col) in positions((side, side)).filter(|(row, col)| row < col) {
            let name = format!("{name}[{row}, {col}] == {name}[{col}, {row}]");
            self.constrain(&name, matrix.entry(row, col).equals(matrix.entry(col, row)))?;
        }
        Ok(matrix)
    }

    /// Restricts each entry of an affine expression to two values.
    ///
    /// Each entry gets a quadratic equality and both of its bounds, which tighten the relaxation.
    pub fn restrict(&mut self, name: &str, expr: &Expr, values: Binary) -> Result<(), Error> {
        let low = match values {
            Binary::ZeroOne => 0.0,
            Binary::PlusMinusOne => -1.0,
        };
        let has_room = |shape| self.has_room(count(shape).saturating_mul(3)).map(|()| shape);
        let shape = expr.shape().and_then(has_room).map_err(|error| in_constraint(error, name))?;
        for (row, col) in positions(shape) {
            let (name, entry) = (entry_name(name, shape, (row, col)), expr.entry(row, col));
            let vanishing = (&entry - low) * (&entry - 1.0);
            self.constrain(&format!("{name} in {{{low}, 1}}"), vanishing.equals(0.0))?;
            self.constrain(&format!("{name} >= {low}"), entry.at_least(low))?;
            self.constrain(&format!("{name} <= 1"), entry.at_most(1.0))?;
        }
        Ok(())
    }

    /// Makes a scalar the objective, to be minimised. A model has at most one objective.
    pub fn minimize(&mut self, objective: impl Into<Expr>) -> Result<(), Error> {
        self.set_objective(Sense::Minimize, objective.into())
    }

    /// Makes a scalar the objective, to be maximised. A model has at most one objective.
    pub fn maximize(&mut self, objective: impl Into<Expr>) -> Result<(), Error> {
        self.set_objective(Sense::Maximize, objective.into())
    }

    /// Adds one constraint for each entry of a comparison, named `name`, `name[i]` or `name[i, j]`.
    ///
    /// After an error, the model is as it was before the call.
    pub fn constrain(&mut self, name: &str, comparison: Comparison) -> Result<Dual, Error> {
        let (shape, rows, coefficients) =
            self.rows(comparison).map_err(|error| in_constraint(error, name))?;
        // An overflow in a later entry must not leave the earlier ones behind.
        if rows.len() > 1 {
            for (position, row) in positions(shape).zip(&rows) {
                let place = || format!("the constraint `{}`", entry_name(name, shape, position));
                let dimension = self.problem.dimension();
                let validator = Validator { dimension, place: &place };
                row.iter().try_for_each(|row| validator.constraint(&row.constraint))?;
            }
        }
        let mut multipliers = Vec::with_capacity(rows.len());
        for (position, row) in positions(shape).zip(rows) {
            let add = |Row { constraint, rate }| {
                let name = entry_name(name, shape, position);
                self.problem
                    .add_constraint(name, constraint)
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

    /// Requires a symmetric matrix of quadratics to be positive semidefinite. Its dual is a matrix.
    pub fn psd(&mut self, name: &str, matrix: impl Into<Expr>) -> Result<Dual, Error> {
        let matrix = (self.own(matrix.into()).and_then(Body::into_plain))
            .and_then(|value| symmetric_matrix(value, &self.mirrors))
            .map_err(|error| in_constraint(error, name))?;
        let shape = (matrix.side(), matrix.side());
        if matrix.side() == 0 {
            return Ok(Dual { shape, source: Source::Entries(Vec::new()) });
        }
        let constraint = Constraint::Semidefinite(matrix);
        let coefficients =
            self.coefficients_with([&constraint]).map_err(|error| in_constraint(error, name))?;
        let index = self.problem.add_constraint(name, constraint)?;
        self.coefficients = coefficients;
        Ok(Dual { shape, source: Source::Matrix(index) })
    }

    /// Makes solving fail unless the problem has an exact relaxation, as `#[exact]` does.
    pub fn promise_exact(&mut self) {
        self.problem.promise_exact();
    }

    /// The finished problem. Without an objective, it asks for any feasible point.
    pub fn finish(self) -> Problem {
        self.problem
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
        let function = self.objective(objective).map_err(|error| error.within("the objective"))?;
        self.problem.set_objective(sense, function)?;
        self.has_objective = true;
        Ok(())
    }

    fn objective(&self, objective: Expr) -> Checked<Quadratic> {
        let Body { value, norm: None } = self.own(objective)? else {
            return misplaced("a norm in an objective has to be squared");
        };
        if value.shape() != SCALAR {
            let requirement = "an objective has to be a scalar";
            return Err(ModelError::WrongShape { requirement, found: value.shape() });
        }
        value.into_entries()?.pop().unwrap_or_default().into_quadratic()
    }

    fn has_room(&self, constraints: usize) -> Checked<()> {
        let total = self.problem.constraints().len().saturating_add(constraints);
        at_most(MAX_ENTRIES, "constraints", total)
    }

    /// A comparison's shape and rows, and the number of coefficients in the model with them.
    fn rows(&self, comparison: Comparison) -> Checked<(Shape, Vec<Option<Row>>, usize)> {
        let Body { value, norm } = self.own(comparison.difference)?;
        let shape = value.shape();
        let count = count(shape);
        self.has_room(count)?;
        if let Some(norm) = &norm {
            limits::coefficients(norm.inside.weight().saturating_mul(count))?;
        }
        let (mut rows, mut coefficients) = (Vec::with_capacity(count), self.coefficients);
        for entry in value.into_entries()? {
            let row = comparison.relation.row(norm.as_deref(), entry)?;
            coefficients += row.as_ref().map_or(0, |row| size(&row.constraint));
            at_most(MAX_MODEL_COEFFICIENTS, "coefficients in all", coefficients)?;
            rows.push(row);
        }
        Ok((shape, rows, coefficients))
    }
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
