//! The one representation of a problem, which everything else reads.
//!
//! Most programs get a [`Problem`] from `qcqp!` or from the [builder](crate::model). The types here
//! are for those that already have coefficients.

mod affine;
mod constraint;
mod evaluate;
mod fingerprint;
mod kind;
mod matrix;
mod notes;
mod quadratic;
mod rounded;
mod validate;
mod values;

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

pub use affine::Affine;
pub use constraint::Constraint;
pub(crate) use constraint::Named;
pub(crate) use kind::Binary;
pub use kind::Kind;
pub use matrix::{MAX_SIDE, QuadraticMatrix};
pub(crate) use notes::{Notes, Stated};
pub(crate) use quadratic::merge_monomials;
pub use quadratic::{Block, Quadratic};
pub(crate) use rounded::{cone_rounding, is_short, rounding_of};
pub(crate) use validate::Validator;
pub use validate::{MAX_VARIABLES, ProblemError};
pub(crate) use values::{Restriction, Values};

/// Whether the objective is to be made small or large.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sense {
    /// The least value is wanted.
    #[default]
    Minimize,
    /// The greatest value is wanted.
    Maximize,
}

impl Sense {
    /// The factor that turns the objective into one to minimise.
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }
}

/// A named scalar, vector or matrix of variables, stored by columns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    name: String,
    start: usize,
    shape: (usize, usize),
}

impl Variable {
    /// The name that it was declared with.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// Where its entries stand among the problem's scalar variables.
    pub fn indices(&self) -> Range<usize> {
        self.start..self.start + self.shape.0 * self.shape.1
    }
}

/// A quadratic objective over quadratic, second-order-cone and matrix constraints.
///
/// Every index in it is in range and every coefficient is finite. The default has no variables, no
/// constraints and the objective zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Problem {
    variables: Vec<Variable>,
    /// The scalar variables that a constraint holds to two values, and those that are declared discrete.
    binaries: BTreeMap<usize, Binary>,
    restrictions: BTreeMap<usize, Restriction>,
    sense: Sense,
    objective: Quadratic,
    constraints: Vec<Named>,
    promised_exact: bool,
    /// The `forall` constraints that something stricter stands in for.
    restricted: Vec<String>,
    notes: Notes,
    /// For each constraint, if the problem is another one about a new origin.
    inherited_rounding: Vec<f64>,
}

impl Problem {
    /// Adds a `rows`×`cols` matrix of variables and returns their indices, column by column.
    pub fn add_variable(
        &mut self,
        name: impl Into<String>,
        rows: usize,
        cols: usize,
    ) -> Result<Range<usize>, ProblemError> {
        let (name, start) = (name.into(), self.dimension());
        if rows.checked_mul(cols).is_none_or(|count| count > MAX_VARIABLES - start) {
            return Err(ProblemError::TooManyVariables { name, rows, cols });
        }
        self.variables.push(Variable { name, start, shape: (rows, cols) });
        Ok(start..self.dimension())
    }

    /// Replaces the objective.
    pub fn set_objective(&mut self, sense: Sense, function: Quadratic) -> Result<(), ProblemError> {
        let place = || "the objective".to_owned();
        Validator { dimension: self.dimension(), place: &place }.quadratic(&function)?;
        (self.sense, self.objective, self.notes.objective) = (sense, function, Stated::AsItIs);
        Ok(())
    }

    /// Adds a constraint and returns its index, which is also the index of its dual.
    ///
    /// That dual is the rate at which the optimal value changes as the zero on the right-hand side,
    /// or a cone's height, grows. For a matrix constraint it grows by the identity.
    pub fn add_constraint(
        &mut self,
        name: impl Into<String>,
        condition: Constraint,
    ) -> Result<usize, ProblemError> {
        let name = name.into();
        let place = || format!("the constraint `{name}`");
        Validator { dimension: self.dimension(), place: &place }.constraint(&condition)?;
        if let Some((variable, binary)) = Binary::stated_by(&condition, self.constraints.len()) {
            self.binaries.entry(variable).or_insert(binary);
        }
        self.constraints.push(Named { name, condition });
        Ok(self.constraints.len() - 1)
    }

