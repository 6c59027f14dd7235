//! Comparisons of expressions, and the scalar constraints that they become.

use super::algebra::{Polynomial, count};
use super::norm::{Norm, misplaced};
use super::semidefinite::check_side;
use super::{Checked, Expr};
use crate::problem::{Constraint, Quadratic, QuadraticMatrix};

/// Two expressions compared entry by entry, ready for
/// [`Builder::constrain`](super::Builder::constrain).
///
/// It may hold one norm that is not squared. An upper bound on that norm is a second-order cone, or
/// with quadratic terms a matrix constraint. A lower bound or an equality needs a constant and a
/// norm of affine entries, and is squared.
#[derive(Clone, Debug)]
#[must_use = "a comparison constrains nothing until it is given to `Builder::constrain`"]
pub struct Comparison {
    /// The left-hand side less the right.
    pub(super) difference: Expr,
    pub(super) relation: Relation,
}

impl Expr {
    /// The comparison `self <= other`.
    pub fn at_most(&self, other: impl Into<Self>) -> Comparison {
        self.compare(Relation::AtMost, other.into())
    }

    /// The comparison `self >= other`.
    pub fn at_least(&self, other: impl Into<Self>) -> Comparison {
        self.compare(Relation::AtLeast, other.into())
    }

    /// The comparison `self == other`.
    pub fn equals(&self, other: impl Into<Self>) -> Comparison {
        self.compare(Relation::Equal, other.into())
    }

    fn compare(&self, relation: Relation, other: Self) -> Comparison {
        let difference = self.clone().zip(-other, |left, right| left.plus(right, "compare"));
        Comparison { difference, relation }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

/// A scalar constraint, and the factor that turns its dual into that of the comparison.
pub(super) struct Row {
    pub constraint: Constraint,
    pub rate: f64,
}

impl Relation {
    pub fn with_zero(self, function: Quadratic) -> Constraint {
        match self {
            Self::AtMost => Constraint::AtMostZero(function),
            Self::AtLeast => Constraint::AtLeastZero(function),
            Self::Equal => Constraint::Zero(function),
        }
    }

    /// The constraint `norm + entry (relation) 0`, or `None` if it always holds.
    pub fn row(self, norm: Option<&Norm>, entry: Polynomial) -> Checked<Option<Row>> {
        let Some(Norm { weight, inside, .. }) = norm.filter(|norm| norm.weight != 0.0) else {
            return Ok(Some(Row {
                constraint: self.with_zero(entry.into_quadratic()?),
                rate: 1.0,
            }));
        };
        // Dividing by the weight leaves `‖inside‖ (relation) bound`.
        let relation = if *weight < 0.0 { self.reversed() } else { self };
        let rate = weight.recip();
        let bound = entry.scaled(-rate).into_quadratic()?;
        if inside.degree() > 1 || !bound.is_affine() {
            if relation != Self::AtMost {
                return misplaced("with quadratic terms, a norm can only be bounded above");
            }
            check_side(
                count(inside.shape()).saturating_mul(inside.each().count()).saturating_add(1),
            )?;
            let rows = inside.clone().into_entries()?.into_iter().map(Polynomial::into_quadratic);
            let arrow = QuadraticMatrix::arrow(rows.collect::<Checked<_>>()?, &bound);
            // The zero that the matrix is compared with grows as the bound shrinks.
            return Ok(Some(Row { constraint: Constraint::Semidefinite(arrow), rate: -rate }));
        }
        let bound = bound.affine().clone();
        let radius = bound.constant();
        if relation != Self::AtMost && !bound.is_constant() {
            return misplaced("a norm can be bounded below, or fixed, only by a constant");
        }
        if relation == Self::AtLeast && radius <= 0.0 {
            return Ok(None);
        }
        // As a cone, `‖inside‖ == radius` keeps the sign of a radius that is not positive.
        if relation == Self::AtMost || radius <= 0.0 {
            let rows = inside.clone().into_entries()?.into_iter().map(Polynomial::into_affine);
            let constraint = Constraint::Cone { rows: rows.collect(), height: bound };
            return Ok(Some(Row { constraint, rate }));
        }
        let mut squares = inside.squared_norm()?.entry((0, 0))?;
        squares.add((-radius * radius).into());
        let constraint = relation.with_zero(squares.into_quadratic()?);
        Ok(Some(Row { constraint, rate: 2.0 * radius * rate }))
    }

    fn reversed(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}
