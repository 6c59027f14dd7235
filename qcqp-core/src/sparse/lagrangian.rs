//! The least value of the objective less some weighted rows, which is a bound whatever the weights.
//!
//! Optimal weights leave it singular, and inexact ones a little indefinite. So a share of a *margin* is
//! added: the balls' mean, and for variables that no ball holds the objective itself, which comes to
//! scaling the weights down.

use super::SparseForm;
use crate::linalg::{
    Compressed, Eigen, Elimination, SparseFactor, add_scaled, dot, from_columns, moved,
    orthonormal_part, random_vector, relative_charge, scaled,
};
use crate::problem::Quadratic;
use crate::prover::rounding_cost;
use crate::run::Reason;

/// Shares of the margin are tried from the least that is asked for, growing by this ratio so many times.
const RATIO: f64 = 3.0;
const RUNGS: usize = 32;

/// Each entry of the diagonal is first lowered by this many times the checker's shift, which leaves room
/// for the radii. A sparse factor's rows are short, so no share above the next is needed.
const CHARGES: f64 = 3.0;
const MOST_DOUBT: f64 = 2e-11;

/// For a proof to a tolerance it is raised by this share, which is less than the checker grants.
const BENEFIT: f64 = 2e-13;

/// A margin of this share of the terms covers the noise in accurate multipliers, and in their sum. A tenth
/// of it is too little for some camera poses with a flat target.
const NOISE_MARGIN: f64 = 1e-11;

/// The slope that may be left along a variable with no square, for a proof to cancel.
const SLIGHT_SLOPE: f64 = 1e-5;

/// How often directions are passed through the inverse, to leave those that curve down most.
const INVERSE_ITERATIONS: usize = 12;

/// A function about the origin. Its form has the Lagrangian's pattern.
struct Expanded {
    value: f64,
    gradient: Vec<f64>,
    form: Compressed,
}

pub struct Lagrangian<'f, 'p> {
    pub(super) form: &'f SparseForm<'p>,
    weights: &'f [f64],
    /// It is one, or zero for a proof that there is no point.
    pub(super) on_objective: f64,
    /// The objective's weight in the margin.
    in_margin: f64,
    origin: Vec<f64>,
    own: Expanded,
    margin: Expanded,
    elimination: Elimination,
}

/// The Lagrangian with some share of the margin, which makes it convex.
pub struct Minimum {
    /// In the form's units.
    pub value: f64,
    pub at: Vec<f64>,
    pub factor: SparseFactor,
    pub(super) share: f64,
    pub(super) has_margin: bool,
    /// They are zero along the variables that it is flat in.
    pub(super) curvatures: Vec<f64>,
}

impl Expanded {
    fn add_tangent(&mut self, weight: f64, function: &Quadratic, origin: &[f64]) {
        let tangent = function.tangent(origin);
        self.value += weight * tangent.constant();
        tangent.add_gradient(weight, &mut self.gradient);
    }
}

impl<'f, 'p> Lagrangian<'f, 'p> {
    /// Rows past the last weight have none. The least value should be taken near `origin`.
    pub fn new(
        form: &'f SparseForm<'p>,
        weights: &'f [f64],
        origin: Vec<f64>,
    ) -> Result<Self, Reason> {
        Self::weighing(1.0, form, weights, origin)
    }

    /// The same with no objective. A least value above zero shows that there is no point.
    pub fn of_ray(form: &'f SparseForm<'p>, weights: &'f [f64]) -> Result<Self, Reason> {
        Self::weighing(0.0, form, weights, vec![0.0; form.dimension])
    }

