//! A node that is bounded by the lift: presolve, rounds of rows, a proved bound, points, and where to split.

use std::sync::Arc;
use std::time::Duration;

use super::branch::{self, Choice};
use super::frontier::{Node, Processed, Split};
use super::propagate::Intervals;
use super::{cutoff, points, timed};
use crate::conic::{ConicProgram, Status};
use crate::domain::{choose_nappe, round_enclosure};
use crate::outcome::Reason;
use crate::presolve::{ConeKind, Effort, Halt, Standard, presolve};
use crate::prover::{Atom, Enclosure, Prover, Scope};
use crate::relax::{Lift, LiftRow, Relaxed, Separator, Slab};
use crate::solve::{Context, Findings, Harvest, Incumbent, Leniency, Verdict};
use crate::tolerance;

/// A branch is given up after this many setbacks in a row.
const MAX_SETBACKS: usize = 5;

pub struct LiftNode<'p> {
    scope: Scope<'p>,
    /// The widths of the variables' ranges at the root.
    spans: Arc<[f64]>,
    /// The rows that were tight at the parent, with facts in place of the form's own indices.
    rows: Vec<LiftRow>,
    depth: usize,
    /// How many of its nearest ancestors in a row could not prove what their relaxation said.
    setbacks: usize,
}

/// The form that a general lift is built on: presolved, with its cones found, and normalised.
pub fn prepare(scope: &mut Scope<'_>, effort: Effort) -> Result<Standard, Halt> {
    let mut standard = presolve(scope, effort)?;
    round_enclosure(&mut standard);
    if standard.quadrics.len() <= 4 && standard.dimension <= 30 && effort == Effort::Thorough {
        (0..standard.quadrics.len())
            .for_each(|index| _ = choose_nappe(scope, &mut standard, index));
    }
    Ok(standard)
}

/// A paraboloid's tangents are proved with a remainder that is flat along its axis, unless the
/// enclosure bends it.
fn lend_margin(scope: &mut Scope<'_>, standard: &Standard) {
    let mut cones = standard.quadrics.iter().filter_map(|quadric| quadric.cone());
    if cones.any(|cone| matches!(cone.kind, ConeKind::Paraboloid)) {
        let origin = standard.frame.user_point(&vec![0.0; standard.dimension]);
        scope.lemma_margin =
            scope.terms(standard, &Enclosure::evident(standard).times(1.0), &origin);
    }
}

pub fn first_program(
    context: Context<'_>,
    mut scope: Scope<'_>,
) -> Result<Option<ConicProgram>, Reason> {
    let standard = match prepare(&mut scope, Effort::Thorough) {
        Ok(standard) => standard,
        Err(Halt::Empty(_)) => return Ok(None),
        Err(Halt::Stopped(reason)) => return Err(reason),
    };
    let slabs = Slab::all(&scope, &standard);
    let mut lift = Lift::base(&standard, &slabs);
    lift.add_all_if_few(&standard, &slabs, 1);
    context.budget.reserve(lift.program_memory(&standard))?;
    Ok(Some(lift.program(&scope, &standard, &standard.objective).in_user_units(&scope, &standard)))
}

impl<'p> LiftNode<'p> {
    pub fn root(scope: &Scope<'p>) -> Self {
        let spans = Intervals::of(scope).widths().into();
        Self { scope: scope.fork(), spans, rows: Vec::new(), depth: 0, setbacks: 0 }
    }
}

impl Node for LiftNode<'_> {
    fn nesting(&self) -> usize {
        self.depth
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.rows[..]) + self.scope.bytes()
    }

    fn process(self, context: Context<'_>, best: Option<&Incumbent>, seed: u64) -> Processed<Self> {
        let Self { mut scope, ref spans, rows, depth, setbacks } = self;
        let (mut findings, mut proving) =
            (Findings { best: best.cloned(), ..Findings::default() }, Duration::ZERO);
        let (mut split, in_time) = (None, context.budget.reserve(0.0));
        let effort = if depth == 0 && in_time.is_ok() { Effort::Thorough } else { Effort::Light };
        // The root goes ahead even out of time, so that there is some bound to return.
        match in_time {
            Err(reason) if depth > 0 => findings.stop(reason),
            _ => match prepare(&mut scope, effort) {
                Ok(ref standard) => {
                    lend_margin(&mut scope, standard);
                    let (scope, slabs) = (&scope, &Slab::all(&scope, standard));
                    let work =
                        Work { context, scope, standard, slabs, spans, depth, setbacks, seed };
                    split = work.run(&rows, &mut findings, &mut proving);
                }
                Err(halt) => findings.verdict = halt.into(),
            },
        }
        Processed { steps: scope.into_steps(), findings, split, proving }
    }
}

/// A node in standard form.
pub struct Work<'a, 'p> {
    pub context: Context<'a>,
    pub scope: &'a Scope<'p>,
    pub standard: &'a Standard,
    pub slabs: &'a [Slab],
    pub spans: &'a Arc<[f64]>,
    pub depth: usize,
    setbacks: usize,
    pub seed: u64,
}

