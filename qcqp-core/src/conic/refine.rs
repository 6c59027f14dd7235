//! Multipliers that cancel the objective's gradient to rounding, and not just to a solver's accuracy.
//!
//! A proof can later change the weight of a cone's half-space, but not its direction. Where variables
//! are free, the direction has to be right.

use super::{ConeType, ConicProgram, ConicSolution};
use crate::linalg::{SparseRow, largest, least_norm, norm};

/// A cone's multiplier that is within this share of its boundary keeps its distance from it.
const NEAR_BOUNDARY: f64 = 1e-4;

/// Moves the multipliers as little as will make the Lagrangian stationary, within their cones.
pub fn refine_multipliers(program: &ConicProgram, solution: &mut ConicSolution) -> Option<()> {
    let count = program.variables.len();
    let mut misses = program.objective.tangent(&solution.primal).gradient(count);
    let (mut rows, mut sizes) = (vec![SparseRow::new(); count], Vec::new());
    let greatest = largest(solution.multipliers.iter().flatten());
    for (block, values) in program.blocks.iter().zip(&solution.multipliers) {
        let first = sizes.len();
        for (row, &value) in block.rows.iter().zip(values) {
            let size = match block.cone {
                ConeType::Zero => greatest,
                ConeType::NonNegative => value,
                ConeType::SecondOrder => values[0],
                ConeType::Semidefinite { .. } => return None,
            };
            row.add_gradient(-value, &mut misses);
            row.terms().iter().for_each(|&(i, slope)| rows[i].push((sizes.len(), slope * size)));
            sizes.push(size);
        }
        if block.cone == ConeType::SecondOrder
            && norm(&values[1..]) > (1.0 - NEAR_BOUNDARY) * values[0]
        {
            let normal =
                values.iter().enumerate().map(|(k, &value)| if k == 0 { -value } else { value });
            rows.push((first..).zip(normal).collect());
            misses.push(0.0);
        }
    }
    let shares = least_norm(&rows, &misses, sizes.len()).filter(|shares| largest(shares) < 1.0)?;
    let changes = shares.into_iter().zip(sizes).map(|(share, size)| share * size);
    solution
        .multipliers
        .iter_mut()
        .flatten()
        .zip(changes)
        .for_each(|(value, change)| *value += change);
    Some(())
}
