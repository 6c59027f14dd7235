//! Nonconvex quadratic optimisation with certificates.

pub use qcqp_core::*;
