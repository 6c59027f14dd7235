//! The conic programs that a plan stands for, without solving them.

use super::{Convexity, Plan, Route, half};
use crate::conic::ConicProgram;
use crate::domain::Halves;
use crate::findings::Context;
use crate::form::{Scope, Standard};
use crate::relax::{Lift, convex_program};
use crate::run::Reason;
use crate::search::first_program;

impl<'p> Plan<'p> {
    /// The plans for the two sides of a route's plane.
    fn of_halves(&self, context: Context<'_>, halves: &Halves) -> [Self; 2] {
        [1.0, -1.0].map(|sign| {
            Self::presolved(context, half(&self.scope, halves, sign), Convexity::Exploited)
        })
    }

    /// The programs, in the user's units.
    pub fn programs(&self, context: Context<'_>) -> Result<Vec<ConicProgram>, Reason> {
        let scope = &self.scope;
        Ok(match &self.route {
            Route::Empty(_) | Route::Ellipsoid(_) => Vec::new(),
            Route::Refused(reason) => return Err(reason.clone()),
            Route::Convex(standard) => {
                let program = convex_program(scope, standard, &standard.objective);
                vec![program.in_user_units(scope, standard)]
            }
            Route::General => first_program(context, scope)?.into_iter().collect(),
            Route::Exact(exact) => vec![exact.program(context, scope)?],
            Route::Complex(standard, _) => {
                let lift = Lift::shor(standard);
                context.budget.reserve(lift.program_memory(standard))?;
                vec![
                    lift.program(scope, standard, &standard.objective)
                        .in_user_units(scope, standard),
                ]
            }
            Route::Matrix(standard, lift) => vec![lift.user_program(scope, standard)],
            Route::Halves(halves) => {
                let [above, below] = self.of_halves(context, halves);
                [above.programs(context)?, below.programs(context)?].concat()
            }
        })
    }

    /// Scopes whose lifts with all products together relax the feasible set, and whether they do so
    /// exactly, for every quadratic objective. The problem's own has to be strictly concave.
    pub fn cover(context: Context<'p>) -> (Vec<Scope<'p>>, bool) {
        let given = Scope::new(context.problem, context.budget);
        let plan = Self::presolved(context, given.clone(), Convexity::Ignored);
        let parts = match &plan.route {
            Route::Matrix(..) | Route::Complex(..) => return (vec![given], false),
            Route::Halves(halves) => plan.of_halves(context, halves).into(),
            _ => vec![plan],
        };
        let is_exact = |part: &Self| {
            matches!(
                part.route,
                Route::Empty(_) | Route::Exact(_) | Route::Convex(Standard { dimension: 0, .. })
            )
        };
        let all_exact = parts.iter().all(is_exact);
        (parts.into_iter().map(|part| part.scope).collect(), all_exact)
    }
}
