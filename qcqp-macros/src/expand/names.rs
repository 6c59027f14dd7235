//! The paths and local variables of generated code.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use crate::syntax::text;

pub fn support() -> TokenStream {
    quote!(::qcqp::model::support)
}

/// A local variable that the user's code can neither see nor shadow.
pub fn internal(name: &str) -> Ident {
    format_ident!("__{}", name, span = Span::mixed_site())
}

/// The local variable that holds a name of the model.
///
/// It keeps the name's place in the source, so that an editor can follow a use to its declaration.
/// The prefix keeps a constant of the same name from turning its `let` into a pattern.
pub fn value(name: &Ident) -> Ident {
    value_at(&text(name), name.span())
}

pub fn value_at(name: &str, place: Span) -> Ident {
    format_ident!("_value_{}", name, span = place.resolved_at(Span::mixed_site()))
}

/// The local variable that says which parameter gave a `dim` its value.
pub fn origin(dim: &Ident) -> Ident {
    format_ident!("_origin_{}", text(dim), span = Span::mixed_site())
}

/// The local variable that holds the handles of a named constraint's duals.
pub fn handles(constraint: &Ident) -> Ident {
    format_ident!("_handles_{}", text(constraint), span = Span::mixed_site())
}
