//! Local optima of a sparse form, with their multipliers.

mod anneal;
mod barrier;
mod manifold;

pub use anneal::anneal;
pub use barrier::{Barrier, Warmth, plain_start};
pub use manifold::Manifold;

/// A point at which the weighted rows cancel the objective's gradient, as nearly as could be had.
pub struct Stationary {
    /// A widened one has a row of several numbers for each variable.
    pub point: Vec<f64>,
    /// One for each of the form's constraints.
    pub weights: Vec<f64>,
}
