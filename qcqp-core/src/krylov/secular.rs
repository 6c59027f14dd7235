//! The trust-region problem for a diagonal matrix.

use crate::form::Relation;
use crate::linalg::{norm, scaled};

/// Newton's method climbs to the root from below, so this only bounds a stall in rounding.
const MAX_STEPS: usize = 100;

/// The minimiser of `Σ curvatureᵢ·yᵢ² + 2·slopeᵢ·yᵢ` over a ball or its sphere, and its multiplier.
///
/// The curvatures are in increasing order, and there is at least one.
pub fn minimise(
    curvatures: &[f64],
    slopes: &[f64],
    radius: f64,
    relation: Relation,
) -> (Vec<f64>, f64) {
    // The unknown is the multiplier plus the least curvature, which keeps its relative accuracy
    // however near the hard case is.
    let least = curvatures[0];
    let gaps = || curvatures.iter().map(|curvature| curvature - least);
    let may_be_inside = relation == Relation::NonNegative && least >= 0.0;
    let floor = if may_be_inside { least } else { 0.0 };
    let resolved = |right: &[f64], shift: f64| -> Vec<_> {
        let entry = |(gap, &b): (f64, &f64)| if b == 0.0 { 0.0 } else { b / (gap + shift) };
        gaps().zip(right).map(entry).collect()
    };
    let downhill = scaled(-1.0, slopes);

    let reaches = gaps().zip(slopes).map(|(gap, slope)| slope.abs() / radius - gap);
    let mut shift = reaches.fold(floor, f64::max);
    let mut point = resolved(&downhill, shift);
    if shift == floor && norm(&point) <= radius {
        if !may_be_inside {
            point[0] = (radius * radius - norm(&point).powi(2)).max(0.0).sqrt();
        }
        return (point, shift - least);
    }
    // Moré and Sorensen, "Computing a trust region step": 1/‖y‖ is concave and nearly linear.
    for _ in 0..MAX_STEPS {
        let length = norm(&point);
        let bend = crate::linalg::dot(&point, &resolved(&point, shift));
        let step = (length / radius - 1.0) * length * length / bend;
        if !(step.is_finite() && step > f64::EPSILON * shift) {
            break;
        }
        shift += step;
        point = resolved(&downhill, shift);
    }
    (scaled(radius / norm(&point), &point), shift - least)
}
