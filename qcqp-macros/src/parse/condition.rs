//! What follows `if` in a loop or a sum: comparisons of whole numbers, joined as in Rust.

use proc_macro2::{Delimiter, Group, TokenTree};

use super::cursor::Cursor;
use super::expr::expression;
use crate::diagnostic::Result;
use crate::syntax::{Comparator, Condition};

/// The longest come first.
const COMPARATORS: [&str; 6] = ["==", "!=", "<=", ">=", "<", ">"];

const FIX: &str =
    "a condition compares whole numbers, as in `if j != i` or `if i < j && j % 2 == 0`";

pub fn any(cursor: &mut Cursor) -> Result<Condition> {
    joined(cursor, "||", Condition::Any, |cursor| joined(cursor, "&&", Condition::All, single))
}

fn joined(
    cursor: &mut Cursor,
    by: &str,
    join: fn(Vec<Condition>) -> Condition,
    part: fn(&mut Cursor) -> Result<Condition>,
) -> Result<Condition> {
    let mut parts = vec![part(cursor)?];
    while cursor.eat(by).is_some() {
        parts.push(part(cursor)?);
    }
    Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
}

/// Whether parentheses hold a condition, and not a number.
fn compares(group: &Group) -> bool {
    group.stream().into_iter().any(|token| match token {
        TokenTree::Punct(punct) => "<=>".contains(punct.as_char()),
        TokenTree::Group(inner) => compares(&inner),
        _ => false,
    })
}

fn single(cursor: &mut Cursor) -> Result<Condition> {
    let is_negated = cursor.eat("!").is_some();
    if (is_negated || matches!(cursor.peek(0), Some(TokenTree::Group(group)) if compares(group)))
        && let Some(group) = cursor.eat_group(Delimiter::Parenthesis)
    {
        let mut inside = cursor.enter(&group);
        let inner = any(&mut inside)?;
        inside.finish(FIX)?;
        return Ok(if is_negated { Condition::Not(inner.into()) } else { inner });
    }
    if is_negated {
        return Err(cursor.unexpected("`(`", "a negation is written `!(i == j)`"));
    }
    let (mut left, mut links) = (expression(cursor)?, Vec::new());
    while let Some(comparator) = COMPARATORS.into_iter().find(|it| cursor.eat(it).is_some()) {
        let right = expression(cursor)?;
        links.push(Condition::Compare(
            std::mem::replace(&mut left, right.clone()),
            Comparator(comparator),
            right,
        ));
    }
    if links.is_empty() {
        Err(cursor.unexpected("a comparison", FIX))
    } else {
        Ok(Condition::All(links))
    }
}
