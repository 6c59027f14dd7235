//! The cut loop: a lift, solved again and again with the rows that its solution violates.

use super::frontier::Visit;
use super::heuristics::{Around, Care, Starts};
use super::progress::Standing;
use super::separators::{Round, Separators, Strength};
use crate::conic::Status;
use crate::findings::Findings;
use crate::form::{Scope, Standard};
use crate::prover::Enclosure;
use crate::relax::{Lift, Relaxed, Slab, Slacks};
use crate::run::Reason;

/// A lift is solved only until its value is this share of the gap below the best point's. That is
/// less than pruning allows, so that the proof has room.
const AIM: f64 = 0.7;

/// A lift in a search has at most about this many rows. The Schur complement's cost grows with their
/// cube.
const MOST_ROWS: usize = 2500;

/// Rounds are not judged by their gain until this many are done.
const FIRST_ROUNDS: usize = 2;

/// What a lift is tightened for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The user asked for this relaxation's own bound, so no row may be left out to save time.
    Alone(Strength),
    Root,
    Node,
}

impl Purpose {
    pub fn strength(self) -> Strength {
        if let Self::Alone(strength) = self { strength } else { Strength::Cuts }
    }

    pub fn is_alone(self) -> bool {
        matches!(self, Self::Alone(_))
    }

    /// The root's rows serve the whole tree, where a node's are soon overtaken by a split.
    fn most_rounds(self) -> usize {
        match self {
            Self::Alone(_) => 100,
            Self::Root => 40,
            Self::Node => 6,
        }
    }

    /// Rounds stop once one closes less than this share of the gap.
    fn least_gain(self) -> Option<f64> {
        match self {
            Self::Alone(_) => None,
            Self::Root => Some(0.025),
            Self::Node => Some(0.15),
        }
    }

    /// How many scalar rows a round may add to a lift. In a search, most of a larger batch would go
    /// slack at once.
    fn room(self, lift: &Lift, standard: &Standard) -> usize {
        match self {
            Self::Alone(_) => 30 + 10 * standard.dimension,
            Self::Root | Self::Node => {
                MOST_ROWS.saturating_sub(lift.row_count(standard)).min(60 + 2 * standard.dimension)
            }
        }
    }

    /// How hard points are looked for in this round, if at all.
    fn care(self, round: usize) -> Option<Care> {
        match (self, round) {
            (Self::Alone(_), _) | (Self::Root, 0) => Some(Care::Thorough),
            (Self::Root, _) | (Self::Node, 0) => Some(Care::Quick),
            (Self::Node, _) => None,
        }
    }
}

/// A lift with its solution.
pub struct Solved {
    pub lift: Lift,
    pub relaxed: Relaxed,
}

/// A form whose lift is to be tightened. Separators may add lemmas to the scope, and to the form.
pub struct Rounds<'a, 'p> {
    visit: Visit<'a>,
    purpose: Purpose,
    separators: Separators,
    pub scope: &'a mut Scope<'p>,
    pub standard: Standard,
    pub slabs: Vec<Slab>,
    pub enclosure: Enclosure,
}

impl<'a, 'p> Rounds<'a, 'p> {
    pub fn new(
        visit: Visit<'a>,
        purpose: Purpose,
        scope: &'a mut Scope<'p>,
        mut standard: Standard,
    ) -> Self {
        let separators = Separators::of(&mut standard, purpose);
        let (slabs, enclosure) = (Slab::all(scope, &standard), Enclosure::evident(&standard));
        Self { visit, purpose, separators, scope, standard, slabs, enclosure }
    }

