//! Jin's Algorithm 1: a point from the multipliers of two conic programs.
//!
//! For `min f` subject to `gᵢ ≤ 0`, the first program finds the largest `σ` for which
//! `f + Σ λᵢgᵢ − σ` is a sum of squares and of products of the nonnegative variables. The second
//! keeps `σ` and maximises `Σ λᵢ`, which singles out the Lagrange multipliers (Theorem 30). The
//! point is then where the Lagrangian is stationary.

use nalgebra::DVector;

use super::lemma::least_by_search;
use super::node::prepare;
use super::relaxation::prove;
use crate::conic::{
    ConeType, ConicBlock, ConicProgram, Status, clarabel_memory, solve_with_clarabel,
};
use crate::linalg::least_squares;
use crate::presolve::{Effort, Standard, as_given};
use crate::problem::{Affine, Constraint, Quadratic};
use crate::prover::Scope;
use crate::recover::polish;
use crate::relax::{Lift, LiftRow};
use crate::solve::{Context, Findings, Verdict, conclude};
use crate::{Domain, Error, Options, Outcome, Problem, Reason, tolerance};

/// A variable counts as nonnegative if its least value is proved to be above minus this.
const NONNEGATIVE: f64 = 1e-6;

/// The second program has no interior at `σ` itself, so it is solved this far below.
const BELOW: f64 = 1e-9;

/// Slacks below which a constraint is guessed to be active at the stationary point, which has only
/// the square root of the conic solver's accuracy.
const ACTIVE_GUESSES: [f64; 3] = [1e-2, 1e-1, 1e-4];

/// The result of [`Problem::copositive_lagrangian`].
#[derive(Clone, Debug)]
pub struct Lagrangian {
    outcome: Outcome,
    multipliers: Option<DVector<f64>>,
    nonnegative: Vec<usize>,
}

impl Lagrangian {
    /// `Optimal` if the point from the multipliers is feasible and meets the first program's bound,
    /// and otherwise `Unfinished` with that bound.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The second program's multipliers, one for each constraint and none negative.
    ///
    /// Where the outcome is optimal they are refined by Newton's method. A constraint `xᵢ ≥ 0` is
    /// part of the cone, and has zero.
    pub fn multipliers(&self) -> Option<&DVector<f64>> {
        self.multipliers.as_ref()
    }

    /// The variables that are stated or were proved to be nonnegative.
    pub fn nonnegative_variables(&self) -> &[usize] {
        &self.nonnegative
    }
}

