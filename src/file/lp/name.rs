//! What LP takes for a name.

use super::section::Section;
use crate::file::error::Quoted;
use crate::file::{Error, Result};

/// CPLEX allows 255 characters, and a suffix needs some of them.
const LONGEST: usize = 200;

/// The length of the name that `text` begins with, which may be zero.
pub fn length(text: &str) -> usize {
    let mut at = 0;
    while let Some(letter) = text[at..].chars().next() {
        at += match letter {
            '[' if at > 0 => match subscript(&text[at..]) {
                Some(length) => length,
                None => break,
            },
            '/' | ',' | ';' if at == 0 => break,
            _ if ends_name(letter) => break,
            _ => letter.len_utf8(),
        };
    }
    at
}

/// Gurobi writes names such as `x[1,-2]`. A bracket with a product in it is not a subscript.
fn subscript(text: &str) -> Option<usize> {
    let end = 1 + text[1..].find(|c: char| c.is_whitespace() || "[]*^\\".contains(c))?;
    text[end..].starts_with(']').then_some(end + 1)
}

fn ends_name(letter: char) -> bool {
    // Typeset operators and invisible spaces must not pass for letters: `x−y` is not a name.
    letter.is_whitespace()
        || letter.is_control()
        || matches!(letter, '+' | '-' | '*' | '^' | '<' | '>' | '=' | ':' | '[' | ']' | '\\')
        || matches!(letter, '²' | '³' | '·' | '×' | '÷' | '\u{ad}' | '\u{feff}')
        || matches!(letter, '\u{200b}'..='\u{2015}' | '\u{2212}'..='\u{22ff}' | '＊'..='－')
}

pub fn is_infinity(name: &str) -> bool {
    ["inf", "infinity"].iter().any(|word| name.eq_ignore_ascii_case(word))
}

/// Refuses what the format would take for a new variable, but a person would not.
pub fn check_variable(name: &str) -> Result<()> {
    let doubt = if is_infinity(name) || name.eq_ignore_ascii_case("nan") {
        "is not a finite number, and cannot name a variable"
    } else if name.matches('(').count() != name.matches(')').count() {
        "would be a variable's name, since LP has no parentheses; multiply them out"
    } else if name.rsplit_once('/').is_some_and(|(_, last)| last.parse::<f64>().is_ok()) {
        "would be a variable's name, since LP has no division; write a coefficient"
    } else if name.ends_with([';', ',']) {
        "would be a variable's name with its last mark, since LP has no separators; remove it"
    } else {
        return Ok(());
    };
    Err(Error::ambiguous(format!("{} {doubt}", Quoted(name))))
}

/// The nearest name that the readers of all dialects take for one.
pub fn portable(name: &str) -> String {
    let letter = |letter| match letter {
        '[' | '(' => '(',
        ']' | ')' => ')',
        'a'..='z' | 'A'..='Z' | '0'..='9' | '.' | ',' | '#' => letter,
        _ => '_',
    };
    let spelled = name.replace(", ", ",").replace(" >= ", "_ge_").replace(" <= ", "_le_");
    let mut name: String = spelled.chars().take(LONGEST).map(letter).collect();
    if check_variable(&name).is_err() {
        name = name.replace(['(', ')', ','], "_");
    }
    let lower = name.to_ascii_lowercase();
    // Some readers hand each word to `strtod`, which finds a number at the front of `inflow`.
    let is_reserved = Section::opening(&name).is_some()
        || ["inf", "nan"].iter().any(|number| lower.starts_with(number))
        || ["free", "subject", "such", "lazy", "user", "s1", "s2"].contains(&lower.as_str())
        // HiGHS takes these for headings of MPS, even where they are indented.
        || ["name", "objsense", "qsection", "qcmatrix", "csection"].contains(&lower.as_str());
    if is_reserved || !name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
        name.insert(0, '_');
    }
    name
}
