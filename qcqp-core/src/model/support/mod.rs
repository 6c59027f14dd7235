//! What the code that `qcqp!` generates needs beside the builder. It is not a public interface.

mod built;
mod declared;
mod for_all;
mod integer;
mod start;

pub use built::{Build, Built, Point, dual, each};
pub use declared::{Data, Declared, Size, columns, dim, index, indices, param, params, rows, vars};
pub use for_all::{Var, joined};
pub use integer::{
    Int, Loops, Pick, identity, item, lookup, number, part, real, zero_block, zeros,
};
pub use start::Start;

/// Lets the macro name a type through an array whose length is a compile error.
pub trait Unknown {
    type Type;
}

impl<const N: usize> Unknown for [(); N] {
    type Type = ();
}
