//! The lengths that the constraints give each variable at a point.
//!
//! They follow the variables' units and ignore their origin. They scale the steps that are taken from
//! a point, and a feasibility tolerance is measured against them. No enclosure rests on them.
//!
//! A constraint's *depth* is its slack at the point, or the change in it over which its curvature
//! matters. Its length for a variable is how far that variable alone moves to change it by as much.

use super::{ACTIVE_ROUNDINGS, Residual};
use crate::linalg::lower_quartile;
use crate::problem::{Affine, Constraint, Problem, Quadratic, merge};

/// How often lengths are handed on through constraints that have no depth of their own.
const HANDOVERS: usize = 3;

/// How a function changes along one variable: by at most `slope · t + square · t²`.
#[derive(Clone, Copy)]
struct Axis {
    variable: usize,
    slope: f64,
    square: f64,
}

impl Axis {
    fn change_over(self, length: f64) -> f64 {
        length * (self.slope + self.square * length)
    }

    fn length_for(self, change: f64) -> f64 {
        2.0 * change / (self.slope + self.slope.hypot(2.0 * (self.square * change).sqrt()))
    }
}

/// A function near the point.
struct Profile {
    axes: Vec<Axis>,
    depth: f64,
}

impl Profile {
    fn of_quadratic(function: &Quadratic, tangent: &Affine, room: f64) -> Self {
        let axis = |&(variable, slope): &(usize, f64)| Axis { variable, slope, square: 0.0 };
        let mut axes: Vec<_> = tangent.terms().iter().map(axis).collect();
        function
            .for_each_square(|variable, square| axes.push(Axis { variable, slope: 0.0, square }));
        axes.sort_by_key(|axis| axis.variable);
        let joined = |same: &[Axis]| Axis {
            slope: same[0].slope.abs(),
            square: same.iter().map(|axis| axis.square).sum::<f64>().abs(),
            ..same[0]
        };
        let axes: Vec<_> = axes.chunk_by(|a, b| a.variable == b.variable).map(joined).collect();

        let curved = axes.iter().filter(|axis| axis.square > 0.0);
        let bend = curved.map(|axis| axis.slope * axis.slope / axis.square).reduce(f64::max);
        let twist = || {
            let mut most = 0.0f64;
            function.for_each_monomial(|i, j, value| {
                most = most.max((tangent.coefficient(i) * tangent.coefficient(j) / value).abs());
            });
            most
        };
        Self { depth: room.max(0.25 * bend.unwrap_or_else(twist)), axes }
    }

    /// A cone curves over its distance from its apex.
    fn of_cone(rows: &[Affine], height: &Affine, x: &[f64]) -> Self {
        let terms = rows.iter().chain([height]).flat_map(Affine::terms);
        let mut slopes: Vec<_> = terms.map(|&(i, slope)| (i, slope.abs())).collect();
        merge(&mut slopes);
        let axes =
            slopes.into_iter().map(|(variable, slope)| Axis { variable, slope, square: 0.0 });
        Self { axes: axes.collect(), depth: height.value(x) }
    }

    /// With no depth, if rounding explains what it has.
    fn above(self, rounding: f64) -> Self {
        Self {
            depth: if self.depth > ACTIVE_ROUNDINGS * rounding { self.depth } else { 0.0 },
            ..self
        }
    }

    fn all(constraint: &Constraint, residual: &Residual, x: &[f64]) -> Vec<Self> {
        match constraint {
            Constraint::AtMostZero(f) | Constraint::AtLeastZero(f) | Constraint::Zero(f) => {
                let room = if residual.has_room() { -residual.violation } else { 0.0 };
                vec![Self::of_quadratic(f, &residual.tangent, room).above(residual.rounding)]
            }
            Constraint::Cone { rows, height } => {
                vec![Self::of_cone(rows, height, x).above(residual.rounding)]
            }
            Constraint::Semidefinite(matrix) => {
                let values = matrix.numbers(|entry| entry.value(x));
                let of_entry = |&((i, j), ref entry): &((usize, usize), Quadratic)| {
                    let room = (values[(i, i)] * values[(j, j)]).abs().sqrt();
                    Self::of_quadratic(entry, &entry.tangent(x), room)
                };
                matrix.entries().iter().map(of_entry).collect()
            }
        }
    }

