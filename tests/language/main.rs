//! The `qcqp!` language, and the builder that it expands into.

mod builder;
mod common;
mod complex;
mod constraints;
mod data;
mod declarations;
mod duals;
mod expressions;
mod fields;
pub mod hygiene;
mod indices;
mod property;
mod structure;
