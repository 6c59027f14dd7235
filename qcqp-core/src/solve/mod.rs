//! The flow from a problem to a checked result: plan, go down the table of strategies, and check.

mod course;
mod judge;
mod lagrangian;
mod relaxation;
mod sign;
mod table;
#[cfg(test)]
mod tests;

use nalgebra::DVector;
use tracing::info;

use course::Course;
use judge::{Judge, Ruling};
pub use lagrangian::Lagrangian;
pub use relaxation::Relaxation;
pub use sign::Nonnegativity;
use table::STRATEGIES;

use crate::certificate::{Certificate, Enclosure, Tolerances, Verified, check};
use crate::domain::Domain;
use crate::error::{ABSOLUTE_GAP, Error};
use crate::findings::{Context, Incumbent, Posed};
use crate::outcome::{Explanation, Outcome, Solution, Unfinished};
use crate::plan::{Plan, Route};
use crate::problem::Problem;
use crate::run::{Budget, Ending, Options, Reason, Statistics, Voice};
use crate::strategy::{Role, Strategy};
use crate::text::{UpperBound, counted};

/// Less memory than this is not worth refusing a problem for, before its stages have had their say.
const SLIGHT_MEMORY: f64 = 4e6;

/// The least bytes that presolve needs for each variable and each constraint, and the least copies
/// that it makes of the coefficients.
const BYTES_A_VARIABLE: f64 = 400.0;
const BYTES_A_CONSTRAINT: f64 = 800.0;
const COPIES: f64 = 2.0;

/// Whether there is room for the least that presolve needs. A short file can state far more
/// variables, constraints and coefficients than fit.
fn fits(problem: &Problem, budget: &Budget) -> Result<(), Reason> {
    let constraints = problem.constraints().map(|(_, constraint)| constraint.bytes());
    let coefficients = constraints.sum::<usize>() + problem.objective().bytes();
    let bytes = BYTES_A_VARIABLE * problem.dimension() as f64
        + BYTES_A_CONSTRAINT * problem.constraints().len() as f64
        + COPIES * coefficients as f64;
    if bytes > SLIGHT_MEMORY { budget.fits(bytes) } else { Ok(()) }
}

impl Options {
    /// Starts the clock, if the options are valid.
    pub(crate) fn start(&self) -> Result<Budget, Error> {
        let require = |name, value: Option<f64>, is_valid: fn(f64) -> bool| match value {
            Some(value) if !is_valid(value) => Err(Error::InvalidTolerance { name, value }),
            _ => Ok(()),
        };
        require("gap", Some(self.gap), Tolerances::is_valid_share)?;
        require(ABSOLUTE_GAP, self.absolute_gap, Tolerances::is_valid_distance)?;
        require("feasibility", self.feasibility, Tolerances::is_valid_share)?;
        Ok(Budget::new(self))
    }
}

/// Takes a plan through the table. What the checker rejects is handed on like any other failure.
fn follow(
    context: Context<'_>,
    plan: &Plan<'_>,
    start: Option<Incumbent>,
    table: &[Strategy],
) -> Outcome {
    let (mut course, mut judge) =
        (Course::new(context, plan, Role::Whole, table), Judge::new(context));
    course.known.offer(start);
    loop {
        course.advance();
        course.known.allow_in_full();
        let reason = course.known.shortfall(context.budget);
        match judge.rule(&mut course.known, || plan.domain()) {
            Ruling::Final(outcome) => return *outcome,
            Ruling::Open => return judge.unfinished(course.known.best, reason, plan.domain()),
            // Each rejection uses up a proof, and each strategy gives one at most.
            Ruling::Rejected => course.retract(),
        }
    }
}

fn presolve_stage<'p>(context: Context<'p>) -> Plan<'p> {
    let plan = Plan::new(context);
    let ending = match &plan.route {
        Route::Empty(_) => Ending::Answered,
        Route::Refused(reason) => Ending::Short(reason.clone()),
        _ => Ending::Done,
    };
    context.budget.record().end_stage("presolve", ending);
    info!("domain: {}", described(&plan.domain()));
    plan
}

fn described(domain: &Domain) -> String {
    match (domain.reference(), domain.obstacle()) {
        (Some(reference), _) => format!("{domain}, exact by {reference}"),
        (None, Some(obstacle)) => format!("{domain}, because {obstacle}"),
        (None, None) => domain.to_string(),
    }
}

fn settle(as_given: Posed<'_>, options: &Options, budget: &Budget) -> Result<Outcome, Error> {
    let problem = as_given.given;
    let context = as_given.context(options, budget);
    let start = match Plan::direct(context).map(|plan| follow(context, &plan, None, STRATEGIES)) {
        Some(Outcome::Optimal(solution)) if solution.is_rigorous() => {
            return Ok(Outcome::Optimal(solution));
        }
        Some(Outcome::Optimal(solution)) => Some(solution.vars().clone()),
        Some(Outcome::Unfinished(unfinished)) => unfinished.vars().cloned(),
        _ => None,
    };

    let posed = as_given.normalised(budget);
    let context = posed.context(options, budget);
    let plan = presolve_stage(context);
    // Out of time, a domain may have gone unrecognised.
    let is_promised =
        problem.is_promised_exact() && !(budget.is_spent() && plan.domain() == Domain::too_large());
    if let Some(obstacle) = plan.domain().obstacle().filter(|_| is_promised) {
        return Err(Error::NotExact(obstacle.clone()));
    }
    let starts = start.map(|x| posed.own_point(x.as_slice())).into_iter().chain(posed.start());
    let start = starts
        .filter_map(|x| Incumbent::new(context, &x))
        .min_by(|a, b| a.value.total_cmp(&b.value));
    Ok(follow(context, &plan, start, STRATEGIES))
}

