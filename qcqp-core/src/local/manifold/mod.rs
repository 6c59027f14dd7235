//! A trust-region method that stays on small blocks of equalities (Absil, Baker and Gallivan, "Trust-region
//! methods on Riemannian manifolds"), for a point or for a widened one.

mod blocks;
mod chart;
mod free;
mod region;
mod start;
mod tangents;

use tracing::debug;

use super::Stationary;
use crate::linalg::{Compressed, SparseFactor, dot, moved, scaled};
use crate::sparse::SparseForm;
use blocks::Blocks;
use chart::Chart;
use free::Free;
use region::Model;
use tangents::{Frame, Tangents};

const MAX_STEPS: usize = 200;

/// For so many steps the objective's Hessian stands in for an indefinite one in the model too, which is Gauss and
/// Newton's method. It strides well from a poor start, and crawls where the residuals stay large.
const GAUSS_NEWTON_STEPS: usize = 6;

/// A factorisation is worth its time if it has at most this many entries for each of the form's. A graph
/// that fills in more than that is so well connected that it needs none.
const MOST_FILL: usize = 24;

/// The same for a widened point, which takes a solve for each column in each iteration.
const MOST_WIDE_FILL: usize = 10;

/// A step is taken if it gains this share of what its model promised, and the region grows above the next.
const FAIR: f64 = 0.1;
const GOOD: f64 = 0.75;
const GROWTH: f64 = 3.0;
const MOST_REFUSALS: usize = 30;

/// The last factorisation serves again after a step that was this near its promise, in so few iterations.
const FAITHFUL: f64 = 0.05;
const FEW_ITERATIONS: u64 = 6;

/// A point is taken to this share of its value, since its multipliers are only as good as the root of that.
const ACCURACY: f64 = 1e-16;

/// Within this share of the value, a step that does not shrink the gradient has met rounding.
const ROUNDING: f64 = 1e-11;

pub struct Manifold<'f, 'p> {
    blocks: Blocks<'f, 'p>,
    /// The objective's form, with a place for each entry of the independent rows'.
    objective: Compressed,
    tangents: Option<Tangents>,
    free: Option<Free>,
}

/// What stands in for the Hessian's inverse.
enum Preconditioner<'a> {
    Diagonal(Vec<f64>),
    /// A convex form near the Lagrangian's, for each column of a widened point.
    Whole(&'a SparseFactor),
    /// The Hessian on the tangents. Far from a minimum the Lagrangian's is not convex. The objective's then
    /// takes its place.
    Tangent {
        frame: Frame,
        factor: SparseFactor,
        is_of_objective: bool,
    },
}

impl<'f, 'p> Manifold<'f, 'p> {
    pub fn suits(form: &SparseForm<'_>) -> bool {
        Blocks::of(form).is_some()
    }

    /// With the point on it that is next to `start`, or to a start of its own. `None` unless the form suits.
    pub fn new(form: &'f SparseForm<'p>, start: Option<Vec<f64>>) -> Option<(Self, Vec<f64>)> {
        let (mut blocks, rng) = (Blocks::of(form)?, &mut fastrand::Rng::with_seed(0));
        let start = start.unwrap_or_else(|| blocks.spectral_start(rng));
        let point = blocks.land(start, rng)?;
        blocks.choose_rows(&point);
        let objective = Compressed::new(form.dimension, |add| {
            form.objective.list_form(1.0, add);
            let rows = blocks.all.iter().flat_map(|block| &block.independent);
            rows.for_each(|&row| form.rows[row].function.list_form(0.0, add));
        });
        let is_worth = |it: &Tangents| {
            it.elimination.fill() <= MOST_FILL * objective.values.len()
                && form.budget().fits(16.0 * it.elimination.fill() as f64).is_ok()
        };
        let tangents = Tangents::new(&blocks, &objective).filter(is_worth);
        let manifold = Self { free: Free::of(&blocks, &objective), blocks, objective, tangents };
        let point = manifold.settled(point);
        Some((manifold, point))
    }

