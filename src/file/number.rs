//! Numbers as files spell them.

use std::fmt::{self, Display, Formatter};

use super::error::Quoted;
use super::{Error, Result};

/// In LP and MPS a bound or a right-hand side of this size or more stands for infinity.
pub const INFINITE: f64 = 1e20;

/// A number, which may be infinite, and may have a Fortran exponent as in `1.5D+3`.
pub fn parse(text: &str) -> Result<f64> {
    let value = text.parse().or_else(|_| text.replace(['D', 'd'], "e").parse());
    value.ok().filter(|value: &f64| !value.is_nan()).ok_or_else(|| {
        let has_comma = text.replace(',', ".").parse::<f64>().is_ok();
        Error::expected(if has_comma { "a number with a decimal point" } else { "a number" }, text)
    })
}

pub fn coefficient(text: &str) -> Result<f64> {
    let value = parse(text)?;
    if value.is_infinite() {
        return Err(Error::malformed(format!("the coefficient {} is not finite", Quoted(text))));
    }
    Ok(value)
}

/// A bound or a right-hand side in LP or MPS.
pub fn limit(text: &str) -> Result<f64> {
    Ok(saturated(parse(text)?, INFINITE))
}

/// The value, or an infinity if its size is `infinite` or more.
pub fn saturated(value: f64, infinite: f64) -> f64 {
    if value.abs() >= infinite { f64::INFINITY.copysign(value) } else { value }
}

/// The fewest digits that read back as the same number.
pub struct Exact(pub f64);

impl Display for Exact {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => f.write_str("0"),
            1e-4..1e15 => write!(f, "{}", self.0),
            _ => write!(f, "{:e}", self.0),
        }
    }
}