    fn lengths(&self, depth: f64) -> impl Iterator<Item = (usize, f64)> {
        let lengths = self.axes.iter().map(move |axis| (axis.variable, axis.length_for(depth)));
        lengths.filter(|entry| entry.1.is_normal() && entry.1 > 0.0)
    }

    fn changes(&self, lengths: &[f64]) -> impl Iterator<Item = f64> {
        self.axes.iter().map(|axis| axis.change_over(lengths[axis.variable]))
    }
}

/// Gives lengths to the variables that have none, from those that share a constraint with them.
fn hand_on(profiles: &[Profile], lengths: &mut [f64], takes: impl Fn(usize) -> bool) {
    for _ in 0..HANDOVERS {
        let is_wanting =
            |profile: &&Profile| profile.axes.iter().any(|a| lengths[a.variable] == 0.0);
        let offered: Vec<_> = (profiles.iter().filter(is_wanting))
            .filter_map(|profile| Some(profile.lengths(lower_quartile(profile.changes(lengths))?)))
            .flatten()
            .filter(|entry| lengths[entry.0] == 0.0 && takes(entry.0))
            .collect();
        if offered.is_empty() {
            break;
        }
        offered.into_iter().for_each(|(variable, length)| shorten(&mut lengths[variable], length));
    }
}

fn shorten(known: &mut f64, length: f64) {
    *known = if *known == 0.0 { length } else { known.min(length) };
}

/// Zero stands for a variable that nothing gives a length.
pub(crate) struct Lengths {
    /// Each variable's least length: the size of the domain's details near the point.
    pub near: Vec<f64>,
    /// Its greatest, or the distance between its bounds if that is less: the size of the domain.
    pub wide: Vec<f64>,
}

impl Lengths {
    pub fn new(problem: &Problem, x: &[f64], residuals: &[Residual]) -> Self {
        let profiles: Vec<_> = (problem.constraints().zip(residuals))
            .flat_map(|((_, constraint), residual)| Profile::all(constraint, residual, x))
            .collect();
        let own = || profiles.iter().flat_map(|profile| profile.lengths(profile.depth));
        let (mut near, mut wide) = (vec![0.0; x.len()], vec![0.0f64; x.len()]);
        own().for_each(|(variable, length)| wide[variable] = wide[variable].max(length));
        let widths: Vec<_> = problem.bounds().iter().map(|[low, high]| high - low).collect();
        let limit = |lengths: &mut [f64]| {
            lengths.iter_mut().zip(&widths).for_each(|(l, width)| *l = l.min(width.max(0.0)));
        };
        limit(&mut wide);
        own().for_each(|(variable, length)| shorten(&mut near[variable], length));
        for lengths in [&mut near, &mut wide] {
            limit(lengths);
            // A binary's coefficient may be a big M, which says nothing of the others in its row.
            problem.discrete().for_each(|(index, _)| lengths[index] = 0.0);
            hand_on(&profiles, lengths, |index| problem.values(index).is_none());
            limit(lengths);
            for (index, values) in problem.discrete() {
                // A discrete variable's details are the steps between its values.
                let neighbours =
                    [1.0, -1.0].into_iter().filter_map(|sign| values.beyond(x[index], sign));
                let step = neighbours.map(|value| (value - x[index]).abs()).reduce(f64::min);
                lengths[index] = step.unwrap_or(0.0).min(widths[index].max(0.0));
            }
        }
        Self { near, wide }
    }
}

/// The change in a function over which its own curvature tells.
pub(in crate::certificate) fn depth(function: &Quadratic, tangent: &Affine) -> f64 {
    Profile::of_quadratic(function, tangent, 0.0).depth
}
