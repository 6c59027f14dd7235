//! One linear node: passes of narrowing, points, and a proved bound.

use std::sync::Arc;
use std::time::Duration;

use super::layout::Layout;
use super::program::{Program, Start};
use super::range::Range;
use super::strengthen::{Wanted, narrow_by_rows};
use crate::certificate::Goal;
use crate::conic::RowWeights;
use crate::findings::{Context, Findings, Incumbent, Verdict};
use crate::form::Scope;
use crate::problem::{Affine, Quadratic};
use crate::prover::Bound;
use crate::search::branching::{Lesson, Move, OpenVertex};
use crate::search::discrete::{Fraction, refute_crossed};
use crate::search::frontier::Visit;
use crate::search::heuristics::{Effort, Vertex};
use crate::search::{cutoff, proving};

/// The most passes of narrowing at the root and below it.
const MAX_PASSES: (usize, usize) = (12, 2);

/// Another pass follows one that cuts this share off the ranges on average, at the root and below it.
const PRODUCTIVE: (f64, f64) = (0.04, 0.3);

/// A bound is moved only by at least this share of its range.
const WORTHWHILE: f64 = 0.02;

/// A new bound stands back by these shares of the old range, and of the variable's size. That is its
/// proof's margin, and keeps a range from collapsing to nothing.
const STAND_BACK: (f64, f64) = (1e-3, 1e-6);

/// The root looks for points in one pass out of this many.
const PASSES_A_LOOK: usize = 4;

/// The margins of a bound's proof, as shares of the room that it has, tried in turn. The last resort
/// is the whole room, and this share of the objective's slope.
const MARGINS: [f64; 2] = [0.01, 0.4];
const ROUGH_MARGIN: f64 = 1e-6;

/// A pass of narrowing stops after about this many operations, at the root and below it.
const MOST_WORK: (usize, usize) = (200_000_000, 20_000_000);

/// The proof of one bound counts as this many for each variable.
const WORK_OF_PROOF: usize = 1000;

/// After a first pass that cuts off less than this share, narrowing rests for this many generations.
const FRUITLESS: f64 = 0.08;
const PAUSE: usize = 2;

const SIMPLEX: &str = "simplex method";

/// The fact that the objective is about as good as some point's, and that point's value.
#[derive(Clone, Copy)]
pub struct Level {
    fact: usize,
    value: f64,
}

/// A linear node while it is being processed.
pub struct Narrowing<'a, 'p> {
    pub visit: Visit<'a>,
    pub layout: &'a Layout,
    pub scope: Scope<'p>,
    pub level: Option<Level>,
    /// The vertex of the last program, its parent's at first.
    pub start: Arc<Start>,
    /// The move that led here and the value before it, until that lesson is drawn.
    pub arrival: Option<(Move, f64)>,
    pub lessons: Vec<Lesson>,
    /// For how many generations narrowing rests, after a pass that gained little.
    pub pause: usize,
    pub findings: Findings,
    pub proving: Duration,
}

/// A node that stays open.
pub struct Open {
    /// The function to split on, and the fraction that it parts, if any.
    pub on: Affine,
    pub fraction: Option<Fraction>,
    /// That of its program.
    pub value: f64,
}

