//! Files in and out, and proofs as text.

mod identity;
mod json;

pub use json::FormatError;
