//! Moving each face of a node's box inwards, to where its program ends.

use super::narrowing::{Narrowing, SIMPLEX};
use super::program::Program;
use crate::certificate::Goal;
use crate::problem::{Affine, Quadratic};
use crate::search::proving;

/// A bound is moved only by at least this share of its range.
const WORTHWHILE: f64 = 0.02;

/// A new bound stands back by these shares of the old range, and of the variable's size. That is its
/// proof's margin, and keeps a range from collapsing to nothing.
const STAND_BACK: (f64, f64) = (1e-3, 1e-6);

/// A pass of narrowing stops after about this many operations, at the root and below it.
const MOST_WORK: (usize, usize) = (200_000_000, 20_000_000);

/// The proof of one bound counts as this many for each variable.
const WORK_OF_PROOF: usize = 1000;

impl Narrowing<'_, '_> {
    /// Moves bounds inwards as far as the program allows, and returns the mean share cut off a range.
    pub(super) fn narrow(&mut self, program: &mut Program<'_>) -> f64 {
        let is_wanted = |&i: &usize| {
            !program.ranges[i].is_closed()
                && (self.visit.place == 0 || self.layout.factors.contains(&i))
        };
        let variables: Vec<_> = (0..self.layout.variables).filter(is_wanted).collect();
        let mut faces: Vec<_> = variables.iter().flat_map(|&i| [(i, 1.0), (i, -1.0)]).collect();
        let (mut gained, mut seen) = (0.0, program.simplex.point().to_vec());
        let most_work =
            program.simplex.work + if self.visit.place == 0 { MOST_WORK.0 } else { MOST_WORK.1 };
        while program.simplex.work < most_work && !self.visit.context.budget.is_spent() {
            // A solution near a face shows that it cannot move. The nearest of the rest is the cheapest.
            let distance = |&(i, sign): &(usize, f64)| 0.5 * (1.0 + sign * seen[i]);
            faces.retain(|face| distance(face) > WORTHWHILE);
            let nearest = (0..faces.len())
                .min_by(|&a, &b| distance(&faces[a]).total_cmp(&distance(&faces[b])));
            let Some(face) = nearest.map(|at| faces.swap_remove(at)) else { break };
            let (record, target) = (self.visit.context.budget.record(), Affine::new([face], 0.0));
            record.timed(SIMPLEX, || program.simplex.minimise(&target));
            seen.copy_from_slice(program.simplex.point());
            if let Some(share) = self.move_face(program, face) {
                gained += share;
                program.simplex.work += WORK_OF_PROOF * self.layout.variables;
            }
        }
        gained / variables.len().max(1) as f64
    }

    /// Adds the bound that the program's vertex proves, and returns the share of the range cut off.
    fn move_face(&mut self, program: &Program<'_>, (variable, sign): (usize, f64)) -> Option<f64> {
        let (range, target) = (&program.ranges[variable], Affine::new([(variable, sign)], 0.0));
        let margin =
            (2.0 * STAND_BACK.0).max(STAND_BACK.1 * range.middle.abs().max(1.0) / range.half);
        let reach = range.face(sign).map_or(1.0, |face| face.reach);
        let share =
            |least: f64| Some(0.5 * (reach + least - margin)).filter(|&share| share > WORTHWHILE);
        share(target.value(program.simplex.point()))?;
        let proved = program.bound(&target, &program.simplex.multipliers(&target))?;
        let least = proved.value.min(1.0);
        let (share, limit) = (share(least)?, sign * range.middle + range.half * (least - margin));
        let bound = Quadratic::from(target.with_constant(-limit));
        let prove =
            || program.prove(&self.scope, Goal::Lemma(&bound), &proved, (range.half, margin));
        let proof = proving(self.visit.context, &mut self.proving, prove)?;
        self.scope.add_lemma(bound, proof);
        range.face(sign).into_iter().for_each(|face| self.scope.retire(face.fact));
        Some(share)
    }
}
