//! A complex problem with few constraints, by Shor's relaxation of its real form.

use super::{Case, Move, Strategy};
use crate::domain::ComplexProgram;
use crate::findings::{Context, Findings, Harvest};
use crate::form::Standard;
use crate::linalg::moved;
use crate::plan::Route;
use crate::prover::Prover;
use crate::recover::complex_minimiser;
use crate::relax::{Lift, Relaxed, enclose};

pub const STRATEGY: Strategy = Strategy {
    name: "complex lift",
    method: "Shor's relaxation, and a reduction of its rank over the complex numbers",
    applies: |case| matches!(case.route, Route::Complex(..)),
    is_needed: super::is_unsettled,
    run,
};

fn run<'p>(case: &Case<'_, 'p>, known: &Findings) -> Option<Move<'p>> {
    let Route::Complex(standard, program) = case.route else { return None };
    let (Case { context, scope, .. }, lift) = (*case, Lift::shor(standard));
    let solve = |objective: &_| lift.solve(scope, standard, objective, context.budget);
    let mut relaxed = match solve(&standard.objective) {
        Ok(relaxed) => relaxed,
        Err(reason) => return Some(Move::Found(reason.into())),
    };
    if let Some(point) = minimiser(context, standard, program, &relaxed) {
        relaxed.factor = vec![[vec![1.0], point].concat()];
    }
    let mut findings = Findings::starting_from(known.best.as_ref());
    let enclosure = || enclose(standard, &solve);
    let prover = &Prover::new(scope, standard, &enclosure);
    Harvest::new(context, prover).gather_or_seek_curve(&relaxed, &mut findings);
    Some(Move::Found(findings))
}

/// In the form's variables.
fn minimiser(
    context: Context<'_>,
    standard: &Standard,
    program: &ComplexProgram,
    relaxed: &Relaxed,
) -> Option<Vec<f64>> {
    relaxed.status.has_point().then_some(())?;
    let (posed, frame) = (context.posed, &standard.frame);
    let origin = posed.given_point(&frame.user_point(&vec![0.0; standard.dimension]));
    let as_given = |vector: &Vec<f64>| {
        let direction = frame.user_direction(&vector[1..]).into_iter().enumerate();
        let direction: Vec<_> = direction.map(|(i, entry)| posed.unit(i) * entry).collect();
        (vector[0], moved(&direction, vector[0], &origin))
    };
    let point = complex_minimiser(relaxed.factor.iter().map(as_given), program)?;
    Some(frame.own_point(&posed.own_point(&point)))
}
