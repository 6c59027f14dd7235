//! The kinds of record that a QPLIB file is made of: counts, lists and vectors.

use std::iter::Zip;
use std::ops::RangeFrom;
use std::str::Lines;

use crate::Sense;
use crate::file::draft::Kind;
use crate::file::{Error, Result, number};

/// The sense, and what the three type letters say about the records that follow.
pub struct Header {
    pub sense: Sense,
    pub has_quadratic_objective: bool,
    /// The kind of every variable, unless they are mixed.
    pub kind: Option<Kind>,
    pub has_rows: bool,
    pub has_quadratic_rows: bool,
}

/// A default and its exceptions, each with its line.
pub struct Vector<T> {
    pub default: (T, usize),
    exceptions: Vec<(usize, (T, usize))>,
}

impl<T: Copy> Vector<T> {
    pub fn constant(value: T, line: usize) -> Self {
        Self { default: (value, line), exceptions: Vec::new() }
    }

    pub fn dense(&self, length: usize) -> Vec<(T, usize)> {
        let mut entries = vec![self.default; length];
        self.exceptions.iter().for_each(|&(index, entry)| entries[index] = entry);
        entries
    }
}

/// Files count from one.
pub fn index(text: &str, length: usize) -> Result<usize> {
    let index = text.parse().ok().filter(|index| (1..=length).contains(index));
    let wrong = || Error::expected(&format!("an index from 1 to {length}"), text);
    index.map(|index| index - 1).ok_or_else(wrong)
}

#[derive(Clone)]
pub struct Records<'t> {
    lines: Zip<RangeFrom<usize>, Lines<'t>>,
    pub line: usize,
}

impl<'t> Records<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { lines: (1..).zip(text.lines()), line: 1 }
    }

    pub fn next_line(&mut self) -> Option<&'t str> {
        self.lines.find_map(|(number, line)| {
            self.line = number;
            Some(line.trim()).filter(|line| !line.is_empty() && !line.starts_with(['#', '!', '%']))
        })
    }

    fn is_at_end(&self) -> bool {
        self.clone().next_line().is_none()
    }

    fn fields<const N: usize>(&mut self, what: &str) -> Result<[&'t str; N]> {
        let line = self.next_line().ok_or_else(|| Error::cut_short(what))?;
        let mut words = line.split('#').next().unwrap_or(line).split_whitespace();
        let fields = [(); N].map(|()| words.next().unwrap_or_default());
        // Any text may follow the fields, but numbers alone there mean that a list's count is wrong.
        let is_number = |word: &str| word.parse().is_ok_and(f64::is_finite);
        let has_more = words.clone().next().is_some() && words.all(is_number);
        if fields.contains(&"") || has_more {
            let plural = if N == 1 { "" } else { "s" };
            return Err(Error::expected(&format!("{N} field{plural} for {what}"), line));
        }
        Ok(fields)
    }

    pub fn field(&mut self, what: &str) -> Result<&'t str> {
        self.fields(what).map(|[field]| field)
    }

    pub fn header(&mut self) -> Result<Header> {
        self.next_line().ok_or_else(|| Error::cut_short("the problem's name"))?;
        let letters = self.field("the problem's type")?;
        let &[
            objective @ (b'L' | b'D' | b'C' | b'Q'),
            variables @ (b'C' | b'B' | b'M' | b'I' | b'G'),
            rows @ (b'N' | b'B' | b'L' | b'D' | b'C' | b'Q'),
        ] = letters.to_ascii_uppercase().as_bytes()
        else {
            return Err(Error::expected("three type letters, such as `QCL`", letters));
        };
        let sense = self.field("the objective's sense")?;
        Ok(Header {
            sense: match sense.to_ascii_lowercase().as_str() {
                "minimize" | "minimise" => Sense::Minimize,
                "maximize" | "maximise" => Sense::Maximize,
                _ => return Err(Error::expected("`minimize` or `maximize`", sense)),
            },
            has_quadratic_objective: objective != b'L',
            kind: match variables {
                b'C' => Some(Kind::Continuous),
                b'B' => Some(Kind::Binary),
                b'I' => Some(Kind::Integer),
                _ => None,
            },
            has_rows: !matches!(rows, b'N' | b'B'),
            has_quadratic_rows: matches!(rows, b'D' | b'C' | b'Q'),
        })
    }

    pub fn count(&mut self, what: &str) -> Result<usize> {
        let field = self.field(what)?;
        field.parse().map_err(|_| Error::expected(what, field))
    }

    pub fn infinity(&mut self) -> Result<f64> {
        let field = self.field("the value of infinity")?;
        let value = Some(number::parse(field)?).filter(|&value| value > 0.0);
        value.ok_or_else(|| Error::expected("a positive value for infinity", field))
    }

    pub fn list<T, const N: usize>(
        &mut self,
        what: &str,
        entry: impl Fn([&'t str; N], usize) -> Result<T>,
    ) -> Result<Vec<T>> {
        let count = self.count(&format!("the count of {what}"))?;
        (0..count).map(|_| entry(self.fields(what)?, self.line)).collect()
    }

    pub fn vector<T>(
        &mut self,
        what: &str,
        length: usize,
        value: impl Fn(&'t str) -> Result<T>,
    ) -> Result<Vector<T>> {
        let default = (value(self.field(&format!("the default of {what}"))?)?, self.line);
        Ok(Vector { default, exceptions: self.exceptions(what, length, value)? })
    }

    fn exceptions<T>(
        &mut self,
        what: &str,
        length: usize,
        value: impl Fn(&'t str) -> Result<T>,
    ) -> Result<Vec<(usize, (T, usize))>> {
        let mut entries =
            self.list(what, |[i, text], line| Ok((index(i, length)?, (value(text)?, line))))?;
        entries.sort_by_key(|entry| entry.0);
        match entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some([_, (index, (_, line))]) => {
                Err(Error::ambiguous(format!("{what} give entry {} twice", index + 1)).at(*line))
            }
            _ => Ok(entries),
        }
    }

    pub fn limits(&mut self, what: &str, length: usize, infinite: f64) -> Result<[Vector<f64>; 2]> {
        let limit = |text| Ok(number::saturated(number::parse(text)?, infinite));
        Ok([self.vector(what, length, limit)?, self.vector(what, length, limit)?])
    }

    pub fn names(&mut self, what: &str, length: usize) -> Result<Vector<Option<&'t str>>> {
        // A file with no rows may end before the count of their names.
        let exceptions = match length == 0 && self.is_at_end() {
            true => Vec::new(),
            false => self.exceptions(what, length, |name| Ok(Some(name)))?,
        };
        Ok(Vector { default: (None, self.line), exceptions })
    }
}
