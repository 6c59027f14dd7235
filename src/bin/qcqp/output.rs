//! Printing that never panics, and the layout of what is printed.

use std::fmt::{self, Display, Formatter};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use crate::Result;
use crate::exit::Failure;

/// Prints a result. A reader that has gone, as `head` does, is no error.
pub fn print(text: impl Display) -> Result<()> {
    let mut stdout = BufWriter::new(io::stdout().lock());
    match writeln!(stdout, "{text}").and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::error(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints to standard error. If that fails, there is nowhere left to say so.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn save(path: &Path, text: &str) -> Result<()> {
    std::fs::write(path, text)
        .map_err(|error| Failure::error(format!("cannot write {}: {error}", path.display())))
}

/// One more line of a result, laid out as the library's are.
pub fn field(name: &str, value: impl Display) -> String {
    format!("\n  {name:<10} {value}")
}

/// A number to nine significant digits, without trailing zeros.
pub struct Number(pub f64);

impl Display for Number {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rounded: f64 = format!("{:.8e}", self.0).parse().unwrap_or(self.0);
        match rounded.abs() {
            0.0 => f.write_str("0"),
            1e-4..1e9 => write!(f, "{rounded}"),
            _ => write!(f, "{rounded:e}"),
        }
    }
}

pub fn number_or_none(value: Option<f64>) -> String {
    value.map_or_else(|| "none".to_owned(), |value| Number(value).to_string())
}

/// A number that is not negative, to two significant digits and rounded up, so that it stays a bound.
pub fn rounded_up(value: f64) -> Number {
    let two_digits = |value: f64| format!("{value:.1e}").parse().unwrap_or(value);
    let (nearest, last_digit) = (two_digits(value), 10f64.powf(value.log10().floor() - 1.0));
    Number(if nearest < value { two_digits(nearest + last_digit) } else { nearest })
}
