//! `forall`, as a call to `Builder::for_all`, and its worst cases.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::build;
use super::constraint::member;
use super::names::{internal, support, value};
use super::types::tuple;
use crate::checked::{ForAll, Rule};

/// Adds the constraint, given the code that fills the set's builder and the code of the comparison.
pub fn call(
    for_all: &ForAll,
    name: &TokenStream,
    set: &TokenStream,
    comparison: &TokenStream,
) -> TokenStream {
    let support = support();
    let [builder, inner, given, loops] = ["builder", "set", "given", "loops"].map(internal);
    let (declare, point) = (build::var(&for_all.point), value(for_all.point.name));
    let variables: Vec<_> = for_all.variables.iter().map(|name| value(name)).collect();
    quote!({
        let (#inner, #point) = {
            let mut #builder = ::qcqp::model::Builder::new();
            #declare
            #set
            (#builder, #point)
        };
        let #given = #support::joined(&[#(#support::Var::parts(&#variables)),*]);
        #builder.for_all(#name, #inner, &#given, |#given| {
            let (mut #given, mut #loops) = (#given.iter(), #support::Loops::START);
            #(let #variables = #support::Var::replaced(&#variables, &mut #given);)*
            ::core::result::Result::Ok(#comparison)
        })?
    })
}

/// Finds the worst cases of the handles at `place`, at a `point` of the problem.
pub fn read(rule: &Rule, place: &TokenStream, point: &Ident) -> TokenStream {
    let (support, step) = (support(), internal("step"));
    match rule {
        Rule::ForAll(_) => quote!(#point.worst_case(&#place)),
        Rule::For { body, .. } => {
            let members = body.iter().enumerate().filter(|member| member.1.has_for_all());
            let each =
                members.map(|(k, rule)| read(rule, &member(&quote!(#step), k, body.len()), point));
            let each = tuple(each);
            quote!(#support::each(&#place, |#step| #each))
        }
        Rule::Chain { .. } | Rule::Psd { .. } => quote!(()),
    }
}
