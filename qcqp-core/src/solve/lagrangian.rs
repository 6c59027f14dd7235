//! Jin's Algorithms 1 and 2, as users call them.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};

use super::judge::conclude;
use crate::error::Error;
use crate::findings::Posed;
use crate::form::Scope;
use crate::outcome::Outcome;
use crate::problem::{Constraint, Problem};
use crate::run::Options;
use crate::search::{CopositiveMultipliers, copositive_multipliers};

/// The result of [`Problem::copositive_lagrangian`].
#[derive(Clone, Debug)]
pub struct Lagrangian {
    outcome: Outcome,
    multipliers: Option<DVector<f64>>,
    matrices: BTreeMap<usize, DMatrix<f64>>,
    nonnegative: Vec<usize>,
}

impl Lagrangian {
    /// `Optimal` if the point from the multipliers is feasible and meets the first program's bound,
    /// and otherwise `Unfinished` with that bound.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The second program's multipliers, one for each constraint and none negative.
    ///
    /// Where the outcome is optimal they are refined by Newton's method. A constraint `xᵢ ≥ 0` is
    /// part of the cone, and has zero.
    pub fn multipliers(&self) -> Option<&DVector<f64>> {
        self.multipliers.as_ref()
    }

    /// The multiplier of the matrix constraint with this index, whose trace is among the
    /// [`multipliers`](Self::multipliers).
    pub fn matrix_multiplier(&self, constraint: usize) -> Option<&DMatrix<f64>> {
        self.matrices.get(&constraint)
    }

    /// The variables that are stated or were proved to be nonnegative.
    pub fn nonnegative_variables(&self) -> &[usize] {
        &self.nonnegative
    }
}

impl Problem {
    /// Jin's Algorithms 1 and 2, over semidefinite plus nonnegative matrices ("Quadratically constrained
    /// quadratic programming problems and extensions", §4.4 and §5.4).
    ///
    /// It finds the optimum where the Lagrangian is copositive there without being convex. Every
    /// constraint has to be an affine or quadratic inequality, a matrix constraint, or a norm of
    /// quadratic entries. Signs that the constraints imply but do not state are proved first.
    pub fn copositive_lagrangian(&self, options: &Options) -> Result<Lagrangian, Error> {
        // The method rests on the variables' signs, so it keeps their origin.
        let (budget, posed) = (&options.start()?, Posed::as_given(self));
        let context = posed.context(options, budget);
        if let Some((name, _)) = self
            .constraints()
            .find(|entry| matches!(entry.1, Constraint::Zero(_) | Constraint::Cone { .. }))
        {
            return Err(Error::Unsupported {
                constraint: name.to_owned(),
                needs: "affine, quadratic or matrix inequalities",
            });
        }
        let mut scope = Scope::new(self, budget);
        let CopositiveMultipliers { findings, multipliers, nonnegative } =
            copositive_multipliers(context, &mut scope);
        let outcome = conclude(context, "copositive Lagrangian", findings.preceded_by(&scope));
        let clipped = |scalars| DVector::from_vec(scalars).map(|weight: f64| weight.max(0.0));
        let (multipliers, matrices) =
            multipliers.map(|found| (clipped(found.scalars), found.matrices)).unzip();
        Ok(Lagrangian { outcome, multipliers, matrices: matrices.unwrap_or_default(), nonnegative })
    }
}
