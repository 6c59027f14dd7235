//! Numbers and formulas as people read them.

use std::fmt::{self, Display, Formatter};

use crate::problem::Quadratic;

/// Lists and sums longer than this are cut short.
pub const SHOWN: usize = 12;

/// A number to six significant digits, or to the formatter's precision, without trailing zeros.
pub struct Number(pub f64);

impl Display for Number {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(6).max(1);
        let rounded: f64 = format!("{:.*e}", digits - 1, self.0).parse().unwrap_or(self.0);
        match rounded.abs() {
            0.0 => write!(f, "0"),
            1e-4..1e9 => write!(f, "{rounded}"),
            _ => write!(f, "{rounded:e}"),
        }
    }
}

/// A number that is not negative, to two significant digits and rounded up, so that it stays a bound.
pub struct UpperBound(pub f64);

impl Display for UpperBound {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let nearest: f64 = format!("{:.1e}", self.0).parse().unwrap_or(self.0);
        let last_digit = 10f64.powf(self.0.log10().floor() - 1.0);
        write!(f, "{:.2}", Number(if nearest < self.0 { nearest + last_digit } else { nearest }))
    }
}

/// A vector in brackets.
pub struct Numbers<'a>(pub &'a [f64]);

impl Display for Numbers<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "[{}]", list(self.0.iter().map(|&value| Number(value))))
    }
}

/// The items with commas between them, cut short if there are many.
pub fn list(items: impl ExactSizeIterator<Item: Display>) -> String {
    let hidden = items.len().saturating_sub(SHOWN);
    let mut shown: Vec<_> = items.take(SHOWN).map(|item| item.to_string()).collect();
    shown.extend((hidden > 0).then(|| format!("… {hidden} more")));
    shown.join(", ")
}

/// A count with its noun, such as `1 cap` or `2 caps`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A function as a sum of terms. The alternate form, `{:#}`, never cuts it short.
pub struct Formula<'a> {
    pub function: &'a Quadratic,
    pub name: &'a dyn Fn(usize) -> String,
}

impl Display for Formula<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (affine, name) = (self.function.affine(), self.name);
        let mut terms = Vec::new();
        terms.extend((affine.constant() != 0.0).then_some((affine.constant(), None, None)));
        terms.extend(affine.terms().iter().map(|&(i, value)| (value, Some(i), None)));
        self.function.for_each_monomial(|i, j, value| terms.push((value, Some(i), Some(j))));
        if terms.is_empty() {
            return write!(f, "0");
        }
        let shown = if f.alternate() { terms.len() } else { SHOWN };
        for (at, &(value, first, second)) in terms.iter().take(shown).enumerate() {
            f.write_str(match (at, value < 0.0) {
                (0, false) => "",
                (0, true) => "−",
                (_, false) => " + ",
                (_, true) => " − ",
            })?;
            let size = format!("{:.*}", f.precision().unwrap_or(6), Number(value.abs()));
            let factor = if size == "1" { String::new() } else { format!("{size}·") };
            match (first, second) {
                (Some(i), Some(j)) if i == j => write!(f, "{factor}{}²", name(i))?,
                (Some(i), Some(j)) => write!(f, "{factor}{}·{}", name(i), name(j))?,
                (Some(i), None) => write!(f, "{factor}{}", name(i))?,
                (None, _) => write!(f, "{size}")?,
            }
        }
        match terms.len().saturating_sub(shown) {
            0 => Ok(()),
            hidden => write!(f, " + … {hidden} more"),
        }
    }
}
