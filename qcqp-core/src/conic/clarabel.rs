//! Clarabel, for linear, quadratic and second-order-cone programs. It takes semidefinite ones only with
//! the feature `system-lapack`.

use std::f64::consts::SQRT_2;
use std::panic::{AssertUnwindSafe, catch_unwind};

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};

use super::solver::{ConicSolver, Finish, Iteration, Monitor};
use super::{ConeType, ConicBlock, ConicProgram, ConicSolution, Status, entrywise_memory};
use crate::linalg::{Eigen, all_finite, packed_index};
use crate::problem::Affine;
use crate::run::Reason;
use crate::tolerance;

const MAX_ITERATIONS: u32 = 150;

/// It holds the scaling of each semidefinite block over that block's triangle, this many times over.
const COPIES: f64 = 3.0;

/// A half-space with a constant above this is far from the action, and is scaled down. Left as it is,
/// its slack would swamp every residual.
const FAR: f64 = 1e6;

/// The factor on a row that its multiplier has to be given too.
fn shrinking(block: &ConicBlock, row: &Affine) -> f64 {
    let is_far = block.cone == ConeType::NonNegative && row.constant() > FAR * row.gradient_norm();
    if is_far && row.constant() > 1.0 { row.constant().recip() } else { 1.0 }
}

/// The factor on each row: for Clarabel's packing, √2 off the diagonal of a semidefinite block.
fn row_factors(block: &ConicBlock) -> Vec<f64> {
    match block.cone {
        ConeType::Semidefinite { side } => (0..side)
            .flat_map(|j| (0..=j).map(move |i| if i == j { 1.0 } else { SQRT_2 }))
            .collect(),
        _ => block.rows.iter().map(|row| shrinking(block, row)).collect(),
    }
}

/// A compressed-column matrix from `((column, row), value)` entries.
fn compressed(rows: usize, cols: usize, mut entries: Vec<((usize, usize), f64)>) -> CscMatrix<f64> {
    crate::problem::merge(&mut entries);
    let starts = (0..=cols).map(|col| entries.partition_point(|entry| entry.0.0 < col)).collect();
    let (indices, values) = entries.iter().map(|&((_, row), value)| (row, value)).unzip();
    CscMatrix::new(rows, cols, starts, indices, values)
}

fn settings() -> DefaultSettings<f64> {
    DefaultSettings {
        verbose: false,
        max_iter: MAX_ITERATIONS,
        tol_gap_abs: tolerance::CONIC,
        tol_gap_rel: tolerance::CONIC,
        tol_feas: tolerance::CONIC,
        tol_infeas_rel: tolerance::CONIC,
        // Either would renumber the rows or hide multipliers that the certificate needs.
        presolve_enable: false,
        #[cfg(feature = "system-lapack")]
        chordal_decomposition_enable: false,
        ..DefaultSettings::default()
    }
}

pub struct Clarabel;

impl ConicSolver for Clarabel {
    type Program = ConicProgram;
    type Solution = ConicSolution;

    const NAME: &'static str = "Clarabel";

    fn describe(program: &ConicProgram) -> String {
        program.summary()
    }

    fn iterate(
        &self,
        program: &ConicProgram,
        monitor: &Monitor,
    ) -> Result<(ConicSolution, Finish), Reason> {
        let memory = |block: &ConicBlock| match block.cone {
            ConeType::Semidefinite { side } => COPIES * entrywise_memory(side),
            _ => 0.0,
        };
        monitor.budget().fits(program.blocks.iter().map(memory).sum())?;
        solve(program, monitor.clone()).ok_or(Reason::SolverStalled)
    }
}

/// `None` if Clarabel refuses the data, panics, or ends on numbers that are not finite.
fn solve(program: &ConicProgram, monitor: Monitor) -> Option<(ConicSolution, Finish)> {
    let count = program.variables.len();
    let mut curvature = Vec::new();
    program.objective.for_each_monomial(|i, j, value| {
        curvature.push(((j, i), if i == j { 2.0 * value } else { value }))
    });
    let slope = program.objective.affine().gradient(count);

    // Clarabel's form is `offsets − matrix · x` in the cones.
    let (mut entries, mut offsets, mut cones) = (Vec::new(), Vec::new(), Vec::new());
    for block in &program.blocks {
        for (row, factor) in block.rows.iter().zip(row_factors(block)) {
            entries.extend(
                row.terms().iter().map(|&(col, value)| ((col, offsets.len()), -factor * value)),
            );
            offsets.push(factor * row.constant());
        }
        cones.push(match block.cone {
            ConeType::Zero => SupportedConeT::ZeroConeT(block.rows.len()),
            ConeType::NonNegative => SupportedConeT::NonnegativeConeT(block.rows.len()),
            ConeType::SecondOrder => SupportedConeT::SecondOrderConeT(block.rows.len()),
            #[cfg(feature = "system-lapack")]
            ConeType::Semidefinite { side } => SupportedConeT::PSDTriangleConeT(side),
            #[cfg(not(feature = "system-lapack"))]
            ConeType::Semidefinite { .. } => return None,
        });
    }

    // It panics where a factorisation fails.
    let solution = catch_unwind(AssertUnwindSafe(move || {
        let (curvature, matrix) =
            (compressed(count, count, curvature), compressed(offsets.len(), count, entries));
        let mut solver =
            DefaultSolver::new(&curvature, &slope, &matrix, &offsets, &cones, settings()).ok()?;
        solver.set_termination_callback(move |info: &DefaultInfo<f64>| {
            let (number, infeasibility) =
                (info.iterations.into(), info.res_primal.max(info.res_dual));
            !monitor.goes_on(Iteration { number, gap: info.gap_rel, infeasibility })
        });
        solver.solve();
        Some(solver.solution)
    }))
    .ok()??;
    let status = match solution.status {
        SolverStatus::Solved => Status::Solved,
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Status::Infeasible,
        SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => Status::Unbounded,
        _ => Status::Stalled,
    };
    let mut duals = solution.z.iter().copied();
    let multipliers = program.blocks.iter().map(|block| multipliers(block, &mut duals)).collect();
    let value = solution.obj_val_dual + program.objective.affine().constant();
    let finish = Finish { status, iterations: solution.iterations.into() };
    (all_finite(&solution.x) && all_finite(&solution.z))
        .then_some((ConicSolution { status, value, primal: solution.x, multipliers }, finish))
}

/// Takes one block's multipliers from the front of `duals`.
fn multipliers(block: &ConicBlock, duals: &mut impl Iterator<Item = f64>) -> Vec<f64> {
    let factors = row_factors(block).into_iter().zip(duals);
    let ConeType::Semidefinite { side } = block.cone else {
        return factors.map(|(factor, dual)| factor * dual).collect();
    };
    let packed: Vec<_> = factors.map(|(factor, dual)| dual / factor).collect();
    let matrix = faer::Mat::from_fn(side, side, |i, j| packed[packed_index(i, j)]);
    Eigen::new(matrix.as_ref()).map(|eigen| eigen.factor(0.0).concat()).unwrap_or_default()
}
