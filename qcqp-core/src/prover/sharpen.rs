//! A conic solver's multipliers, made exact at a polished point.
//!
//! At a minimiser every atom of a tight proof is zero, and the remainder's gradient too. Imposing
//! that takes multipliers from the solver's accuracy to the arithmetic's.

use super::stationary::cancel_gradient;
use super::{ActiveRow, Atom, Factor, Multipliers, refine_multipliers};
use crate::form::Standard;
use crate::linalg::{self, norm};
use crate::problem::Affine;
use crate::run::Budget;
use crate::tolerance;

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

/// The atoms that vanish at `point`, with multipliers that are accurate to rounding there.
pub fn sharpen(
    standard: &Standard,
    multipliers: &Multipliers,
    point: &[f64],
    budget: &Budget,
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
    adjusted(standard, kept, |rows| refine_multipliers(&standard.objective, rows, point, budget))
}

/// Changes each multiplier by as small a share as will make the gradients add up to `target`'s.
pub fn rebalance(
    standard: &Standard,
    multipliers: Multipliers,
    target: &Affine,
    point: &[f64],
) -> Option<Multipliers> {
    adjusted(standard, multipliers, |rows| cancel_gradient(target, rows, point))
}

/// The same atoms, with the multipliers that `adjust` gives their rows.
fn adjusted(
    standard: &Standard,
    multipliers: Multipliers,
    adjust: impl FnOnce(&mut [ActiveRow<'_>]) -> Option<()>,
) -> Option<Multipliers> {
    let row = |&(ref atom, multiplier): &(Atom, f64)| ActiveRow {
        function: atom.function(standard),
        is_equality: atom.is_equality(standard),
        multiplier,
    };
    let mut rows: Vec<_> = multipliers.iter().map(row).collect();
    adjust(&mut rows)?;
    Some(multipliers.into_iter().zip(rows).map(|((atom, _), row)| (atom, row.multiplier)).collect())
}
