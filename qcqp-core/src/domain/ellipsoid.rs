//! One ellipsoid, or its surface, as a problem's only constraint.
//!
//! It is the commonest case of [one quadratic](super::quadric), and is read straight from the problem:
//! presolve would cost more than the solve.

use std::borrow::Cow;

use crate::form::{Cone, ConeKind, Relation};
use crate::linalg::{Factored, SymmetricEntries, scaled};
use crate::problem::{Constraint, Problem, Quadratic};

/// An ellipsoid whose squared radius is a smaller share of its terms than this may be a point, or
/// empty, and is left to presolve.
const DISTINCT: f64 = 1e-6;

/// `bowl ≤ 0` or `bowl = 0`, where `bowl = (x − centre)ᵀB(x − centre) − radius²` and `B` is definite.
pub struct Ellipsoid {
    pub bowl: Quadratic,
    /// `B`.
    pub metric: Factored,
    pub centre: Vec<f64>,
    pub radius: f64,
    pub relation: Relation,
    /// The constraint, as a fact of a proof, is `−bowl` times this, which is 1 or −1.
    pub orientation: f64,
}

impl Ellipsoid {
    pub fn of(problem: &Problem) -> Option<Self> {
        let [only] = problem.named() else { return None };
        let (function, sign, relation) = match &only.condition {
            Constraint::AtMostZero(f) => (Cow::Borrowed(f), 1.0, Relation::NonNegative),
            Constraint::AtLeastZero(f) => (Cow::Borrowed(f), -1.0, Relation::NonNegative),
            Constraint::Zero(f) => (Cow::Borrowed(f), first_square(f)?.signum(), Relation::Zero),
            Constraint::Cone { rows, height }
                if height.is_constant() && height.constant() > 0.0 =>
            {
                let cone = Cone::new(height.clone(), rows.clone(), ConeKind::Given);
                (Cow::Owned(cone.form()), -1.0, Relation::NonNegative)
            }
            Constraint::Cone { .. } | Constraint::Semidefinite(_) => return None,
        };
        let (bowl, dimension) = (function.scaled(sign), problem.dimension());
        (dimension > 0 && bowl.monomial_count() >= dimension).then_some(())?;
        let mut matrix = SymmetricEntries::new(dimension, bowl.monomial_count());
        bowl.add_form_to(1.0, &mut matrix);
        let metric = matrix.factored()?;
        let centre = metric.solve(&scaled(-0.5, &bowl.affine().gradient(dimension)));
        let depth = -bowl.value(&centre);
        let orientation = if relation == Relation::Zero { -sign } else { 1.0 };
        (depth.is_normal() && depth > DISTINCT * bowl.magnitude(|i| centre[i].abs()))
            .then(|| Self { bowl, metric, centre, radius: depth.sqrt(), relation, orientation })
    }
}

fn first_square(function: &Quadratic) -> Option<f64> {
    let mut found = None;
    function.for_each_monomial(|i, j, value| found = found.or((i == j).then_some(value)));
    found
}
