//! Expressions. From loosest to tightest: `+ -`, `* .* / %`, a sign, `^`, and `.T`, `.H` or `[i]`.

use proc_macro2::{Delimiter, Ident, Literal, TokenTree};
use syn::Lit;

use super::cursor::Cursor;
use super::{MAX_DEPTH, condition, constraint, report_depth, statement};
use crate::diagnostic::{Extent, Result};
use crate::syntax::{Expr, ExprKind, Loop, Operator, Range, Sign, Subscript};

const INDEXED_SUM: &str = "a sum over an index is written `sum(i in 0..n, x[i])`";

const OPERATORS: [(&str, Operator); 4] = [
    ("*", Operator::Times),
    (".*", Operator::Entrywise),
    ("/", Operator::Over),
    ("%", Operator::Remainder),
];

pub fn expression(cursor: &mut Cursor) -> Result<Expr> {
    let first = product(cursor)?;
    let mut rest = Vec::new();
    while let Some(sign) = sign(cursor) {
        rest.push((sign, product(cursor)?));
    }
    let start = first.extent;
    if rest.is_empty() { Ok(first) } else { node(cursor, start, ExprKind::Sum(first, rest)) }
}

/// `index in start..end`, and any `if` after it.
pub fn index_loop(cursor: &mut Cursor, fix: &str) -> Result<Loop> {
    let index = cursor.name(fix)?;
    cursor.eat_word("in").ok_or_else(|| cursor.unexpected("`in`", fix))?;
    let start = expression(cursor)?;
    let inclusive = cursor.eat("..=").is_some();
    if !inclusive {
        cursor.expect("..", fix)?;
    }
    let range = Range { start, end: expression(cursor)?, inclusive };
    let condition = cursor.eat_word("if").map(|_| condition::any(cursor)).transpose()?;
    Ok(Loop { index, range, condition })
}

/// The expression that reaches from `start` to the last token read.
fn node(cursor: &mut Cursor, start: Extent, kind: ExprKind) -> Result<Expr> {
    let expr = Expr::new(kind, cursor.since(start));
    if expr.height > MAX_DEPTH { Err(report_depth(cursor.diagnostics, start)) } else { Ok(expr) }
}

fn sign(cursor: &mut Cursor) -> Option<Sign> {
    cursor.eat("+").map(|_| Sign::Plus).or_else(|| cursor.eat("-").map(|_| Sign::Minus))
}

fn product(cursor: &mut Cursor) -> Result<Expr> {
    let mut left = signed(cursor)?;
    loop {
        if let Some(at) = cursor.eat("@") {
            return cursor.diagnostics.fail(
                at,
                "`@` is not an operator",
                "the matrix product is `*`",
            );
        }
        let Some((_, operator)) = OPERATORS.into_iter().find(|known| cursor.eat(known.0).is_some())
        else {
            return no_juxtaposition(cursor, left);
        };
        let (start, right) = (left.extent, signed(cursor)?);
        left = node(cursor, start, ExprKind::Binary(left, operator, right))?;
    }
}

/// Rejects an operand that follows `left` with no operator between them.
fn no_juxtaposition(cursor: &mut Cursor, left: Expr) -> Result<Expr> {
    if cursor.sees_word(0, "in")
        || cursor.sees_word(0, "if")
        || statement::starts_here(cursor)
        || constraint::starts_here(cursor)
    {
        return Ok(left);
    }
    let next = match cursor.peek(0) {
        Some(token @ (TokenTree::Ident(_) | TokenTree::Literal(_))) => token.to_string(),
        _ if cursor.sees_group(0, Delimiter::Parenthesis) => "(...)".to_owned(),
        _ => return Ok(left),
    };
    let fix =
        format!("write `{left} * {next}` to multiply, or put the missing `;` or `,` between them");
    cursor.diagnostics.fail(cursor.here(), format!("there is no operator before `{next}`"), fix)
}

fn signed(cursor: &mut Cursor) -> Result<Expr> {
    let start = cursor.here();
    let mut net = Sign::Plus;
    while let Some(sign) = sign(cursor) {
        net = net.times(sign);
    }
    let operand = power(cursor)?;
    if net == Sign::Plus { Ok(operand) } else { node(cursor, start, ExprKind::Negated(operand)) }
}

