//! Lagrange multipliers at a minimiser, in the user's own constraints.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::sequential::stationary_multipliers;
use crate::certificate::Residual;
use crate::form::{Scope, Standard};
use crate::linalg::{self, Sign, norm, signed_least_squares};
use crate::presolve::tidy;
use crate::problem::{Affine, Constraint, Problem};
use crate::prover::{Atom, Factor, Multipliers};
use crate::run::Budget;
use crate::tolerance;

/// Slacks up to this many times the feasibility tolerance count as active.
const ACTIVE_ROOM: f64 = 10.0;

/// A gradient that a multiplier may be put on.
struct Column {
    constraint: usize,
    /// Of a function that is nonnegative, or zero, on the feasible set.
    gradient: Affine,
    sign: Sign,
    /// For a cone at its apex, whether this is one of its rows.
    is_row: bool,
}

/// The room that counts as none, at a point in normalised coordinates.
fn active_room(residual: &Residual, x: &[f64], feasibility: f64) -> f64 {
    let reach = residual.tangent.change_over(|i| x[i].abs().max(1.0));
    ACTIVE_ROOM * (feasibility * reach + residual.rounding)
}

/// Whether the constraint has no room at the point.
pub fn is_active(residual: &Residual, x: &[f64], feasibility: f64) -> bool {
    -residual.violation <= active_room(residual, x, feasibility)
}

fn columns(problem: &Problem, x: &[f64], feasibility: f64) -> Vec<Column> {
    let mut columns = Vec::new();
    let residuals = Residual::all(problem, x).into_iter().zip(problem.constraints());
    for (constraint, (residual, (_, condition))) in residuals.enumerate() {
        if !is_active(&residual, x, feasibility) {
            continue;
        }
        let mut add = |gradient: Affine, sign, is_row| {
            columns.push(Column { constraint, gradient, sign, is_row })
        };
        // A gradient that is only rounding, as at the centre of a ball of radius zero, bears nothing.
        let reach = residual.tangent.change_over(|i| x[i].abs().max(1.0));
        match condition {
            Constraint::Cone { rows, height }
                if height.value(x) <= active_room(&residual, x, feasibility) =>
            {
                add(height.clone(), Sign::NonNegative, false);
                rows.iter().for_each(|row| add(row.clone(), Sign::Free, true));
            }
            Constraint::AtMostZero(f) | Constraint::AtLeastZero(f) | Constraint::Zero(f)
                if !f.is_affine()
                    && reach <= tolerance::RANK * f.magnitude(|i| x[i].abs().max(1.0)) => {}
            Constraint::AtMostZero(_) | Constraint::Cone { .. } => {
                add(residual.tangent.scaled(-1.0), Sign::NonNegative, false)
            }
            Constraint::AtLeastZero(_) | Constraint::Semidefinite(_) => {
                add(residual.tangent, Sign::NonNegative, false)
            }
            Constraint::Zero(_) => add(residual.tangent, Sign::Free, false),
        }
    }
    columns
}

/// Multipliers that cancel the gradient at `x`, as the weights of the constraints' slacks.
fn weights(
    problem: &Problem,
    x: &[f64],
    feasibility: f64,
    may_go_on: impl Fn(f64) -> bool,
) -> Option<Vec<f64>> {
    let (dimension, mut columns) = (x.len(), columns(problem, x, feasibility));
    // Discrete variables are held where they are, so nothing has to cancel along them.
    let is_held = |variable: usize| problem.values(variable).is_some();
    columns.retain(|column| {
        column.is_row
            || problem.is_continuous()
            || !column.gradient.terms().iter().all(|it| is_held(it.0))
    });
    let objective = problem.objective();
    let target = objective.tangent(x).scaled(problem.sense().sign()).gradient(dimension);

    // Each equation is measured against its own terms, so that the variables' units do not matter.
    let mut sizes =
        objective.affine().gradient(dimension).iter().map(|slope| slope.abs()).collect::<Vec<_>>();
    objective.for_each_monomial(|i, j, value| {
        sizes[i] += (value * x[j]).abs();
        sizes[j] += (value * x[i]).abs();
    });
    let floor = linalg::largest(&sizes).max(objective.largest_curvature()) * tolerance::STATIONARY;
    let mut units: Vec<_> =
        sizes.iter().map(|size| linalg::power_of_two_near(size.max(floor)).recip()).collect();
    problem.discrete().for_each(|(variable, _)| units[variable] = 0.0);
    let in_units = |values: Vec<f64>| {
        values.iter().zip(&units).map(|(value, unit)| value * unit).collect::<Vec<_>>()
    };
    let (lengths, normals): (Vec<_>, Vec<_>) =
        (columns.iter().map(|column| in_units(column.gradient.gradient(dimension))))
            .map(|normal| (linalg::power_of_two_near(norm(&normal)), normal))
            .map(|(length, normal)| (length, linalg::scaled(length.recip(), &normal)))
            .unzip();
    let signs: Vec<_> = columns.iter().map(|column| column.sign).collect();
    let (found, miss) = signed_least_squares(
        linalg::from_columns(dimension, &normals).as_ref(),
        &in_units(target.clone()),
        &signs,
        may_go_on,
    );

    let (mut weights, mut on_rows) =
        (vec![0.0; problem.constraints().len()], vec![0.0f64; problem.constraints().len()]);
    let mut left = target;
    for ((column, value), length) in columns.iter().zip(found).zip(lengths) {
        column.gradient.add_gradient(-value / length, &mut left);
        match column.is_row {
            true => on_rows[column.constraint] = on_rows[column.constraint].hypot(value / length),
            false => weights[column.constraint] = value / length,
        }
    }
    // A binary's equation takes up what is left along it.
    for (variable, binary) in problem.binaries() {
        let slope =
            problem.named()[binary.equation].condition.function()?.tangent(x).coefficient(variable);
        weights[binary.equation] = left[variable] / slope;
    }
    // At an apex the multiplier has to lie in the cone, and only a constant height can be raised to it.
    for ((weight, length), (_, condition)) in
        weights.iter_mut().zip(on_rows).zip(problem.constraints())
    {
        match condition {
            Constraint::Cone { height, .. } if height.is_constant() => *weight = weight.max(length),
            Constraint::Cone { .. } if length > *weight * (1.0 + tolerance::STATIONARY) + floor => {
                return None;
            }
            _ => {}
        }
    }
    (miss <= tolerance::STATIONARY * (dimension as f64).sqrt()).then_some(weights)
}

