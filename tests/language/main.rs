//! The `qcqp!` language, and the builder that it expands into.

mod builder;
mod common;
mod constraints;
mod data;
mod declarations;
mod duals;
mod expressions;
pub mod hygiene;
mod property;
mod structure;
