//! The values that a variable can take.

use super::{Constraint, Problem};
use crate::linalg::{WideSum, roots};

/// The values that one scalar variable can take, its bounds apart.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// Any real number.
    Continuous,
    /// One of two numbers, the lesser first. Results and the checker hold it to them exactly.
    Binary([f64; 2]),
}

/// A variable with two values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Binary {
    pub values: [f64; 2],
    /// The constraint that says so, which proofs cite.
    pub equation: usize,
}

impl Binary {
    /// The variable that the constraint `equation` holds to two floating-point numbers, if any.
    pub(super) fn stated_by(constraint: &Constraint, equation: usize) -> Option<(usize, Self)> {
        let Constraint::Zero(function) = constraint else { return None };
        (function.monomial_count() == 1).then_some(())?;
        let (variable, [square, linear, constant]) = function.univariate()?;
        let is_exact = |&root: &f64| {
            let mut slope = WideSum::from(linear);
            slope.add_product(square, root);
            let mut value = WideSum::from(constant);
            value.add_multiple(slope, root);
            value.ball().is_zero()
        };
        let mut found = roots(square, 0.5 * linear, constant).filter(is_exact);
        let (a, b) = found.next().zip(found.next()).filter(|(a, b)| a != b)?;
        // Adding zero turns −0 into 0.
        Some((variable, Self { values: [a.min(b) + 0.0, a.max(b) + 0.0], equation }))
    }

    pub fn nearest(self, value: f64) -> f64 {
        let [low, high] = self.values;
        if value - low <= high - value { low } else { high }
    }
}

impl Problem {
    /// The kind of the scalar variable with this index.
    ///
    /// A variable is binary from when it is given an equality of its own with two exact roots, as
    /// `in {0, 1}` and a file's `Binaries` do. Its kind and its constraints thus always agree.
    pub fn kind(&self, index: usize) -> Kind {
        self.binary(index).map_or(Kind::Continuous, |binary| Kind::Binary(binary.values))
    }

    pub(crate) fn binary(&self, index: usize) -> Option<Binary> {
        self.binaries.get(&index).copied()
    }

    pub(crate) fn binaries(&self) -> impl ExactSizeIterator<Item = (usize, Binary)> {
        self.binaries.iter().map(|(&index, &binary)| (index, binary))
    }

    /// Moves each discrete variable to its nearest value.
    pub(crate) fn round_discrete(&self, point: &mut [f64]) {
        self.binaries().for_each(|(index, binary)| point[index] = binary.nearest(point[index]));
    }
}
