//! A reduced lift, solved first on a small subspace.
//!
//! Past the core, each variable enters the optimum only through `coupling / (curvature + μ)`, for the
//! quadric's multiplier `μ`. Those vectors at a few values of `μ`, with the axes of least curvature,
//! nearly contain the solution for every `μ`. On their span the lift has the same form with a few
//! dozen blocks, and polishing on the whole form restores the accuracy.

use faer::Mat;

use super::{Lift, Pattern, Relaxed};
use crate::conic::Status;
use crate::form::{Change, Scope, Standard};
use crate::linalg::{self, Eigen, norm};
use crate::problem::Quadratic;
use crate::prover::{Atom, Factor};
use crate::run::Budget;
use crate::tolerance;

/// How many axes of least curvature are kept, and how many values of `μ` are spread over the rest.
const AXES: usize = 3;
const SHIFTS: usize = 8;

/// The values of `μ` run from this share of the gap above the kept axes to this many times the whole
/// spread of curvatures. That gap counts as no less than the last share of the spread.
const NEAREST_SHIFT: f64 = 0.3;
const FARTHEST_SHIFT: f64 = 3.0;
const LEAST_GAP: f64 = 1e-4;

/// Each column of a function's core, against the variables past it, and their curvatures.
fn arrow_parts(function: &Quadratic, core: usize, tail: usize) -> (Vec<Vec<f64>>, Vec<f64>) {
    let (mut couplings, mut curvatures) = (vec![vec![0.0; tail]; core], vec![0.0; tail]);
    function.for_each_monomial(|i, j, value| match (i < core, j.checked_sub(core)) {
        (true, Some(j)) => couplings[i][j] += value,
        (false, Some(j)) => curvatures[j] += value,
        (_, None) => {}
    });
    couplings.push(function.affine().gradient(core + tail).split_off(core));
    (couplings, curvatures)
}

/// An orthonormal basis that keeps the core's axes, and in which the objective is still an arrow.
fn subspace(standard: &Standard, core: usize) -> Option<Mat<f64>> {
    let tail = standard.dimension - core;
    let (mut couplings, curvatures) = arrow_parts(&standard.objective, core, tail);
    couplings.extend(
        standard.quadrics.iter().flat_map(|quadric| arrow_parts(quadric.form(), core, tail).0),
    );
    couplings.retain(|coupling| norm(coupling) > tolerance::SAME);
    (2 * (AXES + SHIFTS * couplings.len()) < tail).then_some(())?;

    // The curvatures are in increasing order.
    let spread = (curvatures[tail - 1] - curvatures[0]).max(tolerance::TIGHT);
    let nearest = (curvatures[AXES] - curvatures[0]).max(LEAST_GAP * spread) * NEAREST_SHIFT;
    let shifts = (0..SHIFTS).map(|k| {
        nearest * (FARTHEST_SHIFT * spread / nearest).powf(k as f64 / (SHIFTS - 1) as f64)
            - curvatures[0]
    });
    let resolved = |(shift, coupling): (f64, &Vec<f64>)| {
        coupling.iter().zip(&curvatures).map(|(c, d)| c / (d + shift)).collect()
    };
    let axes = (0..AXES).map(|k| (0..tail).map(|i| f64::from(i == k)).collect());
    let mut columns: Vec<Vec<f64>> = Vec::new();
    let pairs = shifts.flat_map(|shift| couplings.iter().map(move |coupling| (shift, coupling)));
    for vector in axes.chain(pairs.map(resolved)) {
        columns.extend(linalg::orthonormal_part(&columns, vector));
    }
    let span = linalg::from_columns(tail, &columns);
    let bent = Mat::from_fn(tail, span.ncols(), |i, j| curvatures[i] * span[(i, j)]);
    let turned = linalg::product(
        span.as_ref(),
        Eigen::new(linalg::symmetric_product(span.transpose(), bent.as_ref()).as_ref())?
            .vectors
            .as_ref(),
    );
    let mut basis = Mat::identity(standard.dimension, core + turned.ncols());
    basis.submatrix_mut(core, core, tail, turned.ncols()).copy_from(turned);
    Some(basis)
}

/// With one coupling, a form has to have more variables than this to be worth compressing.
pub const LEAST_COMPRESSED: usize = 2 * (AXES + SHIFTS);

impl Lift {
    /// A near solution of a rotated lift, in the form's own terms. `None` if the form is small anyway.
    pub fn solve_compressed(
        &self,
        scope: &Scope<'_>,
        standard: &Standard,
        budget: &Budget,
    ) -> Option<Relaxed> {
        let Pattern::Arrow { core } = self.pattern else { return None };
        let basis = subspace(standard, core)?;
        let mut small = standard.clone();
        small.forget_rotations();
        small.substitute_arrow(
            Change::orthonormal(vec![0.0; standard.dimension], basis.clone()),
            core,
        );
        let found = self.solve(scope, &small, &small.objective, budget).ok()?;
        found.status.has_point().then_some(())?;

        // The two forms have the same constraints, each perhaps at another scale.
        let cut_scale = |cut: usize| small.cuts[cut].source.scale / standard.cuts[cut].source.scale;
        let quadric_scale = |index: usize| {
            small.quadrics[index].source.scale / standard.quadrics[index].source.scale
        };
        let factor = |factor: Factor| match factor {
            Factor::Cut(cut) => Some((factor, cut_scale(cut))),
            Factor::Support { quadric, direction } => {
                let direction = small.quadrics[quadric].cone()?.original_direction(&direction);
                Some((Factor::Support { quadric, direction }, quadric_scale(quadric).sqrt()))
            }
        };
        let unit = small.unit / standard.unit;
        let restored = |(atom, weight): (Atom, f64)| {
            let (atom, scale) = match atom {
                Atom::Quadric(index) => (atom, quadric_scale(index)),
                Atom::Linear(own) => factor(own).map(|(own, scale)| (Atom::Linear(own), scale))?,
                Atom::Product(own, cut) => factor(own)
                    .map(|(own, scale)| (Atom::Product(own, cut), scale * cut_scale(cut)))?,
                Atom::Plane(_) | Atom::Triangle(_) | Atom::Section { .. } => return None,
            };
            Some((atom, weight * scale * unit))
        };
        let widened = |vector: &Vec<f64>| {
            [&vector[..1], &linalg::times(basis.as_ref(), &vector[1..])].concat()
        };
        Some(Relaxed {
            status: Status::Stalled,
            value: found.value * unit,
            factor: found.factor.iter().map(widened).collect(),
            multipliers: found.multipliers.into_iter().map(restored).collect::<Option<_>>()?,
        })
    }
}
