//! Sums of terms, and the cursor that the rest of the LP reader moves.

use super::name;
use super::token::{Lexer, Place, Symbol, Token};
use crate::file::draft::{Draft, Terms};
use crate::file::error::Quoted;
use crate::file::{Error, Result, number};

pub struct Parser<'t> {
    lexer: Lexer<'t>,
    /// The next token.
    pub token: Token<'t>,
    pub draft: Draft,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Sum,
    Bracket,
}

impl<'t> Parser<'t> {
    pub fn new(mut lexer: Lexer<'t>) -> Self {
        Self { token: lexer.next_token(), lexer, draft: Draft::default() }
    }

    pub fn advance(&mut self) -> Token<'t> {
        let mut next = self.lexer.next_token();
        // A variable called `gen` or `bin` can come first in a line that was wrapped.
        if matches!(next.symbol, Symbol::Section(_))
            && next.place == Place::Indented
            && self.draft.find_column(next.text).is_some()
        {
            next.symbol = Symbol::Name;
        }
        std::mem::replace(&mut self.token, next)
    }

    pub fn take(&mut self, symbol: Symbol) -> Option<Token<'t>> {
        (self.token.symbol == symbol).then(|| self.advance())
    }

    /// The tokens from the next one on, without moving.
    fn ahead(&self) -> impl Iterator<Item = Token<'t>> {
        let mut lexer = self.lexer.clone();
        std::iter::successors(Some(self.token), move |token| {
            (token.symbol != Symbol::EndOfFile).then(|| lexer.next_token())
        })
    }

    pub fn expected(&self, wanted: &str) -> Error {
        match self.token.symbol {
            Symbol::EndOfFile => Error::cut_short(wanted),
            Symbol::Arrow => Error::unsupported("indicator constraints"),
            Symbol::AfterComment => Error::ambiguous(
                "text follows `*\\`, and most solvers take the rest of the line for part of the \
                 comment; move the text to a line of its own, or remove it",
            ),
            Symbol::Label => Error::expected(wanted, &format!("{}:", self.token.text)),
            Symbol::Stray if !self.token.text.is_ascii() => {
                let code = self.token.text.chars().next().map_or(0, u32::from);
                let found = Quoted(self.token.text);
                Error::malformed(format!("{found} (U+{code:04X}) is not an LP operator; use ASCII"))
            }
            _ => Error::expected(wanted, self.token.text),
        }
    }

    /// A sum, which may be empty. It ends at the first token that cannot continue it.
    pub fn sum(&mut self) -> Result<Terms> {
        let mut terms = Terms::default();
        self.signed(|parser, sign| match parser.take(Symbol::Open) {
            Some(_) => parser.bracket(sign, &mut terms),
            None => parser.term(sign, Within::Sum, &mut terms),
        })?;
        Ok(terms)
    }

    /// A sum that is one number.
    pub fn constant(&mut self) -> Result<Terms> {
        let constant = self.sign() * number::coefficient(self.token.text)?;
        self.advance();
        Ok(Terms { constant, ..Terms::default() })
    }

    /// Calls `term` after each sign, and at the start if the first term has none.
    fn signed(&mut self, mut term: impl FnMut(&mut Self, f64) -> Result<()>) -> Result<()> {
        if matches!(self.token.symbol, Symbol::Name | Symbol::Number | Symbol::Open) {
            term(self, 1.0)?;
        }
        while let Symbol::Sign(_) = self.token.symbol {
            let sign = self.sign();
            term(self, sign)?;
        }
        Ok(())
    }

    /// Up to two signs, since some writers put `+ -3 x`.
    fn sign(&mut self) -> f64 {
        let mut product = 1.0;
        for _ in 0..2 {
            if let Symbol::Sign(sign) = self.token.symbol {
                product *= sign;
                self.advance();
            }
        }
        product
    }

    fn term(&mut self, sign: f64, within: Within, terms: &mut Terms) -> Result<()> {
        let mut coefficient = sign;
        if self.token.symbol == Symbol::Number {
            coefficient *= number::coefficient(self.token.text)?;
            self.advance();
            if self.take(Symbol::Times).is_none() && self.token.symbol != Symbol::Name {
                terms.constant += coefficient;
                return Ok(());
            }
        }
        let first = self.variable()?;
        // SCIP once wrote a product as `x y`. In a bracket that can mean nothing else.
        let is_implied = within == Within::Bracket && self.token.symbol == Symbol::Name;
        if is_implied || self.take(Symbol::Times).is_some() {
            terms.quadratic.push(((first, self.variable()?), coefficient));
        } else if self.take(Symbol::Power).is_some() {
            self.two("the exponent 2")?;
            terms.quadratic.push(((first, first), coefficient));
        } else {
            terms.linear.push((first, coefficient));
        }
        match self.token.symbol {
            Symbol::Times | Symbol::Power => Err(Error::unsupported("terms of degree three")),
            _ => Ok(()),
        }
    }

    /// What follows `[`. It is halved only if `/ 2` comes after it.
    fn bracket(&mut self, sign: f64, terms: &mut Terms) -> Result<()> {
        let mut inside = Terms::default();
        self.signed(|parser, sign| {
            let line = parser.token.line;
            parser.term(sign, Within::Bracket, &mut inside)?;
            if inside.linear.is_empty() && inside.constant == 0.0 {
                return Ok(());
            }
            Err(Error::malformed("a bracket holds only squares and products").at(line))
        })?;
        self.take(Symbol::Close).ok_or_else(|| self.expected("`+`, `-` or `]`"))?;
        let factor = match self.take(Symbol::Slash) {
            Some(_) => self.two("the divisor 2").map(|()| 0.5 * sign)?,
            None => sign,
        };
        let scaled = inside.quadratic.into_iter().map(|(pair, value)| (pair, factor * value));
        terms.quadratic.extend(scaled);
        Ok(())
    }

    fn two(&mut self, wanted: &str) -> Result<()> {
        if self.token.symbol != Symbol::Number || self.token.text.parse() != Ok(2.0) {
            return Err(self.expected(wanted));
        }
        self.advance();
        Ok(())
    }

    pub fn variable(&mut self) -> Result<usize> {
        let Token { symbol: Symbol::Name, text, line, .. } = self.token else {
            return Err(self.expected("a variable"));
        };
        let index = match self.draft.find_column(text) {
            Some(index) => index,
            None => name::check_variable(text).and_then(|()| self.draft.column(text, line))?,
        };
        self.advance();
        Ok(index)
    }

    /// A bound or a right-hand side, which may be infinite.
    pub fn limit(&mut self) -> Result<f64> {
        let sign = self.sign();
        if !is_limit(self.token) {
            return Err(self.expected("a number (variables go on the left)"));
        }
        let size = number::limit(self.token.text)?;
        self.advance();
        Ok(sign * size)
    }

    /// Passes the level of `Lazy Constraints 2`: a number that is alone in the rest of its line.
    pub fn skip_level(&mut self) -> Result<()> {
        let ends_line = |next: Token<'_>| next.place != Place::Later;
        if self.token.place == Place::Later && self.after_limit().is_some_and(ends_line) {
            self.limit()?;
        }
        Ok(())
    }

    /// The token after the limit that comes next, if one does.
    pub fn after_limit(&self) -> Option<Token<'t>> {
        let mut ahead = self.ahead().skip_while(|token| matches!(token.symbol, Symbol::Sign(_)));
        ahead.next().filter(|&token| is_limit(token)).and_then(|_| ahead.next())
    }
}

fn is_limit(token: Token<'_>) -> bool {
    token.symbol == Symbol::Number
        || (token.symbol == Symbol::Name && name::is_infinity(token.text))
}
