//! Nesterov–Todd scaling for the rows' cones. A nonnegative row is a second-order cone of length one.

use std::ops::Range;

use crate::linalg::{dot, roots};

/// `x₀² − ‖x̄‖²`, without cancellation beyond that in `x₀ − ‖x̄‖`.
fn determinant(x: &[f64]) -> f64 {
    let length = dot(&x[1..], &x[1..]).sqrt();
    (x[0] - length) * (x[0] + length)
}

/// The longest step from inside the cones that stays in them.
pub fn longest_step(cones: &[Range<usize>], point: &[f64], direction: &[f64]) -> f64 {
    let within = |range: &Range<usize>| {
        let (x, d) = (&point[range.clone()], &direction[range.clone()]);
        let to_apex = if d[0] < 0.0 { -x[0] / d[0] } else { f64::INFINITY };
        let crossings = (x.len() > 1)
            .then(|| roots(determinant(d), x[0] * d[0] - dot(&x[1..], &d[1..]), determinant(x)));
        crossings.into_iter().flatten().filter(|&step| step >= 0.0).fold(to_apex, f64::min)
    };
    cones.iter().map(within).fold(f64::INFINITY, f64::min)
}

/// For each cone, the symmetric `W` with `W·dual = W⁻¹·slack`.
pub struct Scaling<'a> {
    cones: &'a [Range<usize>],
    /// `W` is a boost by the unit vector `axis`, times `stretch`.
    axis: Vec<f64>,
    stretch: Vec<f64>,
    /// `W·dual`.
    scaled: Vec<f64>,
}

impl<'a> Scaling<'a> {
    pub fn new(cones: &'a [Range<usize>], slack: &[f64], dual: &[f64]) -> Self {
        let (mut axis, mut stretch) = (vec![0.0; slack.len()], Vec::with_capacity(cones.len()));
        for range in cones {
            let (s, z) = (&slack[range.clone()], &dual[range.clone()]);
            let (s_size, z_size) = (determinant(s).sqrt(), determinant(z).sqrt());
            let length = (2.0 + 2.0 * dot(s, z) / (s_size * z_size)).sqrt();
            for (k, entry) in axis[range.clone()].iter_mut().enumerate() {
                *entry = (s[k] / s_size + if k == 0 { z[k] } else { -z[k] } / z_size) / length;
            }
            stretch.push((s_size / z_size).sqrt());
        }
        let mut scaling = Self { cones, axis, stretch, scaled: Vec::new() };
        scaling.scaled = scaling.times(dual, 1.0);
        scaling
    }

    /// `W·x` for the power 1, and `W⁻¹·x` for −1. It is zero on the rows outside the cones.
    pub fn times(&self, x: &[f64], power: f64) -> Vec<f64> {
        let mut result = vec![0.0; x.len()];
        for (range, &stretch) in self.cones.iter().zip(&self.stretch) {
            let (w, x, out) =
                (&self.axis[range.clone()], &x[range.clone()], &mut result[range.clone()]);
            let (factor, along) = (
                if power > 0.0 { stretch } else { stretch.recip() },
                power * dot(&w[1..], &x[1..]),
            );
            out[0] = factor * (w[0] * x[0] + along);
            (1..x.len()).for_each(|k| {
                out[k] = factor * (x[k] + power * (x[0] + along / (1.0 + w[0])) * w[k])
            });
        }
        result
    }

    /// `W²·x` for the power 1, and `W⁻²·x` for −1.
    pub fn twice(&self, x: &[f64], power: f64) -> Vec<f64> {
        self.times(&self.times(x, power), power)
    }

    /// Each cone's rows, with `η²` and `w`, where `W² = η²(2wwᵀ − J)` and `J = diag(1, −1, …)`.
    pub fn cones(&self) -> impl Iterator<Item = (Range<usize>, f64, &[f64])> {
        let parts = self.cones.iter().zip(&self.stretch);
        parts.map(|(range, stretch)| (range.clone(), stretch * stretch, &self.axis[range.clone()]))
    }

    /// The right side `r` of `Δslack + W²·Δdual = r` that aims at the complementarity `target`,
    /// corrected by the predictor's two steps.
    pub fn centring(&self, target: f64, slack_step: &[f64], dual_step: &[f64]) -> Vec<f64> {
        let (a, b) = (self.times(slack_step, -1.0), self.times(dual_step, 1.0));
        let mut result = vec![0.0; a.len()];
        for range in self.cones {
            let (v, a, b) = (&self.scaled[range.clone()], &a[range.clone()], &b[range.clone()]);
            // Solve v ∘ out = target·e − a ∘ b in the cone's Jordan algebra, and take v off.
            let right =
                |k: usize| if k == 0 { target - dot(a, b) } else { -a[0] * b[k] - b[0] * a[k] };
            let first = (v[0] * right(0) - (1..v.len()).map(|k| v[k] * right(k)).sum::<f64>())
                / determinant(v);
            for (k, out) in result[range.clone()].iter_mut().enumerate() {
                *out = if k == 0 { first } else { (right(k) - first * v[k]) / v[0] } - v[k];
            }
        }
        self.times(&result, 1.0)
    }
}
