//! A node that is bounded by the lift: presolve, rounds of rows, a proved bound, and where to split.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::branching::{Choice, OpenLift};
use super::discrete::{refute_crossed, round_bounds};
use super::frontier::{Node, Processed, Split, Visit};
use super::heuristics::{Around, Care, Starts};
use super::intervals::Intervals;
use super::rounds::{Purpose, Rounds, Solved};
use super::{cutoff, prepare, proving};
use crate::conic::{ConicProgram, Status};
use crate::findings::{Context, Findings, Harvest, Verdict};
use crate::form::{ConeKind, Quadric, Scope, Standard};
use crate::presolve::{Effort, Halt};
use crate::prover::{Atom, Prover};
use crate::relax::{Lift, LiftRow, Relaxed, Slab, Slacks};
use crate::run::Reason;
use crate::tolerance;

/// A branch is given up after this many setbacks in a row.
const MAX_SETBACKS: usize = 5;

/// A proof that falls this far short of the lift's value, in the form's units, is a setback.
const SHORT: f64 = 1e-2;

/// A solve that stalls above this value, in the form's units, was on its way to showing emptiness.
const SOARING: f64 = 1e3;

/// A lift starts with all its products if they come to no more rows than this. One of an unbounded
/// domain takes more, since without them it has no solution to separate.
pub const FEW_ROWS: usize = 100;
pub const FEW_ROWS_UNBOUNDED: usize = 800;

pub struct LiftNode<'p> {
    scope: Scope<'p>,
    lineage: Lineage,
}

/// What a node has from its ancestors.
struct Lineage {
    /// The widths of the variables' ranges at the root.
    spans: Arc<[f64]>,
    /// The rows that were tight at the parent, with facts in place of the form's own indices.
    rows: Vec<LiftRow>,
    depth: usize,
    /// How many of its nearest ancestors in a row could not prove what their relaxation said.
    setbacks: usize,
}

/// The root's first relaxation, before any bound is derived or any row is separated.
pub fn first_program(
    context: Context<'_>,
    given: &Scope<'_>,
) -> Result<Option<ConicProgram>, Reason> {
    let mut scope = given.fork();
    let standard = match prepare(&mut scope, Effort::Thorough) {
        Ok(standard) => standard,
        Err(Halt::Empty(_)) => return Ok(None),
        Err(Halt::Stopped(reason)) => return Err(reason),
    };
    let slabs = Slab::all(&scope, &standard);
    let mut lift = Lift::base(&standard, &slabs);
    lift.add_all_if_few(&standard, &slabs, FEW_ROWS);
    context.budget.reserve(lift.program_memory(&standard))?;
    Ok(Some(lift.program(&scope, &standard, &standard.objective).in_user_units(&scope, &standard)))
}

/// A paraboloid's tangents are proved with a remainder that is flat along its axis, unless the
/// enclosure bends it.
fn lend_margin(Rounds { scope, standard, enclosure, .. }: &mut Rounds<'_, '_>) {
    let mut cones = standard.quadrics.iter().filter_map(Quadric::cone);
    if cones.any(|cone| matches!(cone.kind, ConeKind::Paraboloid)) {
        let origin = standard.frame.user_point(&vec![0.0; standard.dimension]);
        scope.lemma_margin = scope.terms(standard, &enclosure.times(1.0), &origin);
    }
}

impl<'p> LiftNode<'p> {
    pub fn root(scope: &Scope<'p>) -> Self {
        let spans = Intervals::of(scope).widths().into();
        Self {
            scope: scope.fork(),
            lineage: Lineage { spans, rows: Vec::new(), depth: 0, setbacks: 0 },
        }
    }
}

