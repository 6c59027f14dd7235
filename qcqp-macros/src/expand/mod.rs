//! From a [`checked`] model to Rust: its types, and a method that feeds it to the builder.

mod build;
mod constraint;
mod expr;
mod for_all;
mod items;
mod names;
mod types;

use proc_macro2::TokenStream;
use quote::quote;

use crate::diagnostic::Diagnostics;
use crate::{checked, syntax};
use items::Items;

/// A model with mistakes still gets its types and methods, so that its uses raise no more errors.
pub fn model(
    written: &syntax::Model,
    checked: Option<&checked::Model>,
    diagnostics: &Diagnostics,
) -> TokenStream {
    let items = Items::new(written);
    let (error, support) = (diagnostics.first_error(), names::support());
    // A type that depends on an error is one about which the compiler raises no other.
    let unknown = quote!(<[(); #error] as #support::Unknown>::Type);
    match checked {
        Some(model) => {
            let start = build::write_start(if error.is_none() { &model.vars } else { &[] });
            let build = error.unwrap_or_else(|| build::body(&items, model));
            items.complete(model, &unknown, &[build, start])
        }
        None => items.placeholders(&unknown, &error.unwrap_or_default()),
    }
}
