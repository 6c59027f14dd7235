//! `dim`, `param` and `var`.

use proc_macro2::{Delimiter, Ident};

use super::cursor::Cursor;
use super::{expr, statement};
use crate::diagnostic::{Extent, Result, nearest};
use crate::syntax::{Attribute, Declaration, Entries, Expr, Form, Role, Set, Type};

const SHAPES: &str = "the shapes are `Scalar`, `Vector<n>`, `Matrix<m, n>` and `Symmetric<n>`; `Complex`, \
                      `ComplexVector<n>`, `ComplexMatrix<m, n>` and `Hermitian<n>`; `Sparse<m, n>` and \
                      `SparseSymmetric<n>`; `Index<n>` and `Rotation<3>`";
const LISTS: &str = "a list is written `[Vector<n>; k]`";

/// Each shape's name, with stand-ins for its sizes.
const FORMS: [(&str, Form<()>, Entries); 12] = [
    ("Scalar", Form::Scalar, Entries::Real),
    ("Vector", Form::Vector(()), Entries::Real),
    ("Matrix", Form::Matrix((), ()), Entries::Real),
    ("Symmetric", Form::Symmetric(()), Entries::Real),
    ("Complex", Form::Scalar, Entries::Complex),
    ("ComplexVector", Form::Vector(()), Entries::Complex),
    ("ComplexMatrix", Form::Matrix((), ()), Entries::Complex),
    ("Hermitian", Form::Symmetric(()), Entries::Complex),
    ("Sparse", Form::Matrix((), ()), Entries::Sparse),
    ("SparseSymmetric", Form::Symmetric(()), Entries::Sparse),
    ("Index", Form::Index(()), Entries::Real),
    ("Rotation", Form::Rotation(()), Entries::Real),
];

/// Reads a declaration after its keyword. Its names are kept even if the rest is wrong, so that
/// their uses raise no more errors.
pub fn statement(
    cursor: &mut Cursor,
    keyword: &str,
    attributes: &[Attribute],
    declarations: &mut Result<Vec<Declaration>>,
) -> Result<()> {
    let names = names(cursor, keyword).inspect_err(|&error| *declarations = Err(error))?;
    let role = role(cursor, keyword).and_then(|role| statement::end(cursor).map(|()| role));
    if let Ok(declarations) = declarations {
        let declare =
            |name| Declaration { attributes: attributes.into(), name, role: role.clone() };
        declarations.extend(names.into_iter().map(declare));
    }
    role.map(drop)
}

fn example(keyword: &str) -> String {
    match keyword {
        "dim" => "sizes are declared as `dim m, n;`".to_owned(),
        _ => format!("a declaration is written `{keyword} name: Vector<n>;`"),
    }
}

fn names(cursor: &mut Cursor, keyword: &str) -> Result<Vec<Ident>> {
    let mut names = vec![cursor.name(example(keyword))?];
    while cursor.eat(",").is_some() {
        names.push(cursor.name(example(keyword))?);
    }
    if keyword == "dim" && cursor.word_at(0).is_some() && !statement::starts_here(cursor) {
        return Err(cursor.unexpected("`,`", example(keyword)));
    }
    Ok(names)
}

fn role(cursor: &mut Cursor, keyword: &str) -> Result<Role> {
    if keyword == "dim" {
        return no_value(
            cursor,
            "a `dim` takes its value from the data; for a fixed size, write `Vector<3>`",
        )
        .map(|()| Role::Dim);
    }
    cursor.expect(":", example(keyword))?;
    let shape = shape(cursor)?;
    let values = cursor.eat_word("in").map(|word| values(cursor, &word)).transpose()?;
    match (keyword, values.as_ref().map(|it| it.1)) {
        ("param", Some(extent)) => {
            let fix = "data are given when the model is created; did you mean `var`?";
            cursor.diagnostics.fail(extent, "only a `var` can be restricted to a set", fix)
        }
        ("param", None) => {
            no_value(cursor, "a `param` is a field: set it when you create the model")
                .map(|()| Role::Param(shape))
        }
        _ if cursor.sees(">=") || cursor.sees("<=") => {
            Err(cursor.unexpected("`;`", "a bound is a constraint: put it in `subject to { ... }`"))
        }
        _ => no_value(cursor, "to fix a variable, constrain it with `==`")
            .map(|()| Role::Var(shape, values)),
    }
}

