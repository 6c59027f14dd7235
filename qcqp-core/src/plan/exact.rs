//! The route of an exact vector domain, and its reduced lift.

use std::cell::OnceCell;

use crate::conic::ConicProgram;
use crate::domain::{Domain, Reduction, centre_pencil};
use crate::findings::Context;
use crate::form::{Scope, Standard};
use crate::presolve::FreeVariables;
use crate::relax::{Lift, Pattern, diagonalise_pencil, reduce};
use crate::run::Reason;

/// An exact vector domain in normalised coordinates.
pub struct Exact {
    pub standard: Standard,
    pub reduction: Reduction,
    /// The form before its free variables were eliminated.
    pub outer: Option<FreeVariables>,
    pub has_caps: bool,
    /// It takes an eigendecomposition, which several strategies share and some do not need.
    reduced: OnceCell<Reduced>,
}

/// A form in the coordinates that make its lift sparse.
#[derive(Clone)]
pub struct Reduced {
    pub standard: Standard,
    pub lift: Lift,
}

impl Reduced {
    pub fn new(mut standard: Standard, reduction: Reduction) -> Self {
        let pattern = match reduction {
            Reduction::None => Pattern::Full,
            Reduction::Rotation => reduce(&mut standard),
            Reduction::Pencil => {
                let diagonal = diagonalise_pencil(&mut standard);
                centre_pencil(&mut standard, diagonal.is_some());
                diagonal.unwrap_or(Pattern::Full)
            }
        };
        Self { lift: Lift::with_products(&standard, pattern), standard }
    }
}

impl Exact {
    pub(super) fn new(
        standard: Standard,
        domain: &Domain,
        reduction: Reduction,
        outer: Option<FreeVariables>,
    ) -> Self {
        let has_caps = matches!(domain, Domain::EllipsoidWithCaps { .. });
        Self { standard, reduction, outer, has_caps, reduced: OnceCell::new() }
    }

    pub fn reduced(&self) -> &Reduced {
        self.reduced.get_or_init(|| Reduced::new(self.standard.clone(), self.reduction))
    }

    /// Whether the objective falls along a free direction, which the lift leaves out.
    pub fn falls_freely(&self) -> bool {
        self.outer.as_ref().is_some_and(|outer| outer.escape.is_some())
    }

    pub(super) fn program(
        &self,
        context: Context<'_>,
        scope: &Scope<'_>,
    ) -> Result<ConicProgram, Reason> {
        if self.falls_freely() {
            return Err(Reason::NoBound);
        }
        let Reduced { standard, lift } = self.reduced();
        context.budget.reserve(lift.program_memory(standard))?;
        Ok(lift.program(scope, standard, &standard.objective).in_user_units(scope, standard))
    }
}
