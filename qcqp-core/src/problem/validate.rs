//! What makes a problem well formed. Everything downstream indexes without checking.

use super::{Affine, Constraint, MAX_SIDE, Problem, Quadratic, QuadraticMatrix};

/// The most scalar variables that a problem may have.
pub const MAX_VARIABLES: usize = 10_000_000;

/// A function that does not fit its problem.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ProblemError {
    /// A function mentions a variable that the problem does not have.
    #[error("{place} uses variable {index}, but the problem has {dimension} variables")]
    UnknownVariable {
        /// The objective or the constraint at fault.
        place: String,
        /// The index used.
        index: usize,
        /// The number of scalar variables.
        dimension: usize,
    },
    /// A coefficient is NaN or infinite.
    #[error("{place} has the coefficient {value}; every coefficient has to be finite")]
    NotFinite {
        /// The objective or the constraint at fault.
        place: String,
        /// The coefficient.
        value: f64,
    },
    /// The matrix of a [`Block`](super::Block) is not square.
    #[error("a quadratic form needs a square matrix, but this one is {rows}×{cols}")]
    BlockNotSquare {
        /// Its number of rows.
        rows: usize,
        /// Its number of columns.
        cols: usize,
    },
    /// A stored block's entries do not match its stated size.
    #[error("{place} has a dense block whose entries do not match its size")]
    DamagedBlock {
        /// The objective or the constraint at fault.
        place: String,
    },
    /// A matrix constraint has no rows, or more than [`MAX_SIDE`].
    #[error("{place} has a matrix of side {side}; the side has to be from 1 to {MAX_SIDE}")]
    MatrixSide {
        /// The constraint at fault.
        place: String,
        /// Its number of rows.
        side: usize,
    },
    /// A matrix constraint is given an entry twice, or one that it does not have.
    #[error("{place} gives the entry [{row}, {col}] twice, or outside its matrix")]
    MatrixEntry {
        /// The constraint at fault.
        place: String,
        /// The row of the entry.
        row: usize,
        /// The column of the entry.
        col: usize,
    },
    /// The problem would have more than [`MAX_VARIABLES`] scalar variables.
    #[error("`{name}` is {rows}×{cols}, which takes the problem past {MAX_VARIABLES} variables")]
    TooManyVariables {
        /// The variable that passes the limit.
        name: String,
        /// Its number of rows.
        rows: usize,
        /// Its number of columns.
        cols: usize,
    },
    /// A variable is restricted to an empty set.
    #[error("`{name}` is restricted to a set with no values")]
    NoValues {
        /// The variable.
        name: String,
    },
    /// A point has the wrong number of entries.
    #[error("the point has {found} entries, but the problem has {dimension} variables")]
    WrongLength {
        /// The length of the point.
        found: usize,
        /// The number of scalar variables.
        dimension: usize,
    },
}

/// Checks functions against a number of variables, and names their place on failure.
pub(crate) struct Validator<'a> {
    pub dimension: usize,
    pub place: &'a dyn Fn() -> String,
}

impl Validator<'_> {
    fn number(&self, value: f64) -> Result<(), ProblemError> {
        match value.is_finite() {
            true => Ok(()),
            false => Err(ProblemError::NotFinite { place: (self.place)(), value }),
        }
    }

    fn index(&self, index: usize) -> Result<(), ProblemError> {
        let dimension = self.dimension;
        match index < dimension {
            true => Ok(()),
            false => Err(ProblemError::UnknownVariable { place: (self.place)(), index, dimension }),
        }
    }

    pub fn affine(&self, function: &Affine) -> Result<(), ProblemError> {
        self.number(function.constant())?;
        function.terms().iter().try_for_each(|&(i, value)| self.index(i).and(self.number(value)))
    }

    pub fn quadratic(&self, function: &Quadratic) -> Result<(), ProblemError> {
        for block in function.blocks() {
            let damaged = || ProblemError::DamagedBlock { place: (self.place)() };
            self.index(block.end().ok_or_else(damaged)?.saturating_sub(1))?;
        }
        let mut fault = Ok(());
        function.for_each_run(|_, j, run| {
            if fault.is_ok() && (j >= self.dimension || !crate::linalg::all_finite(run)) {
                fault = self.index(j).and(run.iter().try_for_each(|&value| self.number(value)));
            }
        });
        fault?;
        self.affine(function.affine())
    }

    fn matrix(&self, matrix: &QuadraticMatrix) -> Result<(), ProblemError> {
        let (side, mut last) = (matrix.side(), None);
        if !(1..=MAX_SIDE).contains(&side) {
            return Err(ProblemError::MatrixSide { place: (self.place)(), side });
        }
        matrix.entries().iter().try_for_each(|&((row, col), ref entry)| {
            if col >= side || last.replace((row, col)) == Some((row, col)) {
                return Err(ProblemError::MatrixEntry { place: (self.place)(), row, col });
            }
            self.quadratic(entry)
        })
    }

    pub fn constraint(&self, constraint: &Constraint) -> Result<(), ProblemError> {
        match constraint {
            Constraint::AtMostZero(f) | Constraint::AtLeastZero(f) | Constraint::Zero(f) => {
                self.quadratic(f)
            }
            Constraint::Cone { rows, height } => {
                rows.iter().chain([height]).try_for_each(|row| self.affine(row))
            }
            Constraint::Semidefinite(matrix) => self.matrix(matrix),
        }
    }
}

impl Problem {
    pub(crate) fn validate_point(&self, point: &[f64]) -> Result<(), ProblemError> {
        let dimension = self.dimension();
        if point.len() != dimension {
            return Err(ProblemError::WrongLength { found: point.len(), dimension });
        }
        let validator = Validator { dimension, place: &|| "the point".to_owned() };
        point.iter().try_for_each(|&value| validator.number(value))
    }
}