fn no_value(cursor: &mut Cursor, fix: &str) -> Result<()> {
    match cursor.eat("=") {
        Some(equals) => cursor.diagnostics.fail(equals, "a declaration takes no value", fix),
        None => Ok(()),
    }
}

pub fn shape(cursor: &mut Cursor) -> Result<Type> {
    let start = cursor.here();
    let Some(brackets) = cursor.eat_group(Delimiter::Bracket) else {
        let (form, entries) = form(cursor)?;
        return Ok(Type { form, entries, list: None, extent: cursor.since(start) });
    };
    let mut inside = cursor.enter(&brackets);
    let (form, entries) = form(&mut inside)?;
    inside.expect(";", LISTS)?;
    let len = expr::expression(&mut inside)?;
    inside.finish(LISTS)?;
    Ok(Type { form, entries, list: Some(len), extent: start })
}

fn form(cursor: &mut Cursor) -> Result<(Form<Expr>, Entries)> {
    let word = cursor.eat_any_word().ok_or_else(|| cursor.unexpected("a shape", SHAPES))?;
    let name = word.to_string();
    let Some((_, form, entries)) = FORMS.into_iter().find(|known| known.0 == name) else {
        let near = match name.as_str() {
            "f64" | "f32" | "Real" => Some("Scalar"),
            "usize" => Some("Index<n>"),
            "SO" | "SO2" | "SO3" => Some("Rotation"),
            "SparseMatrix" | "CscMatrix" => Some("Sparse"),
            _ => nearest(&name, FORMS.map(|known| known.0)),
        };
        let fix = near.map_or(SHAPES.to_owned(), |near| format!("did you mean `{near}`?"));
        return cursor.diagnostics.fail(&word, format!("unknown shape `{word}`"), fix);
    };
    let usage = &match form {
        Form::Scalar => format!("`{name}` takes no size"),
        Form::Matrix(..) => format!("write `{name}<m, n>`, with rows and columns"),
        Form::Rotation(()) => "write `Rotation<2>` or `Rotation<3>`".to_owned(),
        _ => format!("write `{name}<n>`, with one size"),
    };
    let mut sizes = Vec::new();
    if cursor.eat("<").is_some() {
        while cursor.eat(">").is_none() {
            sizes.push(expr::expression(cursor)?);
            if !cursor.sees(">") && cursor.eat(",").is_none() {
                return Err(cursor.unexpected("`>`", usage));
            }
        }
    }
    match (form, sizes.as_slice()) {
        (Form::Scalar, []) => Ok((Form::Scalar, entries)),
        (Form::Vector(()), [len]) => Ok((Form::Vector(len.clone()), entries)),
        (Form::Matrix(..), [rows, cols]) => Ok((Form::Matrix(rows.clone(), cols.clone()), entries)),
        (Form::Symmetric(()), [side]) => Ok((Form::Symmetric(side.clone()), entries)),
        (Form::Rotation(()), [side]) => Ok((Form::Rotation(side.clone()), entries)),
        (Form::Index(()), [limit]) => Ok((Form::Index(limit.clone()), entries)),
        _ => {
            let problem = format!("`{word}` has the wrong number of sizes");
            cursor.diagnostics.fail(cursor.since((&word).into()), problem, usage)
        }
    }
}

/// The set after `in`.
fn values(cursor: &mut Cursor, keyword: &Ident) -> Result<(Set, Extent)> {
    const FIX: &str =
        "write `in integers`, or numbers as in `in {0, 1}`; bounds go in `subject to { ... }`";
    if let Some(word) = cursor.eat_word("integers") {
        return Ok((Set::Integers, Extent::from(keyword).to(word.span())));
    }
    let set = cursor.eat_group(Delimiter::Brace).ok_or_else(|| cursor.unexpected("a set", FIX))?;
    let members = cursor.enter(&set).commas(expr::expression)?;
    let found = match members.iter().map(Expr::as_number).collect::<Option<Vec<_>>>().as_deref() {
        Some([0.0, 1.0] | [1.0, 0.0]) => Set::ZeroOne,
        Some([-1.0, 1.0] | [1.0, -1.0]) => Set::PlusMinusOne,
        Some([]) => return cursor.diagnostics.fail(set.span(), "this set has no values", FIX),
        Some(values) => Set::Listed(values.to_vec()),
        None => {
            return cursor.diagnostics.fail(set.span(), "a set can hold only literal numbers", FIX);
        }
    };
    Ok((found, Extent::from(keyword).to(set.span())))
}
