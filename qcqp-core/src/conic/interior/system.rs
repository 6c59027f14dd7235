//! The linear system of one step.
//!
//! The blocks are always eliminated, which leaves the Schur complement `H`:
//!
//! ```text
//! (P + H)·dx − Gᵀ·dz = for the variables
//!       G·dx + W²·dz = for the rows
//! ```
//!
//! Where `H` is dense and there is no equality, the rows are eliminated too, for one dense Cholesky
//! factorisation. Otherwise the whole is factored as a sparse quasidefinite matrix.

use std::f64::consts::FRAC_1_SQRT_2;

use faer::Mat;

use super::cones::Scaling;
use super::program::Program;
use crate::linalg::{Cholesky, Quasidefinite, norm, scaled, triangle_size};
use crate::problem::Affine;
use crate::run::{Budget, Reason};

/// The complement is taken for dense up to this side, and at any side with one entry in this many.
const SMALL: usize = 60;
const DENSE_SHARE: usize = 3;

/// Dependent parts, and rounding near the optimum, can leave the complement just indefinite. Its
/// diagonal is raised by the first of these shares that mends that.
const SHIFTS: [f64; 4] = [1e-15, 1e-13, 1e-11, 1e-8];

/// A sparse matrix's diagonal is raised by these shares of what elimination would put there, for a
/// variable and for an equality, so that any order of elimination is safe. Refinement makes up for it.
const VARIABLE_SHIFT: f64 = 1e-14;
const EQUALITY_SHIFT: f64 = 1e-10;

/// A variable's own curvature is raised by no more than this share. Tight rows would otherwise drown it.
const MOST_OF_OWN: f64 = 1e-12;

/// The bytes that each entry of a sparse matrix takes, with its place and its copies.
const BYTES_AN_ENTRY: f64 = 90.0;

/// What the system is made from.
pub struct Weighting<'a> {
    /// For each block, the matrices on each side of its parts.
    pub left: &'a [Mat<f64>],
    pub right: &'a [Mat<f64>],
    pub scaling: &'a Scaling<'a>,
    pub unknowns: Unknowns,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknowns {
    /// A step in everything.
    Step,
    /// The least change in the multipliers alone. `P` then plays no part, and `W²` is one at an equality.
    Multipliers,
}

pub enum System {
    Dense {
        factor: Option<Cholesky>,
        shift: usize,
    },
    /// Its pattern is analysed at the first factorisation.
    Sparse(Option<Box<Quasidefinite>>),
}

fn block_entries(program: &Program) -> usize {
    program.blocks.iter().map(|block| triangle_size(block.parts.len())).sum()
}

impl System {
    pub fn new(program: &Program) -> Self {
        let entries = block_entries(program) + program.objective.monomial_count();
        let is_dense =
            program.variables <= SMALL || entries >= triangle_size(program.variables) / DENSE_SHARE;
        match is_dense && !program.has_equalities() {
            true => Self::Dense { factor: None, shift: 0 },
            false => Self::Sparse(None),
        }
    }

    /// The next matrix is of another kind, and may need no shift.
    pub fn forget_shift(&mut self) {
        if let Self::Dense { shift, .. } = self {
            *shift = 0;
        }
    }

    /// About how many bytes it needs, and how many operations a factorisation does, as far as is known.
    pub fn cost(&self, program: &Program) -> (f64, f64) {
        let entries = || BYTES_AN_ENTRY * block_entries(program) as f64;
        let side = program.variables as f64;
        match self {
            Self::Dense { .. } => (8.0 * side * side, side.powi(3) / 3.0),
            Self::Sparse(None) => (entries(), 0.0),
            Self::Sparse(Some(it)) => (entries() + 8.0 * it.fill() as f64, it.operations()),
        }
    }

