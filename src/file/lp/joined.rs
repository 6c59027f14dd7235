//! Words such as `buy_2024-01`, which are one name to some writers and a sum to others.
//!
//! Gurobi and SCIP write a name as it is, and put spaces between terms. People write `x-y` for a
//! difference. The rest of the file has to say which was meant.

use std::collections::{HashMap, HashSet};

use super::name;
use super::section::Section;
use super::token::{Lexer, Place, Symbol, Token};
use crate::file::error::Quoted;
use crate::file::{Error, Result};

/// How the files of the writers that space their terms begin.
const BANNERS: [&str; 2] = ["\\ LP format - for model browsing", "\\ SCIP STATISTICS"];

/// No name has this many tokens, so a longer word need not be held in memory whole.
const LONGEST_WORD: usize = 256;

/// The words that are names although they hold operators. One that may be either is an error.
pub fn names(text: &str) -> Result<HashSet<&str>> {
    let mut comments = text.trim_start().lines().take_while(|line| line.starts_with('\\'));
    let has_banner = comments.any(|line| BANNERS.iter().any(|banner| line.starts_with(banner)));
    let joins_a_sign = |word: &str| match name::length(word) {
        0 => false,
        length => word[length..].starts_with(['+', '-']),
    };
    if !has_banner && !text.split_whitespace().any(joins_a_sign) {
        return Ok(HashSet::new());
    }

    let mut survey = Survey { has_banner, ..Survey::default() };
    let (mut lexer, mut word) = (Lexer::new(text, None), Vec::<Token<'_>>::new());
    loop {
        let token = lexer.next_token();
        let is_last = token.symbol == Symbol::EndOfFile;
        if word.len() == LONGEST_WORD {
            survey.add_sum(&word);
            survey.has_tight_word = true;
            word.clear();
        }
        if is_last || word.last().is_some_and(|last| last.end() < token.start) {
            survey.add(text, &word);
            word.clear();
        }
        if is_last {
            return survey.names();
        }
        word.push(token);
    }
}

/// What the words of a file show about one another.
#[derive(Default)]
struct Survey<'t> {
    has_banner: bool,
    /// The names that occur outside the joined words.
    apart: HashSet<&'t str>,
    joined: HashMap<&'t str, Joined<'t>>,
    /// Some term is written as in `x + y`.
    has_spaced_sign: bool,
    /// Something is written as in `2x` or `x<=1`, which no writer that spaces its terms would do.
    has_tight_word: bool,
    follows_name: bool,
    is_in_bracket: bool,
    /// The section lists variables, so no sum can stand here.
    is_in_list: bool,
}

struct Joined<'t> {
    tokens: Vec<Token<'t>>,
    is_repeated: bool,
    is_listed: bool,
}

enum Meaning {
    Name,
    Sum,
    Either,
}

