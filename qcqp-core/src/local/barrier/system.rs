//! The linear system of one step, for a move `d` and a change `v` in the multipliers:
//!
//! ```text
//! H·d − Jᵀ·v = for the variables
//! J·d +  C·v = for the rows
//! ```
//!
//! `C` is diagonal and positive, so a short row is eliminated. A long one would fill the matrix, and stays.

use crate::linalg::{Compressed, Elimination, Sink, SparseFactor, add_scaled};
use crate::run::Reason;
use crate::sparse::SparseForm;

const LONGEST_ELIMINATED: usize = 40;

/// The bytes that an entry takes while the pattern is put together.
const BYTES_AN_ENTRY: f64 = 48.0;

/// Each pass removes what rounding left of the last.
const REFINEMENTS: usize = 2;

/// One row's gradient.
struct Gradient {
    variables: Vec<usize>,
    slopes: Vec<f64>,
    /// Its unknown, if it is long.
    unknown: Option<usize>,
}

impl Gradient {
    fn along(&self, direction: &[f64]) -> f64 {
        self.variables.iter().zip(&self.slopes).map(|(&i, slope)| slope * direction[i]).sum()
    }

    fn add_to(&self, weight: f64, sum: &mut [f64]) {
        self.variables.iter().zip(&self.slopes).for_each(|(&i, slope)| sum[i] += weight * slope);
    }

    fn list(&self, compliance: f64, add: Sink<'_>) {
        let entries = || self.variables.iter().copied().zip(&self.slopes);
        if let Some(unknown) = self.unknown {
            entries().for_each(|(i, &slope)| add(unknown, i, slope));
            return add(unknown, unknown, -compliance);
        }
        for (k, (i, a)) in entries().enumerate() {
            entries().take(k + 1).for_each(|(j, b)| add(i, j, a * b / compliance));
        }
    }
}

pub struct System<'f, 'p> {
    form: &'f SparseForm<'p>,
    gradients: Vec<Gradient>,
    hessian: Compressed,
    whole: Compressed,
    /// Where each entry goes, in the order that they are listed.
    places: Vec<u32>,
    elimination: Elimination,
    compliances: Vec<f64>,
}

/// The system with a multiple of the identity added to `H`, which gives it the inertia of a minimum.
pub struct Shifted<'s, 'f, 'p> {
    system: &'s System<'f, 'p>,
    pub shift: f64,
    factor: SparseFactor,
}

fn list_hessian(form: &SparseForm<'_>, weight: impl Fn(usize) -> f64, add: Sink<'_>) {
    form.objective.list_form(2.0, add);
    form.constraints()
        .iter()
        .enumerate()
        .for_each(|(k, row)| row.function.list_form(-2.0 * weight(k), add));
}