    fn weighing(
        on_objective: f64,
        form: &'f SparseForm<'p>,
        weights: &'f [f64],
        origin: Vec<f64>,
    ) -> Result<Self, Reason> {
        let rows = || weights.iter().zip(&form.rows).filter(|entry| *entry.0 != 0.0);
        let matrix = Compressed::new(form.dimension, |add| {
            form.objective.list_form(on_objective, add);
            rows().for_each(|(weight, row)| row.function.list_form(-weight, add));
        });
        let elimination = form.elimination(&matrix)?;
        let blank = |form| Expanded { value: 0.0, gradient: vec![0.0; origin.len()], form };
        let (mut margin, mut own) = (blank(matrix.clone()), blank(matrix));
        own.add_tangent(on_objective, &form.objective, &origin);

        let (curvatures, mut needs_objective) = (form.enclosing_curvatures(), false);
        form.objective
            .for_each_square(|i, value| needs_objective |= value > 0.0 && curvatures[i] == 0.0);
        let in_margin = if needs_objective { on_objective / form.scale_at(own.value) } else { 0.0 };
        margin.form.values.fill(0.0);
        if in_margin > 0.0 {
            (margin.value, margin.gradient) =
                (in_margin * own.value, scaled(in_margin, &own.gradient));
            form.objective.list_form(in_margin, &mut |i, j, value| margin.form.add(i, j, value));
        }
        curvatures.iter().enumerate().for_each(|(i, &curvature)| margin.form.add(i, i, curvature));
        for ball in &form.balls {
            let weight = -ball.weight / form.balls.len() as f64;
            margin.add_tangent(weight, &form.rows[ball.row].function, &origin);
        }
        rows().for_each(|(weight, row)| own.add_tangent(-weight, &row.function, &origin));
        Ok(Self { form, weights, on_objective, in_margin, origin, own, margin, elimination })
    }

    pub fn value_at_origin(&self) -> f64 {
        self.own.value
    }

    /// The functions that it is summed from, each with its multiplier.
    fn terms(&self) -> impl Iterator<Item = (f64, &Quadratic)> {
        let rows = self.weights.iter().zip(&self.form.rows);
        let rows = rows.map(|(&weight, row)| (weight, &row.function));
        rows.chain([(self.on_objective, &self.form.objective)])
    }

    /// About the most that rounding costs its bound, in the form's units.
    pub fn rounding_cost(&self) -> f64 {
        let form = self.form;
        rounding_cost(self.terms(), &self.origin, form.scope.problem().dimension())
            + f64::EPSILON * (form.offset / form.unit).abs()
    }

    /// Whether it is convex but for the noise in its coefficients. [`Self::rounding_cost`] cannot tell: it
    /// is a worst case, which for a large problem exceeds the distance between two local optima.
    pub fn is_convex_to_rounding(&self) -> bool {
        let sizes = self.terms().map(|(weight, it)| weight.abs() * it.magnitude(|_| 1.0));
        self.singular_minimum(NOISE_MARGIN * sizes.sum::<f64>()).is_some()
    }

    /// The weight of each row, with a share of the margin.
    pub(super) fn weights_with(&self, share: f64) -> Vec<f64> {
        let (mut weights, balls) = (self.weights.to_vec(), &self.form.balls);
        weights.resize(self.form.rows.len(), 0.0);
        balls.iter().for_each(|ball| weights[ball.row] += share * ball.weight / balls.len() as f64);
        scaled((1.0 + share * self.in_margin).recip(), &weights)
    }

    /// The least value with this share of the margin, which lowers it by about as much.
    pub fn minimum(&self, share: f64) -> Option<Minimum> {
        let charge = relative_charge(self.form.scope.problem().dimension() + 1);
        self.minimum_after(-(CHARGES * charge).min(MOST_DOUBT), share)
    }

    /// The same where the margin leaves it singular, as a free translation does. That can be proved only to a
    /// tolerance.
    pub fn singular_minimum(&self, share: f64) -> Option<Minimum> {
        Some(Minimum { has_margin: false, ..self.minimum_after(BENEFIT, share)? })
    }

