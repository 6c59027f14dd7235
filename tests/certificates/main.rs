//! The checker and its files, through the public API and the JSON format only.

#[allow(dead_code, reason = "shared with the solver's tests")]
#[path = "../solver/case.rs"]
mod case;
#[allow(dead_code, reason = "shared with the solver's tests")]
#[path = "../solver/draw.rs"]
mod draw;
#[allow(dead_code, reason = "shared with the solver's tests")]
#[path = "../solver/fields.rs"]
mod fields;

mod discrete;
mod enclosures;
mod exact;
mod files;
mod forgeries;
mod imports;
mod lattice;
mod limits;
mod marginless;
mod near_singular;
mod pair;
mod points;
mod polynomial;
mod printing;
mod refine;
mod released;
mod rotations;
mod sections;
mod solved;
mod tampering;
mod weights;
mod write;
