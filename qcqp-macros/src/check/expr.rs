//! The shape and degree of an expression: names and sums.

use proc_macro2::Ident;

use super::foreign::L1_NORM;
use super::realness::Realness;
use super::scope::{Checker, Symbol};
use crate::checked::{Node, Operation, Quantity};
use crate::diagnostic::{Extent, Result, all};
use crate::size::{Atom, Shape};
use crate::syntax::{Entries, Expr, ExprKind, Form, Loop, Sign, text};

pub const NORM_PLACES: &str =
    "a norm can be squared, as in `norm(e)^2`, or bounded, as in `norm(e) <= t`";

/// What is known of an expression at compile time.
#[derive(Clone)]
pub struct Type {
    pub shape: Shape,
    /// The degree in the variables, leaving aside `norm`.
    pub degree: u32,
    pub norm: Option<Norm>,
    pub realness: Realness,
}

/// A norm of variables that has not been squared.
#[derive(Clone, Copy)]
pub struct Norm {
    pub extent: Extent,
    /// The sign of its factor, unless that depends on the data.
    pub sign: Option<Sign>,
    /// Whether nothing has been added to it.
    pub is_alone: bool,
    /// Whether it is an `abs`.
    pub is_entrywise: bool,
    /// The degree of its entries.
    pub degree: u32,
}

impl Type {
    pub fn new(shape: Shape, degree: u32, realness: Realness) -> Self {
        Self { shape, degree, norm: None, realness }
    }

    /// Something of which no more is known than whether it is real.
    pub fn opaque(written: &Expr, shape: Shape, degree: u32, is_real: bool) -> Self {
        let realness = Realness::named(written, &shape, is_real, false);
        Self::new(shape, degree, realness)
    }

    pub fn declared(written: &Expr, quantity: &Quantity, degree: u32) -> Self {
        let is_real = quantity.written.entries != Entries::Complex;
        let is_hermitian = matches!(quantity.written.form, Form::Symmetric(_));
        Self::new(
            quantity.shape.clone(),
            degree,
            Realness::named(written, &quantity.shape, is_real, is_hermitian),
        )
    }

    pub fn entries(&self) -> Entries {
        if self.realness.is_real { Entries::Real } else { Entries::Complex }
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

/// Where complex operands are known to give something real, drops the imaginary part, which is rounding.
pub fn settled(node: Node<'_>, of: Type, has_complex_operand: bool) -> Typed<'_> {
    match has_complex_operand && of.realness.is_real {
        true => (Node::Apply(Operation::RealPart, vec![node]), of),
        false => (node, of),
    }
}

/// An expression with its type, for messages that speak of both.
pub type Operand<'e> = (&'e Expr, &'e Type);

impl<'a> Checker<'a, '_> {
    pub fn expr(&mut self, expr: &'a Expr) -> Result<Typed<'a>> {
        let number =
            |value| Ok((Node::Number(value), Type::opaque(expr, Shape::scalar(), 0, true)));
        match &*expr.kind {
            ExprKind::Whole(whole) => number((*whole).into()),
            ExprKind::Real(real) => number(*real),
            ExprKind::Name(name) => self.name(expr, name),
            ExprKind::Parenthesised(inner) => self.expr(inner),
            ExprKind::Negated(inner) => {
                let (node, of) = self.expr(inner)?;
                let of = Type { realness: of.realness.negated(), ..of };
                Ok((Node::Apply(Operation::Negate, vec![node]), of.scaled(Some(Sign::Minus))))
            }
            ExprKind::Transposed(inner) | ExprKind::Adjoint(inner) => {
                let (node, of) = self.polynomial(inner, "transpose")?;
                let (shape, is_plain) =
                    (of.shape.transposed(), matches!(*expr.kind, ExprKind::Transposed(_)));
                let (operation, realness) = match is_plain {
                    true => (Operation::Transpose, of.realness.transposed()),
                    false => (Operation::Adjoint, of.realness.adjoint()),
                };
                Ok((Node::Apply(operation, vec![node]), Type { shape, realness, ..of }))
            }
            ExprKind::Sum(first, rest) => self.sum(expr, first, rest),
            ExprKind::SumOver(over, body) => self.sum_over(expr, over, body),
            ExprKind::Binary(left, operator, right) => self.binary(expr, left, *operator, right),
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
            Some(norm) if verb.starts_with("sum") => {
                let fix = match norm.is_entrywise {
                    true => L1_NORM,
                    false => {
                        "bound each norm by a variable of its own, as in `norm(e) <= t[i]`, and sum those; or square them"
                    }
                };
                self.diagnostics.fail(
                    norm.extent,
                    "a sum of norms or absolute values is not quadratic",
                    fix,
                )
            }
            Some(norm) => {
                self.diagnostics.fail(norm.extent, format!("cannot {verb} a norm"), NORM_PLACES)
            }
            None => Ok(typed),
        }
    }

    /// A size or an index, as a number.
    pub fn whole_number(&mut self, expr: &'a Expr) -> Result<Typed<'a>> {
        self.integer(expr)
            .map(|_| (Node::Integer(expr), Type::opaque(expr, Shape::scalar(), 0, true)))
    }

    fn name(&mut self, expr: &'a Expr, name: &'a Ident) -> Result<Typed<'a>> {
        let declaration = "declare it with `param {}: ...;` or `var {}: ...;`";
        let (quantity, degree) = match self.lookup(name, declaration)? {
            Symbol::Param(_) if self.index_list(expr) == Some(None) => {
                return self.whole_number(expr);
            }
            Symbol::Param(param) => (param, 0),
            Symbol::Var(var) => (var, 1),
            Symbol::Let(binding) if binding.size.is_none() => {
                return self.bound_value(name, binding);
            }
            Symbol::Integer(_) | Symbol::Let(_) | Symbol::Pending => {
                return self.whole_number(expr);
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
        Ok((Node::Name(name), Type::declared(expr, &quantity, degree)))
    }

    fn sum(
        &mut self,
        whole: &Expr,
        first: &'a Expr,
        rest: &'a [(Sign, Expr)],
    ) -> Result<Typed<'a>> {
        let head = self.expr(first);
        let terms = all(rest.iter().map(|term| self.expr(&term.1)));
        let ((head, mut total), terms) = (head?, terms?);
        let signed = |((sign, _), (_, term)): (&(Sign, _), &Typed)| match sign {
            Sign::Plus => term.realness.clone(),
            Sign::Minus => term.realness.negated(),
        };
        let parts: Vec<_> = [total.realness.clone()]
            .into_iter()
            .chain(rest.iter().zip(&terms).map(signed))
            .collect();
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
        total.realness = Realness::of_sum(whole, &total.shape, &parts);
        Ok(settled(Node::Sum(Box::new(head), nodes), total, parts.iter().any(|part| !part.is_real)))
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
        let is_real = left.1.realness.is_real && right.1.realness.is_real;
        Ok(Type {
            norm,
            ..Type::new(shape, left.1.degree.max(right.1.degree), Realness::unknown(is_real))
        })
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

    fn sum_over(&mut self, whole: &Expr, over: &'a Loop, body: &'a Expr) -> Result<Typed<'a>> {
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
        let realness =
            Realness::named(whole, &of.shape, of.realness.is_real, of.realness.is_hermitian);
        Ok((
            Node::SumOver { over, shape: of.shape.clone(), body: Box::new(node) },
            Type { realness, ..of },
        ))
    }
}
