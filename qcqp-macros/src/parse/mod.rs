//! From tokens to [`syntax`](crate::syntax). After a mistake, parsing resumes at the next statement.

mod condition;
mod constraint;
mod cursor;
mod declaration;
mod expr;
mod statement;

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

use crate::diagnostic::{Diagnostics, Extent, Reported, Result};
use crate::syntax::{Model, text};
use cursor::Cursor;

/// How deeply brackets or operations may nest. Every stage recurses, and so does the compiler.
const MAX_DEPTH: usize = 64;

const MODEL_FORM: &str = "a model is written `pub struct Name { ... }`";

/// Each model with its own mistakes. Those that belong to none go to `stray`.
pub fn models(input: TokenStream, stray: &mut Diagnostics) -> Vec<(Model, Diagnostics)> {
    let mut cursor = Cursor::new(input, Span::call_site(), stray);
    let mut models: Vec<(Model, _)> = Vec::new();
    while !cursor.is_empty() {
        let Ok((mut model, body)) = header(&mut cursor) else {
            skip_to_next_model(&mut cursor);
            continue;
        };
        if models.iter().any(|(other, _)| text(&other.name) == text(&model.name)) {
            let problem = format!("there are two models called `{}`", model.name);
            cursor.diagnostics.report(&model.name, problem, "rename one of them");
            continue;
        }
        let mut diagnostics = Diagnostics::default();
        match too_deep(&body) {
            Some(span) => model.declarations = Err(report_depth(&mut diagnostics, span.into())),
            None => {
                let mut body = Cursor::new(body.stream(), body.span_close(), &mut diagnostics);
                statement::body(&mut body, &mut model);
            }
        }
        models.push((model, diagnostics));
    }
    models
}

/// Everything before the braces, as a model that is still empty, and the braces.
fn header(cursor: &mut Cursor) -> Result<(Model, Group)> {
    let (exact, attributes): (Vec<_>, _) =
        cursor.attributes().into_iter().partition(|attribute| attribute.is("exact"));
    for brackets in exact.iter().map(|attribute| &attribute.0) {
        if brackets.stream().into_iter().count() > 1 {
            cursor.diagnostics.report(
                brackets.span(),
                "`exact` takes no arguments",
                "write `#[exact]`",
            );
        }
    }
    let mut visibility = TokenStream::new();
    if let Some(public) = cursor.eat_word("pub") {
        visibility.extend([TokenTree::from(public)]);
        visibility.extend(cursor.eat_group(Delimiter::Parenthesis).map(TokenTree::from));
    }
    cursor.eat_word("struct").ok_or_else(|| cursor.unexpected("`struct`", MODEL_FORM))?;
    let name = cursor.name(MODEL_FORM)?;
    let consts = consts(cursor)?;
    let body =
        cursor.eat_group(Delimiter::Brace).ok_or_else(|| cursor.unexpected("`{`", MODEL_FORM))?;
    cursor.eat(";");
    let model = Model {
        attributes,
        exact: !exact.is_empty(),
        visibility,
        name,
        consts,
        declarations: Ok(Vec::new()),
        lets: Vec::new(),
        objectives: Vec::new(),
        constraints: Vec::new(),
    };
    Ok((model, body))
}

fn consts(cursor: &mut Cursor) -> Result<Vec<Ident>> {
    const FIX: &str = "a model's generics are sizes, as in `struct Fit<const N: usize>`";
    let mut names = Vec::new();
    if cursor.eat("<").is_none() {
        return Ok(names);
    }
    while cursor.eat(">").is_none() {
        cursor.eat_word("const").ok_or_else(|| cursor.unexpected("`const`", FIX))?;
        names.push(cursor.name(FIX)?);
        cursor.expect(":", FIX)?;
        cursor.eat_word("usize").ok_or_else(|| cursor.unexpected("`usize`", FIX))?;
        if !cursor.sees(">") {
            cursor.expect(",", FIX)?;
        }
    }
    Ok(names)
}

fn skip_to_next_model(cursor: &mut Cursor) {
    cursor.skip_statement();
    while !(cursor.is_empty()
        || cursor.sees("#") && cursor.sees_group(1, Delimiter::Bracket)
        || ["pub", "struct"].iter().any(|word| cursor.sees_word(0, word)))
    {
        cursor.skip_statement();
    }
}

/// The first bracket that is nested too deeply, found without recursion.
fn too_deep(body: &Group) -> Option<Span> {
    let mut open = vec![body.stream().into_iter()];
    while let Some(innermost) = open.last_mut() {
        match innermost.next() {
            Some(TokenTree::Group(group)) if open.len() > MAX_DEPTH => {
                return Some(group.span_open());
            }
            Some(TokenTree::Group(group)) => open.push(group.stream().into_iter()),
            Some(_) => {}
            None => drop(open.pop()),
        }
    }
    None
}

fn report_depth(diagnostics: &mut Diagnostics, place: Extent) -> Reported {
    let problem = format!("this is nested more than {MAX_DEPTH} levels deep");
    diagnostics.report(place, problem, "flatten it, or compute part of it as a `param`")
}
