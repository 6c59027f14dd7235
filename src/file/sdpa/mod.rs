//! SDPA's sparse format: minimise `cᵀx` where `Σ xᵢFᵢ − F₀` is positive semidefinite.

mod read;
mod write;

pub(super) use read::{opens, read};
pub use write::to_sdpa;
