//! The MPS format, free or in fixed columns, with the quadratic sections of QPS.

mod columns;
mod hessian;
mod line;
mod rows;
mod write;

use std::collections::HashSet;

use super::alias;
use super::draft::Draft;
use super::error::Quoted;
use super::{Error, Result, number};
use crate::Sense;
use columns::Columns;
use hessian::{Entry, Hessian, Listing};
use line::{Layout, Section, is_comment};
use rows::{Rows, Target};
pub use write::to_mps;

/// Whether the text begins as an MPS file does.
pub fn opens(text: &str) -> bool {
    text.lines().find(|line| !is_comment(line)).and_then(Section::opened_by).is_some()
}

/// Nothing marks a file's layout. A fixed one reads as a free one unless its names hold spaces, and
/// then it has too many fields to be misread.
pub fn read(text: &str) -> Result<Draft> {
    let mut draft = Reader::read(text, Layout::Free).or_else(|free| {
        Reader::read(text, Layout::Fixed)
            .map_err(|fixed| if fixed.line() > free.line() { fixed } else { free })
    })??;
    alias::restore(text, alias::Target::Mps, &mut draft);
    Ok(draft)
}

#[derive(Default)]
struct Reader<'t> {
    draft: Draft,
    section: Option<Section>,
    rows: Rows<'t>,
    columns: Columns,
    /// The name of the section's set of right-hand sides, ranges or bounds.
    set: Option<&'t str>,
    hessians: Vec<(Target, Hessian)>,
    curved: HashSet<Target>,
}

impl<'t> Reader<'t> {
    /// The outer error may be the layout's fault. The inner one is found once every line is read.
    fn read(text: &'t str, layout: Layout) -> Result<Result<Draft>> {
        let (mut reader, mut last) = (Self::default(), 1);
        for (number, line) in (1..).zip(text.lines()) {
            reader.line(line, number, layout).map_err(|error| error.at(number))?;
            last = number;
        }
        Ok(match reader.section {
            Some(Section::End) => reader.finish(),
            _ => Err(Error::cut_short("`ENDATA`").at(last)),
        })
    }

    fn line(&mut self, line: &'t str, number: usize, layout: Layout) -> Result<()> {
        // PuLP states the sense in a comment, and nowhere else.
        if self.section.is_none() && line.trim().eq_ignore_ascii_case("*SENSE:Maximize") {
            self.draft.sense = Sense::Maximize;
        }
        if is_comment(line) {
            return Ok(());
        }
        if let Some((section, argument)) = Section::opened_by(line) {
            return self.open(section, argument);
        }
        let fields = || layout.fields(line);
        match self.section {
            None | Some(Section::Name) => {
                Err(Error::expected("a section such as `ROWS`", line.trim()))
            }
            Some(Section::Sense) => self.sense(line.trim()),
            Some(Section::ObjectiveName) => self.rows.choose_objective(line.trim()),
            Some(Section::Unsupported(feature)) => Err(Error::unsupported(feature)),
            Some(Section::End) => Ok(()),
            Some(_) if !line.trim().contains(char::is_whitespace) => {
                Err(Error::expected("a known section, or an entry of several fields", line.trim()))
            }
            Some(section) => self.entry(section, self.uncommented(&fields()?), number),
        }
    }

