//! Files in and out, and proofs as text.

mod identity;
mod json;
