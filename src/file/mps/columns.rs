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
    /// It is in COLUMNS or in a quadratic section.
    is_used: bool,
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

    fn find_or_add(&mut self, name: &str, line: usize, draft: &mut Draft) -> Result<usize> {
        let index = draft.column(name, line)?;
        self.stated.resize(draft.columns.len(), Stated::default());
        Ok(index)
    }

    /// Several writers leave a column out of COLUMNS if it is only in quadratic terms.
    pub fn use_in_terms(&mut self, name: &str, line: usize, draft: &mut Draft) -> Result<usize> {
        let index = self.find_or_add(name, line, draft)?;
        self.stated[index].is_used = true;
        Ok(index)
    }

    pub fn declare(&mut self, name: &str, line: usize, draft: &mut Draft) -> Result<usize> {
        let index = self.use_in_terms(name, line, draft)?;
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
        let is_known = |name| draft.find_column(name).is_some();
        // Of the types that need no value, only BV is often given one.
        let is_value = |text| code == "BV" && number::parse(text) == Ok(1.0);
        let (set, name, value) = match *rest {
            [set, name, value] => (Some(set), name, Some(value)),
            [set, name]
                if !needs_value && (is_known(name) || !is_known(set) && !is_value(name)) =>
            {
                (Some(set), name, None)
            }
            [name, value] if number::parse(value).is_ok() => (None, name, Some(value)),
            [set, name] => (Some(set), name, None),
            [name] => (None, name, None),
            _ => return Err(wrong()),
        };
        let index = self.find_or_add(name, line, draft)?;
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
            // A binary's other bounds still hold, whichever line comes first.
            "BV" => (None, None),
            "SC" | "SI" => return Err(Error::semi_continuous(name)),
            _ => return Err(Error::expected("a bound's type, such as LO, UP, FX or FR", letters)),
        };
        (stated.lower, stated.upper) = (lower.or(stated.lower), upper.or(stated.upper));
        match code.as_str() {
            "BV" => column.kind = Kind::Binary,
            "LI" | "UI" if column.kind != Kind::Binary => column.kind = Kind::Integer,
            _ => {}
        }
        column.line = line;
        Ok(set)
    }

    pub fn finish(self, draft: &mut Draft) -> Result<()> {
        for (column, Stated { lower, upper, is_used }) in draft.columns.iter_mut().zip(self.stated)
        {
            // Most likely a slip, which would lose the bound of the column that was meant.
            if !is_used {
                let name = Quoted(&column.name);
                let cause =
                    format!("there is no column {name} in `COLUMNS` or a quadratic section");
                return Err(Error::malformed(cause).at(column.line));
            }
            column.interval = match (lower, upper) {
                (None, None) if column.kind == Kind::Integer => Interval::UNIT,
                (None, Some(upper @ ..0.0)) => Interval { upper, ..Interval::FREE },
                _ => {
                    Interval { lower: lower.unwrap_or(0.0), upper: upper.unwrap_or(f64::INFINITY) }
                }
            };
        }
        Ok(())
    }
}
