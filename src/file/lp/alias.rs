//! Stand-ins for the names that LP cannot hold, and the comments that lead back from them.

use std::collections::{HashMap, HashSet};
use std::fmt::{self, Display, Formatter};

use super::name;
use super::section::Section;
use crate::file::draft::Draft;

/// The comment is this, a stand-in, a space, and the true name as a JSON string.
const COMMENT: &str = "\\ qcqp name ";

/// CPLEX allows 255 characters, and a suffix needs some of them.
const LONGEST: usize = 200;

/// Gives back the names that a file's comments record.
pub fn restore(text: &str, draft: &mut Draft) {
    let record = |line| {
        let (alias, quoted) = str::strip_prefix(line, COMMENT)?.split_once(' ')?;
        Some((alias, serde_json::from_str::<String>(quoted).ok()?))
    };
    let mut true_names: HashMap<_, _> = text.lines().filter_map(record).collect();
    let columns = draft.columns.iter_mut().map(|column| &mut column.name);
    for name in columns.chain(draft.rows.iter_mut().map(|row| &mut row.name)) {
        if let Some(true_name) = true_names.remove(name.as_str()) {
            *name = true_name;
        }
    }
}

/// Variables and rows may share a name, but two of one kind may not.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Variable,
    Row,
}

/// Hands out distinct names that every reader accepts. It prints as their comments.
#[derive(Default)]
pub struct Aliases {
    reserved: HashSet<String>,
    kept: HashSet<(Owner, String)>,
    suffixes: HashMap<String, usize>,
    records: Vec<(String, String)>,
}

impl Aliases {
    /// No stand-in will be one of `names`.
    pub fn avoiding(names: impl Iterator<Item = String>) -> Self {
        Self { reserved: names.collect(), ..Self::default() }
    }

    /// The name itself if it can stay, and otherwise a stand-in that is recorded.
    pub fn name(&mut self, owner: Owner, name: &str) -> String {
        if portable(name) == name && self.kept.insert((owner, name.to_owned())) {
            return name.to_owned();
        }
        let alias = self.fresh(name);
        self.records.push((alias.clone(), name.to_owned()));
        alias
    }

    /// A name like `hint` that nothing else has.
    pub fn fresh(&mut self, hint: &str) -> String {
        let stem = portable(hint);
        let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
        let mut name = stem.clone();
        while !self.reserved.insert(name.clone()) {
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        name
    }
}

impl Display for Aliases {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.records.iter().try_for_each(|(alias, name)| {
            writeln!(f, "{COMMENT}{alias} {}", serde_json::Value::from(name.as_str()))
        })
    }
}

/// The nearest name that the readers of all dialects take for one.
fn portable(name: &str) -> String {
    let letter = |letter| match letter {
        '[' | '(' => '(',
        ']' | ')' => ')',
        'a'..='z' | 'A'..='Z' | '0'..='9' | '.' | ',' | '#' => letter,
        _ => '_',
    };
    let spelled = name.replace(", ", ",").replace(" >= ", "_ge_").replace(" <= ", "_le_");
    let mut name: String = spelled.chars().take(LONGEST).map(letter).collect();
    if name::check_variable(&name).is_err() {
        name = name.replace(['(', ')', ','], "_");
    }
    let lower = name.to_ascii_lowercase();
    // Some readers hand each word to `strtod`, which finds a number at the front of `inflow`.
    let is_reserved = Section::opening(&name).is_some()
        || ["inf", "nan"].iter().any(|number| lower.starts_with(number))
        || ["free", "subject", "such", "lazy", "user", "s1", "s2"].contains(&lower.as_str());
    if is_reserved || !name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
        name.insert(0, '_');
    }
    name
}
