//! A problem as it was given, and in the coordinates that it is solved in.

use std::sync::OnceLock;

use tracing::info;

use super::Incumbent;
use super::gap::Scales;
use crate::certificate::{
    Certificate, Claim, Grid, ROUNDING_CLEARANCE, Residual, Step, Tolerances,
};
use crate::coordinates::Coordinates;
use crate::problem::Problem;
use crate::prover::Bound;
use crate::recover::is_active;
use crate::run::{Budget, Ending, Options, Question, Reason, Voice};

pub struct Posed<'g> {
    pub given: &'g Problem,
    normalised: Option<(Coordinates, Problem)>,
    /// The user's own point to start from, in the given variables. It need not be feasible.
    start: Option<&'g [f64]>,
    /// Of the given variables.
    pub bounds: Vec<[f64; 2]>,
    pub(super) scales: OnceLock<Scales>,
}

impl<'g> Posed<'g> {
    /// The problem in its own coordinates.
    pub fn as_given(given: &'g Problem) -> Self {
        Self {
            given,
            normalised: None,
            start: None,
            bounds: given.bounds(),
            scales: OnceLock::new(),
        }
    }

    pub fn starting_from(self, start: Option<&'g [f64]>) -> Self {
        Self { start, ..self }
    }

    /// The user's start, in these coordinates.
    pub fn start(&self) -> Option<Vec<f64>> {
        self.start.map(|start| self.own_point(start))
    }

    /// The same problem in coordinates that suit the solver.
    pub fn normalised(self, budget: &Budget) -> Self {
        let given = self.given;
        let with_problem =
            |found: Coordinates| found.problem(given).map(|problem| (found, problem));
        let normalised = Coordinates::of(given, budget).and_then(with_problem);
        match &normalised {
            _ if budget.voice() != Voice::Full => {}
            Some((coordinates, _)) => info!("scaling: {coordinates}"),
            None => info!("scaling: the given variables are kept"),
        }
        budget.record().end_stage("scaling", Ending::Done);
        Self { normalised, scales: OnceLock::new(), ..self }
    }

    pub fn context<'a>(&'a self, options: &'a Options, budget: &'a Budget) -> Context<'a> {
        let problem = self.normalised.as_ref().map_or(self.given, |normalised| &normalised.1);
        Context {
            problem,
            posed: self,
            options,
            budget,
            proved_bound: f64::NEG_INFINITY,
            grid: None,
        }
    }

    /// Whether every variable has both bounds.
    pub(super) fn is_bounded(&self) -> bool {
        self.bounds.iter().flatten().all(|end| end.is_finite())
    }

    fn coordinates(&self) -> Option<&Coordinates> {
        self.normalised.as_ref().map(|normalised| &normalised.0)
    }

    pub fn unit(&self, variable: usize) -> f64 {
        self.coordinates().map_or(1.0, |coordinates| coordinates.units[variable])
    }

    pub fn given_point(&self, z: &[f64]) -> Vec<f64> {
        self.coordinates().map_or_else(|| z.to_vec(), |found| found.given_point(z))
    }

    pub fn own_point(&self, x: &[f64]) -> Vec<f64> {
        self.coordinates().map_or_else(|| x.to_vec(), |found| found.own_point(x))
    }

    /// The certificate of a claim whose proof or curve is in these coordinates. Its point is not.
    pub fn certificate(&self, tolerances: Tolerances, mut claim: Claim) -> Certificate {
        let mut centre = Vec::new();
        match (self.coordinates(), &mut claim) {
            (None, _) => {}
            (Some(coordinates), Claim::Unbounded { curve }) => {
                *curve = coordinates.given_curve(curve)
            }
            (
                Some(coordinates),
                Claim::Optimal { proof, .. }
                | Claim::Bound { proof, .. }
                | Claim::Infeasible { proof },
            ) => {
                coordinates.restate(proof);
                centre.extend(coordinates.centre.iter().filter(|_| coordinates.is_centred()));
            }
        }
        Certificate { centre, ..Certificate::new(self.given, tolerances, claim) }
    }
}

/// What every stage of one run may read.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// The problem in the coordinates that it is solved in. Later stages call it the user's.
    pub problem: &'a Problem,
    pub posed: &'a Posed<'a>,
    pub options: &'a Options,
    pub budget: &'a Budget,
    /// A point that beats this is not feasible, however little it misses by.
    pub proved_bound: f64,
    /// The values that the objective can take, in a search whose bound will be rounded to them.
    pub grid: Option<Grid>,
}

impl Context<'_> {
    /// The reason to give for a relaxation with no bound. More bounds are advised only if some are lacking.
    pub fn why_unbounded(self) -> Reason {
        match self.posed.is_bounded() {
            true => Reason::RelaxationGap,
            false => Reason::NoBound,
        }
    }

    /// The constraints that have no room at a point.
    pub fn active_constraints(self, point: &[f64]) -> Vec<usize> {
        let feasibility = self.options.nearness();
        let residuals = Residual::all(self.problem, point);
        (0..residuals.len()).filter(|&k| is_active(&residuals[k], point, feasibility)).collect()
    }

    /// What a better point than one of this value and gap has to be below. A bound within the gap of that is
    /// still rounded to the value.
    pub fn to_improve(self, value: f64, gap: f64) -> f64 {
        let lowered = |grid: Grid| value - grid.step * (1.0 - 2.0 * ROUNDING_CLEARANCE) + gap;
        self.grid.map_or(value, lowered).min(value)
    }

    /// The bound, raised to the next value that the objective can take.
    pub fn rounded(self, mut bound: Bound) -> Bound {
        if let Some(raised) =
            self.grid.and_then(|grid| grid.raised(bound.value)).filter(|&it| it > bound.value)
        {
            bound.proof.steps.insert(0, Step::Suffices(self.problem.sense().sign() * bound.value));
            // The cutoffs that follow are about the weaker bound.
            (bound.value, bound.proof.cutoff) = (raised, f64::INFINITY);
        }
        bound
    }

    /// The value that a point has to beat to matter. A question of sign is answered by a bound
    /// above zero, and by any clearly negative point.
    pub fn to_beat(self, best: Option<&Incumbent>) -> Option<f64> {
        let value = best.map(|best| best.value);
        let gap = || self.allowed_gap(best, 0.0);
        match (self.options.question, value) {
            (Question::Optimum, _) => {
                best.map(|best| self.to_improve(best.value, best.gap.width()))
            }
            (Question::Sign, Some(value)) if value < -gap() => Some(f64::MIN),
            (Question::Sign, _) => Some(value.unwrap_or(f64::INFINITY).min(gap())),
        }
    }
}
