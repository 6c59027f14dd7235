//! Where to split a node.
//!
//! Two binding balls are split where they are equal, which turns one of them into a half-space.
//! Otherwise the lift's error lies in the covariance `X − zzᵀ`. Where slabs span the space, that of
//! the variable most to blame for it is split, which keeps boxes boxes. Otherwise the split
//! is across the covariance's leading eigenvector.

use super::blame;
use super::discrete::square_of;
use super::node::Work;
use crate::certificate::{Fact, Goal, Step, Term};
use crate::domain::Halves;
use crate::linalg::{self, Eigen, dot, times};
use crate::presolve::Standard;
use crate::problem::Affine;
use crate::prover::{Leeway, Scope};
use crate::relax::{Relaxed, Slab};
use crate::solve::Incumbent;
use crate::tolerance;

/// A slab is split no nearer to a face than this share of its width.
const INSIDE: f64 = 0.2;

/// A quadric binds if its multiplier is above this.
const BINDING: f64 = 1e-4;

/// A binary variable is split first unless the continuous ones are this many times more at fault.
const BINARY_PREFERENCE: f64 = 10.0;

pub enum Choice {
    /// At this share of the way from the slab's first face to its second.
    Slab(Slab, f64),
    Plane(Affine),
    Halves(Halves),
}

/// `None` where there is nothing left to split.
pub fn choose(work: &Work<'_, '_>, relaxed: &Relaxed, best: Option<&Incumbent>) -> Option<Choice> {
    let (standard, slabs) = (work.standard, work.slabs);
    let mean = relaxed.mean(standard.dimension);
    let weights = blame::quadric_weights(standard, relaxed, &mean);
    let mut binding: Vec<_> =
        (0..weights.len()).filter(|&index| weights[index] > BINDING).collect();
    binding.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    let halves = |&other: &usize| {
        Halves::of(standard, &standard.quadrics[binding[0]], &standard.quadrics[other])
    };
    if let Some(halves) = binding.iter().skip(1).take(4).find_map(halves) {
        return Some(Choice::Halves(halves));
    }
    let covariance = blame::covariance(relaxed, &mean, |own| own);
    let has_binary = slabs.iter().any(|slab| slab.binary.is_some());
    if has_binary || (slabs.len() >= standard.dimension && !is_round(standard)) {
        let blame = blame::by_variable(work, relaxed, &mean, &weights);
        let score = |&(variable, slab): &(usize, Slab)| {
            let cut = &standard.cuts[slab.cuts.0].function;
            let variance =
                cut.slope(&times(covariance.as_ref(), &cut.gradient(standard.dimension)));
            let spread = variance.max(0.0).sqrt() / standard.width(slab.cuts);
            let preference = if slab.binary.is_some() { BINARY_PREFERENCE } else { 1.0 };
            preference * blame[variable] * spread.sqrt()
        };
        let blamed = (0..blame.len()).filter(|&variable| blame[variable] > 0.0);
        let scored = blamed.filter_map(|i| slab_of(work, i).map(|slab| (score(&(i, slab)), slab)));
        // Where the moments have no spread to go by, the widest slab is split.
        let widths = slabs.iter().map(|slab| (1e-14 * standard.width(slab.cuts), *slab));
        let (_, slab) = scored.chain(widths).max_by(|a, b| a.0.total_cmp(&b.0))?;
        return Some(Choice::Slab(slab, place_in(standard, slab, &mean, best)));
    }
    let eigen = Eigen::new(covariance.as_ref())?;
    let normal = eigen.vector(standard.dimension.checked_sub(1)?);
    Some(Choice::Plane(Affine::from_dense(normal, -dot(normal, &mean))))
        .filter(|_| linalg::all_finite(&mean))
}

/// The slab that bounds one of the user's variables. Where equalities tie two, they share one.
fn slab_of(work: &Work<'_, '_>, variable: usize) -> Option<Slab> {
    let (standard, slabs) = (work.standard, || work.slabs.iter().copied());
    slabs().find(|slab| slab.variable == Some(variable)).or_else(|| {
        let own = standard.frame.own_affine(&Affine::new([(variable, 1.0)], 0.0));
        let (gradient, length) = (own.gradient(standard.dimension), own.gradient_norm());
        let along = |slab: &Slab| standard.cuts[slab.cuts.0].function.slope(&gradient).abs();
        slabs().find(|slab| along(slab) > (1.0 - tolerance::RANK) * length)
    })
}

fn place_in(standard: &Standard, slab: Slab, mean: &[f64], best: Option<&Incumbent>) -> f64 {
    let share =
        |at: &[f64]| standard.cuts[slab.cuts.0].function.value(at) / standard.width(slab.cuts);
    let best = best.map(|best| standard.frame.own_point(&best.point));
    let best = best.filter(|best| standard.violation(best) < tolerance::TIGHT);
    if slab.binary.is_some() {
        0.5
    } else {
        place_between(share(mean), best.map(|best| share(&best)))
    }
}

