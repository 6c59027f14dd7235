//! Functions over `(1, z)`.

use crate::linalg::dot;
use crate::problem::Quadratic;

/// A quadratic function as a bilinear form over `(1, z)`.
pub fn homogenised(function: &Quadratic) -> impl Fn(&[f64], &[f64]) -> f64 {
    move |a, b| {
        let affine = function.affine();
        let linear = 0.5 * (a[0] * affine.slope(&b[1..]) + b[0] * affine.slope(&a[1..]));
        affine.constant() * a[0] * b[0] + linear + dot(&function.form_times(&a[1..]), &b[1..])
    }
}
