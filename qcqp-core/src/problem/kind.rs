//! The values that a variable can take.

use super::{Affine, Constraint, Problem, ProblemError, Restriction, Validator, Values};
use crate::linalg::{WideSum, roots};

/// The values that one scalar variable can take, its bounds apart.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// Any real number.
    Continuous,
    /// One of two numbers, the lesser first. Results and the checker hold it to them exactly.
    Binary([f64; 2]),
    /// Any whole number.
    Integer,
    /// One of a finite set of numbers.
    Finite,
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
}

impl Problem {
    /// The kind of the scalar variable with this index.
    ///
    /// A variable is binary from when it is given an equality of its own with two exact roots, as
    /// `in {0, 1}` and a file's `Binaries` do. Its kind and its constraints thus always agree.
    pub fn kind(&self, index: usize) -> Kind {
        match (self.restrictions.get(&index), self.binary(index)) {
            (Some(Restriction::Values(_)), _) => Kind::Finite,
            (Some(_), _) => Kind::Integer,
            (None, Some(binary)) => Kind::Binary(binary.values),
            (None, None) => Kind::Continuous,
        }
    }

    /// Lets the scalar variable with this index take only whole values.
    pub fn restrict_to_integers(&mut self, index: usize) -> Result<(), ProblemError> {
        self.restrict(index, Restriction::Integers)
    }

    /// A second restriction leaves the values that the two share. A list may be in any order.
    pub(crate) fn restrict(&mut self, index: usize, new: Restriction) -> Result<(), ProblemError> {
        let place = || format!("the set of `{}`", self.variable_name(index));
        let valid = Validator { dimension: self.dimension(), place: &place };
        valid.affine(&Affine::new([(index, 1.0)], 0.0))?;
        let known = self.restrictions.get(&index);
        let (mut values, other) = match (&new, known) {
            (Restriction::Values(values), _) => (values.clone(), known),
            (_, Some(Restriction::Values(values))) => (values.clone(), Some(&new)),
            _ => {
                self.restrictions.insert(index, new);
                return Ok(());
            }
        };
        values.iter().try_for_each(|&value| valid.affine(&value.into()))?;
        values.retain(|&value| other.is_none_or(|other| other.values().contains(value)));
        // Adding zero turns −0 into 0.
        values.iter_mut().for_each(|value| *value += 0.0);
        values.sort_by(f64::total_cmp);
        values.dedup();
        if values.is_empty() {
            return Err(ProblemError::NoValues { name: self.variable_name(index) });
        }
        self.restrictions.insert(index, Restriction::Values(values));
        Ok(())
    }

    /// The variables that are discrete by declaration, where binaries are so by a constraint.
    pub(crate) fn restrictions(&self) -> impl ExactSizeIterator<Item = (usize, &Restriction)> {
        self.restrictions.iter().map(|(&index, restriction)| (index, restriction))
    }

    /// `None` for a continuous variable.
    pub(crate) fn values(&self, index: usize) -> Option<Values<'_>> {
        let of_binary = || self.binaries.get(&index).map(|binary| Values::Listed(&binary.values));
        self.restrictions.get(&index).map(Restriction::values).or_else(of_binary)
    }

    /// Each discrete variable. One that is both declared so and binary comes twice.
    pub(crate) fn discrete(&self) -> impl Iterator<Item = (usize, Values<'_>)> {
        let binaries = self.binaries.iter().map(|(&i, binary)| (i, Values::Listed(&binary.values)));
        binaries.chain(self.restrictions().map(|(i, restriction)| (i, restriction.values())))
    }

    pub(crate) fn is_continuous(&self) -> bool {
        self.binaries.is_empty() && self.restrictions.is_empty()
    }

    pub(crate) fn binary(&self, index: usize) -> Option<Binary> {
        self.binaries.get(&index).copied()
    }

    pub(crate) fn binaries(&self) -> impl ExactSizeIterator<Item = (usize, Binary)> {
        self.binaries.iter().map(|(&index, &binary)| (index, binary))
    }

    /// Moves each discrete variable to its nearest value.
    pub(crate) fn round_discrete(&self, point: &mut [f64]) {
        self.discrete().for_each(|(index, values)| point[index] = values.nearest(point[index]));
    }
}