impl<'a, 'p: 'a> Narrowing<'a, 'p> {
    /// Narrows the node and bounds it. `spans` are the widths that the ranges are compared with.
    pub fn run(&mut self, spans: &[f64]) -> Option<Open> {
        let (Context { problem, budget, .. }, is_root) =
            (self.visit.context, self.visit.place == 0);
        let (passes, productive) =
            if is_root { (MAX_PASSES.0, PRODUCTIVE.0) } else { (MAX_PASSES.1, PRODUCTIVE.1) };
        let mut gain = 1.0;
        for pass in 0..=passes {
            let mut program = self.solved()?;
            let has_improved = self.look_for_points(&program, pass);
            let known = self.scope.fact_count();
            if is_root && pass == 0 {
                budget.record().timed("probing", || self.probe());
            }
            if has_improved || self.scope.fact_count() > known {
                program = self.solved()?;
            }
            let (weights, fractions) =
                (program.simplex.multipliers(&program.objective), program.fractions(problem));
            // Below the root, a split on a fraction gains more than narrowing would.
            let is_last = pass == passes
                || gain < productive
                || budget.is_spent()
                || program.simplex.has_stalled
                || !is_root && (!fractions.is_empty() || self.pause > 0);
            // The first bound is kept in case the time runs out.
            if self.prove_bound(&program, &weights, is_last || is_root && pass == 0) {
                return None;
            }
            let open = self.choose(&program, &weights, &fractions, spans);
            gain = if is_last { 0.0 } else { self.narrow(&mut program) };
            if pass == 0 && !is_last && !is_root && gain < FRUITLESS {
                self.pause = PAUSE + 1;
            }
            if gain == 0.0 {
                self.prove_bound(&program, &weights, !is_last);
                return open;
            }
        }
        None
    }

    fn choose(
        &mut self,
        program: &Program<'_>,
        weights: &RowWeights,
        fractions: &[Fraction],
        spans: &[f64],
    ) -> Option<Open> {
        let (Visit { context, pseudocosts, .. }, value) = (self.visit, program.value());
        let most = self.most_rise(program, value);
        let trials = &context
            .budget
            .record()
            .timed("trials of splits", || pseudocosts.trials(program, fractions, most));
        self.lessons.extend(trials);
        let (problem, best, solution) =
            (context.problem, self.findings.best.as_ref(), program.simplex.point());
        let on = OpenVertex {
            problem,
            program,
            solution,
            weights,
            fractions,
            pseudocosts,
            trials,
            spans,
            best,
        }
        .choose()?;
        Some(Open { fraction: fractions.iter().copied().find(|it| it.split() == on), on, value })
    }

    /// What a move from this value counts as gaining if it closes its node.
    fn most_rise(&self, program: &Program<'_>, value: f64) -> f64 {
        let limit = cutoff(self.visit.context, self.findings.best.as_ref());
        (limit - value).min(program.objective.gradient_norm()).max(0.0)
    }

    /// The node's program at its optimum. `None` if it is proved to have no solution.
    pub(super) fn solved(&mut self) -> Option<Program<'a>> {
        self.renew_level();
        let (context, narrow) =
            (self.visit.context, || narrow_by_rows(&mut self.scope, self.layout, Wanted::Discrete));
        let known = proving(context, &mut self.proving, narrow);
        if let Some(proof) = refute_crossed(&self.scope, &known) {
            self.findings.verdict = Verdict::Empty(proof);
            return None;
        }
        let (ranges, level) = (
            known.limits().iter().copied().map(Range::new).collect(),
            self.level.map(|it| it.fact),
        );
        let (program, solved) = context.budget.record().timed(SIMPLEX, || {
            let mut program = Program::new(self.layout, &self.scope, ranges, level, &self.start);
            let solved = program.solve(
                context.problem,
                context.to_beat(self.findings.best.as_ref()).unwrap_or(f64::INFINITY),
            );
            (program, solved)
        });
        if let Some((of, before)) = self.arrival.take() {
            let rise = if solved.is_ok() {
                program.value() - before
            } else {
                self.most_rise(&program, before)
            };
            self.lessons.push(Lesson { of, rise });
        }
        let Err(ray) = solved else {
            self.start = program.start().into();
            return Some(program);
        };
        let proof = proving(self.visit.context, &mut self.proving, || {
            let proved =
                program.bound(&Affine::default(), &ray).filter(|proved| proved.value > 0.0)?;
            program.prove(
                &self.scope,
                Goal::Absurd,
                &proved,
                (2.0 / proved.value, 0.5 * proved.value),
            )
        });
        // With no proof, the rows are missed by no more than rounding, and the last vertex gives a bound.
        let Some(proof) = proof else { return Some(program) };
        self.findings.verdict = Verdict::Empty(proof);
        None
    }

    fn renew_level(&mut self) -> Option<()> {
        let &Incumbent { value, gap, .. } = self.findings.best.as_ref()?;
        self.level.is_none_or(|level| value < level.value - gap).then_some(())?;
        // A later point may count as better for being more nearly feasible, with a value up to a gap worse.
        let fact =
            self.scope.confine_objective(self.visit.context.to_improve(value, gap) + 2.0 * gap);
        // It is no bound on a variable, and is added to the program by its number.
        self.scope.retire(fact);
        self.level = Some(Level { fact, value });
        Some(())
    }

    /// A search for points costs as much as several nodes, so it grows rarer as the tree grows, unless
    /// the solution is nearly feasible. True if the best point has changed.
    fn look_for_points(&mut self, program: &Program<'_>, pass: usize) -> bool {
        let (Visit { context, place, .. }, best) = (self.visit, self.findings.best.as_ref());
        let (before, is_whole) =
            (best.map(|best| best.value), program.fractions(context.problem).is_empty());
        let is_hopeful = is_whole && program.is_nearly_feasible();
        if is_whole {
            self.findings.offer_point(context, program.user_point());
        }
        let is_turn = match place {
            0 => pass.is_multiple_of(PASSES_A_LOOK),
            _ if context.problem.is_continuous() => {
                pass == 0 && place.is_multiple_of(4 + 2 * place.isqrt())
            }
            _ => pass == 0 && place.is_multiple_of(8 + 4 * place.isqrt()),
        };
        if program.value() < cutoff(context, self.findings.best.as_ref())
            && (is_turn || is_hopeful && pass == 0 || is_hopeful && context.problem.is_continuous())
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
        after.is_some_and(|after| before.is_none_or(|before| after.value < before - after.gap))
    }

    /// Proves the program's value if that closes the node, or if it is `wanted` anyway. True if closed.
    fn prove_bound(&mut self, program: &Program<'_>, weights: &RowWeights, wanted: bool) -> bool {
        let (problem, limit) =
            (self.visit.context.problem, cutoff(self.visit.context, self.findings.best.as_ref()));
        let (proved, sign) = (program.bound(&program.objective, weights), problem.sense().sign());
        let Some(proved) = proved.filter(|proved| wanted || proved.value >= limit) else {
            return false;
        };
        let room = self
            .visit
            .context
            .allowed_gap(self.findings.best.as_ref(), proved.value)
            .max(proved.value - limit);
        let rough = ROUGH_MARGIN * program.objective.gradient_norm();
        let attempt = |margin: f64| {
            let value = proved.value - margin;
            let goal = Goal::Beyond { sign, function: problem.objective(), level: sign * value };
            Some(Bound { value, proof: program.prove(&self.scope, goal, &proved, (1.0, margin))? })
        };
        let found = proving(self.visit.context, &mut self.proving, || {
            MARGINS.map(|share| share * room).into_iter().chain([room + rough]).find_map(attempt)
        });
        self.findings.offer_bound(found);
        self.findings.bound().is_some_and(|bound| bound.value >= limit)
    }

    /// Moves bounds inwards as far as the program allows, and returns the mean share cut off a range.
    fn narrow(&mut self, program: &mut Program<'_>) -> f64 {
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
