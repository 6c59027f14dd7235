//! The objective and the constraints.

use std::collections::BTreeSet;

use proc_macro2::Ident;

use super::expr::{Operand, Type};
use super::scope::{Checker, Symbol};
use crate::checked::{Constraint, Link, Node, Rule};
use crate::diagnostic::{Result, all};
use crate::syntax::{self, Expr, ExprKind, Objective, Relation, Sense, Sign, text};

/// The duals of several comparisons under one name are a tuple, and longer tuples are not `Debug`.
const LONGEST_TUPLE: usize = 12;

const SQUARES: &str = "compare the squares, `norm(e)^2` and `t^2`, and require `t >= 0`";

impl<'a> Checker<'a, '_> {
    pub fn objective(&mut self, objectives: &'a [Objective]) -> Option<(Sense, Node<'a>)> {
        let mut checked = Vec::new();
        for (position, Objective { keyword, sense, expr }) in objectives.iter().enumerate() {
            if position > 0 {
                let fix = "add the two up with weights, or turn one into a constraint";
                self.diagnostics.report(keyword, "a model can have only one objective", fix);
            }
            let node = expr.as_ref().ok().and_then(|expr| self.scalar_quadratic(expr, *sense).ok());
            checked.extend(node.map(|node| (*sense, node)));
        }
        checked.pop()
    }

    fn scalar_quadratic(&mut self, expr: &'a Expr, sense: Sense) -> Result<Node<'a>> {
        let (node, of) = self.expr(expr)?;
        if let Some(norm) = of.norm {
            let is_convex = matches!(
                (sense, norm.sign),
                (Sense::Minimize, None | Some(Sign::Plus)) | (Sense::Maximize, Some(Sign::Minus))
            );
            let fix = match (&*expr.kind, is_convex) {
                (ExprKind::Call(..), _) => {
                    format!("write `{expr}^2`, which has the same optimal points")
                }
                (_, true) => {
                    "put a variable `t` in its place, and require `norm(e) <= t`".to_owned()
                }
                (_, false) => {
                    "put a variable `t` in its place, and require `t >= 0` and `t^2 <= norm(e)^2`"
                        .to_owned()
                }
            };
            return self.diagnostics.fail(
                norm.extent,
                "a norm in an objective has to be squared",
                fix,
            );
        }
        if !of.shape.is_scalar() {
            let problem = format!("the objective is {}, but has to be a scalar", of.shape);
            let fix = match of.shape.is_vector() {
                true => "reduce it with `sum(e)`, `dot(c, e)` or `norm(e)^2`",
                false => "reduce it with `trace(e)`, `sum(e)` or `norm(e)^2`",
            };
            return self.diagnostics.fail(expr.extent, problem, fix);
        }
        Ok(node)
    }

    pub fn constraints(&mut self, constraints: &'a [syntax::Constraint]) -> Vec<Constraint<'a>> {
        let (mut names, mut checked) = (BTreeSet::new(), Vec::new());
        for syntax::Constraint { attributes, name, rule } in constraints {
            let (mut name, mut rule) = (name.as_ref(), self.rule(rule));
            if let Some(repeated) = name.take_if(|name| !names.insert(text(name))) {
                let problem = format!("there are two constraints called `{}`", text(repeated));
                self.diagnostics.report(
                    repeated,
                    problem,
                    "rename one: each name is a field of the duals",
                );
            }
            if let Some(name) =
                name.filter(|_| rule.as_ref().is_ok_and(|rule| widest(rule) > LONGEST_TUPLE))
            {
                let problem = format!("one name can cover at most {LONGEST_TUPLE} comparisons");
                rule = self.diagnostics.fail(
                    name,
                    problem,
                    "split the constraint, or leave it unnamed",
                );
            }
            let is_variable =
                |name: &&Ident| matches!(self.symbols.get(&text(name)), Some(Ok(Symbol::Var(_))));
            if let Some(name) =
                name.filter(is_variable).filter(|_| rule.as_ref().is_ok_and(Rule::has_for_all))
            {
                let problem =
                    format!("this `forall` has the name of the variable `{}`", text(name));
                let fix = "rename one: its worst case is a field beside the variables";
                rule = self.diagnostics.fail(name, problem, fix);
            }
            checked.push(Constraint { attributes, name, rule });
        }
        checked
    }

    pub(super) fn rule(&mut self, rule: &'a Result<syntax::Rule>) -> Result<Rule<'a>> {
        match rule.as_ref().map_err(|&reported| reported)? {
            syntax::Rule::Chain(first, rest) => self.chain(first, rest),
            syntax::Rule::Psd(matrix) => self.psd(matrix),
            syntax::Rule::ForAll(written) => self.for_all(written),
            syntax::Rule::For(over, body) => {
                let check = |checker: &mut Self| all(body.iter().map(|rule| checker.rule(rule)));
                let (body, len) = self.in_loop(over, check)?;
                Ok(Rule::For { over, len, body })
            }
        }
    }

    fn psd(&mut self, written: &'a Expr) -> Result<Rule<'a>> {
        let (matrix, Type { shape, .. }) = self.polynomial(written, "apply `psd` to")?;
        if shape.rows != shape.cols {
            let fix = match shape.is_vector() {
                true => format!("for entries that are not negative, write `{written} >= 0`"),
                false => self.declarations(&[written]) + "it needs as many rows as columns",
            };
            let problem = format!("`psd` needs a square matrix, but this is {shape}");
            return self.diagnostics.fail(written.extent, problem, fix);
        }
        Ok(Rule::Psd { matrix, shape, text: format!("psd({written})") })
    }

    fn chain(&mut self, first: &'a Expr, rest: &'a [(Relation, Expr)]) -> Result<Rule<'a>> {
        let written: Vec<_> = [first].into_iter().chain(rest.iter().map(|link| &link.1)).collect();
        let (operands, types): (Vec<_>, Vec<_>) =
            all(written.iter().map(|operand| self.expr(operand)))?.into_iter().unzip();
        let has = |wanted| rest.iter().any(|link| link.0 == wanted);
        if has(Relation::AtMost) && has(Relation::AtLeast) {
            let extent = written.iter().fold(first.extent, |extent, next| extent.to(next.extent));
            let fix = "write `low <= e <= high`, or two constraints";
            return self.diagnostics.fail(extent, "a chain of comparisons has to run one way", fix);
        }
        // An operand that fits neither neighbour is one mistake, so the first bad link ends this.
        let operand = |k: usize| (written[k], &types[k]);
        let links =
            rest.iter().enumerate().map(|(k, link)| self.link(operand(k), link.0, operand(k + 1)));
        Ok(Rule::Chain { operands, links: links.collect::<Result<_>>()? })
    }

    fn link(&mut self, left: Operand, relation: Relation, right: Operand) -> Result<Link> {
        let problem = format!("cannot compare {} with {}", left.1.shape, right.1.shape);
        let negated = right.1.clone().scaled(Some(Sign::Minus));
        let difference = self.added(left, (right.0, &negated), &problem)?;
        self.norm_bound(&difference, relation)?;
        Ok(Link {
            relation,
            shape: difference.shape,
            text: format!("{} {relation} {}", left.0, right.0),
            extent: left.0.extent.to(right.0.extent),
            is_curved_surface: relation == Relation::Equal
                && (is_level_set(left, right) || is_level_set(right, left)),
        })
    }

    /// Checks that `difference (relation) 0` bounds a norm above, or sets it against a constant.
    fn norm_bound(&mut self, difference: &Type, relation: Relation) -> Result<()> {
        let Some(norm) = difference.norm else { return Ok(()) };
        let is_lower_bound = matches!(
            (relation, norm.sign),
            (Relation::AtLeast, Some(Sign::Plus)) | (Relation::AtMost, Some(Sign::Minus))
        );
        let (problem, fix) = match (norm.degree, difference.degree, relation) {
            _ if relation != Relation::Equal && !is_lower_bound => return Ok(()),
            (2, ..) => (
                "a norm of quadratic entries can only be bounded above",
                "give the entries a variable of their own, tied to them by an equality",
            ),
            (_, 0, _) => return Ok(()),
            (.., Relation::Equal) => ("a norm can be equal only to a constant", SQUARES),
            _ => ("a norm can be bounded below only by a constant", SQUARES),
        };
        self.diagnostics.fail(norm.extent, problem, fix)
    }
}

/// Whether one norm, square or product of variables is set to a constant not written as zero.
fn is_level_set((curved, of): Operand, (level, level_type): Operand) -> bool {
    let is_one_term =
        matches!(curved.bare(), ExprKind::Call(..) | ExprKind::Power(..) | ExprKind::Binary(..));
    let is_curved = of.degree == 2 || of.norm.is_some();
    is_one_term && is_curved && level_type.is_constant() && level.as_number() != Some(0.0)
}

/// The length of the longest tuple among a rule's duals.
fn widest(rule: &Rule) -> usize {
    match rule {
        Rule::Chain { links, .. } => links.len(),
        Rule::Psd { .. } | Rule::ForAll(_) => 1,
        Rule::For { body, .. } => body.iter().map(widest).fold(body.len(), usize::max),
    }
}