    /// Solves the lift, and again with the rows that it violates, for as long as that pays. Its first
    /// `fixed` rows are never dropped.
    pub fn tighten(
        &mut self,
        mut lift: Lift,
        fixed: usize,
        findings: &mut Findings,
    ) -> Result<Solved, Reason> {
        let budget = self.visit.context.budget;
        let mut last: Option<Solved> = None;
        for round in 0..self.purpose.most_rounds() {
            let now = match self.solve(&lift, findings) {
                Ok(relaxed) => Solved { lift, relaxed },
                Err(reason) => return last.ok_or(reason),
            };
            let Relaxed { status, value, .. } = now.relaxed;
            let gain = last.as_ref().map_or(f64::INFINITY, |last| value - last.relaxed.value);
            match (status, budget.allow_more()) {
                // An interrupted solve's multipliers are worse than the last round's, and in a search
                // worse than none.
                (Status::Stalled, Err(reason)) => {
                    return last.or(self.purpose.is_alone().then_some(now)).ok_or(reason);
                }
                (Status::Stalled, Ok(())) if gain < 0.0 => return Ok(last.unwrap_or(now)),
                _ if !status.has_point() || self.distance(value, findings) <= 0.0 => {
                    return Ok(now);
                }
                _ => {}
            }
            self.look_for_points(&now, round, findings);

            let distance = self.distance(value, findings);
            let is_tailing = |share: f64| round >= FIRST_ROUNDS && gain < share * (distance + gain);
            if distance <= 0.0
                || self.purpose.least_gain().is_some_and(is_tailing)
                || budget.is_spent()
            {
                return Ok(last.filter(|_| gain < 0.0).unwrap_or(now));
            }
            let Some(next) = self.next_lift(&now, fixed) else { return Ok(now) };
            (lift, last) = (next, Some(now));
        }
        last.ok_or(Reason::SolverStalled)
    }

    /// The value, in the form's units, past which the lift is good enough.
    fn aim(&self, findings: &Findings) -> Option<f64> {
        let (context, best) = (self.visit.context, findings.best.as_ref());
        let value = context.to_beat(best)?;
        let aim = value - AIM * context.allowed_gap(best, value);
        Some((aim - self.standard.offset) / self.standard.unit)
    }

    /// How far a value is below the aim. With no point to beat, that is its own size.
    fn distance(&self, value: f64, findings: &Findings) -> f64 {
        self.aim(findings).map_or(value.abs().max(1.0), |aim| aim - value)
    }

    fn solve(&self, lift: &Lift, findings: &Findings) -> Result<Relaxed, Reason> {
        let (standard, budget) = (&self.standard, self.visit.context.budget);
        if self.purpose.is_alone() {
            return lift.solve(self.scope, standard, &standard.objective, budget);
        }
        let is_bounded = self.enclosure.is_complete;
        let cutoff = self.aim(findings).filter(|_| is_bounded);
        lift.solve_against(self.scope, standard, cutoff, is_bounded, budget)
    }

    fn look_for_points(&self, now: &Solved, round: usize, findings: &mut Findings) {
        let (Visit { context, heuristics, place, .. }, standard) = (self.visit, &self.standard);
        if let Some(care) = self.purpose.care(round) {
            let around = Around::Moments { relaxed: &now.relaxed, seed: place + round as u64 };
            heuristics
                .improve(&Starts { context, standard, slabs: &self.slabs, around, care }, findings);
        }
        if self.purpose == Purpose::Root {
            // The lift's value is not proved yet, so the callback is not told of it.
            let best = findings.best.as_ref();
            let standing = Standing { nodes: 0, open: 1, best, bound: f64::NEG_INFINITY };
            standing.report(context);
            let (bound, rows) =
                (standard.user_value(now.relaxed.value), now.lift.row_count(standard));
            let note = format_args!("round {} at the root, {rows} rows", round + 1);
            Standing { bound, ..standing }.log(context, note);
        }
    }

    /// The lift without its idle rows, and with the most violated ones. `None` if there are none.
    fn next_lift(&mut self, Solved { lift, relaxed }: &Solved, fixed: usize) -> Option<Lift> {
        (!self.separators.is_empty()).then_some(())?;
        let (standard, slabs, mut next) = (&self.standard, &self.slabs[..], lift.clone());
        let slacks = &Slacks::new(standard, relaxed);
        // Without an enclosure, a row that looks idle may be what keeps the lift bounded.
        if self.enclosure.is_complete && !self.purpose.is_alone() {
            let weighted =
                next.rows.split_off(fixed).into_iter().zip(&relaxed.multipliers[fixed..]);
            let kept = weighted.filter(|(row, (_, weight))| !slacks.is_idle(*row, *weight));
            next.rows.extend(kept.map(|(row, _)| row));
        }
        let (context, room) = (self.visit.context, self.purpose.room(&next, standard));
        let mut round =
            Round { context, scope: self.scope, standard, slabs, lift, relaxed, slacks };
        let found = self.separators.most_violated(&mut round, room);
        (!found.is_empty()).then_some(())?;
        next.rows.extend(found.into_iter().map(|cut| cut.into_row(&mut self.standard)));
        Some(next)
    }
}
