//! A conic solver's multipliers, made exact at a polished point.
//!
//! At a minimiser every atom of a tight proof is zero, and the remainder's gradient too. Imposing
//! that takes multipliers from the solver's accuracy to the arithmetic's.

use faer::Mat;

use super::{Atom, Factor, Multipliers};
use crate::form::Standard;
use crate::linalg::{self, SparseRow, least_squares, norm, sparse_least_squares};
use crate::problem::Affine;
use crate::tolerance;

/// The least-squares problem is solved densely, which is the surer way, up to this many multiplications.
const DENSE_WORK: usize = 20_000_000;

/// A least-squares solution of `rows · x = target`.
fn best_fit(rows: &[SparseRow], cols: usize, target: &[f64]) -> Option<Vec<f64>> {
    if rows.len().saturating_mul(cols).saturating_mul(rows.len().min(cols)) > DENSE_WORK {
        return sparse_least_squares(rows, target, cols);
    }
    let mut matrix = Mat::zeros(rows.len(), cols);
    for (i, row) in rows.iter().enumerate() {
        row.iter().for_each(|&(k, value)| matrix[(i, k)] = value);
    }
    Some(least_squares(matrix.as_ref(), target))
}

/// The factor turned to touch the domain at `point`, if it can be.
fn touching(standard: &Standard, factor: &Factor, point: &[f64], near: f64) -> Option<Factor> {
    let Factor::Support { quadric, .. } = *factor else {
        return (factor.function(standard).value(point) <= near).then(|| factor.clone());
    };
    let cone = standard.quadrics[quadric].cone()?;
    let values = cone.row_values(point);
    match cone.height.value(point) {
        height if height <= near => Some(factor.clone()),
        _ if cone.slack(point) > near => None,
        _ => Some(Factor::Support {
            quadric,
            direction: linalg::scaled(norm(&values).recip(), &values),
        }),
    }
}

/// The atoms that vanish at `point`, with weights that cancel the objective's gradient there.
pub fn sharpen(
    standard: &Standard,
    multipliers: &Multipliers,
    point: &[f64],
) -> Option<Multipliers> {
    let size = linalg::largest(point).max(1.0);
    let near = tolerance::ACTIVE * size;
    let vanishing = |(atom, weight): &(Atom, f64)| {
        let atom = match atom {
            Atom::Linear(factor) => Atom::Linear(touching(standard, factor, point, near)?),
            Atom::Product(factor, cut) => match touching(standard, &Factor::Cut(*cut), point, near)
            {
                Some(_) => atom.clone(),
                None => Atom::Product(touching(standard, factor, point, near)?, *cut),
            },
            Atom::Quadric(_) | Atom::Triangle(_) | Atom::Plane(_) | Atom::Section { .. } => {
                let is_tight =
                    atom.tangent(standard, point).constant() <= tolerance::ACTIVE * size * size;
                (is_tight || atom.is_equality(standard)).then(|| atom.clone())?
            }
        };
        Some((atom, *weight))
    };
    let kept = multipliers.iter().filter_map(vanishing).collect();
    rebalance(standard, kept, &standard.objective.tangent(point), point)
}

/// Changes each weight by as small a share as will make the gradients add up to `target`'s.
pub fn rebalance(
    standard: &Standard,
    mut multipliers: Multipliers,
    target: &Affine,
    point: &[f64],
) -> Option<Multipliers> {
    let (rows, cols) = (standard.dimension, multipliers.len());
    let tangents: Vec<_> =
        multipliers.iter().map(|(atom, _)| atom.tangent(standard, point)).collect();
    // A weight that turns negative is dropped, and the others make up for it.
    for _ in 0..3 {
        let mut miss = target.gradient(rows);
        let mut matrix = vec![SparseRow::new(); rows];
        let freedom = |(atom, weight): &(Atom, f64)| {
            if atom.is_equality(standard) { 1.0 } else { weight.sqrt() }
        };
        for (k, (multiplier, tangent)) in multipliers.iter().zip(&tangents).enumerate() {
            tangent.add_gradient(-multiplier.1, &mut miss);
            if tangent.gradient_norm() > tolerance::ACTIVE {
                let freedom = freedom(multiplier);
                tangent.terms().iter().for_each(|&(i, slope)| matrix[i].push((k, freedom * slope)));
            }
        }
        let mut clipped = false;
        for (multiplier, change) in multipliers.iter_mut().zip(best_fit(&matrix, cols, &miss)?) {
            multiplier.1 += freedom(multiplier) * change;
            if multiplier.1 < 0.0 && !multiplier.0.is_equality(standard) {
                (multiplier.1, clipped) = (0.0, true);
            }
        }
        if !clipped {
            break;
        }
    }
    Some(multipliers)
}
