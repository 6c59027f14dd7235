//! The contents of `subject to { ... }`.

use proc_macro2::{Delimiter, Group, Ident};

use super::cursor::Cursor;
use super::{declaration, expr, statement};
use crate::diagnostic::Result;
use crate::syntax::{Constraint, ForAll, Let, Relation, Rule};

const RELATIONS: [(&str, Relation); 3] =
    [("<=", Relation::AtMost), (">=", Relation::AtLeast), ("==", Relation::Equal)];

/// What people write in place of a relation, longest first, with what is wrong and the fix.
const HABITS: [(&str, &str, &str); 5] = [
    ("=<", "`=<` is not a comparison", "write `<=`"),
    ("=>", "`=>` is not a comparison", "write `>=`"),
    ("!=", "`!=` is not a constraint that can be optimised over", "use `<=`, `>=` or `==`"),
    (
        "&&",
        "constraints are not joined by `&&`",
        "separate them by `;`, or by `,` after `where`, or chain them: `0 <= x <= 1`",
    ),
    ("=", "`=` is not a comparison", "write `==` for an equality"),
];

pub fn block(cursor: &mut Cursor) -> Vec<Constraint> {
    let mut constraints = Vec::new();
    while !cursor.is_empty() {
        if cursor.eat(";").is_some() {
            continue;
        }
        let attributes = statement::attributes(cursor);
        let (mut name, rule) = match name(cursor) {
            Ok(name) => (name, rule(cursor)),
            Err(reported) => (None, Err(reported)),
        };
        if name.is_none() {
            statement::only_docs(cursor, &attributes);
        }
        if let Some(name) = name.take_if(|_| matches!(rule, Ok(Rule::Let(_)))) {
            cursor.diagnostics.report(
                &name,
                "a `let` is not a constraint, and has no dual",
                "leave out this name",
            );
        }
        if matches!(rule, Err(_) | Ok(Rule::Let(Let { value: Err(_), .. }))) {
            cursor.skip_statement();
        }
        constraints.push(Constraint { attributes, name, rule });
    }
    constraints
}

fn sees_name(cursor: &Cursor) -> bool {
    cursor.word_at(0).is_some() && cursor.sees_at(1, ":") && !cursor.sees_at(1, "::")
}

/// Whether the next token starts a constraint, so that the one before lacks only its `;`.
pub fn starts_here(cursor: &Cursor) -> bool {
    sees_name(cursor)
        || cursor.sees_word(0, "for")
        || cursor.sees_word(0, "let")
        || cursor.sees_word(0, "forall")
        || cursor.sees("#")
}

fn name(cursor: &mut Cursor) -> Result<Option<Ident>> {
    if !sees_name(cursor) {
        return Ok(None);
    }
    let name = cursor.name("a constraint is named as in `ball: norm(x) <= 1;`")?;
    cursor.eat(":");
    Ok(Some(name))
}

/// A rule and the `;` after it.
fn rule(cursor: &mut Cursor) -> Result<Rule> {
    let rule = match cursor.eat_word("let") {
        Some(_) => Rule::Let(statement::binding(cursor)?),
        None => unterminated(cursor)?,
    };
    let is_over =
        matches!(rule, Rule::For(..) | Rule::ForAll(_) | Rule::Let(Let { value: Err(_), .. }));
    if !is_over && cursor.eat(";").is_none() && !cursor.is_empty() {
        let reported = cursor.unexpected("`;`", "end each constraint with `;`");
        if cursor.eat(",").is_none() && !starts_here(cursor) {
            return Err(reported);
        }
    }
    Ok(rule)
}

fn unterminated(cursor: &mut Cursor) -> Result<Rule> {
    if cursor.sees_word(0, "psd") && cursor.sees_group(1, Delimiter::Parenthesis) {
        return psd(cursor);
    }
    if let Some(keyword) = cursor.eat_word("forall") {
        return for_all(cursor, keyword);
    }
    if cursor.eat_word("for").is_some() { repeated(cursor) } else { chain(cursor) }
}

fn psd(cursor: &mut Cursor) -> Result<Rule> {
    const FIX: &str = "write `psd(m)` alone, or `psd(a - b)` to compare two matrices";
    let start = cursor.here();
    cursor.advance();
    let group =
        cursor.eat_group(Delimiter::Parenthesis).ok_or_else(|| cursor.unexpected("`(`", FIX))?;
    let (mut arguments, extent) =
        (cursor.enter(&group).commas(expr::expression)?, cursor.since(start));
    if RELATIONS.iter().any(|known| cursor.sees(known.0)) {
        return cursor.diagnostics.fail(extent, "`psd` is a whole constraint, not a value", FIX);
    }
    match arguments.pop().filter(|_| arguments.is_empty()) {
        Some(matrix) => Ok(Rule::Psd(matrix)),
        None => cursor.diagnostics.fail(extent, "`psd` takes one matrix", FIX),
    }
}

