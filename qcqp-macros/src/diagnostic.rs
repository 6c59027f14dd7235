//! Collecting mistakes, each on the tokens that made it.

use std::fmt::Display;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

/// A run of tokens. Stable Rust cannot join spans, but an error can point from one to another.
#[derive(Clone, Copy)]
pub struct Extent {
    first: Span,
    last: Span,
}

impl Extent {
    pub fn to(self, end: impl Into<Self>) -> Self {
        Self { first: self.first, last: end.into().last }
    }
}

impl From<Span> for Extent {
    fn from(span: Span) -> Self {
        Self { first: span, last: span }
    }
}

impl From<&Ident> for Extent {
    fn from(ident: &Ident) -> Self {
        ident.span().into()
    }
}

/// Proof that a mistake has been reported, so whatever depends on it can fail in silence.
#[derive(Clone, Copy)]
pub struct Reported(());

pub type Result<T> = std::result::Result<T, Reported>;

#[derive(Default)]
pub struct Diagnostics(Vec<syn::Error>);

impl Diagnostics {
    /// Records what is wrong and, on a second line, how to put it right.
    pub fn report(
        &mut self,
        place: impl Into<Extent>,
        problem: impl Display,
        fix: impl Display,
    ) -> Reported {
        let Extent { first, last } = place.into();
        let (first, last) = (Ident::new("first", first), Ident::new("last", last));
        self.0.push(syn::Error::new_spanned(quote!(#first #last), format!("{problem}\n{fix}")));
        Reported(())
    }

    pub fn fail<T>(
        &mut self,
        place: impl Into<Extent>,
        problem: impl Display,
        fix: impl Display,
    ) -> Result<T> {
        Err(self.report(place, problem, fix))
    }

    pub fn to_errors(&self) -> TokenStream {
        self.0.iter().map(syn::Error::to_compile_error).collect()
    }

    /// The first error again, to stand for what is not known. The compiler prints it only once.
    pub fn first_error(&self) -> Option<TokenStream> {
        self.0.first().map(syn::Error::to_compile_error)
    }
}

/// Runs every step, so that each reports its own mistakes, and fails if any did.
pub fn all<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let results: Vec<_> = results.into_iter().collect();
    results.into_iter().collect()
}

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<T: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = T>) -> Option<T> {
    let length = word.chars().count();
    // Any one-letter name is one edit from any other, so only its case can be wrong.
    let allowed = if length == 1 { 0 } else { length.max(3) / 3 };
    let word = word.to_lowercase();
    let scored = candidates
        .into_iter()
        .map(|name| (strsim::osa_distance(&word, &name.as_ref().to_lowercase()), name));
    scored.filter(|near| near.0 <= allowed).min_by_key(|near| near.0).map(|near| near.1)
}