impl<'f, 'p> System<'f, 'p> {
    pub fn new(form: &'f SparseForm<'p>) -> Result<Self, Reason> {
        let (mut side, mut gradients, mut entries) = (form.dimension, Vec::new(), 0);
        for variables in form.constraints().iter().map(|row| row.function.variables()) {
            let unknown = (variables.len() > LONGEST_ELIMINATED).then_some(side);
            side += usize::from(unknown.is_some());
            entries += variables.len() * if unknown.is_some() { 1 } else { variables.len() };
            gradients.push(Gradient { slopes: vec![0.0; variables.len()], variables, unknown });
        }
        form.budget().reserve(BYTES_AN_ENTRY * entries as f64)?;
        let list = |add: Sink<'_>| {
            list_hessian(form, |_| 0.0, add);
            gradients.iter().for_each(|gradient| gradient.list(1.0, add));
        };
        let (whole, mut places) = (Compressed::new(side, list), Vec::new());
        // The factor has no fewer entries, and its own limit is far below that of a `u32`.
        let elimination = form.elimination(&whole)?;
        list(&mut |i, j, _| places.push(whole.place(i, j) as u32));
        let (hessian, compliances) = (whole.clone(), Vec::new());
        Ok(Self { form, gradients, hessian, whole, places, elimination, compliances })
    }

    /// About how many operations a step takes.
    pub fn operations(&self) -> f64 {
        self.elimination.operations() + 100.0 * self.places.len() as f64
    }

    /// Takes the gradients at `x`, the Hessian for these multipliers, and the diagonal of `C`.
    pub fn update(&mut self, x: &[f64], multipliers: &[f64], compliances: Vec<f64>) {
        let mut scratch = vec![0.0; x.len()];
        for (gradient, row) in self.gradients.iter_mut().zip(self.form.constraints()) {
            row.function.add_gradient(x, &mut scratch);
            let places = gradient.slopes.iter_mut().zip(&gradient.variables);
            places.for_each(|(slope, &i)| *slope = std::mem::take(&mut scratch[i]));
        }
        let (mut places, values) = (self.places.iter(), &mut self.whole.values);
        let mut add_to = |values: &mut [f64], value: f64| {
            places.next().into_iter().for_each(|&place| values[place as usize] += value);
        };
        values.fill(0.0);
        list_hessian(self.form, |k| multipliers[k], &mut |_, _, value| add_to(values, value));
        self.hessian.values.clone_from(values);
        for (gradient, &compliance) in self.gradients.iter().zip(&compliances) {
            gradient.list(compliance, &mut |_, _, value| add_to(values, value));
        }
        self.compliances = compliances;
    }

    /// `J·direction`.
    pub fn slopes_along(&self, direction: &[f64]) -> Vec<f64> {
        self.gradients.iter().map(|gradient| gradient.along(direction)).collect()
    }

    /// Adds `Jᵀ·weights`.
    pub fn add_weighted(&self, weights: &[f64], sum: &mut [f64]) {
        self.gradients
            .iter()
            .zip(weights)
            .for_each(|(gradient, &weight)| gradient.add_to(weight, sum));
    }

    pub fn shifted(&self, shift: f64) -> Option<Shifted<'_, 'f, 'p>> {
        let dimension = self.form.dimension;
        let matrix = self.whole.shifted(|i, _| if i < dimension { shift } else { 0.0 });
        let factor = match matrix.side() - dimension {
            0 => self.elimination.cholesky(&matrix),
            long => self.elimination.indefinite(&matrix).filter(|it| it.negative_pivots() == long),
        };
        Some(Shifted { system: self, shift, factor: factor? })
    }
}

impl Shifted<'_, '_, '_> {
    fn solve_once(&self, mut right: Vec<f64>, of_rows: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let System { gradients, compliances, whole, form, .. } = self.system;
        let rows = || gradients.iter().zip(compliances).zip(of_rows);
        right.resize(whole.side(), 0.0);
        for ((gradient, compliance), &target) in rows() {
            match gradient.unknown {
                Some(unknown) => right[unknown] = target,
                None => gradient.add_to(target / compliance, &mut right),
            }
        }
        let mut step = self.factor.solve(&right);
        let change = rows().map(|((gradient, compliance), target)| match gradient.unknown {
            Some(unknown) => -step[unknown],
            None => (target - gradient.along(&step)) / compliance,
        });
        let change = change.collect();
        step.truncate(form.dimension);
        (step, change)
    }

    /// `d` and `v`.
    pub fn solve(&self, of_variables: &[f64], of_rows: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let system = self.system;
        let (mut step, mut change) = self.solve_once(of_variables.to_vec(), of_rows);
        for _ in 0..REFINEMENTS {
            let (mut padded, mut left) = (step.clone(), of_variables.to_vec());
            padded.resize(system.hessian.side(), 0.0);
            add_scaled(&mut left, -1.0, &system.hessian.times(&padded));
            add_scaled(&mut left, -self.shift, &step);
            system.add_weighted(&change, &mut left);
            let slopes = system.slopes_along(&step);
            let on_rows: Vec<_> = (0..slopes.len())
                .map(|k| of_rows[k] - slopes[k] - system.compliances[k] * change[k])
                .collect();
            let (more_step, more_change) = self.solve_once(left, &on_rows);
            add_scaled(&mut step, 1.0, &more_step);
            add_scaled(&mut change, 1.0, &more_change);
        }
        (step, change)
    }
}