impl Node for LiftNode<'_> {
    const KIND: &'static str = "semidefinite lifts";

    fn nesting(&self) -> usize {
        self.lineage.depth
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.lineage.rows[..]) + self.scope.bytes()
    }

    fn process(self, visit: Visit<'_>) -> Processed<Self> {
        let (Self { mut scope, ref lineage }, is_root) = (self, visit.place == 0);
        let known = round_bounds(&mut scope);
        let crossed = refute_crossed(&scope, &known);
        let prepared = match (crossed, visit.context.budget.allow_more()) {
            (Some(proof), _) => Err(Halt::Empty(proof)),
            (_, Ok(())) if is_root => prepare(&mut scope, Effort::Thorough),
            (_, Err(reason)) if !is_root => Err(Halt::Stopped(reason)),
            // The root goes ahead even out of time, so that there is some bound to return.
            _ => prepare(&mut scope, Effort::Light),
        };
        let (findings, split, proving) = match prepared {
            Ok(standard) => {
                let purpose = if is_root { Purpose::Root } else { Purpose::Node };
                let rounds = Rounds::new(visit, purpose, &mut scope, standard);
                let (findings, proving) = (Findings::starting_from(visit.best), Duration::ZERO);
                let mut bounding = Bounding { visit, lineage, rounds, findings, proving };
                let split = bounding.run();
                (bounding.findings, split, bounding.proving)
            }
            Err(halt) => (halt.into(), None, Duration::ZERO),
        };
        Processed { steps: scope.into_steps(), findings, split, proving, lessons: Vec::new() }
    }
}

/// A node in standard form, while it is being bounded.
struct Bounding<'a, 'p> {
    visit: Visit<'a>,
    lineage: &'a Lineage,
    rounds: Rounds<'a, 'p>,
    findings: Findings,
    proving: Duration,
}

