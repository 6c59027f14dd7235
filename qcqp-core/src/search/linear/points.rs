//! When a linear node gives the heuristics a turn, and with how much effort.

use super::narrowing::Narrowing;
use super::program::Program;
use crate::search::cutoff;
use crate::search::frontier::Visit;
use crate::search::heuristics::{Effort, Vertex};

/// The root looks for points in one pass out of this many.
const PASSES_A_LOOK: usize = 4;

/// Below it, one node does in about this many times the root of their count, in a continuous problem and in
/// a discrete one.
const RARITY: (u64, u64) = (2, 4);

impl<'a, 'p: 'a> Narrowing<'a, 'p> {
    /// A search for points costs as much as several nodes, so it grows rarer as the tree grows, unless
    /// the solution is nearly feasible. True if the best point has changed.
    pub(super) fn look_for_points(&mut self, program: &Program<'_>, pass: usize) -> bool {
        let (Visit { context, place, .. }, best) = (self.visit, self.findings.best.as_ref());
        let (before, is_whole) =
            (best.map(|best| best.value), program.fractions(context.problem).is_empty());
        let is_hopeful = is_whole && program.is_nearly_feasible();
        if is_whole {
            self.findings.offer_point(context, program.user_point());
        }
        let rarity = if context.problem.is_continuous() { RARITY.0 } else { RARITY.1 };
        let is_turn = match place {
            0 => pass.is_multiple_of(PASSES_A_LOOK),
            _ => pass == 0 && place.is_multiple_of(rarity * (2 + place.isqrt())),
        };
        if program.value() < cutoff(context, self.findings.best.as_ref())
            && (is_turn || is_hopeful && (pass == 0 || context.problem.is_continuous()))
        {
            let effort = match place {
                _ if !is_turn => Effort::SLIGHT,
                0 if self.findings.best.is_none() => Effort::in_need(context.problem),
                0 => Effort::at_root(context.problem),
                _ => Effort::at_node(context.problem),
            };
            let vertex =
                Vertex { context, scope: &self.scope, program, seed: place + pass as u64, effort };
            self.visit.heuristics.explore(&vertex, &mut self.findings);
        }
        let after = self.findings.best.as_ref();
        after.is_some_and(|after| {
            before.is_none_or(|before| after.value < before - after.gap.width())
        })
    }
}