    /// The objective's value and gradient at a point of any width.
    fn tangent(&self, point: &[f64]) -> (f64, Vec<f64>) {
        let (image, width) = (self.objective.times(point), point.len() / self.objective.side());
        let (mut value, mut gradient) = (dot(&image, point), scaled(2.0, &image));
        for &(i, slope) in self.blocks.form.objective.affine().terms() {
            value += slope * point[i * width];
            gradient[i * width] += slope;
        }
        (value, gradient)
    }

    /// The point with its free variables at their best.
    fn settled(&self, mut point: Vec<f64>) -> Vec<f64> {
        if let Some(free) = &self.free {
            let (gradient, width) = (self.tangent(&point).1, point.len() / self.objective.side());
            free.settle(&mut point, &gradient, width);
        }
        point
    }

    fn retract(&self, point: Vec<f64>) -> Option<Vec<f64>> {
        Some(self.settled(self.blocks.retract(point)?))
    }

    /// How many rows are independent.
    pub fn rank(&self) -> usize {
        self.blocks.all.iter().map(|block| block.independent.len()).sum()
    }

    /// Points near a widened one, each on the blocks.
    pub fn rounded(&self, wide: &[f64], seed: u64) -> impl Iterator<Item = Option<Vec<f64>>> {
        let mut rng = fastrand::Rng::with_seed(seed);
        self.blocks
            .shadows(wide, seed)
            .map(move |shadow| Some(self.settled(self.blocks.land(shadow, &mut rng)?)))
    }

    /// The point with a column more for each direction, as far along them as lowers the objective. Each
    /// comes with the Lagrangian's curvature along it.
    pub fn widened(&self, point: &[f64], directions: &[(f64, Vec<f64>)]) -> Option<Vec<f64>> {
        let (side, more) = (self.blocks.form.dimension, directions.len());
        (more > 0).then_some(())?;
        let with = |length: f64| {
            let rows = point.chunks_exact(point.len() / side).enumerate();
            let row = |(i, own): (usize, &[f64])| {
                own.iter()
                    .copied()
                    .chain(directions.iter().map(|it| length * it.1[i]))
                    .collect::<Vec<_>>()
            };
            rows.flat_map(row).collect::<Vec<_>>()
        };
        let chart = Chart::at(self, with(0.0));
        let curvature: f64 = directions.iter().map(|direction| direction.0).sum();
        let longest = (side as f64 / more as f64).sqrt();
        (0..MOST_REFUSALS).map(|halvings| longest * 0.5f64.powi(halvings as i32)).find_map(
            |length| {
                let found = self.retract(with(length))?;
                (chart.change_to(&found) < FAIR * curvature * length * length).then_some(found)
            },
        )
    }

    /// A local minimiser from a point on the blocks.
    pub fn minimise(&self, point: Vec<f64>) -> Stationary {
        self.descend(point, ACCURACY, None).0
    }

