//! Where to split a node.
//!
//! Two binding balls are split where they are equal, which turns one of them into a half-space.
//! Otherwise the lift's error lies in the covariance `X − zzᵀ`. Where slabs span the space, the one whose
//! direction accounts for most of that error is split, which keeps boxes boxes. Otherwise the split
//! is across the covariance's leading eigenvector.

use faer::Mat;

use crate::certificate::{Fact, Goal, Step, Term};
use crate::domain::Halves;
use crate::linalg::{self, Eigen, dot, times};
use crate::presolve::Standard;
use crate::problem::Affine;
use crate::prover::{Atom, Scope, best_of};
use crate::relax::{Relaxed, Slab};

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

fn covariance(relaxed: &Relaxed, mean: &[f64]) -> Mat<f64> {
    let deviations: Vec<_> =
        relaxed.factor.iter().map(|vector| linalg::moved(&vector[1..], -vector[0], mean)).collect();
    let deviations = linalg::from_columns(mean.len(), &deviations);
    linalg::symmetric_product(deviations.as_ref(), deviations.transpose())
}

/// `None` where there is nothing left to split.
pub fn choose(standard: &Standard, slabs: &[Slab], relaxed: &Relaxed) -> Option<Choice> {
    let mean = relaxed.mean(standard.dimension);
    let covariance = covariance(relaxed, &mean);
    let mut weights = vec![0.0; standard.quadrics.len()];
    for (atom, weight) in &relaxed.multipliers {
        if let Atom::Quadric(index) = *atom {
            weights[index] = weight.abs()
                + if standard.quadrics[index].slack(&mean) < -1e-6 { 0.1 } else { 0.0 };
        }
    }
    let section = |(atom, weight): &(Atom, f64)| match atom {
        Atom::Section { matrix, vectors } => {
            Some((standard.matrices[*matrix].matrix.section(vectors), *weight))
        }
        _ => None,
    };
    let missed = standard.matrices.iter().filter_map(|given| {
        let (least, vector) = given.lowest(&mean)?;
        (least < -1e-6).then(|| (given.matrix.section(&[vector]), 0.1))
    });
    let sections: Vec<_> = relaxed.multipliers.iter().filter_map(section).chain(missed).collect();
    let mut binding: Vec<_> =
        (0..weights.len()).filter(|&index| weights[index] > BINDING).collect();
    binding.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    let halves = |&other: &usize| {
        Halves::of(standard, &standard.quadrics[binding[0]], &standard.quadrics[other])
    };
    if let Some(halves) = binding.iter().skip(1).take(4).find_map(halves) {
        return Some(Choice::Halves(halves));
    }
    // How much of the objective's and the constraints' error goes with the variance along a normal.
    let at_fault = |slab: &Slab| {
        let cut = &standard.cuts[slab.cuts.0].function;
        let image = times(covariance.as_ref(), &cut.gradient(standard.dimension));
        let (variance, half_width) =
            (cut.slope(&image).max(1e-300), 0.5 * standard.width(slab.cuts));
        let forms =
            standard.quadrics.iter().map(|quadric| quadric.form()).zip(weights.iter().copied());
        let forms = forms.chain(sections.iter().map(|(form, weight)| (form, *weight)));
        let errors = forms.chain([(&standard.objective, 1.0)]).filter(|form| form.1 > 0.0).map(
            |(form, weight)| {
                let (mut along, mut own) = (0.0, 0.0);
                let normal = |i: usize| {
                    cut.terms()
                        .binary_search_by_key(&i, |term| term.0)
                        .map_or(0.0, |at| cut.terms()[at].1)
                };
                form.for_each_monomial(|i, j, value| {
                    along += value * image[i] * image[j];
                    own += (value * (normal(i) * image[j] + normal(j) * image[i])).abs();
                });
                weight
                    * ((along / variance).abs() * (variance / (half_width * half_width))
                        + 0.1 * own)
            },
        );
        let preference = if slab.binary.is_some() { BINARY_PREFERENCE } else { 1.0 };
        // Where the moments have no spread to go by, the widest slab is halved.
        preference * errors.sum::<f64>() + 1e-12 * half_width
    };
    let has_binary = slabs.iter().any(|slab| slab.binary.is_some());
    if has_binary || (slabs.len() >= standard.dimension && !is_round(standard)) {
        let scored = slabs.iter().map(|slab| (at_fault(slab), *slab));
        let (_, slab) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let share = standard.cuts[slab.cuts.0].function.value(&mean) / standard.width(slab.cuts);
        let share = if slab.binary.is_some() || !share.is_finite() {
            0.5
        } else {
            (0.75 * share + 0.125).clamp(INSIDE, 1.0 - INSIDE)
        };
        return Some(Choice::Slab(slab, share));
    }
    let eigen = Eigen::new(covariance.as_ref())?;
    let normal = eigen.vector(standard.dimension.checked_sub(1)?);
    Some(Choice::Plane(Affine::from_dense(normal, -dot(normal, &mean))))
        .filter(|_| linalg::all_finite(&mean))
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
        let (equality, case) = (slab.binary?, scope.fact_count() - 1);
        let face = standard.cuts[if sign > 0.0 { slab.cuts.1 } else { slab.cuts.0 }].source.fact;
        let (bound, Fact::Zero(function)) = (inequality(scope, face)?, scope.fact(equality)) else {
            return None;
        };
        let (variable, [square, linear, constant]) = function.univariate()?;
        let miss = |root: &f64| (bound.constant() + bound.terms()[0].1 * root).abs();
        let root = linalg::roots(square, 0.5 * linear, constant)
            .min_by(|a, b| miss(a).total_cmp(&miss(b)))?;

        let vanishing = vec![Affine::new([(variable, 1.0)], -root)];
        let terms = vec![
            Term::Product { left: face, right: case, weight: 2.0 / bound.gradient_norm() },
            Term::Fact { fact: equality, weight: square.recip() },
        ];
        let mut at_root = vec![0.0; scope.problem().dimension()];
        at_root[variable] = root;
        let attempt = |about: &Vec<f64>| {
            scope.plain_identity(Goal::Vanishing(&vanishing), terms.clone(), about, Some(about))
        };
        let ((), proof) = best_of([&vec![0.0; at_root.len()], &at_root], |about| {
            attempt(about).map(|proof| ((), proof))
        })?;
        let facts = vanishing.clone().into_iter().map(Fact::zero);
        scope.record(Step::Vanishing(vanishing), Some(proof), facts);
        [equality, face, case].into_iter().for_each(|fact| scope.retire(fact));
        Some(())
    }
}
