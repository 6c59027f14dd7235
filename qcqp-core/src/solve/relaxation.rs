//! A bound alone, at a chosen strength and with no branching.

use nalgebra::DVector;

use super::judge::conclude;
use crate::certificate::Certificate;
use crate::certify::Certifier;
use crate::error::Error;
use crate::findings::{Context, Findings, Posed};
use crate::form::Scope;
use crate::outcome::Outcome;
use crate::presolve::dense_memory;
use crate::problem::Problem;
use crate::run::{Options, Reason};
use crate::search::{Strength, relax_alone};

/// What one relaxation proves.
#[derive(Clone, Debug)]
pub struct Relaxation {
    outcome: Outcome,
    cuts: usize,
}

impl Relaxation {
    /// The checked bound. `None` if the relaxation has none, or shows the problem to be infeasible.
    pub fn bound(&self) -> Option<f64> {
        match &self.outcome {
            Outcome::Optimal(solution) => Some(solution.bound()),
            Outcome::Unfinished(unfinished) => unfinished.bound(),
            Outcome::Infeasible(_) | Outcome::Unbounded(_) => None,
        }
    }

    /// The proof of the bound.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.outcome.certificate()
    }

    /// The best feasible point that was found from the relaxation's solution.
    pub fn point(&self) -> Option<&DVector<f64>> {
        match &self.outcome {
            Outcome::Optimal(solution) => Some(solution.vars()),
            Outcome::Unfinished(unfinished) => unfinished.vars(),
            Outcome::Infeasible(_) | Outcome::Unbounded(_) => None,
        }
    }

    /// What the relaxation shows about the problem: `Optimal` if that point meets the bound.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// How many triangle, polygon and ellipse cuts were added.
    pub fn cuts(&self) -> usize {
        self.cuts
    }
}

/// Up to this size the dense lift is quick, and the surer at the edges.
const SMALL: usize = 100;

/// What the dense lift shows, and how many cuts it took.
fn dense(context: Context<'_>, strength: Strength) -> (Findings, usize) {
    let mut scope = Scope::new(context.problem, context.budget);
    let (findings, cuts) = match context.budget.reserve(dense_memory(context.problem.dimension())) {
        Ok(()) => relax_alone(context, &mut scope, strength),
        Err(reason) => (reason.into(), 0),
    };
    (findings.preceded_by(&scope), cuts)
}

/// Shor's relaxation by whichever of its two forms is the quicker, and by the other where that may add to it.
fn shor(context: Context<'_>) -> Findings {
    let is_small = context.problem.dimension() <= SMALL;
    let first = if is_small { dense(context, Strength::Shor).0 } else { Findings::default() };
    let is_solved = matches!(first.reason, Some(Reason::NoBound | Reason::RelaxationGap));
    if first.is_settled() || first.bound().is_some() || is_solved {
        return first;
    }
    let scope = &Scope::new(context.problem, context.budget);
    let mut certifier = match Certifier::new(context, scope, first.best.as_ref()) {
        Ok(certifier) => certifier,
        Err(reason) => return first.or_better(reason.into()),
    };
    certifier.reach_shor();
    // The dense lift solves every linear equation first, which can make it tighter.
    let is_whole = certifier.findings.bound().is_some() && !certifier.form.has_lifted_equations();
    let found = first.or_better(certifier.finish());
    let fits = context.budget.reserve(dense_memory(context.problem.dimension())).is_ok();
    match is_small || is_whole || found.is_settled() || !fits {
        true => found,
        false => found.or_better(dense(context, Strength::Shor).0),
    }
}

impl Problem {
    /// Solves one relaxation of the given strength, without branching.
    ///
    /// ```
    /// # use qcqp_core as qcqp;
    /// use qcqp::problem::{Affine, Constraint, Quadratic};
    /// use qcqp::{Options, Problem, Sense, Strength};
    ///
    /// // Minimise −x² with −1 ≤ x ≤ 1. Shor's relaxation has no bound, and one product is exact.
    /// let mut problem = Problem::default();
    /// problem.add_variable("x", 1, 1)?;
    /// problem.set_objective(Sense::Minimize, Quadratic::new([((0, 0), -1.0)], vec![], 0.0.into()))?;
    /// for sign in [1.0, -1.0] {
    ///     problem.add_constraint("end", Constraint::AtLeastZero(Affine::new([(0, sign)], 1.0).into()))?;
    /// }
    /// let bound = |strength| problem.relax(strength, &Options::default()).map(|found| found.bound());
    /// assert_eq!(bound(Strength::Shor)?, None);
    /// assert!((bound(Strength::Products)?.unwrap() + 1.0).abs() < 1e-6);
    /// # Ok::<(), qcqp::Error>(())
    /// ```
    pub fn relax(&self, strength: Strength, options: &Options) -> Result<Relaxation, Error> {
        let budget = &options.start()?;
        let posed = Posed::as_given(self).normalised(budget);
        let context = posed.context(options, budget);
        let (findings, cuts) = match strength {
            Strength::Shor if !self.has_matrices() => (shor(context), 0),
            _ => dense(context, strength),
        };
        Ok(Relaxation { outcome: conclude(context, "relaxation", findings), cuts })
    }
}
