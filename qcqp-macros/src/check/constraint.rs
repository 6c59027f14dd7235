//! The objective and the constraints.

use std::collections::BTreeSet;

use proc_macro2::Ident;

use super::expr::{Operand, Type};
use super::scope::{Checker, Symbol};
use crate::checked::{Constraint, Link, Node, Rule};
use crate::diagnostic::{Extent, Result, all};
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
        if let Some(norm) =
            of.norm.filter(|norm| of.shape.is_scalar() && (!norm.is_alone || norm.degree > 1))
        {
            let is_convex = matches!(
                (sense, norm.sign),
                (Sense::Minimize, None | Some(Sign::Plus)) | (Sense::Maximize, Some(Sign::Minus))
            );
            let fix = match is_convex {
                true => "put a variable `t` in its place, and require `norm(e) <= t`",
                false => {
                    "put a variable `t` in its place, and require `t >= 0` and `t^2 <= norm(e)^2`"
                }
            };
            let problem = match norm.is_alone {
                true => "a norm of quadratic entries cannot be an objective",
                false => "a norm in an objective has to stand alone, or be squared",
            };
            return self.diagnostics.fail(norm.extent, problem, fix);
        }
        if !of.shape.is_scalar() {
            let problem = format!("the objective is {}, but has to be a scalar", of.shape);
            let fix = match of.shape.is_vector() {
                true => "reduce it with `sum(e)`, `dot(c, e)` or `norm(e)^2`",
                false => "reduce it with `trace(e)`, `sum(e)` or `norm(e)^2`",
            };
            return self.diagnostics.fail(expr.extent, problem, fix);
        }
        self.require_real((expr, &of), "an objective")?;
        Ok(node)
    }

    pub fn constraints(&mut self, constraints: &'a [syntax::Constraint]) -> Vec<Constraint<'a>> {
        let (mut names, mut checked) = (BTreeSet::new(), Vec::new());
        for syntax::Constraint { attributes, name, rule } in constraints {
            if matches!(rule, Ok(syntax::Rule::Let(_))) {
                continue;
            }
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
                let ((lets, body), len) = self.in_loop(over, |checker| checker.braces(body))?;
                Ok(Rule::For { over, len, lets, body })
            }
            syntax::Rule::Strict { greater, lesser, sign, meant } => {
                self.strict([greater, lesser], *sign, *meant)
            }
            syntax::Rule::Let(binding) => self.diagnostics.fail(
                &binding.name,
                "a `let` cannot stand here",
                "put it in the model, or in a loop's braces",
            ),
        }
    }

    /// Between square matrices, people mean the semidefinite order.
    fn strict(
        &mut self,
        [greater, lesser]: [&'a Expr; 2],
        sign: Extent,
        meant: Relation,
    ) -> Result<Rule<'a>> {
        let sides = all([greater, lesser].map(|side| self.expr(side)))?;
        let is_square =
            |(_, of): &(_, Type)| of.shape.rows == of.shape.cols && !of.shape.is_scalar();
        if !sides.iter().any(is_square) {
            return self.diagnostics.fail(
                sign,
                "a strict inequality has no optimum on its boundary",
                format!("write `{meant}`"),
            );
        }
        let side = sides
            .iter()
            .find(|side| is_square(side))
            .map(|side| side.1.shape.rows.to_string())
            .unwrap_or_default();
        let [plus, minus] = [(greater, &sides[0]), (lesser, &sides[1])].map(|(written, typed)| {
            match is_square(typed) {
                true => written.tight(),
                false => format!("{} * identity({side})", written.tight()),
            }
        });
        let difference = match (greater.is_zero(), lesser.is_zero()) {
            (_, true) => greater.to_string(),
            (true, _) => format!("-{minus}"),
            _ => format!("{plus} - {minus}"),
        };
        let fix = format!(
            "write `psd({difference})` for a semidefinite matrix, and subtract a multiple of `identity({side})` in it \
             for a definite one; `{meant}` would compare the entries"
        );
        self.diagnostics.fail(sign, "matrices are not ordered by this sign", fix)
    }

    pub fn require_real(&mut self, (written, of): Operand, what: &str) -> Result<()> {
        if of.realness.is_real {
            return Ok(());
        }
        let fix = self.declarations(&[written])
            + &format!(
                "write `re({written})` for its real part; `z.H * c * z` is real as it is only for a Hermitian `c`"
            );
        self.diagnostics.fail(
            written.extent,
            format!("{what} has to be real, but this is complex"),
            fix,
        )
    }

    fn psd(&mut self, written: &'a Expr) -> Result<Rule<'a>> {
        let (matrix, of) = self.polynomial(written, "apply `psd` to")?;
        let (entries, shape) = (of.entries(), of.shape);
        if shape.rows != shape.cols {
            let fix = match shape.is_vector() {
                true => format!("for entries that are not negative, write `{written} >= 0`"),
                false => self.declarations(&[written]) + "it needs as many rows as columns",
            };
            let problem = format!("`psd` needs a square matrix, but this is {shape}");
            return self.diagnostics.fail(written.extent, problem, fix);
        }
        Ok(Rule::Psd { matrix, shape, entries, text: format!("psd({written})") })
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
        if relation != Relation::Equal || difference.norm.is_some() {
            let what = if relation == Relation::Equal {
                "what a norm is compared with"
            } else {
                "each side of an inequality"
            };
            self.require_real(left, what).and_then(|()| self.require_real(right, what))?;
        }
        Ok(Link {
            relation,
            entries: difference.entries(),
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
