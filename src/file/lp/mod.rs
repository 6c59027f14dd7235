//! The LP format, as CPLEX, Gurobi, HiGHS, SCIP and MathOptInterface write it.

mod expression;
mod name;
mod read;
mod section;
mod token;

pub use read::{opens, read};