    /// Makes solving fail with [`Error::NotExact`](crate::Error::NotExact) unless the problem has
    /// an exact relaxation. This is what `#[exact]` does at run time.
    pub fn promise_exact(&mut self) {
        self.promised_exact = true;
    }

    /// The number of scalar variables.
    pub fn dimension(&self) -> usize {
        self.variables.last().map_or(0, |last| last.indices().end)
    }

    /// The variables, in the order of their indices.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The objective, as written. Where a model's is a norm, this is its square.
    pub fn objective(&self) -> &Quadratic {
        &self.objective
    }

    /// The constraints and their names, in the order they were added.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = (&str, &Constraint)> {
        self.constraints.iter().map(|named| (named.name.as_str(), &named.condition))
    }

    /// The value of the model's objective at `point`.
    pub fn objective_at(&self, point: &[f64]) -> Result<f64, ProblemError> {
        self.validate_point(point)?;
        Ok(self.notes.objective.value(self.objective.value(point)))
    }

    /// Whether a `forall` was replaced by something stricter, so that a bound on this problem says
    /// nothing of its model.
    pub fn is_restricted(&self) -> bool {
        !self.restricted.is_empty()
    }

    pub(crate) fn notes(&self) -> &Notes {
        &self.notes
    }

    pub(crate) fn notes_mut(&mut self) -> &mut Notes {
        &mut self.notes
    }

    pub(crate) fn named(&self) -> &[Named] {
        &self.constraints
    }

    /// The least and the greatest value that each variable's own bounds and kind allow.
    pub(crate) fn bounds(&self) -> Vec<[f64; 2]> {
        let mut bounds = vec![[f64::NEG_INFINITY, f64::INFINITY]; self.dimension()];
        let stated = self.constraints().filter_map(|(_, constraint)| constraint.as_bound());
        for (index, [low, high]) in stated.chain(self.binaries().map(|(i, b)| (i, b.values))) {
            bounds[index] = [bounds[index][0].max(low), bounds[index][1].min(high)];
        }
        bounds
    }

    /// A problem with the same variables and marks, and each function changed. It has no restrictions.
    pub(crate) fn with_functions(
        &self,
        objective: Quadratic,
        change: impl Fn(&Constraint) -> Constraint,
    ) -> Result<Self, ProblemError> {
        let mut changed = Self {
            variables: self.variables.clone(),
            promised_exact: self.promised_exact,
            restricted: self.restricted.clone(),
            ..Self::default()
        };
        changed.set_objective(self.sense, objective)?;
        for (name, constraint) in self.constraints() {
            changed.add_constraint(name, change(constraint))?;
        }
        Ok(changed)
    }

    pub(crate) fn has_matrices(&self) -> bool {
        self.constraints().any(|(_, constraint)| matches!(constraint, Constraint::Semidefinite(_)))
    }

    /// Notes that the constraints are stricter than the model's constraint `name`. A bound on this
    /// problem then says nothing of the model, and the checker accepts none.
    pub(crate) fn mark_restricted(&mut self, name: String) {
        self.restricted.push(name);
    }

    pub(crate) fn restricted(&self) -> &[String] {
        &self.restricted
    }

    pub(crate) fn is_promised_exact(&self) -> bool {
        self.promised_exact
    }

    /// The name of one scalar variable, such as `t`, `x[2]` or `a[0, 1]`. An index past the last
    /// gives `?[index]`.
    pub fn variable_name(&self, index: usize) -> String {
        let owner = self.variables.partition_point(|variable| variable.indices().end <= index);
        let Some(Variable { name, start, shape }) = self.variables.get(owner) else {
            return format!("?[{index}]");
        };
        let offset = index - start;
        match *shape {
            (1, 1) => name.clone(),
            (_, 1) => format!("{name}[{offset}]"),
            (rows, _) => format!("{name}[{}, {}]", offset % rows, offset / rows),
        }
    }
}

/// Sorts terms by key, adds up those that share one, and drops zeros.
pub(crate) fn merge<K: Ord + Copy>(terms: &mut Vec<(K, f64)>) {
    crate::linalg::merge_by(terms, |sum, term| *sum += term);
    terms.retain(|term| term.1 != 0.0);
}
