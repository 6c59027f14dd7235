//! From one solved relaxation to a point and a proof.

use std::cell::LazyCell;

use super::{Context, Findings, Incumbent, ROUNDING_COSTS, Verdict};
use crate::certificate::Rigour;
use crate::conic::Status;
use crate::form::{Proof, Standard, homogenised};
use crate::linalg::{self, largest};
use crate::presolve::FreeVariables;
use crate::problem::Affine;
use crate::prover::{
    Attempt, Bound, Leeway, Multipliers, Prover, are_bulky, best_of, rebalance, sharpen,
};
use crate::recover::{Polished, candidates, equalise, find_curve, polish};
use crate::relax::Relaxed;
use crate::run::Reason;
use crate::tolerance;

/// The most points of a decomposition that are polished. In an exact domain the first is optimal.
const MAX_CANDIDATES: usize = 12;

/// A curve is looked for along this many of the moments' leading vectors.
const LEANINGS: usize = 3;

/// No better point is looked for once one is within this share of the gap of the relaxation's value.
const GOOD_ENOUGH: f64 = 0.1;

/// The share of the gap that the proof of a relaxation's own value may give up.
const SETTLING: f64 = 0.05;

/// The Lagrangian is formed densely up to this dimension.
const LARGEST_DENSE: usize = 4000;

/// With more rows than this, the dense factorisations of a polish cost more than the sparse solve did.
const SLOW_POLISH: usize = 500;

/// Whether a convex problem's own point should be tried before it is polished.
fn is_slow_to_polish(standard: &Standard) -> bool {
    standard.planes.len() + standard.cuts.len() > SLOW_POLISH
}

/// When a proof that is checked only to a tolerance may stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leniency {
    /// Only where the domain is unbounded. A bounded one always has a margin to offer.
    IfUnbounded,
    /// The problem is convex, or flat along free variables.
    Always,
}

pub struct Harvest<'a, 'p> {
    pub context: Context<'a>,
    pub standard: &'a Standard,
    pub prover: &'a Prover<'a, 'p>,
    pub leniency: Leniency,
    /// The form before its free variables were eliminated, where a curve has to be looked for.
    pub outer: Option<&'a FreeVariables>,
}

impl<'a, 'p> Harvest<'a, 'p> {
    /// For a form with all its variables, and a proof that has to be rigorous if the domain is bounded.
    pub fn new(context: Context<'a>, prover: &'a Prover<'a, 'p>) -> Self {
        let (standard, leniency) = (prover.standard(), Leniency::IfUnbounded);
        Self { context, standard, prover, leniency, outer: None }
    }

    /// Takes all that the relaxation gives, and notes why if that falls short.
    pub fn gather(&self, relaxed: &Relaxed, findings: &mut Findings) {
        match relaxed.status {
            Status::Infeasible => self.refute(relaxed, findings),
            Status::Unbounded => self.seek_curve(relaxed, findings),
            Status::Solved | Status::Stalled => {
                let polished = self.points(relaxed, findings);
                let distant = polished
                    .as_ref()
                    .is_none_or(|polished| largest(&polished.point) > tolerance::DISTANT);
                if self.outer.is_some_and(|outer| outer.escape.is_some())
                    || (distant && !self.prover.enclosure().is_complete)
                {
                    self.seek_curve(relaxed, findings);
                }
                if !findings.is_settled() {
                    self.prove(relaxed, polished.as_ref(), findings);
                }
                if relaxed.status == Status::Stalled
                    && !findings.best.as_ref().is_some_and(|best| best.is_clean)
                {
                    self.refute(relaxed, findings);
                }
            }
        }
        if !findings.is_settled() {
            findings.stop(self.shortfall(relaxed, findings));
        }
    }

    /// The same, with a look for a curve where the solver could not tell what it had.
    pub fn gather_or_seek_curve(&self, relaxed: &Relaxed, findings: &mut Findings) {
        self.gather(relaxed, findings);
        if matches!(relaxed.status, Status::Infeasible | Status::Stalled) {
            self.seek_curve_if_open(relaxed, findings);
        }
    }

    pub fn seek_curve_if_open(&self, relaxed: &Relaxed, findings: &mut Findings) {
        if !findings.is_settled() && !self.prover.enclosure().is_complete {
            self.seek_curve(relaxed, findings);
        }
    }

