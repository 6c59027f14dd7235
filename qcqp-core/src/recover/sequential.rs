//! Local improvement under matrix constraints, by a sequence of conic programs.
//!
//! Each program keeps the cones and linearises what stands in them. A step down the objective is
//! followed by the shortest way back to the feasible set, so every iterate is feasible.

use super::Polished;
use crate::conic::{ConeType, ConicBlock, ConicProgram};
use crate::form::{Relation, Standard};
use crate::linalg::{self, Eigen, largest, moved, symmetric_product};
use crate::problem::{Affine, Quadratic, Sense};
use crate::prover::{Atom, Multipliers, sum_over_y};
use crate::relax::LiftRow;
use crate::run::{Budget, Voice};
use crate::tolerance;

const MAX_STEPS: usize = 40;
const MAX_CORRECTIONS: usize = 10;

/// The price of missing a linearised constraint, which keeps every program feasible.
const ELASTIC: f64 = 1e3;

/// The violation that a point is restored to, for data of about unit size.
const FEASIBLE: f64 = 1e-9;

/// The descent ends when a step promises to gain less than this.
const STALLED: f64 = 1e-10;

/// The weight on a step's squared length, which falls after a good step and rises after a bad one.
const FIRST_DAMPING: f64 = 0.1;
const LEAST_DAMPING: f64 = 1e-4;
const MOST_DAMPING: f64 = 1e4;
const EASING: f64 = 0.25;
const STIFFENING: f64 = 8.0;

/// A step is good if it gains this share of what it promised.
const SUFFICIENT: f64 = 0.1;

/// Restoring ends on a correction that leaves this share of the violation, and may then be this far out.
const NO_PROGRESS: f64 = 0.9;
const NEARLY_FEASIBLE: f64 = 1e-8;

/// A form's constraints to first order about a point. The variables are the step, and then the
/// amount by which the curved constraints are missed.
struct Linearised<'a> {
    standard: &'a Standard,
    point: &'a [f64],
}

impl Linearised<'_> {
    fn blocks(&self) -> Vec<ConicBlock> {
        let Self { standard, point } = *self;
        let miss = Affine::new([(standard.dimension, 1.0)], 0.0);
        let block = |cone, rows| ConicBlock { label: String::new(), cone, rows };
        let shifted = |function: &Affine| function.with_constant(function.value(point));
        let planes =
            standard.planes.iter().map(|row| block(ConeType::Zero, vec![shifted(&row.function)]));
        let cuts = (standard.cuts.iter())
            .map(|row| block(ConeType::NonNegative, vec![shifted(&row.function)]));
        let quadrics = standard.quadrics.iter().map(|quadric| match quadric.cone() {
            Some(cone) => {
                block(ConeType::SecondOrder, cone.height_first().into_iter().map(shifted).collect())
            }
            None => {
                let tangent = quadric.form().tangent(point);
                let sides = if quadric.relation == Relation::Zero { 2 } else { 1 };
                let side = |sign| Affine::combination([(sign, &tangent), (1.0, &miss)]);
                block(
                    ConeType::NonNegative,
                    [1.0, -1.0].into_iter().take(sides).map(side).collect(),
                )
            }
        });
        let matrices = (standard.matrices.iter())
            .map(|matrix| matrix.block(String::new(), |entry| entry.tangent(point), &miss));
        let sign = block(ConeType::NonNegative, vec![miss.clone()]);
        planes.chain(cuts).chain(quadrics).chain(matrices).chain([sign]).collect()
    }

    fn multipliers(&self, blocks: &[Vec<f64>]) -> Multipliers {
        let (standard, mut blocks) = (self.standard, blocks.iter());
        let mut found = Multipliers::new();
        for (index, values) in (0..standard.planes.len()).zip(&mut blocks) {
            found.push((Atom::Plane(index), values[0]));
        }
        for (index, values) in (0..standard.cuts.len()).zip(&mut blocks) {
            found.push(LiftRow::Cut(index).weighted(values));
        }
        for (quadric, values) in (0..standard.quadrics.len()).zip(&mut blocks) {
            found.push(match standard.quadrics[quadric].cone() {
                Some(_) => LiftRow::Cone { quadric, cut: None }.weighted(values),
                None => (Atom::Quadric(quadric), values[0] - values.get(1).unwrap_or(&0.0)),
            });
        }
        let matrices = standard.matrices.iter().enumerate().zip(blocks);
        found.extend(matrices.map(|((index, matrix), values)| {
            Atom::section(index, &matrix.multiplier_factor(values))
        }));
        found
    }

    /// The step that minimises `model`, with one more variable and block if `extra` is given.
    fn solve(
        &self,
        model: &Quadratic,
        extra: Option<ConicBlock>,
        budget: &Budget,
    ) -> Option<(Vec<f64>, Multipliers)> {
        let dimension = self.standard.dimension;
        budget.reserve(self.standard.matrix_memory()).ok()?;
        let price = Affine::new([(dimension, ELASTIC)], 0.0).into();
        let program = ConicProgram {
            sense: Sense::Minimize,
            variables: vec![String::new(); dimension + 1 + usize::from(extra.is_some())],
            objective: Quadratic::combination([(1.0, model), (1.0, &price)]),
            blocks: self.blocks().into_iter().chain(extra).collect(),
        };
        let solution = program
            .solve(&budget.lowered_to(Voice::Silent))
            .ok()
            .filter(|found| found.status.has_point())?;
        Some((solution.primal[..dimension].to_vec(), self.multipliers(&solution.multipliers)))
    }

    /// The length is not squared, since the barrier would then leave the root of its own size.
    fn shortest_step(&self, budget: &Budget) -> Option<Vec<f64>> {
        let dimension = self.standard.dimension;
        let variable = |index| Affine::new([(index, 1.0)], 0.0);
        let rows = [dimension + 1].into_iter().chain(0..dimension).map(variable).collect();
        let length = ConicBlock { label: String::new(), cone: ConeType::SecondOrder, rows };
        Some(self.solve(&variable(dimension + 1).into(), Some(length), budget)?.0)
    }

    /// The objective's slope, with the convex part of the Lagrangian's curvature and some damping.
    fn model(&self, multipliers: &Multipliers, damping: f64) -> Option<Quadratic> {
        let (standard, side) = (self.standard, self.standard.dimension);
        let lagrangian = standard.objective.over_y(side) - sum_over_y(standard, multipliers);
        let factor = Eigen::new(lagrangian.submatrix(1, 1, side, side))?.factor(0.0);
        let factor = linalg::from_columns(side, &factor);
        let mut form = symmetric_product(factor.as_ref(), factor.transpose());
        (0..side).for_each(|i| form[(i, i)] += damping);
        let slope = standard.objective.tangent(self.point).with_constant(0.0);
        Some(Quadratic::from_form(form.as_ref(), slope))
    }
}

