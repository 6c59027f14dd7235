//! What is known of a problem before it is solved.

use std::fmt::{self, Display, Formatter};

use super::{domain_fields, field};
use crate::conic::ConicProgram;
use crate::domain::Domain;
use crate::run::Reason;

/// A problem's domain, whether its relaxation is sure to be exact, and how it would be solved.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub(crate) domain: Domain,
    pub(crate) strategies: Vec<&'static str>,
    pub(crate) programs: Result<Vec<ConicProgram>, Reason>,
}

impl Explanation {
    /// The kind of set that the constraints were recognised as.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Whether the optimum comes from convex programs alone, with no search.
    pub fn is_exact(&self) -> bool {
        self.domain.is_exact()
    }

    /// The strategies that apply, in the order that they would be tried. Each runs only if those
    /// before it leave something to find.
    pub fn strategies(&self) -> &[&'static str] {
        &self.strategies
    }

    /// The conic programs that stand in for the problem.
    ///
    /// There is usually one, and its optimal value is the problem's. For a general problem
    /// it is the search's first relaxation, and its value is a bound. Two ellipsoids of the same
    /// shape have two, and the better of their values counts.
    ///
    /// There is none where the constraints evidently contradict each other, where a variable that
    /// they leave free takes the objective to infinity, or where it would not fit in memory.
    pub fn programs(&self) -> &[ConicProgram] {
        self.programs.as_deref().unwrap_or_default()
    }
}

impl Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_exact() {
            "Exact relaxation"
        } else {
            "No relaxation is guaranteed to be exact"
        })?;
        domain_fields(f, &self.domain)?;
        if !self.strategies.is_empty() {
            field(f, "strategies", self.strategies.join(", then "))?;
        }
        match &self.programs {
            Ok(programs) => {
                programs.iter().try_for_each(|program| field(f, "program", program.summary()))
            }
            Err(reason) => field(f, "program", format_args!("not built: {reason}")),
        }
    }
}
