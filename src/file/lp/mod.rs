//! The LP format, as CPLEX, Gurobi, HiGHS, SCIP and MathOptInterface write it.

mod alias;
mod expression;
mod lower;
mod name;
mod read;
mod section;
mod token;
mod write;

pub use read::{opens, read};
pub use write::to_lp;
