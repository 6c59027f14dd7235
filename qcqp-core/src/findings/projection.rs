//! A feasible point from nothing, by Newton's method on the constraints.
//!
//! Each step is the shortest that satisfies their tangents. For affine constraints one step finds a point
//! if there is any, even where two rows are nearly parallel and meet far away.

use std::cell::Cell;

use faer::Mat;

use super::repair::{MAX_STEPS, Repair, inward_sign};
use super::{Context, Incumbent};
use crate::certificate::Residual;
use crate::linalg::{Sign, all_finite, least_distance, norm, random_vector, scaled};
use crate::problem::Constraint;

/// All steps together may take this many operations, or about a tenth of a second.
const MOST_OPERATIONS: f64 = 1e9;

/// The start is scattered this far about the centre, where a sphere has no tangent.
const SPREAD: f64 = 0.5;

/// Far enough out, rounding explains any violation. A point counts only where it explains less than this
/// share of each constraint's constant, or of its change near the start.
const MOST_ROUNDING: f64 = 1e-3;

/// A feasible point, if Newton's method leads to one from near the centre.
pub fn projected(context: Context<'_>) -> Option<Incumbent> {
    let dimension = context.problem.dimension();
    let entries = (dimension + 1) as f64 * context.problem.constraints().len() as f64;
    let of_factorisation =
        4.0 * entries * context.problem.constraints().len().min(dimension) as f64;
    if of_factorisation > MOST_OPERATIONS || context.budget.fits(32.0 * entries).is_err() {
        return None;
    }
    let start = scaled(SPREAD, &random_vector(&mut fastrand::Rng::with_seed(0), dimension));
    let mut repair = Repair::new(context, &start);
    let mut residuals = repair.residuals();
    let constraints = context.posed.given.constraints().zip(&residuals);
    let scale = |((_, constraint), residual): ((_, &Constraint), &Residual)| {
        let constant = constraint.function().map_or(0.0, |it| it.affine().constant());
        residual.change_over(constraint, &repair.sizes).max(constant.abs())
    };
    let scales: Vec<_> = constraints.map(scale).collect();

    let mut operations = 0.0;
    for _ in 0..MAX_STEPS {
        let is_feasible = repair.with_constraints(&residuals).all(holds);
        if is_feasible || operations > MOST_OPERATIONS || context.budget.is_spent() {
            break;
        }
        let of_step = Cell::new(0.0);
        step(&mut repair, &residuals, |done| {
            of_step.set(done);
            operations + done <= MOST_OPERATIONS && !context.budget.is_spent()
        });
        if !all_finite(&repair.x) {
            return None;
        }
        operations += of_factorisation + of_step.get();
        residuals = repair.residuals();
    }
    let is_lost_in_rounding = |(residual, &scale): (&Residual, &f64)| {
        residual.violation > -residual.rounding && residual.rounding > MOST_ROUNDING * scale
    };
    if residuals.iter().zip(&scales).any(is_lost_in_rounding) {
        return None;
    }
    Incumbent::new(context, &context.posed.own_point(&repair.x))
}

/// An inequality has to hold outright, since a point at a narrow corner can be proved in no other way.
fn holds((constraint, residual): (&Constraint, &Residual)) -> bool {
    match constraint {
        Constraint::Zero(_) => !residual.is_missed(),
        _ => residual.violation <= 0.0,
    }
}

/// Moves to the nearest point at which the tangents hold, the inequalities with room for rounding.
fn step(repair: &mut Repair<'_>, residuals: &[Residual], may_go_on: impl Fn(f64) -> bool) {
    let (mut normals, mut target, mut signs) = (Vec::new(), Vec::new(), Vec::new());
    for (constraint, residual) in repair.with_constraints(residuals) {
        let row = repair.row(&residual.tangent);
        let length = norm(row.iter().map(|entry| &entry.1));
        if !length.is_normal() {
            continue;
        }
        let (sign, room) = match constraint {
            Constraint::Zero(_) => (Sign::Free, 0.0),
            _ => (Sign::NonNegative, 2.0 * residual.rounding),
        };
        let inward = inward_sign(constraint) / length;
        normals.push((inward, row));
        target.push(room / length - inward * residual.tangent.constant());
        signs.push(sign);
    }
    let mut matrix = Mat::zeros(repair.x.len(), normals.len());
    for (k, (inward, row)) in normals.iter().enumerate() {
        row.iter().for_each(|&(i, slope)| matrix[(i, k)] = inward * slope);
    }
    let step = least_distance(matrix.as_ref(), &target, &signs, may_go_on);
    for ((x, size), step) in repair.x.iter_mut().zip(&repair.sizes).zip(step) {
        *x += size * step;
    }
}