    /// The same for a widened point, with its value. It ends once a step would gain less than `accuracy`
    /// times the value. `convex` factors a form near the Lagrangian's.
    pub fn descend(
        &self,
        point: Vec<f64>,
        accuracy: f64,
        convex: Option<&SparseFactor>,
    ) -> (Stationary, f64) {
        let (form, budget) = (self.blocks.form, self.blocks.form.budget());
        let convex =
            convex.filter(|factor| factor.fill() <= MOST_WIDE_FILL * self.objective.values.len());
        let mut chart = Chart::at(self, point);
        let (mut kept, mut radius, mut last_size) = (None, None, f64::INFINITY);
        for number in (0..MAX_STEPS).take_while(|_| !budget.is_spent()) {
            let preconditioner = kept.take().unwrap_or_else(|| self.preconditioner(&chart, convex));
            let is_newton =
                matches!(preconditioner, Preconditioner::Tangent { is_of_objective: false, .. });
            let curved = match preconditioner {
                Preconditioner::Tangent { is_of_objective: true, .. }
                    if number < GAUSS_NEWTON_STEPS =>
                {
                    &self.objective
                }
                _ => &chart.form,
            };
            let hessian =
                &|step: &[f64]| chart.tangent(&self.blocks, scaled(2.0, &curved.times(step)));
            let inverse = &|right: &[f64]| self.apply(&preconditioner, &chart, right);
            let (gradient, first) = (&chart.gradient, inverse(&chart.gradient));
            let size = dot(gradient, &first) / form.scale_at(chart.value);
            debug!(
                "  trust region: step {number}, value {:.12e}, gradient {size:.1e}",
                form.user_value(chart.value)
            );
            let has_met_rounding = size < ROUNDING && is_newton && size > 0.25 * last_size;
            if size <= accuracy || !size.is_finite() || has_met_rounding {
                break;
            }
            let radius = radius.get_or_insert(GROWTH * dot(gradient, &first).sqrt());
            let model = Model { gradient, hessian, preconditioner: inverse, first };
            let share = size.sqrt().min(0.01).max(0.1 * accuracy / size);
            let taken = (0..MOST_REFUSALS).find_map(|_| {
                let step = model.step(*radius, share, budget);
                budget.record().count_iterations(1);
                let point = self.retract(moved(&chart.point, 1.0, &step.step));
                let ratio = point.as_ref().map_or(0.0, |point| -chart.change_to(point) / step.gain);
                *radius = match ratio {
                    GOOD.. => radius.max(GROWTH * step.length),
                    FAIR.. => *radius,
                    _ => step.length / GROWTH,
                };
                let is_faithful =
                    (ratio - 1.0).abs() < FAITHFUL && step.iterations <= FEW_ITERATIONS;
                point.filter(|_| ratio >= FAIR).map(|point| (point, is_faithful))
            });
            let Some((point, is_faithful)) = taken else { break };
            (chart, last_size) = (Chart::at(self, point), size);
            kept = (is_newton && is_faithful).then_some(preconditioner);
        }
        (Stationary { point: chart.point, weights: chart.weights }, chart.value)
    }

    fn preconditioner<'a>(
        &self,
        chart: &Chart,
        convex: Option<&'a SparseFactor>,
    ) -> Preconditioner<'a> {
        let on_tangents = |tangents: &Tangents| {
            let frame = tangents.frame(&self.blocks, chart);
            let of_lagrangian = tangents.factor(&frame, &chart.form);
            let is_of_objective = of_lagrangian.is_none();
            let factor = of_lagrangian.or_else(|| tangents.factor(&frame, &self.objective))?;
            Some(Preconditioner::Tangent { frame, factor, is_of_objective })
        };
        let found = self.tangents.as_ref().filter(|_| chart.width == 1).and_then(on_tangents);
        found.or(convex.map(Preconditioner::Whole)).unwrap_or_else(|| {
            let sizes = chart.form.row_sizes().into_iter();
            Preconditioner::Diagonal(
                sizes.map(|size| if size > 0.0 { size.recip() } else { 1.0 }).collect(),
            )
        })
    }

    fn apply(&self, preconditioner: &Preconditioner<'_>, chart: &Chart, right: &[f64]) -> Vec<f64> {
        let solution = match (preconditioner, &self.tangents) {
            (Preconditioner::Diagonal(inverses), _) => {
                let mut solution = right.to_vec();
                for (row, inverse) in solution.chunks_exact_mut(chart.width).zip(inverses) {
                    row.iter_mut().for_each(|entry| *entry *= inverse);
                }
                solution
            }
            (Preconditioner::Whole(factor), _) => factor.solve(right),
            (Preconditioner::Tangent { frame, factor, .. }, Some(it)) => {
                it.solve(frame, factor, right)
            }
            (Preconditioner::Tangent { .. }, None) => right.to_vec(),
        };
        chart.tangent(&self.blocks, solution)
    }
}