impl<'t> Survey<'t> {
    /// `word` has the tokens between two spaces.
    fn add(&mut self, text: &'t str, word: &[Token<'t>]) {
        let (Some(first), Some(last)) = (word.first(), word.last()) else { return };
        self.has_spaced_sign |= self.follows_name && matches!(first.symbol, Symbol::Sign(_));
        self.follows_name = last.symbol == Symbol::Name;
        if let Symbol::Section(section) = first.symbol
            && !(first.place == Place::Indented && self.apart.contains(first.text))
        {
            self.is_in_list = matches!(section, Section::Bounds | Section::Kinds(_));
        }
        let spelling =
            |tokens: &[Token<'t>]| Some(&text[tokens.first()?.start..tokens.last()?.end()]);
        // A word that was met before is the same name, even in a bracket.
        let is_known = spelling(word).is_some_and(|it| self.joined.contains_key(it));
        let tokens = if is_known { word } else { self.possible_name(word).unwrap_or_default() };
        let Some(spelling) = spelling(tokens) else { return self.add_sum(word) };
        let new = || Joined { tokens: tokens.to_vec(), is_repeated: false, is_listed: false };
        let found = self.joined.entry(spelling).and_modify(|it| it.is_repeated = true);
        found.or_insert_with(new).is_listed |= self.is_in_list;
    }

    /// Notes a word that cannot be a name that holds operators.
    fn add_sum(&mut self, word: &[Token<'t>]) {
        for token in word {
            match token.symbol {
                Symbol::Name => _ = self.apart.insert(token.text),
                Symbol::Open => self.is_in_bracket = true,
                Symbol::Close => self.is_in_bracket = false,
                _ => {}
            }
        }
        self.has_tight_word |= word.windows(2).any(|pair| {
            matches!(
                [pair[0].symbol, pair[1].symbol],
                [Symbol::Number | Symbol::Relation(_), Symbol::Name]
                    | [Symbol::Name, Symbol::Relation(_)]
            )
        });
    }

    /// The tokens of a word, if a writer could have meant them as one name.
    fn possible_name<'w>(&self, word: &'w [Token<'t>]) -> Option<&'w [Token<'t>]> {
        let word = match word {
            [base @ .., power, _]
                if self.has_banner && self.is_in_bracket && power.symbol == Symbol::Power =>
            {
                base
            }
            _ => word,
        };
        let ([first, second, ..], [.., last]) = (word, word) else { return None };
        let is_variable = |it: &Token<'_>| it.symbol == Symbol::Name && !name::is_infinity(it.text);
        let fits = |token: &Token<'_>| match token.symbol {
            Symbol::Name | Symbol::Number | Symbol::Sign(_) => true,
            // These writers put no product outside a bracket.
            Symbol::Times | Symbol::Power => self.has_banner && !self.is_in_bracket,
            _ => false,
        };
        let is_sign = |token: &Token<'_>| matches!(token.symbol, Symbol::Sign(_));
        let joins_by_signs = !is_sign(first) && is_sign(second) && !is_sign(last);
        let is_possible = (self.has_banner || joins_by_signs) && word.iter().any(is_variable);
        (is_possible && word.iter().all(fits)).then_some(word)
    }

    fn meaning(&self, word: &Joined<'_>) -> Meaning {
        let tokens = &word.tokens;
        // A number before a name is its coefficient.
        let is_constant = |at: usize| {
            tokens[at].symbol == Symbol::Number
                && tokens.get(at + 1).is_none_or(|next| next.symbol != Symbol::Name)
        };
        let has_constant = (0..tokens.len()).any(is_constant);
        let variables = tokens.iter().filter(|token| token.symbol == Symbol::Name);
        let mut is_new = variables.map(|token| !self.apart.contains(token.text));
        // The terms of a sum turn up elsewhere. The parts of a name turn up only together.
        let looks_like_name = match word.is_repeated {
            true => has_constant || is_new.any(|is_new| is_new),
            false => is_new.all(|is_new| is_new),
        };
        let is_signed = matches!(tokens[0].symbol, Symbol::Sign(_));
        let could_be_spaced =
            !self.has_tight_word && (self.has_spaced_sign || has_constant && word.is_repeated);
        match (self.has_banner, looks_like_name) {
            _ if word.is_listed => Meaning::Name,
            (true, true) if !is_signed => Meaning::Name,
            (true, false) if is_signed => Meaning::Sum,
            (true, _) => Meaning::Either,
            (false, true) if could_be_spaced => Meaning::Either,
            (false, _) => Meaning::Sum,
        }
    }

    fn names(&self) -> Result<HashSet<&'t str>> {
        let mut words: Vec<_> = self.joined.iter().collect();
        words.sort_by_key(|(_, word)| word.tokens[0].start);
        let name = |(&text, word): (&&'t str, &Joined<'_>)| match self.meaning(word) {
            Meaning::Name => Some(Ok(text)),
            Meaning::Sum => None,
            Meaning::Either => Some(Err(ambiguous(text).at(word.tokens[0].line))),
        };
        words.into_iter().filter_map(name).collect()
    }
}

fn ambiguous(word: &str) -> Error {
    Error::ambiguous(format!(
        "{} could be one variable's name, or arithmetic; if it is a name, give it a line under \
         `Bounds` or use MPS, and otherwise put spaces between its parts",
        Quoted(word)
    ))
}
