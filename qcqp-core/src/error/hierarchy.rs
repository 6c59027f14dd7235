//! What can be wrong with a level of Lasserre's hierarchies.

/// Why a [`Hierarchy`](crate::copositive::Hierarchy) cannot be built or used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum HierarchyError {
    /// The measure has no variables.
    #[error("a hierarchy needs a cone of at least one dimension, with at least one generator")]
    Empty,
    /// The degree needs too large a basis.
    #[error(
        "degree {degree} needs {matrices} matrices of side {side}; the limits are a side of \
         {} and 1 GiB in all",
        Self::MOST_POLYNOMIALS
    )]
    TooLarge { degree: u32, side: u64, matrices: u64 },
    /// A moment is NaN or infinite.
    #[error("a moment that degree {degree} needs is not finite")]
    NotFinite { degree: u32 },
    /// The moment matrix is not safely positive definite.
    #[error(
        "at degree {degree} the moments are too badly conditioned, or are those of no measure \
         with an interior; use a lower degree"
    )]
    IllConditioned { degree: u32 },
    /// No matrix of the inner cone meets the equalities.
    #[error("no matrix in the inner cone of degree {degree} meets the equalities")]
    Infeasible { degree: u32 },
    /// The cost falls without limit.
    #[error("the cost has no least value over the inner cone of degree {degree}")]
    Unbounded { degree: u32 },
}

impl HierarchyError {
    /// The side of the largest matrix whose eigenvalues take only seconds.
    pub(crate) const MOST_POLYNOMIALS: f64 = 2000.0;
}
