//! Newton's method on the active constraints, from a point that is nearly a minimiser.

use crate::form::Standard;
use crate::linalg::{self, Entry, largest, solve_symmetric};
use crate::problem::{Affine, Quadratic};
use crate::prover::{Atom, Factor, Multipliers};
use crate::tolerance;

const MAX_NEWTON_STEPS: usize = 24;
const MAX_ACTIVE_SETS: usize = 8;

/// Residuals below this are rounding, for data and points of about unit size.
const CONVERGED: f64 = 1e-15;

/// The proximal term that keeps Newton's matrix regular where minimisers or multipliers are not
/// unique. It follows the residual within this range, which keeps the convergence quadratic.
const DAMPING: (f64, f64) = (1e-13, 1e-5);

/// Systems with more unknowns than this are polished only if they are arrow-shaped.
const LARGEST_DENSE: usize = 2500;

/// No form with more constraints than this is arrow-shaped.
const MOST_IN_ARROW: usize = 64;

/// A step that leaves this share of the best residual is a setback, and only so many are borne.
const SETBACK: f64 = 0.7;
const MAX_SETBACKS: usize = 3;

/// The multipliers are damped by this share of what the point is, so that constraints are met first.
const DUAL_DAMPING: f64 = 1e-3;

/// A point at which the active constraints hold and their multipliers cancel the gradient.
pub struct Polished {
    pub point: Vec<f64>,
    pub multipliers: Multipliers,
}

/// One constraint that is held at zero.
#[derive(Clone, PartialEq)]
enum Held {
    Atom(Atom),
    /// At its apex a cone has no gradient, so each of its functions is held instead.
    Apex {
        quadric: usize,
        function: usize,
    },
}

struct Newton<'a> {
    standard: &'a Standard,
    objective: &'a Quadratic,
    held: Vec<Held>,
    weights: Vec<f64>,
    point: Vec<f64>,
}