    /// From the third field on, `$` begins a comment.
    fn uncommented<'f>(&self, fields: &'f [&'t str]) -> &'f [&'t str] {
        let is_name =
            |field| self.rows.find(field).is_ok() || self.draft.find_column(field).is_some();
        let comment =
            (2..fields.len()).find(|&at| fields[at].starts_with('$') && !is_name(fields[at]));
        &fields[..comment.unwrap_or(fields.len())]
    }

    fn open(&mut self, section: Section, argument: &'t str) -> Result<()> {
        if self.section.replace(section) == Some(Section::End) {
            return Err(Error::ambiguous(
                "a section follows `ENDATA`; move it before that line, or remove it",
            ));
        }
        self.set = None;
        match section {
            Section::Name if !self.draft.columns.is_empty() => {
                Err(Error::ambiguous("`NAME` comes after `COLUMNS`; if it is a column, indent it"))
            }
            Section::Sense if !argument.is_empty() => self.sense(argument),
            Section::ObjectiveName if !argument.is_empty() => self.rows.choose_objective(argument),
            Section::Hessian(listing) => self.open_hessian(listing, argument),
            _ => Ok(()),
        }
    }

    fn sense(&mut self, word: &str) -> Result<()> {
        self.draft.sense = match word.to_ascii_uppercase().as_str() {
            "MIN" | "MINIMIZE" | "MINIMISE" => Sense::Minimize,
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Sense::Maximize,
            _ => return Err(Error::expected("`MIN` or `MAX`", word)),
        };
        Ok(())
    }

    fn open_hessian(&mut self, listing: Listing, row: &str) -> Result<()> {
        let target = match (row, listing) {
            ("", Listing::WholeUnhalved) => {
                return Err(Error::malformed("`QCMATRIX` needs the name of a row after it"));
            }
            ("", _) => Target::Objective,
            _ => self.rows.find(row)?,
        };
        if (target, listing) == (Target::Objective, Listing::WholeUnhalved) {
            return Err(Error::ambiguous(
                "`QCMATRIX` is for constraints, and solvers differ on whether to halve it in the \
                 objective; use `QMATRIX`, which is halved",
            ));
        }
        if target != Target::Unused && !self.curved.insert(target) {
            let owner =
                if row.is_empty() { "the objective".into() } else { Quoted(row).to_string() };
            return Err(Error::ambiguous(format!(
                "this is a second quadratic section for {owner}, which could repeat the first or \
                 add to it; keep one"
            )));
        }
        self.hessians.push((target, Hessian { listing, entries: Vec::new() }));
        Ok(())
    }

    fn entry(&mut self, section: Section, fields: &[&'t str], line: usize) -> Result<()> {
        match section {
            Section::Rows => self.rows.declare(fields, line, &mut self.draft),
            Section::Columns => self.coefficients(fields, line),
            Section::Bounds => {
                let set = self.columns.bound(fields, line, &mut self.draft)?;
                self.keep_to_one_set(set)
            }
            Section::Hessian(_) => self.products(fields, line),
            _ => {
                let (set, values) = fields.split_at(fields.len() % 2);
                self.keep_to_one_set(set.first().copied())?;
                pairs(values, "a row and a value, once or twice")?.iter().try_for_each(
                    |&[row, value]| match section {
                        Section::Ranges => self.rows.set_range(row, value),
                        _ => self.rows.set_right_hand_side(row, value),
                    },
                )
            }
        }
    }

    fn coefficients(&mut self, fields: &[&str], line: usize) -> Result<()> {
        if self.columns.marker(fields)? {
            return Ok(());
        }
        let (name, values) = named_pairs(fields, "a column, then a row and a value once or twice")?;
        let column = self.columns.declare(name, line, &mut self.draft)?;
        for &[row, value] in values {
            let (target, value) = (self.rows.find(row)?, number::coefficient(value)?);
            if let Some(terms) = target.terms(&mut self.draft) {
                terms.linear.push((column, value));
            }
        }
        Ok(())
    }

    fn products(&mut self, fields: &[&str], line: usize) -> Result<()> {
        let (first, values) = named_pairs(fields, "two columns and a value")?;
        for &[second, value] in values {
            let mut column = |name| self.columns.use_in_terms(name, line, &mut self.draft);
            let pair = (column(first)?, column(second)?);
            let entry = Entry { pair, value: number::coefficient(value)?, line };
            if let Some((_, hessian)) = self.hessians.last_mut() {
                hessian.entries.push(entry);
            }
        }
        Ok(())
    }

    /// Of several sets, some solvers use the first, and others all.
    fn keep_to_one_set(&mut self, set: Option<&'t str>) -> Result<()> {
        match set.map(|name| (*self.set.get_or_insert(name), name)) {
            Some((first, second)) if first != second => Err(Error::ambiguous(format!(
                "this section has two sets, {} and {}; keep one",
                Quoted(first),
                Quoted(second)
            ))),
            _ => Ok(()),
        }
    }

    fn finish(mut self) -> Result<Draft> {
        for (target, hessian) in &self.hessians {
            let monomials = hessian.monomials(&self.draft.columns)?;
            if let Some(terms) = target.terms(&mut self.draft) {
                terms.quadratic = monomials;
            }
        }
        self.rows.finish(&mut self.draft)?;
        self.columns.finish(&mut self.draft)?;
        Ok(self.draft)
    }
}

type Pairs<'f, 't> = &'f [[&'t str; 2]];

fn pairs<'f, 't>(fields: &'f [&'t str], wanted: &str) -> Result<Pairs<'f, 't>> {
    match fields.as_chunks() {
        (pairs @ ([_] | [_, _]), []) => Ok(pairs),
        _ => Err(Error::expected(wanted, &fields.join(" "))),
    }
}

fn named_pairs<'f, 't>(fields: &'f [&'t str], wanted: &str) -> Result<(&'t str, Pairs<'f, 't>)> {
    let split = fields.split_first().and_then(|(&name, rest)| Some((name, pairs(rest, "").ok()?)));
    split.ok_or_else(|| Error::expected(wanted, &fields.join(" ")))
}
