//! The sections of an LP file.

use super::expression::Parser;
use super::section::Section;
use super::token::{Lexer, Place, Symbol, Token};
use super::{constant, joined};
use crate::file::alias::{self, Target};
use crate::file::bound::{Interval, Relation, Side};
use crate::file::draft::{Draft, Kind, Row};
use crate::file::{Error, Result};

/// Whether the text begins as an LP file does.
pub fn opens(text: &str) -> bool {
    matches!(Lexer::new(text, None).next_token().symbol, Symbol::Section(Section::Objective(_)))
}

pub fn read(text: &str) -> Result<Draft> {
    let joined = joined::names(text)?;
    let mut parser = Parser::new(Lexer::new(text, Some(&joined)));
    parser.file().map_err(|error| error.at(parser.token.line))?;
    constant::restore(text, &mut parser.draft);
    alias::restore(text, Target::Lp, &mut parser.draft);
    Ok(parser.draft)
}

impl Parser<'_> {
    fn file(&mut self) -> Result<()> {
        self.objective()?;
        if self.take(Symbol::Section(Section::Rows)).is_some() {
            self.entries(Self::row)?;
        }
        while self.take(Symbol::Section(Section::End)).is_none() {
            let Symbol::Section(section) = self.token.symbol else {
                return Err(self.expected("`End`"));
            };
            if matches!(section, Section::Objective(_) | Section::Rows) {
                return Err(self.expected("`Bounds`, `Binaries` or `End`"));
            }
            self.advance();
            if section == Section::MoreRows {
                self.skip_level()?;
            }
            self.entries(|parser| match section {
                Section::Bounds => parser.bound(),
                Section::Kinds(kind) => parser.kind(kind),
                Section::SemiContinuous => Err(Error::semi_continuous(parser.token.text)),
                Section::Unsupported(feature) => Err(Error::unsupported(feature)),
                _ => parser.row(),
            })?;
        }
        self.take(Symbol::EndOfFile).map(drop).ok_or_else(|| self.expected("nothing after `End`"))
    }

    /// Reads entries up to the next section. Each call has to take a token or fail.
    fn entries(&mut self, entry: impl Fn(&mut Self) -> Result<()>) -> Result<()> {
        while !matches!(self.token.symbol, Symbol::Section(_) | Symbol::EndOfFile) {
            entry(self)?;
        }
        Ok(())
    }

    fn objective(&mut self) -> Result<()> {
        let Symbol::Section(Section::Objective(sense)) = self.token.symbol else {
            return Err(self.expected("`Minimize` or `Maximize`, as in CPLEX's LP format"));
        };
        self.advance();
        self.take(Symbol::Label);
        (self.draft.sense, self.draft.objective) = (sense, self.sum()?);
        match self.token.symbol {
            Symbol::Section(_) | Symbol::EndOfFile => Ok(()),
            Symbol::Label => Err(Error::malformed(
                "a second label follows the objective: either `Subject To` is missing, or there \
                 are several objectives, which are not supported",
            )),
            _ => Err(self.expected("`+`, `-` or `Subject To`")),
        }
    }

    fn row(&mut self) -> Result<()> {
        let line = self.token.line;
        let name = match self.take(Symbol::Label) {
            Some(label) => label.text.to_owned(),
            None => format!("R{}", self.draft.rows.len() + 1),
        };
        if self.token.symbol == Symbol::Label && matches!(self.token.text, "S1" | "S2") {
            return Err(Error::unsupported("SOS constraints"));
        }
        let first = self.side_before()?;
        // A row with no variables, such as `0 <= 1`, must not run on into the next line.
        let is_bare = first.is_some() && self.after_limit().is_some_and(ends_row);
        let terms = if is_bare { self.constant()? } else { self.sum()? };
        let interval = self.with_side_after(Interval::FREE, first, "`+`, `-` or a comparison")?;
        // Otherwise the `y` of `x <= 2 y` would begin the next row.
        if !ends_row(self.token) {
            return Err(self.expected("the end of the row (variables go on the left)"));
        }
        let row = Row { name, terms, interval, line };
        self.draft.add_row(row).map(drop).map_err(|error| error.at(line))
    }

    fn bound(&mut self) -> Result<()> {
        let line = self.token.line;
        let first = self.side_before()?;
        let index = self.variable()?;
        let interval = if first.is_none() && self.token.text.eq_ignore_ascii_case("free") {
            self.advance();
            Interval::FREE
        } else {
            let before = self.draft.columns[index].interval;
            self.with_side_after(before, first, "a comparison or `free`")?
        };
        let column = &mut self.draft.columns[index];
        (column.interval, column.line) = (interval, line);
        Ok(())
    }

    fn kind(&mut self, kind: Kind) -> Result<()> {
        let line = self.token.line;
        let index = self.variable()?;
        let column = &mut self.draft.columns[index];
        if column.kind != Kind::Binary {
            (column.kind, column.line) = (kind, line);
        }
        Ok(())
    }

    /// The `1 <=` of `1 <= x <= 2`, if there is one.
    fn side_before(&mut self) -> Result<Option<Side>> {
        let Some(Symbol::Relation(relation)) = self.after_limit().map(|token| token.symbol) else {
            return Ok(None);
        };
        let value = self.limit()?;
        self.advance();
        Ok(Some(Side { relation: relation.mirrored(), value }))
    }

    /// Applies `first` and the `<= 2` that comes next. One of the two has to be there.
    fn with_side_after(
        &mut self,
        interval: Interval,
        first: Option<Side>,
        wanted: &str,
    ) -> Result<Interval> {
        let interval = first.map_or(interval, |side| interval.with(side.relation, side.value));
        let Symbol::Relation(relation) = self.token.symbol else {
            return first.map(|_| interval).ok_or_else(|| self.expected(wanted));
        };
        if first
            .is_some_and(|side| relation == Relation::Equal || side.relation != relation.mirrored())
        {
            return Err(Error::malformed("the two comparisons of a range have to point one way"));
        }
        self.advance();
        Ok(interval.with(relation, self.limit()?))
    }
}

fn ends_row(token: Token<'_>) -> bool {
    token.place != Place::Later || matches!(token.symbol, Symbol::Label | Symbol::EndOfFile)
}
