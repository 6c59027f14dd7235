//! The whole system as one sparse quasidefinite matrix.

use std::f64::consts::FRAC_1_SQRT_2;

use faer::Mat;

use super::{Unknowns, Weighting, for_each_bend, interruption};
use crate::conic::interior::Program;
use crate::linalg::{Quasidefinite, norm, scaled};
use crate::run::{Budget, Reason};

/// A sparse matrix's diagonal is raised by these shares of what elimination would put there, for a
/// variable and for an equality, so that any order of elimination is safe. Refinement makes up for it.
const VARIABLE_SHIFT: f64 = 1e-14;
const EQUALITY_SHIFT: f64 = 1e-10;

/// A variable's own curvature is raised by no more than this share. Tight rows would otherwise drown it.
const MOST_OF_OWN: f64 = 1e-12;

/// Its pattern is analysed at the first factorisation.
#[derive(Default)]
pub struct Sparse(pub Option<Box<Quasidefinite>>);

impl Sparse {
    pub fn factor(
        &mut self,
        program: &Program,
        weights: &Weighting<'_>,
        budget: &Budget,
    ) -> Result<(), Reason> {
        let entries = Entries::of(program, weights, self.0.is_none(), budget);
        self.factor_entries(entries.ok_or_else(|| interruption(budget))?, budget)
    }

    pub fn factor_entries(&mut self, entries: Entries, budget: &Budget) -> Result<(), Reason> {
        let Entries { diagonal, places, values } = entries;
        let matrix = match &mut self.0 {
            Some(matrix) => matrix,
            unknown => {
                let matrix = Quasidefinite::analyse(diagonal.len(), places.unwrap_or_default())
                    .ok_or(Reason::SolverStalled)?;
                budget.reserve(8.0 * matrix.fill() as f64)?;
                budget.allow_operations(matrix.operations())?;
                unknown.insert(Box::new(matrix))
            }
        };
        matrix.factor(&diagonal, &values).ok_or(Reason::SolverStalled)
    }

    pub fn solve(
        &self,
        program: &Program,
        of_variables: &[f64],
        of_rows: &[f64],
    ) -> Option<(Vec<f64>, Vec<f64>)> {
        let extra = 2 * program.cones.iter().filter(|cone| cone.len() > 1).count();
        let mut all = [of_variables, of_rows, &vec![0.0; extra]].concat();
        self.0.as_ref()?.solve(&mut all);
        let dual = scaled(-1.0, &all[program.variables..][..of_rows.len()]);
        all.truncate(program.variables);
        Some((all, dual))
    }
}

/// The sparse matrix: the variables, the rows, and then two more unknowns for each second-order cone,
/// which stand for the dense part of its `W²`.
pub struct Entries {
    pub diagonal: Vec<f64>,
    /// They are the same every time, so they are kept only when they are asked for.
    places: Option<Vec<(usize, usize)>>,
    values: Vec<f64>,
}

impl Entries {
    pub fn add(&mut self, i: usize, j: usize, value: f64) {
        if i == j {
            return self.diagonal[i] += value;
        }
        self.values.push(value);
        self.places.iter_mut().for_each(|places| places.push((i, j)));
    }

    /// `P + H`, in a matrix of this side.
    pub fn of_blocks(
        program: &Program,
        weights: &Weighting<'_>,
        side: usize,
        wants_places: bool,
        budget: &Budget,
    ) -> Option<Self> {
        let places = wants_places.then(Vec::new);
        let mut entries = Self { diagonal: vec![0.0; side], places, values: Vec::new() };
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
        Some(entries)
    }

    fn of(
        program: &Program,
        weights: &Weighting<'_>,
        wants_places: bool,
        budget: &Budget,
    ) -> Option<Self> {
        let first = program.variables;
        let mut entries =
            Self::of_blocks(program, weights, first + program.rows.len(), wants_places, budget)?;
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
            *own = match unknowns {
                _ if size == 0.0 => -1.0,
                Unknowns::Step => -EQUALITY_SHIFT * size,
                Unknowns::Multipliers => -size,
            };
        }
    }
}
