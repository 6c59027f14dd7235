//! A bound alone, at a chosen strength and with no branching.

use nalgebra::DVector;

use super::judge::conclude;
use crate::certificate::Certificate;
use crate::error::Error;
use crate::findings::Posed;
use crate::form::Scope;
use crate::outcome::Outcome;
use crate::presolve::dense_memory;
use crate::problem::Problem;
use crate::run::Options;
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

impl Problem {
    /// Solves one relaxation of the given strength, without branching or deriving bounds.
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
        let mut scope = Scope::new(context.problem, budget);
        let (findings, cuts) = match budget.reserve(dense_memory(self.dimension())) {
            Ok(()) => relax_alone(context, &mut scope, strength),
            Err(reason) => (reason.into(), 0),
        };
        Ok(Relaxation {
            outcome: conclude(context, "relaxation", findings.preceded_by(&scope)),
            cuts,
        })
    }
}
