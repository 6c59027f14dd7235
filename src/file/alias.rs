//! Stand-ins for the names that LP and MPS cannot hold, and the comments that lead back from them.

use std::collections::{HashMap, HashSet};
use std::fmt::{self, Display, Formatter};

use super::draft::Draft;
use super::lp::portable;
use crate::Problem;

/// A format that problems are written in. Both take the same names.
#[derive(Clone, Copy)]
pub enum Target {
    Lp,
    Mps,
}

impl Target {
    /// The comment is this, a stand-in, a space, and the true name as a JSON string.
    fn comment(self) -> &'static str {
        match self {
            Self::Lp => "\\ qcqp name ",
            Self::Mps => "* qcqp name ",
        }
    }
}

impl Display for Target {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Lp => "LP",
            Self::Mps => "MPS",
        })
    }
}

/// Gives back the names that a file's comments record.
pub fn restore(text: &str, target: Target, draft: &mut Draft) {
    let record = |line| {
        let (alias, quoted) = str::strip_prefix(line, target.comment())?.split_once(' ')?;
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

/// Hands out distinct names that every reader accepts.
#[derive(Default)]
pub struct Aliases {
    reserved: HashSet<String>,
    kept: HashSet<(Owner, String)>,
    suffixes: HashMap<String, usize>,
    records: Vec<(String, String)>,
}

impl Aliases {
    /// The names to write for a problem's variables. No later stand-in will be one of its names.
    pub fn of_variables(problem: &Problem) -> (Self, Vec<String>) {
        let names = || (0..problem.dimension()).map(|index| problem.variable_name(index));
        let row_names = problem.constraints().map(|(name, _)| name.to_owned());
        let mut aliases = Self { reserved: names().chain(row_names).collect(), ..Self::default() };
        let written = names().map(|name| aliases.name(Owner::Variable, &name)).collect();
        (aliases, written)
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

    /// One line for each stand-in.
    pub fn comments(&self, target: Target) -> String {
        let comment = |(alias, name): &(String, String)| {
            format!("{}{alias} {}\n", target.comment(), serde_json::Value::from(name.as_str()))
        };
        self.records.iter().map(comment).collect()
    }
}
