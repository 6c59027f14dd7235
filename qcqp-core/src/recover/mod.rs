//! From a relaxation's solution to a minimiser, its multipliers, or a curve to infinity.

mod candidates;
mod complex;
mod curve;
mod duals;
mod flips;
mod local;
mod pencil;
mod polish;
mod sequential;
mod sturm_zhang;

pub use candidates::candidates;
pub use complex::complex_minimiser;
pub use curve::find_curve;
pub use duals::{DualValues, Weights, duals, is_active, user_weights};
pub use flips::Flips;
pub use local::{Range, descend_in_box, improve};
pub use pencil::solve_regularised;
pub use polish::{Polished, polish};
pub use sequential::descend;
pub use sturm_zhang::{equalise, split_in_cap};
