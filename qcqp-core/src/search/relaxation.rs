//! A bound alone, at a chosen strength and with no branching.

use nalgebra::DVector;

use super::node::prepare;
use super::propagate::add_root_bounds;
use super::sections::add_sections;
use super::{ellipse_cuts, points, polygon_cuts};
use crate::conic::Status;
use crate::presolve::{Effort, Standard, dense_memory};
use crate::prover::{Enclosure, Prover, Scope};
use crate::relax::{Lift, LiftRow, Relaxed, Separator, Slab, Strength};
use crate::solve::{Context, Findings, Harvest, Leniency, Posed, Verdict, conclude, enclose};
use crate::{Certificate, Domain, Error, Options, Outcome, Problem, Reason};

const MAX_ROUNDS: usize = 100;

/// What one relaxation proves.
#[derive(Clone, Debug)]
pub struct Relaxation {
    outcome: Outcome,
    cuts: usize,
}

impl Relaxation {
    /// The checked bound. `None` if the relaxation has none, or shows the problem to be infeasible.
    pub fn bound(&self) -> Option<f64> {
        self.certificate().and_then(Certificate::bound)
    }

    /// The proof of the bound.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.outcome.certificate()
    }

    /// The best feasible point that was found from the relaxation's solution.
    pub fn point(&self) -> Option<&DVector<f64>> {
        match &self.outcome {
            Outcome::Optimal(solution) => Some(solution.vars()),
            Outcome::Unfinished(unfinished) => unfinished.vars(),
            Outcome::Infeasible(_) | Outcome::Unbounded(_) => None,
        }
    }

    /// What the relaxation shows about the problem: `Optimal` if that point meets the bound.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// How many triangle, polygon and ellipse cuts were added.
    pub fn cuts(&self) -> usize {
        self.cuts
    }
}

impl Problem {
    /// Solves one relaxation of the given strength, without branching or deriving bounds.
    ///
    /// ```
    /// # use qcqp_core as qcqp;
    /// use qcqp::problem::{Affine, Constraint, Quadratic};
    /// use qcqp::{Options, Problem, Sense, Strength};
    ///
    /// // Minimise −x² with −1 ≤ x ≤ 1. Shor's relaxation has no bound, and one product is exact.
    /// let mut problem = Problem::default();
    /// problem.add_variable("x", 1, 1)?;
    /// problem.set_objective(Sense::Minimize, Quadratic::new([((0, 0), -1.0)], vec![], 0.0.into()))?;
    /// for sign in [1.0, -1.0] {
    ///     problem.add_constraint("end", Constraint::AtLeastZero(Affine::new([(0, sign)], 1.0).into()))?;
    /// }
    /// let bound = |strength| problem.relax(strength, &Options::default()).map(|found| found.bound());
    /// assert_eq!(bound(Strength::Shor)?, None);
    /// assert!((bound(Strength::Products)?.unwrap() + 1.0).abs() < 1e-6);
    /// # Ok::<(), qcqp::Error>(())
    /// ```
    pub fn relax(&self, strength: Strength, options: &Options) -> Result<Relaxation, Error> {
        let budget = &options.start()?;
        let posed = Posed::normalised(self, budget);
        let context = posed.context(options, budget);
        let (mut scope, mut cuts) = (Scope::new(context.problem, context.budget), 0);
        let findings = context
            .budget
            .reserve(dense_memory(self.dimension()))
            .and_then(|()| relax(context, &mut scope, strength, &mut cuts));
        let findings = findings.unwrap_or_else(|reason| Verdict::Open(None, reason).into());
        Ok(Relaxation {
            outcome: conclude(context, Domain::of(context), findings.after(&scope)),
            cuts,
        })
    }
}

fn relax(
    context: Context<'_>,
    scope: &mut Scope<'_>,
    strength: Strength,
    cuts: &mut usize,
) -> Result<Findings, Reason> {
    if strength > Strength::Shor {
        add_sections(scope);
    }
    if strength == Strength::Cuts {
        add_root_bounds(scope);
    }
    let mut standard = match prepare(scope, Effort::Light) {
        Ok(standard) => standard,
        Err(halt) => return Ok(Verdict::from(halt).into()),
    };
    let polygon =
        (strength == Strength::Cuts).then(|| polygon_cuts::Polygon::of(&mut standard)).flatten();
    let slabs = Slab::all(scope, &standard);
    let mut lift = if strength == Strength::Shor {
        Lift::shor(&standard)
    } else {
        Lift::base(&standard, &slabs)
    };
    if strength > Strength::Shor {
        lift.add_all_if_few(
            &standard,
            &slabs,
            if Enclosure::evident(&standard).is_complete { 1 } else { 20 },
        );
    }

    let mut findings = Findings::default();
    let mut relaxed = lift.solve(scope, &standard, &standard.objective, context.budget)?;
    for round in 0..MAX_ROUNDS {
        if !matches!(relaxed.status, Status::Solved | Status::Stalled) {
            break;
        }
        points::from_relaxation(
            context,
            &standard,
            &slabs,
            &relaxed,
            (points::Effort::Root, round as u64),
            &mut findings,
        );
        if strength == Strength::Shor
            || standard.user_value(relaxed.value) >= super::cutoff(context, findings.best.as_ref())
        {
            break;
        }
        let mut rows = Separator::new(&standard, &relaxed).violated(
            &lift,
            &slabs,
            strength,
            30 + 10 * standard.dimension,
        );
        if rows.is_empty() && strength == Strength::Cuts {
            let cut = match &polygon {
                Some(polygon) => polygon.separate(scope, &standard, &relaxed, context.budget),
                None => ellipse_cuts::separate(context, scope, &standard, &relaxed),
            };
            rows.extend(cut.is_some().then_some(LiftRow::Quadric(standard.quadrics.len())));
            standard.quadrics.extend(cut);
        }
        if rows.is_empty() {
            break;
        }
        *cuts += rows
            .iter()
            .filter(|row| matches!(row, LiftRow::Triangle(_) | LiftRow::Quadric(_)))
            .count();
        lift.rows.extend(rows);
        match lift.solve(scope, &standard, &standard.objective, context.budget) {
            Ok(next) if next.status != Status::Stalled || next.value > relaxed.value => {
                relaxed = next
            }
            _ => break,
        }
    }
    Ok(prove(context, scope, (&standard, &lift), &relaxed, findings))
}

/// The relaxation's own bound, or optimality if the best point meets it.
pub(super) fn prove(
    context: Context<'_>,
    scope: &Scope<'_>,
    (standard, lift): (&Standard, &Lift),
    relaxed: &Relaxed,
    mut findings: Findings,
) -> Findings {
    let enclosure =
        || enclose(standard, &|objective| lift.solve(scope, standard, objective, context.budget));
    let prover = &Prover::new(scope, standard, &enclosure);
    let harvest =
        Harvest { context, standard, prover, leniency: Leniency::IfUnbounded, outer: None };
    if relaxed.status != Status::Unbounded {
        harvest.gather(relaxed, &mut findings);
        harvest.prove_value(relaxed, &mut findings);
    }
    let reason = if findings.bound().is_some() { Reason::RelaxationGap } else { Reason::NoBound };
    findings.stop(context.budget.reserve(0.0).err().unwrap_or(reason));
    findings
}
