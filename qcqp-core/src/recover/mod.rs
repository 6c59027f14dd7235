//! From a relaxation's solution to a minimiser, its multipliers, or a curve to infinity.

mod candidates;
mod curve;
mod duals;
mod flips;
mod local;
mod pencil;
mod polish;
mod rank;
mod sequential;
mod sturm_zhang;

pub use candidates::candidates;
pub use curve::find_curve;
pub use duals::{DualValues, duals, is_active, user_weights};
pub use flips::Flips;
pub use local::{Range, descend_in_box, improve};
pub use pencil::solve_regularised;
pub use polish::{Polished, polish};
pub use rank::{matrix_minimiser, reduce_rank};
pub use sequential::descend;
pub use sturm_zhang::{equalise, split_in_cap};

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
