//! The shape and degree of an expression: names, sums and literals.

use proc_macro2::Ident;

use super::scope::{Checker, Symbol};
use crate::checked::{Node, Operation};
use crate::diagnostic::{Extent, Result, all};
use crate::size::{Atom, Shape};
use crate::syntax::{Expr, ExprKind, Loop, Sign, text};

pub const NORM_PLACES: &str =
    "a norm can be squared, as in `norm(e)^2`, or bounded, as in `norm(e) <= t`";

/// What is known of an expression at compile time.
#[derive(Clone)]
pub struct Type {
    pub shape: Shape,
    /// The degree in the variables, leaving aside `norm`.
    pub degree: u32,
    pub norm: Option<Norm>,
}

/// A norm of variables that has not been squared.
#[derive(Clone, Copy)]
pub struct Norm {
    pub extent: Extent,
    /// The sign of its factor, unless that depends on the data.
    pub sign: Option<Sign>,
    /// Whether nothing has been added to it.
    pub is_alone: bool,
    /// The degree of its entries.
    pub degree: u32,
}

impl Type {
    pub fn new(shape: Shape, degree: u32) -> Self {
        Self { shape, degree, norm: None }
    }

    pub fn is_constant(&self) -> bool {
        self.degree == 0 && self.norm.is_none()
    }

    /// The type after multiplying by a constant of the given sign.
    pub fn scaled(mut self, factor: Option<Sign>) -> Self {
        if let Some(norm) = &mut self.norm {
            norm.sign = norm.sign.zip(factor).map(|(sign, factor)| sign.times(factor));
        }
        self
    }
}

pub type Typed<'a> = (Node<'a>, Type);

/// An expression with its type, for messages that speak of both.
pub type Operand<'e> = (&'e Expr, &'e Type);

