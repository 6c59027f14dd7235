//! The result of a run, as text and as JSON.

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use qcqp::{Domain, Outcome, Problem, Sense, Verified};
use serde::{Serialize, Serializer};

use crate::output::{Number, field, number_or_none, rounded_up};

/// Every key is always in the JSON, and is `null` where it has no value.
#[derive(Serialize)]
pub struct Report {
    status: Status,
    reason: Option<String>,
    objective: Option<f64>,
    bound: Option<f64>,
    /// An infinite end is written as `null`.
    enclosure: [f64; 2],
    /// It is there if it, and not the relative gap, makes the result optimal.
    absolute_gap: Option<f64>,
    rigorous: Option<bool>,
    point_proved: Option<bool>,
    #[serde(serialize_with = "as_text")]
    domain: Domain,
    exact: bool,
    nodes: u64,
    seconds: f64,
    x: Option<Point>,
    #[serde(skip)]
    is_unattained: bool,
    #[serde(skip)]
    verified: Option<Verified>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Optimal,
    Infeasible,
    Unbounded,
    Unfinished,
}

/// The variables by name, in the problem's order.
struct Point(Vec<(String, f64)>);

impl Report {
    pub fn new(problem: &Problem, outcome: &Outcome, nodes: u64, time: Duration) -> Self {
        Self { nodes, seconds: time.as_secs_f64(), ..Self::of(problem, outcome) }
    }

    fn of(problem: &Problem, outcome: &Outcome) -> Self {
        let named = |values: &[f64]| {
            Point(
                values
                    .iter()
                    .enumerate()
                    .map(|(i, &x)| (problem.variable_name(i), x + 0.0))
                    .collect(),
            )
        };
        let without_point = |status, certificate| Self {
            rigorous: problem.verify(certificate).ok().map(|verified| verified.is_rigorous()),
            ..Self::bare(status, problem.domain())
        };
        match outcome {
            Outcome::Optimal(solution) => Self {
                objective: Some(solution.objective()),
                bound: Some(solution.bound()),
                enclosure: solution.enclosure().into_inner().into(),
                absolute_gap: solution.verified().absolute_gap(),
                rigorous: Some(solution.is_rigorous()),
                point_proved: Some(solution.is_point_proved()),
                x: Some(named(solution.vars().as_slice())),
                is_unattained: solution.is_unattained(),
                verified: Some(solution.verified()),
                ..Self::bare(Status::Optimal, solution.domain().clone())
            },
            Outcome::Infeasible(certificate) => without_point(Status::Infeasible, certificate),
            Outcome::Unbounded(certificate) => without_point(Status::Unbounded, certificate),
            Outcome::Unfinished(run) => Self {
                reason: Some(run.reason().to_string()),
                objective: run.objective(),
                bound: run.bound(),
                enclosure: run.enclosure().into_inner().into(),
                verified: run.verified(),
                rigorous: run.verified().map(|verified| verified.is_rigorous()),
                point_proved: run.vars().map(|_| match problem.sense() {
                    Sense::Minimize => run.enclosure().end().is_finite(),
                    Sense::Maximize => run.enclosure().start().is_finite(),
                }),
                x: run.vars().map(|values| named(values.as_slice())),
                ..Self::bare(Status::Unfinished, run.domain().clone())
            },
        }
    }

    fn bare(status: Status, domain: Domain) -> Self {
        Self {
            status,
            reason: None,
            objective: None,
            bound: None,
            enclosure: [f64::NEG_INFINITY, f64::INFINITY],
            absolute_gap: None,
            rigorous: None,
            point_proved: None,
            exact: domain.is_exact(),
            domain,
            nodes: 0,
            seconds: 0.0,
            x: None,
            is_unattained: false,
            verified: None,
        }
    }

    /// The first line of the text.
    pub fn headline(&self) -> String {
        let verdict = match (&self.reason, self.rigorous, self.point_proved) {
            (Some(reason), ..) => format!("{:?}: {reason}", self.status),
            (None, Some(true), Some(false)) => format!("{:?}, with a rigorous bound", self.status),
            (None, Some(true), _) => format!("{:?}, with a rigorous certificate", self.status),
            (None, ..) => format!("{:?}, checked to a tolerance", self.status),
        };
        match self.absolute_gap {
            Some(gap) => format!("{verdict}, to an absolute gap of {}", rounded_up(gap)),
            None => verdict,
        }
    }

    /// The lines between that and the variables.
    pub fn fields(&self) -> String {
        let mut text = String::new();
        if let Status::Optimal | Status::Unfinished = self.status {
            let name = if self.status == Status::Optimal { "objective" } else { "best value" };
            text += &field(name, number_or_none(self.objective));
            text += &field("bound", number_or_none(self.bound));
            text.extend(self.verified.map(|verified| field("proof", verified)));
        }
        text += &field("domain", &self.domain);
        if let Some(reference) = self.domain.reference() {
            text += &field("exact by", reference);
        }
        if self.is_unattained {
            text +=
                &field("note", "the optimum is not attained; this point is within the gap of it");
        }
        text
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut text = self.headline() + &self.fields();
        for (name, value) in self.x.iter().flat_map(|point| &point.0) {
            text += &field(&format!("{name} ="), Number(*value));
        }
        f.write_str(&text)
    }
}

impl Serialize for Point {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

fn as_text<S: Serializer>(domain: &Domain, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(domain)
}
