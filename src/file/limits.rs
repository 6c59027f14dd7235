//! Sizes that are refused before they exhaust memory.

use super::{Error, ErrorKind, Result};

/// The most bytes in a file, both as it is stored and once it is unpacked.
pub const MAX_BYTES: u64 = 256 << 20;

/// The most variables in a file, and the most rows. A few lines of QPLIB can declare any number.
const MAX_COUNT: usize = 2_000_000;

pub fn bytes(count: u64) -> Result<()> {
    at_most(count <= MAX_BYTES, || format!("{} MiB of text", MAX_BYTES >> 20))
}

pub fn variables(count: usize) -> Result<()> {
    at_most(count <= MAX_COUNT, || format!("{MAX_COUNT} variables"))
}

pub fn rows(count: usize) -> Result<()> {
    at_most(count <= MAX_COUNT, || format!("{MAX_COUNT} rows"))
}

fn at_most(fits: bool, limit: impl FnOnce() -> String) -> Result<()> {
    if fits {
        return Ok(());
    }
    Err(Error::new(ErrorKind::TooLarge, format!("the file passes the limit of {}", limit())))
}
