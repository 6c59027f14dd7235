//! A problem as it was given, and in the coordinates that it is solved in.

use std::sync::OnceLock;

use tracing::info;

use super::Incumbent;
use crate::certificate::{
    Certificate, Claim, Grid, Point, ROUNDING_CLEARANCE, Residual, Step, Tolerances,
};
use crate::coordinates::Coordinates;
use crate::problem::Problem;
use crate::prover::Bound;
use crate::recover::is_active;
use crate::run::{Budget, Ending, Options, Question, Reason, Voice};

/// No gap is aimed for that is a smaller share of the value than this, since a bound is an `f64`.
const FINEST_GAP: f64 = 256.0 * f64::EPSILON;

/// The share of the objective's largest coefficient that stands in for its variation near a point.
const UNIT_FLOOR: f64 = 1.0 / 16.0;

pub struct Posed<'g> {
    pub given: &'g Problem,
    normalised: Option<(Coordinates, Problem)>,
    /// The user's own point to start from, in the given variables. It need not be feasible.
    start: Option<&'g [f64]>,
    /// Of the given variables.
    pub bounds: Vec<[f64; 2]>,
    /// The most that the objective varies within the bounds.
    spread: OnceLock<f64>,
    unit_floor: OnceLock<f64>,
}

impl<'g> Posed<'g> {
    /// The problem in its own coordinates.
    pub fn as_given(given: &'g Problem) -> Self {
        let (spread, unit_floor) = Default::default();
        Self { given, normalised: None, start: None, bounds: given.bounds(), spread, unit_floor }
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
        Self { normalised, unit_floor: OnceLock::new(), ..self }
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

    fn spread(&self) -> f64 {
        *self.spread.get_or_init(|| {
            let widths: Vec<_> = self.bounds.iter().map(|[low, high]| high - low).collect();
            if widths.iter().all(|width| width.is_infinite()) {
                return f64::INFINITY;
            }
            let middle =
                |&[low, high]: &[f64; 2]| Some(low.midpoint(high)).filter(|x| x.is_finite());
            let middle: Vec<_> =
                self.bounds.iter().map(|ends| middle(ends).unwrap_or(0.0)).collect();
            let objective = self.given.objective();
            let slopes = objective.tangent(&middle).with_constant(0.0);
            let spread = slopes.magnitude(|i| widths[i]) + objective.form_magnitude(&widths);
            if spread > 0.0 { spread } else { f64::INFINITY }
        })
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
        match self.posed.bounds.iter().flatten().all(|end| end.is_finite()) {
            true => Reason::RelaxationGap,
            false => Reason::NoBound,
        }
    }

    /// The gap to aim for at this value, given the least that it is relative to. A large constant in
    /// the objective would widen it past all that the objective varies by, and is not let to.
    pub fn gap_above_floor(self, value: f64, floor: f64) -> f64 {
        let tolerance = self.options.tolerances.gap;
        let without_constant = self.posed.spread().max(FINEST_GAP * value.abs() / tolerance);
        tolerance * value.abs().min(without_constant).max(floor)
    }

    /// The gap to aim for at this value, which near zero depends on the best point.
    pub fn allowed_gap(self, best: Option<&Incumbent>, value: f64) -> f64 {
        self.gap_above_floor(value, best.map_or_else(|| self.unit_floor(), |best| best.floor))
    }

    /// The floor to aim for at a point. The checker may allow more, where all that it has to go by
    /// is bounds far wider than the normalised coordinates' unit.
    pub fn floor_at(self, point: &Point<'_>) -> f64 {
        let tolerance = self.options.tolerances.gap;
        let most = (self.unit_floor() / UNIT_FLOOR).max(point.rounding_floor(tolerance));
        point.gap_floor(tolerance).min(most)
    }

    /// A floor for the gap that needs no point: a share of the objective's change over a unit length.
    pub fn unit_floor(self) -> f64 {
        *self
            .posed
            .unit_floor
            .get_or_init(|| UNIT_FLOOR * self.problem.objective().largest_coefficient())
    }

    /// The constraints that have no room at a point.
    pub fn active_constraints(self, point: &[f64]) -> Vec<usize> {
        let feasibility = self.options.tolerances.feasibility;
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
            (Question::Optimum, _) => best.map(|best| self.to_improve(best.value, best.gap)),
            (Question::Sign, Some(value)) if value < -gap() => Some(f64::MIN),
            (Question::Sign, _) => Some(value.unwrap_or(f64::INFINITY).min(gap())),
        }
    }
}