fn power(cursor: &mut Cursor) -> Result<Expr> {
    let base = postfix(cursor)?;
    if let Some(stars) = cursor.eat("**") {
        let fix = format!("a power is written `{base}^2`");
        return cursor.diagnostics.fail(stars, "`**` is not an operator", fix);
    }
    let Some(caret) = cursor.eat("^") else { return Ok(base) };
    if let Some(letter) = cursor.eat_word("T") {
        let fix = format!("write `{base}.T`");
        return cursor.diagnostics.fail(caret.to(&letter), "`^T` is not the transpose", fix);
    }
    if let Some(letter) = cursor.eat_word("H") {
        return cursor.diagnostics.fail(
            caret.to(&letter),
            "`^H` is not the adjoint",
            format!("write `{base}.H`"),
        );
    }
    let start = cursor.here();
    let negative = sign(cursor) == Some(Sign::Minus);
    let exponent = atom(cursor)?.as_number().filter(|number| {
        !negative && number.fract() == 0.0 && (0.0..=u32::MAX.into()).contains(number)
    });
    let Some(exponent) = exponent.filter(|_| !cursor.sees("^")) else {
        let problem = "an exponent has to be a whole number, written out, as in `^2`";
        let fix = "compute any other power of the data in Rust, and pass it as a `param`";
        return cursor.diagnostics.fail(cursor.since(start), problem, fix);
    };
    node(cursor, base.extent, ExprKind::Power(base, exponent as u32))
}

fn postfix(cursor: &mut Cursor) -> Result<Expr> {
    let mut expr = atom(cursor)?;
    loop {
        let start = expr.extent;
        let kind = if let Some(brackets) = cursor.eat_group(Delimiter::Bracket) {
            ExprKind::Indexed(expr, cursor.enter(&brackets).commas(subscript)?)
        } else if cursor.sees(".") && !cursor.sees("..") && !cursor.sees(".*") {
            transpose(cursor, &expr)?(expr)
        } else {
            return Ok(expr);
        };
        expr = node(cursor, start, kind)?;
    }
}

/// Reads `.T` or `.H`, or says how to write the method that stands in its place.
fn transpose(cursor: &mut Cursor, of: &Expr) -> Result<fn(Expr) -> ExprKind> {
    let dot = cursor.here();
    cursor.eat(".");
    if let Some(caret) = cursor.eat("^") {
        let fix = format!("square each entry with `{of} .* {of}`");
        return cursor.diagnostics.fail(dot.to(caret), "`.^` is not an operator", fix);
    }
    let word =
        cursor.eat_any_word().ok_or_else(|| cursor.unexpected("`T`", "the transpose is `.T`"))?;
    let is_call = cursor.eat_group(Delimiter::Parenthesis).is_some();
    let fix = match word.to_string().as_str() {
        "T" if !is_call => return Ok(ExprKind::Transposed),
        "H" if !is_call => return Ok(ExprKind::Adjoint),
        "H" | "h" | "adjoint" => format!("write `{of}.H`"),
        "re" | "im" | "conj" | "abs" | "sqrt" => format!("write `{word}({of})`"),
        "T" | "t" | "transpose" => format!("write `{of}.T`"),
        "norm" | "sum" | "trace" => format!("write `{word}({of})`"),
        "norm_squared" => format!("write `norm({of})^2`"),
        "dot" | "cross" => format!("write `{word}({of}, ...)`"),
        "component_mul" => format!("write `{of} .* ...`"),
        "pow" | "powi" | "powf" => format!("write `{of}^2`"),
        "row" => format!("write `{of}[i, ..]`"),
        "col" | "column" => format!("write `{of}[.., j]`"),
        _ if of.as_name().is_some_and(|name| name == "self") => format!("write `{word}` alone"),
        _ => "only `.T` and `.H` can follow an expression".to_owned(),
    };
    cursor.diagnostics.fail(cursor.since(dot), "a model has no methods or fields", fix)
}

fn subscript(cursor: &mut Cursor) -> Result<Subscript> {
    let end_of_range = |cursor: &mut Cursor| {
        let is_open = cursor.is_empty() || ["..", ",", ":"].iter().any(|next| cursor.sees(next));
        if is_open { Ok(None) } else { expression(cursor).map(Some) }
    };
    let start = end_of_range(cursor)?;
    if let Some(colon) = cursor.eat(":") {
        let fix = "write `a[i, ..]` for a row, or `x[1..n]` for a slice";
        return cursor.diagnostics.fail(colon, "a range is written with `..`", fix);
    }
    if cursor.eat("..=").is_some() {
        return Ok(Subscript::Range(Range {
            start,
            end: Some(expression(cursor)?),
            inclusive: true,
        }));
    }
    if cursor.eat("..").is_some() {
        return Ok(Subscript::Range(Range { start, end: end_of_range(cursor)?, inclusive: false }));
    }
    start.map(Subscript::One).ok_or_else(|| cursor.unexpected("an index", "write `a[i, j]`"))
}

