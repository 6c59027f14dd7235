//! Jin's Algorithms 1 and 2: a point from the multipliers of two conic programs.
//!
//! For `min f` subject to `gᵢ ≤ 0`, the first program finds the largest `σ` for which
//! `f + Σ λᵢgᵢ − σ` is a sum of squares and of products of the nonnegative variables. The second
//! keeps `σ` and maximises `Σ λᵢ`, which singles out the Lagrange multipliers (Theorem 30). The
//! point is then where the Lagrangian is stationary. A matrix constraint has a semidefinite
//! multiplier, which counts by its trace (Theorem 45).

use std::ops::Range;

use faer::Mat;

use super::alone::prove;
use super::lemma::least_by_search;
use super::prepare;
use super::rounds::Solved;
use crate::conic::{ConeType, ConicBlock, ConicProgram, entrywise_memory};
use crate::findings::{Context, Findings};
use crate::form::{Scope, Semidefinite, Standard};
use crate::linalg::{
    Eigen, eigenvalues, largest, least_squares, packed_index, scaled, upper_triangle,
};
use crate::presolve::{Effort, as_given};
use crate::problem::{Affine, Quadratic, Sense};
use crate::prover::{Atom, Factor, Multipliers, sum_over_y};
use crate::recover::{DualValues, Polished, descend, polish, user_weights};
use crate::relax::{Lift, LiftRow};
use crate::run::Reason;
use crate::tolerance;

/// A variable counts as nonnegative if its least value is proved to be above minus this.
const NONNEGATIVE: f64 = 1e-6;

/// The second program has no interior at `σ` itself, so it is solved this far below, or
/// farther if `σ` was not that accurate.
const BELOW: [f64; 3] = [1e-9, 1e-7, 1e-5];

/// Slacks below which a constraint is guessed to be active at the stationary point, which has only
/// the square root of the conic solver's accuracy.
const ACTIVE_GUESSES: [f64; 3] = [1e-2, 1e-1, 1e-4];

/// The second program's solution counts as semidefinite down to this share of its size.
const CONIC_ERROR: f64 = 1e-9;

/// What the two programs give.
#[derive(Default)]
pub struct CopositiveMultipliers {
    pub findings: Findings,
    pub multipliers: Option<DualValues>,
    pub nonnegative: Vec<usize>,
}

pub fn copositive_multipliers(
    context: Context<'_>,
    scope: &mut Scope<'_>,
) -> CopositiveMultipliers {
    let mut found = CopositiveMultipliers::default();
    let room = context.budget.reserve(entrywise_memory(context.problem.dimension() + 1));
    let findings = room.and_then(|()| {
        let signs = find_signs(context, scope);
        found.nonnegative.extend(signs.iter().map(|&(variable, _)| variable));
        both_programs(context, scope, &signs, &mut found.multipliers)
    });
    CopositiveMultipliers { findings: findings.unwrap_or_else(Findings::from), ..found }
}

/// The nonnegative variables, each with the fact that says so.
fn find_signs(context: Context<'_>, scope: &mut Scope<'_>) -> Vec<(usize, usize)> {
    let given = as_given(scope);
    let stated = |variable: usize| {
        given.cuts.iter().find(|cut| cut.function == Affine::new([(variable, 1.0)], 0.0))
    };
    let sign = |variable: usize| {
        let fact = stated(variable).map(|cut| cut.source.fact).or_else(|| {
            let (lemma, proof, shortfall) =
                least_by_search(context, scope, &Affine::new([(variable, 1.0)], 0.0).into())?;
            // The cone is of x ≥ 0, so a variable that stays well above zero is weakened to that.
            let lemma = lemma.clone().with_constant(lemma.affine().constant().max(0.0));
            (shortfall <= NONNEGATIVE).then(|| scope.add_lemma(lemma, proof))
        })?;
        Some((variable, fact))
    };
    (0..context.problem.dimension()).filter_map(sign).collect()
}

fn both_programs(
    context: Context<'_>,
    scope: &mut Scope<'_>,
    signs: &[(usize, usize)],
    multipliers: &mut Option<DualValues>,
) -> Result<Findings, Reason> {
    let standard = match prepare(scope, Effort::Light) {
        Ok(standard) => standard,
        Err(halt) => return Ok(halt.into()),
    };
    let is_sign = |cut: &usize| signs.iter().any(|sign| sign.1 == standard.cuts[*cut].source.fact);
    let cone: &Vec<_> = &(0..standard.cuts.len()).filter(is_sign).collect();
    let mut lift = Lift::shor(&standard);
    lift.rows.extend(
        (0..cone.len()).flat_map(|b| (0..b).map(move |a| LiftRow::Product(cone[a], cone[b]))),
    );
    let first = lift.solve(scope, &standard, &standard.objective, context.budget)?;

    let mut findings = Findings::default();
    let mut plain = standard.clone();
    plain.cuts.retain(|cut| signs.iter().all(|sign| sign.1 != cut.source.fact));
    let is_bounded = first.status.has_point();
    let second = |below: f64| {
        second_program(
            context,
            &standard,
            &plain,
            cone,
            first.value - below * first.value.abs().max(1.0),
        )
    };
    if let Some(weights) = is_bounded.then(|| BELOW.into_iter().find_map(second)).flatten() {
        let start = stationary_point(&plain, &weights);
        let mut keep = |weights: &Multipliers, at: &[f64]| {
            let at = plain.frame.user_point(at);
            *multipliers = Some(user_weights(context.problem, &plain, weights, &at));
        };
        keep(&weights, &start);
        let refined: Vec<_> = match plain.matrices.is_empty() {
            true => (ACTIVE_GUESSES.iter())
                .filter_map(|&near| polish(&plain, &plain.objective, &start, near))
                .collect(),
            false => descend(&plain, &start, f64::INFINITY, context.budget).into_iter().collect(),
        };
        for Polished { point, multipliers } in refined {
            let is_optimal = plain.objective.value(&point) <= first.value + tolerance::TIGHT;
            if findings.offer_point(context, plain.frame.user_point(&point)) && is_optimal {
                keep(&multipliers, &point);
            }
        }
    }
    Ok(prove(context, scope, &standard, &Solved { lift, relaxed: first }, findings))
}

