//! Adding constraints, and reading their duals back.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::expr::{Emitter, repeat};
use super::for_all;
use super::names::{handles, internal, support, value};
use super::types::tuple;
use crate::checked::{Constraint, ForAll, Link, Node, Rule};
use crate::syntax::{Relation, text};

/// What the scalar constraints of a rule are called.
#[derive(Clone)]
struct Label<'a> {
    /// The path to its duals, such as `rows[{}].0`, with a gap for each index.
    path: Option<String>,
    indices: Vec<&'a Ident>,
}

impl Label<'_> {
    fn extended(&self, suffix: &str) -> Self {
        Self { path: self.path.as_ref().map(|path| format!("{path}{suffix}")), ..self.clone() }
    }

    /// The label of one among `count` comparisons or rules.
    fn member(&self, position: usize, count: usize) -> Self {
        if count == 1 { self.clone() } else { self.extended(&format!(".{position}")) }
    }

    /// A `&str`. An unnamed comparison goes by its own text: `x[i] >= 0 for i = 2`.
    fn of(&self, written: &str) -> TokenStream {
        let template = self.path.clone().unwrap_or_else(|| {
            let values: Vec<_> = self.indices.iter().map(|index| text(index) + " = {}").collect();
            let separator = if values.is_empty() { "" } else { " for " };
            format!("{written}{separator}{}", values.join(", "))
        });
        let indices = self.indices.iter().map(|index| value(index));
        if self.indices.is_empty() {
            quote!(#template)
        } else {
            quote!(&::std::format!(#template, #(#indices),*))
        }
    }
}

pub fn statement(constraint: &Constraint) -> Option<TokenStream> {
    let rule = constraint.rule.as_ref().ok()?;
    let label = Label { path: constraint.name.map(text), indices: Vec::new() };
    let added = Emitter::block(|emitter| add(emitter, rule, &label));
    Some(match constraint.name.map(handles) {
        Some(handles) => quote!(let #handles = #added;),
        None => quote!(let _ = #added;),
    })
}

/// Adds a rule to the builder, and evaluates to the handles of its duals.
fn add<'a>(emitter: &mut Emitter, rule: &Rule<'a>, label: &Label<'a>) -> TokenStream {
    match rule {
        Rule::Chain { operands, links } => chain(emitter, operands, links, label),
        Rule::Psd { matrix, text, .. } => {
            let (builder, name, matrix) =
                (internal("builder"), label.of(text), emitter.expr(matrix));
            quote!(#builder.psd(#name, #matrix)?)
        }
        Rule::ForAll(for_all) => robust(for_all, label),
        Rule::For { over, lets, body, .. } => {
            let mut label = label.extended("[{}]");
            label.indices.push(&over.index);
            let (names, values): (Vec<_>, Vec<_>) =
                lets.iter().map(|it| (value(it.name), emitter.bound(it))).unzip();
            let members = body.iter().enumerate();
            let step =
                tuple(members.map(|(k, rule)| add(emitter, rule, &label.member(k, body.len()))));
            let step = quote!({ #(let #names = #values;)* #step });
            if label.path.is_none() {
                return repeat(over, &quote!(let _ = #step;));
            }
            let steps = internal("steps");
            let repeated = repeat(over, &quote!(#steps.push(#step);));
            quote!({ let mut #steps = ::std::vec::Vec::new(); #repeated #steps })
        }
    }
}

/// The set and the body have blocks of their own, since their invariants may use the uncertain point.
fn robust(for_all: &ForAll, label: &Label) -> TokenStream {
    let Rule::Chain { operands, links } = &for_all.body else { return TokenStream::new() };
    let conditions = for_all.set.iter().map(|rule| {
        let unnamed = Label { path: None, indices: Vec::new() };
        let added = Emitter::block(|emitter| add(emitter, rule, &unnamed));
        quote!(let _ = #added;)
    });
    let comparison = Emitter::block(|emitter| {
        let (left, right) = (emitter.expr(&operands[0]), emitter.expr(&operands[1]));
        let relation = method(links[0].relation);
        quote!(#left.#relation(#right))
    });
    for_all::call(for_all, &label.of(&links[0].text), &conditions.collect(), &comparison)
}

fn method(relation: Relation) -> TokenStream {
    match relation {
        Relation::AtMost => quote!(at_most),
        Relation::AtLeast => quote!(at_least),
        Relation::Equal => quote!(equals),
    }
}

/// One of the `count` handles at `place`.
pub fn member(place: &TokenStream, position: usize, count: usize) -> TokenStream {
    let position = syn::Index::from(position);
    if count == 1 { place.clone() } else { quote!(#place.#position) }
}

fn chain(emitter: &mut Emitter, operands: &[Node], links: &[Link], label: &Label) -> TokenStream {
    let (builder, side) = (internal("builder"), |k: usize| internal(&format!("side{k}")));
    let sides = (0..operands.len()).map(side);
    let operands: Vec<_> = operands.iter().map(|operand| emitter.expr(operand)).collect();
    let added = tuple(links.iter().enumerate().map(|(k, link)| {
        let (name, left, right) =
            (label.member(k, links.len()).of(&link.text), side(k), side(k + 1));
        let relation = method(link.relation);
        quote!(#builder.constrain(#name, #left.#relation(&#right))?)
    }));
    quote!({ #(let #sides = #operands;)* #added })
}

/// Turns the handles at `place` into duals, given all the problem's `numbers`.
pub fn read(rule: &Rule, place: &TokenStream, numbers: &Ident) -> TokenStream {
    let (support, step) = (support(), internal("step"));
    match rule {
        Rule::Chain { links, .. } => tuple((0..links.len()).map(|k| {
            let handle = member(place, k, links.len());
            quote!(#support::dual(&#handle, #numbers))
        })),
        Rule::Psd { .. } => quote!(#support::dual(&#place, #numbers)),
        Rule::ForAll(_) => quote!(#support::dual(#place.dual(), #numbers)),
        Rule::For { body, .. } => {
            let members = body.iter().enumerate();
            let each = members
                .map(|(k, rule)| read(rule, &member(&quote!(#step), k, body.len()), numbers));
            let each = tuple(each);
            quote!(#support::each(&#place, |#step| #each))
        }
    }
}