impl Newton<'_> {
    fn tangent(&self, held: &Held) -> Affine {
        match *held {
            Held::Atom(ref atom) => atom.tangent(self.standard, &self.point),
            Held::Apex { quadric, function } => {
                let found = self.standard.quadrics[quadric]
                    .cone()
                    .map(|cone| cone.rows.get(function).unwrap_or(&cone.height));
                found.map(|row| row.with_constant(row.value(&self.point))).unwrap_or_default()
            }
        }
    }

    /// Minus the residuals of stationarity and of the held constraints, with the latter's gradients.
    fn residual(&self) -> (Vec<f64>, Vec<Entry>) {
        let dimension = self.point.len();
        let mut residual = self.objective.tangent(&self.point).scaled(-1.0).gradient(dimension);
        let mut entries = Vec::new();
        for (k, (held, &weight)) in self.held.iter().zip(&self.weights).enumerate() {
            let tangent = self.tangent(held);
            tangent.add_gradient(weight, &mut residual);
            residual.push(tangent.constant());
            entries.extend(tangent.terms().iter().map(|&(i, slope)| (i, dimension + k, -slope)));
        }
        (residual, entries)
    }

    fn solve(
        &self,
        mut entries: Vec<Entry>,
        residual: &[f64],
        primal: f64,
        dual: f64,
    ) -> Option<Vec<f64>> {
        entries.extend(
            (0..residual.len()).map(|i| (i, i, if i < self.point.len() { primal } else { -dual })),
        );
        solve_symmetric(&entries, residual)
    }

    /// Sets the weights to those that cancel the most of the gradient.
    fn estimate_weights(&mut self) -> Option<()> {
        self.weights = vec![0.0; self.held.len()];
        let (mut residual, entries) = self.residual();
        residual[self.point.len()..].fill(0.0);
        self.weights =
            self.solve(entries, &residual, 1.0, tolerance::RANK)?.split_off(self.point.len());
        Some(())
    }

    /// Steps until the residual stops falling, and keeps the iterate where it was least.
    fn converge(&mut self) {
        let mut best = (f64::INFINITY, self.point.clone(), self.weights.clone());
        let mut setbacks = 0;
        for _ in (0..MAX_NEWTON_STEPS).take_while(|_| !self.standard.is_overdue()) {
            let (residual, mut entries) = self.residual();
            let size = largest(&residual) / largest(&self.point).max(1.0);
            setbacks += usize::from(size > SETBACK * best.0);
            if size < best.0 {
                best = (size, self.point.clone(), self.weights.clone());
            }
            if size <= CONVERGED
                || setbacks > MAX_SETBACKS
                || (setbacks > 0 && best.0 < tolerance::RANK)
            {
                break;
            }
            let mut add_curvature = |weight: f64, function: &Quadratic| {
                function.for_each_monomial(|i, j, value| {
                    entries.push((i, j, weight * value * if i == j { 2.0 } else { 1.0 }))
                });
            };
            add_curvature(1.0, self.objective);
            for (held, weight) in self.held.iter().zip(&self.weights) {
                if let Held::Atom(Atom::Quadric(index)) = held {
                    add_curvature(-weight, self.standard.quadrics[*index].form());
                }
            }
            let damping = size.clamp(DAMPING.0, DAMPING.1);
            let Some(step) = self.solve(entries, &residual, damping, DUAL_DAMPING * damping) else {
                break;
            };
            let (moves, changes) = step.split_at(self.point.len());
            linalg::add_scaled(&mut self.point, 1.0, moves);
            linalg::add_scaled(&mut self.weights, 1.0, changes);
        }
        (_, self.point, self.weights) = best;
    }

    /// Holds every constraint whose slack is below `near`. True if that is any more than before.
    fn hold_within(&mut self, near: f64) -> bool {
        let (standard, point) = (self.standard, &self.point);
        let mut wanted: Vec<_> =
            (0..standard.planes.len()).map(|index| Held::Atom(Atom::Plane(index))).collect();
        let cuts = (0..standard.cuts.len())
            .filter(|&index| standard.cuts[index].function.value(point) <= near);
        wanted.extend(cuts.map(|index| Held::Atom(Atom::Linear(Factor::Cut(index)))));
        for (index, quadric) in standard.quadrics.iter().enumerate() {
            let at_apex = quadric
                .cone()
                .filter(|cone| quadric.needs_its_cone() && cone.height.value(point) <= near);
            match at_apex {
                Some(cone) => wanted.extend(
                    (0..=cone.rows.len()).map(|function| Held::Apex { quadric: index, function }),
                ),
                None if quadric.slack(point) <= near
                    || Atom::Quadric(index).is_equality(standard) =>
                {
                    wanted.push(Held::Atom(Atom::Quadric(index)))
                }
                None => {}
            }
        }
        wanted.retain(|held| !self.held.contains(held));
        self.held.extend_from_slice(&wanted);
        !wanted.is_empty()
    }

    /// Lets go of the inequality with the most negative weight. True if there was one.
    fn release(&mut self) -> bool {
        let signed = |&k: &usize| matches!(&self.held[k], Held::Atom(atom) if !atom.is_equality(self.standard));
        let lowest = (0..self.held.len())
            .filter(signed)
            .min_by(|&a, &b| self.weights[a].total_cmp(&self.weights[b]));
        lowest
            .filter(|&k| self.weights[k] < -tolerance::ACTIVE)
            .map(|k| self.held.remove(k))
            .is_some()
    }
}

/// Polishes `start` for `objective`, guessing that slacks below `near` are active.
///
/// If a step is singular or the active set does not settle, the last feasible iterate stands.
pub fn polish(
    standard: &Standard,
    objective: &Quadratic,
    start: &[f64],
    near: f64,
) -> Option<Polished> {
    let mut newton = Newton {
        standard,
        objective,
        held: Vec::new(),
        weights: Vec::new(),
        point: start.to_vec(),
    };
    let constraints = standard.planes.len() + standard.cuts.len() + standard.quadrics.len();
    if standard.dimension + constraints > LARGEST_DENSE && constraints > MOST_IN_ARROW {
        return None;
    }
    let near = near * largest(start).max(1.0);
    // A matrix has no single gradient where it is singular, so it cannot be held.
    if standard.matrices.iter().any(|matrix| !matrix.has_room(start, near)) {
        return None;
    }
    newton.hold_within(near);
    let mut feasible = None;
    for _ in 0..MAX_ACTIVE_SETS {
        if standard.is_overdue() || newton.estimate_weights().is_none() {
            break;
        }
        let before = newton.point.clone();
        newton.converge();
        let rounding = tolerance::NOISE * largest(&newton.point).max(1.0);
        if newton.hold_within(-rounding) {
            newton.point = before;
            continue;
        }
        if standard.violation(&newton.point)
            <= tolerance::ACTIVE * largest(&newton.point).max(1.0).powi(2)
        {
            let atoms =
                newton.held.iter().zip(&newton.weights).filter_map(|(held, &weight)| match held {
                    Held::Atom(atom) => Some((atom.clone(), weight)),
                    Held::Apex { .. } => None,
                });
            feasible = Some(Polished { point: newton.point.clone(), multipliers: atoms.collect() });
        }
        if !newton.release() {
            break;
        }
    }
    feasible
}