/// The dense least-squares problem is skipped above this many entries.
const LARGEST: usize = 400_000;

/// The most operations that are spent on improving a conic solver's multipliers.
const WORTH_REFINING: f64 = 3e8;

/// A number for each constraint, and a matrix for each matrix constraint, whose number is its trace.
#[derive(Clone, Debug)]
pub struct DualValues {
    pub(crate) scalars: Vec<f64>,
    pub(crate) matrices: BTreeMap<usize, DMatrix<f64>>,
}

impl DualValues {
    pub(crate) fn of_scalars(scalars: Vec<f64>) -> Self {
        Self { scalars, matrices: BTreeMap::new() }
    }

    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        self.scalars
            .iter_mut()
            .chain(self.matrices.values_mut().flatten())
            .for_each(|it| *it *= factor);
        self
    }

    /// From the weights of the constraints' slacks to the rates at which the optimal value changes.
    pub(crate) fn into_rates(mut self, problem: &Problem) -> Self {
        let sign = problem.sense().sign();
        for (weight, (_, condition)) in self.scalars.iter_mut().zip(problem.constraints()) {
            let loosens = matches!(condition, Constraint::AtMostZero(_) | Constraint::Cone { .. });
            // Adding zero turns −0 into 0.
            *weight = sign * if loosens { -*weight } else { *weight } + 0.0;
        }
        self.matrices.values_mut().flatten().for_each(|entry| *entry = sign * *entry + 0.0);
        self
    }
}

/// The weight that multipliers put on each constraint's slack, a cone's being measured by norm.
///
/// Weights on products and lemmas are left out.
pub fn user_weights(
    problem: &Problem,
    standard: &Standard,
    multipliers: &Multipliers,
    x: &[f64],
) -> DualValues {
    let (mut scalars, mut matrices) = (vec![0.0; problem.constraints().len()], BTreeMap::new());
    for (atom, weight) in multipliers {
        let own = atom.source(standard).filter(|source| source.fact < scalars.len());
        let Some(source) = own else { continue };
        let scale = match (atom, &problem.named()[source.fact].condition) {
            (Atom::Linear(Factor::Support { .. }), _) => source.scale.sqrt(),
            (_, Constraint::Cone { height, .. }) => 2.0 * source.scale * height.value(x),
            _ => source.scale,
        };
        let weight = weight * scale * standard.unit;
        scalars[source.fact] += weight;
        if let Atom::Section { matrix, vectors } = atom {
            let side = standard.matrices[*matrix].matrix.side();
            let factor = linalg::from_columns(side, vectors);
            let square = linalg::symmetric_product(factor.as_ref(), factor.transpose());
            let entry = |i, j| weight * square[(i, j)];
            matrices.insert(source.fact, DMatrix::from_fn(side, side, entry));
        }
    }
    DualValues { scalars, matrices }
}

/// The multiplier of a matrix has to be semidefinite, which takes a conic solve.
fn conic_weights(problem: &Problem, x: &[f64], budget: &Budget) -> Option<DualValues> {
    let standard = tidy(&Scope::new(problem, budget));
    let multipliers = stationary_multipliers(&standard, &standard.frame.own_point(x), budget)?;
    Some(user_weights(problem, &standard, &multipliers, x))
}

/// The weight of each of the user's constraints, as a solve gave them.
#[derive(Clone, Debug)]
pub enum Weights {
    /// As accurate as the point itself.
    Exact(DualValues),
    /// To a conic solver's accuracy, which serves where the problem is too large to do better.
    Rough(DualValues),
}

/// The rate at which the optimal value changes with each right-hand side, if multipliers exist.
pub fn duals(
    problem: &Problem,
    x: &[f64],
    feasibility: f64,
    known: Option<Weights>,
    budget: &Budget,
) -> Option<DualValues> {
    let known = match known {
        Some(Weights::Exact(weights)) => return Some(weights.into_rates(problem)),
        Some(Weights::Rough(weights)) => Some(weights),
        None => None,
    };
    let large = x.len().saturating_mul(problem.constraints().len()) > LARGEST;
    let weights = match known {
        _ if problem.has_matrices() => known.or_else(|| conic_weights(problem, x, budget))?,
        Some(known) if large => known,
        _ => {
            let most = if known.is_some() { WORTH_REFINING } else { f64::INFINITY };
            let may_go_on = |operations| operations < most && !budget.is_overdue();
            weights(problem, x, feasibility, may_go_on).map(DualValues::of_scalars).or(known)?
        }
    };
    Some(weights.into_rates(problem))
}
