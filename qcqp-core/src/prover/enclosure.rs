//! A concave function that is nonnegative on the domain.
//!
//! A little of it, added to any multipliers, gives their remainder the margin that a rigorous check
//! needs, at a cost to the bound of that little.

use super::{Atom, Factor, Multipliers};
use crate::form::{ConeKind, Relation, Squares, Standard, opposite_pairs};
use crate::linalg::Cholesky;
use crate::tolerance;

/// Slanted slabs are tested for enclosing the domain up to this dimension.
const LARGEST_DENSE: usize = 1000;

#[derive(Clone, Debug, Default)]
pub struct Enclosure {
    /// Their sum is at most one.
    multipliers: Multipliers,
    /// Whether it is strictly concave, which shows that the domain is bounded.
    pub is_complete: bool,
}

impl Enclosure {
    /// From multipliers whose sum is strictly concave and at most `peak`.
    pub fn complete(multipliers: Multipliers, peak: f64) -> Self {
        Self { multipliers, is_complete: true }.divided_by(peak)
    }

    /// The ellipsoids, spheres and slabs among the constraints, added up.
    pub fn evident(standard: &Standard) -> Self {
        let (mut multipliers, mut covered) = (Multipliers::new(), vec![false; standard.dimension]);
        for (a, b) in opposite_pairs(standard) {
            let width = standard.width((a, b));
            if width > 0.0 {
                multipliers.push((Atom::Product(Factor::Cut(a), b), 4.0 / (width * width)));
                if let [(variable, _)] = standard.cuts[a].function.terms() {
                    covered[*variable] = true;
                }
            }
        }
        for (index, quadric) in
            standard.quadrics.iter().enumerate().take_while(|_| !standard.is_overdue())
        {
            let completed = |sign: f64| {
                let squares = Squares::new(quadric.form(), sign)?;
                Some((sign / squares.peak().filter(|&peak| peak > 0.0)?, squares.rows))
            };
            let found = match quadric.cone() {
                Some(cone) if cone.height.is_constant() => {
                    Some((cone.height.constant().powi(-2), cone.rows.clone()))
                }
                Some(cone) if !matches!(cone.kind, ConeKind::Ellipsoid) => None,
                _ => completed(1.0)
                    .or_else(|| completed(-1.0).filter(|_| quadric.relation == Relation::Zero)),
            };
            let Some((weight, rows)) = found.filter(|found| found.0.is_finite()) else { continue };
            multipliers.push((Atom::Quadric(index), weight));
            let mut variables: Vec<_> =
                rows.iter().flat_map(|row| row.terms()).map(|term| term.0).collect();
            variables.sort_unstable();
            variables.dedup();
            if rows.len() >= variables.len() {
                variables.into_iter().for_each(|variable| covered[variable] = true);
            }
        }
        let peak = multipliers.len() as f64;
        let spans = || {
            let (sum, side) = (super::sum_over_y(standard, &multipliers), standard.dimension);
            Cholesky::decisive(&-sum.submatrix(1, 1, side, side), tolerance::RANK).is_some()
        };
        let is_complete = covered.iter().all(|&covered| covered)
            || (standard.dimension <= LARGEST_DENSE && spans());
        Self { multipliers, is_complete }.divided_by(peak)
    }

    fn divided_by(self, peak: f64) -> Self {
        Self { multipliers: self.times(peak.recip()), ..self }
    }

    pub fn len(&self) -> usize {
        self.multipliers.len()
    }

    pub fn is_empty(&self) -> bool {
        self.multipliers.is_empty()
    }

    pub fn times(&self, factor: f64) -> Multipliers {
        self.multipliers.iter().map(|(atom, weight)| (atom.clone(), factor * weight)).collect()
    }
}