    /// Why a relaxation has not settled the findings.
    pub fn shortfall(&self, relaxed: &Relaxed, findings: &Findings) -> Reason {
        let value = self.standard.user_value(relaxed.value);
        let room = self.context.allowed_gap(findings.best.as_ref(), value);
        match relaxed.status {
            Status::Unbounded => self.context.why_unbounded(),
            Status::Infeasible => Reason::NoProof,
            _ if findings.is_nearly_settled() => Reason::Numerical,
            Status::Stalled => Reason::SolverStalled,
            Status::Solved if findings.best.is_none() => Reason::NoPoint,
            Status::Solved if findings.verdict.value() < value - room => Reason::NoProof,
            Status::Solved => Reason::RelaxationGap,
        }
    }

    pub fn refute(&self, relaxed: &Relaxed, findings: &mut Findings) {
        let origin = vec![0.0; self.standard.dimension];
        let size = largest(relaxed.multipliers.iter().map(|multiplier| &multiplier.1));
        let mut ray: Multipliers = relaxed
            .multipliers
            .iter()
            .map(|(atom, weight)| (atom.clone(), weight / size))
            .collect();
        let proof = self.prover.refute(&ray, &origin).or_else(|| {
            // An affine combination has no margin, so its gradient has to cancel to rounding.
            ray.retain(|multiplier| multiplier.1.abs() > tolerance::MOMENT_RANK);
            self.prover
                .refute(&rebalance(self.standard, ray, &Affine::default(), &origin)?, &origin)
        });
        let stands = |proof: &Proof| match &findings.best {
            Some(best) => !best.is_clean && proof.rigour == Rigour::Rigorous,
            None => true,
        };
        if let Some(proof) = proof.filter(stands) {
            findings.verdict = Verdict::Empty(proof);
        }
    }

    /// Looks for a curve to infinity, first along the directions that the relaxation leans in.
    pub fn seek_curve(&self, relaxed: &Relaxed, findings: &mut Findings) {
        let frame = &self.standard.frame;
        let mut vectors = relaxed.factor.clone();
        if let Some(quadric) = self.standard.quadrics.first() {
            equalise(&mut vectors, &homogenised(quadric.form()));
        }
        let leaning =
            vectors.iter().take(LEANINGS).map(|vector| frame.user_direction(&vector[1..]));
        let start = findings.best.as_ref().map_or_else(
            || frame.user_point(&vec![0.0; self.standard.dimension]),
            |best| best.point.clone(),
        );

        // Unless the objective falls along a free direction, the reduced form has a curve too.
        let escaping = self.outer.and_then(|outer| Some((&outer.before, outer.escape.clone()?)));
        let (standard, escape) =
            escaping.map_or((self.standard, None), |(standard, escape)| (standard, Some(escape)));
        let directions: Vec<_> = escape
            .into_iter()
            .chain(leaning)
            .map(|user| standard.frame.own_direction(&user))
            .collect();
        let start = standard.frame.own_point(&start);
        let start =
            if largest(&start) > tolerance::DISTANT { linalg::scaled(0.0, &start) } else { start };
        if let Some(curve) =
            find_curve(self.context.problem, standard, &start, &directions, self.context.budget)
        {
            findings.verdict = Verdict::Unbounded(curve);
        }
    }

    /// Polishes candidates until one meets the relaxation's value, and returns the best.
    pub fn points(&self, relaxed: &Relaxed, findings: &mut Findings) -> Option<Polished> {
        let (standard, mut own, mut best) = (self.standard, Findings::default(), None);
        let is_enough = |best: &Incumbent| {
            let room = (GOOD_ENOUGH * best.gap.width()).max(tolerance::GEOMETRY * standard.unit);
            best.is_clean && best.value <= standard.user_value(relaxed.value) + room
        };
        let starts = candidates(standard, relaxed);
        let tries = tolerance::ACTIVE_GUESSES
            .iter()
            .flat_map(|near| starts.iter().take(MAX_CANDIDATES).map(move |start| (start, *near)));
        let polished = tries
            .take_while(|_| !self.context.budget.is_spent())
            .filter_map(|(start, near)| polish(standard, &standard.objective, start, near));
        let unpolished =
            starts.first().map(|start| Polished { point: start.clone(), multipliers: Vec::new() });
        let (before, after) = if self.leniency == Leniency::Always && is_slow_to_polish(standard) {
            (unpolished, None)
        } else {
            (None, unpolished)
        };
        for polished in before.into_iter().chain(polished).chain(after) {
            if own.offer_point(self.context, standard.frame.user_point(&polished.point)) {
                best = Some(polished);
            }
            if own.best.as_ref().is_some_and(is_enough) {
                break;
            }
        }
        findings.offer(own.best);
        best
    }

