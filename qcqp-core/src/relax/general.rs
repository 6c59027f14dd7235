//! The rows that the lift of a general domain starts with.

use super::{Lift, LiftRow, Pattern};
use crate::certificate::Fact;
use crate::form::{Scope, Standard, opposite_pairs};
use crate::problem::Binary;

/// The slabs of a form, and what is special about each.
#[derive(Clone, Copy, Debug)]
pub struct Slab {
    pub cuts: (usize, usize),
    /// Its faces are bounds on one of the user's variables.
    pub variable: Option<usize>,
    /// That variable is binary, and the faces are its two values.
    pub binary: Option<Binary>,
}

impl Slab {
    /// The product of its two faces.
    pub fn product(&self) -> LiftRow {
        LiftRow::Product(self.cuts.0, self.cuts.1)
    }

    pub fn all(scope: &Scope<'_>, standard: &Standard) -> Vec<Self> {
        let bounded = |cut: usize| match scope.fact(standard.cuts[cut].source.fact) {
            Fact::Signed { function, .. } => {
                let (variable, [_, slope, constant]) = function.univariate()?;
                Some((variable, -constant / slope))
            }
            _ => None,
        };
        let slab = |cuts @ (a, b): (usize, usize)| {
            let ends = bounded(a).zip(bounded(b)).filter(|(a, b)| a.0 == b.0);
            let binary = ends.and_then(|((variable, a), (_, b))| {
                scope
                    .problem()
                    .binary(variable)
                    .filter(|binary| binary.values == [a.min(b), a.max(b)])
            });
            Self { cuts, variable: ends.map(|ends| ends.0.0), binary }
        };
        opposite_pairs(standard)
            .into_iter()
            .filter(|&pair| standard.width(pair) > 0.0)
            .map(slab)
            .collect()
    }
}

impl Lift {
    /// Each constraint by itself.
    pub fn shor(standard: &Standard) -> Self {
        let quadrics = 0..standard.quadrics.len();
        let cones = quadrics.clone().filter(|&quadric| standard.quadrics[quadric].needs_its_cone());
        let cones = cones.map(|quadric| LiftRow::Cone { quadric, cut: None });
        let rows = quadrics
            .map(LiftRow::Quadric)
            .chain((0..standard.cuts.len()).map(LiftRow::Cut))
            .chain(cones);
        Self { rows: rows.collect(), pattern: Pattern::Full }
    }

    /// The rows that a lift with products never drops. A slab's product replaces its two cuts.
    pub fn base(standard: &Standard, slabs: &[Slab]) -> Self {
        let (mut lift, mut in_slab) = (Self::shor(standard), vec![false; standard.cuts.len()]);
        slabs.iter().for_each(|&Slab { cuts: (a, b), .. }| (in_slab[a], in_slab[b]) = (true, true));
        lift.rows.retain(|row| !matches!(*row, LiftRow::Cut(cut) if in_slab[cut]));
        // A binary's own equality holds its product at zero, which as a row would have no interior.
        lift.rows.extend(slabs.iter().filter(|slab| slab.binary.is_none()).map(Slab::product));
        lift
    }

    /// Adds every product at once if they come to no more than `most` rows. True if so.
    pub fn add_all_if_few(&mut self, standard: &Standard, slabs: &[Slab], most: usize) -> bool {
        let cone_rows: usize = standard
            .quadrics
            .iter()
            .filter_map(|quadric| Some(quadric.cone()?.rows.len() + 1))
            .sum();
        let few = standard.cuts.len() * (standard.cuts.len() / 2 + cone_rows) <= most;
        if few {
            let is_slab = |row: &LiftRow| slabs.iter().any(|slab| *row == slab.product());
            let products = Self::with_products(standard, Pattern::Full).rows.into_iter();
            self.extend(products.filter(|row| !matches!(row, LiftRow::Cut(_)) && !is_slab(row)));
        }
        few
    }

    pub fn extend(&mut self, rows: impl IntoIterator<Item = LiftRow>) {
        let mut present: std::collections::BTreeSet<_> = self.rows.iter().copied().collect();
        self.rows.extend(rows.into_iter().filter(|&row| present.insert(row)));
    }
}
