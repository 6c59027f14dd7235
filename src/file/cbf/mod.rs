//! The Conic Benchmark Format (Friberg, "CBLIB 2014: a benchmark library for conic mixed-integer and
//! continuous optimization").

mod cones;
mod read;
mod write;

pub(super) use read::{opens, read};
pub use write::to_cbf;
