//! Units for the variables, so that decisions about rank do not depend on the user's.

use crate::form::{Change, Standard};
use crate::linalg::power_of_two_near;
use crate::problem::{Affine, Quadratic};

const SWEEPS: usize = 8;

/// Ruiz's equilibration of the constraints. The units are powers of two, so nothing is rounded.
pub fn equilibrate(standard: &mut Standard) {
    let mut units = vec![1.0; standard.dimension];
    for _ in 0..SWEEPS {
        let mut reach = Reach { units: &units, largest: vec![0.0; units.len()] };
        standard.cuts.iter().chain(&standard.planes).for_each(|row| reach.affine(&[&row.function]));
        for quadric in &standard.quadrics {
            match quadric.cone() {
                Some(cone) => reach.affine(&cone.functions()),
                None => reach.quadratic(quadric.form()),
            }
        }
        for matrix in standard.matrices.iter().map(|given| &given.matrix) {
            let affine = matrix.functions().filter(|entry| entry.is_affine());
            reach.affine(&affine.map(Quadratic::affine).collect::<Vec<_>>());
            matrix.functions().for_each(|entry| reach.quadratic(entry));
        }
        let factors: Vec<_> =
            reach.largest.iter().map(|&reach| power_of_two_near(reach).recip()).collect();
        if factors.iter().all(|&factor| factor == 1.0) {
            break;
        }
        units.iter_mut().zip(factors).for_each(|(unit, factor)| *unit *= factor);
    }
    // A variable that no constraint mentions takes its unit from the objective.
    let mut reach = Reach { units: &units, largest: vec![0.0; units.len()] };
    reach.quadratic(&standard.objective);
    let mut factors: Vec<_> =
        reach.largest.iter().map(|&reach| power_of_two_near(reach).recip()).collect();
    let rows = standard.cuts.iter().chain(&standard.planes).map(|row| &row.function);
    let mut mentioned: Vec<_> = rows.collect();
    let mut forms: Vec<_> =
        standard.matrices.iter().flat_map(|given| given.matrix.functions()).collect();
    for quadric in &standard.quadrics {
        match quadric.cone() {
            Some(cone) => mentioned.extend(cone.functions()),
            None => forms.push(quadric.form()),
        }
    }
    for form in forms {
        mentioned.push(form.affine());
        form.for_each_monomial(|i, j, _| (factors[i], factors[j]) = (1.0, 1.0));
    }
    mentioned.into_iter().flat_map(Affine::terms).for_each(|term| factors[term.0] = 1.0);
    units.iter_mut().zip(factors).for_each(|(unit, factor)| *unit *= factor);
    if units.iter().any(|&unit| unit != 1.0) {
        standard.substitute(Change::units(vec![0.0; units.len()], units));
    }
}

/// For each variable, its largest coefficient beside the largest in the same constraint.
struct Reach<'a> {
    units: &'a [f64],
    largest: Vec<f64>,
}

impl Reach<'_> {
    fn affine(&mut self, rows: &[&Affine]) {
        let units = self.units;
        let sizes = || {
            rows.iter().flat_map(|row| row.terms()).map(|&(i, slope)| (i, slope.abs() * units[i]))
        };
        let top = sizes().fold(0.0, |top, (_, size)| size.max(top));
        sizes().for_each(|(i, size)| self.largest[i] = self.largest[i].max(size / top));
    }

    /// A linear term's size depends on the origin, so it leaves its variable's unit alone.
    fn quadratic(&mut self, function: &Quadratic) {
        let units = self.units;
        let size = |i: usize, j: usize, value: f64| value.abs() * units[i] * units[j];
        let mut top = 0.0f64;
        function.for_each_monomial(|i, j, value| top = top.max(size(i, j, value)));
        function.for_each_monomial(|i, j, value| {
            let reach = (size(i, j, value) / top).sqrt();
            self.largest[i] = self.largest[i].max(reach);
            self.largest[j] = self.largest[j].max(reach);
        });
    }
}
