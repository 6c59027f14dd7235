//! The statements of a model.

use proc_macro2::{Delimiter, Ident};

use super::cursor::Cursor;
use super::{constraint, declaration, expr};
use crate::diagnostic::{Result, nearest};
use crate::syntax::{Attribute, Let, Model, Objective, Sense};

const KEYWORDS: [&str; 7] = ["dim", "param", "var", "let", "minimize", "maximize", "subject"];

/// What other modelling languages call the same statements.
const SYNONYMS: [(&str, &str); 10] = [
    ("dims", "dim"),
    ("parameter", "param"),
    ("data", "param"),
    ("variable", "var"),
    ("min", "minimize"),
    ("max", "maximize"),
    ("st", "subject"),
    ("such", "subject"),
    ("constraints", "subject"),
    ("subject_to", "subject"),
];

const STATEMENTS: &str = "a statement starts with `dim`, `param`, `var`, `let`, `minimize`, \
                          `maximize` or `subject to`; constraints go inside `subject to { ... }`";

pub fn body(cursor: &mut Cursor, model: &mut Model) {
    while !cursor.is_empty() {
        if cursor.eat(";").is_none() && statement(cursor, model).is_err() {
            cursor.skip_statement();
        }
    }
}

/// Whether the next token starts a statement, so that the one before lacks only its `;`.
pub fn starts_here(cursor: &Cursor) -> bool {
    let continues = cursor.word_at(1).is_some();
    cursor.sees("#")
        || ["minimize", "maximize"].iter().any(|keyword| cursor.sees_word(0, keyword))
        || continues && KEYWORDS.iter().any(|keyword| cursor.sees_word(0, keyword))
}

/// Reads the `;` after a statement. The last statement may go without.
pub fn end(cursor: &mut Cursor) -> Result<()> {
    if cursor.eat(";").is_some() || cursor.is_empty() {
        return Ok(());
    }
    let reported = cursor.unexpected("`;`", "end the statement before this with `;`");
    if starts_here(cursor) { Ok(()) } else { Err(reported) }
}

fn statement(cursor: &mut Cursor, model: &mut Model) -> Result<()> {
    let attributes = attributes(cursor);
    let (word, keyword) = keyword(cursor).inspect_err(|&error| model.declarations = Err(error))?;
    let sense = match keyword {
        "minimize" => Sense::Minimize,
        "maximize" => Sense::Maximize,
        "let" => {
            only_docs(cursor, &attributes);
            let binding = binding(cursor).inspect_err(|&error| model.declarations = Err(error))?;
            let parsed = binding.value.as_ref().map(drop).map_err(|&error| error);
            model.lets.push(binding);
            return parsed.and_then(|()| end(cursor));
        }
        "subject" => {
            only_docs(cursor, &attributes);
            return subject_to(cursor, &word, model);
        }
        _ => return declaration::statement(cursor, keyword, &attributes, &mut model.declarations),
    };
    only_docs(cursor, &attributes);
    let expr = expr::expression(cursor);
    let parsed = expr.as_ref().map(drop).map_err(|&error| error);
    model.objectives.push(Objective { keyword: word, sense, expr });
    parsed.and_then(|()| end(cursor))
}

/// What follows `let`. The name is kept even if the value is wrong, so that its uses raise no more errors.
pub fn binding(cursor: &mut Cursor) -> Result<Let> {
    const FIX: &str = "write `let name = expression;`";
    let name = cursor.name(FIX)?;
    Ok(Let { name, value: cursor.expect("=", FIX).and_then(|_| expr::expression(cursor)) })
}

/// The first word of a statement, and the keyword that it is or was meant to be.
fn keyword(cursor: &mut Cursor) -> Result<(Ident, &'static str)> {
    let Some(word) = cursor.eat_any_word() else {
        return Err(cursor.unexpected("a statement", STATEMENTS));
    };
    if let Some(keyword) = KEYWORDS.into_iter().find(|keyword| word == keyword) {
        return Ok((word, keyword));
    }
    let problem = format!("`{word}` does not start a statement");
    let synonym = SYNONYMS.into_iter().find(|synonym| word == synonym.0).map(|synonym| synonym.1);
    let Some(keyword) = synonym.or_else(|| nearest(&word.to_string(), KEYWORDS)) else {
        return cursor.diagnostics.fail(&word, problem, STATEMENTS);
    };
    let spelling = if keyword == "subject" { "subject to" } else { keyword };
    cursor.diagnostics.report(&word, problem, format!("write `{spelling}`"));
    Ok((word, keyword))
}

fn subject_to(cursor: &mut Cursor, word: &Ident, model: &mut Model) -> Result<()> {
    const FIX: &str = "constraints are written `subject to { x >= 0; ... }`";
    // A misspelt keyword has had its error, whatever follows it.
    if cursor.eat_word("to").is_none() && word == "subject" {
        cursor.unexpected("`to`", FIX);
    } else if word != "subject" {
        cursor.eat_any_word();
    }
    match cursor.eat_group(Delimiter::Brace) {
        Some(block) => model.constraints.extend(constraint::block(&mut cursor.enter(&block))),
        None => {
            cursor.unexpected("`{`", FIX);
            // The constraints that follow are part of the same mistake.
            while !cursor.is_empty() && !starts_here(cursor) {
                cursor.skip_statement();
            }
        }
    }
    Ok(())
}

/// The attributes of something inside a model.
pub fn attributes(cursor: &mut Cursor) -> Vec<Attribute> {
    let (conditions, others): (Vec<_>, _) =
        cursor.attributes().into_iter().partition(|attribute| attribute.is("cfg"));
    for condition in conditions {
        let problem = "`cfg` cannot switch off part of a model";
        cursor.diagnostics.report(condition.0.span(), problem, "put it on the whole `struct`");
    }
    others
}

/// Rejects attributes where nothing is generated that could carry them.
pub fn only_docs(cursor: &mut Cursor, attributes: &[Attribute]) {
    for attribute in attributes.iter().filter(|attribute| !attribute.is("doc")) {
        let fix = "attributes go on the `struct`, on declarations and on named constraints";
        cursor.diagnostics.report(attribute.0.span(), "an attribute has no effect here", fix);
    }
}
