//! A matrix program by Beck's lift, whose side is the sum of the matrix's two.

use super::{Case, Move, Strategy};
use crate::findings::{Findings, Harvest};
use crate::form::Standard;
use crate::plan::Route;
use crate::prover::{Enclosure, Prover};
use crate::relax::Relaxed;

pub const STRATEGY: Strategy = Strategy {
    name: "matrix lift",
    method: "one semidefinite program, and a reduction of its rank",
    applies: |case| matches!(case.route, Route::Matrix(..)),
    is_needed: super::is_unsettled,
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let Route::Matrix(standard, lift) = case.route else { return None };
    Some(Move::Found(match lift.solve(case.scope, standard, case.context.budget) {
        Ok(relaxed) => harvest(case, standard, &relaxed, known),
        Err(reason) => reason.into(),
    }))
}

pub(super) fn harvest(
    case: &Case<'_, '_>,
    standard: &Standard,
    relaxed: &Relaxed,
    known: &Findings,
) -> Findings {
    let mut findings = Findings::starting_from(known.best.as_ref());
    let enclosure = || Enclosure::evident(standard);
    let prover = &Prover::new(case.scope, standard, &enclosure);
    Harvest::new(case.context, prover).gather_or_seek_curve(relaxed, &mut findings);
    findings
}
