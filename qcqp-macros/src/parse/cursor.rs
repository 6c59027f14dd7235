//! Reading tokens one at a time.

use std::fmt::Display;

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};

use crate::diagnostic::{Diagnostics, Extent, Reported, Result};
use crate::syntax::Attribute;

/// The tokens of one group, a position among them, and where their mistakes go.
pub struct Cursor<'d> {
    tokens: Vec<TokenTree>,
    position: usize,
    /// The closing delimiter, which is what an error points at when tokens run out.
    end: Span,
    pub diagnostics: &'d mut Diagnostics,
}

impl<'d> Cursor<'d> {
    pub fn new(stream: TokenStream, end: Span, diagnostics: &'d mut Diagnostics) -> Self {
        let mut tokens = Vec::new();
        flatten(stream, &mut tokens);
        Self { tokens, position: 0, end, diagnostics }
    }

    /// A cursor on the inside of `group`.
    pub fn enter(&mut self, group: &Group) -> Cursor<'_> {
        Cursor::new(group.stream(), group.span_close(), self.diagnostics)
    }

    pub fn peek(&self, ahead: usize) -> Option<&TokenTree> {
        self.tokens.get(self.position + ahead)
    }

    pub fn is_empty(&self) -> bool {
        self.peek(0).is_none()
    }

    pub fn advance(&mut self) -> Option<TokenTree> {
        let token = self.peek(0).cloned()?;
        self.position += 1;
        Some(token)
    }

    /// The next token.
    pub fn here(&self) -> Extent {
        self.peek(0).map_or(self.end, TokenTree::span).into()
    }

    /// From `start` to the last token that was read.
    pub fn since(&self, start: Extent) -> Extent {
        self.tokens[..self.position].last().map_or(start, |last| start.to(last.span()))
    }

    /// Whether an operator such as `<=` starts `ahead` tokens from here.
    pub fn sees_at(&self, ahead: usize, operator: &str) -> bool {
        operator.char_indices().all(|(offset, wanted)| {
            let is_last = offset + 1 == operator.len();
            matches!(self.peek(ahead + offset), Some(TokenTree::Punct(punct))
                if punct.as_char() == wanted && (is_last || punct.spacing() == Spacing::Joint))
        })
    }

    pub fn sees(&self, operator: &str) -> bool {
        self.sees_at(0, operator)
    }

    pub fn eat(&mut self, operator: &str) -> Option<Extent> {
        let start = self.here();
        self.sees(operator).then(|| {
            self.position += operator.len();
            self.since(start)
        })
    }

    pub fn expect(&mut self, operator: &str, fix: impl Display) -> Result<Extent> {
        self.eat(operator).ok_or_else(|| self.unexpected(format_args!("`{operator}`"), fix))
    }

    pub fn word_at(&self, ahead: usize) -> Option<&Ident> {
        if let Some(TokenTree::Ident(word)) = self.peek(ahead) { Some(word) } else { None }
    }

    pub fn sees_word(&self, ahead: usize, wanted: &str) -> bool {
        self.word_at(ahead).is_some_and(|word| word == wanted)
    }

    pub fn eat_any_word(&mut self) -> Option<Ident> {
        let word = self.word_at(0).cloned()?;
        self.position += 1;
        Some(word)
    }

    pub fn eat_word(&mut self, wanted: &str) -> Option<Ident> {
        if self.sees_word(0, wanted) { self.eat_any_word() } else { None }
    }

    /// A name that is being declared, and so has to be one that Rust accepts.
    pub fn name(&mut self, fix: impl Display) -> Result<Ident> {
        let name = self.eat_any_word().ok_or_else(|| self.unexpected("a name", fix))?;
        if syn::parse2::<Ident>(TokenTree::from(name.clone()).into()).is_ok() {
            return Ok(name);
        }
        self.diagnostics.fail(&name, format!("`{name}` is reserved in Rust"), "choose another name")
    }

    pub fn sees_group(&self, ahead: usize, delimiter: Delimiter) -> bool {
        matches!(self.peek(ahead), Some(TokenTree::Group(group)) if group.delimiter() == delimiter)
    }

    pub fn eat_group(&mut self, delimiter: Delimiter) -> Option<Group> {
        match self.sees_group(0, delimiter).then(|| self.advance())?? {
            TokenTree::Group(group) => Some(group),
            _ => None,
        }
    }

    pub fn attributes(&mut self) -> Vec<Attribute> {
        let mut attributes = Vec::new();
        while self.sees("#") && self.sees_group(1, Delimiter::Bracket) {
            self.position += 1;
            attributes.extend(self.eat_group(Delimiter::Bracket).map(Attribute));
        }
        attributes
    }

    /// Items separated by commas, up to the end of the group.
    pub fn commas<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.is_empty() {
            items.push(item(self)?);
            if let Some(semicolon) = self.eat(";") {
                let fix = "separate items by commas; a matrix is written `[[a, b], [c, d]]`";
                return self.diagnostics.fail(semicolon, "expected `,`, found `;`", fix);
            }
            if !self.is_empty() {
                self.expect(",", "separate items by commas")?;
            }
        }
        Ok(items)
    }

    pub fn finish(&mut self, fix: impl Display) -> Result<()> {
        if self.is_empty() { Ok(()) } else { Err(self.unexpected("nothing more", fix)) }
    }

    /// Skips what is left of a statement: through its `;`, or a block that ends it.
    pub fn skip_statement(&mut self) {
        while self.eat(";").is_none() && !self.is_empty() {
            if self.eat_group(Delimiter::Brace).is_some() {
                self.eat(";");
                return;
            }
            self.position += 1;
        }
    }

    pub fn unexpected(&mut self, wanted: impl Display, fix: impl Display) -> Reported {
        let found = match self.peek(0) {
            None => String::new(),
            Some(TokenTree::Group(group)) => match group.delimiter() {
                Delimiter::Brace => ", found `{`".to_owned(),
                Delimiter::Bracket => ", found `[`".to_owned(),
                Delimiter::Parenthesis | Delimiter::None => ", found `(`".to_owned(),
            },
            Some(token) => format!(", found `{token}`"),
        };
        self.diagnostics.report(self.here(), format!("expected {wanted}{found}"), fix)
    }
}

/// Opens the invisible groups that `macro_rules!` puts around its fragments. Arithmetic keeps its
/// precedence, by gaining parentheses.
fn flatten(stream: TokenStream, tokens: &mut Vec<TokenTree>) {
    for token in stream {
        let TokenTree::Group(group) = &token else {
            tokens.push(token);
            continue;
        };
        let has = |operators: &str| {
            (group.stream().into_iter()).any(
                |token| matches!(token, TokenTree::Punct(p) if operators.contains(p.as_char())),
            )
        };
        if group.delimiter() != Delimiter::None {
            tokens.push(token);
        } else if has("+-*/%^") && !has("<=>") {
            let mut parenthesised = Group::new(Delimiter::Parenthesis, group.stream());
            parenthesised.set_span(group.span());
            tokens.push(parenthesised.into());
        } else {
            flatten(group.stream(), tokens);
        }
    }
}