impl Problem {
    /// Jin's Algorithm 1, over semidefinite plus nonnegative matrices ("Quadratically constrained
    /// quadratic programming problems and extensions", §4.4).
    ///
    /// It finds the optimum where the Lagrangian is copositive there without being convex. Every
    /// constraint has to be an affine or quadratic inequality. Signs that the constraints imply but
    /// do not state are proved first.
    pub fn copositive_lagrangian(&self, options: &Options) -> Result<Lagrangian, Error> {
        let context = Context { problem: self, options, budget: &options.start()? };
        if let Some((name, _)) = self
            .constraints()
            .find(|entry| matches!(entry.1, Constraint::Zero(_) | Constraint::Cone { .. }))
        {
            return Err(Error::Unsupported {
                constraint: name.to_owned(),
                needs: "affine or quadratic inequalities",
            });
        }
        let (mut scope, mut signs, mut multipliers) = (Scope::new(self), Vec::new(), None);
        let findings =
            context.budget.reserve(clarabel_memory(self.dimension() + 1, 1)).and_then(|()| {
                signs = find_signs(context, &mut scope);
                both_programs(context, &mut scope, &signs, &mut multipliers)
            });
        let findings = findings.unwrap_or_else(|reason| Verdict::Open(None, reason).into());
        Ok(Lagrangian {
            outcome: conclude(context, Domain::of(context), findings.after(&scope)),
            multipliers: multipliers.map(DVector::from_vec),
            nonnegative: signs.iter().map(|sign| sign.0).collect(),
        })
    }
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
    multipliers: &mut Option<Vec<f64>>,
) -> Result<Findings, Reason> {
    let standard = match prepare(scope, Effort::Light) {
        Ok(standard) => standard,
        Err(proof) => return Ok(Verdict::Empty(proof).into()),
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
    let is_bounded = matches!(first.status, Status::Solved | Status::Stalled);
    if let Some(weights) =
        is_bounded.then(|| second_program(context, &standard, &plain, cone, first.value)).flatten()
    {
        let start = stationary_point(&plain, &weights);
        *multipliers = Some(in_user_terms(context, &plain, weights.into_iter().enumerate()));
        for polished in
            ACTIVE_GUESSES.iter().filter_map(|&near| polish(&plain, &plain.objective, &start, near))
        {
            let is_optimal =
                plain.objective.value(&polished.point) <= first.value + tolerance::TIGHT;
            if findings.offer_point(context, plain.frame.user_point(&polished.point)) && is_optimal
            {
                let place = |atom: &crate::prover::Atom| match *atom {
                    crate::prover::Atom::Quadric(index) => Some(plain.cuts.len() + index),
                    crate::prover::Atom::Linear(crate::prover::Factor::Cut(index)) => Some(index),
                    _ => None,
                };
                let refined = polished
                    .multipliers
                    .iter()
                    .filter_map(|(atom, weight)| Some((place(atom)?, *weight)));
                *multipliers = Some(in_user_terms(context, &plain, refined));
            }
        }
    }
    Ok(prove(context, scope, (&standard, &lift), &first, findings))
}

/// The constraints that have multipliers: the cuts, and then the quadrics.
fn constraints(plain: &Standard) -> Vec<(Quadratic, crate::presolve::Source)> {
    let cuts = plain.cuts.iter().map(|cut| (cut.function.clone().into(), cut.source));
    cuts.chain(plain.quadrics.iter().map(|quadric| (quadric.form().clone(), quadric.source)))
        .collect()
}

fn in_user_terms(
    context: Context<'_>,
    plain: &Standard,
    weights: impl Iterator<Item = (usize, f64)>,
) -> Vec<f64> {
    let (constraints, mut multipliers) =
        (constraints(plain), vec![0.0; context.problem.constraints().len()]);
    for (index, weight) in weights {
        let source = constraints[index].1;
        multipliers
            .get_mut(source.fact)
            .into_iter()
            .for_each(|user| *user = (weight * source.scale * plain.unit).max(0.0));
    }
    multipliers
}

fn second_program(
    context: Context<'_>,
    standard: &Standard,
    plain: &Standard,
    cone: &[usize],
    value: f64,
) -> Option<Vec<f64>> {
    let (constraints, dimension) = (constraints(plain), standard.dimension);
    let factors: &Vec<_> = &[Affine::from(1.0)]
        .into_iter()
        .chain(cone.iter().map(|&cut| standard.cuts[cut].function.clone()))
        .collect();
    let products = (0..factors.len())
        .flat_map(|b| (0..b).map(move |a| Quadratic::product(&factors[a], &factors[b])));
    let parts: Vec<_> = constraints
        .iter()
        .map(|entry| entry.0.clone())
        .chain(products)
        .map(|part| part.over_y(dimension))
        .collect();
    let target = standard
        .objective
        .clone()
        .with_constant(BELOW * value.abs().max(1.0) - value)
        .over_y(dimension);

    let entry = |(i, j): (usize, usize)| {
        Affine::new(parts.iter().map(|part| -part[(i, j)]).enumerate(), target[(i, j)])
    };
    let block = |cone, rows| ConicBlock { label: String::new(), cone, rows };
    let remainder = (0..=dimension).flat_map(|j| (0..=j).map(move |i| (i, j))).map(entry).collect();
    let total = Affine::new(constraints.iter().map(|entry| -entry.1.scale).enumerate(), 0.0);
    let program = ConicProgram {
        variables: vec![String::new(); parts.len()],
        objective: total.scaled(total.gradient_norm().recip()).into(),
        blocks: vec![
            block(
                ConeType::NonNegative,
                (0..parts.len()).map(|k| Affine::new([(k, 1.0)], 0.0)).collect(),
            ),
            block(ConeType::Semidefinite { side: dimension + 1 }, remainder),
        ],
    };
    let solution = solve_with_clarabel(&program, context.budget)
        .filter(|found| matches!(found.status, Status::Solved | Status::Stalled))?;
    Some(solution.primal[..constraints.len()].to_vec())
}

fn stationary_point(plain: &Standard, weights: &[f64]) -> Vec<f64> {
    let constraints = constraints(plain);
    let parts = weights.iter().zip(&constraints).map(|(weight, entry)| (-weight, &entry.0));
    let lagrangian = Quadratic::combination(parts.chain([(1.0, &plain.objective)]));
    least_squares(
        lagrangian.form(plain.dimension).as_ref(),
        &lagrangian.affine().scaled(-0.5).gradient(plain.dimension),
    )
}
