//! Problems in complex variables: real ones whose forms are all unchanged by a quarter turn.
//!
//! Shor's relaxation is exact with two constraints (Beck and Eldar, "Strong duality in nonconvex quadratic
//! optimization with two quadratic constraints", §2), or three if no function has a linear term
//! (Huang and Zhang, "Complex matrix decomposition and quadratic programming", Theorem 2.1). Complex linear
//! equations do not count, and two bounds on one function count once.

use super::Domain;
use crate::form::proportion;
use crate::problem::{Affine, Constraint, Problem, Quadratic};
use crate::tolerance;

const MOST_CONSTRAINTS: usize = 2;
const MOST_IF_HOMOGENEOUS: usize = 3;

/// Multiplication by `i`, on the given variables.
pub struct Turn {
    /// For each variable, the one that it is turned into, and the sign that it gets there.
    images: Vec<(usize, f64)>,
}

pub struct ComplexProgram {
    pub turn: Turn,
    /// In the given variables, one for each constraint that counts.
    pub functions: Vec<Quadratic>,
    pub is_homogeneous: bool,
}

impl Turn {
    /// From each pair of a real and an imaginary part. `None` unless those are all the variables.
    fn of(dimension: usize, pairs: impl Iterator<Item = (usize, usize)>) -> Option<Self> {
        let mut images = vec![None; dimension];
        pairs.for_each(|(re, im)| (images[re], images[im]) = (Some((im, 1.0)), Some((re, -1.0))));
        Some(Self { images: images.into_iter().collect::<Option<_>>()? })
    }

    /// The usual ways to lay out parts: in variables that follow each other, in two halves, and in turn.
    fn candidates(problem: &Problem) -> impl Iterator<Item = Self> {
        let (dimension, half) = (problem.dimension(), problem.dimension() / 2);
        let declared = problem
            .variables()
            .chunks_exact(2)
            .flat_map(|pair| pair[0].indices().zip(pair[1].indices()));
        let layouts = [
            Self::of(dimension, declared),
            Self::of(dimension, (0..half).map(|k| (k, half + k))),
            Self::of(dimension, (0..half).map(|k| (2 * k, 2 * k + 1))),
        ];
        layouts.into_iter().flatten()
    }

    pub fn apply(&self, x: &[f64]) -> Vec<f64> {
        self.images.iter().map(|&(other, sign)| -sign * x[other]).collect()
    }

    fn keeps(&self, function: &Quadratic) -> bool {
        let (mut own, mut moved) = (Vec::new(), Vec::new());
        function.for_each_monomial(|i, j, value| {
            let ((a, first), (b, second)) = (self.images[i], self.images[j]);
            own.push(((i, j), value));
            moved.push(((a, b), -first * second * value));
        });
        let change = Quadratic::new(own.into_iter().chain(moved), Vec::new(), Affine::default());
        change.largest_curvature() <= tolerance::SAME * function.largest_curvature()
    }

    /// Whether two functions are the two parts of one complex function.
    fn pairs(&self, first: &Quadratic, second: &Quadratic) -> bool {
        let terms = first
            .affine()
            .terms()
            .iter()
            .map(|&(i, slope)| (self.images[i].0, self.images[i].1 * slope));
        first.is_affine()
            && second.is_affine()
            && proportion(&Affine::new(terms, 0.0).into(), second).is_some()
    }

    fn program(self, problem: &Problem) -> Option<ComplexProgram> {
        let (mut functions, mut is_homogeneous) =
            (Vec::<Quadratic>::new(), problem.objective().affine().is_constant());
        let mut rest = problem.constraints().map(|(_, constraint)| constraint).peekable();
        while let Some(constraint) = rest.next() {
            if let Constraint::Zero(first) = constraint
                && let Some(Constraint::Zero(second)) = rest
                    .next_if(|next| matches!(next, Constraint::Zero(it) if self.pairs(first, it)))
            {
                is_homogeneous &=
                    first.affine().constant() == 0.0 && second.affine().constant() == 0.0;
                continue;
            }
            let function = as_function(constraint)?;
            if functions.iter().all(|known| proportion(known, &function).is_none()) {
                (functions.len() < MOST_IF_HOMOGENEOUS).then_some(())?;
                is_homogeneous &= function.affine().is_constant();
                functions.push(function);
            }
        }
        let is_few = is_homogeneous || functions.len() <= MOST_CONSTRAINTS;
        let is_complex = || functions.iter().chain([problem.objective()]).all(|it| self.keeps(it));
        (is_few && is_complex()).then_some(ComplexProgram { turn: self, functions, is_homogeneous })
    }
}

/// A bound on a norm counts as its square, if the bound is a constant.
fn as_function(constraint: &Constraint) -> Option<Quadratic> {
    match constraint {
        Constraint::Cone { rows, height } if height.is_constant() && height.constant() >= 0.0 => {
            let squares: Vec<_> = rows.iter().map(|row| Quadratic::product(row, row)).collect();
            Some(Quadratic::combination(squares.iter().map(|square| (1.0, square))))
        }
        other => other.function().cloned(),
    }
}

/// The problem has to be as it was given, since a change of units for one part alone hides the turn.
pub fn recognise(given: &Problem) -> Option<(Domain, ComplexProgram)> {
    let program = Turn::candidates(given).find_map(|turn| turn.program(given))?;
    Some((Domain::Complex { constraints: program.functions.len() }, program))
}
