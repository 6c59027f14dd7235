//! The structs of a model, and their methods.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use super::names::support;
use super::types::Types;
use crate::checked::{Model, Quantity};
use crate::syntax::{self, Attribute, text};

/// What all of a model's items have in common.
pub struct Items<'a> {
    pub written: &'a syntax::Model,
    pub vars: Ident,
    pub duals: Ident,
    /// The model's `#[cfg]` attributes.
    conditions: TokenStream,
    /// `<const N: usize>`.
    parameters: TokenStream,
    /// `<N>`.
    arguments: TokenStream,
}

impl<'a> Items<'a> {
    pub fn new(written: &'a syntax::Model) -> Self {
        let syntax::Model { name, consts, attributes, .. } = written;
        let conditions = attributes.iter().filter(|attribute| attribute.is("cfg"));
        Self {
            written,
            vars: format_ident!("{}Vars", name, span = name.span()),
            duals: format_ident!("{}Duals", name, span = name.span()),
            conditions: quote!(#(#conditions)*),
            parameters: quote!(<#(const #consts: ::core::primitive::usize),*>),
            arguments: quote!(<#({ #consts }),*>),
        }
    }

    /// Everything. `unknown` stands for the duals of a constraint with a mistake.
    pub fn complete(
        &self,
        model: &Model,
        unknown: &TokenStream,
        [build, start]: &[TokenStream; 2],
    ) -> TokenStream {
        let types = Types(&self.written.consts);
        let name = text(&self.written.name);
        let vars = model.vars.iter().map(|var| quantity_field(var, &types));
        let worst_cases = model.robust().map(|(name, rule)| {
            let doc =
                format!("Where `{}` has the least room, if its set has such a point.", text(name));
            field(&[], &doc, name, &types.of_worst_cases(rule))
        });
        // Whether a constraint with a mistake would have had a worst case is not known.
        let doubtful = model.constraints.iter().filter(|constraint| constraint.rule.is_err());
        let doubtful = doubtful
            .filter_map(|constraint| constraint.name)
            .filter(|name| model.vars.iter().all(|var| text(var.name) != text(name)))
            .map(|name| field(&[], "", name, unknown));
        let vars = vars.chain(worst_cases).chain(doubtful);
        let duals = model.constraints.iter().filter_map(|constraint| {
            let of = constraint.rule.as_ref().map_or(unknown.clone(), |rule| types.of_duals(rule));
            let doc = format!("The dual of the constraint `{}`.", text(constraint.name?));
            Some(field(constraint.attributes, &doc, constraint.name?, &of))
        });
        let vars_doc = format!("The values of the variables of `{name}`.");
        let duals_doc = format!(
            "The duals of the named constraints of `{name}`: the rates at which the optimal value \
             changes as their right-hand sides grow."
        );
        [
            self.data(model, &types),
            self.result(&self.vars, &vars_doc, vars),
            self.result(&self.duals, &duals_doc, duals),
            self.implementations(build, start),
        ]
        .into_iter()
        .collect()
    }

    /// Aliases of the `unknown` type, for a model whose fields are not known.
    pub fn placeholders(&self, unknown: &TokenStream, error: &TokenStream) -> TokenStream {
        let Self { written, vars, duals, conditions, .. } = self;
        let syntax::Model { visibility, name, consts, .. } = written;
        // It may be a unit struct, which is also a value.
        let value = consts.is_empty().then(|| {
            quote! {
                #conditions #[allow(dead_code, missing_docs, non_upper_case_globals)]
                #visibility const #name: #unknown = #error;
            }
        });
        // Only the number of generics matters, and their names may be the mistake.
        let generics =
            (0..consts.len()).map(|k| format_ident!("N{}", k, span = Span::mixed_site()));
        let generics = quote!(<#(const #generics: ::core::primitive::usize),*>);
        let aliases = [name, vars, duals].map(|name| {
            quote! {
                #conditions #[allow(dead_code, missing_docs)]
                #visibility type #name #generics = #unknown;
            }
        });
        quote!(#(#aliases)* #value)
    }

    /// The model itself, with a field for each `param` and for each `dim` that none of them gives.
    fn data(&self, model: &Model, types: &Types) -> TokenStream {
        let syntax::Model { attributes, visibility, name, .. } = self.written;
        let dims = model.dims.iter().filter(|dim| dim.sources.is_empty()).map(|dim| {
            let doc = format!("The size `{}`.", text(dim.name));
            field(dim.attributes, &doc, dim.name, &quote!(::core::primitive::usize))
        });
        let fields: Vec<_> =
            dims.chain(model.params.iter().map(|param| quantity_field(param, types))).collect();
        let fields = if fields.is_empty() { quote!(;) } else { quote!({ #(#fields)* }) };
        let derives =
            [("Clone", quote!(::core::clone::Clone)), ("Debug", quote!(::core::fmt::Debug))]
                .into_iter()
                .filter(|(name, _)| !attributes.iter().any(|attribute| attribute.derives(name)))
                .map(|(_, path)| path);
        let attributes = documented(attributes, "A quadratic optimisation model.");
        let parameters = &self.parameters;
        quote! {
            #attributes
            #[derive(#(#derives),*)]
            #visibility struct #name #parameters #fields
        }
    }

    fn result(
        &self,
        name: &Ident,
        doc: &str,
        fields: impl Iterator<Item = TokenStream>,
    ) -> TokenStream {
        let Self { conditions, parameters, written, .. } = self;
        let visibility = &written.visibility;
        quote! {
            #conditions
            #[doc = #doc]
            #[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::cmp::PartialEq)]
            #[allow(dead_code)]
            #visibility struct #name #parameters { #(#fields)* }
        }
    }

    fn implementations(&self, build: &TokenStream, start: &TokenStream) -> TokenStream {
        let Self { written, vars, duals, conditions, parameters, arguments } = self;
        let (name, support) = (&written.name, support());
        let result = |of| quote!(::core::result::Result<#of, ::qcqp::Error>);
        let [built, solution, outcome, verified, problem, explanation] = [
            quote!(#support::Built<Self>),
            quote!(::qcqp::Solution<Self>),
            quote!(::qcqp::Outcome<Self>),
            quote!(::qcqp::Verified),
            quote!(::qcqp::Problem),
            quote!(::qcqp::Explanation),
        ]
        .map(result);
        quote! {
            #conditions
            #[allow(deprecated)]
            impl #parameters ::qcqp::Model for #name #arguments {
                type Vars = #vars #arguments;
                type Duals = #duals #arguments;
            }

            #conditions
            #[allow(deprecated)]
            impl #parameters #support::Build for #name #arguments {
                fn build(&self) -> #built { #build }
            }

            #conditions
            #[allow(dead_code, deprecated)]
            impl #parameters #name #arguments {
                /// Finds a global optimum, with a certificate that has passed the checker.
                ///
                /// # Errors
                ///
                /// Bad data, and every outcome other than a certified optimum.
                pub fn solve(&self) -> #solution {
                    self.run(&::core::default::Default::default())?.into_solution()
                }

                /// Solves within the given limits, and tells the outcomes apart.
                ///
                /// # Errors
                ///
                /// Bad data or options, and a broken promise of `#[exact]`.
                pub fn run(&self, options: &::qcqp::Options) -> #outcome {
                    #support::Build::build(self)?.run(options)
                }

                /// As `run`, from values of the variables that need not be feasible. If they are
                /// already the optimum, this costs little more than proving it.
                ///
                /// # Errors
                ///
                /// Those of `run`, and a start of the wrong size or that is not finite.
                pub fn run_from(&self, start: &#vars #arguments, options: &::qcqp::Options) -> #outcome {
                    #support::Build::build(self)?.run_from(#start, options)
                }

                /// Checks a certificate against this model and its data.
                ///
                /// # Errors
                ///
                /// Bad data, and a certificate that does not hold.
                pub fn verify(&self, certificate: &::qcqp::Certificate) -> #verified {
                    self.problem()?.verify(certificate)
                }

                /// The plain problem that this model and its data stand for.
                ///
                /// # Errors
                ///
                /// Bad data.
                pub fn problem(&self) -> #problem {
                    ::core::result::Result::Ok(#support::Build::build(self)?.problem)
                }

                /// Says, without solving, what the domain is and whether its relaxation is exact.
                ///
                /// # Errors
                ///
                /// Bad data.
                pub fn explain(&self) -> #explanation {
                    ::core::result::Result::Ok(self.problem()?.explain())
                }
            }
        }
    }
}

fn quantity_field(quantity: &Quantity, types: &Types) -> TokenStream {
    let doc = format!("Declared as `{}`.", quantity.written);
    field(quantity.attributes, &doc, quantity.name, &types.of_quantity(quantity))
}

fn field(attributes: &[Attribute], doc: &str, name: &Ident, of: &TokenStream) -> TokenStream {
    let attributes = documented(attributes, doc);
    // Matrices have capital letters in mathematics. As part of the macro, the name raises no lint.
    let mut name = name.clone();
    name.set_span(name.span().resolved_at(Span::call_site()));
    quote!(#attributes pub #name: #of,)
}

/// The attributes, with `fallback` for documentation if they have none.
fn documented(attributes: &[Attribute], fallback: &str) -> TokenStream {
    let is_documented = attributes.iter().any(|attribute| attribute.is("doc"));
    let fallback = (!is_documented).then(|| quote!(#[doc = #fallback]));
    quote!(#fallback #(#attributes)*)
}
