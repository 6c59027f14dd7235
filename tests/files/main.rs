//! Reading and writing files, and the tool.

mod common;
mod conic;
mod damaged;
mod lp;
mod mps;
mod peers;
mod qplib;
mod random;
mod round_trip;
mod saved;
mod semidefinite;
#[cfg(feature = "cli")]
mod tool;
