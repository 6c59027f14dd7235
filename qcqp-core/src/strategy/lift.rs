//! An exact vector domain by its reduced lift.

use std::borrow::Cow;

use super::{Case, Move, Strategy};
use crate::conic::Status;
use crate::domain::{Reduction, zoom};
use crate::findings::{Findings, Harvest, Incumbent, Leniency};
use crate::linalg::random_vector;
use crate::plan::{Exact, Reduced, Route};
use crate::problem::Quadratic;
use crate::prover::Prover;
use crate::relax::{Relaxed, enclose};
use crate::run::Reason;

/// Weights of the pull towards a random point that breaks a tie, tried in turn.
const TILTS: [f64; 2] = [1e-4, 1e-6];

/// How often the coordinates are rescaled to the last solution before giving up.
const MAX_ZOOMS: usize = 3;

pub const STRATEGY: Strategy = Strategy {
    name: "lift",
    method: "the conic program that is exact for the domain",
    applies: |case| matches!(case.route, Route::Exact(_)),
    is_needed: super::is_unsettled,
    run,
};

/// A minimiser far from the middle of the domain is solved for poorly, so the lift is solved again
/// in coordinates that suit the last solution.
fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let Route::Exact(exact) = case.route else { return None };
    let mut findings = Findings::starting_from(known.best.as_ref());
    let mut reduced = Cow::Borrowed(exact.reduced());
    for _ in 0..=MAX_ZOOMS {
        let lifted = Lifted { case, exact, reduced: &reduced };
        let relaxed = match lifted.solve(&reduced.standard.objective) {
            Ok(relaxed) => relaxed,
            Err(reason) => {
                findings.stop(reason);
                break;
            }
        };
        lifted.harvest(|harvest| {
            lifted.gather(harvest, &relaxed, &mut findings);
            if relaxed.status != Status::Unbounded {
                harvest.seek_curve_if_open(&relaxed, &mut findings);
            }
        });
        if findings.is_settled() || relaxed.status == Status::Infeasible {
            break;
        }
        let Some(zoomed) = lifted.zoomed(&relaxed, findings.best.as_ref()) else { break };
        reduced = Cow::Owned(zoomed);
    }
    Some(Move::Found(findings))
}

/// An exact domain's lift in one choice of coordinates, or that of a domain with fewer caps.
pub(super) struct Lifted<'a, 'p> {
    pub case: &'a Case<'a, 'p>,
    pub exact: &'a Exact,
    pub reduced: &'a Reduced,
}

impl Lifted<'_, '_> {
    pub fn solve(&self, objective: &Quadratic) -> Result<Relaxed, Reason> {
        let Reduced { standard, lift } = self.reduced;
        lift.solve(self.case.scope, standard, objective, self.case.context.budget)
    }

    /// Lends `work` the means to take points and proofs from the lift's solutions.
    pub fn harvest(&self, work: impl FnOnce(&Harvest<'_, '_>)) {
        let (scope, standard) = (self.case.scope, &self.reduced.standard);
        let enclosure = || enclose(standard, &|objective| self.solve(objective));
        let (prover, outer) =
            (&Prover::new(scope, standard, &enclosure), self.exact.outer.as_ref());
        let has_no_margin = outer.is_some() || scope.is_inexact();
        let leniency = if has_no_margin { Leniency::Always } else { Leniency::IfUnbounded };
        work(&Harvest { leniency, outer, ..Harvest::new(self.case.context, prover) });
    }

    /// Takes what the solution gives. If that is no minimiser, it tilts the objective to move to an
    /// extreme point of the optimal face, which has rank one.
    pub fn gather(&self, harvest: &Harvest<'_, '_>, relaxed: &Relaxed, findings: &mut Findings) {
        harvest.gather(relaxed, findings);
        let (standard, mut rng) = (&self.reduced.standard, fastrand::Rng::with_seed(2));
        for tilt in TILTS {
            if findings.is_settled() || !relaxed.status.has_point() {
                return;
            }
            let pull = Quadratic::bowl(tilt, &random_vector(&mut rng, standard.dimension));
            let objective = Quadratic::combination([(1.0, &standard.objective), (1.0, &pull)]);
            if let Ok(tilted) = self.solve(&objective) {
                let polished =
                    harvest.points(&Relaxed { value: relaxed.value, ..tilted }, findings);
                harvest.prove(relaxed, polished.as_ref(), findings);
            }
        }
    }

    /// The lift in coordinates that suit the best point, unless these already do.
    fn zoomed(&self, relaxed: &Relaxed, best: Option<&Incumbent>) -> Option<Reduced> {
        let Reduced { mut standard, lift } = self.reduced.clone();
        let best = best.map(|best| standard.frame.own_point(&best.point));
        let target = best.unwrap_or_else(|| relaxed.mean(standard.dimension));
        zoom(&mut standard, &target).then(|| match self.exact.reduction {
            Reduction::Rotation => Reduced::new(standard, Reduction::Rotation),
            Reduction::None | Reduction::Pencil => Reduced { standard, lift },
        })
    }
}
