//! The built-in functions.

use proc_macro2::Ident;

use super::expr::{Norm, Type, Typed};
use super::scope::Checker;
use crate::checked::{Node, Operation};
use crate::diagnostic::{Result, nearest};
use crate::size::Shape;
use crate::syntax::{Expr, Sign, text};

/// Each function, and how it is called.
const FUNCTIONS: [(&str, &str); 6] = [
    ("dot", "`dot(x, y)`"),
    ("sum", "`sum(x)` or `sum(i in 0..n, x[i])`"),
    ("trace", "`trace(a)`"),
    ("norm", "`norm(x)`, which is Euclidean for a vector and Frobenius for a matrix"),
    ("diag", "`diag(x)`"),
    ("identity", "`identity(n)`"),
];

/// Functions of other modelling languages, and what to write for them.
const FOREIGN: [(&str, &str); 10] = [
    ("abs", "the absolute value of a scalar is `norm(t)`"),
    ("sqrt", "for the root of a sum of squares, write `norm([a, b])`; compute other roots in Rust"),
    ("sum_squares", "write `norm(e)^2`"),
    ("square", "write `e^2`"),
    ("quad_form", "write `x.T * a * x`"),
    ("transpose", "write `x.T`"),
    ("tr", "write `trace(a)`"),
    ("eye", "write `identity(n)`"),
    ("psd", "`psd(m)` is a whole constraint, and cannot be part of an expression"),
    ("multiply", "write `x .* y`"),
];

impl<'a> Checker<'a, '_> {
    pub fn call(
        &mut self,
        whole: &Expr,
        function: &Ident,
        arguments: &'a [Expr],
    ) -> Result<Typed<'a>> {
        let name = text(function);
        match (name.as_str(), arguments) {
            ("dot", [left, right]) => self.dot(whole, left, right),
            ("sum", [argument]) => {
                let (node, of) = self.polynomial(argument, "sum")?;
                Ok(applied(Operation::Sum, node, Type::new(Shape::scalar(), of.degree)))
            }
            ("trace", [argument]) => self.trace(argument),
            ("norm", [argument]) => self.norm(whole, argument),
            ("diag", [argument]) => self.diag(argument),
            ("identity", [written]) => {
                let side = self.size(written)?;
                Ok((Node::Identity(written), Type::new(Shape::new(&side, &side), 0)))
            }
            _ => match FUNCTIONS.iter().find(|known| known.0 == name) {
                Some((_, usage)) => {
                    let problem = format!("`{name}` has the wrong number of arguments");
                    self.diagnostics.fail(whole.extent, problem, format!("write {usage}"))
                }
                None => self.unknown_function(function),
            },
        }
    }

    fn unknown_function<T>(&mut self, function: &Ident) -> Result<T> {
        let name = text(function);
        let fix = if self.symbols.contains_key(&name) {
            format!("write `{name}[...]` to index it, or `{name} * (...)` to multiply")
        } else if let Some((_, fix)) = FOREIGN.into_iter().find(|foreign| foreign.0 == name) {
            fix.to_owned()
        } else if let Some(near) = nearest(&name, FUNCTIONS.map(|known| known.0)) {
            format!("did you mean `{near}`?")
        } else {
            format!("the functions are `{}`", FUNCTIONS.map(|known| known.0).join("`, `"))
        };
        self.diagnostics.fail(function, format!("`{name}` is not a function"), fix)
    }

    fn dot(&mut self, whole: &Expr, left: &'a Expr, right: &'a Expr) -> Result<Typed<'a>> {
        let [first, second] =
            [left, right].map(|side| self.polynomial(side, "take the dot product of"));
        let ((first, ours), (second, theirs)) = (first?, second?);
        let is_turned = ours.shape.is_vector() && ours.shape.transposed() == theirs.shape;
        if ours.shape != theirs.shape && !is_turned {
            let problem =
                format!("cannot take the dot product of {} and {}", ours.shape, theirs.shape);
            let fix = self.declarations(&[left, right]) + "both need the same shape";
            return self.diagnostics.fail(whole.extent, problem, fix);
        }
        let product = self.product((left, &ours), (right, &theirs), Shape::scalar())?;
        Ok((Node::Apply(Operation::Dot, vec![first, second]), product))
    }

    fn trace(&mut self, argument: &'a Expr) -> Result<Typed<'a>> {
        let (node, of) = self.polynomial(argument, "take the trace of")?;
        if of.shape.rows != of.shape.cols {
            let fix = self.declarations(&[argument])
                + "`trace` needs a square matrix, while `sum` adds all entries";
            let problem = format!("cannot take the trace of {}", of.shape);
            return self.diagnostics.fail(argument.extent, problem, fix);
        }
        Ok(applied(Operation::Trace, node, Type::new(Shape::scalar(), of.degree)))
    }

    fn norm(&mut self, whole: &Expr, argument: &'a Expr) -> Result<Typed<'a>> {
        let (node, of) = self.polynomial(argument, "take the norm of")?;
        let (extent, degree) = (whole.extent, of.degree);
        let norm =
            (degree > 0).then_some(Norm { extent, sign: Some(Sign::Plus), is_alone: true, degree });
        Ok(applied(Operation::Norm, node, Type { shape: Shape::scalar(), degree: 0, norm }))
    }

    fn diag(&mut self, argument: &'a Expr) -> Result<Typed<'a>> {
        let (node, of) = self.polynomial(argument, "take the diagonal of")?;
        let shape = if of.shape.is_vector() {
            Shape::new(&of.shape.entries(), &of.shape.entries())
        } else if of.shape.rows == of.shape.cols {
            Shape::column(&of.shape.rows)
        } else {
            let fix = self.declarations(&[argument]) + "`diag` needs a vector or a square matrix";
            let problem = format!("cannot take the diagonal of {}", of.shape);
            return self.diagnostics.fail(argument.extent, problem, fix);
        };
        Ok(applied(Operation::Diag, node, Type::new(shape, of.degree)))
    }
}

fn applied(operation: Operation, argument: Node<'_>, result: Type) -> Typed<'_> {
    (Node::Apply(operation, vec![argument]), result)
}
