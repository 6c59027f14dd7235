//! Restricting variables to two values, to a finite set, or to whole numbers.

use super::algebra::{count, positions};
use super::builder::in_constraint;
use super::{Builder, Expr, ModelError, Shape};
use crate::error::{Error, entry_name};
use crate::problem::{Constraint, Restriction};
use crate::text::Number;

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
    /// Restricts each entry of an affine expression to two values.
    ///
    /// Each entry gets a quadratic equality and both of its bounds, which tighten the relaxation.
    pub fn restrict(&mut self, name: &str, expr: &Expr, values: Binary) -> Result<(), Error> {
        let low = match values {
            Binary::ZeroOne => 0.0,
            Binary::PlusMinusOne => -1.0,
        };
        let shape = self.shape_with_room(name, expr)?;
        for (row, col) in positions(shape) {
            let (name, entry) = (entry_name(name, shape, (row, col)), expr.entry(row, col));
            let vanishing = (&entry - low) * (&entry - 1.0);
            self.constrain(&format!("{name} in {{{low}, 1}}"), vanishing.equals(0.0))?;
            self.constrain(&format!("{name} >= {low}"), entry.at_least(low))?;
            self.constrain(&format!("{name} <= 1"), entry.at_most(1.0))?;
        }
        Ok(())
    }

    /// Restricts variables to whole numbers. Each entry of `variables` has to be one variable.
    pub fn restrict_to_integers(&mut self, name: &str, variables: &Expr) -> Result<(), Error> {
        for (_, index) in self.variables_in(name, variables)? {
            self.problem.restrict_to_integers(index)?;
        }
        Ok(())
    }

    /// Restricts variables to a finite set. Each entry of `variables` has to be one variable, and gets the
    /// least and the greatest value as bounds.
    pub fn restrict_to(
        &mut self,
        name: &str,
        variables: &Expr,
        values: &[f64],
    ) -> Result<(), Error> {
        let (low, high) =
            (values.iter().copied().reduce(f64::min), values.iter().copied().reduce(f64::max));
        for (entry, index) in self.variables_in(name, variables)? {
            self.problem.restrict(index, Restriction::Values(values.to_vec()))?;
            let name = self.problem.variable_name(index);
            if let Some((low, high)) = low.zip(high) {
                self.constrain(&format!("{name} >= {}", Number(low)), entry.at_least(low))?;
                self.constrain(&format!("{name} <= {}", Number(high)), entry.at_most(high))?;
            }
        }
        Ok(())
    }

    fn shape_with_room(&self, name: &str, expr: &Expr) -> Result<Shape, Error> {
        let has_room = |shape| self.has_room(count(shape).saturating_mul(3)).map(|()| shape);
        Ok(expr.shape().and_then(has_room).map_err(|error| in_constraint(error, name))?)
    }

    /// Each entry, and the variable that it is.
    fn variables_in(&self, name: &str, expr: &Expr) -> Result<Vec<(Expr, usize)>, Error> {
        let variable = |(row, col): (usize, usize)| {
            let (_, rows, _) = self.rows(expr.entry(row, col).equals(0.0))?;
            if let [Some(only)] = &rows[..]
                && let Constraint::Zero(function) = &only.constraint
                && let (&[(index, 1.0)], 0.0) =
                    (function.affine().terms(), function.affine().constant())
                && function.is_affine()
            {
                return Ok((expr.entry(row, col), index));
            }
            Err(ModelError::NotAVariable)
        };
        let found: Result<_, _> =
            positions(self.shape_with_room(name, expr)?).map(variable).collect();
        Ok(found.map_err(|error| in_constraint(error, name))?)
    }
}
