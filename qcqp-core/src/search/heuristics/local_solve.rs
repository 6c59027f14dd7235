//! Rounding, and then a sparse local solve for the continuous variables, which also repairs the point.

use super::{Care, Heuristic, Starts};
use crate::findings::{Context, Findings};
use crate::form::Scope;
use crate::local::{Barrier, Warmth};
use crate::problem::Problem;
use crate::recover::Flips;
use crate::sparse::SparseForm;

/// The samples of a thorough look, beyond the first start.
const SAMPLES: usize = 8;

struct Rounding;

pub fn start(problem: &Problem) -> Option<Box<dyn Heuristic>> {
    let suits = !problem.is_continuous() && !Flips::suit(problem) && !problem.has_matrices();
    suits.then(|| Box::new(Rounding) as _)
}

impl Heuristic for Rounding {
    fn name(&self) -> &'static str {
        "rounding"
    }

    fn improve(&self, starts: &Starts<'_>, findings: &mut Findings) {
        let points = starts.points(if starts.care == Care::Thorough { SAMPLES } else { 0 });
        for start in points.take_while(|_| !starts.context.budget.is_spent()) {
            solve_from(starts.context, &starts.standard.frame.user_point(&start), findings);
        }
    }
}

/// Offers the local optimum that one of the user's points leads to, with its discrete variables rounded.
pub fn solve_from(context: Context<'_>, start: &[f64], findings: &mut Findings) {
    let solve = || {
        let scope = Scope::new(context.problem, context.budget).with_discrete_at(start);
        let form = SparseForm::new(&scope).ok()?;
        if form.dimension == 0 {
            return Some(form.user_point(&[]));
        }
        let mut barrier = Barrier::new(&form).ok()?;
        context.budget.allow_operations(barrier.operations()).ok()?;
        Some(form.user_point(&barrier.solve(form.own_point(start), Warmth::Mild).point))
    };
    if let Some(point) = solve() {
        findings.offer_point(context, point);
    }
}
