//! From a nearly feasible point to one that misses the given constraints by rounding only.

use super::Context;
use super::eigenspace::raising_equations;
use crate::certificate::{Point, Residual};
use crate::linalg::{SparseRow, largest, least_norm, norm};
use crate::problem::{Affine, Constraint};

/// A point that misses by more than this, in normalised coordinates, is not worth repairing.
const REPAIRABLE: f64 = 1e-6;

/// A variable this near a bound is put on it, and one this near its centre at that.
const ON_BOUND: f64 = 1e-9;
const AT_CENTRE: f64 = 1e-13;

/// A step that cancels all but this share of a variable is taken to cancel all of it.
const CANCELLED: f64 = 1e-9;

/// A miss this small is not worth a move of more than the next.
const SLIGHT_MISS: f64 = 1e-14;
const SLIGHT_MOVE: f64 = 1e-8;

pub(super) const MAX_STEPS: usize = 24;

/// Newton's method is given up after this many steps in a row that do not halve the miss.
const PATIENCE: usize = 4;

/// Distances by which a point is moved inside its inequalities, tried in turn.
const INSIDE: [f64; 3] = [1e-14, 1e-12, 1e-10];

/// A point in the given variables.
#[derive(Clone)]
pub(super) struct Repair<'a> {
    context: Context<'a>,
    pub x: Vec<f64>,
    /// What a step in each variable is measured against. It is zero for one that has to stay.
    pub sizes: Vec<f64>,
}

impl<'a> Repair<'a> {
    pub fn new(context: Context<'a>, z: &[f64]) -> Self {
        let posed = context.posed;
        let mut x = posed.given_point(z);
        posed.given.round_discrete(&mut x);
        let mut sizes: Vec<_> = (0..z.len()).map(|i| posed.unit(i) * z[i].abs().max(1.0)).collect();
        posed.given.discrete().for_each(|(index, _)| sizes[index] = 0.0);
        Self { context, x, sizes }
    }

    pub fn residuals(&self) -> Vec<Residual> {
        Residual::all(self.context.posed.given, &self.x)
    }

    /// Puts each variable that is outside a bound, or within `share` of its size of one, on it for good.
    fn pin_to_bounds(&mut self, share: f64) {
        let movable = self.x.iter_mut().zip(&mut self.sizes).zip(&self.context.posed.bounds);
        for ((x, size), &[low, high]) in movable.filter(|entry| *entry.0.1 > 0.0) {
            let (room, bound) =
                if *x - low < high - *x { (*x - low, low) } else { (high - *x, high) };
            if room < share * *size || low == high {
                (*x, *size) = (bound, 0.0);
            }
        }
    }

    /// Makes the variables that are near a bound slow to move, so that few steps cross one.
    fn keep_off_bounds(&mut self) {
        for ((x, size), [low, high]) in
            self.x.iter().zip(&mut self.sizes).zip(&self.context.posed.bounds)
        {
            *size *= ((x - low).min(high - x) / *size).clamp(ON_BOUND, 1.0).sqrt().max(0.0);
        }
    }

    fn distance_to(&self, x: &[f64]) -> f64 {
        let moves =
            x.iter().zip(&self.x).zip(&self.sizes).map(|((a, b), size)| (a - b).abs() / size);
        moves.fold(0.0, f64::max)
    }

