//! The Rust types of fields.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

use crate::checked::{Quantity, Rule};
use crate::size::{Atom, Shape, Size};
use crate::syntax::{Form, text};

/// Chooses types, given the model's const generics.
pub struct Types<'a>(pub &'a [Ident]);

impl Types<'_> {
    pub fn of_quantity(&self, quantity: &Quantity) -> TokenStream {
        let item = match quantity.written.form {
            Form::Scalar => real(),
            Form::Vector(_) => self.vector(&quantity.shape),
            Form::Matrix(..) | Form::Symmetric(_) => self.matrix(&quantity.shape),
        };
        if quantity.list.is_some() { quote!(::std::vec::Vec<#item>) } else { item }
    }

    /// A loop gives a `Vec`, and several comparisons a tuple.
    pub fn of_duals(&self, rule: &Rule) -> TokenStream {
        match rule {
            Rule::Chain { links, .. } => tuple(links.iter().map(|link| match &link.shape {
                shape if shape.is_scalar() => real(),
                shape if shape.cols.is_one() => self.vector(shape),
                shape => self.matrix(shape),
            })),
            Rule::Psd { shape, .. } => self.matrix(shape),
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

    fn vector(&self, shape: &Shape) -> TokenStream {
        let real = real();
        match self.fixed_sides(shape) {
            Some((rows, _)) => quote!(::qcqp::nalgebra::SVector<#real, #rows>),
            None => quote!(::qcqp::nalgebra::DVector<#real>),
        }
    }

    fn matrix(&self, shape: &Shape) -> TokenStream {
        let real = real();
        match self.fixed_sides(shape) {
            Some((rows, cols)) => quote!(::qcqp::nalgebra::SMatrix<#real, #rows, #cols>),
            None => quote!(::qcqp::nalgebra::DMatrix<#real>),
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

fn real() -> TokenStream {
    quote!(::core::primitive::f64)
}

/// A tuple of types or values, except that one item stands alone.
pub fn tuple(items: impl Iterator<Item = TokenStream>) -> TokenStream {
    match items.collect::<Vec<_>>().as_slice() {
        [only] => only.clone(),
        items => quote!((#(#items),*)),
    }
}
