//! The flow from a problem to a checked result.

mod apex;
mod conclude;
mod degenerate;
mod direct;
mod ellipsoid;
mod exact;
mod findings;
mod harvest;
mod plan;
mod sign;

use crate::certificate::check;
use crate::options::Budget;
use crate::{Certificate, Error, Explanation, Options, Outcome, Problem, Solution, Verified};
pub(crate) use conclude::conclude;
pub(crate) use exact::enclose;
pub(crate) use findings::{Findings, Incumbent, Verdict};
pub(crate) use harvest::{Harvest, Leniency};
pub(crate) use plan::{Plan, dense_memory};
pub use sign::Nonnegativity;

/// What every stage of one run may read.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub budget: &'a Budget,
}

impl crate::Domain {
    pub(crate) fn of(context: Context<'_>) -> Self {
        Plan::new(context).domain
    }
}

impl Problem {
    /// The global optimum, with the default [`Options`].
    ///
    /// The result is `Ok` only if its certificate has passed the checker. An infeasible or
    /// unbounded problem is an error here, and an [`Outcome`] from [`run`](Self::run).
    pub fn solve(&self) -> Result<Solution, Error> {
        self.run(&Options::default())?.into_solution()
    }

    /// Solves within the given limits, and says how that ended.
    pub fn run(&self, options: &Options) -> Result<Outcome, Error> {
        let context = Context { problem: self, options, budget: &options.start()? };
        if let Some(solution) = ellipsoid::solve(context) {
            return Ok(Outcome::Optimal(solution));
        }
        let plan = Plan::new(context);
        if let Some(obstacle) = plan.domain.obstacle().filter(|_| self.is_promised_exact()) {
            return Err(Error::NotExact(obstacle.clone()));
        }
        let findings = plan.piece.solve(context);
        Ok(conclude(context, plan.domain, findings))
    }

    /// Checks a certificate against this problem, without solving anything.
    pub fn verify(&self, certificate: &Certificate) -> Result<Verified, Error> {
        Ok(check(self, certificate)?)
    }

    /// The kind of set that the constraints are recognised as. It costs less than
    /// [`explain`](Self::explain), since no program is built.
    pub fn domain(&self) -> crate::Domain {
        let options = &Options::default();
        crate::Domain::of(Context { problem: self, options, budget: &options.budget() })
    }

    /// The domain, why its relaxation is or is not exact, and the conic program.
    pub fn explain(&self) -> Explanation {
        let options = &Options::default();
        let context = Context { problem: self, options, budget: &options.budget() };
        let Plan { domain, piece } = Plan::new(context);
        Explanation { domain, programs: piece.programs(context) }
    }
}
