//! Why a problem is in no exact domain.

use std::fmt::{self, Display, Formatter};

use crate::form::{Scope, Source};
use crate::text::list;

/// The condition of an exact domain that a problem misses, with the constraints at fault.
#[derive(Clone, Debug, PartialEq)]
pub struct Obstacle {
    kind: ObstacleKind,
    constraints: Vec<String>,
}

/// The condition that is missed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ObstacleKind {
    /// The planes of two caps meet inside the ellipsoid.
    CapsIntersect,
    /// A singular convex quadratic has more than one half-space.
    SeveralCuts,
    /// A cone's half-spaces do not just bound its height.
    ObliqueCut,
    /// A quadratic that is not convex, and is no cone, comes with half-spaces.
    NonconvexWithCuts,
    /// A polyhedron has too many faces.
    ManyFaces,
    /// A polygon's corners are on no ellipse.
    NotInscribed,
    /// Two convex quadratics have Hessians that are not proportional.
    DifferentShapes,
    /// There are several quadratic constraints, of no exact pattern.
    SeveralQuadratics,
    /// A matrix program has more constraints than its order.
    ExceedsOrder {
        /// The order.
        order: usize,
    },
    /// A problem that is not convex has a matrix constraint, or a norm of quadratic entries.
    MatrixConstraint,
    /// A `forall` ranges over a set with no exact relaxation, so a safe restriction stands for it.
    Restricted,
    /// The limits on memory or time leave no room for the algebra that recognition needs.
    TooLarge,
    /// Variables are integers, or come from finite sets. The names are theirs.
    Discrete,
}

impl Obstacle {
    pub(crate) fn new(
        kind: ObstacleKind,
        scope: &Scope<'_>,
        at_fault: impl IntoIterator<Item = Source>,
    ) -> Self {
        let mut facts: Vec<_> = at_fault.into_iter().map(|source| source.fact).collect();
        facts.sort_unstable();
        Self::named(kind, facts.into_iter().map(|fact| scope.name(fact)).collect())
    }

    pub(crate) fn named(kind: ObstacleKind, constraints: Vec<String>) -> Self {
        Self { kind, constraints }
    }

    /// The condition that is missed.
    pub fn kind(&self) -> ObstacleKind {
        self.kind
    }

    /// The names of the constraints at fault.
    pub fn constraints(&self) -> &[String] {
        &self.constraints
    }
}

impl Display for Obstacle {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let count = self.constraints.len();
        let names = match &self.constraints[..] {
            [first, second] => format!("`{first}` and `{second}`"),
            // A variable's shape may bring several under one name.
            all => list(
                all.chunk_by(|a, b| a == b)
                    .collect::<Vec<_>>()
                    .iter()
                    .map(|run| format!("`{}`", run[0])),
            ),
        };
        match self.kind {
            ObstacleKind::Discrete => write!(f, "it has discrete variables: {names}"),
            ObstacleKind::CapsIntersect => {
                write!(f, "the caps {names} intersect inside the ellipsoid")
            }
            ObstacleKind::SeveralCuts => write!(
                f,
                "a singular convex quadratic allows one half-space, and it has {count}: {names}"
            ),
            ObstacleKind::ObliqueCut => write!(
                f,
                "a cone allows only a floor and a ceiling on its height, and it is cut by {names}"
            ),
            ObstacleKind::NonconvexWithCuts => write!(
                f,
                "a quadratic that is not convex allows no half-space, and they meet in {names}"
            ),
            ObstacleKind::ManyFaces => write!(
                f,
                "a polyhedron may have four faces, the one at infinity included, and this one has {count} half-spaces: {names}"
            ),
            ObstacleKind::NotInscribed => write!(
                f,
                "the polygon has {count} sides and its corners lie on no ellipse: {names}"
            ),
            ObstacleKind::DifferentShapes => write!(f, "{names} have different shapes"),
            ObstacleKind::SeveralQuadratics => {
                write!(f, "no exact domain has these {count} constraints together: {names}")
            }
            ObstacleKind::ExceedsOrder { order } => write!(
                f,
                "a matrix program of order {order} may have {order} constraints, and this one has {count}: {names}"
            ),
            ObstacleKind::MatrixConstraint => {
                write!(f, "only a convex problem is exact with conic constraints such as {names}")
            }
            ObstacleKind::Restricted => write!(
                f,
                "`forall` ranges over no exact domain in {names}, so a safe restriction is solved"
            ),
            ObstacleKind::TooLarge => {
                write!(f, "it is too large to be analysed within the limits")
            }
        }
    }
}
