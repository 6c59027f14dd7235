//! The Rust types of fields.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

use crate::checked::{Quantity, Rule};
use crate::size::{Atom, Shape, Size};
use crate::syntax::{Entries, Form, text};

/// Chooses types, given the model's const generics.
pub struct Types<'a>(pub &'a [Ident]);

impl Types<'_> {
    pub fn of_quantity(&self, quantity: &Quantity) -> TokenStream {
        let (shape, entries) = (&quantity.shape, quantity.written.entries);
        let item = match quantity.written.form {
            _ if entries == Entries::Sparse => {
                quote!(::qcqp::nalgebra_sparse::CscMatrix<::core::primitive::f64>)
            }
            Form::Scalar => number(entries),
            Form::Index(_) => quote!(::core::primitive::usize),
            Form::Vector(_) => self.vector(shape, entries),
            Form::Matrix(..) | Form::Symmetric(_) | Form::Rotation(_) => {
                self.matrix(shape, entries)
            }
        };
        if quantity.list.is_some() { quote!(::std::vec::Vec<#item>) } else { item }
    }

    /// A loop gives a `Vec`, and several comparisons a tuple.
    pub fn of_duals(&self, rule: &Rule) -> TokenStream {
        match rule {
            Rule::Chain { links, .. } => tuple(links.iter().map(|link| match &link.shape {
                shape if shape.is_scalar() => number(link.entries),
                shape if shape.cols.is_one() => self.vector(shape, link.entries),
                shape => self.matrix(shape, link.entries),
            })),
            Rule::Psd { shape, entries, .. } => self.matrix(shape, *entries),
            Rule::ForAll(for_all) => self.of_duals(&for_all.body),
            Rule::For { body, .. } => {
                let step = tuple(body.iter().map(|rule| self.of_duals(rule)));
                quote!(::std::vec::Vec<#step>)
            }
        }
    }

    /// Likewise, with a member for each `forall` alone.
    pub fn of_worst_cases(&self, rule: &Rule) -> TokenStream {
        match rule {
            Rule::ForAll(for_all) => {
                let point = self.of_quantity(&for_all.point);
                quote!(::core::option::Option<#point>)
            }
            Rule::For { body, .. } => {
                let members = body.iter().filter(|rule| rule.has_for_all());
                let step = tuple(members.map(|rule| self.of_worst_cases(rule)));
                quote!(::std::vec::Vec<#step>)
            }
            Rule::Chain { .. } | Rule::Psd { .. } => quote!(()),
        }
    }

    fn vector(&self, shape: &Shape, entries: Entries) -> TokenStream {
        let entry = number(entries);
        match self.fixed_sides(shape) {
            Some((rows, _)) => quote!(::qcqp::nalgebra::SVector<#entry, #rows>),
            None => quote!(::qcqp::nalgebra::DVector<#entry>),
        }
    }

    fn matrix(&self, shape: &Shape, entries: Entries) -> TokenStream {
        let entry = number(entries);
        match self.fixed_sides(shape) {
            Some((rows, cols)) => quote!(::qcqp::nalgebra::SMatrix<#entry, #rows, #cols>),
            None => quote!(::qcqp::nalgebra::DMatrix<#entry>),
        }
    }

    fn fixed_sides(&self, shape: &Shape) -> Option<(TokenStream, TokenStream)> {
        self.fixed(&shape.rows)
            .zip(self.fixed(&shape.cols))
            .filter(|_| !shape.is_too_large_to_fix())
    }

    /// A size as a const argument, if it can be one.
    fn fixed(&self, size: &Size) -> Option<TokenStream> {
        if let Some(Atom::Const(name)) = size.as_atom() {
            // The braces keep a type of the same name from being meant.
            return self.0.iter().find(|known| text(known) == *name).map(|name| quote!({ #name }));
        }
        Some(Literal::usize_unsuffixed(size.as_constant()?.try_into().ok()?).into_token_stream())
    }
}

fn number(entries: Entries) -> TokenStream {
    match entries {
        Entries::Complex => quote!(::qcqp::nalgebra::Complex<::core::primitive::f64>),
        Entries::Real | Entries::Sparse => quote!(::core::primitive::f64),
    }
}

/// A tuple of types or values, except that one item stands alone.
pub fn tuple(items: impl Iterator<Item = TokenStream>) -> TokenStream {
    match items.collect::<Vec<_>>().as_slice() {
        [only] => only.clone(),
        items => quote!((#(#items),*)),
    }
}