/// How far across a range to split it, given how far the relaxation's point is, and the best point if
/// the node holds it. Products are exact on the faces, so the best point is put on one if it can be.
pub fn place_between(relaxed: f64, best: Option<f64>) -> f64 {
    let near_relaxed = if relaxed.is_finite() { 0.75 * relaxed + 0.125 } else { 0.5 };
    best.filter(|share| (0.5 * INSIDE..1.0 - 0.5 * INSIDE).contains(share))
        .unwrap_or(near_relaxed.clamp(INSIDE, 1.0 - INSIDE))
}

/// Whether an ellipsoid encloses the domain, so that every half-space has strong products with it.
fn is_round(standard: &Standard) -> bool {
    let encloses = |cone: &crate::presolve::Cone| {
        cone.height.is_constant() && cone.rows.len() >= standard.dimension
    };
    standard.quadrics.iter().filter_map(|quadric| quadric.cone()).any(encloses)
}

/// The function of a fact that is an affine inequality.
fn inequality(scope: &Scope<'_>, fact: usize) -> Option<Affine> {
    match scope.fact(fact) {
        Fact::Signed { sign, function } => Some(function.affine().scaled(*sign)),
        _ => None,
    }
}

/// A bound on one variable as that variable, the sign of its coefficient, and its limit.
fn as_bound(scope: &Scope<'_>, standard: &Standard, cut: usize) -> Option<(usize, f64, f64)> {
    let function = inequality(scope, standard.cuts[cut].source.fact)?;
    let &[(variable, slope)] = function.terms() else { return None };
    Some((variable, slope.signum(), -function.constant() / slope))
}

impl Choice {
    pub fn slab(&self) -> Option<Slab> {
        match self {
            Self::Slab(slab, _) => Some(*slab),
            Self::Plane(_) | Self::Halves(_) => None,
        }
    }

    /// The function to split on, in the user's variables. For a slab it grows away from the first face.
    pub fn user_function(&self, scope: &Scope<'_>, standard: &Standard) -> Affine {
        let (slab, share) = match self {
            Self::Plane(function) => return standard.frame.user_affine(function),
            Self::Halves(halves) => return halves.plane.clone(),
            Self::Slab(slab, share) => (slab, *share),
        };
        let ends =
            as_bound(scope, standard, slab.cuts.0).zip(as_bound(scope, standard, slab.cuts.1));
        if let Some(((variable, sign, from), (_, _, to))) = ends.filter(|_| slab.variable.is_some())
        {
            return Affine::new([(variable, sign)], -sign * (from + share * (to - from)));
        }
        let face = &standard.cuts[slab.cuts.0];
        let function = inequality(scope, face.source.fact).map_or_else(
            || standard.frame.user_affine(&face.function),
            |user| user.scaled(face.source.scale),
        );
        function.with_constant(function.constant() - share * standard.width(slab.cuts))
    }

    /// In one half of a binary variable's slab, proves that it is at that half's own value.
    ///
    /// With `d` the distance from that value towards the other, `w` away, the equality is
    /// `d·(w − d) = 0` and the half says `w/2 − d ≥ 0`. Twice `d·(w/2 − d)` less the first is `−d²`.
    pub fn fix_binary(&self, scope: &mut Scope<'_>, standard: &Standard, sign: f64) -> Option<()> {
        let slab = self.slab()?;
        let (variable, binary, case) = (slab.variable?, slab.binary?, scope.fact_count() - 1);
        let face = standard.cuts[if sign > 0.0 { slab.cuts.1 } else { slab.cuts.0 }].source.fact;
        let (bound, square, equality) =
            (inequality(scope, face)?, square_of(scope, binary)?, binary.equation);
        let root = binary.values[usize::from(bound.coefficient(variable) < 0.0)];
        let vanishing = vec![Affine::new([(variable, 1.0)], -root)];
        let terms = vec![
            Term::Product { left: face, right: case, weight: 2.0 / bound.gradient_norm() },
            Term::Fact { fact: equality, weight: square.recip() },
        ];
        let mut at_root = vec![0.0; scope.problem().dimension()];
        at_root[variable] = root;
        let goal = Goal::Vanishing(&vanishing);
        let proof = scope.plain_identity(goal, terms, &at_root, Leeway::Tolerance)?;
        let facts = vanishing.clone().into_iter().map(Fact::zero);
        scope.record(Step::Vanishing(vanishing), Some(proof), facts);
        [equality, face, case].into_iter().for_each(|fact| scope.retire(fact));
        Some(())
    }
}
