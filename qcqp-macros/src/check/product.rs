//! Products, quotients and powers.

use super::expr::{NORM_PLACES, Operand, Type, Typed, settled};
use super::realness::Realness;
use super::scope::Checker;
use crate::checked::{Node, Operation};
use crate::diagnostic::{Extent, Result};
use crate::size::Shape;
use crate::syntax::{Expr, ExprKind, Operator, Sign};

impl<'a> Checker<'a, '_> {
    pub fn binary(
        &mut self,
        whole: &Expr,
        left: &'a Expr,
        operator: Operator,
        right: &'a Expr,
    ) -> Result<Typed<'a>> {
        let (first, second) = (self.expr(left), self.expr(right));
        let ((first, ours), (second, theirs)) = (first?, second?);
        let (left, right) = ((left, &ours), (right, &theirs));
        let (operation, shape) = match operator {
            Operator::Times => (Operation::Times, self.matrix_product(left, right)?),
            Operator::Over => {
                (Operation::Over, self.divisor(&ours, right).map(|()| ours.shape.clone())?)
            }
            Operator::Entrywise => {
                let problem =
                    format!("cannot multiply {} by {} entry by entry", ours.shape, theirs.shape);
                (Operation::Entrywise, self.broadcast(left, right, &problem)?)
            }
            Operator::Remainder => {
                let (extent, fix) =
                    (left.0.extent.to(right.0.extent), "it is for sizes and indices only");
                return self.diagnostics.fail(extent, "`%` cannot be applied to values", fix);
            }
        };
        let (a, b) = (&ours.realness, &theirs.realness);
        let realness = match operator {
            Operator::Over => a.times(&b.inverse(), &shape),
            Operator::Entrywise if !ours.shape.is_scalar() && !theirs.shape.is_scalar() => {
                let is_real = a.is_real && b.is_real || a.is_conjugate_of(b);
                Realness::named(whole, &shape, is_real, a.is_hermitian && b.is_hermitian)
            }
            _ => a.times(b, &shape),
        };
        let product = self.product(left, right, shape, realness)?;
        Ok(settled(Node::Apply(operation, vec![first, second]), product, !(a.is_real && b.is_real)))
    }

    /// The type of a product whose shape is known.
    pub fn product(
        &mut self,
        left: Operand,
        right: Operand,
        shape: Shape,
        realness: Realness,
    ) -> Result<Type> {
        let extent = left.0.extent.to(right.0.extent);
        for (normed, (written, factor)) in [(left.1, right), (right.1, left)] {
            if normed.norm.is_none() {
                continue;
            }
            if !factor.is_constant() || !factor.shape.is_scalar() {
                let problem = "a norm can be multiplied only by a constant scalar";
                return self.diagnostics.fail(extent, problem, NORM_PLACES);
            }
            if !factor.realness.is_real {
                return self.diagnostics.fail(
                    extent,
                    "a norm can be multiplied only by a real number",
                    NORM_PLACES,
                );
            }
            let sign = written.as_number().filter(|&number| number != 0.0);
            let sign = sign.map(|number| if number > 0.0 { Sign::Plus } else { Sign::Minus });
            return Ok(Type { realness, ..normed.clone() }.scaled(sign));
        }
        Ok(Type::new(shape, self.degree(extent, left.1.degree + right.1.degree)?, realness))
    }

    fn degree(&mut self, extent: Extent, degree: u32) -> Result<u32> {
        if degree <= 2 {
            return Ok(degree);
        }
        if self.is_under_for_all {
            let problem = format!("this has degree {degree} in the uncertain point; the most is 2");
            let fix = "give a product an entry of the point, and tie the two after `where`";
            return self.diagnostics.fail(extent, problem, fix);
        }
        let problem = format!("this has degree {degree} in the variables; the most is 2");
        let fix = "give a product a variable of its own, tied to it by an equality \
                   such as `y == x[0] * x[1]`";
        self.diagnostics.fail(extent, problem, fix)
    }

    fn matrix_product(&mut self, left: Operand, right: Operand) -> Result<Shape> {
        let (ours, theirs) = (&left.1.shape, &right.1.shape);
        if ours.is_scalar() {
            return Ok(theirs.clone());
        }
        if theirs.is_scalar() {
            return Ok(ours.clone());
        }
        if ours.cols == theirs.rows {
            return Ok(Shape::new(&ours.rows, &theirs.cols));
        }
        let (first, second) = (left.0, right.0);
        let turned = || {
            if left.1.realness.is_real { first.turned() } else { format!("{}.H", first.tight()) }
        };
        let opens_form = ours.rows.is_one() && left.1.degree == 1 && right.1.degree == 0;
        let fix = if opens_form && !theirs.is_vector() {
            let side = &ours.cols;
            self.declarations(&[second]) + &format!("a quadratic form needs Matrix<{side}, {side}>")
        } else if ours == theirs && ours.cols.is_one() {
            let turned = turned();
            format!(
                "write `{turned} * {second}` for the inner product, \
                 or `{first} .* {second}` entry by entry"
            )
        } else if ours.rows == theirs.rows && !ours.rows.is_one() {
            format!("a transpose is missing: write `{} * {second}`", turned())
        } else if ours.cols == theirs.cols && !ours.cols.is_one() {
            format!("the shapes fit with a transpose: write `{first} * {}`", second.turned())
        } else {
            let (cols, rows) = (&ours.cols, &theirs.rows);
            self.declarations(&[first, second])
                + &format!(
                    "the columns on the left ({cols}) have to match the rows on the right ({rows})"
                )
        };
        let problem = format!("cannot multiply {ours} by {theirs}");
        self.diagnostics.fail(first.extent.to(second.extent), problem, fix)
    }

    fn divisor(&mut self, dividend: &Type, (written, of): Operand) -> Result<()> {
        if !of.is_constant() {
            let problem = format!("cannot divide by `{written}`, which contains a variable");
            let fix = match (dividend.degree, of.degree) {
                (_, 2) => {
                    "a ratio of quadratics is not quadratic; in a constraint, multiply through by the divisor; \
                           in an objective that scaling the variables does not change, optimise the dividend \
                           subject to `divisor == 1`"
                }
                _ => {
                    "multiply the constraint through by it, or name the quotient `q` and require \
                      `q * divisor == dividend`"
                }
            };
            return self.diagnostics.fail(written.extent, problem, fix);
        }
        if !of.shape.is_scalar() {
            let fix = self.declarations(&[written]) + "a divisor has to be a scalar";
            return self.diagnostics.fail(
                written.extent,
                format!("cannot divide by {}", of.shape),
                fix,
            );
        }
        if written.as_number() == Some(0.0) { self.division_by_zero(written) } else { Ok(()) }
    }

    pub fn power(&mut self, whole: &Expr, base: &'a Expr, exponent: u32) -> Result<Typed<'a>> {
        let (node, of) = self.expr(base)?;
        if !of.shape.is_scalar() && !of.norm.is_some_and(|norm| norm.is_entrywise) {
            let problem = format!("cannot raise {} to a power", of.shape);
            let inner = if let ExprKind::Parenthesised(inner) = &*base.kind { inner } else { base };
            let fix = format!(
                "write `norm({inner})^2` for the sum of squares, or `{base} .* {base}` entry by entry"
            );
            return self.diagnostics.fail(whole.extent, problem, fix);
        }
        let degree = match of.norm {
            None => self.degree(whole.extent, of.degree.saturating_mul(exponent))?,
            Some(norm) if norm.is_alone && exponent == 2 => {
                self.degree(whole.extent, 2 * norm.degree)?
            }
            Some(_) => {
                let problem = "this power of a norm is not a quadratic";
                let fix = "only `norm(e)^2` is; otherwise add a variable `d`, with `d >= 0` and \
                           `d^2 == norm(e)^2`, and use it for the norm";
                return self.diagnostics.fail(whole.extent, problem, fix);
            }
        };
        Ok((
            Node::Power(Box::new(node), exponent),
            Type::opaque(whole, of.shape, degree, of.realness.is_real),
        ))
    }
}