    /// Proves the best point optimal if the multipliers, made exact there, do so rigorously.
    pub fn prove_sharpened(
        &self,
        relaxed: &Relaxed,
        polished: Option<&Polished>,
        findings: &mut Findings,
    ) -> Option<()> {
        let (best, at) = (findings.best.as_ref()?, &polished?.point[..]);
        let multipliers = &sharpen(self.standard, &relaxed.multipliers, at, self.context.budget)?;
        let attempt = Attempt { multipliers, at, value: best.value, room: best.gap.width() };
        findings.offer_bound(self.prover.bound(&attempt, Leeway::None));
        Some(())
    }

    /// Proves the best point optimal if it can, and otherwise proves the relaxation's own value.
    pub fn prove(&self, relaxed: &Relaxed, polished: Option<&Polished>, findings: &mut Findings) {
        let (standard, estimate) = (self.standard, self.standard.user_value(relaxed.value));
        if let Some((best, polished)) = findings.best.as_ref().zip(polished) {
            let (value, room, at) = (best.value, best.gap.width(), &polished.point[..]);
            // A tolerance could hide a better point far away, so the conic solver has to agree.
            let agreed = match largest(at) > tolerance::DISTANT {
                true => (value - estimate).abs() <= 0.5 * room,
                false => (value - estimate).abs() <= room.max(tolerance::TIGHT * standard.unit),
            };
            // With no margin to be had, each further try at rigour would cost as much as the solve.
            if are_bulky(&relaxed.multipliers) && !self.prover.enclosure().is_complete {
                let short = (value - estimate).clamp(0.0, room);
                let (value, room) = (value - short, room - short);
                let attempt = Attempt { multipliers: &relaxed.multipliers, at, value, room };
                return match agreed.then(|| self.prover.any_bound(&attempt)).flatten() {
                    None => self.prove_value(relaxed, findings),
                    bound => findings.offer_bound(bound),
                };
            }
            let sharpened = sharpen(standard, &relaxed.multipliers, at, self.context.budget);
            let choices = || sharpened.iter().chain([&polished.multipliers, &relaxed.multipliers]);
            let cost = LazyCell::new(|| {
                self.prover.rounding_cost(sharpened.as_ref().unwrap_or(&polished.multipliers), at)
            });
            let within = |room: f64, leeway| {
                let proved = |multipliers| {
                    let bound =
                        self.prover.bound(&Attempt { multipliers, at, value, room }, leeway)?;
                    Some((bound.value, bound.proof))
                };
                best_of(choices(), proved).map(|(value, proof)| Bound { value, proof })
            };
            // The gap comes first, and then what rounding costs, if that is more.
            let prove = |leeway| {
                within(room, leeway).or_else(|| {
                    let for_rounding = ROUNDING_COSTS * *cost;
                    (for_rounding > room).then(|| within(for_rounding, leeway))?
                })
            };
            let is_lenient = || agreed && self.is_lenient();
            if let Some(bound) =
                prove(Leeway::None).or_else(|| is_lenient().then(|| prove(Leeway::Tolerance))?)
            {
                findings.offer_bound(Some(bound));
                if !findings.is_settled() {
                    findings.allow_rounding(*cost);
                }
                return;
            }
        }
        self.prove_value(relaxed, findings);
    }

    /// Proves as much of the relaxation's own value as its multipliers give.
    pub fn prove_value(&self, relaxed: &Relaxed, findings: &mut Findings) {
        let (standard, value) = (self.standard, self.standard.user_value(relaxed.value));
        let room = self.context.allowed_gap(findings.best.as_ref(), value);
        let is_short =
            |findings: &Findings| findings.bound().is_none_or(|bound| bound.value < value - room);
        if is_short(findings) && standard.dimension <= LARGEST_DENSE {
            findings.offer_bound(self.prover.settle(&relaxed.multipliers, SETTLING * room));
        }
        let at = &relaxed.mean(standard.dimension);
        if is_short(findings)
            && relaxed.status == Status::Solved
            && largest(at) <= tolerance::DISTANT
            && self.is_lenient()
        {
            let attempt = Attempt {
                multipliers: &relaxed.multipliers,
                at,
                value,
                room: room.max(tolerance::GEOMETRY * standard.unit),
            };
            findings.offer_bound(self.prover.bound(&attempt, Leeway::Tolerance));
        }
    }

    fn is_lenient(&self) -> bool {
        self.leniency == Leniency::Always || !self.prover.enclosure().is_complete
    }
}
