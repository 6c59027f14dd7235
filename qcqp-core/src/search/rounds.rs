//! A node's lift, solved again and again with the rows that it violates.

use std::collections::BTreeMap;

use super::node::Work;
use super::{points, report};
use crate::conic::Status;
use crate::outcome::Reason;
use crate::relax::{Lift, LiftRow, Relaxed, Separator, Strength};
use crate::solve::Findings;

/// The most rounds of separation at the root and below it.
const MAX_ROUNDS: (usize, usize) = (40, 6);

/// Rounds stop once one closes less than this share of the gap, at the root and below it.
const TAILING: (f64, f64) = (0.025, 0.15);

/// A round adds up to this many rows, and this many more for each variable. Most of a larger batch
/// would go slack at once.
const NEW_ROWS: (usize, usize) = (60, 2);

/// A lift has at most about this many rows. The Schur complement's cost grows with their cube.
const MOST_ROWS: usize = 2500;

impl Work<'_, '_> {
    /// Solves the lift, and again with the rows that it violates, for as long as that pays.
    pub fn tighten(
        &self,
        inherited: &[LiftRow],
        is_bounded: bool,
        findings: &mut Findings,
    ) -> Result<(Lift, Relaxed), Reason> {
        let (context, standard) = (self.context, self.standard);
        let mut lift = Lift::base(standard, self.slabs);
        let fixed = lift.rows.len();
        lift.add_all_if_few(standard, self.slabs, if is_bounded { 1 } else { 8 });
        let cuts: BTreeMap<_, _> =
            standard.cuts.iter().enumerate().map(|(index, cut)| (cut.source.fact, index)).collect();
        let quadrics: BTreeMap<_, _> = standard
            .quadrics
            .iter()
            .enumerate()
            .filter(|entry| entry.1.cone().is_some())
            .map(|(index, q)| (q.source.fact, index))
            .collect();
        let is_slab = |row: &LiftRow| {
            self.slabs.iter().any(|slab| *row == LiftRow::Product(slab.cuts.0, slab.cuts.1))
        };
        lift.extend(
            inherited
                .iter()
                .filter_map(|row| {
                    row.renumbered(
                        |fact| cuts.get(&fact).copied(),
                        |fact| quadrics.get(&fact).copied(),
                    )
                })
                .filter(|row| !is_slab(row)),
        );

        let (rounds, tailing) =
            if self.depth == 0 { (MAX_ROUNDS.0, TAILING.0) } else { (MAX_ROUNDS.1, TAILING.1) };
        let own_cutoff = |findings: &Findings| {
            let value = context.to_beat(findings.best.as_ref())?;
            Some(
                (value
                    - 0.7 * context.allowed_gap(findings.best.as_ref(), value)
                    - standard.offset)
                    / standard.unit,
            )
        };
        let mut last: Option<(Lift, Relaxed)> = None;
        for round in 0..rounds {
            let relaxed = match lift.solve_against(
                self.scope,
                standard,
                own_cutoff(findings).filter(|_| is_bounded),
                is_bounded,
                context.budget,
            ) {
                Ok(relaxed) => relaxed,
                Err(reason) => return last.ok_or(reason),
            };
            // An interrupted solve's multipliers are worse than the last round's, or than none.
            if let (Status::Stalled, Err(reason)) = (relaxed.status, context.budget.reserve(0.0)) {
                return last.ok_or(reason);
            }
            let gained = last.as_ref().map_or(f64::INFINITY, |last| relaxed.value - last.1.value);
            if let Some(last) = last.take_if(|_| relaxed.status == Status::Stalled && gained < 0.0)
            {
                return Ok(last);
            }
            let is_pruned = |findings: &Findings| {
                own_cutoff(findings).is_some_and(|cutoff| relaxed.value >= cutoff)
            };
            if matches!(relaxed.status, Status::Infeasible | Status::Unbounded)
                || is_pruned(findings)
            {
                return Ok((lift, relaxed));
            }
            if round == 0 || self.depth == 0 {
                let effort = if self.depth == 0 && round == 0 {
                    points::Effort::Root
                } else {
                    points::Effort::Node
                };
                points::from_relaxation(
                    context,
                    standard,
                    self.slabs,
                    &relaxed,
                    (effort, self.seed + round as u64),
                    findings,
                );
            }
            if self.depth == 0 {
                report(context, 0, findings.best.as_ref(), f64::NEG_INFINITY);
            }
            let gap = own_cutoff(findings)
                .map_or(relaxed.value.abs().max(1.0), |cutoff| cutoff - relaxed.value);
            if is_pruned(findings)
                || gained < tailing * (gap + gained) && round > 1
                || context.budget.is_spent()
            {
                return Ok(last.filter(|_| gained < 0.0).unwrap_or((lift, relaxed)));
            }

            let (separator, mut next) = (Separator::new(standard, &relaxed), lift.clone());
            let weighted =
                next.rows.split_off(fixed).into_iter().zip(relaxed.multipliers.iter().skip(fixed));
            let kept = weighted
                .filter(|(row, (_, weight))| !is_bounded || !separator.is_idle(*row, *weight));
            next.rows.extend(kept.map(|entry| entry.0));
            let room = MOST_ROWS
                .saturating_sub(next.row_count(standard))
                .min(NEW_ROWS.0 + NEW_ROWS.1 * standard.dimension);
            let violated = separator.violated(&lift, self.slabs, Strength::Cuts, room);
            if violated.is_empty() {
                return Ok((lift, relaxed));
            }
            next.rows.extend(violated);
            last = Some((std::mem::replace(&mut lift, next), relaxed));
        }
        last.ok_or(Reason::Numerical)
    }
}