impl<'p> Bounding<'_, 'p> {
    fn run(&mut self) -> Option<Split<LiftNode<'p>>> {
        lend_margin(&mut self.rounds);
        let (lift, fixed) = self.first_lift();
        let solved = self.rounds.tighten(lift, fixed, &mut self.findings);
        let solved = solved.map_err(|reason| self.give_up(reason)).ok()?;
        self.prove(&solved.relaxed);
        self.is_open().then_some(())?;
        self.visit.context.budget.allow_more().map_err(|reason| self.findings.stop(reason)).ok()?;

        // Splitting cures a weak relaxation. It does not cure rounding for long.
        let setbacks = if self.is_setback(&solved.relaxed) { self.lineage.setbacks + 1 } else { 0 };
        (setbacks <= MAX_SETBACKS).then_some(())?;
        let Rounds { scope, standard, slabs, .. } = &self.rounds;
        let (spans, best) = (&self.lineage.spans, self.findings.best.as_ref());
        let choice =
            OpenLift { scope, standard, slabs, spans, relaxed: &solved.relaxed, best }.choose()?;
        Some(self.split(&choice, &solved, setbacks))
    }

    fn cutoff(&self) -> f64 {
        cutoff(self.visit.context, self.findings.best.as_ref())
    }

    fn is_open(&self) -> bool {
        matches!(self.findings.verdict, Verdict::Open(_))
            && self.findings.verdict.value() < self.cutoff()
    }

    /// The lift with the rows that were tight at the parent, and how many of its rows are for good.
    fn first_lift(&self) -> (Lift, usize) {
        let Rounds { standard, slabs, enclosure, .. } = &self.rounds;
        let mut lift = Lift::base(standard, slabs);
        let fixed = lift.rows.len();
        let few = if enclosure.is_complete { FEW_ROWS } else { FEW_ROWS_UNBOUNDED };
        lift.add_all_if_few(standard, slabs, few);

        let cuts: BTreeMap<_, _> =
            standard.cuts.iter().map(|cut| cut.source.fact).zip(0..).collect();
        let with_cones = standard.quadrics.iter().zip(0..).filter(|entry| entry.0.cone().is_some());
        let cones: BTreeMap<_, _> = with_cones.map(|(it, index)| (it.source.fact, index)).collect();
        let inherited = self.lineage.rows.iter().filter_map(|row| {
            row.renumbered(|fact| cuts.get(&fact).copied(), |fact| cones.get(&fact).copied())
        });
        lift.extend(inherited.filter(|row| slabs.iter().all(|slab| *row != slab.product())));
        (lift, fixed)
    }

    /// With no multipliers at all, the root's enclosure still gives some bound.
    fn give_up(&mut self, reason: Reason) {
        let (Visit { context, heuristics, place, .. }, findings) = (self.visit, &mut self.findings);
        if place == 0 {
            let Rounds { scope, standard, slabs, enclosure, .. } = &self.rounds;
            let (around, care) = (Around::Centre, Care::Thorough);
            heuristics.improve(&Starts { context, standard, slabs, around, care }, findings);
            let enclosure = || enclosure.clone();
            findings.offer_bound(Prover::new(scope, standard, &enclosure).settle(&Vec::new(), 0.0));
        }
        findings.stop(reason);
    }

    fn prove(&mut self, relaxed: &Relaxed) {
        let (context, Rounds { scope, standard, enclosure, .. }) =
            (self.visit.context, &self.rounds);
        let evident = || enclosure.clone();
        let prover = &Prover::new(scope, standard, &evident);
        let harvest = Harvest::new(context, prover);
        proving(context, &mut self.proving, || prove_value(&harvest, relaxed, &mut self.findings));

        let is_nearly_closed =
            standard.user_value(relaxed.value + tolerance::TIGHT) >= self.cutoff();
        if self.is_open() && is_nearly_closed && !context.budget.is_spent() {
            context.budget.record().timed("polishing", || {
                let polished = harvest.points(relaxed, &mut self.findings);
                harvest.prove(relaxed, polished.as_ref(), &mut self.findings);
            });
        }
        if self.is_open() && self.findings.bound().is_none() && !enclosure.is_complete {
            if self.visit.place == 0 && !context.budget.is_spent() {
                harvest.seek_curve(relaxed, &mut self.findings);
            }
            self.findings.stop(Reason::NoBound);
        }
    }

    /// Whether the node is open only because its proof fell short of what its lift showed.
    fn is_setback(&self, relaxed: &Relaxed) -> bool {
        let standard = &self.rounds.standard;
        let value = standard.user_value(relaxed.value);
        relaxed.status == Status::Infeasible
            || value >= self.cutoff()
            || self.findings.bound().is_none_or(|bound| bound.value < value - SHORT * standard.unit)
    }

    fn split(&self, choice: &Choice, solved: &Solved, setbacks: usize) -> Split<LiftNode<'p>> {
        let Rounds { scope, standard, .. } = &self.rounds;
        let (on, tight) = (choice.user_function(scope, standard), tight_rows(standard, solved));
        let half = |sign: f64| {
            let (new_fact, mut scope) = (scope.fact_count(), scope.assuming(sign, on.clone()));
            choice.fix_binary(&mut scope, standard, sign);
            // The new half-space takes the place of the slab's face on its side.
            let replaced =
                choice.slab().map(|slab| if sign > 0.0 { slab.cuts.0 } else { slab.cuts.1 });
            let cut_fact = |cut: usize| {
                Some(if Some(cut) == replaced { new_fact } else { standard.cuts[cut].source.fact })
            };
            let quadric_fact = |quadric: usize| Some(standard.quadrics[quadric].source.fact);
            let mut rows: Vec<_> =
                tight.iter().filter_map(|row| row.renumbered(cut_fact, quadric_fact)).collect();
            match replaced {
                Some(face) => scope.retire(standard.cuts[face].source.fact),
                None => rows.extend(standard.quadrics.iter().map(|quadric| LiftRow::Cone {
                    quadric: quadric.source.fact,
                    cut: Some(new_fact),
                })),
            }
            if let Choice::Halves(halves) = choice {
                scope.retire(if sign > 0.0 { halves.below } else { halves.above });
            }
            let (spans, depth) = (self.lineage.spans.clone(), self.lineage.depth + 1);
            LiftNode { scope, lineage: Lineage { spans, rows, depth, setbacks } }
        };
        Split { halves: [1.0, -1.0].map(half), on }
    }
}

fn prove_value(harvest: &Harvest<'_, '_>, relaxed: &Relaxed, findings: &mut Findings) {
    // A point of the whole problem says nothing against this part being empty.
    let mut own = Findings::default();
    let is_soaring = relaxed.status == Status::Stalled && relaxed.value > SOARING;
    if relaxed.status == Status::Infeasible || is_soaring {
        harvest.refute(relaxed, &mut own);
    }
    if matches!(own.verdict, Verdict::Empty(_)) {
        findings.verdict = own.verdict;
    } else if relaxed.status != Status::Unbounded {
        harvest.prove_value(relaxed, findings);
    }
}

/// The rows beyond the constraints themselves that the bound rests on.
fn tight_rows(standard: &Standard, Solved { lift, relaxed }: &Solved) -> Vec<LiftRow> {
    let slacks = Slacks::new(standard, relaxed);
    let weighs = |(row, (atom, weight)): &(&LiftRow, &(Atom, f64))| {
        !matches!(atom, Atom::Linear(_) | Atom::Quadric(_))
            && *weight > tolerance::MOMENT_RANK
            && !slacks.is_idle(**row, *weight)
    };
    lift.rows.iter().zip(&relaxed.multipliers).filter(weighs).map(|(row, _)| *row).collect()
}