impl<'p> Work<'_, 'p> {
    fn run(
        &self,
        inherited: &[LiftRow],
        findings: &mut Findings,
        proving: &mut Duration,
    ) -> Option<Split<LiftNode<'p>>> {
        let (context, standard) = (self.context, self.standard);
        let enclosure = || Enclosure::evident(standard);
        let prover = &Prover::new(self.scope, standard, &enclosure);
        let harvest =
            Harvest { context, standard, prover, leniency: Leniency::IfUnbounded, outer: None };
        let is_open = |findings: &Findings| match &findings.verdict {
            Verdict::Open(bound, _) => bound
                .as_ref()
                .is_none_or(|bound| bound.value < cutoff(context, findings.best.as_ref())),
            _ => false,
        };

        let (lift, relaxed) =
            match self.tighten(inherited, prover.enclosure().is_complete, findings) {
                Ok(found) => found,
                Err(reason) => {
                    // With no multipliers at all, the enclosure still gives some bound.
                    if self.depth == 0 {
                        points::from_centre(context, standard, self.slabs, findings);
                        prover
                            .settle(&Vec::new(), 0.0)
                            .into_iter()
                            .for_each(|bound| findings.offer_bound(bound));
                    }
                    findings.stop(reason);
                    return None;
                }
            };
        timed(proving, || self.prove(&harvest, &relaxed, findings));
        if is_open(findings)
            && !context.budget.is_spent()
            && standard.user_value(relaxed.value + tolerance::TIGHT)
                >= cutoff(context, findings.best.as_ref())
        {
            let polished = harvest.points(&relaxed, findings);
            harvest.prove(&relaxed, polished.as_ref(), findings);
        }
        if !is_open(findings) {
            return None;
        }
        if let Err(reason) = context.budget.reserve(0.0) {
            findings.stop(reason);
            return None;
        }
        if findings.bound().is_none() && !prover.enclosure().is_complete {
            if self.depth == 0 {
                harvest.escape(&relaxed, findings);
            }
            findings.stop(Reason::NoBound);
        }
        // Splitting cures a weak relaxation. It does not cure rounding for long.
        let estimate =
            standard.user_value(relaxed.value).min(cutoff(context, findings.best.as_ref()));
        let is_met = matches!(relaxed.status, Status::Infeasible)
            || estimate == cutoff(context, findings.best.as_ref());
        let is_short =
            findings.bound().is_none_or(|bound| bound.value < estimate - 1e-2 * standard.unit);
        let setbacks = if is_met || is_short { self.setbacks + 1 } else { 0 };
        if setbacks > MAX_SETBACKS || !is_open(findings) {
            return None;
        }
        let choice = branch::choose(self, &relaxed, findings.best.as_ref())?;
        Some(self.split(&choice, &lift, &relaxed, setbacks))
    }

    fn prove(&self, harvest: &Harvest<'_, '_>, relaxed: &Relaxed, findings: &mut Findings) {
        // A point of the whole problem says nothing against this part being empty.
        let mut own = Findings::default();
        if relaxed.status == Status::Infeasible
            || (relaxed.status == Status::Stalled && relaxed.value > 1e3)
        {
            harvest.refute(relaxed, &mut own);
        }
        if matches!(own.verdict, Verdict::Empty(_)) {
            findings.verdict = own.verdict;
        } else if relaxed.status != Status::Unbounded {
            harvest.prove_value(relaxed, findings);
        }
    }

    fn split(
        &self,
        choice: &Choice,
        lift: &Lift,
        relaxed: &Relaxed,
        setbacks: usize,
    ) -> Split<LiftNode<'p>> {
        let standard = self.standard;
        let on = choice.user_function(self.scope, standard);
        let (separator, new_fact) = (Separator::new(standard, relaxed), self.scope.fact_count());
        let weighs = |(row, (atom, weight)): &(&LiftRow, &(Atom, f64))| {
            !matches!(atom, Atom::Linear(_) | Atom::Quadric(_))
                && *weight > tolerance::MOMENT_RANK
                && !separator.is_idle(**row, *weight)
        };
        let tight: Vec<_> = lift
            .rows
            .iter()
            .zip(&relaxed.multipliers)
            .filter(weighs)
            .map(|entry| *entry.0)
            .collect();
        let half = |sign: f64| {
            let mut scope = self.scope.assuming(sign, on.clone());
            // The new half-space takes the place of the slab's face on its side.
            let replaced =
                choice.slab().map(|slab| if sign > 0.0 { slab.cuts.0 } else { slab.cuts.1 });
            choice.fix_binary(&mut scope, standard, sign);
            let cut = |cut: usize| {
                Some(if Some(cut) == replaced { new_fact } else { standard.cuts[cut].source.fact })
            };
            let mut rows: Vec<_> = tight
                .iter()
                .filter_map(|row| {
                    row.renumbered(cut, |quadric| Some(standard.quadrics[quadric].source.fact))
                })
                .collect();
            if replaced.is_none() {
                rows.extend(standard.quadrics.iter().map(|quadric| LiftRow::Cone {
                    quadric: quadric.source.fact,
                    cut: Some(new_fact),
                }));
            }
            replaced.into_iter().for_each(|cut| scope.retire(standard.cuts[cut].source.fact));
            if let Choice::Halves(halves) = choice {
                scope.retire(if sign > 0.0 { halves.below } else { halves.above });
            }
            LiftNode { scope, spans: self.spans.clone(), rows, depth: self.depth + 1, setbacks }
        };
        let halves = [half(1.0), half(-1.0)];
        Split { on, halves }
    }
}
