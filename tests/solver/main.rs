//! The solver, through the public API.

mod bad_input;
mod case;
mod complex;
mod degenerate;
mod discrete;
mod disguises;
mod draw;
mod ellipsoid;
mod faults;
mod fields;
mod invariance;
mod known;
mod linear;
mod matrix;
mod models;
mod optimal;
mod printing;
mod search;
mod sizes;
mod strategies;
mod tight;
