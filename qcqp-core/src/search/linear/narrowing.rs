//! One linear node: passes of narrowing, points, and a proved bound.

use std::time::Duration;

use super::layout::Layout;
use super::program::Program;
use super::range::Range;
use crate::certificate::Goal;
use crate::conic::RowWeights;
use crate::findings::{Findings, Incumbent, Verdict};
use crate::form::Scope;
use crate::problem::{Affine, Quadratic};
use crate::prover::Bound;
use crate::search::branching::OpenVertex;
use crate::search::confine::confine;
use crate::search::discrete::close_ranges;
use crate::search::frontier::Visit;
use crate::search::heuristics::Vertex;
use crate::search::intervals::Intervals;
use crate::search::{cutoff, proving};

/// The most passes of narrowing at the root and below it.
const MAX_PASSES: (usize, usize) = (12, 3);

/// Another pass follows one that cuts this share off the ranges on average, at the root and below it.
const PRODUCTIVE: (f64, f64) = (0.04, 0.15);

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
    pub findings: Findings,
    pub proving: Duration,
}

impl<'a> Narrowing<'a, '_> {
    /// Narrows the node and bounds it. If it stays open, returns a function to split it on. `spans` are
    /// the widths that the ranges are compared with.
    pub fn run(&mut self, spans: &[f64]) -> Option<Affine> {
        let (passes, productive) = if self.visit.place == 0 {
            (MAX_PASSES.0, PRODUCTIVE.0)
        } else {
            (MAX_PASSES.1, PRODUCTIVE.1)
        };
        let mut gain = 1.0;
        for pass in 0..=passes {
            let mut program = self.solved()?;
            if self.look_for_points(&program, pass) {
                program = self.solved()?;
            }
            let (weights, solution) =
                (program.simplex.multipliers(&program.objective), program.simplex.point().to_vec());
            let is_last =
                pass == passes || gain < productive || self.visit.context.budget.is_spent();
            if self.prove_bound(&program, &weights, is_last) {
                return None;
            }
            gain = if is_last { 0.0 } else { self.narrow(&mut program, &solution) };
            if gain == 0.0 {
                self.prove_bound(&program, &weights, !is_last);
                let (problem, best) = (self.visit.context.problem, self.findings.best.as_ref());
                let (program, solution, weights) = (&program, &solution, &weights);
                return OpenVertex { problem, program, solution, weights, spans, best }.choose();
            }
        }
        None
    }

    /// The node's program at its optimum. `None` if it is proved to have no solution.
    fn solved(&mut self) -> Option<Program<'a>> {
        self.renew_level();
        close_ranges(&mut self.scope);
        let ranges = Intervals::of(&self.scope).limits().iter().copied().map(Range::new).collect();
        let mut program =
            Program::new(self.layout, &self.scope, ranges, self.level.map(|level| level.fact));
        let solved = self.visit.context.budget.record().timed(SIMPLEX, || program.solve());
        let Err(ray) = solved else { return Some(program) };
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
        let best @ &Incumbent { value, gap, .. } = self.findings.best.as_ref()?;
        self.level.is_none_or(|level| value < level.value - gap).then_some(())?;
        let fact = confine(&mut self.scope, best, 0.0);
        // It is no bound on a variable, and is added to the program by its number.
        self.scope.retire(fact);
        self.level = Some(Level { fact, value });
        Some(())
    }

    /// A search for points costs as much as several nodes, so it grows rarer as the tree grows, unless
    /// the solution is nearly feasible. True if the best point has changed.
    fn look_for_points(&mut self, program: &Program<'_>, pass: usize) -> bool {
        let (context, solution) = (self.visit.context, program.simplex.point());
        let before = self.findings.best.as_ref().map(|best| best.value);
        self.findings.offer_point(context, program.user_point(solution));
        let is_turn = match self.visit.place {
            0 => pass.is_multiple_of(PASSES_A_LOOK),
            place => pass == 0 && place.is_multiple_of(1 + place.isqrt() / 2),
        };
        let is_open =
            program.objective.value(solution) < cutoff(context, self.findings.best.as_ref());
        if is_open && (is_turn || program.is_nearly_feasible(solution)) {
            let seed = self.visit.place + pass as u64;
            let vertex = Vertex { context, scope: &self.scope, program, seed };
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
    fn narrow(&mut self, program: &mut Program<'_>, solution: &[f64]) -> f64 {
        let is_wanted =
            |variable: &usize| self.visit.place == 0 || self.layout.factors.contains(variable);
        let variables: Vec<_> = (0..self.layout.variables).filter(is_wanted).collect();
        let mut faces: Vec<_> = variables.iter().flat_map(|&i| [(i, 1.0), (i, -1.0)]).collect();
        let (mut gained, mut seen) = (0.0, solution.to_vec());
        while !self.visit.context.budget.is_spent() {
            // A solution near a face shows that it cannot move. The nearest of the rest is the cheapest.
            let distance = |&(i, sign): &(usize, f64)| 0.5 * (1.0 + sign * seen[i]);
            faces.retain(|face| distance(face) > WORTHWHILE);
            let nearest = (0..faces.len())
                .min_by(|&a, &b| distance(&faces[a]).total_cmp(&distance(&faces[b])));
            let Some(face) = nearest.map(|at| faces.swap_remove(at)) else { break };
            let (record, target) = (self.visit.context.budget.record(), Affine::new([face], 0.0));
            record.timed(SIMPLEX, || program.simplex.minimise(&target));
            seen.copy_from_slice(program.simplex.point());
            gained += self.move_face(program, face).unwrap_or(0.0);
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
