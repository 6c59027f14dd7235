//! Markers and BOUNDS, which together give each column its kind and its interval.

use crate::file::bound::Interval;
use crate::file::draft::{Draft, Kind};
use crate::file::error::Quoted;
use crate::file::{Error, Result, number};

#[derive(Default)]
pub struct Columns {
    between_markers: bool,
    /// One for each column of the draft. The defaults depend on what is stated.
    stated: Vec<Stated>,
}

#[derive(Clone, Copy, Default)]
struct Stated {
    lower: Option<f64>,
    upper: Option<f64>,
}

pub fn find(name: &str, draft: &Draft) -> Result<usize> {
    let unknown = || Error::malformed(format!("`COLUMNS` has no column {}", Quoted(name)));
    draft.find_column(name).ok_or_else(unknown)
}

impl Columns {
    /// Obeys the line if it is a marker, and says whether it was.
    pub fn marker(&mut self, fields: &[&str]) -> Result<bool> {
        let &[.., marker, word] = fields else { return Ok(false) };
        let is =
            |field: &str, word: &str| field.trim_matches(['\'', '"']).eq_ignore_ascii_case(word);
        if !is(marker, "MARKER") || number::parse(word).is_ok() {
            return Ok(false);
        }
        if is(word, "SOSORG") {
            return Err(Error::unsupported("SOS constraints"));
        }
        self.between_markers = is(word, "INTORG");
        if !self.between_markers && !is(word, "INTEND") {
            return Err(Error::expected("`'INTORG'` or `'INTEND'`", word));
        }
        Ok(true)
    }

    pub fn declare(&mut self, name: &str, line: usize, draft: &mut Draft) -> Result<usize> {
        let index = draft.column(name, line)?;
        self.stated.resize(draft.columns.len(), Stated::default());
        if self.between_markers {
            draft.columns[index].kind = Kind::Integer;
        }
        Ok(index)
    }

    /// Applies a line of BOUNDS, and returns the name of its set.
    pub fn bound<'t>(
        &mut self,
        fields: &[&'t str],
        line: usize,
        draft: &mut Draft,
    ) -> Result<Option<&'t str>> {
        let wrong = || Error::expected("a bound's type, set, column and value", &fields.join(" "));
        let (&letters, rest) = fields.split_first().ok_or_else(wrong)?;
        let code = letters.to_ascii_uppercase();
        let needs_value = matches!(code.as_str(), "LO" | "UP" | "FX" | "LI" | "UI");
        let (set, name, value) = match *rest {
            [set, name, value] => (Some(set), name, Some(value)),
            [set, name] if !needs_value && draft.find_column(name).is_some() => {
                (Some(set), name, None)
            }
            [name, value] if number::parse(value).is_ok() => (None, name, Some(value)),
            [set, name] => (Some(set), name, None),
            [name] => (None, name, None),
            _ => return Err(wrong()),
        };
        let index = find(name, draft)?;
        let value = value.map(number::limit).transpose()?;
        if needs_value && value.is_none() {
            return Err(wrong());
        }
        let (column, stated) = (&mut draft.columns[index], &mut self.stated[index]);
        let (lower, upper) = match code.as_str() {
            "LO" | "LI" => (value, None),
            "UP" | "UI" => (None, value),
            "FX" => (value, value),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            "BV" => (Some(0.0), Some(1.0)),
            "SC" | "SI" => return Err(Error::semi_continuous(name)),
            _ => return Err(Error::expected("a bound's type, such as LO, UP, FX or FR", letters)),
        };
        *stated = Stated { lower: lower.or(stated.lower), upper: upper.or(stated.upper) };
        if matches!(code.as_str(), "LI" | "UI" | "BV") {
            column.kind = Kind::Integer;
        }
        column.line = line;
        Ok(set)
    }

    pub fn finish(self, draft: &mut Draft) {
        for (column, Stated { lower, upper }) in draft.columns.iter_mut().zip(self.stated) {
            column.interval = match (lower, upper) {
                (None, None) if column.kind == Kind::Integer => Interval::UNIT,
                (None, Some(upper @ ..0.0)) => Interval { upper, ..Interval::FREE },
                _ => {
                    Interval { lower: lower.unwrap_or(0.0), upper: upper.unwrap_or(f64::INFINITY) }
                }
            };
        }
    }
}
