//! The flow from a problem to a checked result.

mod apex;
mod conclude;
mod degenerate;
mod direct;
mod ellipsoid;
mod exact;
mod findings;
mod harvest;
mod incumbent;
mod plan;
mod posed;
mod repair;
mod sign;

use crate::certificate::check;
use crate::options::Budget;
use crate::{
    Certificate, Error, Explanation, Obstacle, ObstacleKind, Options, Outcome, Problem, Reason,
    Solution, Unfinished, Verified,
};
pub(crate) use conclude::conclude;
pub(crate) use exact::enclose;
pub(crate) use findings::{Findings, Verdict};
pub(crate) use harvest::{Harvest, Leniency};
pub(crate) use incumbent::Incumbent;
pub(crate) use plan::Plan;
pub(crate) use posed::{Context, Posed};
pub use sign::Nonnegativity;

/// Less memory than this is not worth refusing a problem for, before its stages have had their say.
const SLIGHT_MEMORY: f64 = 4e6;

/// Whether there is room for the least that presolve needs, for each variable, constraint and
/// coefficient. A short file can state far more of them than fit.
fn fits(problem: &Problem, budget: &Budget) -> Result<(), Reason> {
    let constraints = problem.constraints().map(|(_, constraint)| constraint.bytes());
    let coefficients = constraints.sum::<usize>() + problem.objective().bytes();
    let bytes = 400.0 * problem.dimension() as f64
        + 800.0 * problem.constraints().len() as f64
        + 2.0 * coefficients as f64;
    if bytes > SLIGHT_MEMORY { budget.fits(bytes) } else { Ok(()) }
}

impl crate::Domain {
    /// What is said of a problem that the limits leave no room to recognise.
    pub(crate) fn too_large() -> Self {
        Self::General(Obstacle::named(ObstacleKind::TooLarge, Vec::new()))
    }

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
        let budget = &options.start()?;
        if let Err(reason) = fits(self, budget) {
            let domain = crate::Domain::too_large();
            return Ok(Outcome::Unfinished(Unfinished {
                best: None,
                certificate: None,
                reason,
                domain,
            }));
        }
        if let Some(solution) = ellipsoid::solve(Posed::as_given(self).context(options, budget)) {
            return Ok(Outcome::Optimal(solution));
        }
        let posed = Posed::normalised(self, budget);
        let context = posed.context(options, budget);
        let plan = Plan::new(context);
        // Out of time, a domain may have gone unrecognised.
        let is_promised = self.is_promised_exact()
            && !(budget.is_spent() && plan.domain == crate::Domain::too_large());
        if let Some(obstacle) = plan.domain.obstacle().filter(|_| is_promised) {
            return Err(Error::NotExact(obstacle.clone()));
        }
        let findings = plan.solve(context);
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
        let budget = &options.budget();
        if fits(self, budget).is_err() {
            return crate::Domain::too_large();
        }
        crate::Domain::of(Posed::normalised(self, budget).context(options, budget))
    }

    /// The domain, why its relaxation is or is not exact, and the conic program.
    pub fn explain(&self) -> Explanation {
        let options = &Options::default();
        let budget = &options.budget();
        if let Err(reason) = fits(self, budget) {
            return Explanation { domain: crate::Domain::too_large(), programs: Err(reason) };
        }
        let posed = Posed::normalised(self, budget);
        let context = posed.context(options, budget);
        let Plan { domain, piece } = Plan::new(context);
        Explanation { domain, programs: piece.programs(context) }
    }
}
