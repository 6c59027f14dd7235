//! Constraints that repeat or oppose one another.

use crate::form::{Quadric, Relation, Standard, parallel_groups, proportion};
use crate::linalg::random_vector;
use crate::problem::{Affine, Quadratic};
use crate::tolerance;

/// Forms are compared in pairs, so only where there are few of them.
const MOST_QUADRICS: usize = 64;

/// Cones with more coefficients than this are not expanded just to be compared.
const LARGEST_CONE: usize = 4_000_000;

/// Keeps the tightest of the constraints that differ only in scale and constant.
pub fn drop_repeats(standard: &mut Standard) {
    let constant = |k: usize| standard.cuts[k].function.constant();
    let mut dropped = vec![false; standard.cuts.len()];
    for group in parallel_groups(&standard.cuts, standard.dimension) {
        for side in [1.0, -1.0] {
            let same = || group.iter().filter(|member| member.1 == side).map(|member| member.0);
            let tightest =
                same().min_by(|&a, &b| constant(a).total_cmp(&constant(b)).then(a.cmp(&b)));
            same().for_each(|k| dropped[k] = Some(k) != tightest);
        }
    }
    let mut dropped = dropped.into_iter();
    standard.cuts.retain(|_| dropped.next() == Some(false));

    let comparable = |quadric: &Quadric| {
        let size = |row: &Affine| {
            row.terms().len().pow(2).min(row.terms().len() * standard.dimension / 4 + 16)
        };
        quadric.cone().is_none_or(|cone| {
            cone.functions().into_iter().map(size).sum::<usize>() <= LARGEST_CONE
        })
    };
    if standard.quadrics.len() <= MOST_QUADRICS && standard.quadrics.iter().all(comparable) {
        let probe = random_vector(&mut fastrand::Rng::with_seed(1), standard.dimension);
        let mut kept: Vec<Quadric> = Vec::new();
        for quadric in std::mem::take(&mut standard.quadrics) {
            if !kept.iter().any(|earlier| implies(earlier, &quadric, &probe)) {
                kept.retain(|earlier| !implies(&quadric, earlier, &probe));
                kept.push(quadric);
            }
        }
        standard.quadrics = kept;
    }
}

/// Whether `strong` is `weak` over again, or tighter.
fn implies(strong: &Quadric, weak: &Quadric, probe: &[f64]) -> bool {
    // One number for each form tells nearly all pairs apart without subtracting them.
    let signature = |form: &Quadratic| {
        crate::linalg::dot(&form.form_times(probe), probe).abs() / form.largest_coefficient()
    };
    let (a, b) = (strong.form(), weak.form());
    if (signature(a) - signature(b)).abs() > tolerance::GEOMETRY * (probe.len() as f64).powi(2) {
        return false;
    }
    let Some(factor) = proportion(a, b) else { return false };
    let room = b.affine().constant() - factor * a.affine().constant();
    let noise = tolerance::NOISE * b.affine().constant().abs().max(b.largest_coefficient());
    let same_nappe = || match (strong.cone(), weak.cone()) {
        (_, None) => true,
        (_, Some(cone)) if cone.height.is_constant() => cone.height.constant() >= 0.0,
        (Some(own), Some(other)) => {
            let heights =
                [&own.height, &other.height].map(|height| Quadratic::from(height.clone()));
            proportion(&heights[0], &heights[1]).is_some_and(|factor| {
                let offset = other.height.constant() - factor * own.height.constant();
                factor > 0.0 && offset >= -tolerance::SAME * other.height.constant().abs()
            })
        }
        (None, Some(_)) => false,
    };
    match (strong.relation, weak.relation) {
        (Relation::Zero, Relation::Zero) => room.abs() <= noise,
        (Relation::Zero, Relation::NonNegative) => room >= -noise && same_nappe(),
        (Relation::NonNegative, Relation::NonNegative) => {
            factor > 0.0 && room >= -noise && same_nappe()
        }
        (Relation::NonNegative, Relation::Zero) => false,
    }
}
