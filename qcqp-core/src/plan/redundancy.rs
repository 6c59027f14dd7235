//! Constraints that the others imply, which can hide an exact domain.
//!
//! Each test is a conic solve, so it runs only on small problems that were not recognised.

use crate::domain::product_of;
use crate::form::{Relation, Scope, Standard};
use crate::problem::Quadratic;
use crate::relax::{Lift, Pattern, solve_convex};
use crate::run::Budget;
use crate::tolerance;

const MOST_CUTS: usize = 24;
const MOST_QUADRICS: usize = 6;

/// No exact domain has more quadrics than this, or more cuts beside one that is not convex.
const MOST_KEPT: usize = 2;

/// The lift judges redundancy up to this dimension, and the convex constraints alone up to the next.
const LIFTED_DIMENSION: usize = 8;
const CONVEX_DIMENSION: usize = 200;

fn is_implied(scope: &Scope<'_>, others: &Standard, function: &Quadratic, budget: &Budget) -> bool {
    let all_convex = others.quadrics.iter().all(|quadric| quadric.cone().is_some());
    let relaxed = match (function.is_affine(), others.dimension <= LIFTED_DIMENSION) {
        (true, small) if all_convex || !small => solve_convex(scope, others, function, budget),
        (_, true) => {
            Lift::with_products(others, Pattern::Full).solve(scope, others, function, budget)
        }
        (_, false) => return false,
    };
    let room = tolerance::GEOMETRY * function.affine().constant().abs().max(1.0);
    relaxed.is_ok_and(|relaxed| relaxed.status.has_point() && relaxed.value >= -room)
}

/// True if anything was dropped, and an exact domain may be left.
pub fn drop_redundant(scope: &Scope<'_>, standard: &mut Standard, budget: &Budget) -> bool {
    let before = (standard.cuts.len(), standard.quadrics.len());
    if before.0 > MOST_CUTS
        || !(1..=MOST_QUADRICS).contains(&before.1)
        || standard.dimension > CONVEX_DIMENSION
    {
        return false;
    }
    for index in (0..standard.quadrics.len()).rev() {
        let quadric = standard.quadrics.remove(index);
        let implied = |function: &Quadratic| is_implied(scope, standard, function, budget);
        let upright = || {
            quadric
                .cone()
                .filter(|_| quadric.needs_its_cone())
                .is_none_or(|cone| implied(&cone.height.clone().into()))
        };
        if !(quadric.relation == Relation::NonNegative && implied(quadric.form()) && upright()) {
            standard.quadrics.insert(index, quadric);
        }
        if standard.quadrics.len() - index > MOST_KEPT {
            return false;
        }
    }
    let allows_many_cuts =
        standard.quadrics.len() < MOST_KEPT && standard.quadrics.iter().all(|q| q.is_concave());
    for index in (0..standard.cuts.len()).rev() {
        let cut = standard.cuts.remove(index);
        // Complementary cuts are recognised as a pair, even where one implies the other.
        let is_factor = standard.quadrics.len() == 2
            && standard.cuts.iter().any(|other| product_of(standard, &cut, other).is_some());
        if is_factor || !is_implied(scope, standard, &cut.function.clone().into(), budget) {
            standard.cuts.insert(index, cut);
        }
        if !allows_many_cuts && standard.cuts.len() - index > MOST_KEPT {
            break;
        }
    }
    before != (standard.cuts.len(), standard.quadrics.len())
}