fn atom(cursor: &mut Cursor) -> Result<Expr> {
    let start = cursor.here();
    let kind = if let Some(name) = cursor.eat_any_word() {
        match cursor.eat_group(Delimiter::Parenthesis) {
            Some(arguments) => call(&mut cursor.enter(&arguments), name)?,
            None => ExprKind::Name(name),
        }
    } else if let Some(group) = cursor.eat_group(Delimiter::Parenthesis) {
        let mut inside = cursor.enter(&group);
        let inner = expression(&mut inside)?;
        inside.finish("parentheses hold one expression; a vector is written `[a, b]`")?;
        ExprKind::Parenthesised(inner)
    } else if let Some(group) = cursor.eat_group(Delimiter::Bracket) {
        ExprKind::Bracketed(cursor.enter(&group).commas(expression)?)
    } else if let Some(TokenTree::Literal(literal)) = cursor.peek(0).cloned() {
        cursor.advance();
        number(cursor, literal)?
    } else {
        let fix = match cursor.sees("|") {
            true => "a norm is written `norm(x)`, and an absolute value `abs(x)`",
            false => "an expression starts with a name, a number, `(` or `[`",
        };
        return Err(cursor.unexpected("an expression", fix));
    };
    node(cursor, start, kind)
}

fn call(inside: &mut Cursor, function: Ident) -> Result<ExprKind> {
    if function != "sum" || !inside.sees_word(1, "in") {
        let argument = |cursor: &mut Cursor| {
            let argument = expression(cursor)?;
            match cursor.eat_word("for") {
                Some(word) => cursor.diagnostics.fail(&word, "the index comes first", INDEXED_SUM),
                None => Ok(argument),
            }
        };
        return Ok(ExprKind::Call(function, inside.commas(argument)?));
    }
    let outer = index_loop(inside, INDEXED_SUM)?;
    inside.expect(",", INDEXED_SUM)?;
    let mut inner = Vec::new();
    while inside.sees_word(1, "in") {
        inner.push(index_loop(inside, INDEXED_SUM)?);
        inside.expect(",", INDEXED_SUM)?;
    }
    let mut body = expression(inside)?;
    for over in inner.into_iter().rev() {
        body = node(inside, (&over.index).into(), ExprKind::SumOver(over.into(), body))?;
    }
    inside.eat(",");
    inside.finish(INDEXED_SUM)?;
    Ok(ExprKind::SumOver(outer.into(), body))
}

fn number(cursor: &mut Cursor, literal: Literal) -> Result<ExprKind> {
    let (span, lit) = (literal.span(), Lit::new(literal.clone()));
    let digits = match &lit {
        Lit::Int(whole) => whole.base10_digits(),
        Lit::Float(real) => real.base10_digits(),
        _ => {
            let problem = format!("`{literal}` is not a number");
            return cursor.diagnostics.fail(span, problem, "a model holds only numbers and names");
        }
    };
    if ["i", "j"].contains(&lit.suffix()) {
        let fix = format!(
            "write `{digits} * {}`; for the imaginary unit, declare a `param` of the shape `Complex`",
            lit.suffix()
        );
        return cursor.diagnostics.fail(span, format!("`{literal}` lacks a `*`"), fix);
    }
    if !["", "f64", "usize"].contains(&lit.suffix()) {
        let fix = format!("write `{digits} * {}`", lit.suffix());
        return cursor.diagnostics.fail(span, format!("`{literal}` lacks a `*`"), fix);
    }
    match (digits.parse(), digits.parse::<f64>()) {
        (Ok(whole), _) => Ok(ExprKind::Whole(whole)),
        (_, Ok(real)) if real.is_finite() => Ok(ExprKind::Real(real)),
        _ => {
            let problem = format!("`{literal}` is too large for `f64`");
            cursor.diagnostics.fail(span, problem, "leave out a bound that is meant to be infinite")
        }
    }
}
