//! From a solver's multipliers to a proof in the user's own constraints.
//!
//! Nothing here is trusted. Each identity is tried on the checker's own test as it is written, and
//! the finished certificate is checked again from the problem alone.

mod atom;
mod bound;
mod choice;
mod clearance;
mod enclosure;
mod exact;
mod hessian;
mod identity;
mod lagrangian;
mod lemma;
mod marginless;
mod nappe;
mod refute;
mod sections;
mod sharpen;
mod stationary;
mod triangle;
mod vanishing;

pub use atom::{Atom, Factor, Multipliers};
pub use bound::{Attempt, Bound, Prover};
pub use choice::{best_of, first_with};
pub use enclosure::Enclosure;
pub use identity::Leeway;
pub use lagrangian::{minimum, sum_over_y};
pub use sections::are_bulky;
pub use sharpen::{rebalance, sharpen};
pub use stationary::{ActiveRow, refine_multipliers, rounding_cost};
pub use triangle::Triangle;