/// The largest multipliers that prove `value`, as atoms of `plain`. A matrix counts by its trace.
fn second_program(
    context: Context<'_>,
    standard: &Standard,
    plain: &Standard,
    cone: &[usize],
    value: f64,
) -> Option<Multipliers> {
    let dimension = standard.dimension;
    let factors: &Vec<_> = &[Affine::from(1.0)]
        .into_iter()
        .chain(cone.iter().map(|&cut| standard.cuts[cut].function.clone()))
        .collect();
    // Each variable's function, and its weight in the sum that is maximised.
    let cuts = plain.cuts.iter().map(|cut| (cut.function.clone().into(), cut.source.scale));
    let quadrics = plain.quadrics.iter().map(|q| (q.form().clone(), q.source.scale));
    let products = (0..factors.len())
        .flat_map(|b| (0..b).map(move |a| (Quadratic::product(&factors[a], &factors[b]), 0.0)));
    let mut parts: Vec<_> = cuts.chain(quadrics).chain(products).collect();
    let block = |cone, rows| ConicBlock { label: String::new(), cone, rows };
    let variables = |range: Range<usize>| range.map(|k| Affine::new([(k, 1.0)], 0.0)).collect();
    let mut blocks = vec![block(ConeType::NonNegative, variables(0..parts.len()))];
    let mut starts = Vec::new();
    for Semidefinite { matrix, source, .. } in &plain.matrices {
        let (start, side) = (parts.len(), matrix.side());
        context.budget.fits(entrywise_memory(side)).ok()?;
        let reward = |(i, j)| (Quadratic::default(), if i == j { source.scale } else { 0.0 });
        parts.extend(upper_triangle(side).map(reward));
        for &((i, j), ref entry) in matrix.entries() {
            parts[start + packed_index(i, j)].0 = entry.scaled(if i == j { 1.0 } else { 2.0 });
        }
        blocks.push(block(ConeType::Semidefinite { side }, variables(start..parts.len())));
        starts.push((start, side));
    }

    let forms: Vec<_> = parts.iter().map(|part| part.0.over_y(dimension)).collect();
    let target = standard.objective.clone().with_constant(-value).over_y(dimension);
    let entry = |at| Affine::new(forms.iter().map(|form| -form[at]).enumerate(), target[at]);
    let side = dimension + 1;
    blocks.push(block(ConeType::Semidefinite { side }, upper_triangle(side).map(entry).collect()));
    let total = Affine::new(parts.iter().map(|part| -part.1).enumerate(), 0.0);
    let objective = total.scaled(total.gradient_norm().recip()).into();
    let program = ConicProgram {
        sense: Sense::Minimize,
        variables: vec![String::new(); parts.len()],
        objective,
        blocks,
    };
    let found = program.solve(context.budget).ok().filter(|found| found.status.has_point())?.primal;
    // A solve that stalls on an empty program ends anywhere.
    let remainder = Mat::from_fn(side, side, |i, j| entry((i, j)).value(&found));
    let least = eigenvalues(remainder.as_ref())?[0].min(-CONIC_ERROR * largest(&found));
    (least >= -tolerance::TIGHT * target.norm_max().max(1.0)).then_some(())?;

    let cuts = (0..plain.cuts.len()).map(|cut| Atom::Linear(Factor::Cut(cut)));
    let scalars = cuts.chain((0..plain.quadrics.len()).map(Atom::Quadric));
    let matrices = starts.into_iter().enumerate().map(|(matrix, (start, side))| {
        let entry = |i: usize, j: usize| found[start + packed_index(i, j)];
        let vectors = Eigen::new(Mat::from_fn(side, side, entry).as_ref())?.factor(0.0);
        Some(Atom::section(matrix, &vectors))
    });
    scalars.zip(found.iter().copied()).map(Some).chain(matrices).collect()
}

fn stationary_point(plain: &Standard, weights: &Multipliers) -> Vec<f64> {
    let side = plain.dimension;
    let lagrangian = plain.objective.over_y(side) - sum_over_y(plain, weights);
    let slope = scaled(-1.0, &lagrangian.col_as_slice(0)[1..]);
    least_squares(lagrangian.submatrix(1, 1, side, side), &slope)
}