    pub fn factor(
        &mut self,
        program: &Program,
        weights: &Weighting<'_>,
        budget: &Budget,
    ) -> Result<(), Reason> {
        let interrupted = || budget.allow_more().err().unwrap_or(Reason::SolverStalled);
        match self {
            Self::Dense { factor, shift } => {
                *factor = None;
                while factor.is_none() {
                    let share = SHIFTS.get(*shift).ok_or(Reason::SolverStalled)?;
                    let mut matrix =
                        dense_matrix(program, weights, budget).ok_or_else(interrupted)?;
                    for k in 0..program.variables {
                        // A variable that is in no constraint takes a step as long as its cost.
                        matrix[(k, k)] = if matrix[(k, k)] == 0.0 {
                            1.0
                        } else {
                            matrix[(k, k)] * (1.0 + share)
                        };
                    }
                    *factor = Cholesky::new(matrix);
                    *shift += usize::from(factor.is_none());
                }
                Ok(())
            }
            Self::Sparse(known) => {
                let Entries { diagonal, places, values } =
                    Entries::of(program, weights, known.is_none(), budget)
                        .ok_or_else(interrupted)?;
                let matrix = match known {
                    Some(matrix) => matrix,
                    None => {
                        let places = places.unwrap_or_default();
                        let matrix = Quasidefinite::analyse(diagonal.len(), places)
                            .ok_or(Reason::SolverStalled)?;
                        budget.reserve(8.0 * matrix.fill() as f64)?;
                        budget.allow_operations(matrix.operations())?;
                        known.insert(Box::new(matrix))
                    }
                };
                matrix.factor(&diagonal, &values).ok_or(Reason::SolverStalled)
            }
        }
    }

    /// `dx` and `dz`, from the last factorisation.
    pub fn solve(
        &self,
        program: &Program,
        scaling: &Scaling<'_>,
        mut of_variables: Vec<f64>,
        of_rows: &[f64],
    ) -> (Vec<f64>, Vec<f64>) {
        match self {
            Self::Dense { factor: Some(factor), .. } => {
                for (row, weight) in program.rows.iter().zip(scaling.twice(of_rows, -1.0)) {
                    row.add_gradient(weight, &mut of_variables);
                }
                let step = factor.solve(&of_variables);
                let left =
                    program.rows.iter().zip(of_rows).map(|(row, wanted)| wanted - row.slope(&step));
                let dual = scaling.twice(&left.collect::<Vec<_>>(), -1.0);
                (step, dual)
            }
            Self::Sparse(Some(matrix)) => {
                let extra = 2 * program.cones.iter().filter(|cone| cone.len() > 1).count();
                let mut all = [&of_variables, of_rows, &vec![0.0; extra]].concat();
                matrix.solve(&mut all);
                let dual = scaled(-1.0, &all[program.variables..][..of_rows.len()]);
                all.truncate(program.variables);
                (all, dual)
            }
            _ => (vec![0.0; program.variables], vec![0.0; of_rows.len()]),
        }
    }
}

/// Calls `add` with each entry of `P` in the lower triangle.
fn for_each_bend(program: &Program, unknowns: Unknowns, mut add: impl FnMut(usize, usize, f64)) {
    let weight = f64::from(unknowns == Unknowns::Step);
    program.objective.for_each_monomial(|i, j, value| {
        add(j, i, weight * value * if i == j { 2.0 } else { 1.0 })
    });
}

/// The lower triangle of `P + H + GᵀW⁻²G`.
fn dense_matrix(program: &Program, weights: &Weighting<'_>, budget: &Budget) -> Option<Mat<f64>> {
    let mut matrix = Mat::zeros(program.variables, program.variables);
    for ((block, left), right) in program.blocks.iter().zip(weights.left).zip(weights.right) {
        block.add_complement([left, right], &mut matrix, |k| block.variables[k], budget)?;
    }
    for_each_bend(program, weights.unknowns, |i, j, value| matrix[(i, j)] += value);
    let mut add_square = |weight: f64, row: &Affine| {
        for (at, &(j, a)) in row.terms().iter().enumerate() {
            let (column, a) = (matrix.col_as_slice_mut(j), weight * a);
            row.terms()[at..].iter().for_each(|&(i, b)| column[i] += a * b);
        }
    };
    for (range, stretch, axis) in weights.scaling.cones() {
        match &program.rows[range] {
            [row] => add_square(stretch.recip(), row),
            rows => {
                // `W⁻²` is `(2·Jw·(Jw)ᵀ − J)/η²`.
                let sign = |k: usize| if k == 0 { 1.0 } else { -1.0 };
                rows.iter().enumerate().for_each(|(k, row)| add_square(-sign(k) / stretch, row));
                let reflected = rows.iter().enumerate().map(|(k, row)| (sign(k) * axis[k], row));
                add_square(2.0 / stretch, &Affine::combination(reflected));
            }
        }
    }
    Some(matrix)
}

