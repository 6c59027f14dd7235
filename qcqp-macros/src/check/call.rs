//! The built-in functions.

use proc_macro2::Ident;

use super::expr::{Norm, Type, Typed, settled};
use super::foreign::{self, L1_NORM};
use super::realness::Realness;
use super::scope::Checker;
use crate::checked::{Node, Operation};
use crate::diagnostic::{Result, nearest};
use crate::size::Shape;
use crate::syntax::{Expr, Sign, text};

/// Each function, and how it is called.
const FUNCTIONS: [(&str, &str); 13] = [
    ("dot", "`dot(x, y)`"),
    ("sum", "`sum(x)` or `sum(i in 0..n, x[i])`"),
    ("trace", "`trace(a)`"),
    ("norm", "`norm(x)`, which is Euclidean for a vector and Frobenius for a matrix"),
    ("diag", "`diag(x)`"),
    ("identity", "`identity(n)`"),
    ("abs", "`abs(x)`"),
    ("re", "`re(z)`"),
    ("im", "`im(z)`"),
    ("conj", "`conj(z)`"),
    ("cross", "`cross(a, b)`"),
    ("vec", "`vec(a)`"),
    ("sqrt", "`sqrt(data)`"),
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
                let is_real = of.realness.is_real || of.realness.is_hermitian;
                Ok(derived(
                    Operation::Sum,
                    (node, &of),
                    Type::opaque(whole, Shape::scalar(), of.degree, is_real),
                ))
            }
            ("trace", [argument]) => self.trace(whole, argument),
            ("norm", [argument]) => self.norm(whole, argument, Operation::Norm),
            ("norm", [_, order]) if order.as_number() == Some(1.0) => {
                self.diagnostics.fail(whole.extent, "the l1 norm is not quadratic", L1_NORM)
            }
            ("abs", [argument]) => self.norm(whole, argument, Operation::Abs),
            ("diag", [argument]) => self.diag(whole, argument),
            ("identity", [written]) => {
                let shape = self.size(written).map(|side| Shape::new(&side, &side))?;
                let realness = Realness::named(whole, &shape, true, true);
                Ok((Node::Identity(written), Type::new(shape, 0, realness)))
            }
            ("re", [argument]) => self.part(whole, argument, Operation::RealPart),
            ("im", [argument]) => self.part(whole, argument, Operation::ImaginaryPart),
            ("conj", [argument]) => {
                let (node, of) = self.polynomial(argument, "take the conjugate of")?;
                Ok(applied(
                    Operation::Conjugate,
                    node,
                    Type { realness: of.realness.conjugate(), ..of },
                ))
            }
            ("vec", [argument]) => {
                let (node, of) = self.polynomial(argument, "stack the columns of")?;
                let shape = Shape::column(&of.shape.entries());
                Ok(applied(
                    Operation::Vec,
                    node,
                    Type::opaque(whole, shape, of.degree, of.realness.is_real),
                ))
            }
            ("cross", [left, right]) => self.cross(whole, left, right),
            ("sqrt", [argument]) => self.sqrt(whole, argument),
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
        } else if let Some(fix) = foreign::advice(&name) {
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
        let (a, b) = (&ours.realness, &theirs.realness);
        let realness = match ours.shape == theirs.shape {
            true => a
                .transposed()
                .times(b, &Shape::new(&ours.shape.cols, &ours.shape.cols))
                .traced(whole),
            false => a.times(b, &Shape::new(&ours.shape.rows, &ours.shape.rows)).traced(whole),
        };
        let product = self.product((left, &ours), (right, &theirs), Shape::scalar(), realness)?;
        Ok(settled(
            Node::Apply(Operation::Dot, vec![first, second]),
            product,
            !(a.is_real && b.is_real),
        ))
    }

    fn cross(&mut self, whole: &Expr, left: &'a Expr, right: &'a Expr) -> Result<Typed<'a>> {
        let shape = Shape::column(&3.into());
        let [first, second] = [left, right].map(|side| {
            let (node, of) = self.polynomial(side, "take the cross product of")?;
            if of.shape != shape {
                let fix = self.declarations(&[side]) + "`cross` needs two of Vector<3>";
                return self.diagnostics.fail(
                    side.extent,
                    format!("cannot take the cross product of {}", of.shape),
                    fix,
                );
            }
            Ok((node, of))
        });
        let ((first, ours), (second, theirs)) = (first?, second?);
        let realness =
            Realness::named(whole, &shape, ours.realness.is_real && theirs.realness.is_real, false);
        let product = self.product((left, &ours), (right, &theirs), shape, realness)?;
        Ok((Node::Apply(Operation::Cross, vec![first, second]), product))
    }

    fn part(&mut self, whole: &Expr, argument: &'a Expr, which: Operation) -> Result<Typed<'a>> {
        let (node, of) = self.polynomial(argument, "take a part of")?;
        Ok(applied(which, node, Type::opaque(whole, of.shape, of.degree, true)))
    }

    fn sqrt(&mut self, whole: &Expr, argument: &'a Expr) -> Result<Typed<'a>> {
        let (node, of) = self.expr(argument)?;
        if !of.is_constant() {
            let fix = "for the root of a sum of squares, write `norm([a, b])`; otherwise add a variable `s`, \
                       with `s >= 0` and `s^2 == e`";
            return self.diagnostics.fail(
                whole.extent,
                "the square root of a variable is not quadratic",
                fix,
            );
        }
        self.require_real((argument, &of), "the argument of `sqrt`")?;
        Ok(applied(Operation::Sqrt, node, Type::opaque(whole, of.shape, 0, true)))
    }

    fn trace(&mut self, whole: &Expr, argument: &'a Expr) -> Result<Typed<'a>> {
        let (node, of) = self.polynomial(argument, "take the trace of")?;
        if of.shape.rows != of.shape.cols {
            let fix = self.declarations(&[argument])
                + "`trace` needs a square matrix, while `sum` adds all entries";
            let problem = format!("cannot take the trace of {}", of.shape);
            return self.diagnostics.fail(argument.extent, problem, fix);
        }
        Ok(derived(
            Operation::Trace,
            (node, &of),
            Type::new(Shape::scalar(), of.degree, of.realness.traced(whole)),
        ))
    }

    fn norm(&mut self, whole: &Expr, argument: &'a Expr, which: Operation) -> Result<Typed<'a>> {
        let (node, of) = self.polynomial(argument, "take the norm of")?;
        let (extent, degree, is_entrywise) =
            (whole.extent, of.degree, matches!(which, Operation::Abs));
        let norm = (degree > 0).then_some(Norm {
            extent,
            sign: Some(Sign::Plus),
            is_alone: true,
            is_entrywise,
            degree,
        });
        let shape = if is_entrywise { of.shape } else { Shape::scalar() };
        Ok(applied(which, node, Type { norm, ..Type::opaque(whole, shape, 0, true) }))
    }

    fn diag(&mut self, whole: &Expr, argument: &'a Expr) -> Result<Typed<'a>> {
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
        let is_real = of.realness.is_real || of.realness.is_hermitian;
        let realness = Realness::named(whole, &shape, is_real, is_real && of.shape.is_vector());
        Ok(derived(Operation::Diag, (node, &of), Type::new(shape, of.degree, realness)))
    }
}

fn applied(operation: Operation, argument: Node<'_>, result: Type) -> Typed<'_> {
    (Node::Apply(operation, vec![argument]), result)
}

/// The same, for a function that may make something real of a complex argument.
fn derived<'a>(operation: Operation, (argument, of): (Node<'a>, &Type), result: Type) -> Typed<'a> {
    settled(Node::Apply(operation, vec![argument]), result, !of.realness.is_real)
}
