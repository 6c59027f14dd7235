//! Sizes that are refused before they exhaust memory.

use super::{Error, ErrorKind, Result};
use crate::Reason;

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

/// The most that reading may take, in bytes.
#[derive(Clone, Copy)]
pub struct Memory(pub u64);

impl Memory {
    /// For text of this length, as it is decoded and taken apart into tokens or values.
    pub fn fits_text(self, length: usize) -> Result<()> {
        self.fits(8.0 * length as f64)
    }

    /// For a draft and the problem that is made from it.
    pub fn fits_problem(self, variables: usize, constraints: usize, terms: usize) -> Result<()> {
        self.fits(300.0 * variables as f64 + 400.0 * constraints as f64 + 64.0 * terms as f64)
    }

    fn fits(self, bytes: f64) -> Result<()> {
        if bytes <= self.0 as f64 {
            return Ok(());
        }
        let reason = Reason::TooLarge { needed: bytes as u64, limit: self.0 };
        Err(Error::new(ErrorKind::TooLarge, format!("the file is too large to read: {reason}")))
    }
}

fn at_most(fits: bool, limit: impl FnOnce() -> String) -> Result<()> {
    if fits {
        return Ok(());
    }
    Err(Error::new(ErrorKind::TooLarge, format!("the file passes the limit of {}", limit())))
}
