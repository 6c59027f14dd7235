//! The words of an LP file.

use std::collections::HashSet;

use super::name;
use super::section::{Section, is_blank};
use crate::file::bound::Relation;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symbol {
    Section(Section),
    /// A name before a colon. The token's text leaves the colon out.
    Label,
    Name,
    Number,
    Sign(f64),
    Relation(Relation),
    Times,
    Power,
    Slash,
    Open,
    Close,
    Arrow,
    Stray,
    /// What follows a closed comment in its line.
    AfterComment,
    EndOfFile,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'t> {
    pub symbol: Symbol,
    pub text: &'t str,
    pub line: usize,
    pub place: Place,
    /// Its offset in the file, in bytes.
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

/// Where a token stands in its line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Margin,
    Indented,
    Later,
}

/// An operator comes before any that it begins with.
const OPERATORS: [(&str, Symbol); 18] = [
    ("->", Symbol::Arrow),
    ("<->", Symbol::Arrow),
    ("+", Symbol::Sign(1.0)),
    ("-", Symbol::Sign(-1.0)),
    ("*", Symbol::Times),
    ("^", Symbol::Power),
    ("/", Symbol::Slash),
    ("[", Symbol::Open),
    ("]", Symbol::Close),
    ("<=", Symbol::Relation(Relation::AtMost)),
    ("=<", Symbol::Relation(Relation::AtMost)),
    ("<", Symbol::Relation(Relation::AtMost)),
    (">=", Symbol::Relation(Relation::AtLeast)),
    ("=>", Symbol::Relation(Relation::AtLeast)),
    (">", Symbol::Relation(Relation::AtLeast)),
    ("==", Symbol::Relation(Relation::Equal)),
    ("=", Symbol::Relation(Relation::Equal)),
    (":", Symbol::Stray),
];

#[derive(Clone)]
pub struct Lexer<'t> {
    text: &'t str,
    rest: &'t str,
    line: usize,
    place: Place,
    /// The names that hold operators.
    joined: Option<&'t HashSet<&'t str>>,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, joined: Option<&'t HashSet<&'t str>>) -> Self {
        let (text, joined) = (text.trim_end(), joined.filter(|names| !names.is_empty()));
        Self { text, rest: text, line: 1, place: Place::Margin, joined }
    }

    pub fn next_token(&mut self) -> Token<'t> {
        let follows_comment = self.skip_space();
        let start = self.text.len() - self.rest.len();
        let place = std::mem::replace(&mut self.place, Place::Later);
        let opening = (place != Place::Later).then(|| self.heading().or_else(|| self.odd_label()));
        let found = opening.flatten().or_else(|| self.joined_name(start));
        let (mut symbol, length) = found.unwrap_or_else(|| self.word());
        if follows_comment && symbol != Symbol::EndOfFile {
            symbol = Symbol::AfterComment;
        }
        let (text, rest) = self.rest.split_at(length);
        self.rest = rest;
        if let (Symbol::Name, Some(rest)) =
            (symbol, rest.trim_start_matches(is_blank).strip_prefix(':'))
        {
            (symbol, self.rest) = (Symbol::Label, rest);
        }
        Token { symbol, text, line: self.line, place, start }
    }

    /// True if the next token is in a line where a comment has both begun and ended.
    fn skip_space(&mut self) -> bool {
        let mut follows_comment = false;
        loop {
            let length = match self.rest.chars().next() {
                Some('\\') => comment_length(self.rest),
                Some(letter) if letter.is_whitespace() => letter.len_utf8(),
                _ => return follows_comment,
            };
            let (skipped, rest) = self.rest.split_at(length);
            let breaks = skipped.matches('\n').count();
            (self.rest, self.line) = (rest, self.line + breaks);
            follows_comment = breaks == 0 && (follows_comment || skipped.starts_with('\\'));
            if skipped == "\n" {
                self.place = Place::Margin;
            } else if breaks > 0 || self.place == Place::Margin {
                self.place = Place::Indented;
            }
        }
    }

    /// A keyword, unless what follows shows that it names a row or a variable.
    fn heading(&self) -> Option<(Symbol, usize)> {
        let (section, rest) = Section::opening(self.rest)?;
        let is_name = rest.trim_start_matches(is_blank).starts_with([':', '<', '>', '=', '*', '^']);
        (!is_name).then_some((Symbol::Section(section), self.rest.len() - rest.len()))
    }

    /// Rows that came from MPS have labels such as `12:` and `R---1:`.
    fn odd_label(&self) -> Option<(Symbol, usize)> {
        let end = self.rest.find(|c: char| c.is_whitespace() || ":<>=\\".contains(c))?;
        (end > 0 && self.rest[end..].starts_with(':')).then_some((Symbol::Name, end))
    }

    fn joined_name(&self, start: usize) -> Option<(Symbol, usize)> {
        let names = self.joined.filter(|_| self.text[..start].ends_with(char::is_whitespace))?;
        let word =
            self.rest.split(|letter: char| letter.is_whitespace() || letter == '\\').next()?;
        let name = names.get(word).or_else(|| names.get(word.strip_suffix("^2")?))?;
        Some((Symbol::Name, name.len()))
    }

    fn word(&self) -> (Symbol, usize) {
        let Some(first) = self.rest.chars().next() else { return (Symbol::EndOfFile, 0) };
        if first.is_ascii_digit() || first == '.' {
            return (Symbol::Number, number_length(self.rest));
        }
        if let length @ 1.. = name::length(self.rest) {
            return (Symbol::Name, length);
        }
        let operator = OPERATORS.iter().find(|(text, _)| self.rest.starts_with(text));
        operator.map_or((Symbol::Stray, first.len_utf8()), |&(text, symbol)| (symbol, text.len()))
    }
}

/// A comment runs to the end of its line, or from `\*` to `*\`.
fn comment_length(text: &str) -> usize {
    let block = text.strip_prefix("\\*").and_then(|inside| {
        let end = inside.find('\\')?;
        inside[..end].ends_with('*').then_some(end + "\\*\\".len())
    });
    block.or_else(|| text.find('\n')).unwrap_or(text.len())
}

/// A name may follow with no space, so `2e3x` is 2000 times `x`, and `2ex` is twice `ex`. A comma
/// is taken along, for the message about it.
fn number_length(text: &str) -> usize {
    let run = |text: &str, marks: &str| {
        text.find(|c: char| !c.is_ascii_digit() && !marks.contains(c)).unwrap_or(text.len())
    };
    let mantissa = run(text, ".,");
    let exponent = text[mantissa..].strip_prefix(['e', 'E']).map(|rest| {
        let digits = rest.strip_prefix(['+', '-']).unwrap_or(rest);
        (text.len() - digits.len(), run(digits, ""))
    });
    match exponent {
        Some((start, digits @ 1..)) => start + digits,
        _ => mantissa,
    }
}
