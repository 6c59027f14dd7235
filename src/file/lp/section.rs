//! The keywords that open the sections of an LP file.

use crate::Sense;
use crate::file::draft::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Objective(Sense),
    Rows,
    /// Lazy constraints and cuts, which are rows like any other here.
    MoreRows,
    Bounds,
    Kinds(Kind),
    SemiContinuous,
    /// Writers emit these headings with nothing under them, so only an entry is refused.
    Unsupported(&'static str),
    End,
}

/// A keyword comes before any that it begins with.
const KEYWORDS: &[(&[&str], Section)] = &[
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Maximize)),
    (&["subject to", "such that", "s.t.", "st.", "st"], Section::Rows),
    (&["lazy constraints", "user cuts"], Section::MoreRows),
    (&["bounds", "bound"], Section::Bounds),
    (
        &["general constraints", "general constraint", "gencons", "g.c."],
        Section::Unsupported("general constraints"),
    ),
    (&["generals", "general", "gen", "integers", "integer", "int"], Section::Kinds(Kind::Integer)),
    (&["binaries", "binary", "bin"], Section::Kinds(Kind::Binary)),
    (&["semi-continuous", "semi continuous", "semis", "semi"], Section::SemiContinuous),
    (&["sos", "sos1", "sos2"], Section::Unsupported("SOS constraints")),
    (&["pwlobj", "pwl"], Section::Unsupported("piecewise-linear functions")),
    (&["scenario"], Section::Unsupported("scenarios")),
    (&["end"], Section::End),
];

impl Section {
    /// The section whose keyword `text` begins with, and the text after it.
    pub fn opening(text: &str) -> Option<(Self, &str)> {
        KEYWORDS.iter().find_map(|&(keywords, section)| {
            keywords.iter().find_map(|keyword| after(keyword, text)).map(|rest| (section, rest))
        })
    }
}

fn after<'t>(keyword: &str, text: &'t str) -> Option<&'t str> {
    keyword.split(' ').try_fold(text, |text, word| {
        let (found, rest) = text.trim_start_matches(is_blank).split_at_checked(word.len())?;
        let is_whole = rest.chars().next().is_none_or(|next| next.is_whitespace() || next == '\\');
        (is_whole && found.eq_ignore_ascii_case(word)).then_some(rest)
    })
}

/// White space within a line.
pub fn is_blank(letter: char) -> bool {
    letter.is_whitespace() && letter != '\n'
}
