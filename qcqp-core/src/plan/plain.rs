//! Large problems that are plainly in no exact domain, and so are spared presolve's dense algebra.

use crate::domain::{Obstacle, ObstacleKind};
use crate::problem::{Constraint, Problem, Quadratic};

/// Up to this size that algebra costs little, and may find that the domain is empty or simpler than it looks.
const SMALL: usize = 64;

/// No exact domain of vectors has more constraints than this that are not convex.
const FEW: usize = 8;

/// Whether `sign · function` curves up over some plane of two variables. Where it is nonnegative is then
/// neither convex nor a pair of cones.
fn rises_over_a_plane(sign: f64, function: &Quadratic) -> bool {
    let mut squares = Vec::new();
    function.for_each_square(|i, value| squares.push((i, sign * value)));
    crate::problem::merge(&mut squares);
    squares.retain(|square| square.1 > 0.0);
    let Some(&(pivot, top)) = squares.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else {
        return false;
    };
    let mut products = Vec::new();
    function.for_each_monomial(|i, j, value| {
        products
            .extend((i == pivot || j == pivot).then_some((if i == pivot { j } else { i }, value)));
    });
    let products = crate::problem::Affine::new(products, 0.0);
    squares
        .iter()
        .any(|&(i, square)| i != pivot && products.coefficient(i).powi(2) < 2.0 * top * square)
}

fn is_plainly_nonconvex(constraint: &Constraint) -> bool {
    match constraint {
        Constraint::Zero(function) => !function.is_affine(),
        Constraint::AtLeastZero(function) => rises_over_a_plane(1.0, function),
        Constraint::AtMostZero(function) => rises_over_a_plane(-1.0, function),
        Constraint::Cone { .. } | Constraint::Semidefinite(_) => false,
    }
}

pub fn plain_obstacle(problem: &Problem) -> Option<Obstacle> {
    (problem.dimension() > SMALL && !problem.has_matrices()).then_some(())?;
    let at_fault = problem.constraints().filter(|entry| is_plainly_nonconvex(entry.1));
    let names: Vec<_> = at_fault.map(|(name, _)| name.to_owned()).collect();
    (names.len() > FEW).then(|| Obstacle::named(ObstacleKind::SeveralQuadratics, names))
}
