//! Finitely many constraints in place of one for each point of a set.
//!
//! A function is nonnegative on the set if multiples of the rows that describe the set can be taken
//! off it to leave a sum of squares (Sturm and Zhang, end of §3). The multipliers become variables.
//! Where the rows are exact, so is the condition.

mod set;

use crate::conic::{ConeType, ConicBlock};
use crate::error::ModelError;
use crate::form::is_convex;
use crate::linalg::upper_triangle;
use crate::problem::{Affine, Constraint, Problem, Quadratic, QuadraticMatrix};
use set::{Curvature, Part, describe};

/// A sum of products, each of an affine function of the variables and a function on the set.
#[derive(Clone, Debug)]
pub struct Uncertain(pub Vec<(Affine, Quadratic)>);

impl Uncertain {
    /// The function on the set, at given variables.
    pub fn at(&self, point: &[f64]) -> Quadratic {
        Quadratic::combination(self.0.iter().map(|(weight, part)| (weight.value(point), part)))
    }

    fn curvature(&self) -> Curvature {
        let of_part = |(weight, part): &(Affine, Quadratic)| match part.is_affine() {
            true => Curvature::None,
            false if weight.is_constant() && is_convex(&part.scaled(weight.constant())) => {
                Curvature::Convex
            }
            false => Curvature::Any,
        };
        self.0.iter().map(of_part).max().unwrap_or(Curvature::None)
    }
}

/// The constraints that stand for some uncertain ones, in the problem's variables and new ones.
pub struct Counterpart {
    /// One past the last new variable.
    pub dimension: usize,
    /// For each uncertain function, the constraint that has its dual, and the others with their roles.
    pub entries: Vec<(Constraint, Vec<(String, Constraint)>)>,
    pub is_exact: bool,
}

/// A function of a part's variables, whose coefficients are affine in the problem's. The constant
/// comes first, which for moments makes it the upper triangle of a matrix, by columns.
struct Remainder(Vec<Vec<(Option<usize>, f64)>>);

impl Remainder {
    fn add(&mut self, factor: f64, weight: &Affine, row: &Affine) {
        // Rounding in the set's coordinates would otherwise be taken for data, in very small units.
        let noise = crate::tolerance::NOISE * row.magnitude(|_| 1.0);
        for (place, value) in row.homogeneous().filter(|entry| entry.1.abs() > noise) {
            let terms = weight.homogeneous().map(|(i, w)| (i.checked_sub(1), factor * value * w));
            self.0[place].extend(terms);
        }
    }

    fn coefficients(self) -> impl Iterator<Item = Affine> {
        self.0.into_iter().map(|terms| {
            let constant = terms.iter().filter(|term| term.0.is_none()).map(|term| term.1).sum();
            Affine::new(terms.into_iter().filter_map(|(i, value)| Some((i?, value))), constant)
        })
    }
}

/// The matrix `M` for which `⟨M, Y⟩` has these coefficients on the upper triangle of `Y`.
fn semidefinite(side: usize, coefficients: impl Iterator<Item = Affine>) -> Constraint {
    let entry = |((i, j), coefficient): (_, Affine)| {
        ((i, j), coefficient.scaled(if i == j { 1.0 } else { 0.5 }).into())
    };
    let entries = upper_triangle(side).zip(coefficients).map(entry);
    let nonzero = entries.filter(|entry| entry.1 != Quadratic::default());
    Constraint::Semidefinite(QuadraticMatrix::new(side, nonzero))
}

/// What keeps a block's multipliers in the dual of its cone.
fn dual_cone(block: &ConicBlock, multipliers: Vec<Affine>) -> Vec<Constraint> {
    let mut multipliers = multipliers.into_iter();
    match block.cone {
        ConeType::Zero => Vec::new(),
        ConeType::NonNegative => multipliers.map(|m| Constraint::AtLeastZero(m.into())).collect(),
        ConeType::SecondOrder => {
            let height = multipliers.next().unwrap_or_default();
            vec![Constraint::Cone { rows: multipliers.collect(), height }]
        }
        ConeType::Semidefinite { side } => vec![semidefinite(side, multipliers)],
    }
}

impl Counterpart {
    /// For functions that have to be nonnegative on `set`, in a problem with `dimension` variables.
    pub fn new(
        set: &Problem,
        functions: &[Uncertain],
        dimension: usize,
    ) -> Result<Self, ModelError> {
        let curvature = functions.iter().map(Uncertain::curvature).max();
        let (parts, is_exact) = describe(set, curvature.unwrap_or(Curvature::None))?;
        let mut counterpart = Self { dimension, entries: Vec::new(), is_exact };
        for function in functions {
            let room = counterpart.variable();
            let rest = parts.iter().flat_map(|part| counterpart.hold(part, function, &room));
            let rest = rest.collect();
            counterpart.entries.push((Constraint::AtLeastZero(room.into()), rest));
        }
        Ok(counterpart)
    }

    fn variable(&mut self) -> Affine {
        self.dimension += 1;
        Affine::new([(self.dimension - 1, 1.0)], 0.0)
    }

    /// The constraints under which `function ≥ room` on the part.
    fn hold(
        &mut self,
        part: &Part,
        function: &Uncertain,
        room: &Affine,
    ) -> Vec<(String, Constraint)> {
        let side = part.dimension() + 1;
        let count = if part.is_lifted() { crate::linalg::triangle_size(side) } else { side };
        let (mut remainder, mut constraints) = (Remainder(vec![Vec::new(); count]), Vec::new());
        remainder.add(-1.0, room, &1.0.into());
        function
            .0
            .iter()
            .for_each(|(weight, on_set)| remainder.add(1.0, weight, &part.row(on_set)));
        for block in &part.blocks {
            let multipliers: Vec<_> = block.rows.iter().map(|_| self.variable()).collect();
            multipliers.iter().zip(&block.rows).for_each(|(m, row)| remainder.add(-1.0, m, row));
            let named = |constraint| (format!("multiplier of {}", block.label), constraint);
            constraints.extend(dual_cone(block, multipliers).into_iter().map(named));
        }
        let mut coefficients = remainder.coefficients();
        if part.is_lifted() {
            constraints.push(("remainder".to_owned(), semidefinite(side, coefficients)));
            return constraints;
        }
        let constant = coefficients.next().unwrap_or_default();
        constraints.push(("remainder".to_owned(), Constraint::AtLeastZero(constant.into())));
        let flat = |(k, slope): (_, Affine)| (format!("slope {k}"), Constraint::Zero(slope.into()));
        constraints.extend(coefficients.enumerate().map(flat));
        constraints
    }
}
