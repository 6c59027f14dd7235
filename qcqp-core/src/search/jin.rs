//! Jin's Algorithms 1 and 2: a point from the multipliers of two conic programs.
//!
//! For `min f` subject to `gᵢ ≤ 0`, the first program finds the largest `σ` for which
//! `f + Σ λᵢgᵢ − σ` is a sum of squares and of products of the nonnegative variables. The second
//! keeps `σ` and maximises `Σ λᵢ`, which singles out the Lagrange multipliers (Theorem 30). The
//! point is then where the Lagrangian is stationary. A matrix constraint has a semidefinite
//! multiplier, which counts by its trace (Theorem 45).

use std::collections::BTreeMap;
use std::ops::Range;

use faer::Mat;
use nalgebra::{DMatrix, DVector};

use super::lemma::least_by_search;
use super::node::prepare;
use super::relaxation::prove;
use crate::Sense;
use crate::conic::{
    ConeType, ConicBlock, ConicProgram, Status, clarabel_memory, solve_with_clarabel,
};
use crate::linalg::{
    Eigen, eigenvalues, largest, least_squares, packed_index, scaled, upper_triangle,
};
use crate::presolve::{Effort, Semidefinite, Standard, as_given};
use crate::problem::{Affine, Constraint, Quadratic};
use crate::prover::{Atom, Factor, Multipliers, Scope, sum_over_y};
use crate::recover::{DualValues, Polished, descend, polish, user_weights};
use crate::relax::{Lift, LiftRow};
use crate::solve::{Context, Findings, Posed, Verdict, conclude};
use crate::{Domain, Error, Options, Outcome, Problem, Reason, tolerance};

/// A variable counts as nonnegative if its least value is proved to be above minus this.
const NONNEGATIVE: f64 = 1e-6;

/// The second program has no interior at `σ` itself, so it is solved this far below, or
/// farther if `σ` was not that accurate.
const BELOW: [f64; 3] = [1e-9, 1e-7, 1e-5];

/// Slacks below which a constraint is guessed to be active at the stationary point, which has only
/// the square root of the conic solver's accuracy.
const ACTIVE_GUESSES: [f64; 3] = [1e-2, 1e-1, 1e-4];

/// The result of [`Problem::copositive_lagrangian`].
#[derive(Clone, Debug)]
pub struct Lagrangian {
    outcome: Outcome,
    multipliers: Option<DVector<f64>>,
    matrices: BTreeMap<usize, DMatrix<f64>>,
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

    /// The multiplier of the matrix constraint with this index, whose trace is among the
    /// [`multipliers`](Self::multipliers).
    pub fn matrix_multiplier(&self, constraint: usize) -> Option<&DMatrix<f64>> {
        self.matrices.get(&constraint)
    }

    /// The variables that are stated or were proved to be nonnegative.
    pub fn nonnegative_variables(&self) -> &[usize] {
        &self.nonnegative
    }
}

impl Problem {
    /// Jin's Algorithms 1 and 2, over semidefinite plus nonnegative matrices ("Quadratically constrained
    /// quadratic programming problems and extensions", §4.4 and §5.4).
    ///
    /// It finds the optimum where the Lagrangian is copositive there without being convex. Every
    /// constraint has to be an affine or quadratic inequality, a matrix constraint, or a norm of
    /// quadratic entries. Signs that the constraints imply but do not state are proved first.
    pub fn copositive_lagrangian(&self, options: &Options) -> Result<Lagrangian, Error> {
        // The method rests on the variables' signs, so it keeps their origin.
        let (budget, posed) = (&options.start()?, Posed::as_given(self));
        let context = posed.context(options, budget);
        if let Some((name, _)) = self
            .constraints()
            .find(|entry| matches!(entry.1, Constraint::Zero(_) | Constraint::Cone { .. }))
        {
            return Err(Error::Unsupported {
                constraint: name.to_owned(),
                needs: "affine, quadratic or matrix inequalities",
            });
        }
        let (mut scope, mut signs, mut multipliers) = (Scope::new(self, budget), Vec::new(), None);
        let findings =
            context.budget.reserve(clarabel_memory(self.dimension() + 1, 1)).and_then(|()| {
                signs = find_signs(context, &mut scope);
                both_programs(context, &mut scope, &signs, &mut multipliers)
            });
        let findings = findings.unwrap_or_else(|reason| Verdict::Open(None, reason).into());
        let (multipliers, matrices) = multipliers
            .map(|DualValues { scalars, matrices }| {
                (DVector::from_vec(scalars).map(|weight| weight.max(0.0)), matrices)
            })
            .unzip();
        Ok(Lagrangian {
            outcome: conclude(context, Domain::of(context), findings.after(&scope)),
            multipliers,
            matrices: matrices.unwrap_or_default(),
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
    multipliers: &mut Option<DualValues>,
) -> Result<Findings, Reason> {
    let standard = match prepare(scope, Effort::Light) {
        Ok(standard) => standard,
        Err(halt) => return Ok(Verdict::from(halt).into()),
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
    Ok(prove(context, scope, (&standard, &lift), &first, findings))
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
        context.budget.fits(clarabel_memory(side, 1)).ok()?;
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
    let found = solve_with_clarabel(&program, context.budget)
        .filter(|found| matches!(found.status, Status::Solved | Status::Stalled))?
        .primal;
    // A solve that stalls on an empty program ends anywhere.
    let remainder = Mat::from_fn(side, side, |i, j| entry((i, j)).value(&found));
    let least = eigenvalues(remainder.as_ref())?[0].min(-1e-9 * largest(&found));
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
