//! From a solver's multipliers to a proof in the user's own constraints.
//!
//! Nothing here is trusted. Each identity is tried on the checker's own test as it is written, and
//! the finished certificate is checked again from the problem alone.

mod atom;
mod bound;
mod enclosure;
mod exact;
mod lagrangian;
mod lemma;
mod marginless;
mod scope;
mod sections;
mod sharpen;
mod subspace;
mod triangle;

pub use atom::{Atom, Factor, Multipliers};
pub use bound::{Attempt, Bound, Prover};
pub use enclosure::Enclosure;
pub use lagrangian::{minimum, sum_over_y};
pub use lemma::{best_of, first_with};
pub use scope::{Leeway, Proof, Scope};
pub use sharpen::{rebalance, sharpen};
pub use subspace::Subspace;
pub use triangle::Triangle;