/// A feasible point near `point`, by Newton's method.
fn restore(standard: &Standard, mut point: Vec<f64>, budget: &Budget) -> Option<Vec<f64>> {
    let mut violation = standard.violation(&point);
    for _ in 0..MAX_CORRECTIONS {
        if violation <= FEASIBLE {
            break;
        }
        let step = Linearised { standard, point: &point }.shortest_step(budget)?;
        point = moved(&point, 1.0, &step);
        let before = std::mem::replace(&mut violation, standard.violation(&point));
        if violation > NO_PROGRESS * before {
            break;
        }
    }
    (violation <= NEARLY_FEASIBLE * largest(&point).max(1.0)).then_some(point)
}

/// A local minimiser near `start`. If the nearest feasible point is no better than `to_beat`, that
/// point is returned as it is.
pub fn descend(
    standard: &Standard,
    start: &[f64],
    to_beat: f64,
    budget: &Budget,
) -> Option<Polished> {
    let point = restore(standard, start.to_vec(), budget)?;
    let mut value = standard.objective.value(&point);
    let (mut best, mut damping) = (Polished { point, multipliers: Vec::new() }, FIRST_DAMPING);
    let steps = if value < to_beat && standard.dimension > 0 { MAX_STEPS } else { 0 };
    for _ in 0..steps {
        let about = Linearised { standard, point: &best.point };
        let Some(model) = about.model(&best.multipliers, damping) else { break };
        let Some((step, multipliers)) = about.solve(&model, None, budget) else { break };
        best.multipliers = multipliers;
        let promised = -model.value(&step);
        if promised < STALLED * value.abs().max(1.0) || damping > MOST_DAMPING {
            break;
        }
        let trial = restore(standard, moved(&best.point, 1.0, &step), budget)
            .map(|point| (standard.objective.value(&point), point));
        match trial.filter(|trial| trial.0 < value - SUFFICIENT * promised) {
            Some(better) => {
                (value, best.point) = better;
                damping = (EASING * damping).max(LEAST_DAMPING);
            }
            None => damping *= STIFFENING,
        }
    }
    Some(best)
}

/// Multipliers that cancel the objective's gradient at a minimiser, if the linearised problem has them.
pub fn stationary_multipliers(
    standard: &Standard,
    point: &[f64],
    budget: &Budget,
) -> Option<Multipliers> {
    let about = Linearised { standard, point };
    let model = about.model(&Multipliers::new(), FIRST_DAMPING)?;
    let (step, multipliers) = about.solve(&model, None, budget)?;
    // A value that is right to the gap leaves about its square root in the point.
    let is_stationary = largest(&step) <= tolerance::STATIONARY.sqrt() * largest(point).max(1.0);
    let is_bounded = multipliers.iter().all(|multiplier| multiplier.1.abs() < 0.5 * ELASTIC);
    (is_stationary && is_bounded).then_some(multipliers)
}