    /// With each entry of the diagonal changed by `change` times itself.
    fn minimum_after(&self, change: f64, share: f64) -> Option<Minimum> {
        self.form.budget().allow_operations(self.elimination.operations()).ok()?;
        let (mut matrix, total) = (self.own.form.clone(), 1.0 + share * self.in_margin);
        add_scaled(&mut matrix.values, share, &self.margin.form.values);
        let mut gradient = moved(&self.own.gradient, share, &self.margin.gradient);
        let sizes = matrix.row_sizes();
        for (slope, _) in gradient.iter_mut().zip(&sizes).filter(|entry| *entry.1 == 0.0) {
            (std::mem::take(slope).abs() <= SLIGHT_SLOPE).then_some(())?;
        }
        let doubted = matrix.shifted(|i, entry| if sizes[i] == 0.0 { 1.0 } else { change * entry });
        let factor = self.elimination.cholesky(&doubted)?;
        let step = scaled(-0.5, &factor.solve(&gradient));
        let value = self.own.value + share * self.margin.value + 0.5 * dot(&gradient, &step);
        value.is_finite().then(|| Minimum {
            value: value / total,
            at: moved(&self.origin, 1.0, &step),
            factor,
            share,
            has_margin: !sizes.contains(&0.0),
            curvatures: scaled(total.recip(), &matrix.diagonal()),
        })
    }

    /// About the greatest minimum, for shares of `least` or more. It is concave in the share.
    pub fn greatest_minimum(&self, least: f64) -> Option<Minimum> {
        let at = |rung: usize| self.minimum(least * RATIO.powi(rung as i32));
        // Convexity only improves with the share, so the first rung that has it is found by bisection.
        let (mut below, mut above, mut best) = (0, 0, at(0));
        if best.is_none() {
            above = RUNGS;
            while above - below > 1 {
                let middle = (below + above) / 2;
                match at(middle) {
                    None => below = middle,
                    found => (above, best) = (middle, found),
                }
            }
        }
        let mut best = best?;
        for rung in above + 1..RUNGS {
            // The share's own cost grows, so more can help only where something else is the larger loss.
            let pays = self.own.value - best.value > RATIO * best.share;
            match pays.then(|| at(rung)).flatten() {
                Some(next) if next.value > best.value => best = next,
                _ => break,
            }
        }
        Some(best)
    }

    /// Up to `count` directions in which it curves down, the steepest first, each with that curvature.
    pub fn descents(&self, shifted: &Minimum, count: usize, seed: u64) -> Vec<(f64, Vec<f64>)> {
        let (side, mut rng) = (self.form.dimension, fastrand::Rng::with_seed(seed));
        if count == 0 {
            return Vec::new();
        }
        let mut basis: Vec<_> = (0..count).map(|_| random_vector(&mut rng, side)).collect();
        for _ in (0..INVERSE_ITERATIONS).take_while(|_| !self.form.budget().is_spent()) {
            let rows: Vec<_> =
                (0..side).flat_map(|i| basis.iter().map(move |vector| vector[i])).collect();
            let (images, width) =
                (shifted.factor.solve(&self.margin.form.times(&rows)), basis.len());
            basis.clear();
            for k in 0..width {
                basis.extend(orthonormal_part(
                    &basis,
                    images[k..].iter().step_by(width).copied().collect(),
                ));
            }
        }
        let images: Vec<_> = basis.iter().map(|vector| self.own.form.times(vector)).collect();
        let small = faer::Mat::from_fn(basis.len(), basis.len(), |i, j| dot(&basis[i], &images[j]));
        let Some(ritz) = Eigen::new(small.as_ref()) else { return Vec::new() };
        let (basis, negative) =
            (from_columns(side, &basis), ritz.values.partition_point(|&it| it < 0.0));
        let pair =
            |k: usize| (ritz.values[k], crate::linalg::times(basis.as_ref(), ritz.vector(k)));
        (0..negative).map(pair).collect()
    }
}

impl SparseForm<'_> {
    /// An order of elimination, if the limits allow for its factor.
    pub fn elimination(&self, matrix: &Compressed) -> Result<Elimination, Reason> {
        /// The bytes of an entry, for the two factors that are held at once.
        const BYTES: f64 = 16.0;
        let Some(elimination) = Elimination::of(matrix) else {
            let dense = 0.5 * BYTES * (matrix.side() as f64).powi(2);
            return Err(self.budget().fits(dense).err().unwrap_or(Reason::NoProof));
        };
        self.budget().fits(BYTES * elimination.fill() as f64)?;
        self.budget().allow_operations(elimination.operations())?;
        Ok(elimination)
    }
}
