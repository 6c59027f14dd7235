//! The lines of an MPS file: headings, and the fields of the rest.

use std::ops::Range;

use super::hessian::Listing;
use crate::file::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightHandSides,
    Ranges,
    Bounds,
    Hessian(Listing),
    /// Writers emit these headings with nothing under them, so only an entry is refused.
    Unsupported(&'static str),
    End,
}

impl Section {
    /// The section that a line opens, and the rest of that line.
    ///
    /// Indentation alone does not tell: free files omit it, and `RHS` is a common name for a set.
    pub fn opened_by(line: &str) -> Option<(Self, &str)> {
        let text = line.trim();
        let (keyword, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let section = Self::named(keyword)?;
        let at_margin = !line.starts_with(char::is_whitespace);
        let is_heading = match (section, rest.split_whitespace().count()) {
            (_, 0) => true,
            (Self::Name | Self::Hessian(_) | Self::Unsupported(_), _) if at_margin => true,
            (Self::Name | Self::Sense | Self::ObjectiveName | Self::Hessian(_), 1) => true,
            (_, words) => at_margin && words == 1,
        };
        is_heading.then_some((section, rest.trim_start()))
    }

    fn named(keyword: &str) -> Option<Self> {
        Some(match keyword.to_ascii_uppercase().as_str() {
            "NAME" => Self::Name,
            "OBJSENSE" | "OBJSENS" => Self::Sense,
            "OBJNAME" => Self::ObjectiveName,
            "ROWS" | "LAZYCONS" | "USERCUTS" => Self::Rows,
            "COLUMNS" => Self::Columns,
            "RHS" => Self::RightHandSides,
            "RANGES" => Self::Ranges,
            "BOUNDS" => Self::Bounds,
            "QUADOBJ" | "QSECTION" | "QUADS" | "HESSIAN" => Self::Hessian(Listing::Triangle),
            "QMATRIX" => Self::Hessian(Listing::Whole),
            "QCMATRIX" => Self::Hessian(Listing::WholeUnhalved),
            "SOS" | "SETS" => Self::Unsupported("SOS constraints"),
            "INDICATORS" => Self::Unsupported("indicator constraints"),
            "GENCONS" => Self::Unsupported("general constraints"),
            "PWLOBJ" => Self::Unsupported("piecewise-linear functions"),
            "CSECTION" => Self::Unsupported("cones in CSECTION"),
            "SCENARIOS" => Self::Unsupported("scenarios"),
            "ENDATA" => Self::End,
            _ => return None,
        })
    }
}

pub fn is_comment(line: &str) -> bool {
    line.starts_with('*') || matches!(line.split_whitespace().next(), None | Some("*"))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// White space separates the fields.
    Free,
    /// Each field has its columns, so a name may hold spaces.
    Fixed,
}

/// The six fields, counted from zero. A number may run on into the gap after it.
const FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..38, 39..47, 49..72];

impl Layout {
    /// The fields that are not blank.
    pub fn fields(self, line: &str) -> Result<Vec<&str>> {
        if self == Self::Free {
            return Ok(line.split_whitespace().collect());
        }
        // Punched cards were numbered past the last field.
        let end = FIELDS[5].end;
        let in_field = |column| FIELDS.iter().any(|field| field.contains(&column));
        let mut letters = line.chars().take(end).enumerate();
        if letters.any(|(column, letter)| letter == '\t' || (letter != ' ' && !in_field(column))) {
            return Err(Error::expected("fields in the fixed columns of MPS", line.trim()));
        }
        let offset = |column| line.char_indices().nth(column).map_or(line.len(), |(at, _)| at);
        let fields = FIELDS.iter().map(|field| line[offset(field.start)..offset(field.end)].trim());
        Ok(fields.filter(|field| !field.is_empty()).collect())
    }
}
