//! Expressions, as calls to the builder's algebra.

use proc_macro2::{Literal, Span, TokenStream};
use quote::quote;

use super::names::{internal, support, value, value_at};
use crate::checked::{Bound, Let, Node, Operation};
use crate::size::{Atom, Size};
use crate::syntax::{Condition, Expr, ExprKind, Loop, Operator, Sign, Subscript, text};

/// Writes the expressions of one statement, and sets aside what is computed before its loops.
pub struct Emitter {
    invariants: Vec<TokenStream>,
}

impl Emitter {
    /// The code that `write` gives, after the invariants that it needs.
    pub fn block(write: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let mut emitter = Self { invariants: Vec::new() };
        let code = write(&mut emitter);
        let invariants = emitter.invariants;
        quote!({ #(#invariants)* #code })
    }

    /// What a `let` stands for.
    pub fn bound(&mut self, binding: &Let) -> TokenStream {
        match &binding.value {
            Bound::Whole(written) => integer(written),
            Bound::Value(node) => self.expr(node),
        }
    }

    /// An owned `Expr`, to which a method call may be appended.
    pub fn expr(&mut self, node: &Node) -> TokenStream {
        let (support, total) = (support(), internal("total"));
        match node {
            Node::Number(number) => {
                let number = Literal::f64_suffixed(*number);
                quote!(#support::real(#number))
            }
            Node::Name(name) => cloned(&value(name)),
            Node::Integer(written) => {
                let number = integer(written);
                quote!(#support::number(#number))
            }
            Node::Zeros(shape) => {
                let (rows, cols) = (size(&shape.rows), size(&shape.cols));
                quote!(#support::zero_block(#rows, #cols))
            }
            Node::Item { list, index } => {
                let (local, subject, index) =
                    (value(list), format!("`{}`", text(list)), integer(index));
                quote!(#support::item(&#local, #subject, #index))
            }
            Node::Part { whole, written, sides } => {
                let (whole, subject, [rows, cols]) =
                    (self.expr(whole), format!("`{written}`"), sides.map(pick));
                quote!(#support::part(&#whole, #subject, #rows, #cols))
            }
            Node::Sum(first, rest) => {
                let first = self.expr(first);
                let rest = rest.iter().map(|(sign, term)| match (sign, self.expr(term)) {
                    (Sign::Plus, term) => quote!(#total += #term;),
                    (Sign::Minus, term) => quote!(#total -= #term;),
                });
                quote!(({ let mut #total = #first; #(#rest)* #total }))
            }
            Node::SumOver { over, shape, body } => {
                let (rows, cols, body) = (size(&shape.rows), size(&shape.cols), self.expr(body));
                let repeated =
                    repeat(over, &quote!(#total += #body; if #total.shape().is_err() { break; }));
                quote!(({ let mut #total = #support::zeros(#rows, #cols); #repeated #total }))
            }
            Node::Power(base, exponent) => {
                let base = self.expr(base);
                quote!(#base.pow(#exponent))
            }
            Node::Identity(side) => {
                let (written, side) = (side.to_string(), integer(side));
                quote!(#support::identity(#side, #written))
            }
            Node::Apply(operation, operands) => apply(
                *operation,
                &operands.iter().map(|operand| self.expr(operand)).collect::<Vec<_>>(),
            ),
            Node::Invariant(inner) => {
                let inner = self.expr(inner);
                let local = internal(&format!("invariant{}", self.invariants.len()));
                self.invariants.push(quote!(let #local = #inner;));
                cloned(&local)
            }
        }
    }
}

fn cloned(local: &proc_macro2::Ident) -> TokenStream {
    quote!(::core::clone::Clone::clone(&#local))
}

fn apply(operation: Operation, operands: &[TokenStream]) -> TokenStream {
    let (first, second) = (operands.first(), operands.get(1));
    match operation {
        Operation::Negate => quote!((-#first)),
        Operation::Times => quote!((#first * #second)),
        Operation::Over => quote!((#first / #second)),
        Operation::Entrywise => quote!(#first.component_mul(#second)),
        Operation::Dot => quote!(#first.dot(#second)),
        Operation::Transpose => quote!(#first.t()),
        Operation::Adjoint => quote!(#first.h()),
        Operation::Conjugate => quote!(#first.conj()),
        Operation::RealPart => quote!(#first.re()),
        Operation::ImaginaryPart => quote!(#first.im()),
        Operation::Abs => quote!(#first.abs()),
        Operation::Sqrt => quote!(#first.sqrt()),
        Operation::Vec => quote!(#first.vec()),
        Operation::Cross => quote!(#first.cross(#second)),
        Operation::Sum => quote!(#first.sum()),
        Operation::Trace => quote!(#first.trace()),
        Operation::Norm => quote!(#first.norm()),
        Operation::Diag => quote!(#first.diag()),
        Operation::Stack => quote!(::qcqp::model::Expr::vstack([#(#operands),*])),
        Operation::SideBySide => quote!(::qcqp::model::Expr::hstack([#(#operands),*])),
    }
}

/// A `for` loop that runs `body`.
pub fn repeat(Loop { index, range, condition }: &Loop, body: &TokenStream) -> TokenStream {
    let (index, loops) = (value(index), internal("loops"));
    let (start, end) = (integer(&range.start), past(&range.end, range.inclusive));
    match condition.as_ref().map(holds) {
        Some(holds) => quote!(for #index in #loops.over(#start, #end)? { if #holds { #body } }),
        None => quote!(for #index in #loops.over(#start, #end)? { #body }),
    }
}

fn holds(condition: &Condition) -> TokenStream {
    let each = |parts: &[Condition]| parts.iter().map(holds).collect::<Vec<_>>();
    match condition {
        Condition::Compare(left, comparator, right) => {
            let (left, right) = (integer(left), integer(right));
            let comparator: TokenStream = comparator.0.parse().unwrap_or_default();
            quote!((#left.get()? #comparator #right.get()?))
        }
        Condition::Not(inner) => {
            let inner = holds(inner);
            quote!((!#inner))
        }
        Condition::All(parts) => {
            let parts = each(parts);
            quote!((#(#parts)&&*))
        }
        Condition::Any(parts) => {
            let parts = each(parts);
            quote!((#(#parts)||*))
        }
    }
}

fn lookup(list: &proc_macro2::Ident, name: &str, index: &TokenStream) -> TokenStream {
    let (support, subject) = (support(), format!("`{name}`"));
    quote!(#support::lookup(&#list, #subject, #index)?)
}

fn pick(subscript: Option<&Subscript>) -> TokenStream {
    let support = support();
    let (start, end) = match subscript {
        Some(Subscript::One(index)) => {
            let index = integer(index);
            return quote!(#support::Pick::One(#index));
        }
        Some(Subscript::Range(range)) => {
            (range.start.as_ref(), range.end.as_ref().map(|end| past(end, range.inclusive)))
        }
        None => (None, None),
    };
    let start = start.map_or_else(|| whole(0), integer);
    match end {
        Some(end) => quote!(#support::Pick::Between(#start, #end)),
        None => quote!(#support::Pick::From(#start)),
    }
}

/// One past the last index of a range.
fn past(end: &Expr, inclusive: bool) -> TokenStream {
    let (end, one) = (integer(end), whole(1));
    if inclusive { quote!((#end + #one)) } else { end }
}

fn whole(number: i128) -> TokenStream {
    let support = support();
    quote!(#support::Int::literal(#number))
}

/// A size or an index that has been checked, as an `Int`.
pub fn integer(expr: &Expr) -> TokenStream {
    match expr.bare() {
        ExprKind::Whole(number) => whole((*number).into()),
        ExprKind::Name(name) => {
            let local = value(name);
            quote!(#local)
        }
        ExprKind::Indexed(list, subscripts) => match (list.as_name(), &subscripts[..]) {
            (Some(name), [Subscript::One(index)]) => {
                lookup(&value(name), &text(name), &integer(index))
            }
            _ => not_whole(expr),
        },
        ExprKind::Negated(inner) => {
            let inner = integer(inner);
            quote!((-#inner))
        }
        ExprKind::Sum(first, rest) => {
            let (support, first) = (support(), integer(first));
            let rest = rest.iter().map(|(sign, term)| match (sign, integer(term)) {
                (Sign::Plus, term) => term,
                (Sign::Minus, term) => quote!(-#term),
            });
            quote!(#support::Int::sum(&[#first, #(#rest),*]))
        }
        ExprKind::Binary(left, operator, right) => {
            match (integer(left), operator, integer(right)) {
                (left, Operator::Times | Operator::Entrywise, right) => quote!((#left * #right)),
                (left, Operator::Over, right) => quote!((#left / #right)),
                (left, Operator::Remainder, right) => quote!((#left % #right)),
            }
        }
        _ => not_whole(expr),
    }
}

fn not_whole(expr: &Expr) -> TokenStream {
    syn::Error::new(Span::call_site(), format!("`{expr}` is not a size")).into_compile_error()
}

/// A size that was worked out from others, as an `Int`.
fn size(of: &Size) -> TokenStream {
    let atom = |atom: &Atom| match atom {
        Atom::Dim(name) | Atom::Const(name) | Atom::Index(name) | Atom::Lookup(name, None) => {
            let local = value_at(name, Span::call_site());
            quote!(#local)
        }
        Atom::Lookup(name, Some(item)) => {
            lookup(&value_at(name, Span::call_site()), name, &size(item))
        }
        Atom::Quotient(left, right) => {
            let (left, right) = (size(left), size(right));
            quote!((#left / #right))
        }
        Atom::Remainder(left, right) => {
            let (left, right) = (size(left), size(right));
            quote!((#left % #right))
        }
    };
    let terms = of.terms().map(|(atoms, coefficient)| {
        let (coefficient, atoms) = (whole(coefficient), atoms.iter().map(atom));
        quote!((#coefficient #(* #atoms)*))
    });
    let support = support();
    quote!(#support::Int::sum(&[#(#terms),*]))
}
