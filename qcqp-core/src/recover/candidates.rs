//! The points that a moment matrix mixes.

use super::{equalise, split_in_cap};
use crate::form::{Standard, homogenised};
use crate::linalg::{self, dot, norm};
use crate::relax::Relaxed;

/// A vector whose constant entry is a smaller share of it than this stands for a direction.
const AT_INFINITY: f64 = 1e-7;

/// Each cut gives candidates of its own, up to this many cuts.
const MOST_CUTS: usize = 16;

/// Points to polish, the most promising first.
///
/// The mean is a minimiser only where `Y` has rank one. Otherwise the decompositions of Sturm and
/// Zhang split `Y` into feasible points, and on an exact domain each of those is a minimiser.
pub fn candidates(standard: &Standard, relaxed: &Relaxed) -> Vec<Vec<f64>> {
    let dimension = standard.dimension;
    let mut found = vec![[vec![1.0], relaxed.mean(dimension)].concat()];
    if relaxed.factor.len() > 1 {
        let normals: Vec<_> = standard
            .cuts
            .iter()
            .take(MOST_CUTS)
            .map(|cut| cut.function.over_y(dimension))
            .collect();
        for normal in &normals {
            let mut column = vec![0.0; dimension + 1];
            relaxed
                .factor
                .iter()
                .for_each(|vector| linalg::add_scaled(&mut column, dot(vector, normal), vector));
            found.push(column);
        }
        for quadric in standard.quadrics.iter().take(2) {
            // Less its mean, the form is zero at every vector, so each point has the mean's slack.
            let form = homogenised(quadric.form());
            let mean: f64 = relaxed.factor.iter().map(|vector| form(vector, vector)).sum();
            let mut vectors = relaxed.factor.clone();
            equalise(&mut vectors, &|a, b| form(a, b) - mean * a[0] * b[0]);
            found.extend(vectors);
            if let Some(cone) = quadric.cone() {
                let upright = cone.height.over_y(dimension);
                found.extend(normals.iter().flat_map(|normal| {
                    split_in_cap(relaxed.factor.clone(), &form, normal, &upright)
                }));
            }
        }
    }
    let finite = found.into_iter().filter(|vector| vector[0].abs() > AT_INFINITY * norm(vector));
    let points = finite.map(|vector| linalg::scaled(vector[0].recip(), &vector[1..]));
    let merit = |point: &[f64]| {
        (standard.objective.value(point) - relaxed.value).abs() + standard.violation(point)
    };
    let mut ranked: Vec<_> = points.map(|point| (merit(&point), point)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.into_iter().map(|entry| entry.1).collect()
}
