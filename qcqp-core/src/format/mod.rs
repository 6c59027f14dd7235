//! Files in and out.

mod json;

pub use json::FormatError;
