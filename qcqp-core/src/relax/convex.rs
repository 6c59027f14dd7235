//! A convex problem goes to the conic solver as it stands: sparse, and with no lift.

use super::{LiftRow, Relaxed};
use crate::conic::{ConeType, ConicBlock, ConicProgram, Preference, Status, refine_multipliers};
use crate::form::{Quadric, Relation, Row, Scope, Squares, Standard, is_convex};
use crate::problem::{Quadratic, Sense};
use crate::prover::{Atom, Factor};
use crate::run::{Budget, Reason};

/// Gives every quadric a cone, asking `otherwise` for those that are not concave. False if the problem
/// is not convex.
pub fn prepare_convex(
    standard: &mut Standard,
    otherwise: impl Fn(&mut Standard, usize) -> bool,
) -> bool {
    if !standard.matrices.iter().all(|given| given.matrix.is_affine())
        || !is_convex(&standard.objective)
    {
        return false;
    }
    (0..standard.quadrics.len()).all(|index| {
        let quadric = &mut standard.quadrics[index];
        if quadric.cone().is_none() && quadric.relation == Relation::NonNegative {
            quadric.set_cone(Squares::new(quadric.form(), 1.0).and_then(Squares::into_cone));
        }
        quadric.cone().is_some() || otherwise(standard, index)
    })
}

/// The planes, the cuts, the quadrics that have a cone and the affine matrices, in that order.
pub fn convex_program(
    scope: &Scope<'_>,
    standard: &Standard,
    objective: &Quadratic,
) -> ConicProgram {
    let linear = |cone| {
        move |row: &Row| ConicBlock {
            label: scope.name(row.source.fact),
            cone,
            rows: vec![row.function.clone()],
        }
    };
    let cones = standard.quadrics.iter().filter_map(|quadric| {
        let cone = quadric.cone()?;
        let rows = cone.height_first().into_iter().cloned().collect();
        Some(ConicBlock {
            label: scope.name(quadric.source.fact),
            cone: ConeType::SecondOrder,
            rows,
        })
    });
    let rows = standard
        .planes
        .iter()
        .map(linear(ConeType::Zero))
        .chain(standard.cuts.iter().map(linear(ConeType::NonNegative)));
    let matrices = standard.matrices.iter().filter(|given| given.matrix.is_affine()).map(|given| {
        given.block(scope.name(given.source.fact), |entry| entry.affine().clone(), &0.0.into())
    });
    ConicProgram {
        sense: Sense::Minimize,
        variables: (1..=standard.dimension).map(|index| format!("z[{index}]")).collect(),
        objective: objective.clone(),
        blocks: rows.chain(cones).chain(matrices).collect(),
    }
}

/// Minimises a convex objective over the form's convex constraints.
pub fn solve_convex(
    scope: &Scope<'_>,
    standard: &Standard,
    objective: &Quadratic,
    budget: &Budget,
) -> Result<Relaxed, Reason> {
    solve_convex_by(Preference::First, scope, standard, objective, budget)
}

pub fn solve_convex_by(
    preference: Preference,
    scope: &Scope<'_>,
    standard: &Standard,
    objective: &Quadratic,
    budget: &Budget,
) -> Result<Relaxed, Reason> {
    if standard.dimension == 0 {
        let value = objective.affine().constant();
        return Ok(Relaxed {
            status: Status::Solved,
            value,
            factor: vec![vec![1.0]],
            multipliers: Vec::new(),
        });
    }
    budget.fits(standard.matrix_memory())?;
    let program = convex_program(scope, standard, objective);
    let mut solution = program.solve_by(preference, budget)?;
    let has_half_spaces = standard.quadrics.iter().any(Quadric::needs_its_cone);
    if has_half_spaces && solution.status.has_point() && !budget.is_overdue() {
        refine_multipliers(&program, &mut solution);
    }
    let (planes, rest) = solution.multipliers.split_at(standard.planes.len());
    let (cuts, cones) = rest.split_at(standard.cuts.len());
    let with_cones = standard
        .quadrics
        .iter()
        .enumerate()
        .filter_map(|(index, quadric)| Some((index, quadric.cone()?)));
    let affine = standard.matrices.iter().enumerate().filter(|entry| entry.1.matrix.is_affine());
    let matrices = affine
        .zip(&cones[with_cones.clone().count()..])
        .map(|((index, given), values)| Atom::section(index, &given.multiplier_factor(values)));
    let curved = with_cones.zip(cones).map(|((quadric, cone), values)| {
        let (atom, weight) = LiftRow::Cone { quadric, cut: None }.weighted(values);
        // A concave form says more than its half-space does, and its curvature is the proof's margin.
        let concave = standard.quadrics[quadric].is_concave()
            || (cone.height.is_constant() && cone.height.constant() > 0.0);
        match atom {
            Atom::Linear(Factor::Support { direction, .. }) if concave => {
                (Atom::Quadric(quadric), weight * cone.form_weight(&direction))
            }
            atom => (atom, weight),
        }
    });
    let planes = planes.iter().enumerate().map(|(index, values)| (Atom::Plane(index), values[0]));
    let cuts = cuts.iter().enumerate().map(|(index, values)| LiftRow::Cut(index).weighted(values));
    let unit = if solution.status == Status::Unbounded { 0.0 } else { 1.0 };
    Ok(Relaxed {
        status: solution.status,
        value: solution.value,
        multipliers: planes.chain(cuts).chain(curved).chain(matrices).collect(),
        factor: vec![[&[unit], &solution.primal[..]].concat()],
    })
}
