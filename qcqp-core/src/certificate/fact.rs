//! What is known of every point that a proof is still concerned with.

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::linalg::{Ball, triangle_size};
use crate::problem::{Affine, Constraint, Problem, Quadratic, QuadraticMatrix};

#[derive(Clone, Debug)]
pub(crate) enum Fact<'a> {
    /// `sign · function ≥ 0`, where the sign is 1 or −1.
    Signed { sign: f64, function: Cow<'a, Quadratic> },
    /// `function = 0`.
    Zero(Cow<'a, Quadratic>),
    /// `‖rows‖ ≤ height`.
    Cone { rows: &'a [Affine], height: &'a Affine },
    /// `height − directionᵀ rows ≥ 0`, with the sum taken exactly.
    Support { rows: &'a [Affine], height: &'a Affine, direction: Vec<f64> },
    /// `matrix ⪰ 0`.
    Matrix(&'a QuadraticMatrix),
}

impl<'a> Fact<'a> {
    pub fn of(constraint: &'a Constraint) -> Self {
        match constraint {
            Constraint::AtMostZero(f) => Self::Signed { sign: -1.0, function: Cow::Borrowed(f) },
            Constraint::AtLeastZero(f) => Self::Signed { sign: 1.0, function: Cow::Borrowed(f) },
            Constraint::Zero(f) => Self::Zero(Cow::Borrowed(f)),
            Constraint::Cone { rows, height } => Self::Cone { rows, height },
            Constraint::Semidefinite(matrix) => Self::Matrix(matrix),
        }
    }

    pub fn constraints(problem: &'a Problem) -> Vec<Self> {
        problem.constraints().map(|(_, constraint)| Self::of(constraint)).collect()
    }

    pub fn signed(sign: f64, function: impl Into<Quadratic>) -> Self {
        Self::Signed { sign, function: Cow::Owned(function.into()) }
    }

    pub fn zero(function: impl Into<Quadratic>) -> Self {
        Self::Zero(Cow::Owned(function.into()))
    }

    /// A scalar fact's function, and the sign that makes it nonnegative.
    pub fn scalar(&self) -> Option<(f64, &Quadratic)> {
        match self {
            Self::Signed { sign, function } => Some((*sign, function)),
            Self::Zero(function) => Some((1.0, function)),
            Self::Cone { .. } | Self::Support { .. } | Self::Matrix(_) => None,
        }
    }

    pub fn is_affine(&self) -> bool {
        match self {
            Self::Signed { function, .. } | Self::Zero(function) => function.is_affine(),
            Self::Cone { .. } | Self::Matrix(_) => false,
            Self::Support { .. } => true,
        }
    }

    pub fn is_equality(&self) -> bool {
        matches!(self, Self::Zero(_))
    }

    /// The half-space that contains this cone by Cauchy and Schwarz, if `direction` is short enough.
    pub fn support(&self, direction: &[f64]) -> Option<Self> {
        let &Self::Cone { rows, height } = self else { return None };
        let room = direction.iter().fold(Ball::from(1.0), |room, &d| room + Ball::from(-d) * d);
        let fits = direction.is_empty() || direction.len() == rows.len();
        let direction = direction.to_vec();
        (fits && room.is_nonnegative()).then_some(Self::Support { rows, height, direction })
    }

    /// From `XᵀX = I` to `XXᵀ = I`, for the square matrix `X` with these columns of distinct
    /// variables.
    ///
    /// `cited` holds one equality for each entry of the upper triangle, by columns.
    pub fn transposed(columns: &[Vec<usize>], cited: &[&Fact<'_>]) -> Option<Vec<Self>> {
        let side = columns.len();
        let square = columns.iter().all(|column| column.len() == side);
        let variables: BTreeSet<_> = columns.iter().flatten().collect();
        if !square || variables.len() != side * side || cited.len() != triangle_size(side) {
            return None;
        }
        let states = |(fact, entry): (&&Fact<'_>, Quadratic)| match fact {
            Fact::Zero(function) => is_multiple(function, &entry),
            _ => false,
        };
        let rows: Vec<Vec<_>> = (0..side).map(|i| columns.iter().map(|c| c[i]).collect()).collect();
        let holds = cited.iter().zip(gram_entries(columns)).all(states);
        holds.then(|| gram_entries(&rows).map(Self::zero).collect())
    }
}

/// The upper triangle of `VᵀV − I` by columns, for vectors of variables.
fn gram_entries(vectors: &[Vec<usize>]) -> impl Iterator<Item = Quadratic> {
    (0..vectors.len()).flat_map(move |j| {
        (0..=j).map(move |i| {
            let monomials = vectors[i].iter().zip(&vectors[j]).map(|(&a, &b)| ((a, b), 1.0));
            Quadratic::new(monomials, Vec::new(), Affine::from(if i == j { -1.0 } else { 0.0 }))
        })
    })
}

/// Whether `function` is exactly a nonzero multiple of `pattern`, whose monomials have the
/// coefficient 1 and whose constant is 0 or −1.
fn is_multiple(function: &Quadratic, pattern: &Quadratic) -> bool {
    let listed = |function: &Quadratic| {
        let mut monomials = Vec::new();
        function.for_each_monomial(|i, j, value| {
            // One too many already tells them apart, and a block can stand for very many.
            if monomials.len() <= pattern.monomial_count() {
                monomials.push(((i, j), value));
            }
        });
        monomials.sort_by_key(|monomial| monomial.0);
        monomials
    };
    let (found, wanted) = (listed(function), listed(pattern));
    let Some(&(_, factor)) = found.first() else { return false };
    found.len() == wanted.len()
        && found.iter().zip(&wanted).all(|(a, b)| a.0 == b.0 && a.1 == factor)
        && function.affine().is_constant()
        && function.affine().constant() == factor * pattern.affine().constant()
}