impl<'a> Checker<'a, '_> {
    pub fn expr(&mut self, expr: &'a Expr) -> Result<Typed<'a>> {
        let number = |value| Ok((Node::Number(value), Type::new(Shape::scalar(), 0)));
        match &*expr.kind {
            ExprKind::Whole(whole) => number((*whole).into()),
            ExprKind::Real(real) => number(*real),
            ExprKind::Name(name) => self.name(name),
            ExprKind::Parenthesised(inner) => self.expr(inner),
            ExprKind::Negated(inner) => {
                let (node, of) = self.expr(inner)?;
                Ok((Node::Apply(Operation::Negate, vec![node]), of.scaled(Some(Sign::Minus))))
            }
            ExprKind::Transposed(inner) => {
                let (node, of) = self.polynomial(inner, "transpose")?;
                let shape = of.shape.transposed();
                Ok((Node::Apply(Operation::Transpose, vec![node]), Type { shape, ..of }))
            }
            ExprKind::Sum(first, rest) => self.sum(first, rest),
            ExprKind::SumOver(over, body) => self.sum_over(over, body),
            ExprKind::Binary(left, operator, right) => self.binary(left, *operator, right),
            ExprKind::Power(base, exponent) => self.power(expr, base, *exponent),
            ExprKind::Indexed(whole, subscripts) => self.indexed(expr, whole, subscripts),
            ExprKind::Bracketed(items) => self.literal(expr, items),
            ExprKind::Call(function, arguments) => self.call(expr, function, arguments),
        }
    }

    /// An operand that may not hold a norm. `verb` is what would be done to it.
    pub fn polynomial(&mut self, expr: &'a Expr, verb: &str) -> Result<Typed<'a>> {
        let typed = self.expr(expr)?;
        match typed.1.norm {
            Some(norm) => {
                self.diagnostics.fail(norm.extent, format!("cannot {verb} a norm"), NORM_PLACES)
            }
            None => Ok(typed),
        }
    }

    fn name(&mut self, name: &'a Ident) -> Result<Typed<'a>> {
        let declaration = "declare it with `param {}: ...;` or `var {}: ...;`";
        let (quantity, degree) = match self.lookup(name, declaration)? {
            Symbol::Param(param) => (param, 0),
            Symbol::Var(var) => (var, 1),
            Symbol::Integer(_) | Symbol::Pending => {
                return Ok((Node::Integer(name), Type::new(Shape::scalar(), 0)));
            }
        };
        if let Some(len) = &quantity.written.list {
            let name_text = text(name);
            let problem = format!("`{name_text}` is a list, declared as {}", quantity.written);
            let fix = format!(
                "take one item, `{name_text}[i]`, inside `for i in 0..{len}` \
                 or `sum(i in 0..{len}, ...)`"
            );
            return self.diagnostics.fail(name, problem, fix);
        }
        Ok((Node::Name(name), Type::new(quantity.shape, degree)))
    }

    fn sum(&mut self, first: &'a Expr, rest: &'a [(Sign, Expr)]) -> Result<Typed<'a>> {
        let head = self.expr(first);
        let terms = all(rest.iter().map(|term| self.expr(&term.1)));
        let ((head, mut total), terms) = (head?, terms?);
        // The term that gave the sum its shape is the one that a mismatch is with.
        let (mut shaping, mut nodes) = (first, Vec::new());
        for ((sign, written), (node, term)) in rest.iter().zip(terms) {
            let (ours, theirs) = (&total.shape, &term.shape);
            let problem = match sign {
                Sign::Plus => format!("cannot add {ours} and {theirs}"),
                Sign::Minus => format!("cannot subtract {theirs} from {ours}"),
            };
            let was_scalar = ours.is_scalar();
            total =
                self.added((shaping, &total), (written, &term.scaled(Some(*sign))), &problem)?;
            shaping = if was_scalar { written } else { shaping };
            nodes.push((*sign, node));
        }
        Ok((Node::Sum(Box::new(head), nodes), total))
    }

    /// The type of a sum. `problem` is the message if the shapes differ.
    pub fn added(&mut self, left: Operand, right: Operand, problem: &str) -> Result<Type> {
        let shape = self.broadcast(left, right, problem)?;
        if let (Some(_), Some(second)) = (left.1.norm, right.1.norm) {
            let fix =
                "bound each norm by a variable of its own, as in `norm(e) <= t`, or square them";
            return self.diagnostics.fail(second.extent, "cannot combine two norms", fix);
        }
        let norm = left.1.norm.or(right.1.norm).map(|norm| Norm { is_alone: false, ..norm });
        Ok(Type { shape, degree: left.1.degree.max(right.1.degree), norm })
    }

    /// The common shape of two operands, one of which may be a scalar.
    pub fn broadcast(&mut self, left: Operand, right: Operand, problem: &str) -> Result<Shape> {
        let (ours, theirs) = (&left.1.shape, &right.1.shape);
        if ours == theirs || theirs.is_scalar() {
            return Ok(ours.clone());
        }
        if ours.is_scalar() {
            return Ok(theirs.clone());
        }
        let fix = match ours.transposed() == *theirs {
            true => format!("transpose one side, as in `{}`", right.0.turned()),
            false => "both sides need the same shape, unless one is a scalar".to_owned(),
        };
        let fix = self.declarations(&[left.0, right.0]) + &fix;
        self.diagnostics.fail(left.0.extent.to(right.0.extent), problem, fix)
    }

    fn sum_over(&mut self, over: &'a Loop, body: &'a Expr) -> Result<Typed<'a>> {
        let ((node, of), _) = self.in_loop(over, |checker| checker.polynomial(body, "sum over"))?;
        let index = Atom::Index(text(&over.index));
        if [&of.shape.rows, &of.shape.cols].iter().any(|side| side.mentions(&|atom| *atom == index))
        {
            let problem = format!("each term is {}, which changes with `{index}`", of.shape);
            return self.diagnostics.fail(
                body.extent,
                problem,
                "the terms of a sum need one shape",
            );
        }
        Ok((Node::SumOver { over, shape: of.shape.clone(), body: Box::new(node) }, of))
    }

    /// `[a, b]` stacks its items, and `[[a, b], [c, d]]` stacks rows of them.
    fn literal(&mut self, whole: &Expr, items: &'a [Expr]) -> Result<Typed<'a>> {
        let row = |item: &'a Expr| match &*item.kind {
            ExprKind::Bracketed(entries) => Some(entries),
            _ => None,
        };
        let parts = match items.iter().map(row).collect::<Option<Vec<_>>>() {
            Some(rows) => all(items.iter().zip(rows).map(|(item, entries)| {
                let parts = self.entries(entries)?;
                self.joined(item, Operation::SideBySide, entries, parts)
            })),
            None => self.entries(items),
        };
        self.joined(whole, Operation::Stack, items, parts?)
    }

    fn entries(&mut self, entries: &'a [Expr]) -> Result<Vec<Typed<'a>>> {
        all(entries.iter().map(|entry| self.polynomial(entry, "make a vector or matrix out of")))
    }

    fn joined(
        &mut self,
        whole: &Expr,
        operation: Operation,
        written: &[Expr],
        parts: Vec<Typed<'a>>,
    ) -> Result<Typed<'a>> {
        let (nodes, types): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let Some(first) = types.first() else {
            return self.diagnostics.fail(
                whole.extent,
                "this literal is empty",
                "give it an entry",
            );
        };
        let is_stack = matches!(operation, Operation::Stack);
        let upright = |shape: &Shape| if is_stack { shape.clone() } else { shape.transposed() };
        let mut total = Shape { rows: 0.into(), ..upright(&first.shape) };
        for (item, part) in written.iter().zip(&types) {
            let Shape { rows, cols } = upright(&part.shape);
            if cols != total.cols {
                let (place, side) =
                    if is_stack { ("below", "columns") } else { ("beside", "rows") };
                let problem = format!("cannot put {} {place} {}", part.shape, first.shape);
                let fix = format!("both need the same number of {side}");
                return self.diagnostics.fail(item.extent, problem, fix);
            }
            total.rows = &total.rows + &rows;
        }
        let degree = types.iter().map(|part| part.degree).max().unwrap_or(0);
        Ok((Node::Apply(operation, nodes), Type::new(upright(&total), degree)))
    }
}
