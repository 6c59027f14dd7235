//! The LP format, as CPLEX, Gurobi, HiGHS, SCIP and MathOptInterface write it.

mod constant;
mod expression;
mod joined;
mod name;
mod read;
mod section;
mod token;
mod write;

pub use name::portable;
pub use read::{opens, read};
pub use write::{CONSTANT_NAME, to_lp};