    pub fn with_constraints<'r>(
        &self,
        residuals: &'r [Residual],
    ) -> impl Iterator<Item = (&'a Constraint, &'r Residual)> + use<'a, 'r> {
        let pairs = self.context.posed.given.constraints().zip(residuals);
        pairs.flat_map(|((_, constraint), residual)| {
            residual.parts().map(move |part| (constraint, part))
        })
    }

    pub fn row(&self, tangent: &Affine) -> SparseRow {
        let terms = tangent.terms().iter().filter(|term| self.sizes[term.0] > 0.0);
        terms.map(|&(i, slope)| (i, slope * self.sizes[i])).collect()
    }

    /// The worst miss beyond rounding, as a share of the constraint's change over the sizes. A constraint
    /// on discrete variables alone is left to the checker, since no step can change it.
    fn worst_miss(&self, residuals: &[Residual]) -> f64 {
        let share = |(constraint, residual): (&Constraint, &Residual)| {
            let change = residual.change_over(constraint, &self.sizes);
            match residual.violation / change {
                _ if change == 0.0 => 0.0,
                share if share >= 0.0 => share,
                _ => f64::INFINITY,
            }
        };
        let missed = self.with_constraints(residuals).filter(|entry| entry.1.is_missed());
        missed.map(share).fold(0.0, f64::max)
    }

    /// The equations of a step that removes the violations, and keeps the other active constraints as they are.
    fn newton_equations(&self, residuals: &[Residual], miss: f64) -> Vec<Affine> {
        let mut equations = Vec::new();
        for ((_, constraint), residual) in self.context.posed.given.constraints().zip(residuals) {
            if let Constraint::Semidefinite(matrix) = constraint
                && let Some(of_block) = raising_equations(matrix, &self.x, miss)
            {
                equations.extend(of_block);
            } else if constraint.as_bound().is_none() {
                // A bound that is only touched may be left. One that is crossed pins its variable.
                let active = residual.parts().filter(|part| !part.has_room());
                equations.extend(active.map(|part| part.tangent.clone()));
            }
        }
        equations
    }

    /// Takes the shortest step at which these affine functions of it are zero.
    fn step(&mut self, equations: &[Affine]) -> Option<()> {
        let (rows, target): (Vec<_>, Vec<_>) =
            equations.iter().map(|it| (self.row(it), -it.constant())).unzip();
        let step = least_norm(&rows, &target, self.x.len())?;
        let longest = largest(&step);
        for ((x, size), step) in self.x.iter_mut().zip(&self.sizes).zip(step) {
            let moved = *x + size * step;
            // A variable with a vast coefficient may have to leave zero by next to nothing.
            let is_leaving_zero = *x == 0.0 && step.abs() == longest;
            let is_noise = moved.abs() < (CANCELLED * x.abs()).max(f64::EPSILON * size);
            let is_zero = *size > 0.0 && is_noise && !is_leaving_zero;
            *x = if is_zero { 0.0 } else { moved };
        }
        Some(())
    }

    /// Newton's method on the constraints that are missed, or have been. Returns the iterate with the
    /// least miss, and that miss, which is measured as `start` measures it.
    fn converge(mut self, start: &Self) -> (f64, Vec<f64>) {
        let (mut best, mut setbacks) = ((f64::INFINITY, Vec::new()), 0);
        for step in 0..MAX_STEPS {
            let residuals = self.residuals();
            let miss = start.worst_miss(&residuals);
            setbacks = if miss > 0.5 * best.0 { setbacks + 1 } else { 0 };
            // Where gradients are dependent, mending the data's own rounding could lead far away.
            if best.0 <= SLIGHT_MISS && start.distance_to(&self.x) > SLIGHT_MOVE {
                break;
            }
            if miss < best.0 {
                best = (miss, self.x.clone());
            }
            let is_hopeless = step == 0 && miss > REPAIRABLE;
            if miss == 0.0
                || is_hopeless
                || setbacks >= PATIENCE
                || self.context.budget.is_overdue()
            {
                break;
            }
            if self.step(&self.newton_equations(&residuals, miss)).is_none() {
                break;
            }
            self.pin_to_bounds(0.0);
        }
        best
    }
}

/// The sign that a residual's tangent has where the constraint has slack.
pub(super) fn inward_sign(constraint: &Constraint) -> f64 {
    match constraint {
        Constraint::AtLeastZero(_) | Constraint::Semidefinite(_) => 1.0,
        Constraint::AtMostZero(_) | Constraint::Zero(_) | Constraint::Cone { .. } => -1.0,
    }
}

/// The point of the given problem next to `z` that misses least, if that is within the tolerance.
pub fn repaired(context: Context<'_>, z: &[f64]) -> Option<Vec<f64>> {
    let plain = Repair::new(context, z);
    let without_noise = z.iter().map(|&z| if z.abs() < AT_CENTRE { 0.0 } else { z });
    let mut tidy = Repair::new(context, &without_noise.collect::<Vec<_>>());
    tidy.pin_to_bounds(ON_BOUND);
    let mut best = tidy.converge(&plain);
    if best.0 > 0.0 && best.0 <= REPAIRABLE {
        let mut free = plain.clone();
        free.pin_to_bounds(0.0);
        free.keep_off_bounds();
        best = std::cmp::min_by(best, free.converge(&plain), |a, b| a.0.total_cmp(&b.0));
    }
    (best.0 <= context.options.nearness()).then_some(best.1)
}

/// Points ever farther inside the inequalities that leave `z` no room.
///
/// Where more of those meet than there are variables, only a point inside them can be proved.
pub fn moved_inside<'a>(
    context: Context<'a>,
    z: &[f64],
) -> impl Iterator<Item = Vec<f64>> + use<'a> {
    let start = Repair::new(context, z);
    let is_of_use = !context.problem.constraints().all(|(_, it)| matches!(it, Constraint::Zero(_)));
    let residuals = if is_of_use { start.residuals() } else { Vec::new() };
    INSIDE.into_iter().take_while(move |_| is_of_use && !context.budget.is_spent()).filter_map(
        move |distance| {
            let equation = |(constraint, residual): (&Constraint, &Residual)| {
                let length = norm(start.row(&residual.tangent).iter().map(|entry| &entry.1));
                let room = distance * length + 2.0 * residual.rounding;
                let tangent = &residual.tangent;
                let inside = tangent.constant() - inward_sign(constraint) * room;
                match constraint {
                    Constraint::Zero(_) => Some(tangent.clone()),
                    _ => (-residual.violation < room).then(|| tangent.with_constant(inside)),
                }
            };
            let mut moved = start.clone();
            moved.step(
                &start.with_constraints(&residuals).filter_map(equation).collect::<Vec<_>>(),
            )?;
            moved.pin_to_bounds(0.0);
            Point::new(context.posed.given, &moved.x).is_clean().then_some(moved.x)
        },
    )
}
