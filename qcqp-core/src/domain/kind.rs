//! The domains, by name.

use std::fmt::{self, Display, Formatter};

use super::{Obstacle, ObstacleKind};
use crate::text::counted;

/// The kind of set that a problem's constraints describe, whatever their spelling.
///
/// Each may also have free variables, or lie in an affine subspace.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    /// A convex objective over a convex set.
    Convex,
    /// Constraints that contradict each other before any relaxation.
    Empty,
    /// No constraints.
    Unconstrained,
    /// One quadratic inequality, of any inertia.
    OneInequality,
    /// One quadratic equality, of any inertia.
    OneEquality,
    /// A quadratic between two bounds.
    TwoSided,
    /// A singular convex quadratic and a half-space.
    ParaboloidWithCut,
    /// An ellipsoid less caps that do not intersect.
    EllipsoidWithCaps {
        /// The number of half-spaces that cut it.
        caps: usize,
    },
    /// An ellipsoid and two half-spaces, at least one of which is active.
    ComplementaryCuts,
    /// A second-order cone.
    Cone,
    /// A second-order cone with a lower bound on its height.
    ConeWithFloor,
    /// A second-order cone with an upper bound on its height.
    ConeWithCeiling,
    /// A second-order cone with both bounds on its height.
    ConeWithSlab,
    /// An interval.
    Interval,
    /// A triangle.
    Triangle,
    /// A quadrilateral.
    Quadrilateral,
    /// A tetrahedron.
    Tetrahedron,
    /// An unbounded polyhedron with at most four faces, the one at infinity included.
    Wedge,
    /// A polygon whose corners lie on an ellipse.
    InscribedPolygon {
        /// Its number of sides.
        sides: usize,
    },
    /// Two convex quadratics with proportional Hessians, such as two balls.
    SimilarEllipsoids,
    /// A quadratic matrix program with no more constraints than its order.
    MatrixProgram {
        /// The number of columns that share each quadratic form.
        order: usize,
    },
    /// The square orthogonal matrices, under an objective like Procrustes's.
    Orthogonal,
    /// Complex variables under two constraints, or three if no function has a linear term.
    Complex {
        /// The number of constraints, complex linear equations apart.
        constraints: usize,
    },
    /// None of the above, for the given reason.
    General(Obstacle),
}

impl Domain {
    /// What is said of a problem that the limits leave no room to recognise.
    pub(crate) fn too_large() -> Self {
        Self::General(Obstacle::named(ObstacleKind::TooLarge, Vec::new()))
    }

    /// Whether the optimum comes from convex programs alone, with no search.
    pub fn is_exact(&self) -> bool {
        self.obstacle().is_none()
    }

    /// The condition that fails, for a domain that is not guaranteed to be exact.
    pub fn obstacle(&self) -> Option<&Obstacle> {
        match self {
            Self::General(obstacle) => Some(obstacle),
            _ => None,
        }
    }

    /// The theorem that makes the relaxation exact. `docs/domains.md` gives the titles.
    pub fn reference(&self) -> Option<&'static str> {
        Some(match self {
            Self::Convex => "convex duality",
            Self::Unconstrained => "Sturm and Zhang, equation (7)",
            Self::OneInequality => "Sturm and Zhang, Theorem 1",
            Self::OneEquality => "Sturm and Zhang, Theorem 2; Jin, Theorem 62",
            Self::TwoSided => "Sturm and Zhang, Corollary 4; Jin, §6.1",
            Self::ParaboloidWithCut | Self::EllipsoidWithCaps { caps: 1 } => {
                "Sturm and Zhang, Theorem 3"
            }
            Self::EllipsoidWithCaps { .. } => "Burer, Theorem 5",
            Self::ComplementaryCuts => "Jin, Theorem 71",
            Self::Cone => "Jin, Theorem 64",
            Self::ConeWithFloor => "Jin, Theorem 67",
            Self::ConeWithCeiling => "Jin, Corollary 70",
            Self::ConeWithSlab => "Jin, Theorem 69",
            Self::Interval | Self::Triangle | Self::Tetrahedron => "Burer, Theorem 1",
            Self::Quadrilateral => "Burer, Theorem 2",
            Self::Wedge => "Burer, Lemma 2",
            Self::InscribedPolygon { .. } => "Burer, Theorem 6",
            Self::SimilarEllipsoids => "Sturm and Zhang, §6",
            Self::MatrixProgram { .. } => "Beck, Corollary 3.6",
            Self::Orthogonal => "Beck, Example 1 and §3.1",
            Self::Complex { constraints: ..=2 } => "Beck and Eldar, §2",
            Self::Complex { .. } => "Huang and Zhang, Theorem 2.1",
            Self::Empty | Self::General(_) => return None,
        })
    }
}

impl Display for Domain {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Convex => "a convex problem",
            Self::Empty => "the empty set",
            Self::Unconstrained => "no constraints",
            Self::OneInequality => "one quadratic inequality",
            Self::OneEquality => "one quadratic equality",
            Self::TwoSided => "a quadratic between two bounds",
            Self::ParaboloidWithCut => "a singular convex quadratic and a half-space",
            Self::EllipsoidWithCaps { caps } => {
                return write!(f, "an ellipsoid with {}", counted(*caps, "cap"));
            }
            Self::ComplementaryCuts => "an ellipsoid with complementary cuts",
            Self::Cone => "a second-order cone",
            Self::ConeWithFloor => "a second-order cone with a floor",
            Self::ConeWithCeiling => "a second-order cone with a ceiling",
            Self::ConeWithSlab => "a second-order cone with a floor and a ceiling",
            Self::Interval => "an interval",
            Self::Triangle => "a triangle",
            Self::Quadrilateral => "a quadrilateral",
            Self::Tetrahedron => "a tetrahedron",
            Self::Wedge => "an unbounded polyhedron with few faces",
            Self::InscribedPolygon { sides } => {
                return write!(f, "a polygon of {sides} sides inscribed in an ellipse");
            }
            Self::SimilarEllipsoids => "two ellipsoids of the same shape",
            Self::MatrixProgram { order } => {
                return write!(f, "a quadratic matrix program of order {order}");
            }
            Self::Orthogonal => "the orthogonal matrices",
            Self::Complex { constraints } => {
                return write!(f, "a complex problem with {}", counted(*constraints, "constraint"));
            }
            Self::General(_) => "a general problem",
        })
    }
}
