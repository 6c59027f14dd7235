//! One linear node: passes of narrowing, points, and a proved bound.

use std::sync::Arc;
use std::time::Duration;

use super::layout::Layout;
use super::program::{Program, Start};
use super::range::Range;
use super::strengthen::{Wanted, narrow_by_rows};
use crate::certificate::Goal;
use crate::conic::RowWeights;
use crate::findings::{Context, Findings, Verdict};
use crate::form::Scope;
use crate::linalg::relative_charge;
use crate::problem::Affine;
use crate::prover::Bound;
use crate::search::branching::{Lesson, Move, OpenVertex};
use crate::search::discrete::{Fraction, refute_crossed};
use crate::search::frontier::Visit;
use crate::search::{cutoff, proving};

/// The most passes of narrowing at the root and below it.
const MAX_PASSES: (usize, usize) = (12, 2);

/// Another pass follows one that cuts this share off the ranges on average, at the root and below it.
const PRODUCTIVE: (f64, f64) = (0.04, 0.3);

/// The margins of a bound's proof, as shares of the room that it has, tried in turn. The last resort
/// is the whole room, and this share of the objective's slope.
const MARGINS: [f64; 2] = [0.01, 0.4];
const ROUGH_MARGIN: f64 = 1e-6;

/// After a first pass that cuts off less than this share, narrowing rests for this many generations.
const FRUITLESS: f64 = 0.08;
const PAUSE: usize = 2;

pub const SIMPLEX: &str = "simplex method";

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
        let (mut program, solved) = context.budget.record().timed(SIMPLEX, || {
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
        // With no proof, the rows are missed by no more than rounding, and the best vertex near the last
        // gives a bound.
        let Some(proof) = proof else {
            program.simplex.minimise(&program.objective);
            return Some(program);
        };
        self.findings.verdict = Verdict::Empty(proof);
        None
    }

    fn renew_level(&mut self) -> Option<()> {
        let best = self.findings.best.as_ref()?;
        let (value, gap) = (best.value, best.gap.width());
        self.level.is_none_or(|level| value < level.value - gap).then_some(())?;
        // A later point may count as better for being more nearly feasible, with a value up to a gap worse.
        let fact =
            self.scope.confine_objective(self.visit.context.to_improve(value, gap) + 2.0 * gap);
        // It is no bound on a variable, and is added to the program by its number.
        self.scope.retire(fact);
        self.level = Some(Level { fact, value });
        Some(())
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
        let cost = relative_charge(problem.dimension() + 1) * program.objective.magnitude(|_| 1.0);
        let rough = ROUGH_MARGIN * program.objective.gradient_norm();
        let attempt = |margin: f64| {
            let value = proved.value - margin;
            let goal = Goal::Beyond { sign, function: problem.objective(), level: sign * value };
            Some(Bound { value, proof: program.prove(&self.scope, goal, &proved, (1.0, margin))? })
        };
        let found = proving(self.visit.context, &mut self.proving, || {
            let for_rounding = Some(cost).filter(|&cost| cost > MARGINS[1] * room);
            let margins = MARGINS.map(|share| share * room).into_iter().chain(for_rounding);
            margins.chain([room + rough]).find_map(attempt)
        });
        self.findings.offer_bound(found);
        self.findings.allow_rounding(cost);
        let limit = cutoff(self.visit.context, self.findings.best.as_ref());
        self.findings.bound().is_some_and(|bound| bound.value >= limit)
    }
}
