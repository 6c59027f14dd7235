//! A program as it is handed to the user, and through them to other solvers.

use crate::conic::{ConeType, ConicBlock, ConicProgram};
use crate::form::{Scope, Squares, Standard};
use crate::linalg::power_of_two_near;
use crate::problem::{Affine, Quadratic};

impl ConicProgram {
    /// Takes a program that minimises the form's objective to one whose value is the user's bound.
    pub(crate) fn in_user_units(self, scope: &Scope<'_>, standard: &Standard) -> Self {
        let sense = scope.problem().sense();
        let constant = standard.user_value(self.objective.affine().constant());
        let objective = self.objective.scaled(sense.sign() * standard.unit);
        Self { sense, objective: objective.with_constant(sense.sign() * constant), ..self }
    }

    /// A program with the same optimal value and an affine objective, as conic formats need.
    ///
    /// The quadratic terms move into a second-order cone, under a new last variable `t`. The result
    /// is `None` if they are too many to factor.
    pub fn with_affine_objective(&self) -> Option<Self> {
        let mut program = self.clone();
        if self.objective.is_affine() {
            return Some(program);
        }
        let unit = self.sense.sign() * power_of_two_near(self.objective.largest_curvature());
        let height = Affine::new([(self.variables.len(), 1.0)], 0.0);
        let room = self.objective.scaled(-unit.recip()).with_affine(height.clone());
        let cone = Squares::new(&room, 1.0)?.into_cone()?;
        let rows = cone.height_first().into_iter().cloned().collect();
        let label = "objective".to_owned();
        program.blocks.push(ConicBlock { label, cone: ConeType::SecondOrder, rows });
        program.variables.push("t".to_owned());
        program.objective =
            Quadratic::from(Affine::combination([(1.0, self.objective.affine()), (unit, &height)]));
        Some(program)
    }
}