fn for_all(cursor: &mut Cursor, keyword: Ident) -> Result<Rule> {
    const FIX: &str = "write `forall u: Vector<n> where norm(u) <= 1 { dot(u, x) <= 1 }`, \
                       with commas between several conditions";
    let point = cursor.name(FIX)?;
    cursor.expect(":", FIX)?;
    let (shape, mut set) = (declaration::shape(cursor)?, Vec::new());
    let mut goes_on = cursor.eat_word("where").is_some();
    while goes_on {
        if cursor.sees_word(0, "forall") {
            return Err(cursor.unexpected("a condition", FIX));
        }
        set.push(Ok(unterminated(cursor)?));
        goes_on = cursor.eat(",").is_some() && !cursor.sees_group(0, Delimiter::Brace);
    }
    let Some(braces) = cursor.eat_group(Delimiter::Brace) else {
        return Err(cursor.unexpected(if set.is_empty() { "`where`" } else { "`{`" }, FIX));
    };
    let body = unnamed(cursor, &braces, "a `forall`", |name| {
        format!("name the whole: `{name}: forall ...`")
    });
    let braces = braces.span().into();
    Ok(Rule::ForAll(Box::new(ForAll { keyword, point, shape, set, braces, body })))
}

fn repeated(cursor: &mut Cursor) -> Result<Rule> {
    const FIX: &str = "a loop is written `for i in 0..n { x[i] >= 0 }`";
    let over = expr::index_loop(cursor, FIX)?;
    let braces = cursor.eat_group(Delimiter::Brace).ok_or_else(|| cursor.unexpected("`{`", FIX))?;
    let fix = |name: &Ident| format!("name the loop instead: `{name}: for {over} {{ ... }}`");
    let body = unnamed(cursor, &braces, "a loop", fix);
    Ok(Rule::For(Box::new(over), body))
}

/// The rules in braces, which share the name of the `owner`.
fn unnamed(
    cursor: &mut Cursor,
    braces: &Group,
    owner: &str,
    fix: impl Fn(&Ident) -> String,
) -> Vec<Result<Rule>> {
    let body = block(&mut cursor.enter(braces));
    for name in body.iter().filter_map(|constraint| constraint.name.as_ref()) {
        let problem = format!("a constraint inside {owner} cannot have a name");
        cursor.diagnostics.report(name, problem, fix(name));
    }
    body.into_iter().map(|constraint| constraint.rule).collect()
}

fn chain(cursor: &mut Cursor) -> Result<Rule> {
    let first = expr::expression(cursor)?;
    let mut links = Vec::new();
    while let Some(relation) = relation(cursor)? {
        links.push((relation, expr::expression(cursor)?));
    }
    for (operator, meant) in [
        (">>", Relation::AtLeast),
        ("<<", Relation::AtMost),
        (">", Relation::AtLeast),
        ("<", Relation::AtMost),
    ] {
        if let Some(sign) = cursor.eat(operator) {
            let (left, right) =
                (links.pop().map_or(first, |link| link.1), expr::expression(cursor)?);
            // The rest of the chain is part of the same mistake.
            while ["<=", ">=", "<", ">"].iter().any(|next| cursor.eat(next).is_some()) {
                expr::expression(cursor)?;
            }
            let (greater, lesser) =
                if meant == Relation::AtLeast { (left, right) } else { (right, left) };
            return Ok(Rule::Strict { greater, lesser, sign, meant });
        }
    }
    if links.is_empty() {
        if cursor.sees_word(0, "in") {
            let fix = "declare a binary variable as `var z: Vector<n> in {0, 1};`, \
                       and write an interval as `0 <= x <= 1`";
            return Err(cursor.unexpected("a comparison", fix));
        }
        let fix = format!("compare it with `<=`, `>=` or `==`, as in `{first} <= 0`");
        return cursor.diagnostics.fail(first.extent, "this is not a constraint", fix);
    }
    Ok(Rule::Chain(first, links))
}

fn relation(cursor: &mut Cursor) -> Result<Option<Relation>> {
    if let Some((_, relation)) = RELATIONS.into_iter().find(|known| cursor.eat(known.0).is_some()) {
        return Ok(Some(relation));
    }
    for (operator, problem, fix) in HABITS {
        if let Some(extent) = cursor.eat(operator) {
            return cursor.diagnostics.fail(extent, problem, fix);
        }
    }
    Ok(None)
}