fn refused(reason: Reason, budget: &Budget) -> Outcome {
    budget.record().end_stage("presolve", Ending::Short(reason.clone()));
    let (domain, statistics) = (Domain::too_large(), budget.record().statistics());
    Outcome::Unfinished(Unfinished {
        shown: String::new(),
        best: None,
        bound: None,
        certificate: None,
        enclosure: Enclosure::UNKNOWN,
        reason,
        domain,
        statistics,
    })
}

fn log_ending(outcome: &Outcome, budget: &Budget) {
    match outcome {
        Outcome::Optimal(solution) => match solution.verified().absolute_gap() {
            Some(gap) => info!("result: optimal, to an absolute gap of {}", UpperBound(gap)),
            None => info!("result: optimal"),
        },
        Outcome::Infeasible(proof) => info!("result: infeasible{}", proof.caveat()),
        Outcome::Unbounded(witness) => info!("result: unbounded{}", witness.caveat()),
        Outcome::Unfinished(run) => info!("result: unfinished, because {}", run.reason()),
    }
    if tracing::enabled!(tracing::Level::INFO) {
        budget.record().statistics().to_string().lines().for_each(|line| info!("  {line}"));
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
        self.run_within(None, options, &options.start()?)
    }

    /// As [`run`](Self::run), from a point of the user's own, which need not be feasible.
    ///
    /// The result is proved as any other is, and is no worse than the start if that is feasible. Where the
    /// start is already the optimum, this costs little more than the proof.
    pub fn run_from(&self, start: &DVector<f64>, options: &Options) -> Result<Outcome, Error> {
        self.run_within(Some(start.as_slice()), options, &options.start()?)
    }

    /// As [`run`](Self::run), with the statistics of any outcome. An infeasible or unbounded one is
    /// only a certificate, which does not hold them.
    pub fn run_with_statistics(&self, options: &Options) -> Result<(Outcome, Statistics), Error> {
        let budget = &options.start()?;
        Ok((self.run_within(None, options, budget)?, budget.record().statistics()))
    }

    /// As [`run_from`](Self::run_from), with the statistics of any outcome.
    pub fn run_from_with_statistics(
        &self,
        start: &DVector<f64>,
        options: &Options,
    ) -> Result<(Outcome, Statistics), Error> {
        let budget = &options.start()?;
        Ok((
            self.run_within(Some(start.as_slice()), options, budget)?,
            budget.record().statistics(),
        ))
    }

    fn run_within(
        &self,
        start: Option<&[f64]>,
        options: &Options,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        start.into_iter().try_for_each(|start| self.validate_point(start))?;
        info!(
            "problem: {} and {}, counting bounds",
            counted(self.dimension(), "variable"),
            counted(self.constraints().len(), "constraint")
        );
        let outcome = match fits(self, budget) {
            Ok(()) => settle(Posed::as_given(self).starting_from(start), options, budget)?,
            Err(reason) => refused(reason, budget),
        };
        log_ending(&outcome, budget);
        Ok(outcome)
    }

    /// Checks a certificate against this problem, without solving anything.
    pub fn verify(&self, certificate: &Certificate) -> Result<Verified, Error> {
        Ok(check(self, certificate)?)
    }

    /// The kind of set that the constraints are recognised as. It costs less than
    /// [`explain`](Self::explain), since no program is built.
    pub fn domain(&self) -> Domain {
        let options = &Options::default();
        let budget = &Budget::new(options).lowered_to(Voice::Silent);
        if fits(self, budget).is_err() {
            return Domain::too_large();
        }
        Plan::new(Posed::as_given(self).normalised(budget).context(options, budget)).domain()
    }

    /// The domain, whether its relaxation is sure to be exact, the strategies that would be tried, and
    /// the conic program.
    pub fn explain(&self) -> Explanation {
        let options = &Options::default();
        let budget = &Budget::new(options).lowered_to(Voice::Silent);
        if let Err(reason) = fits(self, budget) {
            let (domain, strategies) = (Domain::too_large(), Vec::new());
            return Explanation { domain, strategies, programs: Err(reason) };
        }
        let names = |context, plan: &Plan<'_>| -> Vec<_> {
            Course::new(context, plan, Role::Whole, STRATEGIES).strategies().collect()
        };
        let (as_given, posed) = (Posed::as_given(self), Posed::as_given(self).normalised(budget));
        let [given, context] = [&as_given, &posed].map(|posed| posed.context(options, budget));
        let plan = Plan::new(context);
        let mut strategies = Plan::direct(given).map_or_else(Vec::new, |it| names(given, &it));
        strategies.extend(names(context, &plan));
        Explanation { domain: plan.domain(), strategies, programs: plan.programs(context) }
    }
}
