//! What is known of a problem before it is solved.

use std::fmt::{self, Display, Formatter};

use super::{domain_fields, field};
use crate::{ConicProgram, Domain, Reason};

/// A problem's domain, why its relaxation is or is not exact, and the program that would be solved.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub(crate) domain: Domain,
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

    /// The conic programs that stand in for the problem.
    ///
    /// There is usually one, and its optimal value is the problem's. For a problem that is not exact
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
        f.write_str(if self.is_exact() { "Exact relaxation" } else { "No exact relaxation" })?;
        domain_fields(f, &self.domain)?;
        match &self.programs {
            Ok(programs) => {
                programs.iter().try_for_each(|program| field(f, "program", program.summary()))
            }
            Err(reason) => field(f, "program", format_args!("not built: {reason}")),
        }
    }
}