/// The sparse matrix: the variables, the rows, and then two more unknowns for each second-order cone,
/// which stand for the dense part of its `W²`.
struct Entries {
    diagonal: Vec<f64>,
    /// They are the same every time, so they are kept only when they are asked for.
    places: Option<Vec<(usize, usize)>>,
    values: Vec<f64>,
}

impl Entries {
    fn add(&mut self, i: usize, j: usize, value: f64) {
        if i == j {
            return self.diagonal[i] += value;
        }
        self.values.push(value);
        self.places.iter_mut().for_each(|places| places.push((i, j)));
    }

    fn of(
        program: &Program,
        weights: &Weighting<'_>,
        wants_places: bool,
        budget: &Budget,
    ) -> Option<Self> {
        let (first, places) = (program.variables, wants_places.then(Vec::new));
        let mut entries =
            Self { diagonal: vec![0.0; first + program.rows.len()], places, values: Vec::new() };
        for ((block, left), right) in program.blocks.iter().zip(weights.left).zip(weights.right) {
            let variables = &block.variables;
            let mut own = Mat::zeros(variables.len(), variables.len());
            block.add_complement([left, right], &mut own, |k| k, budget)?;
            for (l, &j) in variables.iter().enumerate() {
                let column = variables.iter().zip(own.col_as_slice(l)).skip(l);
                column.for_each(|(&i, &value)| entries.add(i, j, value));
            }
        }
        for_each_bend(program, weights.unknowns, |i, j, value| entries.add(i, j, value));
        for (k, row) in program.rows.iter().enumerate() {
            row.terms().iter().for_each(|&(j, slope)| entries.add(first + k, j, slope));
        }
        for (range, stretch, axis) in weights.scaling.cones() {
            entries.add_cone(first + range.start, stretch, axis);
        }
        entries.shift(program, weights.unknowns);
        Some(entries)
    }

    /// `W²/η²` is the identity, but for the eigenvalues `λ` and `1/λ` along `(1, ±w̄/‖w̄‖)`.
    fn add_cone(&mut self, first: usize, stretch: f64, axis: &[f64]) {
        self.diagonal[first..][..axis.len()].fill(-stretch);
        if axis.len() == 1 {
            return;
        }
        let length = norm(&axis[1..]);
        let eigenvalue = (axis[0] + length).powi(2).max(1.0);
        for (sign, excess) in [(1.0, eigenvalue - 1.0), (-1.0, 1.0 - eigenvalue.recip())] {
            let (unknown, size) = (self.diagonal.len(), FRAC_1_SQRT_2 * (stretch * excess).sqrt());
            self.diagonal.push(sign);
            self.add(unknown, first, size);
            for (k, entry) in axis.iter().enumerate().skip(1) {
                self.add(unknown, first + k, sign * size * entry / length.max(f64::MIN_POSITIVE));
            }
        }
    }

    fn shift(&mut self, program: &Program, unknowns: Unknowns) {
        let (of_variables, of_rows) = self.diagonal.split_at_mut(program.variables);
        let mut sizes = of_variables.to_vec();
        for (row, &own) in program.rows.iter().zip(&*of_rows).filter(|entry| *entry.1 != 0.0) {
            row.terms().iter().for_each(|&(j, slope)| sizes[j] -= slope * slope / own);
        }
        // A variable that only equalities hold has no size of its own.
        sizes.iter_mut().filter(|size| **size <= 0.0).for_each(|size| *size = 1.0);
        for (own, size) in of_variables.iter_mut().zip(&sizes) {
            let most = if *own > 0.0 { MOST_OF_OWN * *own } else { f64::INFINITY };
            *own += most.min(VARIABLE_SHIFT * size);
        }
        for (row, own) in program.rows.iter().zip(of_rows).filter(|entry| *entry.1 == 0.0) {
            let size: f64 = row.terms().iter().map(|&(j, slope)| slope * slope / sizes[j]).sum();
            *own = if unknowns == Unknowns::Step && size > 0.0 {
                -EQUALITY_SHIFT * size
            } else {
                -1.0
            };
        }
    }
}
