//! ROWS, RHS and RANGES, which together give each row its interval.

use std::collections::HashMap;

use crate::file::bound::{Interval, Relation};
use crate::file::draft::{Draft, Row, Terms};
use crate::file::error::Quoted;
use crate::file::{Error, Result, decode, limits, number};

/// What a row's name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Objective,
    Row(usize),
    /// A row of type N that is not the objective.
    Unused,
}

impl Target {
    pub fn terms(self, draft: &mut Draft) -> Option<&mut Terms> {
        match self {
            Self::Objective => Some(&mut draft.objective),
            Self::Row(index) => Some(&mut draft.rows[index].terms),
            Self::Unused => None,
        }
    }
}

#[derive(Default)]
pub struct Rows<'t> {
    by_name: HashMap<&'t str, Target>,
    /// The name after OBJNAME, or else that of the first row of type N.
    objective: Option<&'t str>,
    objective_side: Option<f64>,
    /// One for each row of the draft.
    limits: Vec<Limits>,
}

struct Limits {
    relation: Relation,
    side: Option<f64>,
    range: Option<f64>,
}

impl<'t> Rows<'t> {
    pub fn choose_objective(&mut self, name: &'t str) -> Result<()> {
        if *self.objective.get_or_insert(name) != name {
            return Err(Error::ambiguous("`OBJNAME` has to name one row, and come before `ROWS`"));
        }
        Ok(())
    }

    pub fn declare(&mut self, fields: &[&'t str], line: usize, draft: &mut Draft) -> Result<()> {
        let &[letter, name] = fields else {
            return Err(Error::expected("a row's type and its name", &fields.join(" ")));
        };
        let relation = match letter {
            "N" | "n" => None,
            "L" | "l" => Some(Relation::AtMost),
            "G" | "g" => Some(Relation::AtLeast),
            "E" | "e" => Some(Relation::Equal),
            _ => return Err(Error::expected("a row's type: N, L, G or E", letter)),
        };
        let target = match relation {
            Some(relation) => {
                self.limits.push(Limits { relation, side: None, range: None });
                let (terms, interval) = (Terms::default(), Interval::FREE);
                Target::Row(draft.add_row(Row { name: name.to_owned(), terms, interval, line })?)
            }
            None if *self.objective.get_or_insert(name) == name => Target::Objective,
            None => limits::rows(self.by_name.len()).map(|()| Target::Unused)?,
        };
        match self.by_name.insert(decode::name(name)?, target) {
            Some(_) => Err(Error::ambiguous(format!("two rows are named {}", Quoted(name)))),
            None => Ok(()),
        }
    }

    pub fn find(&self, name: &str) -> Result<Target> {
        let unknown = || Error::malformed(format!("`ROWS` has no row {}", Quoted(name)));
        self.by_name.get(name).copied().ok_or_else(unknown)
    }

    pub fn set_right_hand_side(&mut self, row: &str, text: &str) -> Result<()> {
        let (slot, value) = match self.find(row)? {
            Target::Objective => (&mut self.objective_side, number::coefficient(text)?),
            Target::Row(index) => (&mut self.limits[index].side, number::limit(text)?),
            Target::Unused => return number::parse(text).map(drop),
        };
        set_once(slot, value, row, "right-hand sides")
    }

    pub fn set_range(&mut self, row: &str, text: &str) -> Result<()> {
        match (self.find(row)?, number::limit(text)?) {
            (Target::Row(index), value) => {
                set_once(&mut self.limits[index].range, value, row, "ranges")
            }
            _ => Ok(()),
        }
    }

    pub fn finish(self, draft: &mut Draft) -> Result<()> {
        if let Some(name) = self.objective.filter(|&name| self.find(name) != Ok(Target::Objective))
        {
            let cause = format!("`OBJNAME` gives {}, which is not a row of type N", Quoted(name));
            return Err(Error::malformed(cause));
        }
        draft.objective.constant = 0.0 - self.objective_side.unwrap_or(0.0);
        for (row, limits) in draft.rows.iter_mut().zip(self.limits) {
            row.interval = limits.interval();
        }
        Ok(())
    }
}

impl Limits {
    fn interval(&self) -> Interval {
        let side = self.side.unwrap_or(0.0);
        match (self.relation, self.range) {
            (relation, None) => Interval::FREE.with(relation, side),
            (Relation::AtMost, Some(range)) | (Relation::Equal, Some(range @ ..0.0)) => {
                Interval { lower: side - range.abs(), upper: side }
            }
            (_, Some(range)) => Interval { lower: side, upper: side + range.abs() },
        }
    }
}

fn set_once(slot: &mut Option<f64>, value: f64, row: &str, what: &str) -> Result<()> {
    if *slot.get_or_insert(value) != value {
        return Err(Error::ambiguous(format!("the row {} has two {what}", Quoted(row))));
    }
    Ok(())
}
